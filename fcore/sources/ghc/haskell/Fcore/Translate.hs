-- | GHC's types and coercions as FC's.
--
-- Nothing here is trusted to prove anything: the kernel checks the result against GHC's statement.
module Fcore.Translate
  ( typeOf, predicate, equality, coercion, bind, bindAll, bindTrusted
  , expanded, leadingBinders, primitiveEquality, keptArguments
  ) where

import Control.Monad
import Data.Char (ord)
import Data.List (tails)
import Data.Maybe (isJust)
import Fcore.Compat
import Fcore.Encoding
import Fcore.Graph
import Fcore.Scope
import GHC.Tc.Utils.TcType (exactTyCoVarsOfType)

-- Types

typeOf :: Scope -> Type -> IO Node
typeOf scope whole | Just next <- view scope whole = typeOf scope next
typeOf scope whole = case whole of
  TyVarTy variable
    | dialect scope == Surface && isLevity (varType variable) -> giveUp "a levity variable outside a representation"
    | otherwise -> valueOf scope variable
  AppTy function arg -> typeOf scope function >>= \head' -> applyTo scope head' [arg]
  TyConApp tycon args
    | Just parts <- arrowArguments manyDataConTy tycon args -> partialArrow scope parts
    | Just encoding <- encoded (dialect scope) tycon args -> case encoding of
        AsBuiltIn name rest -> builtIn scope name rest
        AsVariable variable -> valueOf scope variable
        AsType other -> typeOf scope other
    | isTypeSynonymTyCon tycon -> giveUp "a type synonym without all its arguments"
    | dialect scope == Core && awaitsUnusedBinder tycon args ->
        giveUp "a partly applied type whose kind has a forall that binds nothing"
    | otherwise -> do
        head' <- tyConstant scope tycon
        applyTo scope head' (keptArguments scope tycon (boxLevities tycon args))
  FunTy _ _ arg result
    | dialect scope == Surface && isUnliftedConstraint result -> giveUp "a function to an unlifted constraint"
    | dialect scope == Core || isVisibleArrow whole -> builtIn scope "->" [arg, result]
    | Just _ <- primitiveEquality arg -> do
        domain <- predicate scope arg
        proof <- make scope Variable [Label (fsLit "c"), Ref domain, Identity (depth scope)]
        quantify scope [proof] =<< typeOf scope {depth = depth scope + 1} result
    | otherwise -> builtIn scope "=>" [arg, result]
  ForAllTy {} -> do
    let (written, body) = leadingBinders whole
        marked = [variable | hasRequiredTypeArguments, Bndr variable Required <- written]
    (within, bound) <- bindAll scope {required = marked} (binderVars written)
    quantify scope bound =<< typeOf within body
  LitTy literal | Just char <- characterOf literal -> make scope Character [Index (ord char)]
  LitTy (NumTyLit number) -> make scope Natural [Label (fsLit (show number))]
  LitTy (StrTyLit text) -> make scope Symbol [Label text]
  CastTy inside change -> do
    parts <- sequence [typeOf scope inside, kindChange scope inside change]
    make scope Casted (map Ref parts)
  -- All proofs of one equality are one constant, so proof irrelevance is a congruence.
  CoercionTy proof -> do
    setAside scope scope (coercionRole proof) proof
    builtIn scope "Evidence#" [coercionType proof]

-- | With no synonym at its head.
expanded :: Type -> Type
expanded whole = maybe whole expanded (coreView whole)

leadingBinders :: Type -> ([VarBndr Var ArgFlag], Type)
leadingBinders whole = case expanded whole of
  ForAllTy binder body -> let (rest, end) = leadingBinders body in (binder : rest, end)
  _ -> ([], whole)

view :: Scope -> Type -> Maybe Type
view scope = if dialect scope == Core then coreView else tcView

tyConstant :: Scope -> TyCon -> IO Node
tyConstant scope tycon = constant (graph scope) =<< mention scope (OnTyCon tycon)

