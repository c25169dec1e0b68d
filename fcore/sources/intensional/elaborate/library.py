"""The FC declarations in `library.fc`, and the names of those that the elaboration mentions."""

import functools
import re
from pathlib import Path

import attrs

from fcore.sources.intensional import constructors as c
from fcore.syntax import terms as fc
from fcore.syntax.builtins import ARROW, INT
from fcore.syntax.declarations import Axiom, Declaration, Definition
from fcore.syntax.parser import parse_program
from fcore.syntax.types import Con, Type

_HASKELL_NAMES = {
    **dict.fromkeys(("Unit", "MkUnit"), "GHC.Tuple.()"),
    **dict.fromkeys(("Tuple", "MkTuple"), "GHC.Tuple.(,)"),
    **dict.fromkeys(("List", "Nil"), "GHC.Types.[]"),
    "Cons": "GHC.Types.:",
    "Empty": 'Li.""',
    "Prefix": "Li.:",
}
_DECLARED = re.compile(r"(?:^(?:data|family|axiom|def|assume)|\|) (\w+) (?=[(:w])", re.MULTILINE)
_OPERATORS = {"<": "less", "<=": "atMost", ">": "greater", ">=": "atLeast", "++": "append", "sub": "subscript"}
_ARITHMETIC = {"+": "intAdd", "-": "intSub", "*": "intMul", "/": "intDiv", "%": "intMod"}


def qualified(name: str) -> str:
    """With these names `fcore run` prints tuples and strings as Haskell does, and none can clash with a user's."""
    return _HASKELL_NAMES.get(name, f"Li.{name}")


def constant(name: str) -> Con:
    return Con(qualified(name))


def constructor(name: str) -> fc.Construct:
    return fc.Construct(qualified(name))


def function(name: str) -> fc.Global:
    """By its name in the source languages, if it has one."""
    return fc.Global(_ARITHMETIC.get(name) or qualified(_OPERATORS.get(name, name)))


def string(text: str) -> fc.Term:
    term: fc.Term = constructor("Empty")
    for char in reversed(text):
        term = fc.call(constructor("Prefix"), fc.Literal(char), term)
    return term


def unapplied(head: Type) -> Type:
    """`->` itself has another kind than the source's."""
    return ARROW_FAMILY if head is ARROW else head


ARROW_FAMILY, CASES = constant("Arrow"), constant("Cases")
CONSTANTS: dict[Type, Type] = {
    c.INT: INT,
    c.BOOL: constant("Bool"),
    c.UNIT: constant("Unit"),
    c.VOID: constant("Void"),
    c.STRING: constant("String"),
    c.ARROW: ARROW,
    c.PRODUCT: constant("Tuple"),
    c.SUM: constant("Sum"),
    c.ARRAY: constant("Array"),
    c.REP: constant("R"),
    c.TRIVIAL: constant("Trivial"),
    c.MU: constant("Mu"),
    c.TYPEREC: constant("Typerec"),
    c.PAIR: constant("Pair"),
    c.FST: constant("Fst"),
    c.SND: constant("Snd"),
    c.INL: constant("Left"),
    c.INR: constant("Right"),
    c.FOLD: constant("Fold"),
    c.CASE: constant("Case"),
    c.PR: constant("Pr"),
}
OWN_ARGUMENTS: dict[Type, int] = {CASES: 1 + len(c.FORMERS), CONSTANTS[c.TYPEREC]: 2, CONSTANTS[c.MU]: 2}
"""For the constants that are never alone in the source: how many arguments they always have."""


@functools.cache
def declarations() -> tuple[Declaration, ...]:
    text = Path(__file__).with_name("library.fc").read_text(encoding="utf-8")
    names = set(_DECLARED.findall(text))
    text = re.sub(r"\w+", lambda word: f"`{qualified(word[0])}`" if word[0] in names else word[0], text)
    program = parse_program(text, "library.fc")
    assert not program.diagnostics, program.diagnostics
    return tuple([_completed(each) for each in program.declarations])


def _completed(declaration: Declaration) -> Declaration:
    """Without its place, which would mean nothing to a user, and with the one string that it needs."""
    if isinstance(declaration, Axiom):
        declaration = attrs.evolve(declaration, equation=attrs.evolve(declaration.equation, place=None))
    elif isinstance(declaration, Definition) and declaration.body is None:
        declaration = attrs.evolve(declaration, body=string("array index out of bounds"))
    return attrs.evolve(declaration, place=None)
