class Eq a where
  x == y = not (x /= y)
  x /= y = not (x == y)

class Ord a where
  compare x y
    | x == y = EQ
    | x <= y = LT
    | otherwise = GT
  x < y = case compare x y of { LT -> True; _ -> False }
  x <= y = case compare x y of { GT -> False; _ -> True }
  x > y = case compare x y of { GT -> True; _ -> False }
  x >= y = case compare x y of { LT -> False; _ -> True }
  max x y = if x <= y then y else x
  min x y = if x <= y then x else y

not b = if b then False else True

a && b = if a then b else False

a || b = if a then True else b

compareInt x y = compare x y

eqInt x y = x == y
