"""The first reading of a recursive group of type declarations, which infers their kinds."""

from collections.abc import Callable, Sequence
from functools import partial

from fcore.diagnostics import DiagnosticError
from fcore.sources.haskell.declare import headers
from fcore.sources.haskell.declare.batch import Batch
from fcore.sources.haskell.declare.constructors import read_constructor
from fcore.sources.haskell.declare.equations import is_equation_of, read_equation
from fcore.sources.haskell.declare.headers import Draft, Header, TypeSyntax
from fcore.sources.haskell.infer.kinds import OPEN, KindChecker
from fcore.sources.haskell.infer.signatures import Quantifier, generalise_metas, outer_forall
from fcore.sources.haskell.infer.synonyms import Expander
from fcore.sources.haskell.infer.variables import Skolem, latest
from fcore.sources.haskell.names.modules import Unit
from fcore.sources.haskell.names.name import Name, Space
from fcore.sources.haskell.parse import ast
from fcore.sources.haskell.symbols.table import Head, kind_over


def names_declared(unit: Unit, syntax: TypeSyntax | ast.DataInstance) -> list[Name]:
    """Itself, then its associated families or its constructors."""
    found = [] if isinstance(syntax, ast.DataInstance) else [unit.own(Space.TYPE, syntax.name)]
    if isinstance(syntax, (ast.Data, ast.DataInstance)):
        return found + [unit.own(Space.VALUE, constructor.name) for constructor in syntax.constructors]
    return found + [unit.own(Space.TYPE, family.name) for family in headers.families_of(syntax)]


def give_up(batch: Batch, syntax: TypeSyntax, error: DiagnosticError) -> None:
    batch.record(error, syntax.name)
    batch.give_up(names_declared(batch.unit, syntax))


def infer_headers(batch: Batch, members: Sequence[TypeSyntax], known: Sequence[Header]) -> list[Header]:
    """Of the types whose kinds are not `known`. They are monomorphic until all have been read."""
    checker, drafts = batch.checker(), list[Draft]()
    for member in members:
        try:
            drafts.append(headers.draft(checker, member, guess=False))
        except DiagnosticError as error:
            give_up(batch, member, error)
    heads = checker.drafts = {}
    for each in [each for drafted in drafts for each in (drafted, *drafted.families)]:
        name = batch.unit.own(Space.TYPE, each.syntax.name)
        heads[name] = Head(name, Skolem(name.text, each.kind, 0), each.kind, each.visibilities)
    for header in known:
        if isinstance(header.syntax, ast.Synonym):  # It has no body yet.
            name = batch.unit.own(Space.TYPE, header.syntax.name)
            kind = kind_over(header.params, header.visibilities, header.result)
            heads[name] = Head(name, Skolem(name.text, kind, 0), kind, header.visibilities)
    for drafted in drafts:
        _constrain(batch, checker, drafted)
    for name, head in heads.items():  # A kind may have come to mention one.
        assert isinstance(head.constant, Skolem)
        latest(head.constant).value = name.constant
    while True:
        try:
            generalise_metas(checker, checker.settle([part for drafted in drafts for part in drafted.parts]))
            break
        except DiagnosticError as error:
            batch.record(error, drafts[0].syntax.name if len(drafts) == 1 else None)
    found = []
    for drafted in drafts:
        try:
            found.append(headers.header_of(checker, drafted))
        except DiagnosticError as error:
            give_up(batch, drafted.syntax, error)
    return found


def _constrain(batch: Batch, checker: KindChecker, drafted: Draft) -> None:
    """Reads each part of the body, for what it says of the kinds."""
    syntax, outermost = drafted.syntax, checker.scope
    readings: list[Callable[[], object]] = []
    if isinstance(syntax, (ast.Class, ast.Data)) and syntax.context:
        readings.append(partial(checker.check_context, syntax.context))
    if isinstance(syntax, ast.Synonym):
        readings.append(partial(checker.check, syntax.body, drafted.result))
    elif isinstance(syntax, ast.Family):
        head = checker.drafts[batch.unit.own(Space.TYPE, syntax.name)]
        own = [each for each in syntax.equations or () if is_equation_of(batch.setting, each, head.name)]
        readings += [partial(read_equation, checker, each, head, len(syntax.binders)) for each in own]
    elif isinstance(syntax, ast.Class):
        readings += [partial(_read_method, checker, each) for each in syntax.body if isinstance(each, ast.Signature)]
    else:
        kind = drafted.result if syntax.is_newtype and syntax.kind is None else OPEN
        readings += [partial(read_constructor, checker, each, kind) for each in syntax.constructors]
    for read in readings:
        checker.variables, checker.implicit, checker.has_wildcards = dict(drafted.scoped), None, False
        checker.synonyms = Expander(batch.setting)
        try:
            read()
        except DiagnosticError as error:
            batch.record(error, syntax.name)
        while checker.scope is not outermost:
            checker.scope = checker.scope.leave()


def _read_method(checker: KindChecker, syntax: ast.Signature) -> None:
    binders, body = outer_forall(syntax.type)
    Quantifier(checker, binders, syntax.at)
    checker.check(body, OPEN)
