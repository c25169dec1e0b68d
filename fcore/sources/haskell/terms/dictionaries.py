"""Classes as dictionaries (Ingle, §7). An instance is a definition for each member, and one that packs them.

A member of a library's class is packed only once some code takes it out of a dictionary. Until then its
place holds `unused`, so that `length` does not bring all of Foldable with it.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence

from fcore.sources.haskell.declare.kinds import qualify
from fcore.sources.haskell.declare.names import unqualified
from fcore.sources.haskell.facts.model import Class, ClassInstance, Method
from fcore.sources.haskell.terms import wired
from fcore.sources.haskell.terms.constants import Constants
from fcore.sources.haskell.terms.linker import Linkable, Linker
from fcore.sources.haskell.terms.tree import Argument, Evidence, Inline
from fcore.sources.haskell.terms.world import World
from fcore.syntax.binding import forall, substitute
from fcore.syntax.terms import Apply, Branch, Case, Construct, Global, Lam, Local, Term, TyLam, call
from fcore.syntax.types import Con, Type, Var, apply, bare_spine

MemberCode = Callable[[ClassInstance, int], Term | None]
"""Makes a member that the program does not define itself. Superclasses are numbered first, then methods."""


def member_types(class_: Class, args: Sequence[Type]) -> list[Type]:
    values = dict(zip(class_.params, args))
    return [substitute(each, values) for each in (*class_.superclasses, *[method.type for method in class_.methods])]


def over_class(class_: Class, body: Type) -> Type:
    return forall(class_.params, qualify([apply(Con(class_.name), class_.params)], body))


def over_instance(instance: ClassInstance, body: Type) -> Type:
    return forall(instance.variables, qualify(instance.context, body))


def member_name(instance: ClassInstance, class_: Class, index: int) -> str:
    position = index - len(class_.superclasses)
    return f"{instance.name}.{f'super{index}' if position < 0 else unqualified(class_.methods[position].name)}"


def default_name(method: Method) -> str:
    plain = unqualified(method.name)
    return f"{method.name.removesuffix(plain)}$dm{plain}"


def abstracted(variables: Sequence[Var], context: Sequence[Type], body: Callable[[list[Argument]], Term]) -> Term:
    """A function of the types and the dictionaries, whose body is given them."""
    dictionaries = [Local("d") for _ in context]
    term = body([*variables, *dictionaries])
    for dictionary, constraint in zip(reversed(dictionaries), reversed(context)):
        term = Lam(dictionary, constraint, term)
    for variable in reversed(variables):
        term = TyLam(variable, term)
    return term


class Dictionaries:
    def __init__(self, world: World, linker: Linker, constants: Constants, member_code: MemberCode) -> None:
        self._world, self._linker, self._member_code = world, linker, member_code
        self._constants, self.built_in = constants, constants.dictionary
        self._references: dict[str, Inline] = {}
        self._instances: dict[Term, ClassInstance] = {}
        self._packed: defaultdict[str, dict[str, None]] = defaultdict(dict)
        """By class, the instances that have a dictionary."""
        self._taken: set[tuple[str, int]] = set()
        self.defined: set[str] = set()
        """The members that the program's modules define themselves."""

    def class_of(self, instance: ClassInstance) -> Class:
        class_ = self._world.class_of(instance.head)
        assert class_ is not None
        return class_

    def instance(self, instance: ClassInstance) -> Term:
        if instance.name not in self._references:
            linkable = Linkable(instance.name, over_instance(instance, instance.head), lambda: self._pack(instance))
            self._references[instance.name] = self._linker.reference(linkable)
        self._instances[self._references[instance.name]] = instance
        return self._references[instance.name]

    def forget(self, instance: ClassInstance) -> None:
        """Its context has changed."""
        self._references.pop(instance.name, None)

    def member(self, instance: ClassInstance, index: int) -> Term:
        class_ = self.class_of(instance)
        name = member_name(instance, class_, index)
        if name in self.defined:
            return Global(name)
        type_ = over_instance(instance, member_types(class_, bare_spine(instance.head)[1])[index])
        description = f"the instance `{self._world.show(instance.head)}`"
        return self._linker.reach(Linkable(name, type_, lambda: self._member_code(instance, index), description))

    def _pack(self, instance: ClassInstance) -> Term:
        class_, args = self.class_of(instance), bare_spine(instance.head)[1]
        self._packed[class_.name][instance.name] = None
        is_own = class_.name in self._world.environment.classes

        def dictionary(arguments: list[Argument]) -> Term:
            members = []
            for index, type_ in enumerate(member_types(class_, args)):
                if (
                    is_own
                    or (class_.name, index) in self._taken
                    or member_name(instance, class_, index) in self.defined
                ):
                    members.append(call(self.member(instance, index), *arguments))
                else:
                    members.append(self._constants.unused(type_))
            return call(Construct(wired.dictionary_constructor(class_.name)), *args, *members)

        return abstracted(instance.variables, instance.context, dictionary)

    def superclass(self, class_: Class, index: int) -> Term:
        plain = unqualified(class_.name)
        return self._selector(class_, index, f"{class_.name.removesuffix(plain)}$p{index}{plain}")

    def method(self, class_: Class, method: Method) -> Inline:
        return self._selector(class_, len(class_.superclasses) + class_.methods.index(method), method.name)

    def _selector(self, class_: Class, index: int, name: str) -> Inline:
        """Where the instance is known, it stands for that instance's own member."""
        types = member_types(class_, class_.params)
        type_ = over_class(class_, types[index])
        self._world.declare(type_)

        def select(arguments: list[Argument]) -> Term:
            assert isinstance(arguments[-1], Term)
            members = tuple([Local("member") for _ in types])
            branch = Branch(Construct(wired.dictionary_constructor(class_.name)), members, members[index])
            return Case(arguments[-1], types[index], (branch,))

        def code() -> Term:
            self._taken.add((class_.name, index))
            for packed in self._packed[class_.name]:
                self._linker.renew(packed)
            return abstracted(class_.params, [apply(Con(class_.name), class_.params)], select)

        def build(arguments: Sequence[Argument]) -> Term:
            if (known := self.known_instance(arguments[-1])) is not None:
                return call(self.member(known[0], index), *known[1])
            return call(self._linker.reach(Linkable(name, type_, code)), *arguments)

        return Inline(type_, len(class_.params) + 1, build)

    def known_instance(self, dictionary: Argument | None) -> tuple[ClassInstance, list[Argument]] | None:
        while isinstance(dictionary, Evidence) and not dictionary.shared:
            dictionary = dictionary.term
        arguments: list[Argument] = []
        while isinstance(dictionary, Apply):
            arguments.append(dictionary.argument)
            dictionary = dictionary.function
        instance = self._instances.get(dictionary) if isinstance(dictionary, Term) else None
        return instance and (instance, arguments[::-1])
