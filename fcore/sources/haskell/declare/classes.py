"""Classes. A class is the type of its dictionary, which holds its superclasses and then its methods."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress

import attrs

from fcore.diagnostics import DiagnosticError
from fcore.diagnostics import codes as core
from fcore.driver.program import TypeInfo
from fcore.sources.haskell.codes import declarations as codes
from fcore.sources.haskell.declare.batch import Batch
from fcore.sources.haskell.declare.equations import equation
from fcore.sources.haskell.declare.headers import Header
from fcore.sources.haskell.infer.signatures import finished, signature
from fcore.sources.haskell.names import wired
from fcore.sources.haskell.names.modules import family_of
from fcore.sources.haskell.names.name import Name, Space
from fcore.sources.haskell.names.order import components
from fcore.sources.haskell.parse import ast
from fcore.sources.haskell.symbols.entities import Associated, Class, Dependency, Method, TyCon
from fcore.sources.haskell.symbols.polytypes import conjuncts, nameless, qualify, split_sigma
from fcore.sources.haskell.symbols.table import Head
from fcore.syntax.binding import subnodes
from fcore.syntax.builtins import CONSTRAINT, FAT_ARROW, STAR, arrow, split_arrow
from fcore.syntax.declarations import Constructor, Data, Equation, Family
from fcore.syntax.types import App, Type, Var, apply, bare_spine, spine, uncast


def check_context(batch: Batch, header: Header, context: Sequence[ast.Type]) -> list[Type]:
    """Of a class or a datatype."""
    constraints = []
    for node in context:
        checker = batch.checker(header.scoped)
        try:
            constraints += finished(checker, checker.check_context([node]))
        except DiagnosticError as error:
            batch.record(error, header.syntax.name)
            constraints.append(batch.stand_in(header.syntax.name, header.params, CONSTRAINT))
    return constraints


def define_class(batch: Batch, header: Header, declaration: Data, has_role_annotation: bool) -> Class:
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
        if any(_is_family(batch, head) for head in heads):
            batch.require("UndecidableInstances", node.at, syntax.name, "a superclass that is a family's application")
    defaults = _defaults(batch, header, syntax)
    associated = []
    for family, positions in header.families:
        text = family.syntax.name
        associated.append(Associated(unit.own(Space.TYPE, text), positions, defaults.get(text)))
        if header.params and all(position is None for position in positions):
            batch.refuse(codes.ILLEGAL, family.syntax.at, text, f"`{text}` mentions none of its class's variables")
    name, dependencies = unit.own(Space.TYPE, syntax.name), tuple(_dependencies(batch, header, syntax))
    class_ = Class(name, header.params, tuple(superclasses), tuple(methods), dependencies, tuple(associated))
    dictionary = qualify(superclasses, arrow(*[method.type for method in methods], class_.constraint))
    declaration.constructors = (Constructor(class_.dictionary_constructor, dictionary, declaration.place),)
    batch.symbols.classes[name] = class_
    batch.environment.theory.as_written.pop(name.fc, None)
    if has_role_annotation:
        with suppress(DiagnosticError):  # It has been reported.
            _keep_as_written(batch, header, syntax, declaration, class_)
    return class_


def _is_family(batch: Batch, head: Type) -> bool:
    return batch.symbols.is_call(head) and not batch.symbols.is_unknown(head)


def _keep_as_written(batch: Batch, header: Header, syntax: ast.Class, declaration: Data, class_: Class) -> None:
    """A twin of the class for role inference, with the arguments that synonyms drop."""
    checker, methods = batch.checker(header.scoped), []
    checker.synonyms.marks_drops = True
    context = finished(checker, checker.check_context(syntax.context))
    for member in syntax.body:
        if isinstance(member, ast.Signature) and member.sort != "default":
            checker.variables = dict(header.scoped)
            methods.append(signature(checker, member.type).type)
    dictionary = qualify(context, arrow(*methods, class_.constraint))
    if wired.AS_WRITTEN in subnodes(dictionary):
        twin = Constructor(class_.dictionary_constructor, dictionary, declaration.place)
        batch.environment.theory.as_written[declaration.name] = attrs.evolve(declaration, constructors=(twin,))


def _methods(batch: Batch, header: Header, syntax: ast.Class) -> list[Method]:
    unit = batch.unit
    defined = {name for member in syntax.body if isinstance(member, ast.Binding) for name in member.names}
    methods: dict[str, Method] = {}
    generic: dict[str, Type] = {}
    for member in syntax.body:
        if isinstance(member, ast.Unparsed) and member.sort != "binding":
            name = member.name or f"unread{len(methods)}"
            methods.setdefault(name, Method(unit.own(Space.VALUE, name), batch.stand_in(name, header.params, STAR)))
        if not isinstance(member, ast.Signature):
            continue
        try:
            scheme = signature(batch.checker(header.scoped), member.type)
            type_, visibilities = scheme.type, scheme.visibilities
            if member.sort != "default":
                _check_own_context(batch, header, member, scheme.body)
        except DiagnosticError as error:
            batch.record(error, syntax.name)
            type_, visibilities = batch.stand_in(member.names[0], header.params, STAR), ()
        for name in member.names:
            if member.sort == "default":
                batch.require("DefaultSignatures", member.at, syntax.name, "a default signature")
                generic[name] = type_
                if name not in defined and not any(isinstance(each, ast.Unparsed) for each in syntax.body):
                    batch.refuse(codes.ILLEGAL, member.at, name, f"`{name}` has a default signature, but no default")
            else:
                place = unit.syntax.place(member.at)
                methods[name] = Method(unit.own(Space.VALUE, name), type_, name in defined, None, visibilities, place)
    for name in filter(methods.__contains__, generic):
        _check_default_signature(batch, header, methods[name], generic[name])
    return [
        method._replace(default_signature=generic[name]) if name in generic else method
        for name, method in methods.items()
    ]


def _check_default_signature(batch: Batch, header: Header, method: Method, default: Type) -> None:
    """Only its context may differ from the method's."""
    one, two = [nameless(_without_contexts(each), header.params) for each in (method.type, default)]
    if one is not two and batch.symbols.gap_in(method.type, default) is None:
        name = method.name.text
        message = f"the default signature of `{name}` differs from its own in more than its context"
        batch.diagnostics.append(codes.ILLEGAL.at(method.place, message, subject=name))


