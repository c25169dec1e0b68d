asProxyTypeOf x _ = x

deriving instance Eq (Proxy t)
deriving instance Ord (Proxy t)
deriving instance Show (Proxy t)
deriving instance Functor Proxy
deriving instance Foldable Proxy

instance Applicative Proxy where
  pure _ = Proxy
  _ <*> _ = Proxy

instance Monad Proxy where
  _ >>= _ = Proxy
