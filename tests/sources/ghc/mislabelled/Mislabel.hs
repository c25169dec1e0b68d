-- A Core plugin that gives the bindings that it knows by name a coercion which is true, but which Core Lint refuses.
module Mislabel (plugin) where

import GHC.Builtin.Types.Prim (alphaTy, alphaTyVar)
import GHC.Core.Coercion.Axiom (toBranchedAxiom)
import GHC.Core.TyCo.Rep
import GHC.Plugins

-- The simplifier runs afterwards, and rebuilds most of these with the right labels.
plugin :: Plugin
plugin = defaultPlugin {installCoreToDos = \_ passes -> pure (CoreDoPluginPass "mislabel" pass : passes)}
  where
    pass guts = bindsOnlyPass (pure . map (change (head (filter isNewTyCon (mg_tcs guts))))) guts
    change newtype' (NonRec name value) = NonRec name (spoil newtype' (getOccString name) value)
    change _ other = other

spoil :: TyCon -> String -> CoreExpr -> CoreExpr
spoil _ "unsubbed" value = Cast value (Refl (exprType value))
spoil _ "misplaced" value = Cast (Cast value (mkRepReflCo boolTy)) (mkRepReflCo boolTy)
spoil _ "argument" value = afterBoxing (Refl intTy) value
spoil _ "witness" value = afterBoxing (mkRepReflCo boolTy) value
spoil newtype' name value = case lookup name (steps newtype') of
  -- Any coercion between lifted types fits here.
  Just step -> Cast value (GRefl Representational (exprType value) (MCo (KindCo step)))
  Nothing -> value

-- The constructor needs a proof of `Int ~R Int`.
afterBoxing :: Coercion -> CoreExpr -> CoreExpr
afterBoxing proof value = mkDefaultCase boxed (mkTemplateLocal 1 (exprType boxed)) value
  where
    boxed = mkConApp coercibleDataCon [Type liftedTypeKind, Type intTy, Type intTy, Coercion proof]

steps :: TyCon -> [(String, Coercion)]
steps newtype' =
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
  , ("unwrapped", AxiomInstCo (toBranchedAxiom (newTyConCo newtype')) 0 [nominal])
  , ("vouched", UnivCo (PhantomProv (Refl liftedTypeKind)) Nominal intTy intTy)
  , ("inside", Refl (CastTy intTy (GRefl Representational liftedTypeKind MRefl)))
  ]
  where
    nominal = Refl intTy
    representational = GRefl Representational intTy MRefl
    list role arg = TyConAppCo role listTyCon [arg]
    select role = NthCo role 0
    function role = FunCo role (Refl manyDataConTy)