def _without_contexts(type_: Type) -> Type:
    rho = split_sigma(type_)[2]
    function = split_arrow(rho)
    return arrow(function[0], _without_contexts(function[1])) if function else rho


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
        head = batch.symbols.head(batch.unit.own(Space.TYPE, name).constant) if name in families else None
        if head is None or head.family is None:
            batch.refuse(codes.FAMILY_INSTANCE, member.at, syntax.name, f"`{name}` is no associated type of this class")
            continue
        try:
            default = equation(batch, member, head)
        except DiagnosticError as error:
            batch.record(error, name)
            continue
        patterns = [uncast(pattern) for pattern in spine(default.left)[1]]
        if name in defaults:
            batch.refuse(codes.FAMILY_INSTANCE, member.at, name, f"`{name}` has two defaults")
        elif len({pattern for pattern in patterns if isinstance(pattern, Var)}) < len(patterns):
            code = codes.UNSUPPORTED if head.unknown else codes.FAMILY_INSTANCE
            batch.refuse(code, member.at, name, "the patterns of a default must be distinct variables")
        else:
            defaults[name] = default
            _expose_default(batch, head, default)
    return defaults


def _expose_default(batch: Batch, head: Head, default: Equation) -> None:
    """A default is no axiom, yet must terminate. It becomes the equation of a family that nothing uses."""
    if default.must_terminate and batch.symbols.has_family(default.right):
        assert head.family is not None and isinstance(head.entity, TyCon)
        name, place = head.name._replace(text=f"Default:{head.name.text}"), default.place
        stated = Equation(default.variables, apply(name.constant, spine(default.left)[1]), default.right, place, True)
        axiom = f"{name.fc}:equations"
        twin = Family(name.fc, head.family.params, head.family.result, axiom=axiom, equations=(stated,), place=place)
        batch.symbols.declare(head.entity._replace(name=name, declaration=twin))
        batch.module.types[name.fc] = TypeInfo(batch.unit.syntax.name, head.name.text, "family", ())
        batch.declarations.append(twin)


def check_superclasses(batch: Batch, group: Sequence[Class]) -> None:
    """Without UndecidableSuperClasses, expanding a class's superclasses must be seen to end."""
    if "UndecidableSuperClasses" in batch.setting.extensions:
        return
    heads: dict[Type, list[Type]] = {
        class_.name.constant: [bare_spine(each)[0] for each in conjuncts(class_.superclasses)] for class_ in group
    }
    names: dict[Type, Name] = {class_.name.constant: class_.name for class_ in group}
    for cycle in components(heads, lambda class_: [each for each in heads[class_] if each in heads]):
        for class_ in cycle:
            if len(cycle) > 1 or class_ in heads[class_]:
                what = "a class that is its own superclass"
            elif any(isinstance(each, Var) for each in heads[class_]):
                what = "a superclass that is a variable"
            elif any(_is_family(batch, each) for each in heads[class_]):
                what = "a superclass that is a family's application"
            else:
                continue
            name = names[class_]
            batch.require("UndecidableSuperClasses", batch.symbols.definitions[name].syntax.at, name.text, what)
