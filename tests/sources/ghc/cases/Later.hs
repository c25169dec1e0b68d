{-# LANGUAGE CPP #-}
#if __GLASGOW_HASKELL__ >= 906
{-# LANGUAGE AllowAmbiguousTypes, DataKinds, GADTs, MagicHash, TypeData, TypeFamilies #-}
{-# LANGUAGE UnliftedDatatypes, UnliftedNewtypes #-}
#endif
#if __GLASGOW_HASKELL__ >= 910
{-# LANGUAGE RequiredTypeArguments #-}
#endif
{-# OPTIONS_GHC -fno-opt-coercion #-}
-- What came after GHC 9.0: BoxedRep, CONSTRAINT, Natural and Char as kinds, type data, and required type arguments.
module Later where

#if __GLASGOW_HASKELL__ >= 906
import Data.Coerce
import Data.IORef
import Data.Kind
import Data.Type.Equality
import Data.Typeable
import GHC.Exts
import Numeric.Natural

newtype Age = Age Int

type Strict :: Type -> UnliftedType
data Strict a = Strict a

type Cell :: forall (l :: Levity). TYPE (BoxedRep l) -> UnliftedType
newtype Cell a = Cell (MutVar# RealWorld a)

cells :: forall (l :: Levity) (a :: TYPE (BoxedRep l)). Cell a -> MutVar# RealWorld a
cells = coerce

liftedCell :: Cell Age -> MutVar# RealWorld Int
liftedCell = coerce

unliftedCell :: Cell (Strict Age) -> MutVar# RealWorld (Strict Int)
unliftedCell = coerce

reference :: IORef Age -> IO Int
reference = coerce . readIORef

data Known (l :: Levity) where
  IsLifted :: Known Lifted
  IsUnlifted :: Known Unlifted

boxing :: Known l -> Either (BoxedRep l :~: LiftedRep) (BoxedRep l :~: UnliftedRep)
boxing IsLifted = Left Refl
boxing IsUnlifted = Right Refl

unboxing :: BoxedRep l :~: BoxedRep m -> l :~: m
unboxing Refl = Refl

type family Other (l :: Levity) :: Levity where
  Other Lifted = Unlifted
  Other Unlifted = Lifted

other :: TYPE (BoxedRep (Other Unlifted)) :~: Type
other = Refl

shape :: forall (m :: Type -> Type). Typeable m => TypeRep
shape = typeRep (Proxy @(Holder m 'Lifted 'BoxedRep))

data Holder (m :: Type -> Type) (l :: Levity) (f :: Levity -> RuntimeRep)

class Sized a where
  size :: a -> Int

newtype Given a = Given (Sized a => Age)

given :: Given a -> (Sized a => Int)
given (Given age) = coerce age

newtype Taken a = Taken (Sized a => Int)

taken :: Given a -> Taken a
taken = coerce

representations :: CONSTRAINT r :~: CONSTRAINT s -> r :~: s
representations Refl = Refl

constraints :: r :~: s -> CONSTRAINT r :~: CONSTRAINT s
constraints Refl = Refl

type family Vowel (c :: Char) :: Natural where
  Vowel 'a' = 1
  Vowel '\'' = 2
  Vowel c = 0

vowels :: Proxy '[Vowel 'a', Vowel '\n', Vowel '\''] -> Proxy '[1, 0, 2]
vowels = id

type data Mode = Fast | Slow Natural

type family Steps (m :: Mode) :: Natural where
  Steps Fast = 1
  Steps (Slow n) = n

steps :: Steps (Slow 3) :~: 3
steps = Refl
#endif

#if __GLASGOW_HASKELL__ >= 910
identity :: forall a -> a -> a
identity _ x = x

newtype Visible = Visible (forall a -> a -> Age)

newtype Plain = Plain (forall a -> a -> Int)

visible :: Visible -> Plain
visible = coerce
#endif
