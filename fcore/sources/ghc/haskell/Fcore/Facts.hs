-- | A front end for GHC that describes installed packages: @ghc --frontend Fcore.Facts@.
--
-- Its options are an output file, then the ids of the units to describe; with none, it lists the units.
-- Each line of a description has a unit, a block, a key and a record, with tabs between.
module Fcore.Facts (frontendPlugin) where

import Control.Monad
import Data.ByteString.Builder
import Data.List (intercalate, sort)
import qualified Data.Map as Map
import Data.Maybe
import qualified Data.Set as Set
import Fcore.Declarations (Fields)
import Fcore.Entities
import Fcore.Graph (entries)
import Fcore.Json
import Fcore.Scope
import GHC (getSession)
import GHC.Builtin.Names (gHC_PRIM)
import GHC.Builtin.Utils (knownKeyNames)
import GHC.Core.Class (classTyCon)
import GHC.Core.ConLike
import GHC.Core.FamInstEnv
import GHC.Core.InstEnv
import GHC.Core.Multiplicity (scaledThing)
import GHC.Core.PatSyn
import GHC.Data.Maybe (MaybeErr (..))
import GHC.Iface.Load
import GHC.Iface.Syntax (ifName)
import GHC.Plugins hiding (SuccessFlag (..), int, (<>))
import GHC.Tc.Utils.Monad (initIfaceLoad)
import GHC.Types.Avail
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
    units = listUnitInfo (unitState (hsc_dflags session))
    chosen = filter ((`elem` wanted) . identifier) units
    namer = Namer (modulePrefix units) (fixity session)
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
  , ("abi", Text (unitAbiHash unit))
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
      , not (comesWithGhc unit)
      ]
    -- Their ids carry no hash.
    comesWithGhc unit = identifier unit `elem` [unitPackageNameString unit, unitPackageIdString unit]

interface :: HscEnv -> Module -> IO ModIface
interface session = initIfaceLoad session . loadSysInterface (text "fcore")

fixity :: HscEnv -> Name -> IO Json
fixity session name = do
  home <- interface session (nameModule name)
  pure $ case mi_fix_fn (mi_final_exts home) (nameOccName name) of
    Nothing -> Null
    Just (Fixity _ precedence direction) -> List [Text (keyword direction), int precedence]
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
    instance' owner args = record ("instances " ++ label owner) (intercalate " " (map (roughHead namer) args))
    entity home thing = case thing of
      ATyCon tycon -> do
        record ("types " ++ home) (label tycon) (typeRecord namer tycon)
        unless (isClassTyCon tycon) (mapM_ (constructor home) (tyConDataCons tycon))
      AnId value -> record ("values " ++ home) (nameOf value) (valueRecord (idType value))
      AConLike (PatSynCon synonym) -> record ("values " ++ home) (nameOf synonym) (valueRecord (patternType synonym))
      _ -> pure ()
    constructor home each = do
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
    mkInvisFunTysMany (required ++ provided) (mkVisFunTysMany (map scaledThing args) result)
  where
    (_, required, _, provided, args, result) = patSynSig synonym

-- | Every type that the module declares, and the values that it exports.
definedIn :: HscEnv -> Module -> IO [TyThing]
definedIn session home = do
  exported <- concatMap availNamesWithSelectors . mi_exports <$> interface session home
  declared <- if home == gHC_PRIM then pure [] else declaredNames
  let names = exported ++ filter isTyConName (declared ++ filter isWiredInName knownKeyNames ++ map getName syntax)
  found <- forM (nameSetElemsStable (mkNameSet (filter ((== Just home) . nameModule_maybe) names))) $ \name ->
    maybe (lookupTypeHscEnv session name) (pure . Just) (wiredInNameTyThing_maybe name)
  pure (concatMap withFamilies (catMaybes found))
  where
    syntax = [tupleTyCon boxity size | boxity <- [Boxed, Unboxed], size <- [0 .. 64]] ++ map sumTyCon [2 .. 16]
    withFamilies thing = thing : [ATyCon family | ATyCon tycon <- [thing], family <- tyConATs tycon]
    -- A loaded interface no longer lists its declarations, so the file is read again.
    declaredNames = do
      found <- initIfaceLoad session (findAndReadIface (text "fcore") (fst (getModuleInstantiation home)) home NotBoot)
      case found of
        Succeeded (whole, _) -> pure (map (ifName . snd) (mi_decls whole))
        Failed _ -> fail ("cannot read the interface of " ++ moduleNameString (moduleName home))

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
    members (Avail name) = [(getOccString name, (name, Nothing))]
    members (AvailTC parent names fields) =
      [(getOccString name, (name, parent <$ guard (name /= parent))) | name <- names]
        ++ [(unpackFS (flLabel field), (flSelector field, Just parent)) | field <- fields]
    export (written, (name, parent)) = do
      declared <- fixity session name
      pure (written, List [entityName name, orNull entityName parent, declared])
    entityName name = Text $ case wiredInNameTyThing_maybe name of
      Just (ATyCon tycon) -> tyConLabel (prefix namer) tycon
      _ -> qualified (prefix namer) name
