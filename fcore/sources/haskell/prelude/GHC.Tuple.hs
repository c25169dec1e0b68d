deriving instance Enum ()

deriving instance Eq ()
deriving instance Eq (a, b)
deriving instance Eq (a, b, c)
deriving instance Eq (a, b, c, d)
deriving instance Eq (a, b, c, d, e)
deriving instance Eq (a, b, c, d, e, f)
deriving instance Eq (a, b, c, d, e, f, g)
deriving instance Eq (a, b, c, d, e, f, g, h)
deriving instance Eq (a, b, c, d, e, f, g, h, i)
deriving instance Eq (a, b, c, d, e, f, g, h, i, j)
deriving instance Eq (a, b, c, d, e, f, g, h, i, j, k)
deriving instance Eq (a, b, c, d, e, f, g, h, i, j, k, l)
deriving instance Eq (a, b, c, d, e, f, g, h, i, j, k, l, m)
deriving instance Eq (a, b, c, d, e, f, g, h, i, j, k, l, m, n)
deriving instance Eq (a, b, c, d, e, f, g, h, i, j, k, l, m, n, o)

deriving instance Ord ()
deriving instance Ord (a, b)
deriving instance Ord (a, b, c)
deriving instance Ord (a, b, c, d)
deriving instance Ord (a, b, c, d, e)
deriving instance Ord (a, b, c, d, e, f)
deriving instance Ord (a, b, c, d, e, f, g)
deriving instance Ord (a, b, c, d, e, f, g, h)
deriving instance Ord (a, b, c, d, e, f, g, h, i)
deriving instance Ord (a, b, c, d, e, f, g, h, i, j)
deriving instance Ord (a, b, c, d, e, f, g, h, i, j, k)
deriving instance Ord (a, b, c, d, e, f, g, h, i, j, k, l)
deriving instance Ord (a, b, c, d, e, f, g, h, i, j, k, l, m)
deriving instance Ord (a, b, c, d, e, f, g, h, i, j, k, l, m, n)
deriving instance Ord (a, b, c, d, e, f, g, h, i, j, k, l, m, n, o)

deriving instance Show ()
deriving instance Show (a, b)
deriving instance Show (a, b, c)
deriving instance Show (a, b, c, d)
deriving instance Show (a, b, c, d, e)
deriving instance Show (a, b, c, d, e, f)
deriving instance Show (a, b, c, d, e, f, g)
deriving instance Show (a, b, c, d, e, f, g, h)
deriving instance Show (a, b, c, d, e, f, g, h, i)
deriving instance Show (a, b, c, d, e, f, g, h, i, j)
deriving instance Show (a, b, c, d, e, f, g, h, i, j, k)
deriving instance Show (a, b, c, d, e, f, g, h, i, j, k, l)
deriving instance Show (a, b, c, d, e, f, g, h, i, j, k, l, m)
deriving instance Show (a, b, c, d, e, f, g, h, i, j, k, l, m, n)
deriving instance Show (a, b, c, d, e, f, g, h, i, j, k, l, m, n, o)

deriving instance Bounded ()
deriving instance Bounded (a, b)
deriving instance Bounded (a, b, c)
deriving instance Bounded (a, b, c, d)
deriving instance Bounded (a, b, c, d, e)
deriving instance Bounded (a, b, c, d, e, f)
deriving instance Bounded (a, b, c, d, e, f, g)
deriving instance Bounded (a, b, c, d, e, f, g, h)
deriving instance Bounded (a, b, c, d, e, f, g, h, i)
deriving instance Bounded (a, b, c, d, e, f, g, h, i, j)
deriving instance Bounded (a, b, c, d, e, f, g, h, i, j, k)
deriving instance Bounded (a, b, c, d, e, f, g, h, i, j, k, l)
deriving instance Bounded (a, b, c, d, e, f, g, h, i, j, k, l, m)
deriving instance Bounded (a, b, c, d, e, f, g, h, i, j, k, l, m, n)
deriving instance Bounded (a, b, c, d, e, f, g, h, i, j, k, l, m, n, o)

deriving instance Functor ((,) a)
deriving instance Foldable ((,) a)
deriving instance Traversable ((,) a)

instance Semigroup () where
  _ <> _ = ()

instance Monoid () where
  mempty = ()

instance Semigroup (a, b) where
  (a, b) <> (x, y) = (a <> x, b <> y)

instance Monoid (a, b) where
  mempty = (mempty, mempty)

instance Semigroup (a, b, c) where
  (a, b, c) <> (x, y, z) = (a <> x, b <> y, c <> z)

instance Monoid (a, b, c) where
  mempty = (mempty, mempty, mempty)

instance Applicative ((,) a) where
  pure x = (mempty, x)
  (earlier, f) <*> (later, x) = (earlier <> later, f x)

instance Monad ((,) a) where
  (earlier, x) >>= k = case k x of (later, y) -> (earlier <> later, y)

instance Bifunctor (,) where
  bimap f g pair = (f (fst pair), g (snd pair))
