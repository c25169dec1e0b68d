-- An open type family (Ingle, §7.3). Each instance becomes an axiom, and `append` uses both.
{-# LANGUAGE DataKinds, GADTs, TypeFamilies #-}
module Plus where

data Nat = Z | S Nat

type family Plus (m :: Nat) (n :: Nat) :: Nat
type instance Plus 'Z n = n
type instance Plus ('S m) n = 'S (Plus m n)

data Vec (n :: Nat) a where
  Nil  :: Vec 'Z a
  Cons :: a -> Vec n a -> Vec ('S n) a

append :: Vec m a -> Vec n a -> Vec (Plus m n) a
append Nil ys = ys
append (Cons x xs) ys = Cons x (append xs ys)

third :: Vec ('S ('S ('S n))) a -> a
third (Cons _ (Cons _ (Cons x _))) = x

result :: Char
result = third (append (Cons 'a' (Cons 'b' Nil)) (Cons 'c' Nil))
