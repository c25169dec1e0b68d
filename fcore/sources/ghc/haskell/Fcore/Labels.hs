-- | Checks the roles that are written in GHC's coercions, by Core Lint's rules.
--
-- FC has no such labels: the kernel computes the least role of each step, and lets a finer one serve for a coarser.
-- GHC's passes believe the labels, so each must be exact, and a nominal step needs a @sub@ to serve as representational.
module Fcore.Labels (Fault (..), expect) where

import Control.Monad
import Data.Maybe (fromMaybe)
import GHC.Core.Coercion.Axiom
import GHC.Core.TyCo.Rep
import GHC.Plugins

data Fault = Fault {faultCode :: String, faultRule :: String, faultMessage :: String}

-- | Takes the variables in scope, a rule, and what it calls the coercion that must have this role.
expect :: VarSet -> String -> String -> Role -> Coercion -> Either Fault ()
expect bound rule what needed part = roleOf bound part >>= \found -> agree rule (subject found) part needed found
  where
    subject found = what ++ if (needed, found) == (Representational, Nominal) then " lacks a `Sub`: it" else ""

agree :: String -> String -> Coercion -> Role -> Role -> Either Fault ()
agree rule what part needed found = unless (found == needed) . Left . Fault "coercion.role" rule $
  what ++ " must be " ++ roleName needed ++ ", but is " ++ roleName found ++ ": `" ++ shown part ++ "`"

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
    roleOf (extendVarSet bound variable) body
  FunCo role multiplicity arg result -> do
    needs "FunCo" "the multiplicity" (if role == Phantom then Phantom else Nominal) multiplicity
    needs "FunCo" "the argument" role arg
    role <$ needs "FunCo" "the result" role result
  CoVarCo variable -> pure (coVarRole (fromMaybe variable (lookupVarSet bound variable)))
  AxiomInstCo axiom index args -> do
    let roles = coAxBranchRoles (coAxiomNthBranch axiom index)
    coAxiomRole axiom <$ arguments "AxiomInstCo" ("`" ++ getOccString axiom ++ "`") roles args
  AxiomRuleCo rule args -> coaxrRole rule <$ arguments "AxiomRuleCo" "the rule" (coaxrAsmpRoles rule) args
  UnivCo provenance role left right -> do
    mapM_ (inType bound) [left, right]
    role <$ case provenance of
      PhantomProv change -> do
        agree "UnivCo" "a step between any two types" whole Phantom role
        needs "UnivCo" "the kind coercion" Nominal change
      ProofIrrelProv change -> needs "UnivCo" "the kind coercion" Nominal change
      _ -> pure ()
  SymCo proof -> go proof
  TransCo one two -> go one >>= \role -> role <$ needs "TransCo" "the second step" role two
  NthCo label index proof -> do
    role <- go proof
    let roles = maybe (repeat Nominal) (argumentRoles role) (tyConAppTyCon_maybe (coercionLKind proof))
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
