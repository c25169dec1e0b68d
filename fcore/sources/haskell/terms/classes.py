"""Checks a module's classes and instances, and infers the contexts of its deriving clauses."""

from collections.abc import Sequence

from fcore.diagnostics import Severity
from fcore.diagnostics import codes as core
from fcore.kernel import KernelError
from fcore.sources.haskell.declare.environment import Derived, SourceInstance
from fcore.sources.haskell.declare.names import unqualified
from fcore.sources.haskell.facts.model import Class, ClassInstance
from fcore.sources.haskell.parse import ast
from fcore.sources.haskell.terms import codes
from fcore.sources.haskell.terms.bindings import Defined
from fcore.sources.haskell.terms.constraints import Origin, Scope
from fcore.sources.haskell.terms.dictionaries import default_name, member_name, member_types, over_class, over_instance
from fcore.sources.haskell.terms.generalise import minimal, residual
from fcore.sources.haskell.terms.members import Body, InstanceCode, Members
from fcore.sources.haskell.terms.modules import ModuleChecker
from fcore.sources.haskell.terms.naming import FixedPlace
from fcore.sources.haskell.terms.validity import InstanceChecks, measure, written_arguments
from fcore.sources.haskell.terms.variables import InstanceVariable
from fcore.syntax.binding import substitute
from fcore.syntax.terms import Global
from fcore.syntax.types import Eq, Type, Var, bare_spine


