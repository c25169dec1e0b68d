"""What inference may ask about the whole program."""

from collections.abc import Sequence

from fcore.driver.program import Options
from fcore.sources.haskell.infer.findings import Findings
from fcore.sources.haskell.infer.variables import metas_of, shallow, zonk
from fcore.sources.haskell.names import wired
from fcore.sources.haskell.symbols.entities import Class
from fcore.sources.haskell.symbols.polytypes import is_sigma
from fcore.sources.haskell.symbols.show import show
from fcore.sources.haskell.symbols.table import Library, Symbols
from fcore.sources.haskell.symbols.theory import Theory
from fcore.syntax.binding import instantiate, open_foralls, substitute
from fcore.syntax.builtins import ARROW, CHAR, CONSTRAINT, FAT_ARROW, NAT, STAR, SYMBOL, split_arrow
from fcore.syntax.coercions import Hyp
from fcore.syntax.types import App, Cast, CharLit, Eq, Forall, Lit, Type, Var, apply, bare_spine, uncast


class Environment:
    """Holds the symbol table, the FC theory and the findings, and answers questions about unfinished types.

    The kernel's matcher and unifier take it in place of the kernel, whose kinding needs finished ones.
    """

    rules: Sequence[Type] = ()

    def __init__(self, library: Library, options: Options) -> None:
        self.options, self.symbols, self.findings = options, Symbols(library), Findings()
        self.theory = Theory(self.symbols, options.terms)
        self.arities = self.symbols.arities

    def show(self, type_: Type) -> str:
        """An unsolved metavariable gets a digit, as in GHC's messages."""
        type_ = zonk(type_)
        names: dict[Var, Type] = {meta: Var(f"{meta.name}0", meta.kind) for meta in metas_of([type_])}
        return show(self.symbols, substitute(type_, names))

    # Kinds.

    def kind_of(self, type_: Type) -> Type:
        """Of a type that is known to have one: nothing is checked."""
        if isinstance(type_, Var):
            kind = type_.kind
        elif isinstance(type_, App):
            kind = self._kind_of_application(type_)
        elif (head := self.symbols.head(type_)) is not None:
            return head.kind
        elif isinstance(type_, Forall):
            return self.kind_of(open_foralls(type_)[1])
        elif isinstance(type_, Cast):
            return self._target_of(type_)
        elif isinstance(type_, Lit):
            return CHAR if isinstance(type_, CharLit) else NAT if isinstance(type_.value, int) else SYMBOL
        else:
            return STAR
        return zonk(kind) if kind.free else kind

    def _kind_of_application(self, type_: App) -> Type:
        constant, args = type_.head, type_.args
        if constant is ARROW and len(args) == 2:
            return STAR
        if constant is FAT_ARROW:
            return CONSTRAINT if self.kind_of(args[1]) is CONSTRAINT else STAR
        if constant is wired.AS_WRITTEN:
            return self.kind_of(apply(args[0], args[2:]))
        head = self.symbols.head(constant)
        if head is not None and len(head.domains) == len(args):
            return head.result
        kind = self.kind_of(constant)
        for arg in args:
            kind = uncast(shallow(kind))
            if isinstance(kind, Forall):
                kind = instantiate(kind.body, (arg,))
            elif (function := split_arrow(kind)) is not None:
                kind = function[1]
        return kind

    def _target_of(self, cast: Cast) -> Type:
        zonked = zonk(cast)
        if not isinstance(zonked, Cast):
            return self.kind_of(zonked)
        proof = zonked.coercion
        if isinstance(proof, Hyp) and isinstance(proof.variable, Var) and isinstance(proof.variable.kind, Eq):
            return proof.variable.kind.right
        return self.theory.kernel(proof).coercion(proof).right

    def with_kinds(self, types: Sequence[Type]) -> list[Type]:
        """For comparing some of a class's arguments, without those that give their kinds."""
        return [part for each in types for part in (self.kind_of(each), each)]

    def expose(self, type_: Type) -> Type:
        return type_

    # Superclasses.

    def superclasses(self, constraint: Type) -> list[Type]:
        class_ = self.symbols.class_of(constraint)
        return class_.at(bare_spine(constraint)[1], class_.superclasses) if class_ and class_.superclasses else []

    def implied(self, constraint: Type, below: tuple[Class, ...] = ()) -> list[Type]:
        """Its superclasses, near and far. A class that is its own superclass is not followed twice."""
        class_ = self.symbols.class_of(constraint)
        if class_ is None or class_ in below:
            return []
        below += () if wired.is_constraint_tuple(bare_spine(constraint)[0]) else (class_,)
        nearest = self.superclasses(constraint)
        return nearest + [far for near in nearest for far in self.implied(near, below)]

    def may_hold_equality(self, constraint: Type) -> bool:
        for each in [constraint, *self.implied(constraint)]:
            if isinstance(each, Eq) or (not is_sigma(each) and self.symbols.class_of(each) is None):
                return True
        return False
