"""Asks GHC about installed packages.

`python -m fcore.sources.haskell.facts.generate` rewrites the facts that are shipped.
"""

import json
import os
import tempfile
from collections import defaultdict
from collections.abc import Container, Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from fcore.diagnostics import UsageError
from fcore.sources.ghc.toolchain import Ghc, cache_folder, find_ghc, output_of, plugin_flags, workspace
from fcore.sources.haskell.facts.archive import SHIPPED, pack

SHIPPED_PACKAGES = (
    *("array", "base", "binary", "bytestring", "containers", "deepseq", "directory", "exceptions", "filepath"),
    *("ghc-bignum", "ghc-boot-th", "ghc-prim", "integer-gmp", "mtl", "parsec", "pretty", "process", "stm"),
    *("template-haskell", "text", "time", "transformers", "unix"),
)


class Unit(NamedTuple):
    """An installed package. It depends on other units, by id."""

    id: str
    name: str
    version: list[int]
    abi: str
    depends: list[str]
    modules: list[str]


class Installed:
    """The packages that the `ghc` on the PATH sees, with those of GHC_PACKAGE_PATH."""

    def __init__(self) -> None:
        self._ghc = find_ghc()
        units = [Unit(**listed) for listed in json.loads(_ask(self._ghc, []))]
        self._by_id = {unit.id: unit for unit in units}
        self.newest = {unit.name: unit for unit in sorted(units, key=lambda unit: (unit.version, unit.id))}

    def archives(self, modules: Iterable[str], known: Container[str]) -> list[Path]:
        """The facts of the packages that have these modules, and of all they depend on, but for the `known`."""
        wanted = set(modules)
        pending = [unit for unit in self.newest.values() if not wanted.isdisjoint(unit.modules)]
        chosen: dict[str, Unit] = {}
        while pending:
            unit = pending.pop()
            if unit.name not in known and unit.name not in chosen and unit.modules:
                chosen[unit.name] = unit
                pending += [self._by_id[other] for other in unit.depends]
        folder = cache_folder(self._ghc) / "facts"
        paths = {folder / f"{unit.id}-{unit.abi}.facts": unit for _, unit in sorted(chosen.items())}
        if missing := {path: unit for path, unit in paths.items() if not path.exists()}:
            described = self.describe(list(missing.values()))
            for path, unit in missing.items():
                with workspace(path) as scratch:
                    (scratch / path.name).write_bytes(archive_of([unit], described))
                    os.replace(scratch / path.name, path)
        return list(paths)

    def describe(self, units: Sequence[Unit]) -> dict[str, list[list[str]]]:
        """By unit: the block, the key and the JSON of each record."""
        records = defaultdict(list)
        for line in _ask(self._ghc, [unit.id for unit in units]).split("\n")[:-1]:
            unit, *record = line.split("\t")
            records[unit].append(record)
        return records


def _ask(ghc: Ghc, units: Sequence[str]) -> str:
    # An empty folder has no package environment file of a stranger's for GHC to read.
    with tempfile.TemporaryDirectory() as name:
        options = [f"-ffrontend-opt={option}" for option in ["answer", *units]]
        output_of(ghc.run(["--frontend", "Fcore.Facts", *plugin_flags(ghc), *options], Path(name)), "list its packages")
        return (Path(name) / "answer").read_text(encoding="utf-8")


def archive_of(units: Sequence[Unit], described: dict[str, list[list[str]]]) -> bytes:
    blocks: defaultdict[str, set[tuple[str, str]]] = defaultdict(set)
    for unit in units:
        blocks["packages"].add((unit.name, json.dumps(unit.version)))
        for block, key, record in described[unit.id]:
            blocks[block].add((unit.name if block.startswith("exports ") else key, record))
    return pack(blocks)


def shipped_archive(packages: Iterable[str] = SHIPPED_PACKAGES) -> bytes:
    installed = Installed()
    if absent := [name for name in packages if name not in installed.newest]:
        raise UsageError(f"these packages are not installed: {', '.join(absent)}")
    units = [installed.newest[name] for name in packages]
    return archive_of(units, installed.describe(units))


if __name__ == "__main__":
    try:
        SHIPPED.write_bytes(shipped_archive())
    except UsageError as error:
        raise SystemExit(str(error)) from None
