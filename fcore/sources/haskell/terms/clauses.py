"""The equations of a function and the alternatives of a case, with their guards."""

from collections.abc import Callable, Sequence

from fcore.sources.haskell.codes import terms as codes
from fcore.sources.haskell.infer.solver import Wrapper
from fcore.sources.haskell.names import wired
from fcore.sources.haskell.parse import expressions as syntax
from fcore.sources.haskell.terms import naming, tree, written_types
from fcore.sources.haskell.terms.context import Context, cast, unchanged
from fcore.sources.haskell.terms.matches import UNNAMED
from fcore.sources.haskell.terms.patterns import check_patterns, refines
from fcore.syntax.builtins import STAR, arrow
from fcore.syntax.coercions import Coercion
from fcore.syntax.terms import Branch, Case, Construct, Lam, Local, Term
from fcore.syntax.types import Type


def function_type(context: Context, patterns: Sequence[syntax.Pattern]) -> Type:
    """The type to check a function against. Only a signature in a pattern can make an argument polymorphic."""
    if not any(isinstance(each, syntax.PAnnotated) for each in patterns):
        return context.meta()
    with context:
        types = [
            written_types.open_type(context, each.type, STAR, binds=True)
            if isinstance(each, syntax.PAnnotated)
            else context.meta()
            for each in patterns
        ]
    return arrow(*types, context.meta())


def check_equations(context: Context, clauses: Sequence[syntax.Clause], expected: Type, at: int, what: str) -> Term:
    arity = len(clauses[0].patterns) if clauses else 1
    for clause in clauses:
        if len(clause.patterns) != arity:
            context.refuse(codes.MALFORMED, clause.at, f"the equations of {what} have different numbers of arguments")
    layers: list[tuple[Wrapper, Local, Type, Coercion | None]] = []
    with context:
        for _ in range(arity):
            rho, close = context.skolemise(expected)
            argument, expected, proof = context.split_function(rho, at, is_applied=False)
            layers.append((close, Local(UNNAMED), argument, proof))
        result, close = context.skolemise(expected)
        columns = [tree.Column(variable, argument) for _, variable, argument, _ in layers]
        term = close(check_match(context, columns, clauses, result, what))
    for close, variable, argument, proof in reversed(layers):
        term = close(cast(Lam(variable, argument, term), proof))
    return term


def check_match(
    context: Context, columns: Sequence[tree.Column], clauses: Sequence[syntax.Clause], result: Type, what: str
) -> Term:
    failure = context.failing(what)
    if not clauses:
        return Case(columns[0].value, result, (Branch(None, (), failure(result)),))
    order = _matching_order(context, clauses)
    columns = [columns[each] for each in order]
    rows, types = [], [column.type for column in columns]
    for clause in clauses:
        with context:
            patterns = check_patterns(context, [clause.patterns[each] for each in order], types)
            bind = context.local_bindings(clause.where, result) if clause.where else unchanged
            body, jump = _guarded(context, clause.branches, result)
        rows.append(tree.Row(patterns, bind(body), jump))
    if not columns and rows[0].jump is None:
        return rows[0].body
    return tree.Match(columns, rows, result, lambda: failure(result))


def _matching_order(context: Context, clauses: Sequence[syntax.Clause]) -> Sequence[int]:
    """Haskell matches from left to right. λ= has no such rule, so there what refines a type goes first."""
    positions = range(len(clauses[0].patterns))
    if not context.setting.casts_at_representation:
        return positions
    return sorted(positions, key=lambda each: not any(refines(context, clause.patterns[each]) for clause in clauses))


def _guarded(context: Context, branches: Sequence[syntax.Guarded], result: Type) -> tuple[Term, tree.Jump | None]:
    """The jump, if there is one, is taken when no guard holds."""
    if not branches[0].guards:
        return context.check(branches[0].body, result), None
    tried: list[tuple[tree.Jump, Term]] = []
    for guards, body in branches:
        jump = tree.Jump()
        with context:
            tests = [_guard(context, guard, result, jump) for guard in guards]
            term = context.check(body, result)
        for test in reversed(tests):
            term = test(term)
        if not tried or tried[-1][0].uses:
            tried.append((jump, term))
    last, term = tried.pop()
    for jump, earlier in reversed(tried):
        term = tree.Attempt(jump, earlier, _constant(term), result)
    return term, last if last.uses else None


def _guard(context: Context, guard: syntax.Statement, result: Type, jump: tree.Jump) -> Wrapper:
    if isinstance(guard, syntax.LetStatement):
        return context.local_bindings(guard.declarations, result)
    if isinstance(guard, syntax.Bind):
        column = tree.Column(*context.infer(guard.expression))
        patterns = check_patterns(context, [guard.pattern], [column.type])
        jump.take()
        return lambda body: tree.Match([column], [tree.Row(patterns, body)], result, _constant(jump))
    if naming.refers_to(context, guard, wired.OTHERWISE):
        return unchanged
    condition = context.check(guard, wired.BOOL)
    jump.take()
    return lambda body: branching(condition, body, jump, result)


def _constant(term: Term) -> Callable[[], Term]:
    return lambda: term


def branching(condition: Term, yes: Term, no: Term, type_: Type) -> Term:
    return Case(
        condition, type_, (Branch(Construct(wired.TRUE.fc), (), yes), Branch(Construct(wired.FALSE.fc), (), no))
    )
