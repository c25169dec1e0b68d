emptyList name = error ("Prelude." ++ name ++ ": empty list")

head (x : _) = x
head [] = emptyList "head"

tail (_ : xs) = xs
tail [] = emptyList "tail"

last [x] = x
last (_ : xs) = last xs
last [] = emptyList "last"

init [_] = []
init (x : xs) = x : init xs
init [] = emptyList "init"

uncons [] = Nothing
uncons (x : xs) = Just (x, xs)

null [] = True
null _ = False

length xs = foldl' (\count _ -> intAdd count 1) 0 xs

xs !! n
  | n < 0 = error "Prelude.!!: negative index"
  | otherwise = case drop n xs of
      x : _ -> x
      [] -> error "Prelude.!!: index too large"

filter _ [] = []
filter keep (x : xs) = if keep x then x : filter keep xs else filter keep xs

foldl _ sofar [] = sofar
foldl f sofar (x : xs) = foldl f (f sofar x) xs

foldl' _ !sofar [] = sofar
foldl' f !sofar (x : xs) = foldl' f (f sofar x) xs

foldl1 f (x : xs) = foldl f x xs
foldl1 _ [] = emptyList "foldl1"

foldl1' f (x : xs) = foldl' f x xs
foldl1' _ [] = emptyList "foldl1'"

foldr1 _ [x] = x
foldr1 f (x : xs) = f x (foldr1 f xs)
foldr1 _ [] = emptyList "foldr1"

sum xs = foldl (+) 0 xs

product xs = foldl (*) 1 xs

maximum [] = emptyList "maximum"
maximum xs = foldl1' max xs

minimum [] = emptyList "minimum"
minimum xs = foldl1' min xs

scanl f sofar xs = sofar : case xs of { [] -> []; x : more -> scanl f (f sofar x) more }

scanl' f !sofar xs = sofar : case xs of { [] -> []; x : more -> scanl' f (f sofar x) more }

scanl1 _ [] = []
scanl1 f (x : xs) = scanl f x xs

scanr _ end [] = [end]
scanr f end (x : xs) = let later = scanr f end xs in f x (head later) : later

scanr1 _ [] = []
scanr1 _ [x] = [x]
scanr1 f (x : xs) = let later = scanr1 f xs in f x (head later) : later

iterate f x = x : iterate f (f x)

iterate' f x = let !next = f x in x : iterate' f next

repeat x = let xs = x : xs in xs

replicate n x = if n <= 0 then [] else x : replicate (n - 1) x

cycle [] = emptyList "cycle"
cycle xs = let loop = xs ++ loop in loop

take n _ | n <= 0 = []
take _ [] = []
take n (x : xs) = x : take (n - 1) xs

drop n xs | n <= 0 = xs
drop _ [] = []
drop n (_ : xs) = drop (n - 1) xs

splitAt n xs = (take n xs, drop n xs)

takeWhile keep (x : xs) | keep x = x : takeWhile keep xs
takeWhile _ _ = []

dropWhile skip (x : xs) | skip x = dropWhile skip xs
dropWhile _ xs = xs

span keep (x : xs) | keep x = let parts = span keep xs in (x : fst parts, snd parts)
span _ xs = ([], xs)

break stop xs = span (\x -> not (stop x)) xs

reverse xs = foldl (\sofar x -> x : sofar) [] xs

elem _ [] = False
elem x (y : ys) = x == y || elem x ys

any _ [] = False
any test (x : xs) = test x || any test xs

concat lists = GHC.Base.foldr (++) [] lists

lookup _ [] = Nothing
lookup wanted ((key, value) : rest) = if wanted == key then Just value else lookup wanted rest

zip xs ys = zipWith (,) xs ys

zip3 xs ys zs = zipWith3 (,,) xs ys zs

zipWith f (x : xs) (y : ys) = f x y : zipWith f xs ys
zipWith _ _ _ = []

zipWith3 f (x : xs) (y : ys) (z : zs) = f x y z : zipWith3 f xs ys zs
zipWith3 _ _ _ _ = []

unzip pairs = (map fst pairs, map snd pairs)

unzip3 triples = ([x | (x, _, _) <- triples], [y | (_, y, _) <- triples], [z | (_, _, z) <- triples])
