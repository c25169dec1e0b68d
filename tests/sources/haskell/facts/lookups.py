"""Reaches library entities by their spellings in FC."""

from fcore.driver.program import Options
from fcore.sources.haskell.facts.library import Facts
from fcore.sources.haskell.infer.environment import Environment
from fcore.sources.haskell.names.name import Name, Space
from fcore.syntax.types import Con


def type_name(fc):
    return Name.of(Con(fc))


def value_name(fc):
    return Name.read(Space.VALUE, fc)


def environment(terms=False):
    return Environment(Facts(), Options(terms=terms))
