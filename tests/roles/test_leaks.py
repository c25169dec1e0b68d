import pytest

from tests.support import EXAMPLES, analyse, report

PRAGMAS = "{-# LANGUAGE ConstraintKinds, DataKinds, DeriveFunctor, PolyKinds, RankNTypes, RoleAnnotations #-}\n"
IMPORTS = """
import Data.Map (Map)
import Foreign (ForeignPtr, Storable)
import GHC.Exts (Any)
import GHC.TypeLits (KnownNat, Nat)
import Unsafe.Coerce (unsafeCoerce)
"""


def module(exports, *declarations, name="M"):
    """Each signature is given a binding, and is exported."""
    signatures = [each.partition(" :: ") for each in declarations]
    values = {name: type_ for name, _, type_ in signatures if " " not in name}
    bindings = [f"{name}{' _' * ('->' in type_)} = undefined" for name, type_ in values.items()]
    header = f"module {name} ({', '.join([exports, *values])}) where"
    return PRAGMAS + header + IMPORTS + "\n".join([*declarations, *bindings]) + "\n"


def leaks(text):
    found = analyse(text, "M.hs", terms=False).diagnostics
    assert [each.message for each in found if not each.code.startswith("leak.")] == []
    return [(each.code, each.details["annotation"]) for each in found]


SORTED = ("newtype T a = T [a]", "insert :: Ord a => a -> T a -> T a", "empty :: T a", "toList :: T a -> [a]")
BOX = ("newtype T a = T Any", "open :: T a -> a")

LEAKY = {
    "sealed phantom": (module("T", "newtype T unit a = T a"), "leak.phantom", "nominal representational"),
    "annotated phantom": (module("T", "newtype T p = T Int", "type role T phantom"), "leak.phantom", "nominal"),
    "ordered": (module("T", *SORTED), "leak.class", "nominal"),
    "ordered, with its constructor": (module("T (..)", *SORTED), "leak.class", "nominal"),
    "short cut beside a checked map": (
        module("T", *SORTED, "mapT :: Ord b => (a -> b) -> T a -> T b", "mapRising :: (x -> y) -> T x -> T y"),
        "leak.class",
        "nominal",
    ),
    "unsafe cast": (module("T", *SORTED, "unsafeCast :: T a -> T b"), "leak.class", "nominal"),
    "key but not value": (
        module("T", "newtype T k v = T [(k, v)] deriving Functor", "put :: (Ord k, Ord v) => k -> v -> T k v"),
        "leak.class",
        "nominal representational",
    ),
    "raw bytes": (
        module("T (..)", "newtype T a = T (ForeignPtr a)", "at :: Storable a => T a -> Int -> a"),
        "leak.class",
        "nominal",
    ),
    "a class of its own": (
        module("T, Key", "class Key a", "newtype T a = T [a]", "add :: Key a => a -> T a -> T a"),
        "leak.class",
        "nominal",
    ),
    "modulus, by an instance alone": (
        module("T (..)", "newtype T (n :: Nat) = T Integer", "instance KnownNat n => Bounded (T n)"),
        "leak.class",
        "nominal",
    ),
    "constraint synonym": (
        module("T (..)", "type C n = (KnownNat n, KnownNat n)", "newtype T n = T Int", "wrap :: C n => Int -> T n"),
        "leak.class",
        "nominal",
    ),
    "changed only on evidence": (
        module("T, Proof", "newtype T p = T Int", "data Proof p q", "weaken :: Proof p q -> T p -> T q"),
        "leak.phantom",
        "nominal",
    ),
    "changed only by a callback": (
        module("T", "newtype T p = T Int", "over :: (T p -> T q) -> Int -> Int"),
        "leak.phantom",
        "nominal",
    ),
    "scope": (module("T (..)", "newtype T s = T Int", "run :: (forall s. T s -> r) -> r"), "leak.scope", "nominal"),
    "cast": (module("T", *BOX), "leak.cast", "representational"),
    "cast, though mappable": (module("T", *BOX, "instance Functor T"), "leak.cast", "representational"),
    "cast at a higher kind": (
        module("T", "newtype T f = T [Any]", "get :: T f -> f a", "hoist :: (forall x. f x -> g x) -> T f -> T g"),
        "leak.cast",
        "representational",
    ),
    "key to a store": (
        module("T, S", "newtype T a = T Int", "data S", "get :: T a -> S -> a", "cast x = unsafeCoerce x"),
        "leak.cast",
        "representational",
    ),
}

