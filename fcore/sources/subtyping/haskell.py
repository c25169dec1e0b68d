"""Writes the safe interface and its wrapper (§2.2) as one Haskell module."""

from collections.abc import Mapping, Sequence

from fcore.evaluate.showing import quote
from fcore.sources.subtyping.encodings import PAIR, REST, tagged_sort
from fcore.sources.subtyping.interface import Interface, Member, NameSpace, lower, upper
from fcore.sources.subtyping.language import HOST_NAMES, STRING, UNIT, Value, sort_of
from fcore.sources.subtyping.translation import BASE, T
from fcore.syntax.builtins import INT, split_arrow
from fcore.syntax.types import Type, spine

_KEYWORDS = (
    "case class data default deriving do else forall foreign if import in infix infixl infixr instance let module "
    "newtype of then type where"
)
_IMPORTED = ("Bool", "IO", "Int", "String")


def write_haskell(interface: Interface, module: str | None, unsafe: str | None) -> str:
    """Wraps the module `unsafe` or, with None, an implementation made from the equations."""
    return _Writer(interface, unsafe).module(module or "Safe" + upper(interface.top))


class _Writer:
    def __init__(self, interface: Interface, unsafe: str | None) -> None:
        self._interface, self._unsafe = interface, unsafe
        types, values = NameSpace([*_IMPORTED, "True", "False"]), NameSpace(_KEYWORDS.split())
        base = upper(interface.top)
        self._safe = types.claim("Safe" + base)
        self._names = {T: self._safe, BASE: f"Unsafe.{base}" if unsafe else types.claim(base), **HOST_NAMES, UNIT: "()"}
        for index in interface.indices:
            self._names[index] = types.claim("Tag" + upper(sort) if (sort := tagged_sort(index)) else "Z")
        self._exact = {sort: types.claim("Is" + upper(sort)) for sort in interface.encoding.concrete}
        members = [member.name for member in interface.members]
        self._values = values.claim_all(members, lower)
        self._raw = {name: f"Unsafe.{self._values[name]}" for name in members}
        if unsafe is None:
            for member in interface.members:
                name = member.name
                self._raw[name] = values.claim("unsafe" + upper(name)) if member.operation else types.claim(upper(name))

    def module(self, name: str) -> str:
        interface = self._interface
        indices = [self._names[each] for each in interface.indices]
        exports = [
            self._safe,
            *indices,
            *self._exact.values(),
            *[self._values[each.name] for each in interface.members],
        ]
        mentioned = {HOST_NAMES.get(part) for member in interface.members for part in member.parts()}
        mentioned |= {"IO" for member in interface.members if member.operation and member.operation.is_action}
        lines = [
            "{-# LANGUAGE RoleAnnotations #-}",
            "",
            f"-- | The sorts of {interface.top} as phantom types, in the {interface.encoding.method} encoding.",
            "-- Written by fcore encode.",
            f"module {name}",
            *[f"  {',' if position else '('} {each}" for position, each in enumerate(exports)],
            "  ) where",
            "",
            *(["import qualified Data.Coerce"] if interface.members else []),
            f"import Prelude ({', '.join([each for each in _IMPORTED if each in mentioned])})",
            f"import qualified {self._unsafe} as Unsafe" if self._unsafe else "import qualified Prelude",
            "",
            "-- The constructor is hidden and the index is nominal, so that no client can change a value's sort.",
            f"type role {self._safe} nominal",
            f"newtype {self._safe} sort = {self._safe} {self._names[BASE]}",
            "",
            *[f"data {each} a" for each in indices],
            *([""] if indices else []),
        ]
        for sort, index in interface.encoding.concrete.items():
            parameter = " rest" if index.free else ""
            lines.append(
                f"type {self._exact[sort]}{parameter} = {self._safe} {self._type(index, {REST: 'rest'}, True)}"
            )
        for member in interface.members:
            value = self._values[member.name]
            lines += ["", f"{value} :: {self._signature(member, member.safe)}"]
            lines.append(f"{value} = Data.Coerce.coerce" + ("" if member.is_upcast else f" {self._raw[member.name]}"))
        return "\n".join(lines + ([] if self._unsafe else self._implementation())) + "\n"

    def _signature(self, member: Member, types: Sequence[Type]) -> str:
        variables, is_action = member.variable_names(), member.operation is not None and member.operation.is_action
        parameters = [self._type(each, variables, split_arrow(each) is not None) for each in types[:-1]]
        return " -> ".join([*parameters, "IO " * is_action + self._type(types[-1], variables, is_action)])

    def _type(self, type_: Type, variables: Mapping[Type, str], is_argument: bool) -> str:
        head, args = spine(type_)
        if type_ in self._names or type_ in variables:
            return variables.get(type_) or self._names[type_]
        if head is PAIR:
            return f"({self._type(args[0], variables, False)}, {self._type(args[1], variables, False)})"
        if split_arrow(type_):
            source = self._type(args[0], variables, split_arrow(args[0]) is not None)
            text = f"{source} -> {self._type(args[1], variables, False)}"
        else:
            text = f"{self._names[head]} {self._type(args[0], variables, True)}"
        return f"({text})" if is_argument else text

    def _implementation(self) -> list[str]:
        constants = [self._raw[each.name] for each in self._interface.members if each.operation is None]
        lines = ["", "-- The unsafe operations, from their equations.", "", f"data {self._names[BASE]}"]
        lines += [f"  {'|' if position else '='} {each}" for position, each in enumerate(constants)]
        lines += ["  deriving (Prelude.Eq)"] if constants else []
        for member in self._interface.members:
            if member.operation is None or member.is_upcast:
                continue
            name, rows = self._raw[member.name], member.operation.rows
            lines += ["", f"{name} :: {self._signature(member, member.unsafe)}"]
            used = {position for row in rows for position, _ in self._interface.tests(row)}
            used |= {row.result for row in rows if isinstance(row.result, int)}
            lines.append(
                " ".join([name, *[f"_x{each + 1}" if each in used else "_" for each in range(member.operation.arity)]])
            )
            for row in rows:
                tests = [
                    f"Prelude.elem _x{position + 1} [{', '.join([self._value(each) for each in values])}]"
                    for position, values in self._interface.tests(row)
                ]
                answer = self._value(row.result) if isinstance(row.result, Value) else f"_x{row.result + 1}"
                answer = f"Prelude.return {answer}" if member.operation.is_action else answer
                lines.append(f"  | {', '.join(tests) or 'Prelude.otherwise'} = {answer}")
                if not tests:
                    break
            else:
                reason = "outside its domain" if rows else "no equations, and no module to wrap"
                lines.append(f'  | Prelude.otherwise = Prelude.error "{member.name}: {reason}"')
        return lines

    def _value(self, value: Value) -> str:
        if value.type is STRING:
            return quote(str(value.content), '"')
        if value.type is INT:
            return f"({value.content})" if int(value.content) < 0 else str(value.content)
        if sort_of(value.type):
            return self._raw[str(value.content)]
        return "()" if value.type is UNIT else f"Prelude.{value.content}"
