"""The bodies of a group's type synonyms, each after those that it uses."""

from collections.abc import Sequence
from contextlib import suppress

from fcore.diagnostics import DiagnosticError, Related
from fcore.diagnostics import codes as core
from fcore.sources.haskell.declare.batch import Batch
from fcore.sources.haskell.declare.headers import Header, Telescope
from fcore.sources.haskell.infer.signatures import finished
from fcore.sources.haskell.infer.validity import Rank
from fcore.sources.haskell.names.name import Name, Space
from fcore.sources.haskell.names.order import components, mentioned
from fcore.sources.haskell.parse import ast
from fcore.sources.haskell.symbols.entities import Synonym
from fcore.syntax.builtins import CONSTRAINT


def define_synonyms(batch: Batch, found: Sequence[Header]) -> None:
    unit = batch.unit
    synonyms = {unit.own(Space.TYPE, header.syntax.name): header for header in found}
    uses = {name: [each for each in mentioned(unit, synonyms[name].syntax) if each in synonyms] for name in synonyms}
    for cycle in components(synonyms, uses.__getitem__):
        first, *others = sorted([synonyms[name].syntax for name in cycle], key=lambda syntax: syntax.at)
        try:
            if others or cycle[0] in uses[cycle[0]]:
                related = [Related(unit.syntax.place(each.at), f"`{each.name}` is in the cycle") for each in others]
                message = f"the type synonym `{first.name}` is defined in terms of itself"
                raise DiagnosticError(core.SCOPE_CYCLE.at(unit.syntax.place(first.at), message, related=related))
            _define(batch, cycle[0], synonyms[cycle[0]])
        except DiagnosticError as error:
            batch.record(error, first.name)
            batch.give_up(cycle)


def _define(batch: Batch, name: Name, header: Header) -> None:
    syntax, checker = header.syntax, batch.checker(header.scoped)
    assert isinstance(syntax, ast.Synonym)
    body = checker.check(syntax.body, header.result)
    if Telescope(header.result).take_all().kind is CONSTRAINT:
        batch.require("ConstraintKinds", syntax.at, syntax.name, "a synonym for a constraint")
    checker.validate(body, Rank.NESTED, syntax.body.at)
    [body] = finished(checker, [body])
    if (gap := batch.symbols.gap_in(body)) and gap.place is None:
        batch.give_up([name])  # It builds on one that failed, perhaps by its size, and would only fail again.
        return
    place = batch.setting.place(syntax.at)
    head = batch.symbols.declare(Synonym(name, header.params, header.result, body, header.visibilities, place))
    batch.setting.undeclared.discard(name)
    if checker.synonyms.has_dropped:
        with suppress(DiagnosticError):  # A mark has got into a kind.
            checker = batch.checker(header.scoped)
            checker.synonyms.marks_drops = True
            [head.as_written] = finished(checker, [checker.check(syntax.body, header.result)])
