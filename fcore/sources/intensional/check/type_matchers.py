"""Pattern matching in constructors: LX's `case`, and `Typecase`."""

from collections.abc import Callable, Sequence

from fcore.sources.intensional import constructors as c
from fcore.sources.intensional.check.context import Context, Kinded, Recursor
from fcore.sources.intensional.check.matching import Matcher, Pattern, Proceed, Subject
from fcore.sources.intensional.constructors import Binder, make, parts_of
from fcore.sources.intensional.parser import Syntax
from fcore.syntax.types import Type, Var


class _ConstructorMatcher(Matcher[Type]):
    def leaf(self, bindings: Sequence[tuple[Pattern, Subject]], body: Callable[[], Type]) -> Type:
        for pattern, subject in bindings:
            self.name_after(pattern, subject)
            self.context.bind(self.context.types, pattern.type_name, Kinded(self.value_of(subject), subject.kind))
        return body()

    def value_of(self, subject: Subject) -> Type:
        return subject.type


class CaseMatcher(_ConstructorMatcher):
    def split(self, subject: Subject, form: Type, proceed: Proceed[Type]) -> Type:
        whole, kind = subject.type, self.context.bounds.get(subject.kind, subject.kind)
        if form is c.TRIVIAL:
            return proceed(form, ())
        if form is c.PAIR:
            parts = parts_of(c.PAIR, whole) or (make(c.FST, whole), make(c.SND, whole))
            return proceed(form, [Subject(*each) for each in zip(parts, parts_of(c.KIND_PRODUCT, kind))])
        if isinstance(kind, Binder):
            # A recursive definition's argument is `fold α`, and only the kind of α shows that its parts are smaller.
            folded = parts_of(c.FOLD, whole)
            if folded and isinstance(folded[1], Var):
                return proceed(form, [Subject(folded[1], folded[1].kind)])
            return proceed(form, [Subject(make(c.unfolder(kind), whole), kind.at(kind))])
        branches = []
        for injection in (c.INL, c.INR):
            part = Var("_", c.payload_kind(injection, kind))
            branches.append(c.binder(c.LAMBDA, part, proceed(injection, [Subject(part, part.kind)])))
        return make(c.CASE, whole, *branches)


class TypecaseMatcher(_ConstructorMatcher):
    """In a recursive definition, the first test supplies the recursive results."""

    def __init__(self, context: Context, at: Syntax, goal: Type | None, recursor: Recursor | None) -> None:
        super().__init__(context, at, goal)
        self._recursor = recursor

    def value_of(self, subject: Subject) -> Type:
        """The branches of a recursion serve for the parts too, so they must not mention the whole."""
        if self._recursor is None or subject is not next(iter(self.taken), None):
            return subject.type
        former, parts = self.taken[subject]
        return make(former, *[part.type for part in parts])

    def split(self, subject: Subject, form: Type, proceed: Proceed[Type]) -> Type:
        recursor, branches = None if self.taken else self._recursor, []
        for former, arity in c.FORMERS.items():
            parts = [Var("_", c.STAR) for _ in range(arity)]
            results = [Var("r", self.goal or c.STAR) for _ in parts]  # The first branch, of `int`, sets the goal.
            with self.context.scope():
                if recursor is not None:
                    assert isinstance(subject.type, Var)
                    recursor.results.update(zip(parts, results))
                    self.context.bind(self.context.types, subject.type.name, Kinded(make(former, *parts), c.STAR))
                body = proceed(former, [Subject(part) for part in parts])
            branches.append(c.bind(c.LAMBDA, [each for pair in zip(parts, results) for each in pair], body))
        assert self.goal is not None
        return make(c.TYPEREC, self.goal, subject.type, *branches)
