class Num a where
  x - y = x + negate y
  negate x = 0 - x

subtract amount x = x - amount
