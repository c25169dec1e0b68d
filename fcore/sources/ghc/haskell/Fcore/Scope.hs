-- | What a translation carries along: its table, its dialect, and the variables in scope.
module Fcore.Scope
  ( Dialect (..), Dependency (..), Scope (..), Untranslatable (..)
  , newScope, make, giveUp, orElse, attempt, define, qualified, tyConLabel, isKindOfNumbers, dependencyLabel
  ) where

import Control.Exception
import Fcore.Compat
import Fcore.Graph

data Dialect
  = -- | Constraint is a kind of its own, contexts take @=>@, and a class is a datatype.
    Surface
  | -- | Constraint is @*@, and @~#@ is a type like any other.
    Core
  deriving (Eq)

data Dependency = OnTyCon TyCon | OnAxiom (CoAxiom Branched)

data Scope = Scope
  { graph :: Graph
  , dialect :: Dialect
  , -- | The name in FC of what is about to be mentioned.
    mention :: Dependency -> IO FastString
  , -- | Takes a coercion that the FC for its parent leaves out, with the role that it must have.
    setAside :: Scope -> Role -> Coercion -> IO ()
  , -- | A type for each type variable, and a coercion for each coercion variable.
    values :: VarEnv Node
  , -- | Those variables, as their binders wrote them.
    binders :: VarSet
  , -- | Those of the nearest @forall@ whose arguments a term must write.
    required :: [Var]
  , -- | The number of binders passed, which keeps a variable apart from any that it shadows.
    depth :: Int
  , -- | The variables bound inside the coercion at hand, innermost first, each with its occurrence.
    inner :: [(Node, Node)]
  }

newScope :: Dialect -> (Dependency -> IO FastString) -> IO Scope
newScope chosen naming = do
  table <- newGraph
  pure (Scope table chosen naming (\_ _ _ -> pure ()) emptyVarEnv emptyVarSet [] 0 [])

make :: Scope -> Tag -> [Part] -> IO Node
make = node . graph

define :: Scope -> Var -> Node -> Scope
define scope variable value =
  scope {values = extendVarEnv (values scope) variable value, binders = extendVarSet (binders scope) variable}

newtype Untranslatable = Untranslatable String deriving (Show)

instance Exception Untranslatable

giveUp :: String -> IO a
giveUp = throwIO . Untranslatable

orElse :: IO a -> IO a -> IO a
orElse first second = first `catch` \(Untranslatable _) -> second

-- | GHC's own functions panic on some ill-formed coercions, which must not end the compilation.
attempt :: IO a -> IO (Either String a)
attempt action = (Right <$> action) `catch` \failure -> case (fromException failure, fromException failure) of
  (Just (Untranslatable reason), _) -> pure (Left reason)
  (_, Just (SomeAsyncException _)) -> throwIO failure
  _ -> pure (Left "GHC itself cannot say what it proves")

qualified :: (Module -> String) -> Name -> String
qualified prefix name = maybe "" (\home -> prefix home ++ ".") (nameModule_maybe name) ++ unspaced
  where
    written = getOccString name
    -- Later GHCs write a sum as @(# | #)@, but spaces part the names in an instance's key.
    unspaced = if '|' `elem` written then filter (/= ' ') written else written

-- | The kernel's own types go by its names.
tyConLabel :: (Module -> String) -> TyCon -> String
tyConLabel prefix tycon
  | tycon == intTyCon = "Int"
  | tycon == charTyCon = "Char"
  | isKindOfNumbers tycon = "GHC.Types.Nat"
  | otherwise = ['\'' | isTicked] ++ qualified prefix (tyConName tycon)
  where
    -- The constructors of a @type data@ are in the name space of types.
    isTicked = maybe False (not . isTypeData . dataConTyCon) (isPromotedDataCon_maybe tycon)

-- | From 9.2 this is @Natural@.
isKindOfNumbers :: TyCon -> Bool
isKindOfNumbers = (== tyConAppTyCon (typeKind (mkNumLitTy 0)))

dependencyLabel :: (Module -> String) -> Dependency -> String
dependencyLabel prefix (OnTyCon tycon) = tyConLabel prefix tycon
dependencyLabel prefix (OnAxiom axiom) = qualified prefix (coAxiomName axiom)
