class Integral a where
  quot x y = fst (quotRem x y)
  rem x y = snd (quotRem x y)
  div x y = fst (divMod x y)
  mod x y = snd (divMod x y)
  divMod x y = case quotRem x y of
    (q, r) | signum r == negate (signum y) -> (q - 1, r + y)
           | otherwise -> (q, r)

class Fractional a where
  recip x = 1 / x
  x / y = x * recip y

fromIntegral x = fromInteger (toInteger x)

even n = rem n 2 == 0

odd n = not (even n)

base ^ power
  | power < 0 = error "Negative exponent"
  | power == 0 = 1
  | power == 1 = base
  | even power = (base * base) ^ quot power 2
  | otherwise = base * (base * base) ^ quot power 2

gcd x y = if y == 0 then abs x else gcd y (rem x y)

lcm x y = if x == 0 || y == 0 then 0 else abs (quot x (gcd x y) * y)

x % y
  | y == 0 = error "Ratio has zero denominator"
  | otherwise = let common = gcd x y * signum y in quot x common :% quot y common

numerator (x :% _) = x

denominator (_ :% y) = y

deriving instance Eq (Ratio a)

instance Ord (Ratio a) where
  compare (a :% b) (c :% d) = compare (a * d) (c * b)

instance Num (Ratio a) where
  (a :% b) + (c :% d) = (%) (a * d + c * b) (b * d)
  (a :% b) * (c :% d) = (%) (a * c) (b * d)
  negate (a :% b) = negate a :% b
  abs (a :% b) = abs a :% b
  signum (a :% _) = signum a :% 1
  fromInteger n = fromInteger n :% 1

instance Real (Ratio a) where
  toRational (a :% b) = toInteger a :% toInteger b

instance Fractional (Ratio a) where
  (a :% b) / (c :% d) = (%) (a * d) (b * c)
  fromRational (a :% b) = (%) (fromInteger a) (fromInteger b)

instance Show (Ratio a) where
  showsPrec precedence (a :% b) = showParen (precedence > 7) (showsPrec 8 a . showString " % " . showsPrec 8 b)
