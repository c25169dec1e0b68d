"""Versions, their ranges, and those that come with GHC 9.0.2."""

import re
from collections.abc import Sequence

from fcore.sources.haskell.project.conditions import evaluate

Version = tuple[int, ...]

_LATE = 9999
_BOUND = r"(\^>=|[<>=]=|[<>])\s*(?:\{([^}]*)\}|([0-9.]+\*?))"


def read_version(text: str) -> Version:
    return tuple([int(part) for part in re.findall("[0-9]{1,9}", text)])


GHC = (9, 0, 2)
WITH_GHC = {
    name: read_version(version)
    for name, _, version in [
        package.rpartition("-")
        for package in """
        Cabal-3.4.1.0 array-0.5.4.0 base-4.15.1.0 binary-0.8.8.0 bytestring-0.10.12.1 containers-0.6.4.1
        deepseq-1.4.5.0 directory-1.3.6.2 exceptions-0.10.4 filepath-1.4.2.1 ghc-9.0.2 ghc-bignum-1.1 ghc-boot-9.0.2
        ghc-boot-th-9.0.2 ghc-prim-0.7.0 haskeline-0.8.2 hpc-0.6.1.0 integer-gmp-1.1 mtl-2.2.2 parsec-3.1.14.0
        pretty-1.1.3.6 process-1.6.13.2 stm-2.5.0.0 template-haskell-2.17.0.0 terminfo-0.4.1.5 text-1.2.5.0
        time-1.9.3 transformers-0.5.6.2 unix-2.7.2.2 xhtml-3000.2.2.1
        """.split()  # noqa: SIM905
    ]
}


def within(version: Version, range_: str) -> bool:
    """Raises ValueError."""

    def bound(found: re.Match[str]) -> str:
        return str(int(any(_meets(version, found[1], limit) for limit in (found[3] or found[2]).split(","))))

    condition = re.sub(_BOUND, bound, range_).replace("-any", "1").replace("-none", "0")
    return not condition.strip() or bool(evaluate(condition))


def _meets(version: Version, relation: str, written: str) -> bool:
    limit = read_version(written)
    match relation:
        case "==":
            return (version[: len(limit)] if "*" in written else version) == limit
        case "^>=":
            return version >= limit and (*version, 0)[:2] == (*limit, 0)[:2]
        case ">=":
            return version >= limit
        case ">":
            return version > limit
        case "<=":
            return version <= limit
    return version < limit


def allows(ranges: Sequence[str], version: Version) -> bool:
    """A malformed range allows anything."""
    try:
        return all(within(version, range_) for range_ in ranges)
    except ValueError:
        return True


def newest_allowed(ranges: Sequence[str]) -> Version:
    """What a build would choose, if every version had been released."""
    candidates: list[Version] = [(_LATE,)]
    for written in re.findall("[0-9][0-9.]*", " ".join(ranges))[:100]:
        version = read_version(written)
        candidates += [version, (*version, _LATE), (*version[:2], _LATE)]
        if last := max([index + 1 for index, part in enumerate(version) if part], default=0):
            candidates.append((*version[: last - 1], version[last - 1] - 1, _LATE))
    return next((version for version in sorted(candidates, reverse=True) if allows(ranges, version)), (_LATE,))
