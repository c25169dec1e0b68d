"""The values of Haskell's literals. Each function raises ValueError for a malformed one."""

import re

from fcore.sources.haskell.parse.text import Text

_SINGLE = dict(zip("abfnrtv\\\"'", "\a\b\f\n\r\t\v\\\"'"))
_CONTROL_NAMES = (
    "NUL SOH STX ETX EOT ENQ ACK BEL BS HT LF VT FF CR SO SI DLE DC1 DC2 DC3 DC4 NAK SYN ETB CAN EM SUB ESC FS GS RS "
    "US SP"
)
_NAMED = {name: chr(code) for code, name in enumerate(_CONTROL_NAMES.split())} | {"DEL": "\x7f"}
_ESCAPE = rf"(?s)\\(\s+\\|[0-9]+|[xX][0-9a-fA-F]+|[oO][0-7]+|\^[@-_]|{'|'.join(_NAMED)}|.)"
_BASES = {"x": 16, "o": 8, "b": 2}
_DIGITS_AT_ONCE = 600  # Python refuses to convert very long decimal numerals in one go.


def integer(spelling: str) -> int:
    digits = spelling.replace("_", "")
    if base := _BASES.get(digits[1:2].lower()):
        return int(digits[2:], base)
    if len(digits) <= _DIGITS_AT_ONCE:
        return int(digits)
    half = len(digits) // 2
    scale: int = 10**half
    return integer(digits[:-half]) * scale + integer(digits[-half:])


def note_extensions(text: Text, at: int, numeral: str) -> None:
    if "_" in numeral:
        text.uses(at, "an underscore in a number", "NumericUnderscores")
    if numeral[:2].lower() == "0b":
        text.uses(at, "a binary literal", "BinaryLiterals")


def string(spelling: str) -> str:
    """The spelling includes its quotes."""
    return re.sub(_ESCAPE, _escaped, spelling[1:-1]) if "\\" in spelling else spelling[1:-1]


def character(source: str, at: int) -> str:
    """The character whose opening quote is at this offset."""
    value = string(source[at : source.index("'", at + (3 if source[at + 1] == "\\" else 2)) + 1])
    if len(value) != 1:
        raise ValueError(value)
    return value


def _escaped(escape: re.Match[str]) -> str:
    body = escape[1]
    if body == "&" or body[0].isspace():
        return ""
    if known := _SINGLE.get(body) or _NAMED.get(body):
        return known
    if body[0] == "^" and len(body) == 2:
        return chr(ord(body[1]) - ord("@"))
    code = integer(body if body[0].isdigit() else "0" + body)
    if code > 0x10FFFF or not body.isascii():
        raise ValueError(body)
    return chr(code)
