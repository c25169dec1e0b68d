"""LX → LXR (§4.4), and the variant of it that leads to FC."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Sequence

from fcore.sources.intensional import constructors as c
from fcore.sources.intensional import terms as t
from fcore.sources.intensional.constructors import Binder, Defined, make, parts_of
from fcore.sources.intensional.languages import Language
from fcore.sources.intensional.reduction import Budget
from fcore.sources.intensional.terms import Term, Variable
from fcore.sources.intensional.translate.passing import FirstOrderPassing, Inductives, close
from fcore.syntax.types import Type, Var


class _DataPassing(FirstOrderPassing):
    """Tables 4.9 and 4.10, but for how an injection or a `fold` is represented."""

    target = Language.LXR

    @abstractmethod
    def data_representation_type(self, constructor: Type, kind: Type, inductives: Inductives) -> Type: ...

    @abstractmethod
    def construct(self, form: Type, kind: Type, payload: Type) -> Term: ...

    @abstractmethod
    def examine(self, subject: Var, type_: Type, arms: tuple[t.Arm, ...]) -> Term:
        """Refines a variable of sum or inductive kind, and binds the companions of the arms' variables."""

    def base_representation_type(self, constructor: Type, kind: Type, inductives: Inductives) -> Type:
        if kind is c.STAR or kind is c.ONE:
            return c.UNIT
        if kinds := parts_of(c.KIND_PRODUCT, kind):
            halves = [make(c.FST, constructor), make(c.SND, constructor)]
            return make(c.PRODUCT, *[self.representation_type(*each, inductives) for each in zip(halves, kinds)])
        return self.data_representation_type(constructor, kind, inductives)

    def represent_primitive(self, head: Type, args: tuple[Type, ...]) -> tuple[Term, int]:
        if head is c.PAIR:
            return t.Pair(self.represent(args[0]), self.represent(args[1])), 2
        if head is c.FST or head is c.SND:
            return t.Project(int(head is c.SND), self.represent(args[0])), 1
        if head in (c.INL, c.INR, c.FOLD):
            return self.construct(head, *args), 2
        if head is c.CASE:
            return self._represent_case(*args[:3]), 3
        if head is c.PR:
            return self._represent_recursion(*args[:2]), 2
        return self._trivial(make(head, *args)), len(args)

    def _trivial(self, constructor: Type) -> Term:
        """Types cannot be analysed, so `()` represents them all."""
        sides = parts_of(c.KIND_ARROW, self.kinds.of(constructor))
        if not sides:
            return t.Literal(None)
        variable = Var("a", sides[0])
        return t.abstraction(self.parameters(variable), self._trivial(make(constructor, variable)))

    def _by_cases(self, subject: Var, result: Type, arms: Sequence[tuple[Type, Var, Term]]) -> Term:
        """A function of the subject that represents `result`."""
        type_ = self.representation_type(self.type(result), self.kinds.of(result))
        refinement = self.examine(subject, type_, tuple([t.Arm(form, (part,), body) for form, part, body in arms]))
        return t.abstraction(self.parameters(subject), refinement)

    def _represent_case(self, subject: Type, *branches: Type) -> Term:
        variable, arms = Var("s", self.kinds.of(subject)), []
        for form, branch in zip((c.INL, c.INR), branches):
            assert isinstance(branch, Binder)
            part, body = branch.open()
            arms.append((form, part, self.represent(body)))
        return t.call(self._by_cases(variable, make(c.CASE, variable, *branches), arms), *self.arguments(subject))

    def _represent_recursion(self, kind: Type, step: Type) -> Term:
        """The table substitutes `unfold β` for α. That is well typed only after β is refined to `fold α`."""
        assert isinstance(step, Binder)
        whole, variable, itself = make(c.PR, kind, step), Var("t", kind), Variable("recur")
        function = c.as_binder(c.LAMBDA, step.at(kind))
        assert function is not None
        part, rest = function.open()
        body = t.call(self.represent(rest), self.type(whole), itself)
        type_ = self.representation_type(self.type(whole), self.kinds.of(whole))
        return t.Fix(itself, type_, self._by_cases(variable, make(whole, variable), [(c.FOLD, part, body)]))

    def on_Refine(self, term: t.Refine) -> Term:
        type_ = self.type(term.type)
        arms = tuple([t.Arm(arm.form, arm.binders, self.term(arm.body), arm.is_dead) for arm in term.arms])
        if arms[0].form not in (c.PAIR, c.TRIVIAL):
            return self.examine(term.subject, type_, arms)
        for index, part in enumerate(arms[0].binders):
            if self.is_represented(part.kind):
                arms[0].body = t.Let(self.companion(part), t.Project(index, self.companion(term.subject)), arms[0].body)
        return t.Refine(term.subject, type_, arms)


