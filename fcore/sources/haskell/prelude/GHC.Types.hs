deriving instance Eq Bool
deriving instance Ord Bool
deriving instance Show Bool
deriving instance Enum Bool
deriving instance Bounded Bool

deriving instance Eq Ordering
deriving instance Ord Ordering
deriving instance Show Ordering
deriving instance Enum Ordering
deriving instance Bounded Ordering

instance Semigroup Ordering where
  EQ <> later = later
  earlier <> _ = earlier

instance Monoid Ordering where
  mempty = EQ

instance Eq Int where
  x == y = case intEq x y of { 0 -> False; _ -> True }
  x /= y = case intEq x y of { 0 -> True; _ -> False }

instance Ord Int where
  compare x y
    | x < y = LT
    | x == y = EQ
    | otherwise = GT
  x < y = case intLt x y of { 0 -> False; _ -> True }
  x <= y = case intLe x y of { 0 -> False; _ -> True }
  x > y = y < x
  x >= y = y <= x
  max x y = if x <= y then y else x
  min x y = if x <= y then x else y

instance Num Int where
  x + y = intAdd x y
  x - y = intSub x y
  x * y = intMul x y
  negate x = intSub 0 x
  abs x = if x < 0 then negate x else x
  signum x = case compare x 0 of { LT -> -1; EQ -> 0; GT -> 1 }
  fromInteger n = integerToInt n

instance Real Int where
  toRational x = toInteger x GHC.Real.:% 1

instance Integral Int where
  quot x y = intQuot x y
  rem x y = intRem x y
  div x y = intDiv x y
  mod x y = intMod x y
  quotRem x y = (intQuot x y, intRem x y)
  divMod x y = (intDiv x y, intMod x y)
  toInteger x = intToInteger x

instance Bounded Int where
  minBound = -9223372036854775808
  maxBound = 9223372036854775807

instance Enum Int where
  succ x = if x == maxBound then error "Prelude.Enum.succ{Int}: tried to take `succ' of maxBound" else x + 1
  pred x = if x == minBound then error "Prelude.Enum.pred{Int}: tried to take `pred' of minBound" else x - 1
  toEnum x = x
  fromEnum x = x
  enumFrom x = enumFromTo x maxBound
  enumFromTo x end = case compare x end of
    LT -> x : enumFromTo (x + 1) end
    EQ -> [x]
    GT -> []
  enumFromThen x y = enumFromThenTo x y (if y < x then minBound else maxBound)
  -- By way of Integer, where no step overflows.
  enumFromThenTo x y end = map integerToInt [intToInteger x, intToInteger y .. intToInteger end]

instance Show Int where
  showsPrec precedence x = showsPrec precedence (intToInteger x)

instance Eq Char where
  x == y = charToInt x == charToInt y
  x /= y = charToInt x /= charToInt y

instance Ord Char where
  compare x y = compare (charToInt x) (charToInt y)
  x < y = charToInt x < charToInt y
  x <= y = charToInt x <= charToInt y
  x > y = y < x
  x >= y = y <= x

instance Bounded Char where
  minBound = '\0'
  maxBound = '\1114111'

instance Enum Char where
  toEnum n = GHC.Char.chr n
  fromEnum c = charToInt c
  enumFrom c = enumFromTo c maxBound
  enumFromThen c d = enumFromThenTo c d (if d < c then minBound else maxBound)

instance Show Char where
  showsPrec _ '\'' rest = '\'' : '\\' : '\'' : '\'' : rest
  showsPrec _ c rest = '\'' : GHC.Show.showLitChar c ('\'' : rest)
  showList text rest = '"' : GHC.Show.showLitString text ('"' : rest)

instance Eq [a] where
  [] == [] = True
  (x : xs) == (y : ys) = x == y && xs == ys
  _ == _ = False

instance Ord [a] where
  compare [] [] = EQ
  compare [] _ = LT
  compare _ [] = GT
  compare (x : xs) (y : ys) = case compare x y of { EQ -> compare xs ys; order -> order }

instance Show [a] where
  showsPrec _ xs = showList xs

instance Semigroup [a] where
  xs <> ys = xs ++ ys

instance Monoid [a] where
  mempty = []

instance Functor [] where
  fmap f xs = map f xs

instance Applicative [] where
  pure x = [x]
  fs <*> xs = [f x | f <- fs, x <- xs]

instance Monad [] where
  xs >>= k = [y | x <- xs, y <- k x]

instance MonadFail [] where
  fail _ = []

instance Alternative [] where
  empty = []
  xs <|> ys = xs ++ ys

instance MonadPlus []

instance Foldable [] where
  foldr f end xs = GHC.Base.foldr f end xs
  foldl f start xs = GHC.List.foldl f start xs
  foldl' f start xs = GHC.List.foldl' f start xs
  toList xs = xs
  null xs = GHC.List.null xs
  length xs = GHC.List.length xs
  elem x xs = GHC.List.elem x xs
  sum xs = GHC.List.sum xs
  product xs = GHC.List.product xs
  maximum xs = GHC.List.maximum xs
  minimum xs = GHC.List.minimum xs
  foldr1 f xs = GHC.List.foldr1 f xs
  foldl1 f xs = GHC.List.foldl1 f xs

instance Traversable [] where
  traverse _ [] = pure []
  traverse f (x : xs) = GHC.Base.liftA2 (:) (f x) (traverse f xs)

instance Semigroup (a -> b) where
  f <> g = \x -> f x <> g x

instance Monoid (a -> b) where
  mempty = \_ -> mempty

instance Functor ((->) r) where
  fmap f g = \r -> f (g r)

instance Applicative ((->) r) where
  pure x = \_ -> x
  f <*> g = \r -> f r (g r)

instance Monad ((->) r) where
  f >>= k = \r -> k (f r) r
