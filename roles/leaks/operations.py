"""What a function's type says that it does with one parameter of a type."""

from typing import NamedTuple

from fcore.kernel.signature import Signature
from fcore.syntax.binding import abstract, subnodes
from fcore.syntax.builtins import ARROW, FAT_ARROW
from fcore.syntax.place import Place
from fcore.syntax.types import App, Con, Forall, Type, Var, bare_spine, erase
from roles.constraints import open_dictionary, split_context


class Mention(NamedTuple):
    """An application of the type under audit."""

    args: tuple[Type, ...]
    is_output: bool


class Operation:
    """A public function, a method of an instance, or an instance itself, seen from one type."""

    def __init__(
        self, signature: Signature, subject: Con, name: str, type_: Type, place: Place | None, is_function: bool = True
    ) -> None:
        self.name, self.place, self.is_function = name, place, is_function
        self._signature, self._subject = signature, subject
        _, context, self.body = split_context(erase(type_))
        self.constraints: list[Type] = []
        """What callers must supply."""
        self.mentions: list[Mention] = []
        self.supplied: set[Var] = set()
        self.yielded: set[Var] = set()
        """The variables of what callers give and get, outside the type under audit."""
        self.chosen: set[Var] = set()
        """The variables that the function chooses, by asking for a polymorphic argument."""
        self.nominal: set[Var] = set()
        """The variables that some other datatype in the signature holds nominally."""
        self._seen: set[tuple[Type, bool]] = set()
        self._require(context)
        self._walk(self.body, True)

    def _require(self, context: list[Type]) -> None:
        for constraint in context:
            head = bare_spine(constraint)[0]
            declaration = self._signature.types.get(head.name) if isinstance(head, Con) else None
            parts = open_dictionary(self._signature, constraint)[1] if declaration else []
            if declaration and parts and set(parts) == set(bare_spine(constraint)[1]):
                self._require(parts)  # A tuple of constraints.
            else:
                self.constraints.append(constraint)

    def _walk(self, type_: Type, is_output: bool) -> None:
        if (type_, is_output) in self._seen:
            return
        self._seen.add((type_, is_output))
        head, args = bare_spine(type_)
        if isinstance(type_, Forall) or head is FAT_ARROW:
            variables, context, body = split_context(type_)
            if is_output:
                self._require(context)
            else:
                self.chosen.update(variables)
            self._walk(body, is_output)
        elif head is ARROW and len(args) == 2:
            self._walk(args[0], not is_output)
            self._walk(args[1], is_output)
        elif head is self._subject:
            self.mentions.append(Mention(args, is_output))
        else:
            if isinstance(head, Var):
                (self.yielded if is_output else self.supplied).add(head)
            elif isinstance(head, Con) and head not in self._signature.arities:
                roles = self._signature.roles.get(head.name, ())
                self.nominal.update([arg for arg, role in zip(args, roles) if isinstance(arg, Var) and not role])
            for arg in args:
                self._walk(arg, is_output)

    def indices(self, position: int, is_output: bool) -> list[Type]:
        """What stands at this parameter, in the values that the function makes or takes."""
        return [
            each.args[position] for each in self.mentions if each.is_output is is_output and position < len(each.args)
        ]

    def classes_on(self, index: Type) -> list[Con]:
        heads = [
            bare_spine(split_context(constraint)[2])[0]
            for constraint in self.constraints
            if isinstance(index, Var) and index in constraint.free
        ]
        return [head for head in heads if isinstance(head, Con)]

    def change(self, position: int) -> tuple[Var, Var] | None:
        """If it takes the type at any index and makes it at any other, the two variables."""
        taken, made = self.indices(position, False), self.indices(position, True)
        for new in made:
            if isinstance(new, Var) and new not in taken and new not in self.chosen:
                for old in taken:
                    if isinstance(old, Var) and old not in self.chosen:
                        return old, new
        return None

    def is_constrained(self, variable: Var) -> bool:
        return any(variable in constraint.free for constraint in self.constraints)

    def shape(self) -> Type:
        """Its type without the context, up to the names of the variables."""
        return abstract(self.body, [part for part in subnodes(self.body) if isinstance(part, Var)])

    def arguments(self) -> list[Type]:
        found, rest = [], self.body
        while isinstance(rest, App) and rest.head is ARROW:
            found.append(rest.args[0])
            rest = rest.args[1]
        return found
