class Semigroup a where
  sconcat (x :| xs) = GHC.List.foldr1 (<>) (x : xs)
  stimes n x
    | n <= 0 = error "stimes: positive multiplier expected"
    | n == 1 = x
    | otherwise = x <> stimes (n - 1) x

class Monoid a where
  mappend x y = x <> y
  mconcat xs = foldr mappend mempty xs

class Functor f where
  x <$ shape = fmap (\_ -> x) shape

class Applicative f where
  fs <*> xs = liftA2 (\f x -> f x) fs xs
  liftA2 f xs ys = fmap f xs <*> ys
  xs *> ys = (id <$ xs) <*> ys
  xs <* ys = liftA2 const xs ys

class Monad m where
  first >> second = first >>= \_ -> second
  return x = pure x

class Alternative f where
  some item = let more = (<|>) several (pure []); several = liftA2 (:) item more in several
  many item = let more = (<|>) (liftA2 (:) item more) (pure []) in more

class MonadPlus m where
  mzero = empty
  mplus one two = one <|> two

id x = x

const x _ = x

(.) f g = \x -> f (g x)

flip f x y = f y x

f $ x = f x

($!) f !x = f x

otherwise = True

asTypeOf x _ = x

until done step x = if done x then x else until done step (step x)

ord c = charToInt c

map _ [] = []
map f (x : xs) = f x : map f xs

[] ++ ys = ys
(x : xs) ++ ys = x : (xs ++ ys)

foldr _ end [] = end
foldr f end (x : xs) = f x (foldr f end xs)

k =<< m = m >>= k

xs <**> fs = liftA2 (\x f -> f x) xs fs

join nested = nested >>= \inner -> inner

when condition action = if condition then action else pure ()

ap fs xs = fs >>= \f -> xs >>= \x -> return (f x)

liftA f xs = pure f <*> xs

liftA3 f xs ys zs = liftA2 f xs ys <*> zs

liftM f xs = xs >>= \x -> return (f x)

liftM2 f xs ys = xs >>= \x -> ys >>= \y -> return (f x y)

liftM3 f xs ys zs = xs >>= \x -> liftM2 (f x) ys zs

deriving instance Eq (NonEmpty a)
deriving instance Ord (NonEmpty a)
deriving instance Show (NonEmpty a)
deriving instance Functor NonEmpty
deriving instance Foldable NonEmpty
deriving instance Traversable NonEmpty

instance Semigroup (NonEmpty a) where
  (x :| xs) <> (y :| ys) = x :| (xs ++ y : ys)
