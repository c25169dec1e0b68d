"""Checks a module's top-level bindings, in the order of their dependencies."""

from collections.abc import Sequence
from functools import partial

from fcore.diagnostics import Code
from fcore.diagnostics import codes as core
from fcore.sources.haskell.codes import terms as codes
from fcore.sources.haskell.infer.signatures import Scheme
from fcore.sources.haskell.names import wired
from fcore.sources.haskell.names.modules import with_members
from fcore.sources.haskell.names.scope import VALUES
from fcore.sources.haskell.parse import ast
from fcore.sources.haskell.parse import expressions as syntax
from fcore.sources.haskell.parse.bindings import read_binding
from fcore.sources.haskell.terms import written_types
from fcore.sources.haskell.terms.bindings import Defined, check_group, is_strict
from fcore.sources.haskell.terms.context import Context, Known
from fcore.sources.haskell.terms.dependencies import Binding, Dependencies
from fcore.sources.haskell.terms.modules import ModuleChecker
from fcore.sources.haskell.terms.values import TopLevel
from fcore.syntax.types import App


class BindingChecker:
    """Pairs bindings with their signatures, and makes a job of each recursive group."""

    def __init__(self, module: ModuleChecker) -> None:
        self._module, self._syntax, self._values = module, module.syntax, module.values
        self._site = TopLevel(module.values, module.setting.key)
        self._dependencies = Dependencies(module.values.context(module.solver))
        self._bound_by, self._taken = self._dependencies.bound_by, _defined_otherwise(module.syntax)
        self._bindings: list[Binding] = []
        self._places: dict[str, int] = {}
        """Where each name is defined."""
        self._schemes: dict[str, Scheme] = {}
        self._unread: dict[str, None] = {}
        """The names whose definition or signature could not be used."""

    def check(self) -> None:
        for declaration in self._syntax.declarations:
            self._declaration(declaration)
        for declaration in self._syntax.declarations:
            if isinstance(declaration, ast.Signature) and declaration.sort != "pattern":
                self._signature(declaration)
        usable = [each for each in self._bindings if self._unread.keys().isdisjoint(self._bound_by(each))]
        for binding in set(self._bindings).difference(usable):
            self._unread |= dict.fromkeys(self._bound_by(binding))
        self._abandon(sorted(self._unread))
        for group in self._groups(usable):
            names = [name for each in group for name in self._bound_by(each)]
            work = partial(check_group, bindings=group, schemes=self._schemes, site=self._site)
            if not self._module.job(next(iter(names), "_"), group[0].at, work):
                self._abandon(names)
        if self._syntax.name == "Main" and "main" in self._places and self._site.name("main") in self._values.known:
            self._module.job("main", self._places["main"], self._check_main)

    def _check_main(self, context: Context) -> list[Defined]:
        main, origin = self._values.known[self._site.name("main")], context.origin(self._places["main"], "`main`")
        context.subsume(main.term, main.type, App(wired.IO, (context.meta(),)), origin)
        return []

    def _declaration(self, declaration: ast.Declaration) -> None:
        if isinstance(declaration, ast.Unparsed) and declaration.sort in ("binding", "signature"):
            self._unread[declaration.name or ""] = None
        elif isinstance(declaration, ast.ForeignExport):
            self._module.attempt(
                "foreign export", lambda context: context.unsupported(declaration.at, "a foreign export")
            )
        elif isinstance(declaration, ast.Binding):
            is_read = self._module.attempt(next(iter(declaration.names), "_"), partial(self._read, declaration))
            for name in () if is_read else declaration.names:
                self._places.setdefault(name, declaration.at)
                self._unread[name] = None

    def _read(self, declaration: ast.Binding, context: Context) -> None:
        binding = read_binding(self._syntax, declaration)
        if isinstance(binding, syntax.Unsupported):
            context.unsupported(binding.at, binding.what)
        if is_strict(binding):
            context.refuse(codes.MALFORMED, binding.at, "a binding at the top level cannot be strict")
        for name in self._bound_by(binding):
            if name in self._places or name in self._taken:
                context.refuse(core.SCOPE_DUPLICATE, declaration.at, f"`{name}` is defined twice")
            self._places[name] = declaration.at
        self._bindings.append(binding)

    def _signature(self, declaration: ast.Signature) -> None:
        first, read = declaration.names[0], list[Scheme]()
        what = f"the type of `{first}`"
        self._module.attempt(
            first, lambda context: read.append(written_types.signature(context, declaration.type, what))
        )
        for name in declaration.names:
            if declaration.sort == "foreign":
                self._refuse(codes.UNSUPPORTED_TERM, declaration, name, "is a foreign import, with no code to check")
            elif name not in self._places and name not in self._unread and self._is_whole():
                self._refuse(core.SCOPE_UNKNOWN, declaration, name, "has a signature, but no definition")
            elif name in self._schemes:
                self._refuse(core.SCOPE_DUPLICATE, declaration, name, "has two signatures")
            if not read or name not in self._places:
                self._unread[name] = None
            if read and name not in self._schemes:
                scheme = self._schemes[name] = read[0]
                self._site.define(name, Known(self._site.variable(name), scheme.type, scheme.visibilities))

    def _is_whole(self) -> bool:
        """A splice, or what could not be read, may define any name."""
        return not self._module.setting.unit.scope.own.table(VALUES).gaps

    def _refuse(self, code: Code, declaration: ast.Signature, name: str, problem: str) -> None:
        self._module.report(code.at(self._syntax.place(declaration.at), f"`{name}` {problem}"), name)

    def _groups(self, bindings: list[Binding]) -> list[list[Binding]]:
        if all(isinstance(each, syntax.Function) and each.name in self._schemes for each in bindings):
            return [[each] for each in bindings]
        usable = []
        for binding in bindings:
            names = self._bound_by(binding)
            if self._module.attempt(next(iter(names), "_"), partial(self._find_uses, binding)):
                usable.append(binding)
            else:
                self._abandon(names)
        return self._dependencies.in_order(usable, ignored=self._schemes)

    def _find_uses(self, binding: Binding, _: Context) -> None:
        """That may fail, as `..` needs its constructor."""
        self._dependencies.used_by(binding)

    def _abandon(self, names: Sequence[str]) -> None:
        for text in names:
            name = self._site.name(text)
            if text in self._schemes:
                self._module.assume(name.fc, self._schemes[text].type, self._places.get(text, 0))
            else:
                self._values.known.pop(name, None)
                self._values.unchecked.add(name)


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
