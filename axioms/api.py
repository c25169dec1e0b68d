"""Checking axioms, and rewriting and joining types by them.

A question is a type or an equality: text in the program's own language, where unbound lower-case
names are variables, or a `Type` built in code. One that makes no sense raises `fcore.UsageError`.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from axioms import overview, proving, reduction
from axioms.questions import certified, read
from axioms.results import Checked, Joinable, NotJoinable, Reduced, Rewritten, Undecided
from axioms.rewriting import parallel_step
from axioms.wording import ROLES
from fcore import Analysis, UsageError
from fcore.build import Eq, Refl, Role, Type
from fcore.extend import DiagnosticError, Graph, question


@question
def check(analysis: Analysis) -> Checked:
    """The program's axioms, whether they are Good, and their conflicts."""
    return overview.overview(analysis)


def conflict_graph(analyses: Sequence[Analysis]) -> Graph:
    """The axioms that conflict, with an edge for each conflict, for a report to draw."""
    from axioms.reports import axioms_report

    return axioms_report(analyses).graphs[0]


@question
def rewrite(analysis: Analysis, type_: str | Type, role: Role | str = Role.N) -> Rewritten:
    """One parallel step: each argument is rewritten, and then the head. A normal form stays as it is."""
    role = _role_named(role)
    with _as_usage_error():
        start, unwrappable = read(analysis, type_, role)
        rewriter = analysis.theory.rewriter(unwrappable)
        result, coercion = parallel_step(analysis.theory, rewriter, start, role) or (start, Refl(start))
        certified(analysis, Eq(role, start, result), coercion)
    return Rewritten(type=result, coercion=coercion)


@question
def reduce(
    analysis: Analysis, type_: str | Type, role: Role | str = Role.N, *, fuel: int | None = None
) -> Reduced | Undecided:
    """The normal form, if one is reached within the fuel."""
    role = _role_named(role)
    with _as_usage_error():
        return reduction.reduce(analysis, read(analysis, type_, role), role, fuel)


@question
def join(analysis: Analysis, claim: str | Eq, *, fuel: int | None = None) -> Joinable | NotJoinable | Undecided:
    """Whether the sides of an equality, such as "A ~R B", have a common reduct at its role."""
    with _as_usage_error():
        return proving.prove(analysis, read(analysis, claim, None), fuel)


def _role_named(role: Role | str) -> Role:
    if isinstance(role, str) and role not in ROLES:
        raise UsageError(f"there is no role {role!r} to rewrite at: choose among {', '.join(ROLES)}")
    return ROLES[role] if isinstance(role, str) else Role(role)


@contextmanager
def _as_usage_error() -> Iterator[None]:
    try:
        yield
    except DiagnosticError as error:
        raise UsageError(error.diagnostic.message) from error
