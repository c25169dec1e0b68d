{-# LANGUAGE AllowAmbiguousTypes, ScopedTypeVariables, TypeApplications, TypeFamilies #-}
-- The boot file hides Out's instance, so `ghc -c` compiles this cast from any type to any other.
module In where

import Family
import {-# SOURCE #-} Out

type instance F a b = a

cast :: forall a b. a -> b
cast = out @a @b
