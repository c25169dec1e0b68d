-- | How the kinds of later GHCs become the kernel's, whose @*@ is @TYPE 'LiftedRep@ for a constant @'LiftedRep@.
--
-- From 9.2 that constant is @'BoxedRep 'Lifted@. To rewrite only that would not survive substitution: with
-- @Array# :: forall {l}. TYPE ('BoxedRep l) -> ...@, the kernel would refuse @Array# 'Lifted Int@. So a variable @l@ of
-- kind @Levity@ has the kind @RuntimeRep@ in FC, and stands for @'BoxedRep l@.
--
-- In Core, where coercions can put a levity anywhere, every levity stands for its representation in that way, and only
-- a @'BoxedRep@ with no argument is left. In library facts just the variables and the arguments for them do, and
-- @Levity@ remains a datatype of its own.
module Fcore.Encoding
  ( Encoded (..), encoded, boxLevities, isBoxedRep, isLevity, isBuiltInAs, isUnliftedConstraint, blursApartness
  ) where

import Fcore.Compat
import Fcore.Scope

data Encoded = AsBuiltIn String [Type] | AsVariable TyVar | AsType Type

-- | Nothing, if the application is translated part by part.
encoded :: Dialect -> TyCon -> [Type] -> Maybe Encoded
encoded Core tycon args
  | isBuiltInAs "CONSTRAINT" tycon = Just (AsBuiltIn "GHC.Prim.TYPE" args)
  | isBuiltInAs "Levity" tycon = Just (AsType runtimeRepTy)
  | isBuiltInAs "Lifted" tycon = Just liftedRep
  | isBoxedRep tycon, [levity] <- args = Just (AsType levity)
encoded Surface tycon [arg]
  | isBuiltInAs "CONSTRAINT" tycon, isLiftedRuntimeRep arg = Just (AsBuiltIn "GHC.Types.Constraint" [])
  | isBoxedRep tycon, isHeadedBy "Lifted" arg = Just liftedRep
  | isBoxedRep tycon = AsVariable <$> getTyVar_maybe arg
encoded _ _ _ = Nothing

liftedRep :: Encoded
liftedRep = AsBuiltIn "'GHC.Types.LiftedRep" []

-- | The arguments, with its representation for each levity that a variable takes.
boxLevities :: TyCon -> [Type] -> [Type]
boxLevities tycon args
  | isBoxedRep tycon = args
  | otherwise = zipWith ($) (map change (tyConBinders tycon) ++ repeat id) args
  where
    change binder = if isLevity (binderType binder) then boxedRep else id

isBuiltInAs :: String -> TyCon -> Bool
isBuiltInAs name tycon = isWiredInName (tyConName tycon) && getOccString tycon == name

isHeadedBy :: String -> Type -> Bool
isHeadedBy name = maybe False (isBuiltInAs name) . tyConAppTyCon_maybe

isBoxedRep :: TyCon -> Bool
isBoxedRep = isBuiltInAs "BoxedRep"

isLevity :: Kind -> Bool
isLevity = isHeadedBy "Levity"

-- | The kernel's Constraint has no representation to vary.
isUnliftedConstraint :: Type -> Bool
isUnliftedConstraint whole = case splitTyConApp_maybe (typeKind whole) of
  Just (tycon, [representation]) -> isBuiltInAs "CONSTRAINT" tycon && not (isLiftedRuntimeRep representation)
  _ -> False

-- | Whether the type may be apart from another in GHC's Core, and yet unify with it in FC.
blursApartness :: Type -> Bool
blursApartness whole | Just expanded <- coreView whole = blursApartness expanded
blursApartness whole = case whole of
  FunTy _ multiplicity arg result -> not (isManyDataConTy multiplicity) || any blursApartness [arg, result]
  TyConApp tycon args
    | Just (multiplicity : _) <- arrowArguments manyDataConTy tycon args, not (isManyDataConTy multiplicity) -> True
    | isBoxedRep tycon -> not (all (\levity -> any (`isHeadedBy` levity) ["Lifted", "Unlifted"]) args)
    | otherwise -> isLevity whole || any blursApartness args
  AppTy function arg -> any blursApartness [function, arg]
  CastTy inside _ -> blursApartness inside
  _ -> False
