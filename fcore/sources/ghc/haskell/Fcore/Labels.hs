-- | Checks the roles, flags and visibilities that are written in GHC's coercions, by Core Lint's rules.
--
-- FC has no such labels: the kernel computes the least role of each step, and lets a finer one serve for a coarser.
-- GHC's passes believe the labels, so each must be exact: a nominal step needs a @sub@ to be representational.
module Fcore.Labels (Fault (..), expect) where

import Control.Monad
import Data.Maybe (fromMaybe)
import Fcore.Compat

-- | The finding's code, the rule, and the message.
data Fault = Fault String String String

-- | Takes the variables in scope, a rule, and what it calls the coercion that must have this role.
expect :: VarSet -> String -> String -> Role -> Coercion -> Either Fault ()
expect bound rule what needed part = roleOf bound part >>= \found -> agree rule (subject found) part needed found
  where
    subject found = what ++ if (needed, found) == (Representational, Nominal) then " lacks a `Sub`: it" else ""

agree :: String -> String -> Coercion -> Role -> Role -> Either Fault ()
agree rule what part needed found = require (found == needed) "coercion.role" rule part $
  what ++ " must be " ++ roleName needed ++ ", but is " ++ roleName found

require :: Bool -> String -> String -> Coercion -> String -> Either Fault ()
require holds code rule part problem = unless holds (Left (Fault code rule (problem ++ ": `" ++ shown part ++ "`")))

roleName :: Role -> String
roleName Nominal = "nominal"
roleName Representational = "representational"
roleName Phantom = "phantom"

shown :: Coercion -> String
shown part = case splitAt 200 (unwords (words (showSDocUnsafe (ppr part)))) of
  (start, []) -> start
  (start, _) -> start ++ "..."

roleOf :: VarSet -> Coercion -> Either Fault Role
roleOf bound whole = case whole of
  Refl subject -> Nominal <$ inType bound subject
  GRefl role subject MRefl -> role <$ inType bound subject
  GRefl role subject (MCo change) -> role <$ inType bound (CastTy subject change)
  TyConAppCo role tycon args -> do
    let owner = "a " ++ roleName role ++ " congruence on `" ++ getOccString tycon ++ "`"
    role <$ arguments "TyConAppCo" owner (argumentRoles role tycon) args
  AppCo function arg -> do
    role <- go function
    found <- go arg
    role <$ unless (role == Phantom && found == Phantom) (agree "AppCo" "the argument" arg Nominal found)
  ForAllCo variable change body -> do
    inType bound (varType variable)
    needs "ForAllCo" "the kind coercion" Nominal change
    role <- roleOf (extendVarSet bound variable) body
    forM_ (binderVisibilities whole) $ \(Pair left right) ->
      require (role /= Nominal || (left == Required) == (right == Required)) "coercion.role" "ForAllCo" whole
        "`forall a.` and `forall a ->` are not nominally equal"
    pure role
  FunCo role multiplicity arg result -> do
    needs "FunCo" "the multiplicity" (if role == Phantom then Phantom else Nominal) multiplicity
    needs "FunCo" "the argument" role arg
    needs "FunCo" "the result" role result
    role <$ require (hasRightArrows whole) "coercion.mismatch" "FunCo" whole "a flag names the wrong kind of arrow"
  CoVarCo variable -> pure (coVarRole (fromMaybe variable (lookupVarSet bound variable)))
  AxiomInstCo axiom index args -> do
    let branch = coAxiomNthBranch axiom index
    arguments "AxiomInstCo" ("`" ++ getOccString axiom ++ "`") (coAxBranchRoles branch) args
    require (isApart branch args) "coercion.apartness" "AxiomInstCo" whole "an earlier equation may apply"
    pure (coAxiomRole axiom)
  AxiomRuleCo name roles args -> coercionRole whole <$ arguments "AxiomRuleCo" name roles args
  UnivCo provenance role left right -> do
    mapM_ (inType bound) [left, right]
    role <$ case provenance of
      AnyTypes change -> do
        agree "UnivCo" "a step between any two types" whole Phantom role
        needs "UnivCo" "the kind coercion" Nominal change
      AnyProofs change -> needs "UnivCo" "the kind coercion" Nominal change
      VouchedBy _ premises -> mapM_ go premises
  SymCo proof -> go proof
  TransCo one two -> go one >>= \role -> role <$ needs "TransCo" "the second step" role two
  NthCo label index proof -> do
    role <- go proof
    let left = coercionLKind proof
        head' = if isFunTy left then Just funTyCon else tyConAppTyCon_maybe left
        roles = maybe (repeat Nominal) (argumentRoles role) head'
    label <$ agree "NthCo" "the label" whole (roles !! index) label
  LRCo _ proof -> Nominal <$ needs "LRCo" "what is split" Nominal proof
  InstCo proof arg -> needs "InstCo" "the argument" Nominal arg >> go proof
  KindCo proof -> Nominal <$ go proof
  SubCo proof -> Representational <$ needs "SubCo" "the argument" Nominal proof
  HoleCo hole -> pure (coVarRole (coHoleCoVar hole))
  where
    go = roleOf bound
    needs = expect bound
    arguments rule owner roles args = forM_ (zip3 [0 :: Int ..] roles args) $ \(position, role, arg) ->
      needs rule ("argument " ++ show position ++ " of " ++ owner) role arg

-- | The kernel checks this too, but in FC the pattern @f a@ cannot meet @'BoxedRep l@.
isApart :: CoAxBranch -> [Coercion] -> Bool
isApart branch args = apartnessCheck (flattenTys (mkInScopeSet (tyCoVarsOfTypes (target ++ earlier))) target) branch
  where
    target = substTysWith (coAxBranchTyVars branch) (map coercionLKind args) (coAxBranchLHS branch)
    earlier = concatMap coAxBranchLHS (coAxBranchIncomps branch)

argumentRoles :: Role -> TyCon -> [Role]
argumentRoles Representational tycon = tyConRoles tycon ++ repeat Nominal
argumentRoles role _ = repeat role

inType :: VarSet -> Type -> Either Fault ()
inType bound whole = case whole of
  TyVarTy _ -> pure ()
  LitTy _ -> pure ()
  AppTy function arg -> mapM_ (inType bound) [function, arg]
  TyConApp _ args -> mapM_ (inType bound) args
  FunTy _ multiplicity arg result -> mapM_ (inType bound) [multiplicity, arg, result]
  ForAllTy (Bndr variable _) body -> inType bound (varType variable) >> inType (extendVarSet bound variable) body
  CastTy inside change -> inType bound inside >> expect bound "CastTy" "the cast of a type" Nominal change
  CoercionTy proof -> void (roleOf bound proof)
