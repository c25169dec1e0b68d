-- Containers with an associated type (Ingle, Figures 8 and 20). Each instance of Elem becomes an axiom,
-- and sumCon is passed Int's dictionary, cast to `Num (Elem [Int])`.
{-# LANGUAGE FlexibleContexts, FlexibleInstances, TypeFamilies #-}
module Con where

class Con c where
  type Elem c
  empty :: c
  insert :: Elem c -> c -> c
  items :: c -> [Elem c]

instance Con [Int] where
  type Elem [Int] = Int
  empty = []
  insert = (:)
  items = id

data Tree a = Leaf | Node (Tree a) a (Tree a)

instance Ord a => Con (Tree a) where
  type Elem (Tree a) = a
  empty = Leaf
  insert x Leaf = Node Leaf x Leaf
  insert x (Node left y right)
    | x < y = Node (insert x left) y right
    | otherwise = Node left y (insert x right)
  items Leaf = []
  items (Node left x right) = items left ++ x : items right

sumCon :: (Con c, Num (Elem c)) => c -> Elem c
sumCon c = foldr (+) 0 (items c)

result :: (Int, String)
result = (sumCon (insert 1 (insert 2 empty) :: [Int]), items (foldr insert (empty :: Tree Char) "tree"))
