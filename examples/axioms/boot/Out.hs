{-# LANGUAGE AllowAmbiguousTypes, TypeFamilies #-}
module Out where

import Family

type instance F a b = b

out :: F a b -> b
out x = x
