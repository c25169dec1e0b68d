-- | A Core plugin that writes each module's coercions in FC, with the declarations that they depend on.
--
-- Its options are a folder, then the stages to write: @desugared@, @optimised@. It also writes the Core that
-- each pass of another plugin leaves, since the simplifier may rebuild or drop a bad coercion. It changes nothing.
module Fcore.Plugin (plugin) where

import Control.Exception (evaluate)
import Control.Monad
import Data.ByteString.Builder (hPutBuilder)
import Data.IORef
import Data.List (mapAccumL)
import qualified Data.Set as Set
import Fcore.Compat
import Fcore.Declarations
import Fcore.Graph
import Fcore.Json
import Fcore.Labels
import Fcore.Occurrences
import Fcore.Scope
import Fcore.Translate
import System.IO

plugin :: Plugin
plugin = installedLast "Fcore.Plugin" defaultPlugin {installCoreToDos = install}

install :: [CommandLineOption] -> [CoreToDo] -> CoreM [CoreToDo]
install [] passes = pure passes
install (folder : stages) passes = pure (passAt "desugared" ++ watched ++ passAt "optimised")
  where
    passAt stage = [pass stage ("the " ++ stage ++ " Core") | stage `elem` stages]
    -- The optimised stage follows the last pass already.
    (earlier, final) = splitAt (length passes - length (passAt "optimised")) passes
    watched = snd (mapAccumL watch (1 :: Int) earlier) ++ final
    watch count other@(CoreDoPluginPass name _) =
      (count + 1, CoreDoPasses [other, pass ("pass" ++ show count) ("the Core that the pass `" ++ name ++ "` leaves")])
    watch count (CoreDoPasses nested) = CoreDoPasses <$> mapAccumL watch count nested
    watch count other = (count, other)
    pass stage title = CoreDoPluginPass "fcore" $ \guts ->
      getHscEnv >>= \session -> guts <$ liftIO (write session folder stage title guts)