class LxToLxr(_DataPassing):
    """A sum is represented by a sum, one side of which is `void`, and an inductive kind by a recursive type."""

    def __init__(self, budget: Budget) -> None:
        super().__init__(budget)
        self._recursive: dict[Type, Defined] = {}

    def data_representation_type(self, constructor: Type, kind: Type, inductives: Inductives) -> Type:
        if kind in inductives:
            return make(inductives[kind][1], constructor)
        if isinstance(kind, Binder):
            return make(self._recursive_type(kind, inductives) if kind.free else self._named(kind), constructor)
        parts = [Var("a", close(each, inductives)) for each in parts_of(c.KIND_SUM, kind)]
        sides = []
        for part, its_kind in zip(parts, parts_of(c.KIND_SUM, kind)):
            live = self.representation_type(part, its_kind, inductives)
            branches = [c.binder(c.LAMBDA, each, live if each is part else c.VOID) for each in parts]
            sides.append(make(c.CASE, constructor, *branches))
        return make(c.SUM, *sides)

    def _recursive_type(self, kind: Binder, inductives: Inductives) -> Type:
        closed = close(kind, inductives)
        assert isinstance(closed, Binder)
        (variable, unfolded), itself, index = kind.open(), Var("rep", c.function_kind(closed, c.STAR)), Var("t", closed)
        inner = {**inductives, variable: (closed, itself)}
        body = self.representation_type(make(c.unfolder(closed), index), unfolded, inner)
        return make(c.MU, closed, c.bind(c.LAMBDA, (itself, index), body))

    def _named(self, kind: Binder) -> Defined:
        if kind not in self._recursive:
            named = [each.name for each in self.definitions if isinstance(each, t.KindDefinition) and each.kind is kind]
            body = self._recursive_type(kind, {})
            self._recursive[kind] = Defined(f"Rep{''.join(named[:1])}", c.function_kind(kind, c.STAR), body)
            self.definitions.append(t.TypeDefinition(self._recursive[kind], self.place))
        return self._recursive[kind]

    def construct(self, form: Type, kind: Type, payload: Type) -> Term:
        type_, value = self.representation_type(make(form, kind, self.type(payload)), kind), self.represent(payload)
        return t.Roll(type_, value) if form is c.FOLD else t.Inject(int(form is c.INR), type_, value)

    def examine(self, subject: Var, type_: Type, arms: tuple[t.Arm, ...]) -> Term:
        evidence = self.companion(subject)
        fields = tuple([self.companion(arm.binders[0]) for arm in arms])
        if arms[0].form is c.FOLD:
            body = t.Let(fields[0], t.Unroll(evidence), arms[0].body)
            return t.Refine(subject, type_, (t.Arm(c.FOLD, arms[0].binders, body),))
        branches = []
        for live, field in zip(arms, fields):
            both = [
                arm if arm is live else t.Arm(arm.form, (Var("_", arm.binders[0].kind),), field, True) for arm in arms
            ]
            branches.append(t.Refine(subject, type_, tuple(both)))
        return t.Case(evidence, fields, tuple(branches))


class ToWitnesses(_DataPassing):
    """FC needs a proof that α is `inl β`, even where LXR needs none. So each such kind gets a GADT.

    Kinds that hold no sum and no μ need no representation.
    """

    def __init__(self, budget: Budget) -> None:
        super().__init__(budget)
        self._is_represented: dict[Type, bool] = {c.STAR: False, c.ONE: False}

    def is_represented(self, kind: Type) -> bool:
        if kind not in self._is_represented:
            parts = parts_of(c.KIND_ARROW, kind)[1:] or parts_of(c.KIND_PRODUCT, kind)
            self._is_represented[kind] = not parts or True in [self.is_represented(part) for part in parts]
        return self._is_represented[kind]

    def data_representation_type(self, constructor: Type, kind: Type, inductives: Inductives) -> Type:
        return make(c.WITNESS, kind, constructor)

    def construct(self, form: Type, kind: Type, payload: Type) -> Term:
        return t.Witness(form, kind, self.type(payload), self.represent(payload))

    def examine(self, subject: Var, type_: Type, arms: tuple[t.Arm, ...]) -> Term:
        for arm in arms:
            arm.fields = (self.companion(arm.binders[0]),)
        return t.Refine(subject, type_, arms, self.companion(subject))
