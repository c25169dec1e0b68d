{-# LANGUAGE CPP #-}
-- A Core plugin that gives the bindings that it knows by name a coercion which Core Lint refuses,
-- though FC alone would find no fault in most.
module Mislabel (plugin) where

import Data.Maybe (mapMaybe)
import GHC.Builtin.Types.Prim (alphaTy, alphaTyVar)
import GHC.Core.Coercion.Axiom (toBranchedAxiom)
import GHC.Core.TyCo.Rep
import GHC.Plugins

-- The simplifier runs afterwards, and rebuilds most of these with the right labels.
plugin :: Plugin
plugin = defaultPlugin {installCoreToDos = \_ passes -> pure (CoreDoPluginPass "mislabel" pass : passes)}
  where
    pass guts = bindsOnlyPass (pure . map (change (mg_tcs guts))) guts
    change types (NonRec name value) = NonRec name (spoil types (getOccString name) value)
    change _ other = other

spoil :: [TyCon] -> String -> CoreExpr -> CoreExpr
spoil _ "unsubbed" value = Cast value (Refl (exprType value))
spoil _ "misplaced" value = Cast (Cast value (mkRepReflCo boolTy)) (mkRepReflCo boolTy)
spoil _ "argument" value = afterBoxing (Refl intTy) value
spoil _ "witness" value = afterBoxing (mkRepReflCo boolTy) value
spoil types name value = case lookup name (steps types) of
  -- Any coercion between lifted types fits here.
  Just step -> Cast value (GRefl Representational (exprType value) (MCo (KindCo step)))
  Nothing -> value

-- The constructor needs a proof of `Int ~R Int`.
afterBoxing :: Coercion -> CoreExpr -> CoreExpr
afterBoxing proof value = mkDefaultCase boxed (mkTemplateLocal 1 (exprType boxed)) value
  where
    boxed = mkConApp coercibleDataCon [Type liftedTypeKind, Type intTy, Type intTy, Coercion proof]

steps :: [TyCon] -> [(String, Coercion)]
steps types =
  [ ("sound", TransCo (SubCo nominal) (select Representational (list Representational representational)))
  , ("chained", TransCo representational nominal)
  , ("oversubbed", SubCo representational)
  , ("finer", list Representational nominal)
  , ("coarser", list Nominal representational)
  , ("selected", select Nominal (list Representational representational))
  , ("arrow", function Representational representational nominal)
  , ("applied", AppCo (SymCo (Refl (mkTyConTy listTyCon))) representational)
  , ("split", LRCo CRight (list Representational representational))
  , ("instantiated", InstCo (Refl (mkSpecForAllTy alphaTyVar alphaTy)) representational)
  , ("unwrapped", AxiomInstCo wrapper 0 [nominal])
  , ("shadowed", AxiomInstCo family 1 [Refl liftedRepTy])
  , ("vouched", UnivCo (PhantomProv (Refl liftedTypeKind)) Nominal intTy intTy)
  , ("inside", Refl (CastTy intTy (GRefl Representational liftedTypeKind MRefl)))
#if __GLASGOW_HASKELL__ >= 906
  , ("flagged", FunCo Nominal FTF_T_T FTF_C_T (Refl manyDataConTy) nominal nominal)
#endif
#if __GLASGOW_HASKELL__ >= 910
  , ("visible", ForAllCo alphaTyVar Specified Required (Refl liftedTypeKind) (Refl alphaTy))
#endif
  ]
  where
    [wrapper] = map (toBranchedAxiom . newTyConCo) (filter isNewTyCon types)
    [family] = mapMaybe isClosedSynFamilyTyConWithAxiom_maybe types
    nominal = Refl intTy
    representational = GRefl Representational intTy MRefl
    list role arg = TyConAppCo role listTyCon [arg]
#if __GLASGOW_HASKELL__ >= 906
    select role = SelCo (SelTyCon 0 role)
    function role = FunCo role FTF_T_T FTF_T_T (Refl manyDataConTy)
#else
    select role = NthCo role 0
    function role = FunCo role (Refl manyDataConTy)
#endif
