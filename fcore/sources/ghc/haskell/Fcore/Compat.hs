{-# LANGUAGE CPP, PatternSynonyms, ViewPatterns #-}
-- | GHC's library, with one interface for the versions from 9.0 to 9.12. No other module asks for the version.
--
-- Where GHC changed a name or a constructor, this mostly keeps the form that 9.0 gave it.
module Fcore.Compat (module GHC, module Fcore.Compat) where

import Data.List (partition)
import GHC.Builtin.Names as GHC (eqPrimTyConKey, eqReprPrimTyConKey, gHC_PRIM, hasKey, unsafeReflDataConKey)
import GHC.Core.Coercion.Axiom as GHC
import GHC.Core.FamInstEnv as GHC
import GHC.Core.Multiplicity as GHC (scaledThing)
import GHC.Core.TyCo.Rep as GHC
  ( Coercion (AppCo, CoVarCo, GRefl, HoleCo, InstCo, KindCo, LRCo, Refl, SubCo, SymCo, TransCo, TyConAppCo)
  , TyLit (..), Type (..)
  )
import qualified GHC.Core.TyCo.Rep as Rep
import GHC.Data.Maybe (MaybeErr (..))
import GHC.Data.Pair as GHC (Pair (..))
import qualified GHC.Iface.Load as Load
import GHC.Plugins as GHC hiding (SuccessFlag (..), int, (<>))
import GHC.Tc.Utils.Monad (initIfaceLoad)
import GHC.Types.Avail as GHC
import GHC.Types.FieldLabel as GHC
#if MIN_VERSION_ghc(9,2,0)
import GHC.Core.Unify as GHC (flattenTys)
import qualified GHC.Data.ShortText as ShortText
import GHC.Types.Fixity as GHC (Fixity (..), FixityDirection (..))
import GHC.Types.TyThing as GHC (TyThing (..))
import GHC.Unit.External as GHC (ExternalPackageState (..))
import GHC.Unit.Module.Deps as GHC (dep_finsts, dep_orphs)
#endif
#if MIN_VERSION_ghc(9,6,0)
import GHC.Builtin.Types.Prim (fUNTyCon, isArrowTyCon)
import GHC.Core.TyCo.Compare as GHC (eqType)
#endif
#if MIN_VERSION_ghc(9,12,0)
import GHC.Core.Predicate as GHC (isCoVarType)
#endif

-- Types

-- | @'BoxedRep l@. Before 9.2 there are no levities, and no literals of kind Char.
boxedRep :: Type -> Type
characterOf :: TyLit -> Maybe Char
#if MIN_VERSION_ghc(9,2,0)
boxedRep levity = TyConApp boxedRepDataConTyCon [levity]
characterOf literal = case literal of {CharTyLit char -> Just char; _ -> Nothing}
#else
boxedRep = id
characterOf _ = Nothing
#endif

-- | Whether this is a function type whose argument is no constraint.
isVisibleArrow :: Type -> Bool
-- | @from -> to@ and @context => to@.
visibleArrow, contextArrow :: Type -> Type -> Type
-- | The arguments of any arrow, as @FUN@ takes them. The arrows for constraints get the given multiplicity.
arrowArguments :: a -> TyCon -> [a] -> Maybe [a]
-- | Whether the type was declared with @type data@.
isTypeData :: TyCon -> Bool
#if MIN_VERSION_ghc(9,6,0)
isVisibleArrow whole = case whole of {FunTy arrow _ _ _ -> isVisibleFunArg arrow; _ -> False}
visibleArrow from to = FunTy (visArg (typeTypeOrConstraint to)) manyDataConTy from to
contextArrow from to = FunTy (invisArg (typeTypeOrConstraint to)) manyDataConTy from to
arrowArguments many tycon args = if isArrowTyCon tycon then Just ([many | tycon /= fUNTyCon] ++ args) else Nothing
isTypeData = isTypeDataTyCon
type ArgFlag = ForAllTyFlag
tyConBinderArgFlag = tyConBinderForAllTyFlag
isManyDataConTy = isManyTy
tcView = coreView
funTyCon = fUNTyCon
#else
isVisibleArrow whole = case whole of {FunTy VisArg _ _ _ -> True; _ -> False}
visibleArrow = mkVisFunTyMany
contextArrow = mkInvisFunTyMany
arrowArguments _ tycon args = if isFunTyCon tycon then Just args else Nothing
isTypeData _ = False
#endif

-- | Whether the type of a term may have a @forall a ->@.
hasRequiredTypeArguments :: Bool
#if MIN_VERSION_ghc(9,10,0)
hasRequiredTypeArguments = True
#else
hasRequiredTypeArguments = False
#endif

-- Coercions

pattern ForAllCo :: Var -> Coercion -> Coercion -> Coercion
-- | The visibilities of a @ForAllCo@'s two binders, where it records them.
binderVisibilities :: Coercion -> Maybe (Pair ArgFlag)
#if MIN_VERSION_ghc(9,10,0)
pattern ForAllCo variable change body <- Rep.ForAllCo variable _ _ change body
binderVisibilities whole = case whole of {Rep.ForAllCo _ left right _ _ -> Just (Pair left right); _ -> Nothing}
#else
pattern ForAllCo variable change body <- Rep.ForAllCo variable change body
binderVisibilities _ = Nothing
#endif

pattern FunCo :: Role -> Coercion -> Coercion -> Coercion -> Coercion
-- | Any arrow has the five parts of @FUN@: a multiplicity, the levities of its sides, and its sides.
pattern NthCo :: Role -> Int -> Coercion -> Coercion
-- | Whether a @FunCo@'s flags, where it has them, name the arrows that its sides' kinds call for.
hasRightArrows :: Coercion -> Bool
#if MIN_VERSION_ghc(9,6,0)
pattern FunCo role multiplicity arg result <- Rep.FunCo role _ _ multiplicity arg result
pattern NthCo role index proof <- (selection -> Just (role, index, proof))
hasRightArrows (Rep.FunCo _ left right _ arg result) = left == flagAt coercionLKind && right == flagAt coercionRKind
  where
    flagAt end = chooseFunTyFlag (end arg) (end result)
hasRightArrows _ = True

selection whole@(Rep.SelCo selector proof) = Just (coercionRole whole, index, proof)
  where
    index = case selector of
      SelTyCon position _ -> position
      SelForAll -> 0
      SelFun SelMult -> 0
      SelFun SelArg -> 3
      SelFun SelRes -> 4
selection _ = Nothing
#else
pattern FunCo role multiplicity arg result <- Rep.FunCo role multiplicity arg result
pattern NthCo role index proof <- Rep.NthCo role index proof
hasRightArrows _ = True
#endif

-- | Why a @UnivCo@ holds. The first two have the coercion between the kinds; the last has whatever it rests on.
data Provenance = AnyTypes Coercion | AnyProofs Coercion | VouchedBy String [Coercion]

pattern UnivCo :: Provenance -> Role -> Type -> Type -> Coercion
pattern AxiomInstCo :: CoAxiom Branched -> Int -> [Coercion] -> Coercion
-- | A built-in rule's name, and the roles of its arguments. Try 'AxiomInstCo' first.
pattern AxiomRuleCo :: String -> [Role] -> [Coercion] -> Coercion
pattern UnivCo provenance role left right <- (universal -> Just (provenance, role, left, right))
#if MIN_VERSION_ghc(9,12,0)
pattern AxiomInstCo axiom index args <- Rep.AxiomCo (branchOf -> Just (axiom, index)) args
pattern AxiomRuleCo name roles args <- Rep.AxiomCo (described -> (name, roles)) args

branchOf (BranchedAxiom axiom index) = Just (axiom, index)
branchOf (UnbranchedAxiom axiom) = Just (toBranchedAxiom axiom, 0)
branchOf _ = Nothing

described rule = (showSDocUnsafe (ppr rule), coAxiomRuleArgRoles rule)

universal (Rep.UnivCo provenance role left right parts) = Just (why, role, left, right)
  where
    why = case (provenance, parts) of
      (Rep.PhantomProv, [change]) -> AnyTypes change
      (Rep.ProofIrrelProv, [change]) -> AnyProofs change
      (Rep.PluginProv plugin, _) -> VouchedBy ("the plugin " ++ plugin) parts
      _ -> VouchedBy "a step with no kind coercion" parts
#else
pattern AxiomInstCo axiom index args <- Rep.AxiomInstCo axiom index args
pattern AxiomRuleCo name roles args <- Rep.AxiomRuleCo (described -> (name, roles)) args

described rule = (unpackFS (coaxrName rule), coaxrAsmpRoles rule)

universal (Rep.UnivCo provenance role left right) = Just (why, role, left, right)
  where
    why = case provenance of
      Rep.PhantomProv change -> AnyTypes change
      Rep.ProofIrrelProv change -> AnyProofs change
      Rep.PluginProv plugin -> VouchedBy ("the plugin " ++ plugin) []
      _ -> VouchedBy "GHC's preparation for code generation" []
#endif
universal _ = Nothing

-- Terms and plugins

alternative :: CoreAlt -> (AltCon, [Var], CoreExpr)
#if MIN_VERSION_ghc(9,2,0)
alternative (Alt pattern' variables body) = (pattern', variables, body)
#else
alternative = id
#endif

-- | Has the plugin of this module, which is named first on the command line, installed after all the others.
installedLast :: String -> Plugin -> Plugin
#if MIN_VERSION_ghc(9,4,0)
installedLast home plugin = plugin {driverPlugin = const (pure . reordered)}
  where
    reordered session =
      let (ours, others) = partition ((== mkModuleName home) . lpModuleName) (loadedPlugins (hsc_plugins session))
       in session {hsc_plugins = (hsc_plugins session) {loadedPlugins = others ++ ours}}
#else
installedLast _ = id
#endif

-- Packages and interfaces

installedUnits :: HscEnv -> [UnitInfo]
abiHash :: UnitInfo -> String
#if MIN_VERSION_ghc(9,2,0)
installedUnits = listUnitInfo . hsc_units
abiHash = ShortText.unpack . unitAbiHash
lookupTypeHscEnv = lookupType
#else
installedUnits = listUnitInfo . unitState . hsc_dflags
abiHash = unitAbiHash
#endif

-- | From its file, with the declarations that a loaded interface no longer lists.
readInterface :: HscEnv -> Module -> IO (Maybe ModIface)
readInterface session home = do
#if MIN_VERSION_ghc(9,4,0)
  found <- Load.findAndReadIface session (text "fcore") (fst (getModuleInstantiation home)) home NotBoot
#else
  found <- initIfaceLoad session (Load.findAndReadIface (text "fcore") (fst (getModuleInstantiation home)) home NotBoot)
#endif
  pure (case found of {Succeeded (whole, _) -> Just whole; Failed _ -> Nothing})

fixityParts :: Fixity -> (Int, FixityDirection)
#if MIN_VERSION_ghc(9,12,0)
fixityParts (Fixity precedence direction) = (precedence, direction)
#else
fixityParts (Fixity _ precedence direction) = (precedence, direction)
#endif

-- | Each name that is exported, after the way in which it is written.
availMembers :: AvailInfo -> [(String, Name)]
-- | @$sel:field:Constructor@, for a field that may share its name with another field or a function.
distinctName :: HscEnv -> Name -> IO Name
#if MIN_VERSION_ghc(9,8,0)
availMembers avail = [(getOccString name, name) | name <- availNames avail]
distinctName session name = case fieldOcc_maybe (nameOccName name) of
  Nothing -> pure name
  Just constructor -> do
    found <- lookupType session name
    let mangled = tidyNameOcc name (mkVarOcc ("$sel:" ++ getOccString name ++ ":" ++ unpackFS constructor))
        mayClash field =
          flHasDuplicateRecordFields field == DuplicateRecordFields || flHasFieldSelector field == NoFieldSelectors
    pure $ case found of
      Just (AnId selector) | RecSelId {sel_fieldLabel = field} <- idDetails selector, mayClash field -> mangled
      _ -> name
#elif MIN_VERSION_ghc(9,2,0)
availMembers avail = [(getOccString (greNamePrintableName each), greNameMangledName each) | each <- availGreNames avail]
distinctName _ = pure
#else
availMembers avail =
  [(getOccString name, name) | name <- availNonFldNames avail]
    ++ [(unpackFS (flLabel field), flSelector field) | field <- availFlds avail]
distinctName _ = pure
#endif
