{-# LANGUAGE DataKinds, TypeFamilies, UndecidableInstances #-}
module Cost where

data N = Z | S N

type family Plus m n where
  Plus Z n = n
  Plus (S m) n = S (Plus m n)

type family Times m n where
  Times Z n = Z
  Times (S m) n = Plus n (Times m n)

type Five = S (S (S (S (S Z))))
