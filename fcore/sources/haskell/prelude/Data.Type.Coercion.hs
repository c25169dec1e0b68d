coerceWith Coercion x = GHC.Prim.coerce x

gcoerceWith Coercion x = x

sym Coercion = Coercion

trans Coercion Coercion = Coercion

repr Data.Type.Equality.Refl = Coercion

deriving instance Eq (Coercion a b)
deriving instance Ord (Coercion a b)
deriving instance Show (Coercion a b)
