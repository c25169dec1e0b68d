-- Age cannot be derived: its Table might be laid out differently from Int's.
{-# LANGUAGE GeneralizedNewtypeDeriving #-}
module Store where

import Slots

data Table k v = Table (Slots k) [v]

class Store a where
  size :: a -> Int
  index :: a -> Table a Bool

instance Store Int

newtype Age = Age Int deriving Store
