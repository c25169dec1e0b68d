"""Simplifies a module's text, keeping every offset, so that patterns and the grammar see only its structure.

Comments and pragmas become spaces, literals lose their contents, and a letter or symbol outside ASCII
becomes an ASCII one of its class. Names and literals are always read back from the real text.
"""

import re
from typing import NamedTuple

from fcore.sources.haskell.parse.extensions import comment_end

UNICODE_SYNTAX = "→←⇒∷∀★⊸⟦⟧"
SYMBOL = r"[-!#$%&*+./<=>?@\\^|~:]"
OPERATOR = SYMBOL + "++"
VARIABLE = r"[a-z_][\w']*+#*+"
CONSTRUCTOR = r"[A-Z][\w']*+#*+"
MODULE = r"[A-Z][\w']*+(?>(?:\.[A-Z][\w']*+)*)"
_INFIX_NAME = rf"(?:{OPERATOR}|`\s*+[A-Za-z_][\w']*+#*+\s*+`)"
FIXITY = rf"infix([lr]?)(?![\w'])\s*+(\d\w*+)?\s*+({_INFIX_NAME}(?>(?:\s*+,\s*+{_INFIX_NAME})*))"
WORD_END = r"(?![\w'#])"
WHERE = re.compile(rf"where(?<![\w']where){WORD_END}")
RESERVED_WORDS = frozenset(
    {"case", "class", "data", "default", "deriving", "do", "else", "if", "import", "in", "infix", "infixl", "infixr"}
    | {"instance", "let", "module", "newtype", "of", "then", "type", "where"}
)
RESERVED_OPERATORS = frozenset({"..", "::", "=", "\\", "|", "<-", "->", "=>"})

_ILLEGAL = "\x01"
_DASHES = rf"-*+(?!{SYMBOL})[^\n]*+"
_LEXEME = (
    rf"--(?<!{SYMBOL}--){_DASHES}(?>(?:\s++--{_DASHES})*)"
    r"|\{-"
    r'|"(?:(?>(?:[^"\\\n]++|\\\s++\\|\\\^.|\\.)*)")?'
    r"|'(?<![\w']')(?:[^'\\\n]|\\\^?.\w*+)'#?"
)
_QUASI_QUOTE = rf"|\[(?:{MODULE}\.)?[a-z_][\w']*+\|"
_CONTROL = bytes([*range(9), *range(14, 32), 127])


class Fault(NamedTuple):
    at: int
    message: str


class Simplified(NamedTuple):
    code: str
    comments: list[tuple[int, int]]
    """Spans, in order. Adjacent line comments share one."""
    faults: list[Fault]


def simplify(source: str, extensions: frozenset[str]) -> Simplified:
    text = source if source.isascii() else _with_stand_ins(source, "UnicodeSyntax" in extensions)
    if "#" in text:  # GHC passes over these lines even without CPP.
        text = re.sub(r'#(?<![^\n]#)(?: ?!|pragma|(?:line)? \d+ ")[^\n]*', lambda line: " " * len(line[0]), text)
    search = re.compile(_LEXEME + _QUASI_QUOTE * ("QuasiQuotes" in extensions), re.A).search
    pieces: list[str] = []
    comments: list[tuple[int, int]] = []
    faults: list[Fault] = []
    done = 0
    while lexeme := search(text, done):
        start, end = lexeme.span()
        first = text[start]
        if first == "-":
            comments.append((start, end))
            masked = " " * (end - start)
        elif first == "{":
            if (end := comment_end(text, start)) < 0:
                faults.append(Fault(start, "this comment is never closed"))
                end = len(text)
            comments.append((start, end))
            masked = _blank(text, start, end)
        elif first == "'":
            masked = ("'c'#" if text[end - 1] == "#" else "'c'").ljust(end - start)
        elif first == '"' and end - start > 1:
            masked = '"'.ljust(end - start - 1) + '"'
        elif first == '"':
            faults.append(Fault(start, "this string is never closed"))
            end = text.find("\n", start) % (len(text) + 1)
            masked = '"'.ljust(end - start)
        elif "TemplateHaskellQuotes" in extensions and lexeme[0] in ("[d|", "[e|", "[t|", "[p|"):
            masked = lexeme[0]
        elif (close := text.find("|]", end)) >= 0:
            masked, end = lexeme[0].ljust(close - start), close
        else:
            faults.append(Fault(start, "this quasi-quotation is never closed"))
            masked, end = lexeme[0].ljust(len(text) - start), len(text)
        pieces += (text[done:start], masked)
        done = end
    pieces.append(text[done:])
    code = "".join(pieces)
    if "\f" in code or "\v" in code or "\r" in code:
        code = re.sub("[\f\v\r]", " ", code)
    encoded = code.encode()
    if len(encoded.translate(None, _CONTROL)) != len(encoded):
        faults += [_illegal(source, found.start()) for found in re.finditer(r"[\0-\10\16-\37\177][^\n]*", code)]
        code = re.sub(r"[\0-\10\16-\37\177]", _ILLEGAL, code)
    return Simplified(code, comments, sorted(faults))


def _blank(text: str, start: int, end: int) -> str:
    """Spaces, but for the last line break, which sets the column of what follows."""
    last = text.rfind("\n", start, end)
    return " " * (end - start) if last < 0 else " " * (last - start) + "\n".ljust(end - last)


def _illegal(source: str, at: int) -> Fault:
    return Fault(at, f"{describe(source[at])} can be written only in a comment or a literal")


def describe(character: str) -> str:
    from fcore.syntax.grammars import describe_character

    return describe_character(character)


def _with_stand_ins(source: str, unicode_syntax: bool) -> str:
    import unicodedata

    def stand_in(character: str) -> str:
        if unicode_syntax and character in UNICODE_SYNTAX:
            return character
        category = unicodedata.category(character)
        if category in ("Lu", "Lt"):
            return "Z"
        if category in ("Ll", "Lo"):
            return "z"
        if category in ("Lm", "Mn", "Nd", "No"):
            return "0"
        if category[0] == "S" or category in ("Pc", "Pd", "Po"):
            return "+"
        return " " if category == "Zs" else _ILLEGAL

    def replace(run: re.Match[str]) -> str:
        start, end = run.span()
        stand_ins = "".join([stand_in(character) for character in run[0]])
        if not unicode_syntax or stand_ins.isascii():
            return stand_ins
        # An arrow that is only part of a longer operator is no keyword.
        before, after = source[start - 1 : start], source[end : end + 1]
        joined = re.sub(
            rf"(?<={SYMBOL})[→←⇒∷★⊸]+|[→←⇒∷★⊸]+(?={SYMBOL})|[→←⇒∷★⊸]{{2,}}",
            lambda part: "+" * len(part[0]),
            before + stand_ins + after,
        )
        return joined[len(before) : len(before) + end - start]

    return re.sub(r"[^\0-\177][^\0-\177]*", replace, source)
