"""How names and literals are spelled in `.fc`, in both directions."""

import re
from decimal import Decimal

from fcore.syntax import builtins
from fcore.syntax.types import Con

KEYWORDS = frozenset(
    {"assume", "axiom", "by", "calculus", "case", "data", "def", "family", "forall", "in", "injective", "kind", "left"}
    | {"let", "newtype", "nth", "of", "phantom", "proof", "return", "right", "role", "sub", "sym", "type", "where", "_"}
)
SHORT_NAMES: dict[str, Con] = {
    "Constraint": builtins.CONSTRAINT,
    "Integer": builtins.INTEGER,
    "Kind": builtins.KIND,
    "Nat": builtins.NAT,
    "RuntimeRep": builtins.RUNTIME_REP,
    "Symbol": builtins.SYMBOL,
    "TYPE": builtins.TYPE,
    "'LiftedRep": builtins.LIFTED_REP,
}
"""These stand for built-in constants, unless the program declares the name."""

_PLAIN = re.compile(r"(?!'.')'?([A-Z][\w']*\.)*[^\W\d][\w'#]*|'?(\(,*\)|\[\])")
_OPERATOR = re.compile(r"('?)((?!\*$|\*->|->$|--)[-!#$%&*+./:<=>?@\\^|~]+)")
_QUALIFIER = re.compile(r"^('?)(?:[\w-]+:)*\??(?=[^\W\d_a-z])(?:[^\W\d][\w']*\.)+(?=.)")
_ESCAPE = re.compile(r"\\([0-9]+|.)")
_LETTER_ESCAPES = {"n": "\n", "t": "\t", "r": "\r", "&": ""}


def unqualified(name: str) -> str:
    """`Map` for `Data.Map.Internal.Map` and `containers:Data.Map.Map`, and `'Just` for `'GHC.Maybe.Just`."""
    return _QUALIFIER.sub(r"\1", name, count=1)


def write_name(name: str) -> str:
    if name not in KEYWORDS and _PLAIN.fullmatch(name):
        return name
    operator = _OPERATOR.fullmatch(name)
    return f"{operator[1]}({operator[2]})" if operator else quote(name, "`")


def read_name(text: str) -> str:
    if text[-1] == ")" and text[-2] not in "(,":
        return text[:-1].replace("(", "", 1)
    return unquote(text) if text[0] == "`" else str(text)


def quote(text: str, mark: str) -> str:
    pieces = []
    for char, following in zip(text, text[1:] + " "):
        if char in (mark, "\\"):
            pieces.append("\\" + char)
        elif char.isprintable():
            pieces.append(char)
        else:
            pieces.append(f"\\{ord(char)}" + ("\\&" if following.isdigit() else ""))
    return mark + "".join(pieces) + mark


def unquote(text: str) -> str:
    """Raises ValueError for a character code that is out of range."""

    def escaped(found: re.Match[str]) -> str:
        code = found[1]
        return chr(min(int(code[:9]), 1 << 21)) if code[0] in "0123456789" else _LETTER_ESCAPES.get(code, code)

    return _ESCAPE.sub(escaped, text[1:-1])


def read_integer(text: str) -> int:
    """`int` refuses more than 4,300 digits."""
    return int(text) if len(text) < 4000 else int(Decimal(text))


def write_integer(value: int) -> str:
    return str(value) if value.bit_length() < 10_000 else f"{Decimal(value):f}"
