sym Refl = Refl

trans Refl Refl = Refl

castWith Refl x = x

gcastWith Refl x = x

apply Refl Refl = Refl

inner Refl = Refl

outer Refl = Refl

deriving instance Eq ((:~:) a b)
deriving instance Ord ((:~:) a b)
deriving instance Show ((:~:) a b)

deriving instance Eq ((:~~:) a b)
deriving instance Ord ((:~~:) a b)
deriving instance Show ((:~~:) a b)

instance TestEquality ((:~:) a) where
  testEquality Refl Refl = Just Refl