applyTo :: Scope -> Node -> [Type] -> IO Node
applyTo scope function args = applied (graph scope) function =<< mapM (typeOf scope) args

builtIn :: Scope -> String -> [Type] -> IO Node
builtIn scope name args = builtInConstant scope name >>= \head' -> applyTo scope head' args

builtInConstant :: Scope -> String -> IO Node
builtInConstant scope name = constant (graph scope) (fsLit name)

-- | In source Haskell a promoted constructor takes no argument for its context.
keptArguments :: Scope -> TyCon -> [a] -> [a]
keptArguments scope tycon args
  | dialect scope == Surface && isPromotedDataCon tycon =
      [arg | (arg, True) <- zip args (map isKept (tyConBinders tycon) ++ repeat True)]
  | otherwise = args
  where
    isKept binder = isNamedTyConBinder binder || isVisibleTyConBinder binder

-- | The kernel gives @data T :: forall (b :: Bool) -> Type@ the kind @Bool -> *@.
awaitsUnusedBinder :: TyCon -> [Type] -> Bool
awaitsUnusedBinder tycon args = any isUnused (tails (drop (length args) (tyConBinders tycon)))
  where
    isUnused (binder : later) = isNamedTyConBinder binder && not (binderVar binder `elemVarSet` mentioned later)
    isUnused [] = False
    mentioned later = tyCoVarsOfTypes (tyConResKind tycon : map binderType later)

-- | FC's arrow has no multiplicity or levities, and it joins lifted types unless it is saturated.
partialArrow :: Scope -> [Type] -> IO Node
partialArrow scope args
  | isPlainArrow args = builtIn scope "->" (drop 3 args)
  | dialect scope == Surface = tyConstant scope funTyCon >>= \head' -> applyTo scope head' args
  | otherwise = unliftedArrow

isPlainArrow :: [Type] -> Bool
isPlainArrow (_ : from : to : rest) = length rest == 2 || all isLiftedRuntimeRep [from, to]
isPlainArrow _ = False

unliftedArrow :: IO a
unliftedArrow = giveUp "a partly applied arrow whose levities are not both lifted"

primitiveEquality :: Type -> Maybe (Role, Type, Type)
primitiveEquality whole = case splitTyConApp_maybe whole of
  Just (tycon, [_, _, left, right])
    | tycon `hasKey` eqPrimTyConKey -> Just (Nominal, left, right)
    | tycon `hasKey` eqReprPrimTyConKey -> Just (Representational, left, right)
  _ -> Nothing

-- | Like 'typeOf', but a primitive equality is FC's proposition.
predicate :: Scope -> Type -> IO Node
predicate scope whole = case primitiveEquality whole of
  Just (role, left, right) -> equality scope role (Pair left right)
  Nothing -> typeOf scope whole

equality :: Scope -> Role -> Pair Type -> IO Node
equality scope role (Pair left right) = do
  sides <- mapM (typeOf scope) [left, right]
  make scope Equality (Index (length (takeWhile (/= role) [Nominal, Representational])) : map Ref sides)

quantify :: Scope -> [Node] -> Node -> IO Node
quantify _ [] body = pure body
quantify scope variables body = make scope Forall (map Ref (body : variables))

-- Variables

valueOf :: Scope -> Var -> IO Node
valueOf scope variable = case lookupVarEnv (values scope) variable of
  Just value -> pure value
  Nothing -> snd <$> declare Unbound (occNameFS (getOccName variable)) scope variable

-- | The variable, and what its occurrences stand for.
declare :: Tag -> FastString -> Scope -> Var -> IO (Node, Node)
declare tag label scope variable = do
  domain <- classifier
  new <- make scope tag ([Label label, Ref domain, Identity (depth scope)] ++ map (Label . fsLit) marks)
  (,) new <$> if isCoVar variable then make scope Hypothesis [Ref new] else pure new
  where
    kind = varType variable
    marks
      | dialect scope == Surface = ["levity" | isLevity kind] ++ ["required" | variable `elem` required scope]
      | otherwise = []
    classifier
      | isCoVar variable = predicate scope kind
      | isCoVarType kind = builtIn scope "Holds#" [kind]
      | isLevity kind = typeOf scope runtimeRepTy
      | otherwise = typeOf scope kind

