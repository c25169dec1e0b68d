deriving instance Eq (Min a)
deriving instance Ord (Min a)
deriving instance Show (Min a)

instance Semigroup (Min a) where
  Min x <> Min y = Min (min x y)

instance Monoid (Min a) where
  mempty = Min maxBound

deriving instance Eq (Max a)
deriving instance Ord (Max a)
deriving instance Show (Max a)

instance Semigroup (Max a) where
  Max x <> Max y = Max (max x y)

instance Monoid (Max a) where
  mempty = Max minBound

deriving instance Eq (First a)
deriving instance Ord (First a)
deriving instance Show (First a)

instance Semigroup (First a) where
  earlier <> _ = earlier

deriving instance Eq (Last a)
deriving instance Ord (Last a)
deriving instance Show (Last a)

instance Semigroup (Last a) where
  _ <> later = later
