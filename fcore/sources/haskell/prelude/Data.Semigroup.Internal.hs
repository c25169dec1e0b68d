deriving instance Eq (Sum a)
deriving instance Ord (Sum a)
deriving instance Show (Sum a)
deriving instance Bounded (Sum a)
deriving instance Functor Sum
deriving instance Foldable Sum
deriving newtype instance Num (Sum a)

instance Semigroup (Sum a) where
  Sum x <> Sum y = Sum (x + y)

instance Monoid (Sum a) where
  mempty = Sum 0

deriving instance Eq (Product a)
deriving instance Ord (Product a)
deriving instance Show (Product a)
deriving instance Bounded (Product a)
deriving instance Functor Product
deriving instance Foldable Product
deriving newtype instance Num (Product a)

instance Semigroup (Product a) where
  Product x <> Product y = Product (x * y)

instance Monoid (Product a) where
  mempty = Product 1

deriving instance Eq All
deriving instance Ord All
deriving instance Show All
deriving instance Bounded All

instance Semigroup All where
  All x <> All y = All (x && y)

instance Monoid All where
  mempty = All True

deriving instance Eq Any
deriving instance Ord Any
deriving instance Show Any
deriving instance Bounded Any

instance Semigroup Any where
  Any x <> Any y = Any (x || y)

instance Monoid Any where
  mempty = Any False

deriving instance Eq (Dual a)
deriving instance Ord (Dual a)
deriving instance Show (Dual a)

instance Semigroup (Dual a) where
  Dual x <> Dual y = Dual (y <> x)

instance Monoid (Dual a) where
  mempty = Dual mempty

instance Semigroup (Endo a) where
  Endo f <> Endo g = Endo (f . g)

instance Monoid (Endo a) where
  mempty = Endo id

instance Semigroup (Alt f a) where
  Alt x <> Alt y = Alt ((GHC.Base.<|>) x y)

instance Monoid (Alt f a) where
  mempty = Alt GHC.Base.empty
