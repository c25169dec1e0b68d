{-# LANGUAGE DataKinds, PolyKinds, TypeFamilies #-}
{-# OPTIONS_GHC -fplugin=Mislabel #-}
module Labelled where

import Data.Kind
import GHC.Exts

newtype Pair a = Pair (a, a)

-- From 9.2 the first equation meets LiftedRep, which is BoxedRep Lifted.
type family Depth (a :: RuntimeRep) :: Type where
  Depth (f a) = Int
  Depth a = Bool

sound = 'a'
chained = 'b'
oversubbed = 'c'
finer = 'd'
coarser = 'e'
selected = 'f'
arrow = 'g'
applied = 'h'
split = 'i'
instantiated = 'j'
unwrapped = 'k'
vouched = 'l'
inside = 'm'
unsubbed = 'n'
misplaced = 'o'
argument = 'p'
witness = 'q'
shadowed = 'r'
flagged = 's'
visible = 't'