SOUND = {
    "already nominal": module("T", *SORTED, "type role T nominal"),
    "not exported": module("", *SORTED[:1]),
    "no values": module("T", "data T a"),
    "proxy": module("T (..)", "data T a = T", "value :: KnownNat n => T n -> Integer"),
    "open phantom": module("T (..)", "newtype T tag = T Int"),
    "retagged": module("T", "newtype T n = T Int", "retag :: T n -> T m", "value :: KnownNat n => T n -> Int"),
    "constructor by another name": module("T", "newtype T tag = T Int", "make :: Int -> T tag"),
    "constant functor": module("T", "newtype T a = T Int deriving Functor"),
    "sortable functor": module("T", "newtype T a = T [a] deriving Functor", "sort :: Ord a => T a -> T a"),
    "sortable, with a map": module("T", *SORTED, "mapT :: (a -> b) -> T a -> T b"),
    "printed": module("T", "newtype T a = T [a]", "parse :: Read a => String -> T a"),
    "summed": module("T", "data T a = T a a", "add :: Num a => T a -> T a -> T a"),
    "class only in instances": module("T (..)", "newtype T a = T a", "instance Ord a => Semigroup (T a)"),
    "class for another type's sake": module("T", "newtype T k = T k", "find :: Ord k => k -> Map k v -> T k"),
    "a function, not a store": module("T", "newtype T a = T (a -> Bool)", "above :: Ord a => a -> T a"),
    "transformer": module("T", "newtype T m = T (m Int)", "pause :: Monad m => T m"),
    "polymorphic argument": module("T", "newtype T a = T [a]", "size :: (forall x. T x -> Int) -> Int"),
    "a label for other types": module("T, E", "data T r a = T r", "data E f", "run :: E (T Int) -> Int"),
    "silenced above": module("T", "-- fcore: ignore leak, as any order will do", *SORTED),
    "silenced beside": module("T", "newtype T p = T Int  -- fcore: ignore leak"),
}


@pytest.mark.parametrize("case", LEAKY)
def test_leaky(case):
    text, code, roles = LEAKY[case]
    assert leaks(text) == [(code, f"type role T {roles}")]


@pytest.mark.parametrize("case", SOUND)
def test_sound(case):
    assert leaks(SOUND[case]) == []


def test_a_comment_silences_one_type_alone():
    text = module("T, U", "newtype T p = T Int -- fcore: ignore leak", "newtype U p = U Int")
    assert leaks(text) == [("leak.phantom", "type role U nominal")]


def test_internal_modules_are_not_the_ordinary_api(tmp_path):
    inner = module(
        "T (..), Hidden", "newtype T p = T Int", "newtype Hidden p = H Int", "retag :: T p -> T q", name="Id.Internal"
    )
    (tmp_path / "Id").mkdir()
    (tmp_path / "Id/Internal.hs").write_text(inner)
    (tmp_path / "Id.hs").write_text("module Id (T) where\nimport Id.Internal\n")
    (warning,) = report("audit", tmp_path)["diagnostics"]
    assert (warning["subject"], warning["line"]) == ("T", 8)
    assert warning["file"].endswith("Internal.hs")


@pytest.mark.parametrize("case", ["ordered", "sealed phantom", "cast at a higher kind"])
def test_the_evidence_checks_alone(case):
    (warning,) = analyse(LEAKY[case][0], "M.hs", terms=False).diagnostics
    assert "proof leak" in warning.evidence
    assert analyse(warning.evidence).diagnostics == []


def test_the_example_has_one_finding():
    (warning,) = report("audit", EXAMPLES / "audit")["diagnostics"]
    assert (warning["code"], warning["subject"]) == ("leak.class", "Queue")
