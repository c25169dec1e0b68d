{-# LANGUAGE TypeFamilies #-}
-- | GHC 9.0 tells Type from Constraint when it checks these instances, but not in Core, where they contradict each other.
module Sorts where

import Data.Kind (Constraint, Type)

type family Sort a
type instance Sort Type = Int
type instance Sort Constraint = Bool
