"""The code of an instance's members: written, derived, coerced from another instance's, or the class's default."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from fcore.kernel.unify import Unifier
from fcore.sources.haskell.codes import terms as codes
from fcore.sources.haskell.declare.module import Module
from fcore.sources.haskell.deriving.stock import Representation
from fcore.sources.haskell.infer.constraints import Origin
from fcore.sources.haskell.infer.environment import Environment
from fcore.sources.haskell.infer.setting import Setting
from fcore.sources.haskell.infer.signatures import Scheme
from fcore.sources.haskell.infer.solver import ConstraintSolver
from fcore.sources.haskell.names.name import Name
from fcore.sources.haskell.parse import ast
from fcore.sources.haskell.parse import expressions as syntax
from fcore.sources.haskell.parse.bindings import read_binding
from fcore.sources.haskell.symbols.entities import Class, ClassInstance, Method
from fcore.sources.haskell.symbols.polytypes import is_sigma, sides
from fcore.sources.haskell.terms import written_types
from fcore.sources.haskell.terms.bindings import check_function, require_usual_meaning
from fcore.sources.haskell.terms.context import Context
from fcore.sources.haskell.terms.dictionaries import abstracted, default_name, default_type, member_types
from fcore.sources.haskell.terms.library import Supplied
from fcore.sources.haskell.terms.linker import Linkable
from fcore.sources.haskell.terms.values import Values
from fcore.syntax.binding import instantiate, substitute
from fcore.syntax.terms import Apply, CastTerm, Global, Term, call
from fcore.syntax.types import Eq, Forall, Role, Type, bare_spine


class Body(NamedTuple):
    """The equations and signatures in a class or an instance, by unqualified name."""

    bindings: Mapping[str, ast.Binding | syntax.Function]
    signatures: Mapping[str, ast.Signature] = {}
    module: ast.Module | None = None
    """Where those are written that have not been read yet."""

    @staticmethod
    def of(module: ast.Module, declarations: Sequence[ast.Declaration]) -> Body:
        bindings = {name: each for each in declarations if isinstance(each, ast.Binding) for name in each.names}
        signatures = {name: each for each in declarations if isinstance(each, ast.Signature) for name in each.names}
        return Body(bindings, signatures, module)

    def function(self, context: Context, name: str) -> syntax.Function:
        binding = self.bindings[name]
        function = read_binding(self.module, binding) if self.module and isinstance(binding, ast.Binding) else binding
        require_usual_meaning(context, function.at)
        if isinstance(function, syntax.Unsupported):
            context.unsupported(function.at, function.what)
        if not isinstance(function, syntax.Function):
            context.refuse(codes.INSTANCE, function.at, "a method cannot be defined by a pattern")
        return function


class InstanceCode(NamedTuple):
    solver: ConstraintSolver
    setting: Setting
    at: int = 0
    body: Body | None = None
    scoped: Mapping[str, Type] = {}
    source: Type | None = None
    """The type whose instance is coerced, for `deriving newtype` and `deriving via`."""


def needs_inference(code: InstanceCode, class_: Class, index: int) -> bool:
    if index < len(class_.superclasses) or code.source is not None:
        return True
    method = class_.methods[index - len(class_.superclasses)]
    return method.default_signature is not None or (code.body is not None and method.name.text in code.body.bindings)


def check_default(context: Context, class_: Class, method: Method, body: Body, scoped: Mapping[str, Type]) -> Term:
    """The variables of the method's own `forall` scope over it, as the class's do."""
    sigma, signature = default_type(class_, method), body.signatures.get(method.name.text)
    with context:
        rho, close = context.skolemise(sigma, Scheme(class_.params, (), scoped, sigma))
        if signature and isinstance(signature.type, ast.TForall) and "ScopedTypeVariables" in context.extensions:
            for binder, skolem in zip(reversed(signature.type.binders), reversed(context.scope.skolems)):
                context.enter(context.types, binder.name, skolem)
        return close(check_function(context, body.function(context, method.name.text), rho))


def _written_method(context: Context, body: Body, name: str, rho: Type) -> Term:
    function, signature = body.function(context, name), body.signatures.get(name)
    if signature is None:
        return check_function(context, function, rho)
    context.require(signature.at, "a signature in an instance", "InstanceSigs")
    scheme, origin = (
        written_types.signature(context, signature.type, None),
        context.origin(signature.at, f"the signature of `{name}`"),
    )
    return context.subsume(check_function(context, function, scheme.type, scheme), scheme.type, rho, origin)


def _at_types(context: Context, term: Term, sigma: Type, types: Sequence[Type], origin: Origin) -> tuple[Term, Type]:
    """Applies the term to the types, and to the dictionaries among and after them."""
    waiting = list(reversed(types))
    while is_sigma(sigma) and (waiting or not isinstance(sigma, Forall)):
        if isinstance(sigma, Forall):
            term, sigma = Apply(term, waiting[-1]), instantiate(sigma.body, (waiting.pop(),))
        else:
            constraint, sigma = sides(sigma)
            term = Apply(term, context.scope.want_dictionary(constraint, origin))
    return term, sigma


class Members:
    """Knows where each instance's code comes from, and makes a member of it on request."""

    def __init__(self, environment: Environment, modules: Sequence[Module]) -> None:
        self._environment, self._symbols = environment, environment.symbols
        self.values = Values(environment, modules, self._on_demand)
        self.codes: dict[ClassInstance, InstanceCode | None] = {}

    def stock_body(self, instance: ClassInstance, data: Name) -> Body | None:
        """None if the class's methods are not written here, or a constructor could not be checked."""
        from fcore.sources.haskell.deriving.methods import stock_methods

        (class_, args), tycon = bare_spine(instance.head), self._symbols.tycon(data.constant)
        if tycon is None or not all(map(self.values.encoding, tycon.constructors)):
            return None
        # A constructor whose index cannot be the instance's needs no equation.
        possible = [
            each
            for each in self._symbols.constructors_of(tycon)
            if Unifier(self._environment).unify_all(bare_spine(each.written.result)[1], bare_spine(args[-1])[1])
        ]
        methods = stock_methods(class_, possible)
        return None if methods is None else Body(methods)

    def _library_code(self, instance: ClassInstance) -> InstanceCode | None:
        paragraph = self.values.prelude.instance(instance)
        if paragraph is None:
            return None
        setting, module = Supplied.read(self.values.prelude, paragraph)
        (declaration,), code = module.declarations, InstanceCode(self.values.library_solver, setting)
        if isinstance(declaration, ast.Instance):
            return code._replace(body=Body.of(module, declaration.body))
        target = bare_spine(instance.head)[1][-1]
        tycon = self._symbols.tycon(target)
        assert isinstance(declaration, ast.StandaloneDeriving) and tycon is not None
        if declaration.strategy == "newtype":
            return code._replace(source=Representation(tycon, bare_spine(target)[1], ()).body)
        body = self.stock_body(instance, tycon.name)
        return body and code._replace(body=body)

    def _on_demand(self, instance: ClassInstance, class_: Class, index: int) -> Term | None:
        if instance not in self.codes:
            self.codes[instance] = None if instance.place else self._library_code(instance)
        if (code := self.codes[instance]) is None:
            return None
        if not needs_inference(code, class_, index):
            return self._omitted(instance, class_, index)
        context = self.values.context(code.solver, code.setting)
        term = self.member(context, instance, code, index)
        if instance.place is None:
            return self.values.solved(context, term, instance.name)
        code.solver.solve(context.scope)
        return term if context.scope.is_solved else None  # The deriving clause has been reported.

    def _omitted(self, instance: ClassInstance, class_: Class, index: int) -> Term:
        method, args = class_.methods[index - len(class_.superclasses)], bare_spine(instance.head)[1]
        if not method.has_default:
            message = f"the instance `{self._environment.show(instance.head)}` does not define `{method.name.text}`"
            failure = self.values.failure(message, member_types(class_, instance.head)[index])
            return abstracted(instance.variables, instance.context, lambda _: failure)
        default, own = self._default(class_, method), self.values.dictionaries.instance(instance)
        return abstracted(instance.variables, instance.context, lambda given: call(default, *args, call(own, *given)))

    def _default(self, class_: Class, method: Method) -> Term:
        name, values = default_name(method), self.values
        if name in values.dictionaries.defined:
            return Global(name)

        def code() -> Term | None:
            if (paragraph := values.prelude.defaults(class_.name)) is None:
                return None
            setting, module = Supplied.read(values.prelude, paragraph)
            (declaration,), context = module.declarations, values.context(values.library_solver, setting)
            assert isinstance(declaration, ast.Class)
            if method.name.text not in (body := Body.of(module, declaration.body)).bindings:
                return None
            return values.solved(context, check_default(context, class_, method, body, {}), name)

        description = f"the default of `{method.name.text}`"
        return values.linker.reference(Linkable(name, default_type(class_, method), code, description))

    def member(self, context: Context, instance: ClassInstance, code: InstanceCode, index: int) -> Term:
        class_, count = self.values.dictionaries.class_of(instance), len(instance.variables)
        sigma = instance.over(member_types(class_, instance.head)[index])
        with context:
            rho, close = context.skolemise(sigma, Scheme(instance.variables, (), code.scoped, sigma), count)
            if index < len(class_.superclasses):
                origin = context.origin(code.at, f"the superclasses of `{self._environment.show(instance.head)}`")
                return close(context.scope.want_dictionary(rho, origin))
            method, skolems = class_.methods[index - len(class_.superclasses)], context.scope.skolems
            if code.body and method.name.text in code.body.bindings:
                return close(_written_method(context, code.body, method.name.text, rho))
            values, origin = (
                dict(zip(instance.variables, skolems)),
                context.origin(code.at, f"the method `{method.name.text}`"),
            )
            args = [substitute(each, values) for each in bare_spine(instance.head)[1]]
            if code.source is None:
                default = _at_types(context, self._default(class_, method), default_type(class_, method), args, origin)
                return close(context.subsume(*default, rho, origin))
            selector, types = (
                self.values.method(class_, method),
                [*args[:-1], substitute(code.source, values), *skolems[count:]],
            )
            term, found = _at_types(context, selector.term, selector.type, types, origin)
            return close(CastTerm(term, context.scope.want_equality(Eq(Role.R, found, rho), origin)))
