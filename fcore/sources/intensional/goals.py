"""The types and equalities that `prove` and `reduce` are asked about, in the source's own syntax."""

from __future__ import annotations

from contextlib import suppress

from fcore.diagnostics import DiagnosticError, codes
from fcore.diagnostics.place import Place
from fcore.kernel import Kernel
from fcore.sources.intensional import constructors as c
from fcore.sources.intensional.check import constructors
from fcore.sources.intensional.check.context import Context
from fcore.sources.intensional.codes import over_budget
from fcore.sources.intensional.constructors import Binder, make, parts_of
from fcore.sources.intensional.elaborate.conversion import UnprovableError
from fcore.sources.intensional.elaborate.module import Elaboration
from fcore.sources.intensional.elaborate.terms import Assumed
from fcore.sources.intensional.elaborate.types import TypeElaborator
from fcore.sources.intensional.parser import Syntax, parse_goal
from fcore.sources.intensional.reduction import OverBudgetError
from fcore.syntax.binding import in_order
from fcore.syntax.coercions import Refl
from fcore.syntax.declarations import Axiom, Proof
from fcore.syntax.types import Eq, Role, Type, Var, apply, spine

_FILE = "<goal>"


class Goals:
    """Reads goals in the scope of one checked program, elaborates them, and words the answers."""

    def __init__(self, context: Context, elaboration: Elaboration) -> None:
        self._context, self._elaboration = context, elaboration
        self._sources: dict[Type, Type] = {}
        """The goals and their normal forms. These keep the kinds, and so the names, that FC forgets."""

    def read(self, text: str, kernel: Kernel) -> Type:
        """Declares to the kernel the families that the goal needs. Raises DiagnosticError."""
        context, tree = self._context, parse_goal(self._context.language, text, _FILE)
        context.file, context.free_variables = _FILE, {}
        context.budget.renew()
        try:
            goal = self._equality(tree) if tree.children[1] else self._type(tree.children[0])
        except OverBudgetError:
            raise DiagnosticError(over_budget(Place(_FILE, 1), "reading", "the goal", context.budget.steps)) from None
        claim = goal if isinstance(goal, Eq) else Eq(Role.N, goal, goal)
        *needed, _ = self._elaboration.needed_by([Proof("", tuple(in_order(goal.free)), claim, Refl(claim.left))])
        signature = kernel.signature
        new = [
            each for each in needed if each.name not in (signature.axioms if type(each) is Axiom else signature.types)
        ]
        for declaration in new:
            signature.add(declaration)
        for declaration in new:
            kernel.check(declaration)
        return goal

    def show(self, type_: Type) -> str:
        return self._context.describer().describe(self._sources.get(type_) or self._elaboration.readback.source(type_))

    def _type(self, tree: Syntax) -> Type:
        source = constructors.read_of_any_kind(self._context, tree).constructor
        translated = self._elaboration.translated(source)
        goal = self._elaboration.best(lambda types: (types.type(translated), {}))[0]
        with suppress(OverBudgetError):  # The rewriter has its own limit, and says when it meets it.
            self._sources[self._elaboration.converter.normaliser.normal(goal)] = self._reduced(source)
        self._sources.setdefault(goal, source)
        return goal

    def _reduced(self, type_: Type) -> Type:
        """As far as FC goes: under no λ."""
        self._context.budget.spend()
        found = self._context.reducer.head_normal(type_)
        if c.as_binder(c.LAMBDA, found):
            return type_
        if isinstance(found, Binder):
            variable, body = found.open()
            return c.binder(found.form, variable, self._reduced(body))
        head, args = spine(found)
        return apply(head, [arg if c.is_kind(arg) else self._reduced(arg) for arg in args])

    def _equality(self, tree: Syntax) -> Eq:
        context, (left_tree, tilde, right_tree) = self._context, tree.children
        left, kind = constructors.read_of_any_kind(context, left_tree)
        right = constructors.read_of_any_kind(context, right_tree, kind).constructor
        while sides := parts_of(c.KIND_ARROW, kind):  # Functions are equal if they agree on every argument.
            argument, kind = Var(self._unused_name(left, right), sides[0]), sides[1]
            left, right = make(left, argument), make(right, argument)
        is_equal, converter = context.reducer.equal(left, right), self._elaboration.converter
        translated = [self._elaboration.translated(side) for side in (left, right)]

        def attempt(types: TypeElaborator) -> tuple[tuple[list[Type], bool], Assumed]:
            one, two = elaborated = [types.type(side) for side in translated]
            try:
                proof = converter.convert(one, two)
            except UnprovableError:
                return (elaborated, False), {}
            return (elaborated, True), {each: None for each in in_order(proof.free) if each in converter.hypotheses}

        ((one, two), is_provable), assumed = self._elaboration.best(attempt)
        if is_provable and not is_equal:
            message = f"{context.show(left)} and {context.show(right)} are different types in {context.language}"
            raise context.error(codes.TYPE_MISMATCH, tree, message, ["their elaborations are equal all the same"])
        if assumed:  # Normal forms need no hypothesis, so there was no time to find them.
            raise OverBudgetError
        self._sources |= {one: left, two: right} if one is not two else {}
        return Eq(Role.R if tilde[1:] in ("R", "T") else Role.N, one, two)

    def _unused_name(self, *types: Type) -> str:
        name, taken = "x", {variable.name for type_ in types for variable in type_.free}
        while name in taken:
            name += "'"
        return name