write :: HscEnv -> FilePath -> String -> String -> ModGuts -> IO ()
write session folder stage title guts = do
  pending <- newIORef []
  naming <- newNaming (\dependency -> modifyIORef' pending (dependency :))
  scope <- newScope Core naming
  found <- newIORef []
  let note owner fields = modifyIORef' found (Object (("binding", Text (getOccString owner)) : placed owner fields) :)
  visitModule
    Visitor
      { onCoercion = \owner within use proof -> do
          faults <- labelFault (either (const emptyVarSet) binders within) use proof
          note owner . (faults ++) =<< translated within (occurrence use proof)
      , onUnsafeCall = \owner within from to -> note owner =<< translated within (unsafeCall from to)
      }
    scope guts
  mapM_ (naming . OnTyCon) (filter (not . isTypeSynonymTyCon) (mg_tcs guts))
  mapM_ (naming . OnAxiom . toBranchedAxiom . famInstAxiom) (mg_fam_insts guts)
  declarations <- drain pending (declare session guts scope)
  coercions <- reverse <$> readIORef found
  table <- entries (graph scope)
  let name = moduleNameString (moduleName (mg_module guts))
  withBinaryFile (folder ++ "/" ++ name ++ "." ++ stage ++ ".json") WriteMode $ \file ->
    hPutBuilder file . render . Object $
      [ ("module", Text name)
      , ("stage", Text stage)
      , ("title", Text title)
      , ("place", place (mg_loc guts))
      , ("nodes", table)
      , ("declarations", List declarations)
      , ("coercions", List coercions)
      ]

place :: SrcSpan -> Json
place (RealSrcSpan span' _) =
  List [Text (unpackFS (srcSpanFile span')), int (srcSpanStartLine span'), int (srcSpanStartCol span')]
place (UnhelpfulSpan _) = Null

placed :: Name -> Fields -> Fields
placed name = (("place", place (nameSrcSpan name)) :)

translated :: Either String Scope -> (Scope -> IO Fields) -> IO Fields
translated scope action = fieldsOrFailure <$> either (pure . Left) (attempt . action) scope

fieldsOrFailure :: Either String Fields -> Fields
fieldsOrFailure = either (\reason -> [("failure", Text reason)]) id

-- | Apart from the translation, since a wrong label can be what stops that.
labelFault :: VarSet -> Use -> Coercion -> IO Fields
labelFault bound use proof = fieldsOrFailure <$> attempt (either written (const (pure [])) checked)
  where
    (rule, what, role, _) = demand use proof
    checked = expect bound rule what role proof
    -- The message is forced here, where a panic in GHC's printer is caught.
    written (Fault code step message) = [("fault", List (map Text [code, step, message]))] <$ evaluate (length message)

-- | Each claim is a statement with its proof: the coercion's own, then those of the parts set aside.
--
-- Its own statement is what its place needs, so the kernel also sees that a cast starts at the type of its term.
occurrence :: Use -> Coercion -> Scope -> IO Fields
occurrence use whole outer = do
  aside <- newIORef []
  let (_, what, neededRole, neededSides) = demand use whole
      claim scope role sides proof = do
        statement <- equality scope role sides
        body <- coercion scope proof
        pure (refs [statement, body])
      keep scope role proof = unless (isReflCo proof) $
        claim scope role (coercionKind proof) proof >>= \part -> modifyIORef' aside (part :)
  own <- claim outer {setAside = keep} neededRole neededSides whole
  parts <- reverse <$> readIORef aside
  size <- evaluate (coercionSize whole)
  pure [("claims", List (own : parts)), ("size", int size), ("use", Text what)]

unsafeCall :: Type -> Type -> Scope -> IO Fields
unsafeCall from to scope = do
  statement <- equality scope Representational (Pair from to)
  assumption <- make scope Trusted [Label (fsLit "unsafeCoerce"), Ref statement]
  body <- make scope Hypothesis [Ref assumption]
  pure [("claims", List [refs [statement, body]]), ("size", int 1)]

-- | Gives each dependency one name, primed if another has taken it, and reports it when it is first seen.
newNaming :: (Dependency -> IO ()) -> IO (Dependency -> IO FastString)
newNaming report = do
  known <- newIORef emptyUFM
  taken <- newIORef Set.empty
  pure $ \dependency -> do
    let (unique, isType) = case dependency of
          OnTyCon tycon -> (getUnique tycon, True)
          OnAxiom axiom -> (getUnique axiom, False)
    before <- (`lookupUFM_Directly` unique) <$> readIORef known
    flip (`maybe` pure) before $ do
      used <- readIORef taken
      let plain = dependencyLabel (moduleNameString . moduleName) dependency
          name = until (\each -> (isType, each) `Set.notMember` used) (++ "'") plain
      writeIORef taken (Set.insert (isType, name) used)
      modifyIORef' known (\table -> addToUFM_Directly table unique (fsLit name))
      fsLit name <$ report dependency

drain :: IORef [job] -> (job -> IO [result]) -> IO [result]
drain pending work = do
  jobs <- reverse <$> readIORef pending
  writeIORef pending []
  if null jobs then pure [] else (++) . concat <$> mapM work jobs <*> drain pending work

-- | Only the module's own datatypes keep their constructors, against which their roles are checked.
declare :: HscEnv -> ModGuts -> Scope -> Dependency -> IO [Json]
declare session guts scope dependency = case dependency of
  OnTyCon tycon -> do
    let nameOf constructor = qualified (moduleNameString . moduleName) (getName constructor)
    written (getName tycon) (declaration scope (nameOf <$ guard (isOurs (getName tycon))) tycon)
  OnAxiom axiom
    | isOpenFamilyTyCon (coAxiomTyCon axiom) -> written (getName axiom) (familyInstance scope =<< declared axiom)
    | otherwise -> [] <$ mention scope (OnTyCon (coAxiomTyCon axiom))
  where
    isOurs name = nameModule_maybe name == Just (mg_module guts)
    -- A plugin can make up an axiom, so the one to believe is that of the instance which a module declares.
    declared axiom = do
      imported <- eps_fam_inst_env <$> hscEPS session
      let patterns = coAxBranchLHS (coAxiomNthBranch axiom 0)
          matches = lookupFamInstEnv (imported, mg_fam_inst_env guts) (coAxiomTyCon axiom) patterns
      case filter (== axiom) (map (toBranchedAxiom . famInstAxiom . fim_instance) matches) of
        found : _ -> pure found
        [] -> giveUp "an axiom that no module declares"
    written name action = do
      label <- mention scope dependency
      owned <- case dependency of
        OnTyCon tycon | Just axiom <- ownAxiom tycon -> pure <$> mention scope (OnAxiom axiom)
        _ -> pure []
      fields <- translated (Right scope) (const action)
      pure [Object (("declares", List (map (Text . unpackFS) (label : owned))) : placed name fields)]
    ownAxiom tycon = fmap toBranchedAxiom (newTyConCo_maybe tycon) `mplus` isClosedSynFamilyTyConWithAxiom_maybe tycon
