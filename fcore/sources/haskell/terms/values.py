"""What each top-level name stands for: the program's bindings, methods, selectors, and the library's functions."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import cached_property

from fcore.kernel.signature import BUILT_IN_TYPES
from fcore.sources.haskell.declare.module import Module
from fcore.sources.haskell.infer.constraints import Origin, Scope
from fcore.sources.haskell.infer.environment import Environment
from fcore.sources.haskell.infer.evidence import Evidence
from fcore.sources.haskell.infer.kinds import KindChecker
from fcore.sources.haskell.infer.setting import Setting
from fcore.sources.haskell.infer.signatures import signature
from fcore.sources.haskell.infer.solver import ConstraintSolver
from fcore.sources.haskell.infer.variables import has_metas, zonk
from fcore.sources.haskell.names import generated, wired
from fcore.sources.haskell.names.name import Name, Space
from fcore.sources.haskell.parse import ast
from fcore.sources.haskell.parse import expressions as syntax
from fcore.sources.haskell.parse.bindings import read_binding
from fcore.sources.haskell.prelude import Paragraph
from fcore.sources.haskell.symbols.entities import Class, ConLike, Method, Value, Visibility
from fcore.sources.haskell.symbols.polytypes import sigma_type, split_sigma
from fcore.sources.haskell.terms import constants
from fcore.sources.haskell.terms.bindings import check_function, check_group
from fcore.sources.haskell.terms.constructors import Encoding
from fcore.sources.haskell.terms.context import Context, Known, UncheckedError
from fcore.sources.haskell.terms.dictionaries import Dictionaries, MemberCode, known_instance
from fcore.sources.haskell.terms.expressions import JUDGEMENTS
from fcore.sources.haskell.terms.finish import Finisher
from fcore.sources.haskell.terms.library import Prelude, Supplied
from fcore.sources.haskell.terms.linker import Linkable, Linker
from fcore.sources.haskell.terms.matches import wrapped
from fcore.sources.haskell.terms.tree import Inline
from fcore.syntax.binding import forall, instantiate
from fcore.syntax.builtins import INT, INTEGER, LIFTED_REP, PRIMITIVES, RUNTIME_REP, arrow, split_arrow
from fcore.syntax.coercions import Nth
from fcore.syntax.terms import CastTerm, Global, Literal, Local, Term, call
from fcore.syntax.types import App, Forall, Type, bare_spine

_PRIMITIVE_TYPES = {*BUILT_IN_TYPES, wired.NATURAL.name}
_REFLECTIONS = ("GHC.TypeLits.natVal", "GHC.TypeLits.symbolVal")


class Values:
    """The top level that inference sees. A library's value gets its code only when the finished program reaches it."""

    def __init__(self, environment: Environment, modules: Sequence[Module], member_code: MemberCode) -> None:
        self._environment, self._symbols, self._modules = environment, environment.symbols, modules
        self.linker, self.prelude = Linker(environment.theory), Prelude(environment)
        self._constants = constants.Constants(environment, self.linker)
        self.string, self.failure = self._constants.string, self._constants.failure
        self.dictionaries = Dictionaries(environment, self.linker, self._constants, member_code)
        self.library_solver = ConstraintSolver(Supplied(self.prelude))
        self.known: dict[Name, Known] = {}
        self.unchecked: set[Name] = set()
        """The bindings whose types could not be found."""
        self.refinements: list[tuple[Scope, Origin]] = []
        self._encodings: dict[Name, Encoding | None] = {}
        self._aliases: dict[Local, Term] = {}
        self._methods = {
            each.name: (class_, each) for class_ in self._symbols.classes.values() for each in class_.methods
        }

    def context(self, solver: ConstraintSolver, setting: Setting | None = None) -> Context:
        return Context(solver, setting or solver.setting, self, JUDGEMENTS)

    def solved(self, context: Context, term: Term, name: str) -> Term:
        """For code that is ours, and so must be well typed."""
        context.solver.solve(context.scope)
        for wanted, _ in context.scope.unsolved():
            raise RuntimeError(f"the code for `{name}` needs `{self._environment.show(wanted.goal)}`")
        return term

    def finisher(self) -> Finisher:
        return Finisher(self._environment, self._aliases, self.dictionaries.meaning)

    def finish(self, term: Term) -> tuple[Term, list[str]]:
        """The term in plain FC, with all it reaches linked; and descriptions of the code that is lacking."""
        return self.finisher().term(term), self.linker.link(lambda code: self.finisher().term(code))

    # What inference asks for.

    def value(self, name: Name) -> Known | None:
        if name not in self.known:
            if name in self.unchecked:
                raise UncheckedError
            if (known := self._find(name)) is not None:
                self.known[name] = known
        return self.known.get(name)

    def is_closed(self, name: Name) -> bool:
        return name not in self.known or not has_metas(zonk(self.known[name].type))

    def encoding(self, constructor: Name) -> Encoding | None:
        """None for a pattern synonym, or if the datatype is primitive in FC, has a context or could not be read."""
        if constructor not in self._encodings:
            self._encodings[constructor], entity = None, self._symbols.constructor(constructor)
            if entity and entity.parent and entity.parent.fc not in _PRIMITIVE_TYPES:
                owner, definition = (
                    self._symbols.tycon(entity.parent.constant),
                    self._symbols.definitions.get(entity.parent),
                )
                written = definition.syntax if definition else None
                if owner and not (isinstance(written, (ast.Data, ast.DataInstance)) and written.context):
                    self._encodings[constructor] = Encoding(self._environment, entity, owner)
        return self._encodings[constructor]

    @cached_property
    def _records(self) -> dict[Name, list[ConLike]]:
        """The source's constructors, by their fields."""
        found = defaultdict(list)
        for constructor in filter(None, map(self._symbols.constructor, self._symbols.constructors)):
            for label in constructor.labels:
                found[label].append(constructor)
        return found

    def having_field(self, field: Name) -> Sequence[ConLike]:
        found = self._records.get(field)
        if found is None:
            value = self._symbols.library.value(field)
            function = value and split_arrow(split_sigma(value.type)[2])
            owner = self._symbols.tycon(function[0]) if function else None
            found = self._symbols.constructors_of(owner) if owner and owner.name.module == field.module else []
        return [each for each in found if field in each.labels and self.encoding(each.name)]

    def integer(self, value: int, type_: Type, dictionary: Term) -> Term:
        def build(_: object) -> Term:
            assert isinstance(dictionary, Evidence)
            solved, cast = zonk(type_), dictionary.term
            if solved is INT or solved is INTEGER:
                return Literal(wrapped(value)) if solved is INT else constants.integer(value)
            if (
                isinstance(cast, CastTerm)
                and (known := known_instance(cast.term))
                and known[0].head is App(wired.NUM, (INT,))
            ):
                return CastTerm(Literal(wrapped(value)), Nth(0, cast.coercion))
            conversion = self.value(wired.FROM_INTEGER)
            assert conversion is not None
            return call(conversion.term, type_, dictionary, constants.integer(value))

        return Inline(type_, 0, build)

    # Finding a name's meaning.

    def _find(self, name: Name) -> Known | None:
        if name.fc in PRIMITIVES:
            return Known(Global(name.fc), PRIMITIVES[name.fc])
        if name in self._methods:
            return self.method(*self._methods[name])
        if self._symbols.is_own(name):
            return self._selector(name) if self.having_field(name) else self._declared_only(name)
        if name == wired.COERCE:
            return constants.coerce()
        value, paragraph = self._symbols.library.value(name), self.prelude.function(name)
        if value is None:
            return paragraph and self._helper(name, paragraph)
        if paragraph is None:
            for class_ in filter(None, map(self._symbols.class_of, split_sigma(value.type)[1][:1])):
                for method in class_.methods:
                    if method.name == name:
                        return self.method(class_, method)
            if self.having_field(name):
                return self._selector(name)
        return self._function(value, paragraph)

    def method(self, class_: Class, method: Method) -> Known:
        tycon, selector = self._symbols.tycon(class_.constraint), self.dictionaries.method(class_, method)
        assert tycon is not None
        return Known(selector, selector.type, [*tycon.visibilities[: len(class_.params)], *method.visibilities])

    def _linked(self, name: Name, type_: Type, code: Callable[[], Term | None]) -> Term:
        return self.linker.reference(Linkable(name.fc, type_, code, f"`{name.text}`"))

    def _selector(self, name: Name) -> Known | None:
        """None for a field whose type is existential."""
        constructors = self.having_field(name)
        first = constructors[0]
        variables, _, fields, result = first.written
        field = fields[first.labels.index(name)]
        if not field.free <= result.free:
            return None
        kept = {each: visibility for each, visibility in zip(variables, first.visibilities) if each in result.free}
        type_ = forall(list(kept), arrow(result, field))

        def code() -> Term:
            clauses, context = [], self.context(self.library_solver)
            for each in constructors:
                patterns = [syntax.PVar(0, "field") if label == name else syntax.PWildcard(0) for label in each.labels]
                pattern = syntax.PCon(0, generated.constructor(0, each.name), tuple(patterns))
                clauses.append(generated.clause(0, [pattern], syntax.Var(0, "field")))
            return self.solved(
                context, check_function(context, syntax.Function(0, name.text, tuple(clauses)), type_), name.fc
            )

        return Known(self._linked(name, type_, code), type_, list(kept.values()))

    def _declared_only(self, name: Name) -> Known | None:
        """A value of a boot file or of a dependency's source: only its signature is read."""
        for setting in [module.setting for module in self._modules if module.setting.key == name.module]:
            for written in setting.unit.syntax.declarations:
                if isinstance(written, ast.Signature) and written.sort != "pattern" and name.text in written.names:
                    scheme = signature(KindChecker(setting, ConstraintSolver(setting), Scope(), {}), written.type)
                    term = (
                        Global(name.fc) if setting.unit.is_reported else self._linked(name, scheme.type, lambda: None)
                    )
                    return Known(term, scheme.type, scheme.visibilities)
        return None

    def _function(self, value: Value, paragraph: Paragraph | None) -> Known:
        """Every type is taken to be lifted, and no call stack is kept."""
        type_, visibilities, levities = value.type, value.visibilities, 0
        while isinstance(type_, Forall) and type_.domain is RUNTIME_REP:
            levities += visibilities[0] is Visibility.SPECIFIED
            type_, visibilities = instantiate(type_.body, (LIFTED_REP,)), visibilities[1:]
        variables, constraints, rest = split_sigma(type_)
        if len(kept := [each for each in constraints if wired.CALL_STACK not in bare_spine(each)[1]]) < len(
            constraints
        ):
            type_ = sigma_type(variables, kept, rest)

        def code() -> Term | None:
            if paragraph is None:
                return self._constants.reflection(type_) if value.name.fc in _REFLECTIONS else None
            context, function = self._read(paragraph)
            return self.solved(context, check_function(context, function, type_), value.name.fc)

        return Known(self._linked(value.name, type_, code), type_, visibilities, True, levities)

    def _read(self, paragraph: Paragraph) -> tuple[Context, syntax.Function]:
        setting, module = Supplied.read(self.prelude, paragraph)
        (binding,) = module.declarations
        assert isinstance(binding, ast.Binding)
        function = read_binding(module, binding)
        assert isinstance(function, syntax.Function)
        return self.context(self.library_solver, setting), function

    def _helper(self, name: Name, paragraph: Paragraph) -> Known:
        """A function of the Prelude's own, whose type is inferred."""
        context, function = self._read(paragraph)
        ((_, type_, term),) = check_group(context, [function], {}, TopLevel(self, paragraph.module))
        self.solved(context, term, name.fc)
        return Known(self._linked(name, zonk(type_), lambda: term), zonk(type_))


class TopLevel:
    """Where a module's own bindings stand."""

    def __init__(self, values: Values, key: str) -> None:
        self._values, self._key = values, key
        self._variables: dict[str, Global] = {}

    def name(self, text: str) -> Name:
        return Name(Space.VALUE, self._key, text)

    def variable(self, name: str) -> Global:
        if name not in self._variables:
            self._variables[name] = Global(self.name(name).fc)
        return self._variables[name]

    def define(self, name: str, known: Known) -> None:
        self._values.known[self.name(name)] = known
