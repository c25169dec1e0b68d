{-# LANGUAGE TypeFamilies #-}
module Family where

type family F a b
