"""The findings about roles, deriving and leaks."""

from fcore import Severity
from fcore.extend import Code, Example

ANNOTATION = Code(
    "role.annotation",
    Severity.ERROR,
    "A role annotation may make a parameter stricter than its uses require, never more permissive. "
    "The finding gives the chain of fields that needs the stricter role.",
    Example(
        "Table.hs",
        "{-# LANGUAGE RoleAnnotations, TypeFamilies #-}\n"
        "module Table where\n"
        "type family Layout k\n"
        "type role Table representational\n"
        "data Table k = Table (Layout k)\n",
        "audit",
    ),
)
UNKNOWN = Code(
    "role.unknown",
    Severity.UNDECIDED,
    "A role or a derived instance depends on a type that could not be found. Roles are inferred twice, assuming the "
    "best and the worst of such types, and this is reported only where the two differ. Name the missing package's "
    "source with `--dependency DIR`, or let `--ghc` ask an installed GHC.",
    Example("Cache.hs", "module Cache where\nimport Data.Elsewhere (Table)\ndata Cache a = Cache (Table a)\n", "audit"),
)

_STORE = "module Store where\nimport Data.Set (Set)\nclass Store a where\n  index :: [a] -> Set a\n"

DERIVING_ROLE = Code(
    "deriving.role",
    Severity.ERROR,
    "Newtype deriving and `deriving via` coerce each method of one instance to make another. Here a method's type "
    "has the class's variable where roles forbid that. The finding names the method, the position, the chain of "
    "fields that makes the position nominal, and the ways out.",
    Example(
        "Store.hs",
        f"{{-# LANGUAGE GeneralizedNewtypeDeriving #-}}\n{_STORE}"
        "instance Store Int\nnewtype Age = Age Int deriving Store\n",
        "audit",
    ),
)
DERIVING_CLASS = Code(
    "deriving.class",
    Severity.WARNING,
    "With `--classes`: a client cannot derive this class for every newtype of a type that has an instance. "
    "The finding names the methods to blame. It may still be derivable for particular types.",
    Example("Store.hs", _STORE, "audit", ("--classes",)),
)
DERIVING_LIMIT = Code(
    "limit.deriving",
    Severity.UNDECIDED,
    "Coercing a method took more rewriting steps than `--fuel` allows, most likely because a type family loops.",
    Example(
        "Loop.hs",
        "{-# LANGUAGE GeneralizedNewtypeDeriving, TypeFamilies, UndecidableInstances #-}\n"
        "module Loop where\ntype family Grow a where Grow a = Grow [a]\n"
        "class Seed a where\n  seed :: a -> Grow a\ninstance Seed Int\nnewtype Age = Age Int deriving Seed\n",
        "audit",
        ("--fuel", "100"),
    ),
)

_MEND = (
    " `fcore audit --fix` adds the annotation. If the role is as you intend, "
    "write `-- fcore: ignore leak` at the declaration."
)

LEAK_PHANTOM = Code(
    "leak.phantom",
    Severity.WARNING,
    "A public type has a phantom parameter and hides its constructors, so the parameter is presumably a promise "
    "about the value. `coerce` changes a phantom parameter to anything, whether or not constructors are hidden."
    + _MEND,
    Example(
        "Path.hs",
        "module Path (Path, Absolute, root) where\ndata Absolute\nnewtype Path base = Path String\n"
        'root :: Path Absolute\nroot = Path "/"\n',
        "audit",
    ),
)
LEAK_CLASS = Code(
    "leak.class",
    Severity.WARNING,
    "The operations of a public type need a class on one of its parameters, as a search tree needs `Ord` on its "
    "keys. `coerce` swaps that parameter for a type with another instance, and leaves the value as it was built."
    + _MEND,
    Example(
        "Sorted.hs",
        "module Sorted (Sorted, fromList) where\nimport Data.List (sort)\nnewtype Sorted a = Sorted [a]\n"
        "fromList :: Ord a => [a] -> Sorted a\nfromList = Sorted . sort\n",
        "audit",
    ),
)
LEAK_SCOPE = Code(
    "leak.scope",
    Severity.WARNING,
    "A rank-2 function binds a phantom parameter, as `runST` binds its state thread, to keep values inside a scope "
    "or to name one. `coerce` moves a value from one scope to another." + _MEND,
    Example(
        "Session.hs",
        "{-# LANGUAGE RankNTypes #-}\nmodule Session (Token, withToken) where\nnewtype Token s = Token Int\n"
        "withToken :: (forall s. Token s -> r) -> r\nwithToken use = use (Token 0)\n",
        "audit",
    ),
)
LEAK_CAST = Code(
    "leak.cast",
    Severity.WARNING,
    "A phantom parameter decides the type that a stored value is cast back to, so `coerce` on that parameter is "
    "`unsafeCoerce` on the value. A representational role is enough to prevent it." + _MEND,
    Example(
        "Box.hs",
        "module Box (Box, box, open) where\nimport GHC.Exts (Any)\nimport Unsafe.Coerce (unsafeCoerce)\n"
        "newtype Box a = Box Any\nbox :: a -> Box a\nbox = Box . unsafeCoerce\n"
        "open :: Box a -> a\nopen (Box value) = unsafeCoerce value\n",
        "audit",
    ),
)
