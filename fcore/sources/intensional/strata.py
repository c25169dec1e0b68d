"""The line between constructors, which can be analysed, and the other types, which are large.

A definition that is large, or is given a large argument, is only an abbreviation: what counts is its expansion.
"""

from fcore.sources.intensional import constructors as c
from fcore.sources.intensional.constructors import Binder, Defined, make, parts_of
from fcore.sources.intensional.languages import LKR_VARIANTS, Language
from fcore.sources.intensional.operators import operators_of
from fcore.sources.intensional.reduction import Budget
from fcore.syntax.nodes import Node
from fcore.syntax.types import Type, Var, apply, spine


class RecursionVariable(Var):
    """What a large `mu` binds. It stands for that type, so it is large too."""

    __slots__ = ()


def what_is_large(language: Language) -> str:
    """For a message, and as a summary of `Strata`."""
    if language.is_first_order:
        return "types made with `forall`, `exists`, `mu` or `R`"
    if language in LKR_VARIANTS:
        return "types made with `Rep`, or with a `forall` or `exists` that is not `forall*` or `exists*`,"
    if language is Language.POLYMORPHIC_LH:
        return "recursive types with a parameter of a kind other than `*`"
    return "types whose `forall`, `exists` or `mu[k]` is at a kind other than `*`"


class Strata:
    """Tells which types of one predicative language are large, and finds one that stands where it may not."""

    def __init__(self, language: Language, budget: Budget) -> None:
        self._language, self._budget = language, budget
        self._large: dict[Node, bool] = dict.fromkeys(operators_of(language), False)
        self._large |= {c.MU: language.is_first_order, c.REP: True}
        self._valid: set[Type] = set()

    def is_large(self, type_: Node) -> bool:
        if type_ not in self._large:
            self._large[type_] = self._has_large_form(type_) or True in [
                self.is_large(each) for each in type_.children()
            ]
        return self._large[type_]

    def _has_large_form(self, type_: Node) -> bool:
        if isinstance(type_, Binder) and type_.form != c.LAMBDA:
            is_operator = self._language in (Language.LH, Language.LK) and type_.domain is c.STAR
            return not (is_operator or self._language is Language.POLYMORPHIC_LH)
        if isinstance(type_, Type) and (parts := parts_of(c.MU, type_)):
            return parts[0] not in (c.ONE, c.STAR)
        return isinstance(type_, RecursionVariable)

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
