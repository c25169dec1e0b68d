"""Checking axioms, and rewriting and joining types by them.

A question is a type or an equality: text in the program's own language, where unbound lower-case
names are variables, or a `Type` built in code. One that makes no sense raises `fcore.UsageError`.
"""

from collections.abc import Iterator
from contextlib import contextmanager

from axioms import overview, proving, reduction
from axioms.questions import certified, read
from axioms.results import Checked, Joinable, NotJoinable, Reduced, Rewritten, Undecided
from axioms.rewriting import parallel_step
from fcore.diagnostics import DiagnosticError, UsageError
from fcore.driver.program import Analysis, question
from fcore.solve.rewriting import Rewriter
from fcore.syntax.coercions import Refl
from fcore.syntax.types import Eq, Role, Type


@question
def check(analysis: Analysis) -> Checked:
    """The program's axioms, whether they are Good, and their conflicts."""
    return overview.overview(analysis)


@question
def rewrite(analysis: Analysis, type_: str | Type, role: Role = Role.N) -> Rewritten:
    """One parallel step: each argument is rewritten, and then the head. A normal form stays as it is."""
    with _as_usage_error():
        start, unwrappable = read(analysis, type_, role)
        rewriter = Rewriter(analysis.kernel, unwrappable=unwrappable, compute=analysis.program.compute)
        result, coercion = parallel_step(rewriter, start, role) or (start, Refl(start))
        certified(analysis, Eq(role, start, result), coercion)
    return Rewritten(type=result, coercion=coercion)


@question
def reduce(
    analysis: Analysis, type_: str | Type, role: Role = Role.N, *, fuel: int | None = None
) -> Reduced | Undecided:
    """The normal form, if one is reached within the fuel."""
    with _as_usage_error():
        return reduction.reduce(analysis, read(analysis, type_, role), role, fuel)


@question
def join(analysis: Analysis, claim: str | Eq, *, fuel: int | None = None) -> Joinable | NotJoinable | Undecided:
    """Whether the sides of an equality, such as "A ~R B", have a common reduct at its role."""
    with _as_usage_error():
        return proving.prove(analysis, read(analysis, claim, None), fuel)


@contextmanager
def _as_usage_error() -> Iterator[None]:
    try:
        yield
    except DiagnosticError as error:
        raise UsageError(error.diagnostic.message) from error
