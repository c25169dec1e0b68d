{-# LANGUAGE TypeFamilies #-}
module Slots where

-- | Each key type chooses how its slots are laid out.
type family Layout k

data Slots k = Slots (Layout k)
