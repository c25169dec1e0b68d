deriving instance Eq (Const a b)
deriving instance Ord (Const a b)
deriving instance Functor (Const m)
deriving instance Foldable (Const m)
deriving instance Traversable (Const m)
deriving newtype instance Semigroup (Const a b)
deriving newtype instance Monoid (Const a b)
deriving newtype instance Num (Const a b)

instance Show (Const a b) where
  showsPrec precedence (Const x) = showParen (precedence > 10) (showString "Const " . showsPrec 11 x)

instance Applicative (Const m) where
  pure _ = Const mempty
  Const x <*> Const y = Const (x <> y)
