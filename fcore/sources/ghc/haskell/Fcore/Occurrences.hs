-- | Finds every coercion in a module's Core: in terms, in their types, in rules and in unfoldings.
module Fcore.Occurrences (Use (..), Visitor (..), demand, visitModule) where

import Control.Monad
import Fcore.Compat
import Fcore.Scope
import Fcore.Translate

-- | Where a coercion stands.
data Use
  = CastOfTerm CoreExpr
  | CastOfType Type
  | -- | As the argument of this function.
    ArgumentOf CoreExpr
  | ValueOf Var
  | Elsewhere

-- | Core Lint's rule for the place, what it calls the coercion, and the equality that it needs.
demand :: Use -> Coercion -> (String, String, Role, Pair Type)
demand use proof = case use of
  CastOfTerm term -> ("Cast", "the cast of a term", Representational, Pair (exprType term) (coercionRKind proof))
  CastOfType subject -> ("CastTy", "the cast of a type", Nominal, Pair (typeKind subject) (coercionRKind proof))
  ArgumentOf function
    | Just (role, left, right) <- primitiveEquality =<< domain (exprType function) ->
        ("App", "a function's argument", role, Pair left right)
  ValueOf variable
    | Just (role, left, right) <- primitiveEquality (varType variable) ->
        ("Let", "the value of `" ++ getOccString variable ++ "`", role, Pair left right)
  _ -> ("Coercion", "the coercion", coercionRole proof, coercionKind proof)
  where
    domain function = case expanded function of
      FunTy _ _ arg _ -> Just arg
      ForAllTy binder' _ -> Just (binderType binder')
      _ -> Nothing

data Visitor = Visitor
  { -- | Takes the top-level binding, and a coercion in it with its scope, or why that scope has no FC.
    onCoercion :: Name -> Either String Scope -> Use -> Coercion -> IO ()
  , -- | Likewise, for a call that claims two types to have one representation.
    onUnsafeCall :: Name -> Either String Scope -> Type -> Type -> IO ()
  }

visitModule :: Visitor -> Scope -> ModGuts -> IO ()
visitModule visitor top guts = do
  forM_ (flattenBinds (mg_binds guts)) $ \pair -> binding (Here visitor (getName (fst pair)) (Right top)) pair
  forM_ (mg_rules guts) $ \each -> rewriteRule (Here visitor (ru_fn each) (Right top)) each

data Here = Here Visitor Name (Either String Scope)

widen :: (Scope -> IO Scope) -> Here -> IO Here
widen change (Here visitor owner scope) =
  Here visitor owner <$> either (pure . Left) (attempt . fmap settle . change) scope
  where
    settle wider = wider {inner = []}

binder :: Here -> Var -> IO Here
binder here variable = do
  inType here (varType variable)
  if isTyCoVar variable then widen (\scope -> fst <$> bind scope variable) here else pure here

-- | A type or a coercion that is given a name stands wherever the name does.
alias :: Here -> Var -> CoreExpr -> IO Here
alias here variable (Type value) = widen (\scope -> define scope variable <$> typeOf scope value) here
alias here variable (Coercion value) = widen (\scope -> define scope variable <$> coercion scope value) here
alias here variable _ = binder here variable

binding :: Here -> (Var, CoreExpr) -> IO ()
binding here (variable, value) = do
  operand here (ValueOf variable) value
  when (isId variable) $ do
    mapM_ (rewriteRule here) (idCoreRules variable)
    let unfolding = realIdUnfolding variable
    when (isStableUnfolding unfolding) (mapM_ (inTerm here) (maybeUnfoldingTemplate unfolding))

rewriteRule :: Here -> CoreRule -> IO ()
rewriteRule here Rule {ru_bndrs = variables, ru_args = args, ru_rhs = result} = do
  within <- foldM binder here variables
  mapM_ (inTerm within) (result : args)
rewriteRule _ BuiltinRule {} = pure ()

inTerm :: Here -> CoreExpr -> IO ()
inTerm here@(Here visitor owner scope) term = case term of
  Var _ -> call
  App _ _ -> call
  Lit _ -> pure ()
  Lam variable body -> binder here variable >>= (`inTerm` body)
  Let (NonRec variable value) body -> binding here (variable, value) >> alias here variable value >>= (`inTerm` body)
  Let (Rec pairs) body -> do
    within <- foldM binder here (map fst pairs)
    mapM_ (binding within) pairs
    inTerm within body
  Case scrutinee variable result branches -> do
    operand here (ValueOf variable) scrutinee
    inType here result
    within <- alias here variable scrutinee
    forM_ (map alternative branches) $ \(pattern', variables, body) ->
      foldM (field pattern') within variables >>= (`inTerm` body)
  Cast inside proof -> inTerm here inside >> onCoercion visitor owner scope (CastOfTerm inside) proof
  Tick _ inside -> inTerm here inside
  Type subject -> inType here subject
  Coercion proof -> onCoercion visitor owner scope Elsewhere proof
  where
    call = do
      let (function, args) = collectArgs term
      case function of
        Var called -> forM_ (unsafeConversion called args) (uncurry (onUnsafeCall visitor owner scope))
        _ -> inTerm here function
      zipWithM_ (operand here . ArgumentOf) (scanl App function args) args
    field (DataAlt constructor) within variable
      | constructor `hasKey` unsafeReflDataConKey && isCoVar variable =
          widen (\outer -> fst <$> bindTrusted "unsafeCoerce" outer variable) within
    field _ within variable = binder within variable

operand :: Here -> Use -> CoreExpr -> IO ()
operand (Here visitor owner scope) use (Coercion proof) = onCoercion visitor owner scope use proof
operand here _ term = inTerm here term

-- | Until it is inlined, @unsafeCoerce@ is a call with no coercion in it.
unsafeConversion :: Id -> [CoreExpr] -> Maybe (Type, Type)
unsafeConversion called args = do
  home <- moduleNameString . moduleName <$> nameModule_maybe (getName called)
  guard (home `elem` ["Unsafe.Coerce", "GHC.Internal.Unsafe.Coerce"])
  let types = [subject | Type subject <- takeWhile isTypeArg args]
  FunTy _ _ from to <- Just (expanded (piResultTys (idType called) types))
  pure (from, to)

inType :: Here -> Type -> IO ()
inType here@(Here visitor owner scope) whole = case whole of
  TyVarTy _ -> pure ()
  LitTy _ -> pure ()
  AppTy function arg -> mapM_ (inType here) [function, arg]
  TyConApp _ args -> mapM_ (inType here) args
  FunTy _ multiplicity arg result -> mapM_ (inType here) [multiplicity, arg, result]
  ForAllTy (Bndr variable _) body -> binder here variable >>= (`inType` body)
  CastTy inside proof -> inType here inside >> onCoercion visitor owner scope (CastOfType inside) proof
  CoercionTy proof -> onCoercion visitor owner scope Elsewhere proof
