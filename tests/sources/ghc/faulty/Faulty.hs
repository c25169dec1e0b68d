{-# LANGUAGE CPP #-}
-- A Core plugin that spoils the casts of the bindings that it knows by name.
module Faulty (plugin) where

import Data.List (find)
import GHC.Builtin.Types.Prim (eqPrimTyCon)
import GHC.Core.FamInstEnv (mkSingleCoAxiom)
import GHC.Core.TyCo.Rep
import GHC.Data.Pair
import GHC.Plugins

plugin :: Plugin
plugin = defaultPlugin {installCoreToDos = \_ passes -> pure (passes ++ [CoreDoPluginPass "faulty" pass])}
  where
    pass = bindsOnlyPass (pure . map change)
    change (NonRec name value) = NonRec name (within (spoil (getOccString name)) value)
    change other = other

within :: (Coercion -> Coercion) -> CoreExpr -> CoreExpr
within change (Cast inside proof) = Cast inside (change proof)
within change (Lam variable body) = Lam variable (within change body)
within change (App function arg) = App (within change function) (within change arg)
within _ other = other

spoil :: String -> Coercion -> Coercion
spoil name proof = case name of
  "vouched" -> SubCo (UnivCo (PluginProv "faulty") Nominal left right)
  "unchained" -> TransCo proof proof
  "split" -> LRCo CRight (TyConAppCo Representational listTyCon [proof])
  "ghostly" -> select Representational 0 (TyConAppCo Phantom listTyCon [UnivCo (PhantomProv (Refl liftedTypeKind)) Phantom left right])
  "escaped" -> CoVarCo stray
  "invented" | Just (family, patterns) <- splitTyConApp_maybe =<< familySide -> SubCo (mkUnbranchedAxInstCo Nominal (madeUp family patterns) [] [])
  -- A sound detour, through a form that GHC's type checker seldom builds.
  "irrelevant" | SubCo nominal <- proof -> SubCo (select Nominal 3 (KindCo (irrelevance nominal)))
  _ -> proof
  where
    Pair left right = coercionKind proof
    familySide = find (maybe False isTypeFamilyTyCon . tyConAppTyCon_maybe) [left, right]
    madeUp family patterns = mkSingleCoAxiom Nominal (varName stray) [] [] [] family patterns boolTy
    irrelevance nominal =
      let change = TyConAppCo Nominal eqPrimTyCon (map Refl [liftedTypeKind, liftedTypeKind, left] ++ [nominal])
       in UnivCo (ProofIrrelProv change) Nominal (CoercionTy (Refl left)) (CoercionTy nominal)
    stray = mkCoVar (mkSystemVarName (getUnique (fsLit "stray")) (fsLit "stray")) (coercionType proof)
#if __GLASGOW_HASKELL__ >= 906
    select role index = SelCo (SelTyCon index role)
#else
    select = NthCo
#endif
