"""The generator's own model of types, with its own substitution and reduction, apart from the product's.

A node is a tuple whose first item is its form:

    types      (former, part…), ("var", x), ("app", function, type), ("forall" | "exists", x, type),
               ("list", type), ("nest", type), ("mu", x, type), ("folded", a mu that is not to be unrolled),
               ("analysis", Analysis, function or None, code), ("higher", functional, function)
    functions  ("var", f), ("lam", x, type), ("named", name, function)
    functionals, of kind (* -> *) -> *: ("var", h), ("at", type), which applies its argument to the type
    codes      ("var", a), ("con", name, code…), ("analysis", Analysis, None, code)
"""

import itertools
from dataclasses import dataclass, field

FORMERS = {"int": 0, "bool": 0, "unit": 0, "string": 0, "->": 2, "*": 2, "+": 2, "array": 1}


@dataclass(eq=False)
class Analysis:
    """A type function defined by recursion on codes. It yields types, or else codes."""

    name: str
    yields_codes: bool = False
    parameter: str | None = None
    """A function that the branches may apply."""
    branches: dict = field(default_factory=dict)
    """For each constructor of codes, the names of its parts, and the result."""


class Model:
    def __init__(self):
        self._numbers = itertools.count(1)

    def fresh(self, stem):
        return f"{stem}{next(self._numbers)}"

    def substitute(self, node, values):
        if not isinstance(node, tuple):
            return node
        if node[0] == "var":
            return values.get(node[1], node)
        if node[0] in ("lam", "forall", "exists", "mu"):
            variable = self.fresh("t")
            return node[0], variable, self.substitute(node[2], {**values, node[1]: ("var", variable)})
        return tuple(self.substitute(part, values) for part in node)

    def step(self, node):
        """One reduction at the head, or None."""
        if node[0] == "named":
            return node[2]
        if node[0] == "app" and node[1][0] != "var":
            function = self.head_normal(node[1])
            return self.substitute(function[2], {function[1]: node[2]})
        if node[0] == "higher" and node[1][0] == "at":
            return "app", node[2], node[1][1]
        if node[0] == "analysis":
            _, analysis, function, code = node
            code = self.head_normal(code)
            if code[0] == "con":
                parts, result = analysis.branches[code[1]]
                return self.substitute(result, {**dict(zip(parts, code[2:])), analysis.parameter: function})
        return None

    def head_normal(self, node):
        while (reduct := self.step(node)) is not None:
            node = reduct
        return node
