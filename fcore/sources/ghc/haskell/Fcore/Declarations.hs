-- | GHC's type constructors and axioms as FC's declarations.
module Fcore.Declarations
  ( Fields, declaration, familyInstance, equation, workerType, functionType, bindParameters, typeOver, refs
  ) where

import Control.Monad
import Fcore.Compat
import Fcore.Encoding
import Fcore.Graph
import Fcore.Json
import Fcore.Scope
import Fcore.Translate
import GHC.Core.Class

type Fields = [(String, Json)]

refs :: [Node] -> Json
refs = List . map int

bindParameters :: Scope -> TyCon -> IO (Scope, [Node])
bindParameters scope tycon = bindAll scope (keptArguments scope tycon (binderVars (tyConBinders tycon)))

-- | A type over other variables than the type constructor's own, which these parameters replace.
typeOver :: Scope -> [Node] -> [TyVar] -> Type -> IO Node
typeOver scope params variables = typeOf (foldl (uncurry . define) scope (zip variables params))

-- | A datatype is abstract unless there is a way to name its constructors.
declaration :: Scope -> Maybe (DataCon -> String) -> TyCon -> IO Fields
declaration outer nameOf tycon = do
  unless (all isKind (tyConResKind tycon : map binderType (tyConBinders tycon))) $
    giveUp "a promoted constructor with an unlifted kind"
  name <- mention outer (OnTyCon tycon)
  -- BoxedRep takes a true levity, which no variable is, so its kind says what it takes.
  (scope, params) <- if isBoxedRep tycon then pure (outer, []) else bindParameters outer tycon
  result <- typeOf scope (if isBoxedRep tycon then tyConKind tycon else tyConResKind tycon)
  rest <- form scope params
  let roles = map letter (take (length params) (keptArguments scope tycon (parameterRoles tycon)))
  pure ([("name", label name), ("params", refs params), ("result", int result), ("roles", Text roles)] ++ rest)
  where
    isKind kind = isCoVarType kind || isLiftedTypeKind (typeKind kind)
    form scope params
      | Just flavour <- famTyConFlav_maybe tycon = family outer tycon flavour
      | isNewTyCon tycon && (dialect scope == Core || not (isClassTyCon tycon)) = do
          body <- uncurry (typeOver scope params) (newTyConRhs tycon)
          axiom <- mention scope (OnAxiom (toBranchedAxiom (newTyConCo tycon)))
          pure [("form", Text "newtype"), ("body", int body), ("axiom", label axiom)]
      | isTypeData tycon = pure [("form", Text "data"), ("constructors", List [])]
      | Just name <- nameOf, Just constructors <- tyConDataCons_maybe tycon = do
          types <- forM constructors $ \each -> typeOver scope params (dataConUnivTyVars each) (workerType each)
          let written = [List [Text (name each), int type'] | (each, type') <- zip constructors types]
          pure [("form", Text "data"), ("constructors", List written)]
      | otherwise = pure [("form", Text "data")]

-- | GHC calls the levities of an unboxed tuple representational, but whatever a kind mentions is nominal.
parameterRoles :: TyCon -> [Role]
parameterRoles tycon =
  [if variable `elemVarSet` inKinds then Nominal else role | (variable, role) <- zip variables (tyConRoles tycon)]
  where
    variables = binderVars (tyConBinders tycon)
    inKinds = tyCoVarsOfTypes (tyConResKind tycon : map varType variables)

label :: FastString -> Json
label = Text . unpackFS

letter :: Role -> Char
letter Nominal = 'N'
letter Representational = 'R'
letter Phantom = 'P'

-- | Over the constructor's universal variables, with its indices as equalities and no field unpacked.
workerType :: DataCon -> Type
workerType constructor =
  mkTyCoInvForAllTys existentials (functionType context arguments result)
  where
    (universals, existentials, indices, written, fields, _) = dataConFullSig constructor
    result = mkTyConApp (dataConTyCon constructor) (mkTyVarTys universals)
    superclasses = maybe 0 (length . classSCTheta) (tyConClass_maybe (dataConTyCon constructor))
    -- A class with one member is a newtype, whose one field may be a superclass.
    (inherited, arguments) = splitAt (superclasses - length written) (map scaledThing fields)
    context = eqSpecPreds indices ++ written ++ inherited

functionType :: [Type] -> [Type] -> Type -> Type
functionType context args result = foldr contextArrow (foldr visibleArrow result args) context

family :: Scope -> TyCon -> FamTyConFlav -> IO Fields
family scope tycon flavour = (common ++) <$> case flavour of
  DataFamilyTyCon _ -> pure [("is_data", flag True)]
  OpenSynFamilyTyCon -> pure []
  ClosedSynFamilyTyCon (Just axiom) -> do
    name <- mention scope (OnAxiom axiom)
    equations <- mapM (branch scope tycon) (fromBranches (coAxiomBranches axiom))
    pure [("axiom", label name), ("equations", List equations)]
  _ -> do
    name <- mention scope (OnTyCon tycon)
    pure [("axiom", Text (unpackFS name ++ ":equations"))]
  where
    common = [("form", Text "family"), ("injective", refs injective)]
    injective = case tyConInjectivityInfo tycon of
      Injective flags | isTypeFamilyTyCon tycon -> [position | (position, True) <- zip [0 ..] flags]
      _ -> []

-- | The instance of an open type family or of a data family.
familyInstance :: Scope -> CoAxiom Branched -> IO Fields
familyInstance scope axiom = do
  name <- mention scope (OnAxiom axiom)
  written <- branch scope (coAxiomTyCon axiom) (coAxiomNthBranch axiom 0)
  let role = Text [letter (coAxiomRole axiom)]
  pure [("form", Text "axiom"), ("name", label name), ("role", role), ("equation", written)]

branch :: Scope -> TyCon -> CoAxBranch -> IO Json
branch scope tycon CoAxBranch {cab_tvs = variables, cab_eta_tvs = reduced, cab_lhs = patterns, cab_rhs = right}
  | dialect scope == Surface = expanded
  | any blursApartness patterns = giveUp "a family whose patterns tell multiplicities or levities apart"
  | otherwise = equation scope variables (mkTyConApp tycon patterns) right
  where
    extra = mkTyVarTys reduced
    expanded = equation scope (variables ++ reduced) (mkTyConApp tycon (patterns ++ extra)) (mkAppTys right extra)

equation :: Scope -> [TyVar] -> Type -> Type -> IO Json
equation outer variables left right = do
  (scope, bound) <- bindAll outer variables
  sides <- mapM (typeOf scope) [left, right]
  pure (List (refs bound : map int sides))
