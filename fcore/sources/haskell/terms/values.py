"""What each top-level name stands for: the program's bindings, methods, selectors, and the library's functions."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence

from fcore.kernel.signature import BUILT_IN_TYPES
from fcore.sources.haskell.declare.kinds import qualify
from fcore.sources.haskell.declare.names import unqualified
from fcore.sources.haskell.facts.model import Class, Method, TyCon, Value, Visibility
from fcore.sources.haskell.parse import ast
from fcore.sources.haskell.parse import expressions as syntax
from fcore.sources.haskell.parse.bindings import read_binding
from fcore.sources.haskell.prelude import Paragraph
from fcore.sources.haskell.terms import constants, sugar, wired
from fcore.sources.haskell.terms.bindings import Inference
from fcore.sources.haskell.terms.constraints import Scope
from fcore.sources.haskell.terms.constructors import Shape
from fcore.sources.haskell.terms.context import Known, UncheckedError, skipped
from fcore.sources.haskell.terms.dictionaries import Dictionaries, MemberCode
from fcore.sources.haskell.terms.instances import Instances
from fcore.sources.haskell.terms.library import Prelude, PreludeNames, module_of
from fcore.sources.haskell.terms.linker import Linkable, Linker
from fcore.sources.haskell.terms.matches import wrapped
from fcore.sources.haskell.terms.naming import ModuleNames, Names
from fcore.sources.haskell.terms.solver import ConstraintSolver
from fcore.sources.haskell.terms.tree import Evidence, Inline
from fcore.sources.haskell.terms.variables import has_metas, zonk
from fcore.sources.haskell.terms.world import World, split_sigma
from fcore.syntax.binding import forall, instantiate
from fcore.syntax.builtins import INT, INTEGER, LIFTED_REP, PRIMITIVES, RUNTIME_REP, arrow, split_arrow
from fcore.syntax.coercions import Nth
from fcore.syntax.terms import CastTerm, Global, Literal, Term, call
from fcore.syntax.types import App, Con, Forall, Type, bare_spine

_PRIMITIVE_TYPES = {*BUILT_IN_TYPES, wired.NATURAL}


class Values:
    def __init__(self, world: World, member_code: MemberCode) -> None:
        self.world, self._environment = world, world.environment
        self.linker, self.instances, self.prelude = Linker(world), Instances(world), Prelude(world.environment)
        self._constants = constants.Constants(world, self.linker)
        self.string, self.failure = self._constants.string, self._constants.failure
        self.dictionaries = Dictionaries(world, self.linker, self._constants, member_code)
        self.known: dict[str, Known] = {}
        self.unchecked: set[str] = set()
        """The bindings whose types could not be found."""
        self._shapes: dict[str, Shape | None] = {}
        self._methods = {
            each.name: (class_, each) for class_ in self._environment.classes.values() for each in class_.methods
        }
        self._fields: dict[str, list[str]] | None = None
        self._library_solver: ConstraintSolver | None = None

    def solver(self, names: Names) -> ConstraintSolver:
        return ConstraintSolver(self.world, self.instances, self.dictionaries, names)

    @property
    def library_solver(self) -> ConstraintSolver:
        self._library_solver = self._library_solver or self.solver(PreludeNames(self.prelude))
        return self._library_solver

    def inference(self, solver: ConstraintSolver, names: Names | None = None) -> Inference:
        return Inference(solver, names or solver.setting, self, Scope())

    def solved(self, inference: Inference, term: Term, name: str) -> Term:
        """For code that is ours, and so must be well typed."""
        inference.solver.solve(inference.scope)
        for wanted, _ in inference.scope.unsolved():
            raise RuntimeError(f"the code for `{name}` needs `{self.world.show(wanted.goal)}`")
        return term

    # What inference asks for.

    def value(self, name: str) -> Known | None:
        known = self.known.get(name)
        if known is None:
            if name in self.unchecked:
                raise UncheckedError
            known = self._find(name)
            if known is not None:
                self.world.declare(known.type)
                self.known[name] = known
        return known

    def is_closed(self, name: str) -> bool:
        return name not in self.known or not has_metas(zonk(self.known[name].type))

    def shape(self, constructor: str) -> Shape | None:
        """None for a pattern synonym, or if the datatype is primitive in FC, has a context or could not be read."""
        if constructor not in self._shapes:
            found = self._environment.constructor(constructor)
            origin = found and self._environment.origins.get(found.parent)
            has_context = origin and isinstance(origin[1], (ast.Data, ast.DataInstance)) and origin[1].context
            is_primitive = found and found.parent in _PRIMITIVE_TYPES
            self._shapes[constructor] = (
                Shape(self.world, found) if found and not (has_context or is_primitive) else None
            )
        return self._shapes[constructor]

    def shapes(self, type_name: str) -> list[Shape]:
        tycon = self._environment.type(type_name)
        return [
            shape for each in (tycon.constructors if isinstance(tycon, TyCon) else ()) if (shape := self.shape(each))
        ]

    def having_field(self, field: str) -> Sequence[Shape]:
        if self._fields is None:
            self._fields = defaultdict(list)
            for name in self._environment.constructors:
                constructor = self._environment.constructor(name)
                for each in constructor.fields if constructor else ():
                    self._fields[each].append(name)
        if field in self._fields:
            return [shape for each in self._fields[field] if (shape := self.shape(each))]
        value = self._environment.library.value(field)
        sides = value and split_arrow(split_sigma(value.type)[2])
        owner = bare_spine(sides[0])[0] if sides else None
        if not isinstance(owner, Con) or module_of(owner.name) != module_of(field):
            return []
        return [shape for shape in self.shapes(owner.name) if field in shape.constructor.fields]

    def integer(self, value: int, type_: Type, dictionary: Term) -> Term:
        def build(_: object) -> Term:
            assert isinstance(dictionary, Evidence)
            solved, cast = zonk(type_), dictionary.term
            if solved is INT or solved is INTEGER:
                return Literal(wrapped(value)) if solved is INT else constants.integer(value)
            known = self.dictionaries.known_instance(cast.term) if isinstance(cast, CastTerm) else None
            if isinstance(cast, CastTerm) and known and known[0].head is App(wired.NUM, (INT,)):
                return CastTerm(Literal(wrapped(value)), Nth(0, cast.coercion))
            conversion = self.value(wired.FROM_INTEGER)
            assert conversion is not None
            return call(conversion.term, type_, dictionary, constants.integer(value))

        return Inline(type_, 0, build)

    # Finding a name's meaning.

    def _find(self, name: str) -> Known | None:
        if name in PRIMITIVES:
            return Known(Global(name), PRIMITIVES[name])
        if name in self._methods:
            return self.method(*self._methods[name])
        if any(unit.file.key == module_of(name) for unit in self._environment.units):
            return self._selector(name) if self.having_field(name) else self._declared_only(name)
        if name == wired.COERCE:
            return constants.coerce()
        value, paragraph = self._environment.library.value(name), self.prelude.function(name)
        if value is None:
            return paragraph and self._helper(name, paragraph)
        context = split_sigma(value.type)[1]
        class_ = self.world.class_of(context[0]) if context and paragraph is None else None
        for method in class_.methods if class_ else ():
            if class_ and method.name == name:
                return self.method(class_, method)
        if paragraph is None and self.having_field(name):
            return self._selector(name)
        return self._function(value, paragraph)

    def method(self, class_: Class, method: Method) -> Known:
        tycon, selector = self._environment.type(class_.name), self.dictionaries.method(class_, method)
        assert tycon is not None
        return Known(
            selector, selector.type, skipped([*tycon.visibilities[: len(class_.params)], *method.visibilities])
        )

    def _linked(self, name: str, type_: Type, code: Callable[[], Term | None]) -> Term:
        return self.linker.reference(Linkable(name, type_, code, f"`{unqualified(name)}`"))

    def _selector(self, name: str) -> Known | None:
        """None for a field whose type is existential."""
        shapes = self.having_field(name)
        first = shapes[0]
        field = first.fields[first.constructor.fields.index(name)]
        if not field.free <= first.result.free:
            return None
        kept = [
            (each, seen)
            for each, seen in zip(first.variables, first.constructor.visibilities)
            if each in first.result.free
        ]
        type_ = forall([each for each, _ in kept], arrow(first.result, field))

        def code() -> Term:
            clauses = []
            for shape in shapes:
                patterns = [
                    syntax.PVar(0, "field") if each == name else syntax.PWildcard(0)
                    for each in shape.constructor.fields
                ]
                pattern = syntax.PCon(0, sugar.constructor(0, shape.name), tuple(patterns))
                clauses.append(sugar.clause(0, [pattern], syntax.Var(0, "field")))
            inference = self.inference(self.library_solver)
            term = inference.check_function(syntax.Function(0, unqualified(name), tuple(clauses)), type_)
            return self.solved(inference, term, name)

        return Known(self._linked(name, type_, code), type_, skipped([seen for _, seen in kept]))

    def _declared_only(self, name: str) -> Known | None:
        """A value of a boot file or of a dependency's source: only its signature is read."""
        for unit in self._environment.units:
            for declaration in unit.syntax.declarations if unit.file.key == module_of(name) else ():
                if (
                    isinstance(declaration, ast.Signature)
                    and declaration.sort != "pattern"
                    and unqualified(name) in declaration.names
                ):
                    scheme = ModuleNames(self._environment, unit).signature(declaration.type, {})
                    term = Global(name) if unit.is_reported else self._linked(name, scheme.type, lambda: None)
                    return Known(term, scheme.type, skipped(scheme.visibilities))
        return None

    def _function(self, value: Value, paragraph: Paragraph | None) -> Known:
        """Every type is taken to be lifted, and no call stack is kept."""
        type_, visibilities, levities = value.type, value.visibilities, 0
        while isinstance(type_, Forall) and type_.domain is RUNTIME_REP:
            levities += visibilities[0] is Visibility.SPECIFIED
            type_, visibilities = instantiate(type_.body, (LIFTED_REP,)), visibilities[1:]
        variables, context, rest = split_sigma(type_)
        if any(wired.CALL_STACK in bare_spine(each)[1] for each in context):
            type_ = forall(
                variables, qualify([each for each in context if wired.CALL_STACK not in bare_spine(each)[1]], rest)
            )

        def code() -> Term | None:
            if paragraph is None:
                return self._constants.reflection(type_) if value.name in wired.REFLECTIONS else None
            inference, function = self._read(paragraph)
            return self.solved(inference, inference.check_function(function, type_), value.name)

        return Known(self._linked(value.name, type_, code), type_, skipped(visibilities), True, levities)

    def _read(self, paragraph: Paragraph) -> tuple[Inference, syntax.Function]:
        module = paragraph.parse()
        (binding,) = module.declarations
        assert isinstance(binding, ast.Binding)
        function = read_binding(module, binding)
        assert isinstance(function, syntax.Function)
        return self.inference(self.library_solver, PreludeNames(self.prelude, module, paragraph.module)), function

    def _helper(self, name: str, paragraph: Paragraph) -> Known:
        """A function of the Prelude's own, whose type is inferred."""
        inference, function = self._read(paragraph)
        ((_, type_, term),) = inference.group([function], {}, TopLevel(self, paragraph.module))
        self.solved(inference, term, name)
        return Known(self._linked(name, zonk(type_), lambda: term), zonk(type_))


class TopLevel:
    """Where a module's own bindings stand."""

    def __init__(self, values: Values, key: str) -> None:
        self._values, self._key = values, key
        self._variables: dict[str, Global] = {}

    def variable(self, name: str) -> Global:
        if name not in self._variables:
            self._variables[name] = Global(f"{self._key}.{name}")
        return self._variables[name]

    def define(self, name: str, known: Known) -> None:
        self._values.known[f"{self._key}.{name}"] = known

    def is_closed(self, name: str) -> bool:
        return self._values.is_closed(f"{self._key}.{name}")
