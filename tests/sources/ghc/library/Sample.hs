{-# LANGUAGE CPP, ConstraintKinds, DataKinds, DuplicateRecordFields, GADTs, MagicHash, PolyKinds, RankNTypes #-}
#if __GLASGOW_HASKELL__ >= 906
{-# LANGUAGE TypeData #-}
#endif
#if __GLASGOW_HASKELL__ >= 910
{-# LANGUAGE RequiredTypeArguments #-}
#endif
-- Entities whose records take care to write under some version of GHC.
module Sample where

import Data.Kind
import Data.Proxy
import GHC.Exts
import GHC.TypeLits

data Person = Person {name :: String}
data Place = Place {name :: String}

data Dict (c :: Constraint) = c => Dict

data Cell a = Cell (MutVar# RealWorld a)

newtype Sized (n :: Nat) = Sized (Proxy 3)

class Sorted (a :: k)
instance Sorted Constraint
instance Sorted 'IntRep

#if __GLASGOW_HASKELL__ >= 906
type data Mode = Fast | Slow Nat

type Initial = 'x'

data Box (a :: TYPE (BoxedRep l)) = Box (Array# a)

instance Sorted LiftedRep
#endif

#if __GLASGOW_HASKELL__ >= 910
describe :: forall b. Show b => forall a -> a -> b -> String
describe _ _ = show
#endif
