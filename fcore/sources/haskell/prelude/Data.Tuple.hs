fst (x, _) = x

snd (_, y) = y

curry f x y = f (x, y)

uncurry f pair = f (fst pair) (snd pair)

swap (x, y) = (y, x)
