absurd impossible = case impossible of {}

vacuous shape = fmap absurd shape

deriving instance Eq Void
deriving instance Ord Void
deriving instance Show Void