bindAs :: Tag -> FastString -> Scope -> Var -> IO (Scope, Node)
bindAs tag label scope variable = do
  (new, value) <- declare tag label scope variable
  pure ((define scope variable value) {depth = depth scope + 1, inner = (new, value) : inner scope}, new)

bind :: Scope -> Var -> IO (Scope, Node)
bind scope variable = bindAs Variable (occNameFS (getOccName variable)) scope variable

-- | Binds a coercion variable that nothing proves, for this reason.
bindTrusted :: String -> Scope -> Var -> IO (Scope, Node)
bindTrusted = bindAs Trusted . fsLit

bindAll :: Scope -> [Var] -> IO (Scope, [Node])
bindAll scope [] = pure (scope, [])
bindAll scope (variable : rest) = do
  (within, new) <- bind scope variable
  fmap (new :) <$> bindAll within rest

-- Coercions

coercion :: Scope -> Coercion -> IO Node
coercion scope whole = case whole of
  Refl subject -> reflexivity scope =<< typeOf scope subject
  GRefl _ subject MRefl -> coercion scope (Refl subject)
  GRefl _ subject (MCo change) -> rule Coherence [go (Refl subject), kindChange scope subject change]
  TyConAppCo role tycon args
    | Just parts <- arrowArguments (Refl manyDataConTy) tycon args -> do
        mapM_ (typeOf scope) (coercionKind whole)
        mapM_ (aside Nominal) (take 3 parts)
        builtInCongruence scope "->" (drop 3 parts)
    | isTypeSynonymTyCon tycon, length args >= tyConArity tycon -> go (mkTyConAppCo role tycon args)
    | null args -> go (Refl (TyConApp tycon []))
    | dialect scope == Core && isBoxedRep tycon, [levity] <- args -> go levity
    | dialect scope == Core && isBuiltInAs "CONSTRAINT" tycon -> builtInCongruence scope "GHC.Prim.TYPE" args
    | otherwise -> tyConstant scope tycon >>= \head' -> congruence scope head' (keptArguments scope tycon args)
  AppCo function arg -> rule Congruence [go function, go arg] `orElse` saturated scope function [arg]
  ForAllCo variable change body
    | isCoVar variable -> giveUp "congruence under a coercion binder that a type mentions"
    | otherwise -> do
        (within, new) <- bind scope variable
        rule Under ([pure new, coercion within body] ++ kindOfBinder variable change)
  FunCo _ multiplicity arg result -> aside Nominal multiplicity >> builtInCongruence scope "->" [arg, result]
  CoVarCo variable -> valueOf scope variable
  AxiomInstCo axiom index args -> axiomInstance scope axiom index (coAxiomNthBranch axiom index) args
  AxiomRuleCo name roles args -> zipWithM_ aside roles args >> trust scope ("the built-in rule " ++ name) whole
  UnivCo (AnyTypes change) Phantom left right
    | isReflCo change -> rule Irrelevant [typeOf scope left, typeOf scope right]
    | otherwise -> do
        let moved = rule Irrelevant [typeOf scope left, typeOf scope (CastTy right (SymCo change))]
        rule Coherence [moved, kindChange scope right change]
  UnivCo (AnyTypes _) _ left right -> rule Irrelevant [typeOf scope left, typeOf scope right]
  UnivCo (AnyProofs change) _ _ _ -> builtInCongruence scope "Evidence#" [change]
  UnivCo (VouchedBy reason premises) _ _ _ -> do
    forM_ premises $ \premise -> aside (coercionRole premise) premise
    trust scope reason whole
  SymCo proof -> rule Sym [go proof]
  TransCo one two -> rule Trans [go one, go two]
  NthCo _ index proof -> nth scope index proof
  LRCo side proof -> do
    -- A part that FC lacks, of an arrow or of a BoxedRep, must not reach the kernel as a false step.
    forM_ (coercionKind proof) $ \end -> when (isArrow end) (mapM_ (typeOf scope . fst) (splitAppTy_maybe end))
    when (any isBoxedRepType (coercionKind proof)) (giveUp "BoxedRep without its argument")
    rule (pickLR side (Function, Argument)) [go proof]
  InstCo proof arg
    | isCoercionTy (coercionLKind arg) -> giveUp "instantiation of a coercion binder that a type mentions"
    | otherwise -> rule Inst [go proof, go arg]
  KindCo proof
    | isCoercionTy (coercionLKind proof) -> part scope 0 =<< rule Kind [go proof]
    | otherwise -> rule Kind [go proof]
  SubCo proof -> rule Sub [go proof]
  HoleCo _ -> giveUp "a hole that the type checker left"
  where
    go = coercion scope
    rule = conclude scope
    aside = setAside scope scope
    kindOfBinder variable change = case isReflCo_maybe change of
      Just (kind, Nominal) | kind `eqType` varType variable -> []
      _ -> [go change]

