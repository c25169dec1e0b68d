"""Parses test modules, and shows their syntax briefly."""

import random
import re
from pathlib import Path

import attrs

from fcore.diagnostics import DiagnosticError
from fcore.host.stack import deep
from fcore.sources.haskell.parse import ast
from fcore.sources.haskell.parse import expressions as hs
from fcore.sources.haskell.parse.bindings import read_binding
from fcore.sources.haskell.parse.module import parse_module

VALID = Path(__file__).with_name("valid.txt").read_text(encoding="utf-8").split("\n\n")
USUAL = ("Haskell2010", "ImplicitParams")


def parse(text, *extensions, terms=True):
    return deep(parse_module)(text, "T.hs", (*USUAL, *extensions), terms=terms)


def mutants(count):
    chance = random.Random(1)
    cases = [re.findall(r"\s+|[\w']+|[-!#$%&*+./<=>?@\\^|~:]+|.", case) for case in VALID]
    pool = sorted({token for case in cases for token in case})
    for _ in range(count):
        tokens = list(chance.choice(cases))
        for _ in range(chance.randint(1, 2)):
            at = chance.randrange(len(tokens))
            tokens[at] = chance.choice(
                ["", chance.choice(pool), chance.choice(tokens), f"{tokens[at]} {chance.choice(pool)}"]
            )
        yield "".join(tokens)


def every_declaration(module):
    for declaration in module.declarations:
        yield declaration
        if isinstance(declaration, ast.Class | ast.Instance):
            yield from declaration.body


@deep
def findings(module):
    """Including those that only converting its bindings gives."""
    found = list(module.diagnostics)
    for declaration in every_declaration(module):
        if isinstance(declaration, ast.Binding):
            try:
                read_binding(module, declaration)
            except DiagnosticError as error:
                found.append(error.diagnostic)
    return found


def show(node):
    """An S-expression, without positions and without the empty fields at its end."""
    if isinstance(node, ast.TVar | ast.TCon | hs.Var | hs.Con | hs.PVar):
        qualifier = getattr(node, "qualifier", "")
        return "'" * getattr(node, "ticked", False) + (f"{qualifier}." if qualifier else "") + node.name
    if isinstance(node, ast.Signature):
        values = [node.names, node.sort, node.type]
    elif attrs.has(type(node)):
        fields = attrs.fields(type(node))
        values = [getattr(node, field.name) for field in fields if field.repr and field.name not in ("at", "end")]
    elif hasattr(node, "_fields"):
        values = [value for name, value in node._asdict().items() if name != "at"]
    elif isinstance(node, tuple | dict):
        return f"[{' '.join(map(show, node))}]"
    else:
        return "-" if node in (None, "") or node is False else str(node)
    shown = list(map(show, values))
    while shown and shown[-1] in ("-", "[]"):
        shown.pop()
    return f"({' '.join([type(node).__name__, *shown])})"


def parts(node):
    """The node, and every node inside it."""
    if attrs.has(type(node)):
        yield node
        node = tuple(getattr(node, field.name) for field in attrs.fields(type(node)) if field.repr)
    for child in node if isinstance(node, tuple) else ():
        yield from parts(child)
