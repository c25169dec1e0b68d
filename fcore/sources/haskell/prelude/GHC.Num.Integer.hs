instance Eq Integer where
  x == y = case integerEq x y of { 0 -> False; _ -> True }

instance Ord Integer where
  compare x y
    | x < y = LT
    | x == y = EQ
    | otherwise = GT
  x < y = case integerLt x y of { 0 -> False; _ -> True }
  x <= y = case integerLe x y of { 0 -> False; _ -> True }
  x > y = y < x
  x >= y = y <= x

instance Num Integer where
  x + y = integerAdd x y
  x - y = integerSub x y
  x * y = integerMul x y
  negate x = integerSub 0 x
  abs x = if x < 0 then negate x else x
  signum x = case compare x 0 of { LT -> -1; EQ -> 0; GT -> 1 }
  fromInteger n = n

instance Real Integer where
  toRational x = x GHC.Real.:% 1

instance Integral Integer where
  quot x y = integerQuot x y
  rem x y = integerRem x y
  div x y = integerDiv x y
  mod x y = integerMod x y
  quotRem x y = (integerQuot x y, integerRem x y)
  divMod x y = (integerDiv x y, integerMod x y)
  toInteger n = n

instance Enum Integer where
  succ x = x + 1
  pred x = x - 1
  toEnum x = intToInteger x
  fromEnum x = integerToInt x
  enumFrom !x = x : enumFrom (x + 1)
  enumFromThen !x y = x : enumFromThen y (y + y - x)
  enumFromTo x end = if x > end then [] else x : enumFromTo (x + 1) end
  enumFromThenTo x y end = takeWhile (if y < x then (>= end) else (<= end)) (enumFromThen x y)

instance Show Integer where
  showsPrec precedence n rest
    | n >= 0 = digits n rest
    | precedence > 6 = '(' : '-' : digits (negate n) (')' : rest)
    | otherwise = '-' : digits (negate n) rest

digits n rest = if n < 10 then shown else digits (integerQuot n 10) shown
  where shown = intToChar (48 + integerToInt (integerRem n 10)) : rest
