-- Representations of types at every kind (Ingle, Figure 27). A match brings equalities between kinds.
{-# LANGUAGE GADTs, PolyKinds, RankNTypes #-}
module TyRep where

import Data.Kind (Type)

data TyRep :: forall k. k -> Type where
  TyInt  :: TyRep Int
  TyBool :: TyRep Bool
  TyList :: TyRep []
  TyApp  :: TyRep a -> TyRep b -> TyRep (a b)

baseElem :: forall (a :: Type). TyRep a -> a
baseElem TyInt = 0
baseElem TyBool = False
baseElem (TyApp TyList _) = []

result :: (Int, Bool, [[Int]])
result = (baseElem TyInt, baseElem TyBool, baseElem (TyApp TyList (TyApp TyList TyInt)))
