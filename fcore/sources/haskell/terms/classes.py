"""Checks the code and the types in a module's classes and instances."""

from collections.abc import Sequence
from functools import partial

from fcore.diagnostics import codes as core
from fcore.sources.haskell.codes import terms as codes
from fcore.sources.haskell.declare.module import DerivedInstance, WrittenInstance
from fcore.sources.haskell.names.name import Space
from fcore.sources.haskell.parse import ast
from fcore.sources.haskell.symbols.entities import Class, ClassInstance
from fcore.sources.haskell.terms.dictionaries import default_name, default_type, member_name, member_types
from fcore.sources.haskell.terms.library import Supplied
from fcore.sources.haskell.terms.members import Body, InstanceCode, Members, check_default, needs_inference
from fcore.sources.haskell.terms.modules import ModuleChecker
from fcore.sources.haskell.terms.written_types import require_unambiguous
from fcore.syntax.types import Type


class ClassChecker:
    """Turns each default method, and each member of an instance that could be wrong, into a job of the module's."""

    def __init__(self, checker: ModuleChecker, members: Members) -> None:
        self._checker, self._members, self._module = checker, members, checker.module
        self._setting, self._symbols = checker.setting, checker.setting.symbols

    def check(self) -> None:
        for class_ in self._module.classes:
            self._class(class_)
        for written in [each for owner in self._module.owners for each in owner.syntax.constructors]:
            may_be_ambiguous = written.context or written.binders or written.result
            constructor = may_be_ambiguous and self._symbols.constructor(
                self._setting.unit.own(Space.VALUE, written.name)
            )
            if constructor:
                self._unambiguous(written.name, constructor.type, written.at, f"the type of `{written.name}`")
        instances: list[WrittenInstance | DerivedInstance] = [*self._module.instances, *self._module.derived]
        for each in sorted(instances, key=lambda each: each.instance.place or ()):
            if isinstance(each, WrittenInstance):
                self._instance(each)
            elif not each.is_refused:
                self._derived_instance(each)

    def _unambiguous(self, subject: str, type_: Type, at: int, what: str) -> None:
        if self._symbols.gap_in(type_) is None:
            self._checker.attempt(subject, lambda context: require_unambiguous(context, type_, at, what))

    def _body(self, declarations: Sequence[ast.Declaration], class_: Class) -> Body:
        methods, seen = {each.name.text for each in class_.methods}, set()
        for declaration in declarations:
            place = self._setting.place(declaration.at)
            for name in declaration.names if isinstance(declaration, ast.Binding) else ():
                if name not in methods:
                    self._checker.report(
                        codes.INSTANCE.at(place, f"`{name}` is not a method of `{class_.name.text}`"), name
                    )
                elif name in seen:
                    self._checker.report(core.SCOPE_DUPLICATE.at(place, f"`{name}` is defined twice"), name)
                seen.add(name)
        return Body.of(self._setting.unit.syntax, declarations)

    def _class(self, class_: Class) -> None:
        _, declaration, scoped = self._symbols.definitions[class_.name]
        assert isinstance(declaration, ast.Class)
        body = self._body(declaration.body, class_)
        for method in class_.methods:
            text = method.name.text
            at = body.signatures[text].at if text in body.signatures else declaration.at
            self._unambiguous(text, class_.over(method.type), at, f"the type of `{text}`")
            if text in body.bindings:
                code = partial(check_default, class_=class_, method=method, body=body, scoped=scoped)
                self._checker.define(
                    text, body.bindings[text].at, default_name(method), default_type(class_, method), code
                )

    def _instance(self, written: WrittenInstance) -> None:
        instance, class_, syntax, scoped = written
        self._unambiguous(class_.name.text, instance.over(instance.head), syntax.at, "this instance")
        body = self._body(syntax.body, class_)
        for name, signature in body.signatures.items():
            if name not in body.bindings:
                message = f"`{name}` has a signature, but no definition"
                self._checker.report(core.SCOPE_UNKNOWN.at(self._setting.place(signature.at), message), name)
        self._define(instance, class_, InstanceCode(self._checker.solver, self._setting, syntax.at, body, scoped))

    def _derived_instance(self, derived: DerivedInstance) -> None:
        instance = derived.instance
        code = InstanceCode(
            self._checker.solver, Supplied(self._members.values.prelude, instance.place), source=derived.source
        )
        if derived.strategy != "stock":
            self._define(instance, derived.class_, code)
        elif derived.data and (body := self._members.stock_body(instance, derived.data)):
            self._define(instance, derived.class_, code._replace(body=body))

    def _define(self, instance: ClassInstance, class_: Class, code: InstanceCode) -> None:
        """Checks the members that could be wrong. The others are made when they are needed."""
        self._members.codes[instance] = code
        count, is_own = len(class_.superclasses), class_.name in self._symbols.classes
        for index, member_type in enumerate(member_types(class_, instance.head)):
            method = class_.methods[index - count] if index >= count else None
            is_coerced = code.source is not None and method is not None
            if needs_inference(code, class_, index) and not (
                is_coerced and method and method.has_default and not is_own
            ):
                subject = (method or class_).name.text
                binding = code.body.bindings.get(subject) if code.body else None
                member = partial(self._members.member, instance=instance, code=code, index=index)
                name, type_ = member_name(instance, class_, index), instance.over(member_type)
                self._checker.define(
                    subject, binding.at if binding else code.at, name, type_, member, code.setting, is_coerced
                )
        self._checker.instances.append(instance)
