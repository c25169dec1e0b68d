guard condition = if condition then pure () else GHC.Base.empty

unless condition action = if condition then pure () else action

f >=> g = \x -> f x >>= g

g <=< f = \x -> f x >>= g

f <$!> action = action >>= \x -> return $! f x

forever action = let loop = action *> loop in loop

filterM _ [] = pure []
filterM test (x : xs) = GHC.Base.liftA2 (\keep rest -> if keep then x : rest else rest) (test x) (filterM test xs)

mfilter test choices = choices >>= \x -> if test x then return x else GHC.Base.mzero

foldM f start items = Data.Foldable.foldlM f start items

foldM_ f start items = foldM f start items >> return ()

replicateM n action = sequenceA (replicate n action)

replicateM_ n action = Data.Foldable.sequenceA_ (replicate n action)

zipWithM f xs ys = sequenceA (zipWith f xs ys)

zipWithM_ f xs ys = Data.Foldable.sequenceA_ (zipWith f xs ys)

mapAndUnzipM f xs = fmap unzip (traverse f xs)
