fix f = let x = f x in x

on combine key = \x y -> combine (key x) (key y)

x & f = f x
