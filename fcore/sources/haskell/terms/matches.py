"""Compiles nested patterns to flat cases, column by column and without copying a right-hand side."""

from collections.abc import Callable, Sequence

from fcore.sources.haskell.infer.evidence import Opened
from fcore.sources.haskell.infer.variables import Skolem, latest, zonk
from fcore.sources.haskell.terms.tree import (
    Attempt,
    Coerced,
    Column,
    Constant,
    Constructed,
    Jump,
    Lazy,
    Match,
    Named,
    Pattern,
    Retyped,
    Row,
    Viewed,
)
from fcore.syntax.builtins import CHAR, INT
from fcore.syntax.coercions import Refl, Trans
from fcore.syntax.terms import Binding, Branch, Case, CastTerm, Construct, Let, Literal, Local, Term
from fcore.syntax.types import Type

UNNAMED = "x"
"""The name of a variable that no pattern has named yet."""


def wrapped(number: int) -> int:
    """The number as a 64-bit Int."""
    return (number + (1 << 63)) % (1 << 64) - (1 << 63)


def is_atom(term: Term) -> bool:
    return isinstance(term.term if isinstance(term, CastTerm) else term, Local)


class MatchCompiler:
    """Rows that share a case come to share its binders: `aliases` says what each variable became."""

    def __init__(self, aliases: dict[Local, Term], result: Type) -> None:
        self._aliases, self._result = aliases, result

    def compile(self, match: Match) -> Term:
        failure = Jump()
        if len(match.columns) == 1 and not is_atom(match.columns[0].value):
            body = self._compound(match.columns[0], match.rows, failure)
        else:
            body = self._rows(match.columns, match.rows, failure)
        return Attempt(failure, body, match.otherwise, self._result)

    def _compound(self, column: Column, rows: Sequence[Row], failure: Jump) -> Term:
        """The value needs a name, unless a single case looks at it."""
        is_tested = [isinstance(row.patterns[0], (Constructed, Constant)) for row in rows]
        if is_tested and not any(is_tested[is_tested.count(True) :]):
            tidied = [self._tidy(column, row) for row in rows[: is_tested.count(True)]]
            is_one_case = tidied and all(isinstance(row.patterns[0], (Constructed, Constant)) for row in tidied)
            if is_one_case and all(row.patterns[0] is None for row in rows[len(tidied) :]):
                return self._rows([column], rows, failure)
        variable = Local(UNNAMED)
        body = self._rows([Column(variable, column.type)], rows, failure)
        return Let(Binding(variable, column.type, column.value), body)

    def _rows(self, columns: Sequence[Column], rows: Sequence[Row], failure: Jump) -> Term:
        if not rows:
            return failure.take()
        if not columns:
            first = rows[0]
            if first.jump is None:
                return first.body
            return self._then(first.jump, first.body, self._rows((), rows[1:], failure) if first.jump.uses else None)
        blocks: list[list[Row]] = []
        last: object = ()
        for row in rows:
            tidied = self._tidy(columns[0], row)
            sort = _sort_of(tidied.patterns[0])
            if sort is not last:
                blocks.append([])
            blocks[-1].append(tidied)
            last = sort
        return self._blocks(columns, blocks, 0, failure)

    def _blocks(self, columns: Sequence[Column], blocks: list[list[Row]], index: int, failure: Jump) -> Term:
        if index == len(blocks) - 1:
            return self._block(columns, blocks[index], failure)
        later = Jump()
        first = self._block(columns, blocks[index], later)
        return self._then(later, first, self._blocks(columns, blocks, index + 1, failure) if later.uses else None)

    def _then(self, jump: Jump, first: Term, second: Term | None) -> Term:
        return first if second is None else Attempt(jump, first, lambda: second, self._result)

    def _tidy(self, column: Column, row: Row) -> Row:
        """Binds the variables at the top of the first pattern, and drops what turned out to do nothing."""
        pattern = row.patterns[0]
        while True:
            if isinstance(pattern, Named):
                self._alias(pattern.variable, column.value)
                pattern = pattern.inner
            elif isinstance(pattern, Coerced) and isinstance(zonk(pattern.proof), Refl):
                pattern = pattern.inner
            elif isinstance(pattern, Constant) and zonk(column.type) not in (INT, CHAR):
                pattern = pattern.general
            elif pattern is row.patterns[0]:
                return row
            else:
                return Row([pattern, *row.patterns[1:]], row.body, row.jump)

    def _alias(self, variable: Local, value: Term) -> None:
        bare = value.term if isinstance(value, CastTerm) else value
        if isinstance(bare, Local) and bare.name is UNNAMED:
            bare.name = variable.name
        if variable is not value:
            self._aliases[variable] = value

    def _block(self, columns: Sequence[Column], rows: list[Row], failure: Jump) -> Term:
        """The rows' first patterns are of one sort."""
        column, others, pattern = columns[0], columns[1:], rows[0].patterns[0]
        if pattern is None:
            return self._rows(others, [_with((), row) for row in rows], failure)
        if isinstance(pattern, Constructed):
            if zonk(pattern.type).erased is not None:
                column = Column(Retyped(column.value, pattern.type), pattern.type)
            return self._constructors(column, others, rows, pattern.siblings, failure)
        if isinstance(pattern, Constant):
            return self._constants(column, others, rows, failure)
        if isinstance(pattern, Lazy):
            return self._lazy(column, pattern, self._rows(others, [_with((), rows[0])], failure))
        inner = [_with([row.patterns[0].inner], row) for row in rows]  # type: ignore[union-attr]
        if isinstance(pattern, Coerced):
            value, proof = column.value, pattern.proof
            if isinstance(value, CastTerm):
                proof, value = Trans(value.coercion, proof), value.term
            return self._rows([Column(CastTerm(value, proof), pattern.type), *others], inner, failure)
        if isinstance(pattern, Viewed):
            self._aliases[pattern.variable] = column.value
            if isinstance(pattern.inner, Constructed):
                return self._rows([Column(pattern.view, pattern.type), *others], inner, failure)
            variable = Local(UNNAMED)
            body = self._rows([Column(variable, pattern.type), *others], inner, failure)
            return Let(Binding(variable, pattern.type, pattern.view), body)
        return Case(column.value, self._result, (Branch(None, (), self._rows(columns, inner, failure)),))

    def _lazy(self, column: Column, pattern: Lazy, body: Term) -> Term:
        for variable, twin, type_ in reversed(pattern.variables):
            part = Match([column], [Row([pattern.inner], twin)], type_, _failing(pattern.failure, type_))
            body = Let(Binding(variable, type_, part), body)
        return body

    def _constants(self, column: Column, others: Sequence[Column], rows: list[Row], failure: Jump) -> Term:
        by_value: dict[int | str, list[Row]] = {}
        for row in rows:
            assert isinstance(row.patterns[0], Constant)
            value = row.patterns[0].value
            by_value.setdefault(wrapped(value) if isinstance(value, int) else value, []).append(_with((), row))
        branches = [Branch(Literal(value), (), self._rows(others, each, failure)) for value, each in by_value.items()]
        return Case(column.value, self._result, (*branches, Branch(None, (), failure.take())))

    def _constructors(
        self, column: Column, others: Sequence[Column], rows: list[Row], siblings: int, failure: Jump
    ) -> Term:
        by_name: dict[str, list[tuple[Constructed, Row]]] = {}
        for row in rows:
            assert isinstance(row.patterns[0], Constructed)
            by_name.setdefault(row.patterns[0].constructor, []).append((row.patterns[0], row))
        branches = [self._branch(others, alike, failure) for alike in by_name.values()]
        if len(branches) < siblings:
            branches.append(Branch(None, (), failure.take()))
        return Case(column.value, self._result, tuple(branches))

    def _branch(self, others: Sequence[Column], alike: list[tuple[Constructed, Row]], failure: Jump) -> Branch:
        first = alike[0][0]
        for pattern, _ in alike[1:]:
            for binder, kept in zip(pattern.hidden, first.hidden):
                if isinstance(binder, Skolem) and isinstance(kept, Skolem):
                    latest(binder).value = kept
                elif isinstance(binder, Local) and isinstance(kept, Local):
                    self._aliases[binder] = kept
        columns = [*[Column(variable, type_) for variable, type_, _ in first.fields], *others]
        rows = [_with([field[2] for field in pattern.fields], row) for pattern, row in alike]
        body = self._rows(columns, rows, failure)
        if unpackings := [each for pattern, _ in alike for each in pattern.unpackings]:
            body = Opened(unpackings, body, self._result)
        return Branch(Construct(first.constructor), (*first.hidden, *[field[0] for field in first.fields]), body)


def _sort_of(pattern: Pattern) -> object:
    """Neighbours share a step if this is the same object for both."""
    if isinstance(pattern, Coerced):
        return zonk(pattern.type)
    return object() if isinstance(pattern, (Viewed, Lazy)) else type(pattern)


def _with(patterns: Sequence[Pattern], row: Row) -> Row:
    """The row with these in place of its first pattern."""
    return Row([*patterns, *row.patterns[1:]], row.body, row.jump)


def _failing(failure: Callable[[Type], Term], type_: Type) -> Callable[[], Term]:
    return lambda: failure(type_)
