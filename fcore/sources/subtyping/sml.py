"""Writes the safe interface and its wrapper as Standard ML: a signature, and a structure that it seals (§2.2)."""

from collections.abc import Mapping, Sequence

from fcore.sources.subtyping.encodings import PAIR, REST, tagged_sort
from fcore.sources.subtyping.interface import Interface, Member, NameSpace, lower, upper
from fcore.sources.subtyping.language import BOOL, HOST_NAMES, STRING, UNIT, Value
from fcore.sources.subtyping.translation import BASE, T
from fcore.syntax.builtins import INT, split_arrow
from fcore.syntax.types import Type, spine

_KEYWORDS = (
    "abstype and andalso as case datatype do else end eqtype exception fn fun functor handle if in include infix "
    "infixr let local nonfix of op open orelse raise rec sharing sig signature struct structure then type val where "
    "while with withtype"
)
_NOT_VARIABLES = "before div false it mod nil o ref true"


def write_sml(interface: Interface, module: str | None, unsafe: str | None) -> str:
    """Wraps the structure `unsafe` or, with None, an implementation made from the equations."""
    return _Writer(interface, unsafe).program(module or "Safe" + upper(interface.top))


class _Writer:
    def __init__(self, interface: Interface, unsafe: str | None) -> None:
        self._interface, self._unsafe = interface, unsafe
        self._names = {type_: name.lower() for type_, name in HOST_NAMES.items()}
        types = NameSpace([*_KEYWORDS.split(), *self._names.values()])
        self._names |= {BASE: types.claim(lower(interface.top)), T: types.claim(f"safe_{interface.top}")}
        for index in interface.indices:
            self._names[index] = types.claim(f"tag_{sort}" if (sort := tagged_sort(index)) else "z")
        self._exact = {sort: types.claim(f"is_{sort}") for sort in interface.encoding.concrete}
        values = NameSpace([*_KEYWORDS.split(), *_NOT_VARIABLES.split()])
        self._values = values.claim_all([member.name for member in interface.members], lower)

    def program(self, name: str) -> str:
        interface, signature = self._interface, "SAFE_" + self._interface.top.upper()
        safe, indices = self._names[T], [self._names[each] for each in interface.indices]
        exact = []
        for sort, index in interface.encoding.concrete.items():
            synonym = f"'rest {self._exact[sort]}" if index.free else self._exact[sort]
            exact.append(f"  type {synonym} = {self._type(index, {REST: 'rest'}, True)} {safe}")
        values = [self._values[member.name] for member in interface.members]
        unsafe = self._unsafe or "Unsafe"
        lines = [
            f"(* The sorts of {interface.top} as phantom types, in the {interface.encoding.method} encoding.",
            "   Written by fcore encode. *)",
            "",
            f"signature {signature} = sig",
            *[f"  type 'a {each}" for each in (safe, *indices)],
            *exact,
            *[f"  val {value} : {self._signature(each, each.safe)}" for value, each in zip(values, interface.members)],
            "end",
            "",
            "(* The signature is opaque, so that no client can change a value's sort. *)",
            f"structure {name} :> {signature} = struct",
            *([] if self._unsafe else self._implementation()),
            f"  type 'a {safe} = {unsafe}.{lower(interface.top) if self._unsafe else self._names[BASE]}",
            *[f"  type 'a {each} = unit" for each in indices],
            *exact,
            *[self._definition(member, unsafe) for member in interface.members],
            "end;",
        ]
        return "\n".join(lines) + "\n"

    def _definition(self, member: Member, unsafe: str) -> str:
        value, parameter = self._values[member.name], self._parameter(0)
        return f"  fun {value} {parameter} = {parameter}" if member.is_upcast else f"  val {value} = {unsafe}.{value}"

    def _signature(self, member: Member, types: Sequence[Type]) -> str:
        variables = member.variable_names()
        parameters = " * ".join([self._type(each, variables, True) for each in types[:-1]])
        return f"{parameters} -> " * bool(parameters) + self._type(types[-1], variables, False)

    def _type(self, type_: Type, variables: Mapping[Type, str], is_operand: bool) -> str:
        head, args = spine(type_)
        if type_ in self._names or type_ in variables:
            return "'" + variables[type_] if type_ in variables else self._names[type_]
        if len(args) == 1:
            return f"{self._type(args[0], variables, True)} {self._names[head]}"
        left, right = self._type(args[0], variables, True), self._type(args[1], variables, head is PAIR)
        text = f"{left} -> {right}" if split_arrow(type_) else f"{left} * {right}"
        return f"({text})" if is_operand else text

    def _implementation(self) -> list[str]:
        """Each constant is a number of its own."""
        members = self._interface.members
        lines = ["  (* The unsafe operations, from their equations. *)", "  structure Unsafe = struct"]
        lines.append(f"    type {self._names[BASE]} = int")
        lines += [
            f"    val {self._values[each.name]} = {number}" for number, each in enumerate(members) if not each.operation
        ]
        for member in members:
            if member.operation is None or member.is_upcast:
                continue
            rows = member.operation.rows
            names = [self._parameter(position) for position in range(member.operation.arity)]
            parameters = [f"{name} : {self._type(each, {}, False)}" for name, each in zip(names, member.unsafe)]
            result = self._type(member.unsafe[-1], {}, False)
            lines.append(f"    fun {self._values[member.name]} ({', '.join(parameters)}) : {result} =")
            for row in rows:
                tests = [
                    "("
                    + (" orelse ".join([f"{names[position]} = {self._value(each)}" for each in values]) or "false")
                    + ")"
                    for position, values in self._interface.tests(row)
                ]
                answer = self._value(row.result) if isinstance(row.result, Value) else names[row.result]
                lines.append(f"      if {' andalso '.join(tests)} then {answer} else" if tests else f"      {answer}")
                if not tests:
                    break
            else:
                reason = "outside its domain" if rows else "no equations, and no structure to wrap"
                lines.append(f'      raise Fail "{member.name}: {reason}"')
        return [*lines, "  end"]

    def _parameter(self, position: int) -> str:
        return NameSpace(self._values.values()).claim(f"x{position + 1}")

    def _value(self, value: Value) -> str:
        text = str(value.content)
        if value.type is STRING:
            plain = set(range(32, 127)) - set(b'"\\')
            return '"' + "".join([chr(byte) if byte in plain else f"\\{byte:03}" for byte in text.encode()]) + '"'
        if value.type is INT:
            return text.replace("-", "~")
        return text.lower() if value.type is BOOL or value.type is UNIT else self._values[text]
