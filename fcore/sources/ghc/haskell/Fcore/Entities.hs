-- | The records of @fcore/sources/haskell/facts/model.py@, for one entity at a time.
module Fcore.Entities
  ( Namer (..), typeRecord, constructorRecord, valueRecord, instanceRecord, familyRecord, roughHead
  ) where

import Control.Monad
import Data.List (elemIndex)
import Data.Maybe
import Fcore.Compat
import Fcore.Declarations
import Fcore.Encoding
import Fcore.Json
import Fcore.Scope
import Fcore.Translate
import GHC.Core.Class
import GHC.Core.InstEnv
import GHC.Tc.Utils.TcType (tcSplitDFunTy, tcSplitMethodTy)

data Namer = Namer {prefix :: Module -> String, fixityOf :: Name -> IO Json, distinct :: Name -> IO Name}

nameIn :: NamedThing thing => Namer -> thing -> Json
nameIn namer = Text . qualified (prefix namer) . getName

tyConIn :: Namer -> TyCon -> Json
tyConIn namer = Text . tyConLabel (prefix namer)

typeRecord :: Namer -> TyCon -> Scope -> IO Fields
typeRecord namer tycon scope = do
  fixity <- fixityOf namer (tyConName tycon)
  ([("visibilities", Text visibilities), ("fixity", fixity)] ++) <$> case synTyConRhs_maybe tycon of
    -- Later GHCs make a synonym of Constraint, which is a constant to the kernel.
    Just body | not (isBuiltInAs "Constraint" tycon) -> do
      (within, params) <- bindParameters scope tycon
      [result, meaning] <- mapM (typeOf within) [tyConResKind tycon, body]
      pure [("flavour", Text "synonym"), ("params", refs params), ("result", int result), ("body", int meaning)]
    _ -> do
      declared <- declaration scope (Just constructorName) tycon
      members <- mapM (classRecord namer scope) (tyConClass_maybe tycon)
      pure
        [ ("flavour", Text (flavour tycon))
        , ("declaration", Object declared)
        , ("constructors", List [nameIn namer each | hasValues, each <- tyConDataCons tycon])
        , ("parent", orNull (tyConIn namer) parent)
        , ("class", orNull Object members)
        ]
  where
    visibilities = keptArguments scope tycon (map (visibility . tyConBinderArgFlag) (tyConBinders tycon)) ++ beyond
    beyond = along (tyConResKind tycon)
    along kind = case expanded kind of
      ForAllTy (Bndr _ written) body -> visibility written : along body
      FunTy _ _ _ result -> 'r' : along result
      _ -> []
    hasValues = not (isClassTyCon tycon || isTypeData tycon)
    parent = msum
      [ tyConAssoc_maybe tycon
      , fst <$> tyConFamInst_maybe tycon
      , mfilter isTypeData (dataConTyCon <$> isPromotedDataCon_maybe tycon)
      ]
    constructorName constructor
      | isClassTyCon tycon = prefix namer (nameModule (tyConName tycon)) ++ ".C:" ++ getOccString tycon
      | otherwise = qualified (prefix namer) (getName constructor)

flavour :: TyCon -> String
flavour tycon
  | isClassTyCon tycon = "class"
  | isFamInstTyCon tycon = "data instance"
  | isNewTyCon tycon = "newtype"
  | isDataFamilyTyCon tycon = "data family"
  | isTypeFamilyTyCon tycon = "family"
  | isPromotedDataCon tycon = "promoted"
  | isAlgTyCon tycon || isBuiltInAs "Constraint" tycon = "data"
  | otherwise = "primitive"

visibility :: ArgFlag -> Char
visibility Required = 'r'
visibility Specified = 's'
visibility Inferred = 'i'

leadingVisibilities :: Type -> Json
leadingVisibilities whole = Text [visibility written | Bndr _ written <- fst (leadingBinders whole)]

