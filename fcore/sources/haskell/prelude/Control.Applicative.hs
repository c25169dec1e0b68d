optional item = (GHC.Base.<|>) (fmap Just item) (pure Nothing)

deriving instance Eq (ZipList a)
deriving instance Ord (ZipList a)
deriving instance Show (ZipList a)
deriving instance Functor ZipList
deriving instance Foldable ZipList

instance Applicative ZipList where
  pure x = ZipList (repeat x)
  ZipList fs <*> ZipList xs = ZipList (zipWith ($) fs xs)
