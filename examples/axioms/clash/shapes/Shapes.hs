module Shapes where

data Circle
data Square

type family Length shape
