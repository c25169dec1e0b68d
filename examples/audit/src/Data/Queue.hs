-- | A priority queue. Its constructors are hidden, so that the heap order seems safe from clients.
module Data.Queue (Queue, empty, insert, pop) where

-- | A skew heap: no node is greater than its children.
data Queue a = Empty | Node a (Queue a) (Queue a)

empty :: Queue a
empty = Empty

insert :: Ord a => a -> Queue a -> Queue a
insert x = merge (Node x Empty Empty)

-- | The least element, and the rest.
pop :: Ord a => Queue a -> Maybe (a, Queue a)
pop Empty = Nothing
pop (Node least left right) = Just (least, merge left right)

merge :: Ord a => Queue a -> Queue a -> Queue a
merge Empty queue = queue
merge queue Empty = queue
merge one@(Node x left right) two@(Node y _ _)
  | x <= y = Node x (merge right two) left
  | otherwise = merge two one
