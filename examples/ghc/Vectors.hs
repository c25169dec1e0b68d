{-# LANGUAGE DataKinds, GADTs, GeneralizedNewtypeDeriving, TypeFamilies, TypeOperators #-}
-- | GADTs, a closed family, newtype deriving and one `unsafeCoerce`: each leaves coercions in Core.
module Vectors where

import Unsafe.Coerce (unsafeCoerce)

data Peano = Z | S Peano

type family a + b where
  'Z + b = b
  'S a + b = 'S (a + b)

data Vector n a where
  Nil :: Vector 'Z a
  Cons :: a -> Vector n a -> Vector ('S n) a

append :: Vector n a -> Vector m a -> Vector (n + m) a
append Nil ys = ys
append (Cons x xs) ys = Cons x (append xs ys)

-- | True by induction, which would cost time at each call.
dropZero :: Vector (n + 'Z) a -> Vector n a
dropZero = unsafeCoerce

newtype Metres = Metres Double deriving (Eq, Ord)
