"""Pattern matching in terms: `case` on values, and the refining `typecase`, `ccase` and `vcase`."""

from collections.abc import Callable, Sequence

from fcore.diagnostics import codes
from fcore.sources.intensional import constructors as c
from fcore.sources.intensional import terms as t
from fcore.sources.intensional.check.context import Context, Kinded, Typed
from fcore.sources.intensional.check.matching import Matcher, Pattern, Proceed, Subject
from fcore.sources.intensional.constructors import Binder, make, parts_of
from fcore.sources.intensional.parser import Syntax, names_in
from fcore.sources.intensional.terms import Term, Variable
from fcore.syntax.binding import substitute
from fcore.syntax.types import Type, Var, spine


def part_types(context: Context, form: Type, type_: Type) -> Sequence[Type] | None:
    """The types of what a value of this form holds; None if the type has no such values."""
    head, args = spine(context.reducer.head_normal(type_))
    if form is c.PAIR:
        return args if head is c.PRODUCT else None
    if form is c.MU:
        return [c.unrolled(*args)] if head is c.MU else None
    if form is c.TRIVIAL:
        return () if head is c.UNIT else None
    return [args[form is c.INR]] if head is c.SUM else None


def confine(context: Context, type_: Type, variables: list[Var], at: Syntax) -> Type:
    """The type of a body, as it must be seen from outside the variables' scope."""
    confined = context.reducer.without(type_, variables)
    if confined is None:
        name = next(variable.name for variable in variables if variable in context.reducer.normal(type_).free)
        message = f"`{name}` would escape its scope, in the type {context.show(type_)}"
        raise context.error(codes.SCOPE_ESCAPE, at, message)
    return confined


class ValueMatcher(Matcher[Term]):
    """Its first subject must be a variable, as a subject's term may be repeated."""

    def split(self, subject: Subject, form: Type, proceed: Proceed[Term]) -> Term:
        assert subject.term is not None
        if form in (c.INL, c.INR):
            variables, branches = (Variable("_"), Variable("_")), []
            for injection, variable in zip((c.INL, c.INR), variables):
                branches.append(proceed(injection, self._parts(injection, subject, [variable])))
            return t.Case(subject.term, variables, tuple(branches))
        terms = [t.Unroll(subject.term)] if form is c.MU else [t.Project(index, subject.term) for index in (0, 1)]
        return proceed(form, self._parts(form, subject, terms))

    def _parts(self, form: Type, subject: Subject, terms: Sequence[Term]) -> list[Subject]:
        types = part_types(self.context, form, subject.type) or ()
        return [Subject(type_, term=term) for type_, term in zip(types, terms)]

    def leaf(self, bindings: Sequence[tuple[Pattern, Subject]], body: Callable[[], Term]) -> Term:
        named: list[tuple[Variable, Term]] = []
        for pattern, subject in bindings:
            self.name_after(pattern, subject)
            term = subject.term
            assert term is not None
            if pattern.term_name != "_" and not isinstance(term, Variable):
                named.append((Variable(pattern.term_name), term))
                term = named[-1][0]
            self.context.bind(self.context.terms, pattern.term_name, Typed(term, subject.type))
        result = body()
        for variable, value in reversed(named):
            result = t.Let(variable, value, result)
        return result


