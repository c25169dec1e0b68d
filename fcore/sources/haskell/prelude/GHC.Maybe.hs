deriving instance Eq (Maybe a)
deriving instance Ord (Maybe a)
deriving instance Show (Maybe a)
deriving instance Functor Maybe
deriving instance Foldable Maybe
deriving instance Traversable Maybe

instance Semigroup (Maybe a) where
  Nothing <> other = other
  one <> Nothing = one
  Just x <> Just y = Just (x <> y)

instance Monoid (Maybe a) where
  mempty = Nothing

instance Applicative Maybe where
  pure x = Just x
  Just f <*> m = fmap f m
  Nothing <*> _ = Nothing

instance Monad Maybe where
  Just x >>= k = k x
  Nothing >>= _ = Nothing

instance MonadFail Maybe where
  fail _ = Nothing

instance Alternative Maybe where
  empty = Nothing
  Nothing <|> other = other
  one <|> _ = one

instance MonadPlus Maybe
