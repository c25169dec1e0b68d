"""Compiles nested patterns, tried in order, to tests of one level. Five constructs share it.

A branch is checked once for each case that reaches it, with all that is known in that case.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import Generic, NamedTuple, TypeVar

import attrs

from fcore.diagnostics import codes
from fcore.sources.intensional import constructors as c
from fcore.sources.intensional.check.context import Context
from fcore.sources.intensional.parser import Syntax
from fcore.sources.intensional.terms import Term, Variable
from fcore.syntax.types import Con, Type, Var

Result = TypeVar("Result")
Body = Callable[[Type | None], tuple[Result, Type]]
"""Checks a branch against a type or a kind, if one is known, and gives the one that it has."""


@attrs.frozen(eq=False)
class Pattern:
    """With no form it matches anything. It may name a constructor, a term, or in LIR both."""

    form: Type | None = None
    parts: tuple[Pattern, ...] = ()
    type_name: str = "_"
    term_name: str = "_"


@attrs.frozen(eq=False)
class Subject:
    """What is matched: a term with its type, a constructor with its kind, or one with its representation."""

    type: Type
    kind: Type = c.STAR
    term: Term | None = None


class Row(NamedTuple):
    patterns: tuple[Pattern, ...]
    number: int
    bindings: tuple[tuple[Pattern, Subject], ...] = ()


Proceed = Callable[[Type, Sequence[Subject]], Result]
"""Gives the branch for a form, whose parts are these subjects."""


class Matcher(ABC, Generic[Result]):
    def __init__(self, context: Context, at: Syntax, goal: Type | None) -> None:
        self.context, self.at, self.goal = context, at, goal
        self.taken: dict[Subject, tuple[Type, Sequence[Subject]]] = {}
        """The form and the parts of each subject that has been tested on the way here."""
        self.skips_branches = False

    @abstractmethod
    def split(self, subject: Subject, form: Type, proceed: Proceed[Result]) -> Result:
        """Tests the subject against this form and its alternatives."""

    @abstractmethod
    def leaf(self, bindings: Sequence[tuple[Pattern, Subject]], body: Callable[[], Result]) -> Result:
        """Runs the body with the patterns' names bound."""

    def match(
        self, subjects: Sequence[Subject], branches: Sequence[tuple[Syntax, Sequence[Pattern], Body[Result]]]
    ) -> tuple[Result, Type]:
        reached: set[int] = set()

        def check_body(number: int) -> Result:
            reached.add(number)
            result, found = branches[number][2](self.goal)
            self.goal = self.goal or found
            return result

        def compile_rows(pending: tuple[Subject, ...], rows: list[Row]) -> Result:
            self.context.budget.spend(len(rows))
            if not rows:
                missing = ", ".join([self._describe(subject) for subject in subjects])
                message = f"there is no branch for `{missing if len(subjects) == 1 else f'({missing})'}`"
                raise self.context.error(codes.TYPE_CASE, self.at, message, help=["add one, or end with `| _ => …`"])
            first = rows[0]
            tests = [(column, each.form) for column, each in enumerate(first.patterns) if each.form is not None]
            if not tests:
                with self.context.scope():
                    return self.leaf((*first.bindings, *zip(first.patterns, pending)), lambda: check_body(first.number))
            column, tested = tests[0]

            def proceed(form: Type, parts: Sequence[Subject]) -> Result:
                self.taken[pending[column]] = form, parts
                kept = [row for row in rows if row.patterns[column].form in (None, form)]
                narrowed = [_narrow(row, column, pending[column], len(parts)) for row in kept]
                result = compile_rows((*pending[:column], *parts, *pending[column + 1 :]), narrowed)
                del self.taken[pending[column]]
                return result

            return self.split(pending[column], tested, proceed)

        result = compile_rows(tuple(subjects), [Row(tuple(each[1]), number) for number, each in enumerate(branches)])
        for number, (tree, _, _) in enumerate(branches):
            if number not in reached and not self.skips_branches:
                raise self.context.error(codes.TYPE_CASE, tree, "the branches before this one leave it nothing")
        assert self.goal is not None
        return result, self.goal

    def name_after(self, pattern: Pattern, subject: Subject) -> None:
        """A variable that a test made has no name until a pattern gives it one."""
        if isinstance(subject.type, Var) and subject.type.name == "_":
            subject.type.name = pattern.type_name
        if isinstance(subject.term, Variable) and subject.term.name == "_":
            subject.term.name = pattern.term_name

    def _describe(self, subject: Subject, is_part: bool = False) -> str:
        """A pattern for the case at hand."""
        if subject not in self.taken:
            return "_"
        form, parts = self.taken[subject]
        if form in (c.PAIR, c.TRIVIAL):
            return f"({', '.join([self._describe(part) for part in parts])})"
        assert isinstance(form, Con)
        name, parts = self._data_constructor(subject) or ("roll" if form is c.MU else form.name, parts)
        words = [self._describe(part, True) for part in parts]
        text = f" {name[1:-1]} ".join(words) if len(words) == 2 else " ".join([name, *words])
        return f"({text})" if is_part and words else text

    def _data_constructor(self, subject: Subject) -> tuple[str, Sequence[Subject]] | None:
        for name, (kind, path, has_payload) in self.context.data_constructors.items():
            part: Subject | None = subject if kind is self.context.bounds.get(subject.kind, subject.kind) else None
            for step in path:
                if part in self.taken:
                    part = self.taken[part][1][0] if self.taken[part][0] is step else None
            if part is not None:
                return name, [part] * has_payload
        return None


def _narrow(row: Row, column: int, subject: Subject, count: int) -> Row:
    pattern = row.patterns[column]
    parts = (Pattern(),) * count if pattern.form is None else pattern.parts
    patterns = (*row.patterns[:column], *parts, *row.patterns[column + 1 :])
    return Row(patterns, row.number, (*row.bindings, (pattern, subject)))
