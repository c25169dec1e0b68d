"""Classes. A class is the type of its dictionary, which holds its superclasses and then its methods."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress

import attrs

from fcore.diagnostics import DiagnosticError
from fcore.diagnostics import codes as core
from fcore.driver.program import TypeInfo
from fcore.sources.haskell.declare import codes, names
from fcore.sources.haskell.declare.batch import Batch
from fcore.sources.haskell.declare.environment import Environment
from fcore.sources.haskell.declare.equations import equation
from fcore.sources.haskell.declare.finish import tame
from fcore.sources.haskell.declare.headers import Header
from fcore.sources.haskell.declare.kinds import KindChecker, qualify
from fcore.sources.haskell.declare.modules import family_of
from fcore.sources.haskell.declare.order import components
from fcore.sources.haskell.declare.signatures import Quantifier, outer_forall, signature
from fcore.sources.haskell.declare.solving import OPEN
from fcore.sources.haskell.declare.validity import nameless
from fcore.sources.haskell.facts.model import Associated, Class, Dependency, Method
from fcore.sources.haskell.parse import ast
from fcore.syntax.binding import open_foralls, subnodes
from fcore.syntax.builtins import ARROW, CONSTRAINT, FAT_ARROW, STAR, arrow
from fcore.syntax.declarations import Constructor, Data, Equation, Family
from fcore.syntax.types import App, Con, Type, Var, apply, bare_spine, spine, uncast


def look_at_method(checker: KindChecker, syntax: ast.Signature, scoped: Mapping[str, Type]) -> None:
    """Constrains the kinds of the class's variables."""
    checker.variables = dict(scoped)
    binders, body = outer_forall(syntax.type)
    Quantifier(checker, binders, syntax.at)
    checker.check(body, OPEN)


def check_context(batch: Batch, header: Header, context: Sequence[ast.Type]) -> list[Type]:
    """Of a class or a datatype."""
    constraints = []
    for node in context:
        checker = batch.checker(dict(header.scoped), header.syntax.name)
        try:
            [constraint] = checker.check_context([node])
            checker.settle()
            tame(checker)
            finish = checker.finisher(generalises=False)
            constraint = finish(constraint)
            checker.check_escape(finish, [constraint], header.params, node.at)
        except DiagnosticError as error:
            batch.diagnostics.append(error.diagnostic)
            constraint = batch.stand_in(header.syntax.name, header.params, CONSTRAINT)
        constraints.append(constraint)
    return constraints


def define_class(batch: Batch, header: Header, declaration: Data) -> None:
    syntax, unit = header.syntax, batch.unit
    assert isinstance(syntax, ast.Class)
    if len(syntax.binders) != 1:
        others = () if syntax.binders else ("NullaryTypeClasses",)
        batch.require("MultiParamTypeClasses", syntax.at, syntax.name, "a class without exactly one parameter", *others)
    superclasses, methods = check_context(batch, header, syntax.context), _methods(batch, header, syntax)
    for node, superclass in zip(syntax.context, superclasses):
        if isinstance(node, ast.TImplicit):
            batch.refuse(codes.ILLEGAL, node.at, syntax.name, "an implicit parameter cannot be a superclass")
        heads = [] if unit.may_be_newer else [bare_spine(each)[0] for each in conjuncts([superclass])]
        if any(batch.environment.has_family(head) and not batch.environment.doubt_in(head) for head in heads):
            batch.require("UndecidableInstances", node.at, syntax.name, "a superclass that is a family's application")
    built = apply(Con(declaration.name), header.params)
    dictionary = qualify(superclasses, arrow(*[method.type for method in methods], built))
    declaration.constructors = (Constructor(unit.qualify(f"C:{syntax.name}"), dictionary, declaration.place),)
    defaults = _defaults(batch, header, syntax)
    associated = [
        Associated(unit.qualify(family.syntax.name), positions, defaults.get(family.syntax.name))
        for family, positions in header.families
    ]
    for family, positions in header.families:
        if header.params and all(position is None for position in positions):
            message = f"`{family.syntax.name}` mentions none of its class's variables"
            batch.refuse(codes.ILLEGAL, family.syntax.at, family.syntax.name, message)
    dependencies = tuple(_dependencies(batch, header, syntax))
    batch.environment.classes[declaration.name] = Class(
        declaration.name, header.params, tuple(superclasses), tuple(methods), dependencies, tuple(associated)
    )


