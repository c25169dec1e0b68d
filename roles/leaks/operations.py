"""What a function's type says that it does with one parameter of a type."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from fcore import Place
from fcore.build import (
    ARROW,
    CONSTRAINT,
    FAT_ARROW,
    Con,
    Data,
    Forall,
    Role,
    Type,
    Var,
    bare_spine,
    erase,
    subnodes,
    substitute,
)
from fcore.extend import Signature
from roles.constraints import split_context


class AuditedType(NamedTuple):
    signature: Signature
    subject: Con
    """The type under audit."""
    is_sealed: Callable[[str], bool]
    """Whether a type is the program's own, and hides its constructors."""


class Mention(NamedTuple):
    """An application of the type under audit."""

    args: tuple[Type, ...]
    is_output: bool
    is_direct: bool
    """Whether it is in an argument or the result, rather than in the type of a callback."""


class PublicOperation:
    """A public function, a method of an instance, or an instance itself, seen from one type."""

    def __init__(
        self, audited: AuditedType, name: str, type_: Type, place: Place | None, is_function: bool = True
    ) -> None:
        self.name, self.place, self.is_function = name, place, is_function
        self._signature, self._subject, self._is_sealed = audited
        _, context, self.body = split_context(erase(type_))
        self.constraints: list[Type] = []
        """What callers must supply."""
        self.mentions: list[Mention] = []
        self.supplied: set[Var] = set()
        self.yielded: set[Var] = set()
        """The variables that are the types of values that callers give and get, outside the type under audit."""
        self.witnessed: set[Var] = set()
        """The variables that index an argument which callers cannot forge."""
        self.chosen: set[Var] = set()
        """The variables that the function chooses, by asking for a polymorphic argument."""
        self.nominal: set[Var] = set()
        """The variables that some other datatype in the signature holds nominally."""
        self._seen: set[tuple[Type, int, bool]] = set()
        self._require(context)
        self._walk(self.body, 0, True)

    def _require(self, context: Sequence[Type]) -> None:
        for constraint in context:
            head, args = bare_spine(constraint)
            declaration = self._signature.types.get(head.name) if isinstance(head, Con) else None
            if isinstance(declaration, Data) and all(param.kind is CONSTRAINT for param in declaration.params):
                self._require(args)  # A tuple of constraints.
            else:
                self.constraints.append(constraint)

    def _walk(self, type_: Type, order: int, is_value: bool) -> None:
        """`order` counts the arrows that the type is to the left of."""
        if (type_, order, is_value) in self._seen:
            return
        self._seen.add((type_, order, is_value))
        is_output = order % 2 == 0
        head, args = bare_spine(type_)
        if isinstance(type_, Forall) or (head is FAT_ARROW and args):
            variables, context, body = split_context(type_)
            if is_output:
                self._require(context)
            else:
                self.chosen.update(variables)
            self._walk(body, order, is_value)
        elif head is ARROW and len(args) == 2:
            self._walk(args[0], 2 if order == 3 else order + 1, is_value)
            self._walk(args[1], order, is_value)
        elif head is self._subject:
            self.mentions.append(Mention(args, is_output, order < 2))
        elif isinstance(head, Con) and head not in self._signature.arities:
            roles = self._signature.roles.get(head.name, ())
            for position, (arg, role) in enumerate(zip(args, roles)):
                if role is Role.N and isinstance(arg, Var):
                    self.nominal.add(arg)
                if role is not Role.R and not is_output and self._is_sealed(head.name):
                    self.witnessed.update(arg.free)
                # The last argument of a monad transformer is a value, though it is nominal.
                holds = role is Role.R or (role is Role.N and position == len(roles) - 1 and position > 0)
                self._walk(arg, order, is_value and holds)
        else:
            if isinstance(head, Var) and is_value:
                (self.yielded if is_output else self.supplied).add(head)
            for arg in args:
                self._walk(arg, order, is_value)

    def indices(self, position: int) -> list[Type]:
        """Whatever stands at this parameter."""
        return [each.args[position] for each in self.mentions if position < len(each.args)]

    def taken(self, position: int) -> list[Type]:
        return self._direct(position, False)

    def made(self, position: int) -> list[Type]:
        return self._direct(position, True)

    def _direct(self, position: int, is_output: bool) -> list[Type]:
        mentions = [each for each in self.mentions if each.is_direct and each.is_output is is_output]
        return [each.args[position] for each in mentions if position < len(each.args)]

    def classes_on(self, index: Type) -> list[Con]:
        heads = [
            bare_spine(split_context(constraint)[2])[0]
            for constraint in self.constraints
            if isinstance(index, Var) and index in constraint.free
        ]
        return [head for head in heads if isinstance(head, Con)]

    def change(self, position: int) -> tuple[Var, Var] | None:
        """If it takes the type at any index and makes it at any other, the two variables."""
        taken, made = self.taken(position), self.made(position)
        for new in made:
            if isinstance(new, Var) and new not in taken and new not in self.chosen:
                for old in taken:
                    if isinstance(old, Var) and old not in self.chosen:
                        return old, new
        return None

    def is_constrained(self, variable: Var) -> bool:
        return variable in self.witnessed or any(variable in constraint.free for constraint in self.constraints)

    def shape(self) -> Type:
        """Its type without the context, up to the names of the variables."""
        variables = [part for part in subnodes(self.body) if isinstance(part, Var)]
        return substitute(self.body, {variable: Con(f"#{number}") for number, variable in enumerate(variables)})
