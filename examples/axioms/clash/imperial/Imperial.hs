-- This package builds, and so does metric. No program can use both.
module Imperial where

import Shapes

type instance Length Circle = Rational
type instance Length Square = Double
type instance Length [Circle] = Int
type instance Length [Square] = Int