def keep_as_written(batch: Batch, header: Header, declaration: Data) -> None:
    """A twin of an annotated class for role inference, with the arguments that synonyms drop."""
    syntax, environment = header.syntax, batch.environment
    assert isinstance(syntax, ast.Class) and declaration.constructors
    checker = batch.checker(dict(header.scoped), syntax.name)
    checker.marks_synonyms = True
    with suppress(DiagnosticError):  # Defining the class has reported it.
        context = checker.check_context(syntax.context)
        finish = checker.finisher(generalises=False)
        methods = [
            signature(environment, batch.unit, member.type, header.scoped, syntax.name, header.params, True).type
            for member in syntax.body
            if isinstance(member, ast.Signature) and member.sort != "default"
        ]
        built = apply(Con(declaration.name), header.params)
        dictionary = qualify([finish(each) for each in context], arrow(*methods, built))
        if names.AS_WRITTEN in subnodes(dictionary):
            twin = attrs.evolve(declaration.constructors[0], type=dictionary)
            environment.as_written[declaration.name] = attrs.evolve(declaration, constructors=(twin,))


def _methods(batch: Batch, header: Header, syntax: ast.Class) -> list[Method]:
    environment, unit = batch.environment, batch.unit
    defined = {name for member in syntax.body if isinstance(member, ast.Binding) for name in member.names}
    methods: dict[str, Method] = {}
    generic: dict[str, Type] = {}
    for member in syntax.body:
        if isinstance(member, ast.Unparsed) and member.sort != "binding":
            name = member.name or f"unread{len(methods)}"
            methods.setdefault(name, Method(unit.qualify(name), batch.stand_in(name, header.params, STAR)))
        if not isinstance(member, ast.Signature):
            continue
        try:
            scheme = signature(environment, unit, member.type, header.scoped, syntax.name, header.params)
            type_, visibilities = scheme.type, scheme.visibilities
            if member.sort != "default":
                _check_own_context(batch, header, member, scheme.body)
        except DiagnosticError as error:
            batch.diagnostics.append(error.diagnostic)
            type_, visibilities = batch.stand_in(member.names[0], header.params, STAR), ()
        for name in member.names:
            if member.sort == "default":
                batch.require("DefaultSignatures", member.at, syntax.name, "a default signature")
                generic[name] = type_
                if name not in defined and not any(isinstance(each, ast.Unparsed) for each in syntax.body):
                    batch.refuse(codes.ILLEGAL, member.at, name, f"`{name}` has a default signature, but no default")
            else:
                place = unit.syntax.place(member.at)
                methods[name] = Method(unit.qualify(name), type_, name in defined, None, visibilities, place)
    for name in filter(methods.__contains__, generic):
        _check_default_signature(batch, header, methods[name], generic[name])
    return [
        method._replace(default_signature=generic[name]) if name in generic else method
        for name, method in methods.items()
    ]


def _check_default_signature(batch: Batch, header: Header, method: Method, default: Type) -> None:
    """Only its context may differ from the method's."""
    one, two = [nameless(_without_contexts(each), header.params) for each in (method.type, default)]
    if one is not two and batch.environment.doubt_in(method.type, default) is None:
        name = names.unqualified(method.name)
        message = f"the default signature of `{name}` differs from its own in more than its context"
        batch.diagnostics.append(codes.ILLEGAL.at(method.place, message, subject=name))


def _without_contexts(type_: Type) -> Type:
    head, args = spine(type_ := open_foralls(type_)[1])
    if head is FAT_ARROW:
        return _without_contexts(args[1])
    return arrow(args[0], _without_contexts(args[1])) if head is ARROW and len(args) == 2 else type_


def _check_own_context(batch: Batch, header: Header, method: ast.Signature, rest: Type) -> None:
    while isinstance(rest, App) and rest.head is FAT_ARROW:
        constraint, rest = rest.args
        if constraint.free and constraint.free.issubset(header.params):
            what = "a method's constraint on the class's variables alone"
            batch.require("ConstrainedClassMethods", method.at, method.names[0], what)


