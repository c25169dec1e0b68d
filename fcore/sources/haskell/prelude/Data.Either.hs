either f _ (Left x) = f x
either _ g (Right y) = g y

lefts items = [x | Left x <- items]

rights items = [y | Right y <- items]

partitionEithers items = (lefts items, rights items)

isLeft item = either (const True) (const False) item

isRight item = not (isLeft item)

fromLeft fallback item = either id (const fallback) item

fromRight fallback item = either (const fallback) id item

deriving instance Eq (Either a b)
deriving instance Ord (Either a b)
deriving instance Show (Either a b)
deriving instance Functor (Either a)
deriving instance Foldable (Either a)
deriving instance Traversable (Either a)

instance Semigroup (Either a b) where
  Left _ <> other = other
  one <> _ = one

instance Applicative (Either e) where
  pure x = Right x
  Left e <*> _ = Left e
  Right f <*> other = fmap f other

instance Monad (Either e) where
  Left e >>= _ = Left e
  Right x >>= k = k x

instance Bifunctor Either where
  bimap f _ (Left x) = Left (f x)
  bimap _ g (Right y) = Right (g y)
