{-# LANGUAGE AllowAmbiguousTypes, ConstraintKinds, DataKinds, FlexibleContexts, GADTs, PolyKinds, RankNTypes #-}
{-# LANGUAGE RoleAnnotations, ScopedTypeVariables, StandaloneKindSignatures, TypeApplications, TypeFamilies #-}
{-# LANGUAGE CPP, TypeOperators, UndecidableInstances #-}
{-# OPTIONS_GHC -fno-opt-coercion #-}
-- Equalities between kinds: casts in types, proofs as types, and binders whose kinds change.
module Kinds where

import Data.Coerce
import Data.Kind
import Data.Proxy
import Data.Type.Equality

data Rep :: forall k. k -> Type where
  RInt :: Rep Int
  RMaybe :: Rep Maybe
  REither :: Rep Either
  RApp :: Rep f -> Rep a -> Rep (f a)

same :: Rep a -> Rep b -> Maybe (a :~~: b)
same RInt RInt = Just HRefl
same RMaybe RMaybe = Just HRefl
same REither REither = Just HRefl
same (RApp f a) (RApp g b) = do
  HRefl <- same f g
  HRefl <- same a b
  pure HRefl
same _ _ = Nothing

zero :: Rep a -> a
zero RInt = 0
zero (RApp RMaybe _) = Nothing
zero (RApp (RApp REither _) b) = Right (zero b)

function :: forall k j (f :: k -> Type) (g :: j -> Type) a b. f a :~: g b -> f :~~: g
function Refl = HRefl

kinds :: forall k j (a :: k) (b :: j). a :~~: b -> k :~: j
kinds HRefl = Refl

type family KindOf (flag :: Bool) :: Type where
  KindOf 'True = Type
  KindOf 'False = Type -> Type

type Pick :: forall (flag :: Bool) -> KindOf flag
type family Pick flag where
  Pick 'True = Int
  Pick 'False = Maybe

picked :: Pick 'False (Pick 'True)
picked = Just 1

newtype Cast (a :: KindOf 'True) = Cast a

uncast :: Cast Int -> Int
uncast = coerce

newtype Every k = Every (forall (a :: k). Proxy a -> Int)

under :: forall k j. k :~: j -> (forall (a :: k). Proxy a -> Int) -> Every j
under Refl f = Every f

reduced :: Every (KindOf 'True) -> (forall (a :: Type). Proxy a -> Int)
reduced (Every f) = f

newtype Tag k (a :: k) = Tag (forall (b :: k). Proxy b -> Proxy a)

retag :: forall k j a b. k :~: j -> Tag k a -> Tag j b
retag Refl = coerce

ghost :: forall k j (a :: k) (b :: j). k ~ j => [Proxy a] -> [Proxy b]
ghost = coerce

#if __GLASGOW_HASKELL__ < 908
data Witness a where
  Witness :: a ~ Bool => a -> Witness a

type family Open (w :: Witness a) :: Type where
  Open w = Int

type family Same a where
  Same a = a

witnessed :: Proxy ('Witness 'True :: Witness (Same Bool)) -> Proxy ('Witness 'True :: Witness Bool)
witnessed = id

moved :: forall k (a :: k). k ~ Bool => Proxy a -> Open ('Witness 'False)
moved _ = 3
#endif

data Vec :: Type -> Peano -> Type where
  Nil :: Vec a 'Z
  (:>) :: a -> Vec a n -> Vec a ('S n)

data Peano = Z | S Peano

type family (a :: Peano) + (b :: Peano) :: Peano where
  'Z + b = b
  'S a + b = 'S (a + b)

type Append :: Vec a n -> Vec a m -> Vec a (n + m)
type family Append xs ys where
  Append 'Nil ys = ys
  Append (x ':> xs) ys = x ':> Append xs ys

appended :: Append (Int ':> 'Nil) (Bool ':> 'Nil) :~: (Int ':> (Bool ':> 'Nil))
appended = Refl

type family All (c :: k -> Constraint) (xs :: [k]) :: Constraint where
  All c '[] = ()
  All c (x ': xs) = (c x, All c xs)

data HList :: [Type] -> Type where
  HNil :: HList '[]
  HCons :: x -> HList xs -> HList (x ': xs)

shown :: All Show xs => HList xs -> [String]
shown HNil = []
shown (HCons x xs) = show x : shown xs

example :: [String]
example = shown (HCons 'a' (HCons True HNil))

newtype Before = Before (forall (a :: KindOf 'True). Proxy a)
newtype After = After (forall (a :: Type). Proxy a)

rebound :: Before -> After
rebound = coerce
