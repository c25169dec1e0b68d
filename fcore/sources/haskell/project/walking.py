"""Walks a folder for package descriptions and modules."""

import os
from collections import deque
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from fcore.diagnostics import UsageError

SUFFIXES = (".hs", ".lhs", ".hsc")
_BUILD_PRODUCTS = ("dist", "dist-newstyle", "node_modules")
_REPOSITORY_MARKS = (".git", ".hg", "_darcs")


class Found(NamedTuple):
    """Shallower entries come first."""

    descriptions: list[Path]
    modules: list[Path]
    """Those with no description above them in the folder."""


def walk(top: Path, with_descriptions: bool = True) -> Found:
    """Each real folder is visited once, and by its own name if it has one here. Raises UsageError."""
    found = Found([], [])
    real_top = os.path.realpath(top)
    seen: set[str] = set()
    folders: deque[tuple[Path, bool]] = deque([(top, False)])
    links: deque[tuple[Path, bool]] = deque()
    while folders or links:
        folder, is_described = (folders or links).popleft()
        real = os.path.realpath(folder)
        if real in seen or (real != real_top and real_top.startswith(real.rstrip(os.sep) + os.sep)):
            continue
        seen.add(real)
        try:
            entries = sorted(os.scandir(folder), key=lambda entry: entry.name)
        except OSError as error:
            raise UsageError(f"cannot read {folder}: {error.strerror}") from None
        files = [entry.name for entry in entries if entry.name[0] != "." and os.path.isfile(entry)]
        described = _descriptions(folder, files) if with_descriptions else []
        found.descriptions.extend(described)
        is_described = is_described or bool(described)
        if not is_described:
            found.modules.extend([folder / name for name in files if name.endswith(SUFFIXES)])
        for entry in entries:
            if entry.name[0] != "." and entry.name not in _BUILD_PRODUCTS and os.path.isdir(entry):
                (links if entry.is_symlink() else folders).append((folder / entry.name, is_described))
    return found


def _descriptions(folder: Path, files: list[str]) -> list[Path]:
    names = [name for name in files if name.endswith(".cabal")] or [name for name in files if name == "package.yaml"]
    return [folder / name for name in names]


def descriptions_above(path: Path) -> list[Path]:
    """Those of the nearest folder above this path that has any, within its repository."""
    folder = os.path.normpath(path / os.pardir)
    while True:
        try:
            names = sorted(os.listdir(folder))
        except OSError:
            return []
        files = [name for name in names if name.endswith((".cabal", ".yaml")) and os.path.isfile(Path(folder, name))]
        parent = os.path.normpath(os.path.join(folder, os.pardir))
        found = _descriptions(Path(folder), [name for name in files if name[0] != "."])
        if found or set(names) & set(_REPOSITORY_MARKS) or os.path.abspath(parent) == os.path.abspath(folder):
            return found
        folder = parent


def is_inside(real: str, folders: Sequence[str]) -> bool:
    return any((real + os.sep).startswith(folder.rstrip(os.sep) + os.sep) for folder in folders)


def module_file(folders: list[Path], name: str, suffixes: tuple[str, ...] = SUFFIXES) -> Path | None:
    stem = name.replace(".", os.sep)
    for folder in folders:
        for suffix in suffixes:
            if os.path.isfile(candidate := os.path.join(folder, stem + suffix)):
                return Path(candidate)
    return None


def module_name(path: Path, folder: Path) -> str | None:
    """The module that this file would be, if the folder is a source folder."""
    parts = Path(os.path.splitext(os.path.relpath(path, folder))[0]).parts
    is_module = all(part[0].isupper() and part.replace("'", "_").isidentifier() for part in parts)
    return ".".join(parts) if parts and is_module else None
