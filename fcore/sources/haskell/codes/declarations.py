"""What can be wrong with Haskell's declarations."""

from fcore.diagnostics import Code, Example, Severity


def _code(name: str, explanation: str, extensions: str, body: str, severity: Severity = Severity.ERROR) -> Code:
    pragma = f"{{-# LANGUAGE {extensions} #-}}\n" if extensions else ""
    return Code(name, severity, explanation, Example("Example.hs", f"{pragma}module Example where\n{body}\n", "audit"))


AMBIGUOUS = _code(
    "scope.ambiguous",
    "Two imports, or an import and the module itself, give a name different meanings. Qualify it, or hide one.",
    "",
    "data Maybe a = None\nnewtype Choice = Choice (Maybe Int)",
)
IMPORT_CYCLE = _code(
    "scope.import-cycle",
    "Modules import each other, and no import on the way is a SOURCE import of an `.hs-boot` file.",
    "",
    "import Example",
)
EXTENSION = _code(
    "kind.extension",
    "GHC allows this type or declaration only under a language extension, which is off in this module.",
    "",
    "type family Key a",
)
ILLEGAL = _code(
    "kind.illegal",
    "A type or a declaration breaks one of GHC's rules of form, whatever extensions are on. The message says which.",
    "",
    "newtype Pair = Pair Int Int",
)
FAMILY_INSTANCE = _code(
    "axiom.instance",
    "A family instance does not fit its place: it must have the family's number of patterns, and an associated one "
    "must be in an instance of its class and repeat that instance's arguments.",
    "TypeFamilies",
    "class Bag c where\n  type Item c\ninstance Bag [a] where\n  type Item [Int] = Int",
)
INSTANCE = _code(
    "type.instance-head",
    "A class instance is declared twice, or a superclass has no instance for the same types.",
    "",
    "data Colour = Red\ninstance Ord Colour",
)
AMBIGUOUS_METHOD = _code(
    "type.ambiguous-method",
    "A class's variable is absent from a method's type, or is there only under a type family, so that a use of the "
    "method could not tell which instance it means.",
    "",
    "class Sized a where\n  size :: Int",
)
ANNOTATION = _code(
    "role.declaration",
    "A role annotation gives one role for each visible parameter of a datatype, a newtype or a class of the same "
    "module, and is that type's only annotation. On a class it needs IncoherentInstances.",
    "RoleAnnotations",
    "type role Box nominal nominal\nnewtype Box a = Box a",
)
UNDERIVABLE = _code(
    "deriving.form",
    "The class cannot be derived for this type by the strategy that applies. The message gives GHC's condition.",
    "",
    "newtype Age = Age Int deriving Num",
)
NO_INSTANCE = _code(
    "deriving.instance",
    "A derived instance needs another one, for a field, for the type that it reuses or for a superclass, and there "
    "is none; or a deriving clause would need a context that GHC does not infer.",
    "GeneralizedNewtypeDeriving",
    "newtype Flag = Flag Bool deriving Num",
)
MISSING = _code(
    "unsupported.missing",
    "A check depends on a module that was not found, or on Template Haskell, which is never run. Give the module's "
    "source with `--dependency`, or let `--ghc` ask an installed GHC.",
    "TypeFamilies",
    "import Elsewhere (Key)\ntype instance Key Int = Bool",
    Severity.UNDECIDED,
)
OTHER_VERSION = _code(
    "unsupported.version",
    "The libraries that fcore knows, those of GHC 9.0.2, lack something that a package uses. It may be a mistake, or "
    "come from another version: name that version's source with `--dependency`.",
    "GHC2021",
    "import Data.Kind (CONSTRAINT)",
    Severity.UNDECIDED,
)
UNSUPPORTED = _code(
    "unsupported.kind",
    "A declaration uses a feature of kinds that fcore lacks, or an equality between kinds that it can neither prove "
    "nor refute. The other declarations are still checked.",
    "GADTs, PolyKinds, RankNTypes, DataKinds",
    "import Data.Kind (Type)\ndata Only :: forall k. (k ~ Type) => k -> Type",
    Severity.UNDECIDED,
)
LIMIT_SYNONYM = _code(
    "limit.synonym",
    "Type synonyms expand to more distinct types than fcore builds for one declaration.",
    "",
    "type T0 a = [a]\n" + "\n".join(f"type T{i + 1} a = T{i} (T{i} a)" for i in range(17)),
    Severity.UNDECIDED,
)