-- | All of @FUN@'s arguments that it has, if it is an arrow.
arrowParts :: Type -> Maybe [Type]
arrowParts whole = uncurry (arrowArguments manyDataConTy) =<< splitTyConApp_maybe whole

isArrow, isBoxedRepType :: Type -> Bool
isArrow = isJust . arrowParts
isBoxedRepType = maybe False isBoxedRep . tyConAppTyCon_maybe

reflexivity :: Scope -> Node -> IO Node
reflexivity scope subject = make scope Reflexivity [Ref subject]

part :: Scope -> Int -> Node -> IO Node
part scope index proof = make scope Nth [Index index, Ref proof]

congruence :: Scope -> Node -> [Coercion] -> IO Node
congruence scope function args = do
  start <- reflexivity scope function
  if null args then pure start else make scope Congruence . map Ref . (start :) =<< mapM (coercion scope) args

builtInCongruence :: Scope -> String -> [Coercion] -> IO Node
builtInCongruence scope name args = builtInConstant scope name >>= \head' -> congruence scope head' args

-- | The coercion that casts this type. As a type, a proof of @p@ has the kind @Holds# p@.
kindChange :: Scope -> Type -> Coercion -> IO Node
kindChange scope subject change
  | isCoercionTy subject = builtInCongruence scope "Holds#" [change]
  | otherwise = coercion scope change

-- | GHC's arrow has five arguments: a multiplicity, the levities of its sides, and its sides.
nth :: Scope -> Int -> Coercion -> IO Node
nth scope index proof
  | isForAllTy_co (coercionLKind proof) = giveUp "decomposition of a coercion binder that a type mentions"
  | index == 0 && all isBoxedRepType (coercionKind proof) = coercion scope proof
  | not (isArrow (coercionLKind proof)) = part scope index =<< coercion scope proof
  | index >= 3 = part scope (index - 3) =<< coercion scope proof
  | index > 0 && isFunTy (coercionLKind proof) = do
      side <- part scope (index - 1) =<< coercion scope proof
      part scope 0 =<< make scope Kind [Ref side]
  | Pair (Just left) (Just right) <- fmap (!! index) . arrowParts <$> coercionKind proof, left `eqType` right = do
      setAside scope scope (coercionRole proof) proof
      coercion scope (Refl left)
  | otherwise = giveUp "an equality between the multiplicities of two arrows"

