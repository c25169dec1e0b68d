"""Which names a binding binds, and which it uses: what decides the order of inference."""

from collections.abc import Container, Iterable, Sequence
from typing import Any

from fcore.sources.haskell.infer.setting import ModuleSetting
from fcore.sources.haskell.names.order import components
from fcore.sources.haskell.parse import ast
from fcore.sources.haskell.parse import expressions as syntax
from fcore.sources.haskell.terms.context import Context
from fcore.sources.haskell.terms.records import wildcard_fields

Binding = syntax.Function | syntax.PatternBinding

TYPE_MARK = "'"
"""Put before a type variable's name, to tell it from a term's."""


class Dependencies:
    """A view of the context, for finding free variables. A name that its own module qualifies counts as unqualified."""

    def __init__(self, context: Context) -> None:
        self._context, self._used = context, context.free_variables
        self._module = context.setting.unit.syntax.name if isinstance(context.setting, ModuleSetting) else ""

    def in_order(self, bindings: Sequence[Binding], ignored: Container[str] = ()) -> list[list[Binding]]:
        """The mutually recursive groups, each after those that it uses. Uses of `ignored` names do not count."""
        if len(bindings) == 1:
            return [list(bindings)]
        position = {each: index for index, each in enumerate(bindings)}
        owners = {name: each for each in bindings for name in self.bound_by(each) if name not in ignored}

        def uses(binding: Binding) -> list[Binding]:
            found = {owners[name] for name in self.used_by(binding) if name in owners} if owners else ()
            return sorted(found, key=position.__getitem__)

        return [sorted(group, key=position.__getitem__) for group in components(bindings, uses)]

    def is_recursive(self, group: Sequence[Binding]) -> bool:
        return len(group) > 1 or not self.used_by(group[0]).isdisjoint(self.bound_by(group[0]))

    def bound_by(self, binding: Binding) -> list[str]:
        if isinstance(binding, syntax.Function):
            return [binding.name]
        bound: list[str] = []
        self._pattern(binding.clause.patterns[0], bound, set())
        return bound

    def used_by(self, binding: Binding) -> frozenset[str]:
        if binding not in self._used:
            used: set[str] = set()
            if isinstance(binding, syntax.Function):
                self._any(binding.clauses, used)
            else:
                self._pattern(binding.clause.patterns[0], [], used)
                self._any(syntax.Clause(binding.at, (), binding.clause.branches, binding.clause.where), used)
            self._used[binding] = frozenset(used)
        return self._used[binding]

    def _any(self, node: Any, used: set[str]) -> None:
        if isinstance(node, syntax.Var):
            if node.qualifier in ("", self._module):
                used.add(node.name)
        elif isinstance(node, ast.TVar):
            used.add(TYPE_MARK + node.name)
        elif isinstance(node, syntax.Clause):
            self._under([*node.patterns], [syntax.LetStatement(node.at, node.where)], node.branches, used)
        elif isinstance(node, syntax.Guarded):
            self._under([], node.guards, node.body, used)
        elif isinstance(node, syntax.Lambda):
            self._under(node.patterns, (), node.body, used)
        elif isinstance(node, syntax.Let):
            self._under([], [syntax.LetStatement(node.at, node.declarations)], node.body, used)
        elif isinstance(node, (syntax.Do, syntax.Comprehension)):
            self._under([], node.statements, getattr(node, "item", ()), used)
        elif isinstance(node, syntax.FieldValue):
            self._any(node.value, used)
        elif isinstance(node, tuple):
            for each in node:
                self._any(each, used)
        else:
            for field in getattr(node, "__match_args__", ())[1:]:
                self._any(getattr(node, field), used)
            if isinstance(node, syntax.Record) and node.wildcard and isinstance(node.subject, syntax.Con):
                used.update(wildcard_fields(self._context, node.subject, [each.field for each in node.fields]).values())

    def _under(
        self, patterns: Iterable[syntax.Pattern], statements: Sequence[syntax.Statement], body: Any, used: set[str]
    ) -> None:
        inner: set[str] = set()
        self._any(body, inner)
        for statement in reversed(statements):
            if isinstance(statement, syntax.Bind):
                self._hide([statement.pattern], inner)
                self._any(statement.expression, inner)
            elif isinstance(statement, syntax.LetStatement):
                bindings = [each for each in statement.declarations if isinstance(each, Binding)]
                self._any(
                    tuple([each.type for each in statement.declarations if isinstance(each, ast.Signature)]), inner
                )
                inner.update(*[self.used_by(each) for each in bindings])
                inner.difference_update(*[self.bound_by(each) for each in bindings])
            else:
                self._any(statement, inner)
        self._hide(patterns, inner)
        used |= inner

    def _hide(self, patterns: Iterable[syntax.Pattern], inner: set[str]) -> None:
        bound: list[str] = []
        in_views: set[str] = set()
        for pattern in patterns:
            self._pattern(pattern, bound, in_views)
        inner.difference_update(bound)
        inner |= in_views

    def _pattern(self, node: Any, bound: list[str], used: set[str]) -> None:
        if isinstance(node, (syntax.PVar, syntax.PAs)):
            bound.append(node.name)
        elif isinstance(node, syntax.PView):
            inner: set[str] = set()
            self._any(node.view, inner)
            used |= inner.difference(bound)
        elif isinstance(node, syntax.PAnnotated):
            self._any(node.type, used)
        elif isinstance(node, syntax.PRecord) and node.wildcard:
            bound += wildcard_fields(self._context, node.constructor, [each.field for each in node.fields]).values()
        if hasattr(node, "pattern"):
            self._pattern(node.pattern, bound, used)
        for field in ("arguments", "operands", "fields", "items"):
            for each in getattr(node, field, ()):
                self._pattern(each, bound, used)
