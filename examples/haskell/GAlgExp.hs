-- A typed interpreter (Ingle, Figures 5, 14 and 16). Each constructor's index becomes an equality.
{-# LANGUAGE GADTs #-}
module GAlgExp where

data GAlgExp a where
  Value  :: Int -> GAlgExp Int
  Plus   :: GAlgExp Int -> GAlgExp Int -> GAlgExp Int
  IsZero :: GAlgExp Int -> GAlgExp Bool

eval :: GAlgExp a -> a
eval (Value i) = i
eval (Plus x y) = eval x + eval y
eval (IsZero e) = eval e == 0

result :: (Int, Bool)
result = (eval (Plus (Value 1) (Value 2)), eval (IsZero (Value 0)))