classRecord :: Namer -> Scope -> Class -> IO Fields
classRecord namer outer cls = do
  (scope, params) <- bindAll outer variables
  superclasses <- mapM (predicate scope) (classSCTheta cls)
  methods <- forM (classOpItems cls) $ \(selector, fallback) -> do
    let (own, _, signature) = tcSplitMethodTy (idType selector)
    written <- typeOver scope params own signature
    generic <- mapM (typeOf scope) (listToMaybe [type' | Just (_, GenericDM type') <- [fallback]])
    let shown = leadingVisibilities signature
    pure (List [nameIn namer selector, int written, flag (isJust fallback), orNull int generic, shown])
  associated <- forM (classATItems cls) $ \(ATI family fallback) -> do
    let own = tyConTyVars family
    written <- mapM (equation scope own (mkTyConApp family (mkTyVarTys own)) . fst) fallback
    pure (List [tyConIn namer family, List (map (orNull int . position) own), fromMaybe Null written])
  pure
    [ ("superclasses", refs superclasses)
    , ("methods", List methods)
    , ("dependencies", List [List [positions from, positions to] | (from, to) <- snd (classTvsFds cls)])
    , ("associated", List associated)
    ]
  where
    variables = classTyVars cls
    position variable = elemIndex variable variables
    positions = refs . mapMaybe position

constructorRecord :: Namer -> DataCon -> Scope -> IO Fields
constructorRecord namer constructor scope = do
  worker <- typeOf scope (mkInfForAllTys (dataConUnivTyVars constructor) (workerType constructor))
  signature <- valueRecord (dataConNonlinearType constructor) scope
  fixity <- fixityOf namer (getName constructor)
  selectors <- mapM (distinct namer . flSelector) (dataConFieldLabels constructor)
  let fields = length (dataConOrigArgTys constructor)
  pure $ signature ++
    [ ("parent", tyConIn namer (dataConTyCon constructor))
    , ("worker", int worker)
    , ("strict", List (map flag (take fields (map isBanged (dataConImplBangs constructor) ++ repeat False))))
    , ("fields", List (map (nameIn namer) selectors))
    , ("fixity", fixity)
    , ("is_infix", flag (dataConIsInfix constructor))
    ]

valueRecord :: Type -> Scope -> IO Fields
valueRecord signature scope = do
  written <- typeOf scope signature
  pure [("type", int written), ("visibilities", leadingVisibilities signature)]

instanceRecord :: Namer -> ClsInst -> Scope -> IO Fields
instanceRecord namer instance' outer = do
  let (variables, context, cls, args) = tcSplitDFunTy (idType (is_dfun instance'))
  (scope, bound) <- bindAll outer variables
  needs <- mapM (predicate scope) context
  provides <- typeOf scope (mkTyConApp (classTyCon cls) args)
  pure
    [ ("name", nameIn namer (is_dfun instance'))
    , ("variables", refs bound)
    , ("context", refs needs)
    , ("head", int provides)
    , ("module", Text (prefix namer (nameModule (getName instance'))))
    , ("overlap", Text (overlap (overlapMode (is_flag instance'))))
    , ("is_orphan", flag (isOrphan (is_orphan instance')))
    ]
  where
    overlap (NoOverlap _) = "none"
    overlap (Overlappable _) = "overlappable"
    overlap (Overlapping _) = "overlapping"
    overlap (Overlaps _) = "overlaps"
    overlap _ = "incoherent"

familyRecord :: Namer -> FamInst -> Scope -> IO Fields
familyRecord namer instance' scope = do
  axiom <- familyInstance scope (toBranchedAxiom (fi_axiom instance'))
  pure
    [ ("axiom", Object axiom)
    , ("module", Text (prefix namer (nameModule (getName instance'))))
    , ("representation", orNull (tyConIn namer) (famInstRepTyCon_maybe instance'))
    ]

-- | The constant at the head of an instance's argument; empty if there is none.
roughHead :: Namer -> Type -> String
roughHead namer whole | Just next <- tcView whole = roughHead namer next
roughHead namer whole = case whole of
  FunTy {} | isVisibleArrow whole -> "->"
  TyConApp tycon args
    | Just parts <- arrowArguments manyDataConTy tycon args -> if length parts >= 3 then "->" else ""
    | Just encoding <- encoded Surface tycon args -> case encoding of {AsBuiltIn name _ -> name; _ -> ""}
    | not (isTypeFamilyTyCon tycon) -> tyConLabel (prefix namer) tycon
  CastTy inside _ -> roughHead namer inside
  _ -> ""
