{-# LANGUAGE DataKinds, TypeFamilies #-}
module Stuck where

type family Equal a b :: Bool where
  Equal a a = True
  Equal a b = False

type family Describe a where
  Describe [a] = String
  Describe a = ()
  Describe Int = Char
