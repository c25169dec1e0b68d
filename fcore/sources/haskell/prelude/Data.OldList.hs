singleton x = [x]

lines [] = []
lines text = let parts = break (== '\n') text in fst parts : lines (drop 1 (snd parts))

unlines rows = GHC.Base.foldr (\row rest -> row ++ '\n' : rest) [] rows

words text = case dropWhile GHC.Unicode.isSpace text of
  [] -> []
  start -> let parts = break GHC.Unicode.isSpace start in fst parts : words (snd parts)

unwords items = intercalate " " items

intersperse _ [] = []
intersperse separator (x : xs) = x : [y | item <- xs, y <- [separator, item]]

intercalate separator lists = GHC.List.concat (intersperse separator lists)

transpose rows = case [row | row@(_ : _) <- rows] of
  [] -> []
  filled -> map head filled : transpose (map tail filled)

subsequences xs = [] : after [[]] xs
  where
    after _ [] = []
    after earlier (y : ys) = let new = map (++ [y]) earlier in new ++ after (earlier ++ new) ys

-- In the order that base documents by example: each prefix is permuted before the next item moves.
permutations xs = xs : from xs []
  where
    from [] _ = []
    from (moving : after) before =
      [ take position order ++ moving : drop position order ++ after
      | order <- permutations before, position <- [0 .. GHC.List.length before - 1] ]
      ++ from after (moving : before)

inits xs = [] : case xs of { [] -> []; x : more -> map (x :) (inits more) }

tails xs = xs : case xs of { [] -> []; _ : more -> tails more }

unfoldr step seed = case step seed of
  Nothing -> []
  Just (x, next) -> x : unfoldr step next

dropWhileEnd skip xs = GHC.Base.foldr (\x rest -> if skip x && GHC.List.null rest then [] else x : rest) [] xs

stripPrefix [] ys = Just ys
stripPrefix (x : xs) (y : ys) | x == y = stripPrefix xs ys
stripPrefix _ _ = Nothing

isPrefixOf xs ys = Data.Maybe.isJust (stripPrefix xs ys)

isSuffixOf xs ys = isPrefixOf (reverse xs) (reverse ys)

isInfixOf xs ys = GHC.List.any (isPrefixOf xs) (tails ys)

group xs = groupBy (==) xs

groupBy _ [] = []
groupBy alike (x : xs) = let parts = span (alike x) xs in (x : fst parts) : groupBy alike (snd parts)

partition test xs = (filter test xs, filter (\x -> not (test x)) xs)

findIndices test xs = [position | (x, position) <- zip xs [0 ..], test x]

findIndex test xs = Data.Maybe.listToMaybe (findIndices test xs)

elemIndex x xs = findIndex (x ==) xs

elemIndices x xs = findIndices (x ==) xs

nub xs = nubBy (==) xs

nubBy _ [] = []
nubBy alike (x : xs) = x : nubBy alike (filter (\y -> not (alike x y)) xs)

delete x xs = deleteBy (==) x xs

deleteBy _ _ [] = []
deleteBy alike x (y : ys) = if alike x y then ys else y : deleteBy alike x ys

deleteFirstsBy alike xs ys = GHC.List.foldl (\left y -> deleteBy alike y left) xs ys

xs \\ ys = deleteFirstsBy (==) xs ys

union xs ys = unionBy (==) xs ys

unionBy alike xs ys = xs ++ deleteFirstsBy alike (nubBy alike ys) xs

intersect xs ys = intersectBy (==) xs ys

intersectBy alike xs ys = filter (\x -> GHC.List.any (alike x) ys) xs

insert x xs = insertBy compare x xs

insertBy order x (y : ys) | GT <- order x y = y : insertBy order x ys
insertBy _ x ys = x : ys

sort xs = sortBy compare xs

sortOn key xs = map snd (sortBy (\a b -> compare (fst a) (fst b)) [(key x, x) | x <- xs])

sortBy order xs = whole (map singleton xs)
  where
    whole [] = []
    whole [run] = run
    whole runs = whole (halve runs)
    halve (one : two : more) = merge one two : halve more
    halve runs = runs
    merge left@(a : as) right@(b : bs) = case order a b of
      GT -> b : merge left bs
      _ -> a : merge as right
    merge left right = left ++ right

genericLength xs = GHC.Base.foldr (\_ count -> 1 + count) 0 xs

genericTake n xs = take (fromIntegral n) xs

genericDrop n xs = drop (fromIntegral n) xs

genericSplitAt n xs = splitAt (fromIntegral n) xs

genericReplicate n x = replicate (fromIntegral n) x

genericIndex xs n = xs !! fromIntegral n

zip4 ws xs ys zs = zipWith4 (,,,) ws xs ys zs

zipWith4 f ws xs ys zs = zipWith ($) (zipWith3 f ws xs ys) zs