class _RefiningMatcher(Matcher[Term]):
    """A test of a type variable substitutes for it, in the goal and in all that the branches can name."""

    def __init__(self, context: Context, at: Syntax, goal: Type | None) -> None:
        super().__init__(context, at, goal)
        self.names = names_in(at)
        self.refined: dict[Var, Type] = {}

    def resolve(self, type_: Type) -> Type:
        for variable, value in self.refined.items():
            type_ = substitute(type_, {variable: value})
        return type_

    def locals_mentioning(self, variable: Var) -> list[tuple[str, Typed]]:
        self.context.budget.spend(len(self.names) // 8)
        entries = [(name, self.context.terms.get(name)) for name in self.names]
        return [(name, entry) for name, entry in entries if isinstance(entry, Typed) and variable in entry.type.free]

    def arm(self, variable: Var, value: Type, binders: list[Var], body: Callable[[], Term]) -> Term:
        """Runs the body where the variable is the value. The caller sees to the term variables."""
        context, outer = self.context, self.goal
        self.goal = outer and substitute(outer, {variable: value})
        self.refined[variable] = value
        for name in self.names:
            entry = context.types.get(name)
            if isinstance(entry, Kinded) and variable in entry.constructor.free:
                context.bind(context.types, name, Kinded(substitute(entry.constructor, {variable: value}), entry.kind))
        result = body()
        del self.refined[variable]
        self.goal = outer or (self.goal and confine(context, self.goal, binders, self.at))
        return result

    def leaf(self, bindings: Sequence[tuple[Pattern, Subject]], body: Callable[[], Term]) -> Term:
        for pattern, subject in bindings:
            self.name_after(pattern, subject)
            self.context.bind(self.context.types, pattern.type_name, Kinded(self.resolve(subject.type), subject.kind))
        return body()


class TypecaseMatcher(_RefiningMatcher):
    """Makes `typecase [α.σ]`. The variables whose types mention α are passed to the branches, through σ."""

    def __init__(self, context: Context, at: Syntax, goal: Type | None, motive: Binder | None) -> None:
        super().__init__(context, at, goal)
        self._motive = motive

    def split(self, subject: Subject, form: Type, proceed: Proceed[Term]) -> Term:
        context, motive = self.context, None if self.taken else self._motive
        variable = context.reducer.head_normal(subject.type)
        outer = self.goal
        if motive is not None or not isinstance(variable, Var) or variable in self.refined:
            variable = Var("a", c.STAR)
            self.goal = outer if motive is None else motive.at(variable)
        passed, branches = self.locals_mentioning(variable), []
        for former, arity in c.FORMERS.items():
            parts = [Var("_", c.STAR) for _ in range(arity)]
            subjects = [Subject(part, term=subject.term and Variable("_")) for part in parts]
            parameters: list[t.Parameter] = []
            for part, its in zip(parts, subjects):
                parameters += [part, (its.term, make(c.REP, part))] if isinstance(its.term, Variable) else [part]
            with context.scope():
                for name, entry in passed:
                    again, type_ = Variable(name), substitute(entry.type, {variable: make(former, *parts)})
                    parameters.append((again, type_))
                    context.bind(context.terms, name, Typed(again, type_))
                body = self.arm(variable, make(former, *parts), parts, lambda: proceed(former, subjects))  # noqa: B023
            branches.append(t.abstraction(parameters, body))
        assert self.goal is not None
        general = c.binder(c.LAMBDA, variable, c.function(*[entry.type for _, entry in passed], self.goal))
        self.goal = outer or self.goal
        analysis = t.Typerec(general, subject.type, subject.term, tuple(branches), False, place=context.place(self.at))
        return t.call(analysis, *[entry.term for _, entry in passed])

    def leaf(self, bindings: Sequence[tuple[Pattern, Subject]], body: Callable[[], Term]) -> Term:
        for pattern, subject in bindings:
            if pattern.term_name != "_":
                entry = Typed(self._representation(subject), make(c.REP, self.resolve(subject.type)))
                self.context.bind(self.context.terms, pattern.term_name, entry)
        return super().leaf(bindings, body)

    def _representation(self, subject: Subject) -> Term:
        """One of the refined type."""
        if subject not in self.taken:
            assert subject.term is not None
            return subject.term
        former, parts = self.taken[subject]
        given = [(self.resolve(part.type), self._representation(part)) for part in parts]
        return t.call(t.Representation(former), *[each for pair in given for each in pair])


class RefinementMatcher(_RefiningMatcher):
    """e-ccase, e-prod, e-fold and their trivialisations. With a dead side it is e-vc1 or e-vc2."""

    def __init__(self, context: Context, at: Syntax, goal: Type | None, dead: Type | None = None) -> None:
        super().__init__(context, at, goal)
        self._dead = dead

    def split(self, subject: Subject, form: Type, proceed: Proceed[Term]) -> Term:
        whole = self.resolve(subject.type)
        known = self.context.reducer.head_normal(whole)
        head, args = spine(known)
        if head in (c.INL, c.INR, c.FOLD, c.PAIR, c.TRIVIAL):  # e-triv1 to e-triv8
            self.skips_branches = self.skips_branches or head in (c.INL, c.INR)
            kinds = _part_kinds(head, subject.kind)
            return proceed(head, [Subject(*each) for each in zip(args[len(args) - len(kinds) :], kinds)])
        variable = known if isinstance(known, Var) else Var("s", subject.kind)
        forms = (c.INL, c.INR) if form in (c.INL, c.INR) else (form,)
        # The live arm goes first, as it may have to supply the goal.
        arms = {each: self._arm(variable, each, proceed) for each in sorted(forms, key=lambda each: each is self._dead)}
        assert self.goal is not None
        refinement = t.Refine(variable, self.goal, tuple([arms[each] for each in forms]))
        refinement.place = self.context.place(self.at)
        return refinement if variable is known else t.TypeApply(t.TypeLambda(variable, refinement), whole)

    def _arm(self, variable: Var, form: Type, proceed: Proceed[Term]) -> t.Arm:
        binders = [Var("_", kind) for kind in _part_kinds(form, variable.kind)]
        value = make(form, *binders) if form in (c.PAIR, c.TRIVIAL) else make(form, variable.kind, *binders)
        with self.context.scope():
            for name, entry in self.locals_mentioning(variable):
                self.context.bind(
                    self.context.terms, name, Typed(entry.term, substitute(entry.type, {variable: value}))
                )
            body = self.arm(
                variable, value, binders, lambda: proceed(form, [Subject(each, each.kind) for each in binders])
            )
        if form is self._dead:
            assert isinstance(body, t.Apply)  # `dead v` is checked as `absurd v`.
            return t.Arm(form, tuple(binders), body.argument, is_dead=True)
        return t.Arm(form, tuple(binders), body)


def _part_kinds(form: Type, kind: Type) -> Sequence[Type]:
    if form is c.TRIVIAL:
        return ()
    return parts_of(c.KIND_PRODUCT, kind) if form is c.PAIR else [c.payload_kind(form, kind)]
