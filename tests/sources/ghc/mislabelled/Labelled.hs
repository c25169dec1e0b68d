{-# OPTIONS_GHC -fplugin=Mislabel #-}
module Labelled where

newtype Pair a = Pair (a, a)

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
