"""The Prelude: the everyday, pure part of base, written in Haskell and read a paragraph at a time.

Each file is named after the module of base that defines its functions, classes or types. A paragraph
is one function, one class's defaults, or one instance, which stands with the type of its last argument.
No types are written: a function has the type that base gives it, an instance has base's context, and a
helper's type is inferred. In scope are the module's own names, then those of `Prelude`, the primitives
of FC, and any name in full (`GHC.List.foldl'`).
"""

import re
from pathlib import Path
from typing import NamedTuple

from fcore.sources.haskell.parse import ast
from fcore.sources.haskell.parse.module import parse_module
from fcore.sources.haskell.parse.text import Origin

EXTENSIONS = (
    *("Haskell2010", "BangPatterns", "DerivingStrategies", "EmptyCase", "FlexibleContexts", "GADTs"),
    *("NoMonomorphismRestriction", "StandaloneDeriving"),
)

_FOLDER = Path(__file__).parent
_PARAGRAPH = re.compile(r"^(?:deriving .*|(?!--)\S.*(?:\n.+)*)", re.MULTILINE)
_INSTANCE = re.compile(r"(?:deriving (?:newtype )?)?instance (\w+) (.*?)(?: where)?$")
_SYMBOL = r"[-!#$%&*+./<=>?@\\^|~:]+"
_OPERATOR = re.compile(rf"\(({_SYMBOL})\)|(?:\([^)]*\)|\S+) (?![=|] )({_SYMBOL}) ")


class Paragraph(NamedTuple):
    module: str
    line: int
    text: str

    def parse(self) -> ast.Module:
        file = f"Prelude/{self.module}.hs"
        return parse_module(self.text + "\n", file, EXTENSIONS, terms=False, origins=[Origin(0, file, self.line)])


def modules() -> list[str]:
    return sorted([path.stem for path in _FOLDER.glob("*.hs")])


def paragraphs(module: str) -> dict[str, Paragraph]:
    """By "name", "class Name" or "instance Class Type", all unqualified."""
    path = _FOLDER / f"{module}.hs"
    if not re.fullmatch(r"[\w.]+", module) or not path.is_file():
        return {}
    text = path.read_text(encoding="utf-8")
    return {
        _key(found[0].partition("\n")[0]): Paragraph(module, text.count("\n", 0, found.start()) + 1, found[0])
        for found in _PARAGRAPH.finditer(text)
    }


def _key(line: str) -> str:
    if found := _INSTANCE.match(line):
        return f"instance {found[1]} {_type_name(found[2])}"
    if line.startswith("class "):
        return " ".join(line.split()[:2])
    found = _OPERATOR.match(line)
    return found[1] or found[2] if found else line.split()[0]


def _type_name(written: str) -> str:
    if written.startswith("["):
        return "[]"
    if "->" in written:
        return "->"
    if "," in written or written == "()":
        return f"({',' * written.count(',')})"
    return written.split()[0].strip("()")
