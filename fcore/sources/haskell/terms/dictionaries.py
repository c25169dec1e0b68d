"""Classes as dictionaries (Ingle, §7). An instance is a definition for each member, and one that packs them.

A member of a library's class is packed only once some code takes it out of a dictionary. Until then its
place holds `unused`, so that `length` does not bring all of Foldable with it.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence

from fcore.sources.haskell.infer.environment import Environment
from fcore.sources.haskell.infer.evidence import Argument, BuiltIn, Evidence, InstanceFunction
from fcore.sources.haskell.names.name import Name
from fcore.sources.haskell.symbols.entities import Class, ClassInstance, Method
from fcore.sources.haskell.terms.constants import Constants
from fcore.sources.haskell.terms.finish import Symbolic
from fcore.sources.haskell.terms.linker import Linkable, Linker
from fcore.sources.haskell.terms.tree import Inline, abstraction
from fcore.syntax.terms import Apply, Branch, Case, Construct, Global, Local, Term, call
from fcore.syntax.types import Type, Var, bare_spine

MemberCode = Callable[[ClassInstance, Class, int], Term | None]
"""Makes a member that the program does not define itself. Superclasses are numbered first, then methods."""


def member_types(class_: Class, constraint: Type) -> list[Type]:
    return class_.at(bare_spine(constraint)[1], [*class_.superclasses, *[method.type for method in class_.methods]])


def member_name(instance: ClassInstance, class_: Class, index: int) -> str:
    position = index - len(class_.superclasses)
    return f"{instance.name}.{f'super{index}' if position < 0 else class_.methods[position].name.text}"


def default_name(method: Method) -> str:
    return method.name.beside(f"$dm{method.name.text}")


def default_type(class_: Class, method: Method) -> Type:
    return class_.over(method.default_signature or method.type)


def abstracted(variables: Sequence[Var], context: Sequence[Type], body: Callable[[list[Argument]], Term]) -> Term:
    """A function of the types and the dictionaries, whose body is given them."""
    dictionaries = [Local("d") for _ in context]
    return abstraction(variables, list(zip(context, dictionaries)), body([*variables, *dictionaries]))


def known_instance(dictionary: Argument | None) -> tuple[ClassInstance, list[Argument]] | None:
    """The instance whose dictionary it is, with that instance's arguments."""
    while isinstance(dictionary, Evidence) and not dictionary.shared:
        dictionary = dictionary.term
    arguments: list[Argument] = []
    while isinstance(dictionary, Apply):
        arguments.append(dictionary.argument)
        dictionary = dictionary.function
    return (dictionary.instance, arguments[::-1]) if isinstance(dictionary, InstanceFunction) else None


class Dictionaries:
    """Gives FC definitions to the instances, methods and superclasses that evidence names."""

    def __init__(self, environment: Environment, linker: Linker, constants: Constants, member_code: MemberCode) -> None:
        self._environment, self._linker, self._constants, self._member_code = (
            environment,
            linker,
            constants,
            member_code,
        )
        self._references: dict[ClassInstance, Inline] = {}
        self._packed: defaultdict[Name, dict[str, None]] = defaultdict(dict)
        """By class, the instances that have a dictionary."""
        self._taken: set[tuple[Name, int]] = set()
        self.defined: set[str] = set()
        """The members that the program's modules define themselves."""

    def meaning(self, evidence: Symbolic) -> Term:
        if isinstance(evidence, InstanceFunction):
            return self.instance(evidence.instance)
        if isinstance(evidence, BuiltIn):
            return self._constants.dictionary(evidence.constraint)
        class_, index = evidence.class_, evidence.index
        return self._selector(class_, index, class_.name.beside(f"$p{index}{class_.name.text}"))

    def class_of(self, instance: ClassInstance) -> Class:
        class_ = self._environment.symbols.class_of(instance.head)
        assert class_ is not None
        return class_

    def instance(self, instance: ClassInstance) -> Term:
        if instance not in self._references:
            linkable = Linkable(instance.name, instance.over(instance.head), lambda: self._pack(instance))
            self._references[instance] = self._linker.reference(linkable)
        return self._references[instance]

    def member(self, instance: ClassInstance, index: int) -> Term:
        class_ = self.class_of(instance)
        name = member_name(instance, class_, index)
        if name in self.defined:
            return Global(name)
        type_ = instance.over(member_types(class_, instance.head)[index])
        description = f"the instance `{self._environment.show(instance.head)}`"
        return self._linker.reach(
            Linkable(name, type_, lambda: self._member_code(instance, class_, index), description)
        )

    def _pack(self, instance: ClassInstance) -> Term:
        class_ = self.class_of(instance)
        self._packed[class_.name][instance.name] = None
        is_own = class_.name in self._environment.symbols.classes

        def dictionary(arguments: list[Argument]) -> Term:
            members = []
            for index, type_ in enumerate(member_types(class_, instance.head)):
                is_used = (
                    is_own
                    or (class_.name, index) in self._taken
                    or member_name(instance, class_, index) in self.defined
                )
                members.append(
                    call(self.member(instance, index), *arguments) if is_used else self._constants.unused(type_)
                )
            return call(Construct(class_.dictionary_constructor), *bare_spine(instance.head)[1], *members)

        return abstracted(instance.variables, instance.context, dictionary)

    def method(self, class_: Class, method: Method) -> Inline:
        return self._selector(class_, len(class_.superclasses) + class_.methods.index(method), method.name.fc)

    def _selector(self, class_: Class, index: int, name: str) -> Inline:
        """Where the instance is known, it stands for that instance's own member."""
        types = member_types(class_, class_.constraint)
        type_ = class_.over(types[index])

        def select(arguments: list[Argument]) -> Term:
            assert isinstance(arguments[-1], Term)
            members = tuple([Local("member") for _ in types])
            branch = Branch(Construct(class_.dictionary_constructor), members, members[index])
            return Case(arguments[-1], types[index], (branch,))

        def code() -> Term:
            self._taken.add((class_.name, index))
            for packed in self._packed[class_.name]:
                self._linker.renew(packed)
            return abstracted(class_.params, [class_.constraint], select)

        def build(arguments: Sequence[Argument]) -> Term:
            if (known := known_instance(arguments[-1])) is not None:
                return call(self.member(known[0], index), *known[1])
            return call(self._linker.reach(Linkable(name, type_, code)), *arguments)

        return Inline(type_, len(class_.params) + 1, build)
