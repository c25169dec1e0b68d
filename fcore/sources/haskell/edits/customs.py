"""What Haskell's names say by custom. A class is judged by its name, as its package may be missing."""

import functools
import re

from fcore.driver.interface import Bearing

CASTS = frozenset({"unsafeCoerce", "unsafeCoerce#", "fromDynamic", "fromDyn"})
PRELUDE_TYPES = frozenset(
    {"Bool", "Char", "Double", "Either", "Enum", "Float", "IO", "Int", "Integer", "Maybe", "Monoid", "Num", "Ord"}
    | {"Ordering", "Rational", "Read", "Real", "Show", "String", "Word", "FilePath", "Functor", "Monad", "Eq"}
)

_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+")
_INTERNAL = frozenset({"internal", "internals", "private"})
_UNSAFE = frozenset({"unsafe", "unchecked", "monotonic"})

_MAPS = re.compile(r"[Ff]unctor|Traversable|Contravariant")
_SHAPES = frozenset({"ord", "compare", "hash", "hashable", "storable", "prim", "unbox", "known", "reifies", "ix"})
_EFFECTS = frozenset(
    {"monad", "applicative", "alternative", "comonad", "apply", "bind", "foldable", "category", "arrow"}
)
_INCIDENTAL = frozenset(
    {"show", "read", "data", "generic", "lift", "exception", "pretty", "json", "arbitrary", "default", "coercible"}
    | {"num", "real", "integral", "fractional", "floating", "semigroup", "monoid", "string", "stack", "ip"}
)


def _words(name: str) -> set[str]:
    return {word.lower() for word in _WORD.findall(name)}


def is_internal(module: str) -> bool:
    return not _INTERNAL.isdisjoint(_words(module))


def is_unsafe(name: str) -> bool:
    return not _UNSAFE.isdisjoint(_words(name))


@functools.lru_cache(maxsize=1024)
def bearing(class_name: str) -> Bearing:
    name = class_name.rpartition(".")[2]
    words = _words(name)
    if _MAPS.search(name):
        return Bearing.MAPS
    if words & _EFFECTS:
        return Bearing.INCIDENTAL
    if words & _SHAPES:
        return Bearing.SHAPES
    return Bearing.INCIDENTAL if words & _INCIDENTAL or (not words and name in ("~", "~~")) else Bearing.UNSAID