def _dependencies(batch: Batch, header: Header, syntax: ast.Class) -> Iterator[Dependency]:
    for written in syntax.dependencies:
        batch.require("FunctionalDependencies", written.at, syntax.name, "a functional dependency")
        if unbound := [name for name in written.left + written.right if name not in header.scoped]:
            batch.refuse(
                core.SCOPE_UNKNOWN, written.at, syntax.name, f"the type variable `{unbound[0]}` is not in scope"
            )
        else:
            position = {name: header.params.index(variable) for name, variable in header.scoped.items()}
            yield Dependency(*[tuple([position[name] for name in side]) for side in (written.left, written.right)])


def _defaults(batch: Batch, header: Header, syntax: ast.Class) -> dict[str, Equation]:
    families = {family.syntax.name: family for family, _ in header.families}
    defaults: dict[str, Equation] = {}
    for member in syntax.body:
        if not isinstance(member, ast.Equation):
            continue
        written = family_of(member.left)
        name = written.name if written else ""
        head = batch.environment.heads[batch.unit.qualify(name)] if name in families else None
        if head is None or head.family is None:
            batch.refuse(codes.FAMILY_INSTANCE, member.at, syntax.name, f"`{name}` is no associated type of this class")
            continue
        try:
            default = equation(batch, member, head)
        except DiagnosticError as error:
            batch.diagnostics.append(error.diagnostic)
            continue
        patterns = [uncast(pattern) for pattern in spine(default.left)[1]]
        if name in defaults:
            batch.refuse(codes.FAMILY_INSTANCE, member.at, name, f"`{name}` has two defaults")
        elif len({pattern for pattern in patterns if isinstance(pattern, Var)}) < len(patterns):
            code = codes.UNSUPPORTED if head.is_wild else codes.FAMILY_INSTANCE
            batch.refuse(code, member.at, name, "the patterns of a default must be distinct variables")
        else:
            defaults[name] = default
            _expose_default(batch, head.family, default)
    return defaults


def _expose_default(batch: Batch, family: Family, default: Equation) -> None:
    """A default is no axiom, yet must terminate. It becomes the equation of a family that nothing uses."""
    environment = batch.environment
    if default.must_terminate and environment.has_family(default.right):
        plain = names.unqualified(family.name)
        name = batch.unit.qualify(f"Default:{plain}")
        stated = Equation(
            default.variables, apply(Con(name), spine(default.left)[1]), default.right, default.place, True
        )
        twin = Family(
            name, family.params, family.result, axiom=f"{name}:equations", equations=(stated,), place=default.place
        )
        environment.types[name] = environment.types[family.name]._replace(name=name)
        environment.infos[name] = TypeInfo(batch.unit.syntax.name, plain, "family", ())
        batch.declarations.append(twin)


def conjuncts(constraints: Sequence[Type]) -> list[Type]:
    """Without the tuples that constraint synonyms expand to."""
    found = []
    for constraint in constraints:
        head, args = bare_spine(constraint)
        is_tuple = isinstance(head, Con) and names.is_constraint_tuple(head.name)
        found += conjuncts(args) if is_tuple else [constraint]
    return found


def _superclass_heads(environment: Environment, name: str) -> list[Type]:
    return [bare_spine(each)[0] for each in conjuncts(environment.classes[name].superclasses)]


def check_superclasses(batch: Batch, group: Mapping[str, ast.Class]) -> None:
    """Without UndecidableSuperClasses, expanding a class's superclasses must be seen to end."""
    environment = batch.environment
    if "UndecidableSuperClasses" in batch.unit.syntax.extensions:
        return
    heads = {name: _superclass_heads(environment, name) for name in group}
    above = {
        name: [each.name for each in found if isinstance(each, Con) and each.name in group]
        for name, found in heads.items()
    }
    for cycle in components(group, above.__getitem__):
        for name in cycle:
            families = [each for each in heads[name] if isinstance(each, Con) and each.name not in environment.unknown]
            if len(cycle) > 1 or name in above[name]:
                what = "a class that is its own superclass"
            elif any(isinstance(each, Var) for each in heads[name]):
                what = "a superclass that is a variable"
            elif any(environment.has_family(each) for each in families):
                what = "a superclass that is a family's application"
            else:
                continue
            batch.require("UndecidableSuperClasses", group[name].at, group[name].name, what)
