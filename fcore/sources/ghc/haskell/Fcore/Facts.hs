-- | A front end for GHC that describes installed packages: @ghc --frontend Fcore.Facts@.
--
-- Its options are an output file, then the ids of the units to describe; with none, it lists the units.
-- Each line of a description has a unit, a block, a key and a record, with tabs between.
module Fcore.Facts (frontendPlugin) where

import Control.Monad
import Data.ByteString.Builder
import Data.List (sort)
import qualified Data.Map as Map
import Data.Maybe
import qualified Data.Set as Set
import Fcore.Compat
import Fcore.Declarations (Fields, functionType)
import Fcore.Encoding (boxLevities)
import Fcore.Entities
import Fcore.Graph (entries)
import Fcore.Json
import Fcore.Scope
import GHC (getSession)
import GHC.Builtin.Utils (knownKeyNames)
import GHC.Core.Class (classTyCon)
import GHC.Core.ConLike
import GHC.Core.InstEnv
import GHC.Core.PatSyn
import GHC.Iface.Load
import GHC.Iface.Syntax (ifName)
import GHC.Tc.Utils.Monad (initIfaceLoad)
import System.IO

frontendPlugin :: FrontendPlugin
frontendPlugin = defaultFrontendPlugin {frontend = \options _ -> liftIO . (`run` options) =<< getSession}

run :: HscEnv -> [String] -> IO ()
run _ [] = fail "the first option is the output file"
run session (output : wanted) = withBinaryFile output WriteMode $ \file ->
  if null wanted then hPutBuilder file (render (List (map listing units))) else do
    mapM_ (interface session) (concatMap definedModules chosen)
    forM_ chosen $ \unit -> describe session namer (write file unit) unit
  where
    units = installedUnits session
    chosen = filter ((`elem` wanted) . identifier) units
    namer = Namer (modulePrefix units) (fixity session) (distinctName session)
    write file unit block key record =
      hPutBuilder file (foldMap column [identifier unit, block, key] <> render record <> char7 '\n')
    column value = stringUtf8 value <> char7 '\t'

identifier :: UnitInfo -> String
identifier = unitIdString . unitId

listing :: UnitInfo -> Json
listing unit = Object
  [ ("id", Text (identifier unit))
  , ("name", Text (unitPackageNameString unit))
  , ("version", List (map int (versionBranch (unitPackageVersion unit))))
  , ("abi", Text (abiHash unit))
  , ("depends", List (map (Text . unitIdString) (unitDepends unit)))
  , ("modules", List (map (Text . moduleNameString . fst) (unitExposedModules unit)))
  ]

definedModules :: UnitInfo -> [Module]
definedModules unit =
  map (mkModule (mkUnit unit)) ([name | (name, Nothing) <- unitExposedModules unit] ++ unitHiddenModules unit)

-- | A module's name, after its package's if another package has one of that name.
--
-- The packages that come with GHC keep their plain names, which the shipped facts use.
modulePrefix :: [UnitInfo] -> Module -> String
modulePrefix units = \home -> Map.findWithDefault "" home clashing ++ moduleNameString (moduleName home)
  where
    owners = Map.fromListWith (++) [(moduleName home, [(home, unit)]) | unit <- units, home <- definedModules unit]
    clashing = Map.fromList
      [ (home, unitPackageNameString unit ++ ":")
      | rivals <- Map.elems owners
      , Set.size (Set.fromList (map (unitPackageNameString . snd) rivals)) > 1
      , (home, unit) <- rivals
      , not (comesWithGhc unit) || isHiddenCopy home unit (map snd rivals)
      ]
    -- template-haskell has its own System.FilePath.
    isHiddenCopy home unit rivals =
      moduleName home `elem` unitHiddenModules unit && length (filter comesWithGhc rivals) > 1
    -- Their ids end in the version, or soon after it, in "-inplace" or four digits. Others carry a long hash.
    comesWithGhc unit = length (identifier unit) <= length (unitPackageIdString unit ++ "-inplace")

interface :: HscEnv -> Module -> IO ModIface
interface session = initIfaceLoad session . loadSysInterface (text "fcore")

fixity :: HscEnv -> Name -> IO Json
fixity session name = do
  home <- interface session (nameModule name)
  pure $ case mi_fix_fn (mi_final_exts home) (nameOccName name) of
    Nothing -> Null
    Just declared | (precedence, direction) <- fixityParts declared -> List [Text (keyword direction), int precedence]
  where
    keyword InfixL = "infixl"
    keyword InfixR = "infixr"
    keyword InfixN = "infix"

type Writer = String -> String -> Json -> IO ()

