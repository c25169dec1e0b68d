"""The values of Haskell's literals."""

import re
from typing import Literal

from fcore.sources.haskell.parse.text import Refusal, Text

_SINGLE = dict(zip("abfnrtv\\\"'", "\a\b\f\n\r\t\v\\\"'"))
_CONTROL_NAMES = (
    "NUL SOH STX ETX EOT ENQ ACK BEL BS HT LF VT FF CR SO SI DLE DC1 DC2 DC3 DC4 NAK SYN ETB CAN EM SUB ESC FS GS RS "
    "US SP"
)
_NAMED = {name: chr(code) for code, name in enumerate(_CONTROL_NAMES.split())} | {"DEL": "\x7f"}
_ESCAPE = rf"(?s)\\(\s+\\|[0-9]+|[xX][0-9a-fA-F]+|[oO][0-7]+|\^[@-_]|{'|'.join(_NAMED)}|.)"
_BASES = {"x": 16, "o": 8, "b": 2}
_DIGITS_AT_ONCE = 600  # Python refuses to convert very long decimal numerals in one go.


def read(
    text: Text, start: int, end: int
) -> tuple[Literal["integer", "fraction", "char", "string", "unboxed"], int | str]:
    """The sort and the value of the literal in this span. A fraction keeps its spelling. Raises Refusal."""
    spelling = text.source[start:end]
    if spelling[-1] == "#":
        return "unboxed", spelling
    try:
        if spelling[0] in "\"'":
            value = re.sub(_ESCAPE, _escaped, spelling[1:-1]) if "\\" in spelling else spelling[1:-1]
            return ("char", chr(ord(value))) if spelling[0] == "'" else ("string", value)
        base = spelling[:2].lower()
        if "_" in spelling:
            text.uses(start, "an underscore in a number", "NumericUnderscores")
        if base == "0b":
            text.uses(start, "a binary literal", "BinaryLiterals")
        is_fraction = "." in spelling or ("p" if base == "0x" else "e") in spelling.lower()
        return ("fraction", spelling) if is_fraction else ("integer", _integer(spelling))
    except (ValueError, TypeError):
        raise Refusal(start, "this literal is malformed") from None


def _integer(spelling: str) -> int:
    digits = spelling.replace("_", "")
    if base := _BASES.get(digits[1:2].lower()):
        return int(digits[2:], base)
    if len(digits) <= _DIGITS_AT_ONCE:
        return int(digits)
    half = len(digits) // 2
    scale: int = 10**half
    return _integer(digits[:-half]) * scale + _integer(digits[-half:])


def _escaped(escape: re.Match[str]) -> str:
    body = escape[1]
    if body == "&" or body[0].isspace():
        return ""
    if known := _SINGLE.get(body) or _NAMED.get(body):
        return known
    if body[0] == "^" and len(body) == 2:
        return chr(ord(body[1]) - ord("@"))
    code = _integer(body if body[0].isdigit() else "0" + body)
    if code > 0x10FFFF or not body.isascii():
        raise ValueError(body)
    return chr(code)
