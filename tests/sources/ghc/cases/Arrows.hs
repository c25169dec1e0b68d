{-# LANGUAGE DataKinds, FlexibleContexts, GADTs, KindSignatures, LinearTypes, MagicHash, PolyKinds, RankNTypes #-}
{-# LANGUAGE ScopedTypeVariables, TypeFamilies, TypeOperators, UnboxedSums, UnboxedTuples, UnliftedNewtypes #-}
-- Levities and multiplicities, which FC's arrow does not have.
module Arrows where

import Data.Coerce
import Data.Kind
import Data.Type.Equality
import GHC.Exts
import GHC.Types (Multiplicity (..))

newtype Age = Age Int
newtype Raw = Raw Int#
newtype Wrap (r :: RuntimeRep) (a :: TYPE r) = Wrap a
newtype Thunk (r :: RuntimeRep) (a :: TYPE r) = Thunk (() -> a)
newtype Scanner a = Scanner (Int# -> a)
newtype Lexer a = Lexer (Scanner a)
newtype Function a b = Function (a -> b)
newtype Counted (m :: Multiplicity) a b = Counted (a %m -> b)

unlifted :: (Int# -> (# Int, Int# #)) -> Raw -> (# Age, Raw #)
unlifted = coerce

sums :: ((# Int | Int# #) -> Int) -> (# Age | Raw #) -> Age
sums = coerce

wrapped :: (Wrap 'IntRep Int# -> Int) -> Raw -> Age
wrapped = coerce

force :: forall r (a :: TYPE r). Thunk r a -> () -> a
force = coerce

forceRaw :: Thunk 'IntRep Raw -> () -> Int#
forceRaw = coerce

scanner :: Lexer Age -> Raw -> Int
scanner = coerce

run :: Lexer a -> Int# -> a
run (Lexer (Scanner f)) = f

linear :: (Int %1 -> Int) -> (Age %1 -> Age)
linear = coerce

counted :: forall m a. Counted m a Int -> (a %m -> Age)
counted = coerce

type family Once :: Multiplicity where
  Once = 'One

once :: Counted Once Int Int -> (Int %1 -> Int)
once (Counted f) = f

sides :: (a -> b) :~: (c -> d) -> (a :~: c, b :~: d)
sides Refl = (Refl, Refl)

heads :: f a :~: (Int -> Bool) -> f Char -> Int -> Char
heads Refl x = x

partial :: (->) a :~: (->) b -> a -> b
partial Refl x = x

levities :: forall r s (a :: TYPE r) (b :: TYPE s). (Int -> a) :~: (Int -> b) -> r :~: s
levities Refl = Refl

arrows :: Coercible f Function => f Age Int -> Int -> Age
arrows = coerce

state :: IO Int -> IO Age
state action = coerce <$> action >>= \age -> print 'x' >> pure age
