{-# LANGUAGE GeneralizedNewtypeDeriving, TypeFamilies #-}
-- Roles refuse this deriving clause. Before there were roles, GHC accepted it.
module Hole where

type family F a
type instance F Int = Bool
type instance F Age = Char

class C a where
  op :: a -> F a

instance C Int where
  op _ = True

newtype Age = Age Int deriving C
