module Metric where

import Shapes

type instance Length Circle = Double
type instance Length Square = Double
type instance Length [shape] = [Double]
