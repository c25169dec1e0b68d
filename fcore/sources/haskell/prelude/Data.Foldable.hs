class Foldable t where
  fold items = foldMap id items
  foldMap f items = foldr (\x rest -> f x <> rest) mempty items
  foldMap' f items = foldl' (\sofar x -> sofar <> f x) mempty items
  foldr f end items = case foldMap (\x -> Data.Semigroup.Internal.Endo (f x)) items of
    Data.Semigroup.Internal.Endo whole -> whole end
  foldr' f end items = GHC.List.foldl' (flip f) end (reverse (toList items))
  foldl f start items = GHC.List.foldl f start (toList items)
  foldl' f start items = GHC.List.foldl' f start (toList items)
  foldr1 f items = GHC.List.foldr1 f (toList items)
  foldl1 f items = GHC.List.foldl1 f (toList items)
  toList items = foldr (:) [] items
  null items = GHC.List.null (toList items)
  length items = GHC.List.length (toList items)
  elem x items = GHC.List.elem x (toList items)
  maximum items = GHC.List.maximum (toList items)
  minimum items = GHC.List.minimum (toList items)
  sum items = GHC.List.sum (toList items)
  product items = GHC.List.product (toList items)

concat lists = foldr (++) [] lists

concatMap f items = foldr (\x rest -> f x ++ rest) [] items

and items = foldr (&&) True items

or items = foldr (||) False items

any test items = foldr (\x rest -> test x || rest) False items

all test items = foldr (\x rest -> test x && rest) True items

notElem x items = not (elem x items)

find test items = foldr (\x rest -> if test x then Just x else rest) Nothing items

maximumBy order items = foldl1 (\best x -> case order best x of { GT -> best; _ -> x }) items

minimumBy order items = foldl1 (\best x -> case order best x of { GT -> x; _ -> best }) items

foldlM f start items = foldr (\x continue sofar -> f sofar x >>= continue) return items start

foldrM f end items = foldlM (flip f) end (reverse (toList items))

traverse_ f items = foldr (\x rest -> f x *> rest) (pure ()) items

for_ items f = traverse_ f items

sequenceA_ actions = traverse_ id actions

mapM_ f items = foldr (\x rest -> f x >> rest) (return ()) items

forM_ items f = mapM_ f items

sequence_ actions = mapM_ id actions

asum choices = foldr (GHC.Base.<|>) GHC.Base.empty choices

msum choices = asum choices