class ClassChecker:
    def __init__(self, module: ModuleChecker, members: Members) -> None:
        self._module, self._members, self._values = module, members, members.values
        self._world, self._names, self._dictionaries = module.world, module.names, members.values.dictionaries
        environment, unit = self._world.environment, module.names.unit
        self._written = [each for each in environment.instances if each.unit is unit]
        self._derived = [each for each in environment.derived if each.unit is unit]
        self._instances: dict[str, ClassInstance] = {}
        self._refused = {each.place for each in environment.diagnostics if each.severity is not Severity.WARNING}

    def infer_contexts(self) -> None:
        """The least contexts that serve: each starts empty, and grows until none changes."""
        self._instances = {each.instance.name: each.instance for each in self._derived}
        clauses = [each for each in self._derived if not each.is_standalone and each.instance.variables]
        clauses = [each for each in clauses if self._is_well_kinded(each)]
        has_changed = True
        while has_changed:
            has_changed = False
            for derived in clauses:
                instance, context = self._instances[derived.instance.name], self._context(derived)
                if not set(context) <= {each for old in instance.context for each in (old, *self._world.implied(old))}:
                    inferred = instance._replace(context=tuple(minimal(self._world, [*instance.context, *context])))
                    self._instances[instance.name], has_changed = inferred, True
                    self._values.instances.replace(inferred)
                    self._dictionaries.forget(instance)

    def _is_well_kinded(self, derived: Derived) -> bool:
        """GHC may make a clause's kind variables more specific to fit the constraints on its fields."""
        self._world.declare(*derived.needs)
        try:
            for need in derived.needs:
                self._world.kernel.kind_of(need.left if isinstance(need, Eq) else need)
        except KernelError:
            message = "an instance that is derived at only some of its datatype's kinds is outside the subset"
            self._module.report(codes.UNSUPPORTED_TERM.at(derived.instance.place, message))
            self._refused.add(derived.instance.place)
            return False
        return True

    def _context(self, derived: Derived) -> list[Type]:
        """What its methods need of its variables. Anything else is left to fail in the methods."""
        scope, solver = Scope(), self._module.solver
        skolems: dict[Var, Type] = {}
        for variable in derived.instance.variables:
            skolems[variable] = InstanceVariable(variable.name, substitute(variable.kind, skolems), 0)
        for need in derived.needs:
            if need.free <= skolems.keys():
                solver.want(substitute(need, skolems), Origin(self._names, 0), scope)
        solver.solve(scope)
        back = {skolem: variable for variable, skolem in skolems.items() if isinstance(skolem, Var)}
        found = [substitute(each, back) for each in residual(scope) if self._world.class_of(each)]
        return [each for each in found if _has_only_distinct_variables(written_arguments(self._world, each))]

    def check(self) -> None:
        environment, unit = self._world.environment, self._names.unit
        for name, (home, declaration) in environment.origins.items():
            if home is unit and isinstance(declaration, ast.Class) and name in environment.classes:
                self._class(environment.classes[name], declaration)
            elif home is unit and isinstance(declaration, (ast.Data, ast.DataInstance)):
                self._constructors(name, declaration)
        checks = InstanceChecks(self._world, self._values.instances, self._names)
        own: list[SourceInstance | Derived] = [*self._written, *self._derived]
        for each in sorted(own, key=lambda each: each.instance.place or ()):
            instance = self._instances.get(each.instance.name) or each.instance
            self._world.declare(instance.head, *instance.context)
            class_ = self._world.class_of(instance.head)
            if class_ is None:
                continue
            for finding in checks.check(instance, class_, isinstance(each, Derived) and not each.is_standalone):
                self._module.report(finding)
            if isinstance(each, SourceInstance):
                self._instance(each, class_)
            else:
                self._derived_instance(each, instance, class_)

    def _unambiguous(self, subject: str, type_: Type, at: int, what: str) -> None:
        self._world.declare(type_)
        if self._world.environment.doubt_in(type_) is None:
            with self._module.attempt(subject) as inference:
                inference.check_type(type_, at, what)

    def _constructors(self, name: str, declaration: ast.Data | ast.DataInstance) -> None:
        for written in declaration.constructors:
            if written.context or ((written.binders or written.result) and self._world.arities):
                constructor = self._world.environment.constructor(self._names.unit.qualify(written.name))
                if constructor is not None:
                    self._unambiguous(written.name, constructor.type, written.at, f"the type of `{written.name}`")

    def _body(self, declarations: Sequence[ast.Declaration], class_: Class) -> Body:
        methods, seen = {unqualified(each.name) for each in class_.methods}, set()
        for declaration in declarations:
            place = self._names.place(declaration.at)
            for name in declaration.names if isinstance(declaration, ast.Binding) else ():
                if name not in methods:
                    message = f"`{name}` is not a method of `{unqualified(class_.name)}`"
                    self._module.report(codes.INSTANCE.at(place, message), name)
                elif name in seen:
                    self._module.report(core.SCOPE_DUPLICATE.at(place, f"`{name}` is defined twice"), name)
                seen.add(name)
        return Body.of(self._module.syntax, declarations)

    def _class(self, class_: Class, declaration: ast.Class) -> None:
        body, scoped = self._body(declaration.body, class_), self._world.environment.scoped[class_.name]
        for method in class_.methods:
            plain = unqualified(method.name)
            at = body.signatures[plain].at if plain in body.signatures else declaration.at
            self._unambiguous(plain, over_class(class_, method.type), at, f"the type of `{plain}`")
            if plain in body.bindings:
                name, type_ = default_name(method), over_class(class_, method.default_signature or method.type)
                self._world.declare(type_)
                self._dictionaries.defined.add(name)
                with self._module.job(plain, body.bindings[plain].at) as (inference, defined):
                    term = self._members.default(inference, class_, method, body, scoped)
                    defined.append(Defined(Global(name), type_, term))
                    continue
                self._module.assume(name, type_, body.bindings[plain].at)

    def _instance(self, written: SourceInstance, class_: Class) -> None:
        instance, at = written.instance, written.syntax.at
        self._unambiguous(unqualified(class_.name), over_instance(instance, instance.head), at, "this instance")
        body = self._body(written.syntax.body, class_)
        for name, signature in body.signatures.items():
            if name not in body.bindings:
                message = f"`{name}` has a signature, but no definition"
                self._module.report(core.SCOPE_UNKNOWN.at(self._names.place(signature.at), message), name)
        code = InstanceCode(self._module.solver, self._names, at, body, written.scoped)
        self._define(instance, class_, code, is_quiet=False)

    def _derived_instance(self, derived: Derived, instance: ClassInstance, class_: Class) -> None:
        solver, names = self._module.solver, FixedPlace(self._names, instance.place)
        code: InstanceCode | None = InstanceCode(solver, names, 0, source=derived.source)
        if instance.place in self._refused:
            code = None
        elif derived.strategy == "stock":
            code = self._members.derived(instance, derived.data, solver, names, 0) if derived.data else None
        self._members.codes[instance.name] = code
        if code is not None:
            self._define(instance, class_, code, is_quiet=derived.source is not None)

    def _define(self, instance: ClassInstance, class_: Class, code: InstanceCode, is_quiet: bool) -> None:
        """Checks the members that could be wrong. The others are made when they are needed."""
        self._members.codes[instance.name] = code
        subject, count = unqualified(class_.name), len(class_.superclasses)
        is_own = class_.name in self._world.environment.classes
        for index, member_type in enumerate(member_types(class_, bare_spine(instance.head)[1])):
            method = class_.methods[index - count] if index >= count else None
            is_optional = code.source is not None and method is not None and method.has_default and not is_own
            if is_optional or not self._members.needs_inference(code, class_, index):
                continue
            name, type_ = member_name(instance, class_, index), over_instance(instance, member_type)
            plain = unqualified(method.name) if method else subject
            binding = code.body.bindings.get(plain) if code.body and code.names is self._names else None
            at = binding.at if binding else code.at
            self._dictionaries.defined.add(name)
            with self._module.job(plain, at, code.names, is_quiet and method is not None) as (inference, defined):
                defined.append(Defined(Global(name), type_, self._members.member(inference, instance, code, index)))
                continue
            self._module.assume(name, type_, at)
        self._module.instances.append(instance)


def _has_only_distinct_variables(types: Sequence[Type]) -> bool:
    size, occurrences = measure(types)
    return size == len(occurrences)
