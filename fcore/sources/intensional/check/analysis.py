"""The terms that analyse types: Tables 2.7, 3.4, 4.7 and 4.11."""

from __future__ import annotations

from collections.abc import Sequence

from fcore.diagnostics import codes
from fcore.sources.intensional import constructors as c
from fcore.sources.intensional import terms as t
from fcore.sources.intensional.check import binders, constructors, higher_order, patterns
from fcore.sources.intensional.check.constructors import read_constructor, read_type
from fcore.sources.intensional.check.context import Typed
from fcore.sources.intensional.check.kinds import DATA_LANGUAGES
from fcore.sources.intensional.check.matching import Pattern, Subject
from fcore.sources.intensional.check.term_matchers import RefinementMatcher, TypecaseMatcher
from fcore.sources.intensional.check.terms import Rule, TermChecker
from fcore.sources.intensional.codes import TYPE_VALUE_RESTRICTION
from fcore.sources.intensional.constructors import Binder, parts_of
from fcore.sources.intensional.languages import HIGHER_ORDER, LKR_VARIANTS, Language
from fcore.sources.intensional.parser import Syntax, unspine
from fcore.sources.intensional.terms import Variable
from fcore.syntax.types import Type, Var


def _subject(checker: TermChecker, tree: Syntax) -> Subject:
    if checker.context.language is Language.LI:
        return Subject(read_constructor(checker.context, tree, c.STAR))
    term, type_ = checker.read(tree)
    represented = parts_of(c.REP, checker.shape(type_))
    if not represented:
        raise checker.mismatch(tree, type_, "LIR analyses a representation, of a type `R c`")
    return Subject(represented[0], term=term)


def _motive(checker: TermChecker, tree: Syntax | None) -> Binder | None:
    if tree is None:
        return None
    variables, body = c.open_function(constructors.read_motive(checker.context, tree).function, [c.STAR])
    return c.binder(c.LAMBDA, variables[0], body)


def _typerec(checker: TermChecker, tree: Syntax, needed: Type | None) -> Typed:
    """e-trec and e-tcase. Each branch is a function of the parts, and of the results if it is `typerec`."""
    context, (motive_tree, subject_tree, branch_trees) = checker.context, tree.children
    languages = (Language.LI, Language.LIR, *(HIGHER_ORDER if tree.data == "typerec" else ()))
    help = "use `typerec`" if context.language.is_higher_order else "LX has `ccase`"
    context.only_in(tree, f"`{tree.data}`", *languages, help=[help])
    if context.language.is_higher_order:
        return higher_order.typerec(checker, tree, needed)
    subject, motive = _subject(checker, subject_tree), _motive(checker, motive_tree)
    if motive is None:
        if needed is None:
            raise checker.unbuildable(tree, f"this `{tree.data}`", None, f"{tree.data} [a. TYPE] …")
        variable = checker.shape(subject.type)
        motive = c.binder(c.LAMBDA, variable if isinstance(variable, Var) else Var("a", c.STAR), needed)
    is_recursive, branches = tree.data == "typerec", []
    for former, (trees, body) in zip(c.FORMERS, patterns.branches_by_former(context, tree, branch_trees)):
        schema = c.branch_type(former, motive, subject.term is not None, is_recursive)
        count = c.FORMERS[former] * (1 + (subject.term is not None) + is_recursive)
        branches.append(binders.branch(checker, trees, body, schema, count))
    return Typed(t.Typerec(motive, subject.type, subject.term, tuple(branches), is_recursive), motive.at(subject.type))


def _typecase(checker: TermChecker, tree: Syntax, needed: Type | None) -> Typed:
    context, (motive_tree, subject_tree, branch_trees) = checker.context, tree.children
    if not context.language.is_first_order or True in [_is_function(checker, each) for each in branch_trees.children]:
        return _typerec(checker, tree, needed)
    subjects = [_subject(checker, each) for each in patterns.components(subject_tree)]
    motive = _motive(checker, motive_tree)
    if motive is not None:
        if len(subjects) > 1:
            raise context.error(codes.TYPE_CASE, motive_tree, "a `typecase` of several types takes no annotation")
        needed = motive.at(subjects[0].type)
    # A representation is evaluated once, and first, even if no pattern tests it.
    named = [(Variable("r"), each.term) for each in subjects]
    subjects = [
        each if each.term is None or isinstance(each.term, Variable) else Subject(each.type, term=variable)
        for each, (variable, _) in zip(subjects, named)
    ]
    branches = [
        (head, patterns.type_patterns(context, head, len(subjects)), checker.reader(body))
        for head, body in [branch.children for branch in branch_trees.children]
    ]
    term, type_ = TypecaseMatcher(context, tree, needed, motive).match(subjects, branches)
    for variable, value in reversed(named):
        if value is not None and not isinstance(value, Variable):
            term = t.Let(variable, value, term)
    return Typed(term, type_)


def _is_function(checker: TermChecker, branch: Syntax) -> bool:
    """Whether a branch names a former alone, and leaves its parts to the body, as in Figure 3.1."""
    former, parameters = patterns.former_of(checker.context, branch.children[0])
    return former is not None and c.FORMERS[former] > 0 and not parameters