-- | FC's axioms take types, so @ax c@ is @ax \@(left of c)@ followed by the right side lifted over @c@.
axiomInstance :: Scope -> CoAxiom Branched -> Int -> CoAxBranch -> [Coercion] -> IO Node
axiomInstance scope axiom index branch args = do
  unless (all isPlainArrow (arrowParts (coAxBranchRHS branch))) unliftedArrow
  when (not (null (coAxBranchIncomps branch)) && any (blursApartness . coercionLKind) args) $
    giveUp "a closed family's equation, at types that differ in multiplicities or levities"
  unless (null (coAxBranchCoVars branch)) (giveUp "an axiom that binds a coercion")
  name <- mention scope (OnAxiom axiom)
  lefts <- mapM (typeOf scope . coercionLKind) args
  step <- make scope Axiom (Label name : Index index : map Ref lefts)
  sequence_ [setAside scope scope role arg | (variable, role, arg) <- given, isLeftOut variable role arg]
  if all isReflCo args || not wellFormed then pure step else do
    (within, standIns) <- foldM standIn (scope, []) (reverse args)
    lifted <- coercion within (liftCoSubstWith (coAxiomRole axiom) variables standIns (coAxBranchRHS branch))
    make scope Trans [Ref step, Ref lifted]
  where
    variables = coAxBranchTyVars branch
    given = zip3 variables (coAxBranchRoles branch) args
    fits role arg = coercionRole arg == role || coercionRole arg `ltRole` role
    wellFormed = length args == length variables && and [fits role arg | (_, role, arg) <- given]
    used = exactTyCoVarsOfType (coAxBranchRHS branch)
    isLeftOut variable role arg = role == Phantom || not (variable `elemVarSet` used && fits role arg)

-- | The coercion applied to these, with the application pushed inward to the axioms.
--
-- GHC η-reduces the axiom of @newtype P a = P (Int# -> a)@, and FC has only the whole one.
saturated :: Scope -> Coercion -> [Coercion] -> IO Node
saturated scope function args = case function of
  AppCo further arg -> saturated scope further (arg : args)
  SubCo proof -> rule Sub [saturated scope proof args]
  SymCo proof -> rule Sym [saturated scope proof (map mkSymCo args)]
  TransCo one two -> rule Trans [saturated scope one args, saturated scope two (map (Refl . coercionRKind) args)]
  AxiomInstCo axiom 0 given
    | tycon <- coAxiomTyCon axiom, isNewTyCon tycon, length (given ++ args) == tyConArity tycon -> do
        let (variables, body) = newTyConRhs tycon
            whole = (coAxiomNthBranch axiom 0) {cab_tvs = variables, cab_roles = tyConRoles tycon, cab_rhs = body}
            extra = zipWith (`downgradeRole` Nominal) (drop (length given) (tyConRoles tycon)) args
        axiomInstance scope axiom 0 whole (given ++ extra)
  _ -> case mkAppCos function args of
    AppCo _ _ -> rule Congruence (map (coercion scope) (function : args))
    merged -> coercion scope merged
  where
    rule = conclude scope

conclude :: Scope -> Tag -> [IO Node] -> IO Node
conclude scope tag premises = make scope tag . map Ref =<< sequence premises

-- | A variable for the coercion, so that it is translated once however often lifting repeats it.
standIn :: (Scope, [Coercion]) -> Coercion -> IO (Scope, [Coercion])
standIn (scope, later) arg
  | isReflCo arg || coercionRole arg == Phantom = pure (scope, arg : later)
  | otherwise = do
      unique <- uniqFromSupply <$> mkSplitUniqSupply 'f'
      let variable = mkCoVar (mkSystemVarName unique (fsLit "argument")) (coercionType arg)
      value <- coercion scope arg
      pure (define scope variable value, CoVarCo variable : later)

-- | A step with no proof is one more binder of the whole proof, closed over the variables bound inside it.
trust :: Scope -> String -> Coercion -> IO Node
trust scope reason step = do
  let (bound, occurrences) = unzip (reverse (inner scope))
  scheme <- quantify scope bound =<< equality scope (coercionRole step) (coercionKind step)
  assumption <- make scope Trusted [Label (fsLit reason), Ref scheme]
  make scope Hypothesis (map Ref (assumption : occurrences))
