"""Types as Haskell writes them, with invisible arguments left out. They need not be well kinded."""

from itertools import count

from fcore.sources.haskell.names import wired
from fcore.sources.haskell.names.name import Name, Space
from fcore.sources.haskell.symbols.polytypes import binder_kind, is_required
from fcore.sources.haskell.symbols.table import Symbols
from fcore.syntax.binding import instantiate, open_forall
from fcore.syntax.builtins import ARROW, FAT_ARROW, STAR, TYPE
from fcore.syntax.types import Bound, Con, Eq, Forall, Lit, Role, Type, Var, apply, bare_spine

MOST_PARTS = 120
"""Of a type that are shown. The rest is elided."""

OPEN_LEVITY = "rep0"
"""The name of a levity that is still being inferred."""

_TOP, _OPERAND, _FUNCTION, _ATOM = range(4)


def show(symbols: Symbols, type_: Type) -> str:
    return _Writer(symbols, {variable.name for variable in type_.free}).write(type_, _TOP)


def _within(needed: bool, text: str) -> str:
    return f"({text})" if needed else text


def _spaced(opening: str, items: list[str], closing: str) -> str:
    """`'['A]` would read as a character."""
    text = ", ".join(items)
    return f"{opening}{' ' if opening[0] == text[:1] == chr(39) else ''}{text}{closing}"


class _Writer:
    def __init__(self, symbols: Symbols, taken: set[str]) -> None:
        self._symbols, self._taken = symbols, taken
        """The names that a bound variable must not take."""
        self._left = MOST_PARTS

    def write(self, type_: Type, level: int) -> str:
        self._left -= 1
        if self._left < 0:
            return "…"
        if type_ is STAR:
            return "Type"
        head, args = bare_spine(type_)
        if isinstance(head, Con):
            return self._constant(head, args, level)
        if args:
            return self._applied(self.write(head, _ATOM), list(args), level)
        if isinstance(head, Var):
            return head.name
        if isinstance(head, Lit):
            return str(head.value) if isinstance(head.value, int) else _quoted(head.value)
        if isinstance(head, Eq):
            sign = "~" if head.role is Role.N else f"~{head.role.name}"
            return _within(
                level > _TOP, f"{self.write(head.left, _FUNCTION)} {sign} {self.write(head.right, _FUNCTION)}"
            )
        if isinstance(head, Forall):
            return _within(level > _TOP, self._forall(head))
        assert isinstance(head, Bound)
        return "_"

    def _forall(self, type_: Type) -> str:
        binders: list[str] = []
        outer = set(self._taken)
        is_visible = isinstance(type_, Forall) and is_required(type_)
        while isinstance(type_, Forall) and not isinstance(type_.domain, Eq) and len(binders) < MOST_PARTS:
            if is_required(type_) != is_visible:
                break
            spellings = (f"{type_.name}{number or ''}" for number in count())
            variable = Var(next(each for each in spellings if each not in self._taken), binder_kind(type_))
            type_ = instantiate(type_.body, (variable,))
            self._taken.add(variable.name)
            is_plain = variable.kind is STAR
            binders.append(variable.name if is_plain else f"({variable.name} :: {self.write(variable.kind, _TOP)})")
        if binders:
            body, self._taken = self.write(type_, _TOP), outer
            return f"forall {' '.join(binders)}{' ->' if is_visible else '.'} {body}"
        assert isinstance(type_, Forall)
        return f"{self.write(type_.domain, _OPERAND)} => {self.write(open_forall(type_)[1], _TOP)}"

    def _applied(self, function: str, args: list[Type], level: int) -> str:
        return _within(bool(args) and level == _ATOM, " ".join([function, *[self.write(arg, _ATOM) for arg in args]]))

    def _constant(self, constant: Con, given: tuple[Type, ...], level: int) -> str:
        if constant is wired.AS_WRITTEN and len(given) > 1:
            return self.write(apply(given[1], given[2:]), level)
        args, (space, _, name) = self._symbols.visible_arguments(apply(constant, given)), Name.of(constant)
        tick = "'" if space is Space.VALUE else ""
        if constant in (ARROW, FAT_ARROW) and len(args) == 2:
            return _within(level > _TOP, f"{self.write(args[0], _OPERAND)} {name} {self.write(args[1], _TOP)}")
        if constant is TYPE and args and isinstance(args[0], Var) and args[0].name == OPEN_LEVITY:
            return "Type"  # The levity is seldom the point.
        if constant is wired.LIST and len(args) == 1:
            return f"[{self.write(args[0], _TOP)}]"
        if constant is wired.CONS.constant and len(args) == 2 and (items := self._items(args)):
            return _spaced("'[", [self.write(item, _TOP) for item in items], "]")
        if name[0] == "(" and len(args) == name.count(",") + 1 > 1:
            opening, closing = ("(# ", " #)") if "#" in name else (tick + "(", ")")
            return _spaced(opening, [self.write(arg, _TOP) for arg in args], closing)
        if name[0].isalpha() or name[0] in "_([":
            return self._applied(tick + name.replace("%", ""), args, level)
        if len(args) == 2:
            operands = [self.write(arg, _FUNCTION) for arg in args]
            return _within(level > _OPERAND, f" {tick}{name} ".join(operands))
        return self._applied(f"{tick}({name})", args, level)

    def _items(self, args: list[Type]) -> list[Type] | None:
        """Of a promoted list that ends in `'[]`, and is short enough to show."""
        items = [args[0]]
        head, rest = bare_spine(args[1])
        while head is wired.CONS.constant and len(rest) == 3 and len(items) < self._left:
            items.append(rest[1])
            head, rest = bare_spine(rest[2])
        return items if head is wired.NIL.constant else None


def _quoted(text: str) -> str:
    shown = text if len(text) <= MOST_PARTS else text[:MOST_PARTS] + "…"
    escaped = shown.replace("\\", "\\\\").replace('"', '\\"')
    return '"' + "".join([each if each.isprintable() else f"\\{ord(each)}\\&" for each in escaped]) + '"'
