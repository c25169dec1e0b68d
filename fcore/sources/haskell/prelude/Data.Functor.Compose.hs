deriving instance Functor (Compose f g)
deriving instance Foldable (Compose f g)
deriving instance Traversable (Compose f g)

instance Applicative (Compose f g) where
  pure x = Compose (pure (pure x))
  Compose fs <*> Compose xs = Compose (GHC.Base.liftA2 (<*>) fs xs)
