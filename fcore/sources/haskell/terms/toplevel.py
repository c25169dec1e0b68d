"""Checks a module's top-level bindings, in the order of their dependencies."""

from collections.abc import Sequence

from fcore.diagnostics import Code
from fcore.diagnostics import codes as core
from fcore.sources.haskell.declare.modules import with_members
from fcore.sources.haskell.declare.scope import VALUES
from fcore.sources.haskell.declare.signatures import Scheme
from fcore.sources.haskell.parse import ast
from fcore.sources.haskell.parse import expressions as syntax
from fcore.sources.haskell.parse.bindings import read_binding
from fcore.sources.haskell.terms import codes, wired
from fcore.sources.haskell.terms.bindings import is_strict
from fcore.sources.haskell.terms.constraints import Origin
from fcore.sources.haskell.terms.context import Known, skipped
from fcore.sources.haskell.terms.dependencies import Binding
from fcore.sources.haskell.terms.modules import ModuleChecker
from fcore.sources.haskell.terms.values import TopLevel
from fcore.syntax.types import App


class BindingChecker:
    def __init__(self, module: ModuleChecker) -> None:
        self._module, self._syntax, self._values = module, module.syntax, module.values
        self._site, self._ordering = TopLevel(module.values, module.names.key), module.values.inference(module.solver)
        self._bound_by = self._ordering.dependencies.bound_by
        self._places: dict[str, int] = {}
        """Where each name is defined."""
        self._schemes: dict[str, Scheme] = {}
        self._unread: dict[str, None] = {}
        """The names whose definition or signature could not be used."""

    def check(self) -> None:
        bindings = self._read_bindings()
        for declaration in self._syntax.declarations:
            if isinstance(declaration, ast.Signature) and declaration.sort != "pattern":
                self._signature(declaration)
        usable = [each for each in bindings if self._unread.keys().isdisjoint(self._bound_by(each))]
        for binding in set(bindings).difference(usable):
            self._unread |= dict.fromkeys(self._bound_by(binding))
        self._abandon(sorted(self._unread))
        for group in self._groups(usable):
            names = [name for each in group for name in self._bound_by(each)]
            with self._module.job(next(iter(names), "_"), group[0].at) as (inference, defined):
                defined += inference.group(group, self._schemes, self._site)
                continue
            self._abandon(names)
        main = self._values.known.get(self._site.variable("main").name)
        if self._syntax.name == "Main" and main is not None and "main" in self._places:
            self._check_main(main, self._places["main"])

    def _check_main(self, main: Known, at: int) -> None:
        with self._module.job("main", at) as (inference, _):
            inference.world.declare(wired.IO)
            origin = Origin(inference.names, at, "`main`")
            inference.subsume(main.term, main.type, App(wired.IO, (inference.meta(),)), origin)

    def _read_bindings(self) -> list[Binding]:
        bindings, taken = [], _defined_otherwise(self._syntax)
        for declaration in self._syntax.declarations:
            if isinstance(declaration, ast.Unparsed) and declaration.sort in ("binding", "signature"):
                self._unread[declaration.name or ""] = None
            elif isinstance(declaration, ast.ForeignExport):
                with self._module.attempt("foreign export") as inference:
                    inference.unsupported(declaration.at, "a foreign export")
            elif isinstance(declaration, ast.Binding):
                with self._module.attempt(next(iter(declaration.names), "_")) as inference:
                    binding = read_binding(self._syntax, declaration)
                    if isinstance(binding, syntax.Unsupported):
                        inference.unsupported(binding.at, binding.what)
                    if is_strict(binding):
                        inference.refuse(codes.MALFORMED, binding.at, "a binding at the top level cannot be strict")
                    for name in self._bound_by(binding):
                        if name in self._places or name in taken:
                            inference.refuse(core.SCOPE_DUPLICATE, declaration.at, f"`{name}` is defined twice")
                        self._places[name] = declaration.at
                    bindings.append(binding)
                    continue
                for name in declaration.names:
                    self._places.setdefault(name, declaration.at)
                    self._unread[name] = None
        return bindings

    def _signature(self, declaration: ast.Signature) -> None:
        first, scheme = declaration.names[0], None
        with self._module.attempt(first) as inference:
            scheme = inference.checked_signature(declaration.type, f"the type of `{first}`")
        for name in declaration.names:
            if declaration.sort == "foreign":
                self._refuse(codes.UNSUPPORTED_TERM, declaration, name, "is a foreign import, with no code to check")
            elif name not in self._places and name not in self._unread and self._is_whole():
                self._refuse(core.SCOPE_UNKNOWN, declaration, name, "has a signature, but no definition")
            elif name in self._schemes:
                self._refuse(core.SCOPE_DUPLICATE, declaration, name, "has two signatures")
            if scheme is None or name not in self._places:
                self._unread[name] = None
            if scheme is not None and name not in self._schemes:
                self._schemes[name] = scheme
                self._site.define(name, Known(self._site.variable(name), scheme.type, skipped(scheme.visibilities)))

    def _is_whole(self) -> bool:
        """A splice, or what could not be read, may define any name."""
        return not self._module.names.unit.scope.own.table(VALUES).doubts

    def _refuse(self, code: Code, declaration: ast.Signature, name: str, problem: str) -> None:
        self._module.report(code.at(self._syntax.place(declaration.at), f"`{name}` {problem}"), name)

    def _groups(self, bindings: list[Binding]) -> list[list[Binding]]:
        if all(isinstance(each, syntax.Function) and each.name in self._schemes for each in bindings):
            return [[each] for each in bindings]
        usable = []
        for binding in bindings:
            with self._module.attempt(next(iter(self._bound_by(binding)), "_")):
                self._ordering.dependencies.used_by(binding)
                usable.append(binding)
                continue
            self._abandon(self._bound_by(binding))
        return self._ordering.in_order(usable, self._schemes) if usable else []

    def _abandon(self, names: Sequence[str]) -> None:
        for name in names:
            full = self._site.variable(name).name
            if name in self._schemes:
                self._module.assume(full, self._schemes[name].type, self._places.get(name, 0))
            else:
                self._values.known.pop(full, None)
                self._values.unchecked.add(full)


def _defined_otherwise(module: ast.Module) -> set[str | None]:
    """The names of fields, methods and foreign imports."""
    names: set[str | None] = set()
    for each in with_members(module.declarations):
        if isinstance(each, (ast.Data, ast.DataInstance)) and "FieldSelectors" in module.extensions:
            names.update([field.name for constructor in each.constructors for field in constructor.fields])
        elif isinstance(each, ast.Class):
            names.update(*[method.names for method in each.body if isinstance(method, ast.Signature)])
        elif isinstance(each, ast.Signature) and each.sort == "foreign":
            names.update(each.names)
    return names