describe :: HscEnv -> Namer -> Writer -> UnitInfo -> IO ()
describe session namer write unit = do
  forM_ (unitExposedModules unit) $ \(name, original) ->
    write ("exports " ++ moduleNameString name) ""
      =<< exports session namer (fromMaybe (mkModule (mkUnit unit) name) original)
  forM_ (definedModules unit) $ \home -> mapM_ (entity (prefix namer home)) =<< definedIn session home
  loaded <- hscEPS session
  forM_ (filter isOurs (instEnvElts (eps_inst_env loaded))) $ \each ->
    instance' (classTyCon (is_cls each)) (is_tys each) (instanceRecord namer each)
  forM_ (filter isOurs (famInstEnvElts (eps_fam_inst_env loaded))) $ \each ->
    instance' (famInstTyCon each) (fi_tys each) (familyRecord namer each)
  where
    isOurs :: NamedThing thing => thing -> Bool
    isOurs thing = moduleUnit (nameModule (getName thing)) == mkUnit unit
    label = tyConLabel (prefix namer)
    instance' owner args =
      record ("instances " ++ label owner) (unwords (map (roughHead namer) (boxLevities owner args)))
    entity home thing = case thing of
      ATyCon tycon -> do
        record ("types " ++ if isKindOfNumbers tycon then "GHC.Types" else home) (label tycon) (typeRecord namer tycon)
        unless (isClassTyCon tycon) (mapM_ (constructor home) (tyConDataCons tycon))
      AnId value -> do
        name <- distinct namer (getName value)
        record ("values " ++ home) (nameOf name) (valueRecord (idType value))
      AConLike (PatSynCon synonym) -> record ("values " ++ home) (nameOf synonym) (valueRecord (patternType synonym))
      _ -> pure ()
    constructor home each
      | isTypeData (dataConTyCon each) = entity home (ATyCon (promoteDataCon each))
      | otherwise = do
          record ("constructors " ++ home) (nameOf each) (constructorRecord namer each)
          record ("promoted " ++ home) (label (promoteDataCon each)) (typeRecord namer (promoteDataCon each))
    nameOf :: NamedThing thing => thing -> String
    nameOf = qualified (prefix namer) . getName
    -- What FC cannot express is left out, and so is unknown to its users.
    record :: String -> String -> (Scope -> IO Fields) -> IO ()
    record block key build = do
      scope <- newScope Surface (pure . fsLit . dependencyLabel (prefix namer))
      built <- attempt (build scope)
      table <- entries (graph scope)
      forM_ built $ \fields -> write block key (Object (("nodes", table) : fields))

patternType :: PatSyn -> Type
patternType synonym =
  mkInvisForAllTys (patSynUnivTyVarBinders synonym ++ patSynExTyVarBinders synonym) $
    functionType (needed ++ provided) (map scaledThing args) result
  where
    (_, needed, _, provided, args, result) = patSynSig synonym

-- | Every type that the module declares, and the values that it exports.
definedIn :: HscEnv -> Module -> IO [TyThing]
definedIn session home = do
  exported <- map snd . concatMap availMembers . mi_exports <$> interface session home
  declared <- if home == gHC_PRIM then pure [] else declaredNames
  let names = exported ++ filter isTyConName (declared ++ filter isWiredInName knownKeyNames ++ syntax)
  found <- forM (nameSetElemsStable (mkNameSet (filter ((== Just home) . nameModule_maybe) names))) $ \name ->
    maybe (lookupTypeHscEnv session name) (pure . Just) (wiredInNameTyThing_maybe name)
  pure (concatMap withFamilies (catMaybes found))
  where
    tuples = [tupleTyCon boxity size | boxity <- [Boxed, Unboxed], size <- [0 .. 64]]
    syntax = map getName (tuples ++ map sumTyCon [2 .. 16]) ++ cTupleTyConNames
    withFamilies thing = thing : [ATyCon family | ATyCon tycon <- [thing], family <- tyConATs tycon]
    declaredNames = maybe unreadable (pure . map (ifName . snd) . mi_decls) =<< readInterface session home
    unreadable = fail ("cannot read the interface of " ++ moduleNameString (moduleName home))

exports :: HscEnv -> Namer -> Module -> IO Json
exports session namer home = do
  whole <- interface session home
  let items = concatMap members (mi_exports whole)
      visible = home : dep_orphs (mi_deps whole) ++ dep_finsts (mi_deps whole)
  [types, values'] <- forM [isTyConName, not . isTyConName] $ \belongs ->
    Object <$> mapM export (Map.toList (Map.fromList [(written, item) | (written, item) <- items, belongs (fst item)]))
  pure $ Object
    [ ("types", types)
    , ("values", values')
    , ("instance_modules", List (map Text (sort (map (prefix namer) visible))))
    ]
  where
    members avail =
      [(written, (name, mfilter (/= name) (Just (availName avail)))) | (written, name) <- availMembers avail]
    export (written, (name, parent)) = do
      declared <- fixity session name
      own <- distinct namer name
      pure (written, List [entityName own, orNull entityName parent, declared])
    entityName name = Text $ case wiredInNameTyThing_maybe name of
      Just (ATyCon tycon) -> tyConLabel (prefix namer) tycon
      _ -> qualified (prefix namer) name
