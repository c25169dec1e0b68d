{-# LANGUAGE TypeFamilies #-}
{-# OPTIONS_GHC -fplugin=Faulty #-}
module Victim where

import Data.Coerce

newtype A = A Int
newtype B = B Int
newtype C = C Int
newtype D = D Int
newtype E = E Int
newtype F = F Int

sound :: Int -> A
sound = coerce

vouched :: Int -> B
vouched = coerce

unchained :: Int -> C
unchained = coerce

split :: Int -> D
split = coerce

ghostly :: Int -> E
ghostly = coerce

escaped :: Int -> F
escaped = coerce

type family Size a
type instance Size A = Int

invented :: Size A -> [Int]
invented size = [size]

type instance Size B = Char

irrelevant :: Size B -> [Char]
irrelevant size = [size]
