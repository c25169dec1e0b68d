{-# LANGUAGE AllowAmbiguousTypes #-}
module Out where

import Family

out :: F a b -> b
