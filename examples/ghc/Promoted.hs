{-# LANGUAGE DataKinds, GADTs, PolyKinds, TypeApplications, TypeFamilies, TypeOperators #-}
-- | GHC 9.0 and 9.6 compile this, but build an ill-kinded coercion on the way: `-dcore-lint` refuses it too.
module Promoted where

import Data.Kind (Type)
import Data.Type.Equality

data IsInt (a :: Type) where
  IsInt :: a ~ Int => IsInt a

type family Same a where
  Same a = a

alike :: 'IsInt @(Same Int) :~~: 'IsInt @Int
alike = HRefl