def _refine(
    checker: TermChecker,
    at: Syntax,
    subject_tree: Syntax,
    branches: Sequence[tuple[Syntax, binders.Reader]],
    needed: Type | None,
    dead: Type | None = None,
) -> Typed:
    context = checker.context
    subject, rows = Subject(*constructors.read(context, subject_tree)), []
    constructors.require_constructor(context, subject.type, subject_tree)
    for head, body in branches:
        pattern = patterns.data_pattern(context, head, subject.kind)
        if at.data != "ccase" and _tests_a_sum(pattern.parts if at.data == "vcase" else [pattern]):
            raise context.error(codes.TYPE_CASE, head, "this pattern might not match", help=["test a sum by itself"])
        rows.append((head, patterns.require_linear(context, head, [pattern]), body))
    return Typed(*RefinementMatcher(context, at, needed, dead).match([subject], rows))


def _tests_a_sum(parts: Sequence[Pattern]) -> bool:
    return True in [part.form in (c.INL, c.INR) or _tests_a_sum(part.parts) for part in parts]


def _ccase(checker: TermChecker, tree: Syntax, needed: Type | None) -> Typed:
    context, (written, subject, branch_trees) = checker.context, tree.children
    help = "LXR erases types: test a representation with `case`, then use `vcase`"
    context.only_in(tree, "`ccase`", Language.LX, help=[help] * (context.language is Language.LXR))
    branches = [(branch.children[0], checker.reader(branch.children[1])) for branch in branch_trees.children]
    return _refine(checker, tree, subject, branches, needed if written is None else read_type(context, written))


def _vcase(checker: TermChecker, tree: Syntax, needed: Type | None) -> Typed:
    context, (written, subject, branch_trees) = checker.context, tree.children
    context.only_in(tree, "`vcase`", Language.LXR)
    forms, dead, branches = [], [], []
    for head, body in [branch.children for branch in branch_trees.children]:
        _, name, parts = patterns.head_of(head)
        forms.append(patterns.INJECTIONS.get(name or ""))
        function, args = unspine(body, "application")
        if function.data == "name" and function.children[0] == "dead" and len(args) == 1:
            if args[0].data == "type_argument" or [part.data for part in parts] != ["name_pattern"]:
                raise context.error(codes.TYPE_CASE, head, "a dead branch is written `inl b => dead v`")
            dead.append(forms[-1])
            branches.append((head, _dead(checker, args[0])))
        else:
            branches.append((head, checker.reader(body)))
    if len(forms) != 2 or set(forms) != {c.INL, c.INR} or len(dead) != 1:
        message = "`vcase` has one branch for `inl` and one for `inr`, and exactly one of them is `dead v`"
        raise context.error(codes.TYPE_CASE, tree, message)
    return _refine(
        checker, tree, subject, branches, needed if written is None else read_type(context, written), dead[0]
    )


def _dead(checker: TermChecker, tree: Syntax) -> binders.Reader:
    def read(needed: Type | None) -> Typed:
        impossible = checker.check(tree, c.VOID)
        if not t.is_value(impossible):
            message = "`dead` needs a value, as a term of type `void` may only be a loop"
            raise checker.context.error(TYPE_VALUE_RESTRICTION, tree, message)
        if needed is None:
            raise checker.unbuildable(tree, "this `vcase`", None, "vcase [TYPE] …")
        return Typed(t.Apply(t.Primitive("absurd", needed), impossible), needed)

    return read


def _let_type(checker: TermChecker, tree: Syntax, needed: Type | None) -> Typed:
    *written, pattern, subject, body = tree.children
    if written:
        checker.context.only_in(tree, "a refining `let`", *DATA_LANGUAGES)
        needed = read_type(checker.context, written[0])
    return _refine(checker, tree, subject, [(pattern, checker.reader(body))], needed)


def _let(checker: TermChecker, tree: Syntax, needed: Type | None) -> Typed:
    """A `let` refines if its right side is the name of a constructor, and of no term."""
    context, (pattern, written, value, body) = checker.context, tree.children
    name = value.children[0] if value.data == "name" and written is None else None
    if context.language.has_data_kinds and name in context.types and name not in context.terms:
        subject = Syntax("type_name", [name], value.meta)
        return _refine(checker, tree, subject, [(pattern, checker.reader(body))], needed)
    return binders.let(checker, tree, needed)


def _application(checker: TermChecker, tree: Syntax, needed: Type | None) -> Typed:
    context, (head, args) = checker.context, unspine(tree, "application")
    if head.data == "name" and head.children[0] == "untyperec" and "untyperec" not in context.terms:
        context.only_in(head, "`untyperec`", *LKR_VARIANTS)
        return checker.applied(*higher_order.untyperec(checker, head, args, needed))
    return checker.application(tree, needed)


RULES: dict[str, Rule] = {
    "application": _application,
    "name": _application,
    "typerec": _typerec,
    "typecase": _typecase,
    "ccase": _ccase,
    "vcase": _vcase,
    "let": _let,
    "let_type": _let_type,
    "annotated_let_type": _let_type,
}
