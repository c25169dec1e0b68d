comparing key x y = compare (key x) (key y)

deriving instance Eq (Down a)
deriving instance Functor Down

instance Ord (Down a) where
  compare (Down x) (Down y) = compare y x

instance Show (Down a) where
  showsPrec precedence (Down x) = showParen (precedence > 10) (showString "Down " . showsPrec 11 x)
