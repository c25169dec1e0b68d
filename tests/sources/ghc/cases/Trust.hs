{-# LANGUAGE DataKinds, PolyKinds, RankNTypes, TypeFamilies, TypeOperators #-}
-- Steps that nothing proves.
module Trust where

import Data.Coerce
import Data.Type.Equality
import GHC.TypeLits
import Unsafe.Coerce

forged :: Int -> Word
forged = unsafeCoerce

matched :: a -> [a] -> [Bool]
matched = go unsafeEqualityProof
  where
    go :: UnsafeEquality a Bool -> a -> [a] -> [Bool]
    go UnsafeRefl x xs = x : xs

added :: (2 + 3) :~: 5
added = Refl

newtype Every = Every (forall n. n :~: (n + 0))

newtype Plain = Plain (forall (n :: Nat). n :~: n)

every :: Plain -> Every
every = coerce

honest :: a :~: b -> a -> b
honest Refl x = x
