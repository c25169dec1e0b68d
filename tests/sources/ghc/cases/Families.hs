{-# LANGUAGE DataKinds, DerivingVia, FlexibleContexts, GADTs, GeneralizedNewtypeDeriving, ImplicitParams #-}
{-# LANGUAGE PolyKinds, QuantifiedConstraints, RankNTypes, TypeFamilyDependencies, TypeOperators #-}
{-# LANGUAGE UndecidableInstances #-}
{-# OPTIONS_GHC -fno-opt-coercion #-}
-- Branched axioms, data instances, and axioms whose arguments are coercions.
module Families where

import Data.Coerce
import Data.Kind
import Data.Monoid
import Data.Type.Equality

type family Equal a b :: Bool where
  Equal a a = 'True
  Equal a b = 'False

type family Or a b :: Bool where
  Or 'True b = 'True
  Or a 'True = 'True
  Or a b = 'False

apart :: Equal Int [a] :~: 'False
apart = Refl

compatible :: Or a 'True :~: 'True
compatible = Refl

type family Element a
type instance Element [a] = a
type instance Element (Maybe a) = Element [a]

first :: Maybe [a] -> Element (Element (Maybe [a])) -> a
first _ x = x

type family Boxed a = r | r -> a
type instance Boxed Int = [Int]
type instance Boxed Bool = Maybe Bool

boxed :: a ~ Int => Boxed a -> [Int]
boxed = id

data family Table k :: Type -> Type
newtype instance Table () v = Single (Maybe v) deriving (Functor, Applicative)
data instance Table Bool v = Pair v v
data instance Table [k] v where
  Text :: String -> Table [Char] Int

swap :: Table Bool v -> Table Bool v
swap (Pair a b) = Pair b a

text :: Table [k] v -> ([k], v)
text (Text s) = (s, 0)

newtype Age = Age Int deriving (Eq, Ord, Num) deriving (Semigroup, Monoid) via Sum Int

newtype Identity a = Identity a
newtype Nested a = Nested [(Identity a, Identity a)]

nested :: Nested (Nested Age) -> [([(Int, Int)], [(Age, Int)])]
nested = coerce

newtype Poly a = Poly (forall b. Show b => b -> a)

poly :: Poly Int -> Poly Age
poly = coerce

instantiated :: Poly Int -> Age
instantiated p = case coerce p :: Poly Age of Poly f -> f 'x'

given :: (forall a b. Coercible a b => Coercible (m a) (m b)) => m Int -> m Age
given = coerce

parts :: Coercible (Either a b) (Either c d) => a -> c -> b -> d
parts _ _ = coerce

implicit :: (?limit :: Int) => Int
implicit = let ?limit = ?limit + 1 in ?limit

{-# RULES "first" forall x y. swap (Pair x y) = Pair y x #-}
{-# NOINLINE swap #-}

argument :: f (a :: Type) :~: g (b :: Type) -> a :~: b
argument Refl = Refl

newtype Measure a = Measure (forall b. [b] -> a)

measure :: [b] -> Int
measure = length
{-# NOINLINE measure #-}

measured :: [Char] -> Age
measured letters = case coerce (Measure measure) of Measure f -> f letters
