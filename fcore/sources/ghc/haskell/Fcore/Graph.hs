-- | A table of FC types and coercions in which equal nodes are one entry.
--
-- An entry refers to earlier ones by position. @fcore/sources/ghc/graph.py@ reads it.
module Fcore.Graph (Graph, Node, Part (..), Tag (..), newGraph, entries, constant, applied, node) where

import Data.Char (toLower)
import Data.IORef
import qualified Data.Map.Strict as Map
import Fcore.Json
import GHC.Data.FastString

type Node = Int

data Table = Table !(Map.Map [Int] Node) [Json]

newtype Graph = Graph (IORef Table)

data Tag
  = Natural | Symbol | Character | Variable | Trusted | Unbound | Equality | Forall | Casted
  | Reflexivity | Sym | Trans | Congruence | Under | Inst | Hypothesis | Axiom
  | Nth | Function | Argument | Sub | Kind | Irrelevant | Coherence
  deriving (Enum, Show)

data Part
  = Ref Node
  | Index Int
  | Label FastString
  | -- | Tells entries apart, and is not written.
    Identity Int

newGraph :: IO Graph
newGraph = Graph <$> newIORef (Table Map.empty [])

entries :: Graph -> IO Json
entries (Graph table) = (\(Table _ written) -> List (reverse written)) <$> readIORef table

intern :: Graph -> [Int] -> Json -> IO Node
intern (Graph table) key entry = do
  Table known written <- readIORef table
  case Map.lookup key known of
    Just found -> pure found
    Nothing -> do
      let new = Map.size known
      writeIORef table $! Table (Map.insert key new known) (entry : written)
      pure $! new

constant :: Graph -> FastString -> IO Node
constant graph name = intern graph [-1, uniqueOfFS name] (Text (unpackFS name))

applied :: Graph -> Node -> [Node] -> IO Node
applied _ function [] = pure function
applied graph function args = intern graph (function : args) (List (map int (function : args)))

node :: Graph -> Tag -> [Part] -> IO Node
node graph tag parts = intern graph (-2 - fromEnum tag : map key parts) (List (name : concatMap written parts))
  where
    name = Text (map toLower (show tag))
    key (Ref other) = other
    key (Index index) = index
    key (Label label) = uniqueOfFS label
    key (Identity identity) = identity
    written (Label label) = [Text (unpackFS label)]
    written (Identity _) = []
    written part = [int (key part)]
