deriving instance Eq (First a)
deriving instance Ord (First a)
deriving instance Show (First a)
deriving instance Functor First

instance Semigroup (First a) where
  First Nothing <> later = later
  earlier <> _ = earlier

instance Monoid (First a) where
  mempty = First Nothing

deriving instance Eq (Last a)
deriving instance Ord (Last a)
deriving instance Show (Last a)
deriving instance Functor Last

instance Semigroup (Last a) where
  earlier <> Last Nothing = earlier
  _ <> later = later

instance Monoid (Last a) where
  mempty = Last Nothing

instance Semigroup (Ap f a) where
  Ap x <> Ap y = Ap (GHC.Base.liftA2 (<>) x y)

instance Monoid (Ap f a) where
  mempty = Ap (pure mempty)
