"""The line that LI and LIR draw between constructors, which can be analysed, and the other types.

A type is large if it holds `forall`, `exists`, `mu` or `R`. A definition that is large, or is given a
large argument, is only an abbreviation: what counts is its expansion.
"""

from fcore.sources.intensional import constructors as c
from fcore.sources.intensional.constructors import Binder, Defined, make
from fcore.sources.intensional.reduction import Budget
from fcore.syntax.nodes import Node
from fcore.syntax.types import Type, Var, apply, spine


class RecursionVariable(Var):
    """What `mu` binds. It stands for a recursive type, so it is large."""

    __slots__ = ()


class Strata:
    def __init__(self, budget: Budget) -> None:
        self._budget = budget
        self._large: dict[Node, bool] = {c.MU: True, c.REP: True}
        self._valid: set[Type] = set()

    def is_large(self, type_: Node) -> bool:
        if type_ not in self._large:
            is_quantified = isinstance(type_, Binder) and type_.form != c.LAMBDA
            self._large[type_] = (
                is_quantified
                or isinstance(type_, RecursionVariable)
                or True in [self.is_large(child) for child in type_.children()]
            )
        return self._large[type_]

    def expand(self, type_: Type) -> Type:
        """Expands abbreviations at the head of a large type."""
        while self.is_large(type_):
            self._budget.spend()
            head, args = spine(type_)
            if isinstance(head, Defined):
                type_ = apply(head.body, args)
            elif isinstance(head, Binder) and args:
                type_ = apply(head.at(args[0]), args[1:])
            else:
                break
        return type_

    def misplaced(self, type_: Type) -> Type | None:
        """A large part of this type that stands where a constructor must."""
        if type_ in self._valid or not self.is_large(expanded := self.expand(type_)):
            return None
        head, args = spine(expanded)
        if isinstance(head, Binder):
            types, args = [head.open()[1]], ()
        elif head is c.MU:
            types, args = [open_recursive(args[0], args[1])[2]], args[2:]
        elif head in c.FORMERS:
            types, args = list(args), ()
        else:
            types = []
        for found in [arg for arg in args if self.is_large(arg)] + [self.misplaced(each) for each in types]:
            if found is not None:
                return found
        self._valid.add(type_)
        return None


def open_recursive(kind: Type, body: Type) -> tuple[Var, Var, Type]:
    """φ, α and `body φ α`, for the type μ_κ(body, _)."""
    itself, index = RecursionVariable("t", c.function_kind(kind, c.STAR)), Var("i", kind)
    return itself, index, make(body, itself, index)
