"""The code of an instance's members: written, derived, coerced from another instance's, or the class's default."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from fcore.kernel.unify import Unifier
from fcore.sources.haskell import prelude
from fcore.sources.haskell.declare.names import unqualified
from fcore.sources.haskell.declare.signatures import Scheme
from fcore.sources.haskell.facts.model import Class, ClassInstance, Method
from fcore.sources.haskell.parse import ast
from fcore.sources.haskell.parse import expressions as syntax
from fcore.sources.haskell.parse.bindings import read_binding
from fcore.sources.haskell.parse.module import parse_module
from fcore.sources.haskell.terms import codes
from fcore.sources.haskell.terms.bindings import Inference
from fcore.sources.haskell.terms.constraints import Origin
from fcore.sources.haskell.terms.dictionaries import abstracted, default_name, member_types, over_class, over_instance
from fcore.sources.haskell.terms.library import DerivedNames, PreludeNames
from fcore.sources.haskell.terms.linker import Linkable
from fcore.sources.haskell.terms.naming import Names
from fcore.sources.haskell.terms.solver import ConstraintSolver
from fcore.sources.haskell.terms.values import Values
from fcore.sources.haskell.terms.world import World, is_sigma, sides
from fcore.syntax.binding import instantiate, substitute
from fcore.syntax.declarations import Newtype
from fcore.syntax.terms import Apply, CastTerm, Global, Term, call
from fcore.syntax.types import Con, Eq, Forall, Role, Type, Var, bare_spine


class Body(NamedTuple):
    """The equations and signatures in a class or an instance, by unqualified name."""

    module: ast.Module
    bindings: Mapping[str, ast.Binding]
    signatures: Mapping[str, ast.Signature]

    @staticmethod
    def of(module: ast.Module, declarations: Sequence[ast.Declaration]) -> Body:
        bindings = {name: each for each in declarations if isinstance(each, ast.Binding) for name in each.names}
        signatures = {name: each for each in declarations if isinstance(each, ast.Signature) for name in each.names}
        return Body(module, bindings, signatures)


class InstanceCode(NamedTuple):
    solver: ConstraintSolver
    names: Names
    at: int
    body: Body | None = None
    scoped: Mapping[str, Type] = {}
    source: Type | None = None
    """The type whose instance is coerced, for `deriving newtype` and `deriving via`."""


class Members:
    def __init__(self, world: World) -> None:
        self._world = world
        self.values = Values(world, self._on_demand)
        self.codes: dict[str, InstanceCode | None] = {}

    def derived(
        self, instance: ClassInstance, data: str, solver: ConstraintSolver, home: Names, at: int
    ) -> InstanceCode | None:
        """None if the class is not one whose stock instances are written here."""
        from fcore.sources.haskell.terms.stock import WRITERS

        class_, args = bare_spine(instance.head)
        assert isinstance(class_, Con)
        if class_.name not in WRITERS:
            return None
        # A constructor whose index cannot be the instance's needs no equation.
        kernel, patterns = self._world.kernel, bare_spine(args[-1])[1]
        shapes = [
            each
            for each in self.values.shapes(data)
            if Unifier(kernel.kinds).unify_all(bare_spine(each.result)[1], patterns)
        ]
        module = parse_module("\n".join(WRITERS[class_.name](shapes)) + "\n", "Derived.hs", prelude.EXTENSIONS)
        names = DerivedNames(self.values.prelude, [each.name for each in shapes], home, at)
        return InstanceCode(solver, names, at, Body.of(module, module.declarations))

    def _library_code(self, instance: ClassInstance) -> InstanceCode | None:
        paragraph = self.values.prelude.instance(instance)
        if paragraph is None:
            return None
        module, solver = paragraph.parse(), self.values.library_solver
        names = PreludeNames(self.values.prelude, module, paragraph.module)
        (declaration,) = module.declarations
        if isinstance(declaration, ast.Instance):
            return InstanceCode(solver, names, declaration.at, Body.of(module, declaration.body))
        assert isinstance(declaration, ast.StandaloneDeriving)
        head, args = bare_spine(bare_spine(instance.head)[1][-1])
        assert isinstance(head, Con)
        if declaration.strategy != "newtype":
            return self.derived(instance, head.name, solver, names, declaration.at)
        newtype = self._world.kernel.signature.types[head.name]
        assert isinstance(newtype, Newtype)
        return InstanceCode(
            solver, names, declaration.at, source=substitute(newtype.body, dict(zip(newtype.params, args)))
        )

    def _on_demand(self, instance: ClassInstance, index: int) -> Term | None:
        if instance.name not in self.codes:
            self.codes[instance.name] = None if instance.place else self._library_code(instance)
        code, class_ = self.codes[instance.name], self.values.dictionaries.class_of(instance)
        if code is None:
            return None
        if not self.needs_inference(code, class_, index):
            return self._default(instance, class_, index)
        inference = self.values.inference(code.solver, code.names)
        term = self.member(inference, instance, code, index)
        if instance.place is None:
            return self.values.solved(inference, term, instance.name)
        code.solver.solve(inference.scope)
        return term if inference.scope.is_solved else None  # The deriving clause has been reported.

    def needs_inference(self, code: InstanceCode, class_: Class, index: int) -> bool:
        if index < len(class_.superclasses) or code.source is not None:
            return True
        method = class_.methods[index - len(class_.superclasses)]
        return method.default_signature is not None or bool(
            code.body and unqualified(method.name) in code.body.bindings
        )

    def _default(self, instance: ClassInstance, class_: Class, index: int) -> Term:
        method, args = class_.methods[index - len(class_.superclasses)], bare_spine(instance.head)[1]
        if not method.has_default:
            message = f"the instance `{self._world.show(instance.head)}` does not define `{unqualified(method.name)}`"
            failure = self.values.failure(message, member_types(class_, args)[index])
            return abstracted(instance.variables, instance.context, lambda _: failure)
        default, own = self._default_method(class_, method), self.values.dictionaries.instance(instance)
        return abstracted(instance.variables, instance.context, lambda given: call(default, *args, call(own, *given)))

    def _default_method(self, class_: Class, method: Method) -> Term:
        name, type_ = default_name(method), over_class(class_, method.default_signature or method.type)
        if name in self.values.dictionaries.defined:
            return Global(name)

        def code() -> Term | None:
            paragraph = self.values.prelude.defaults(class_.name)
            module = paragraph and paragraph.parse()
            if paragraph is None or module is None or not isinstance(module.declarations[0], ast.Class):
                return None
            body = Body.of(module, module.declarations[0].body)
            if unqualified(method.name) not in body.bindings:
                return None
            names = PreludeNames(self.values.prelude, module, paragraph.module)
            inference = self.values.inference(self.values.library_solver, names)
            return self.values.solved(inference, self.default(inference, class_, method, body, {}), name)

        return self.values.linker.reference(Linkable(name, type_, code, f"the default of `{unqualified(method.name)}`"))

    def default(
        self, inference: Inference, class_: Class, method: Method, body: Body, scoped: Mapping[str, Type]
    ) -> Term:
        name, mark = unqualified(method.name), inference.mark()
        sigma = over_class(class_, method.default_signature or method.type)
        rho, close = inference.skolemise(sigma, _scheme(class_.params, scoped))
        signature = body.signatures.get(name)
        has_scope = signature is not None and isinstance(signature.type, ast.TForall)
        term = close(self._written(inference, body, name, signature if has_scope else None, rho, class_.params))
        inference.restore(mark)
        return term

    def member(self, inference: Inference, instance: ClassInstance, code: InstanceCode, index: int) -> Term:
        class_, mark = self.values.dictionaries.class_of(instance), inference.mark()
        args = bare_spine(instance.head)[1]
        sigma = over_instance(instance, member_types(class_, args)[index])
        self._world.declare(sigma)
        rho, close = inference.skolemise(sigma, _scheme(instance.variables, code.scoped), len(instance.variables))
        skolems = inference.scope.skolems if is_sigma(sigma) else []
        values = dict(zip(instance.variables, skolems))
        if index < len(class_.superclasses):
            origin = Origin(code.names, code.at, f"the superclasses of `{self._world.show(instance.head)}`")
            term: Term = inference.solver.want_dictionary(rho, origin, inference.scope)
        else:
            method = class_.methods[index - len(class_.superclasses)]
            name, own = unqualified(method.name), skolems[len(instance.variables) :]
            origin = Origin(code.names, code.at, f"the method `{name}`")
            if code.source is not None:
                types = [substitute(each, values) for each in (*args[:-1], code.source)]
                selector = self.values.method(class_, method)
                term, found = self._at_types(inference, selector.term, selector.type, [*types, *own], origin)
                term = CastTerm(term, inference.solver.postpone(Eq(Role.R, found, rho), origin, inference.scope))
            elif code.body and name in code.body.bindings:
                term = self._written(inference, code.body, name, code.body.signatures.get(name), rho, None)
            else:
                default, types = self._default_method(class_, method), [substitute(each, values) for each in args]
                sigma = over_class(class_, method.default_signature or method.type)
                term = inference.subsume(*self._at_types(inference, default, sigma, types, origin), rho, origin)
        inference.restore(mark)
        return close(term)

    def _at_types(
        self, inference: Inference, term: Term, sigma: Type, types: list[Type], origin: Origin
    ) -> tuple[Term, Type]:
        """Applies the term to the types, and to the dictionaries among and after them."""
        waiting = types[::-1]
        while is_sigma(sigma) and (waiting or not isinstance(sigma, Forall)):
            if isinstance(sigma, Forall):
                term, sigma = Apply(term, waiting[-1]), instantiate(sigma.body, (waiting.pop(),))
            else:
                constraint, sigma = sides(sigma)
                term = Apply(term, inference.solver.want_dictionary(constraint, origin, inference.scope))
        return term, sigma

    def _written(
        self,
        inference: Inference,
        body: Body,
        name: str,
        signature: ast.Signature | None,
        rho: Type,
        params: Sequence[Var] | None,
    ) -> Term:
        """`params` are a class's: its method's own variables are then those just skolemised."""
        function = read_binding(body.module, body.bindings[name])
        inference.require_usual_meaning(function.at)
        if isinstance(function, syntax.Unsupported):
            inference.unsupported(function.at, function.what)
        if not isinstance(function, syntax.Function):
            inference.refuse(codes.INSTANCE, function.at, "a method cannot be defined by a pattern")
        if signature is None:
            return inference.check_function(function, rho)
        if params is not None:
            assert isinstance(signature.type, ast.TForall)
            by_name = zip(reversed(signature.type.binders), reversed(inference.scope.skolems))
            for binder, skolem in by_name if "ScopedTypeVariables" in inference.extensions else ():
                inference.enter(inference.types, binder.name, skolem)
            return inference.check_function(function, rho)
        inference.require(signature.at, "a signature in an instance", "InstanceSigs")
        scheme = inference.signature(signature.type)
        origin = Origin(inference.names, signature.at, f"the signature of `{name}`")
        return inference.subsume(inference.check_function(function, scheme.type, scheme), scheme.type, rho, origin)


def _scheme(variables: Sequence[Var], scoped: Mapping[str, Type]) -> Scheme:
    return Scheme(tuple(variables), (), dict(scoped), Con("_"))  # type: ignore[arg-type]
