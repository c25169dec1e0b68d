"""Higher-order `typerec`, and `untyperec`: Tables 6.2 and 7.7, and §6.3."""

from __future__ import annotations

from typing import NamedTuple

from fcore.sources.intensional import constructors as c
from fcore.sources.intensional import terms as t
from fcore.sources.intensional.check import binders, constructors, patterns
from fcore.sources.intensional.check.context import Context, Kinded, Motive, Typed
from fcore.sources.intensional.check.terms import TermChecker
from fcore.sources.intensional.constructors import make, parts_of
from fcore.sources.intensional.languages import Language
from fcore.sources.intensional.operators import kind_of, operators_of
from fcore.sources.intensional.parser import Syntax
from fcore.syntax.types import Type, Var


class _Represented(NamedTuple):
    """What the type |[R motive]⟨constructor : kind⟩| is made of."""

    motive: Type
    constructor: Type
    kind: Type


def typerec(checker: TermChecker, tree: Syntax, needed: Type | None) -> Typed:
    """e-trec, and e-typerec of LKR"""
    context, (motive_tree, subject_tree, branch_trees) = checker.context, tree.children
    written = motive_tree and constructors.read_motive(context, motive_tree)
    representation = None
    if context.language.has_representations:
        representation, type_ = checker.read(subject_tree)
        motive, subject, kind = _represented(checker, subject_tree, type_, written)
    else:
        subject, kind = constructors.read(context, subject_tree)
        constructors.require_constructor(context, subject, subject_tree)
        motive = written.function if written else _inferred_motive(checker, tree, Kinded(subject, kind), needed)
    places = written.places if written else 1
    results, branches = context.polykinded(motive, places), []
    operators = operators_of(context.language)
    for operator, (trees, body) in zip(operators, patterns.branches_by_former(context, tree, branch_trees)):
        schema, count = results.of(operator, kind_of(operator)), results.parameter_count(kind_of(operator))
        branches.append(binders.branch(checker, trees, body, schema, count))
    return Typed(t.Interpret(motive, places, kind, subject, representation, tuple(branches)), results.of(subject, kind))


def _inferred_motive(checker: TermChecker, tree: Syntax, subject: Kinded, needed: Type | None) -> Type:
    if needed is None or subject.kind is not c.STAR:
        raise checker.unbuildable(tree, "this `typerec`", None, "typerec [a. TYPE] …")
    variable = checker.shape(subject.constructor)
    return c.binder(c.LAMBDA, variable if isinstance(variable, Var) else Var("a", c.STAR), needed)


def _represented(checker: TermChecker, at: Syntax, type_: Type, written: Motive | None) -> _Represented:
    """A representation serves only the analysis that it was made for, as `untyperec` may have put results in it."""
    context, found = checker.context, _read_off(checker, type_)
    if found is None:
        help = "a closed representation, of type `Rep c`, must be given the motive first: `x [g]`"
        raise checker.mismatch(at, type_, "LKR analyses an open representation, such as an `R g c`", help=[help])
    found = found._replace(motive=written.function) if written else found
    checker.expect(at, type_, _open_type(context, found))
    return found


def _open_type(context: Context, represented: _Represented) -> Type:
    return context.polykinded(make(c.OPEN_REP, represented.motive)).of(represented.constructor, represented.kind)


def _read_off(checker: TermChecker, type_: Type | None) -> _Represented | None:
    """What a type would represent, going by its result alone."""
    context, shape = checker.context, checker.shape(type_)
    if parts := parts_of(c.OPEN_REP, shape):
        return _Represented(parts[0], parts[1], c.STAR)
    scheme = c.as_binder(c.FORALL, shape)
    if scheme is None:
        return None
    variable, rest = scheme.open()
    for _ in range(1 if context.language is Language.ITERATIVE_LKR else 2):
        if not (sides := parts_of(c.ARROW, checker.shape(rest))):
            return None
        rest = sides[1]
    inner = _read_off(checker, rest)
    motive = inner and context.reducer.without(inner.motive, [variable])
    if inner is None or motive is None:
        return None
    constructor = c.eta(c.binder(c.LAMBDA, variable, inner.constructor))
    return _Represented(motive, constructor, c.function_kind(variable.kind, inner.kind))


def untyperec(
    checker: TermChecker, head: Syntax, args: list[Syntax], needed: Type | None
) -> tuple[Typed, list[Syntax]]:
    """e-untyperec. The rule's branches are left out, as no step of Table 7.8 looks at them."""
    context, forms = checker.context, [arg.data == "type_argument" for arg in args[:3]]
    if forms == [True, True, False]:
        motive = constructors.read_constructor(context, args[0].children[0], c.function_kind(c.STAR, c.STAR))
        constructor, kind = constructors.read(context, args[1].children[0])
        constructors.require_constructor(context, constructor, args[1])
        found, args = _Represented(motive, constructor, kind), args[2:]
    elif forms == [False] and (known := _read_off(checker, needed)):
        found = known
    else:
        needed = needed if forms == [False] else None
        raise checker.unbuildable(head, "this `untyperec`", needed, "untyperec [MOTIVE] [CONSTRUCTOR] …")
    results = context.polykinded(found.motive)
    value = checker.check(args[0], results.of(found.constructor, found.kind))
    return Typed(t.Untyperec(found.motive, found.kind, found.constructor, value), _open_type(context, found)), args[1:]
