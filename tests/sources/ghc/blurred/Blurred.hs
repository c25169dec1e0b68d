{-# LANGUAGE CPP, DataKinds, LinearTypes, PolyKinds, RankNTypes, StandaloneKindSignatures, TypeFamilies #-}
{-# LANGUAGE TypeOperators #-}
-- Sound coercions that the kernel would refuse, as FC lacks a distinction that they rest on.
module Blurred where

import Data.Kind
import Data.Type.Equality
import GHC.Exts

type family Equal (a :: k) (b :: k) :: Bool where
  Equal a a = 'True
  Equal a b = 'False

multiplicities :: Equal (Int %1 -> Int) (Int -> Int) :~: 'False
multiplicities = Refl

type Flagged :: forall (b :: Bool) -> Type
data Flagged b

type Holder :: (forall (b :: Bool) -> Type) -> Type
newtype Holder f = Holder Int

unused :: Holder Flagged -> Int
unused = coerce

#if __GLASGOW_HASKELL__ >= 902
levities :: Equal Levity RuntimeRep :~: 'False
levities = Refl

type family IsBoxed (r :: RuntimeRep) :: Bool where
  IsBoxed ('BoxedRep l) = 'True
  IsBoxed r = 'False

boxed :: IsBoxed 'IntRep :~: 'False
boxed = Refl

type family Apply (f :: j -> k) (a :: j) :: k where
  Apply f a = f a

applied :: Apply 'BoxedRep 'Lifted :~: LiftedRep
applied = Refl
#endif
