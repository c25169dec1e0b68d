deriving instance Eq (Identity a)
deriving instance Ord (Identity a)
deriving instance Bounded (Identity a)
deriving instance Functor Identity
deriving instance Foldable Identity
deriving instance Traversable Identity
deriving newtype instance Semigroup (Identity a)
deriving newtype instance Monoid (Identity a)
deriving newtype instance Num (Identity a)

instance Show (Identity a) where
  showsPrec precedence (Identity x) = showParen (precedence > 10) (showString "Identity " . showsPrec 11 x)

instance Applicative Identity where
  pure x = Identity x
  Identity f <*> Identity x = Identity (f x)

instance Monad Identity where
  Identity x >>= k = k x
