"""Haskell's lexical syntax.

`simplify` keeps every offset of a module's text, and leaves only its structure. Comments and pragmas become spaces, a
string or a character becomes blanks between double quotes, and a letter or symbol outside ASCII becomes an ASCII one
of its class. A `Lexicon` cuts that into tokens. Names and literals are always read back from the real text.
"""

import re
from typing import Literal, NamedTuple

from fcore.sources.haskell.parse.extensions import comment_end

UNICODE_SYNTAX = {"→": "->", "←": "<-", "⇒": "=>", "∷": "::", "∀": "forall", "★": "*", "⊸": "⊸", "⟦": "⟦", "⟧": "⟧"}
SYMBOL = r"[-!#$%&*+./<=>?@\\^|~:]"
_SYMBOLS = "-!#$%&*+./<=>?@\\^|~:★"
OPERATOR = SYMBOL + "++"
WORD_END = r"(?![\w'#])"
EQUALS = re.compile(rf"=(?<!{SYMBOL}=)(?!{SYMBOL})")

Sort = Literal[
    "variable", "constructor", "operator", "constructor operator", "qualified variable", "qualified constructor",
    "qualified operator", "qualified constructor operator", "keyword", "punctuation", "number", "quoted",
    "implicit parameter", "label", "quasi-quotation",
]  # fmt: skip
"""What a token is. Reserved operators are keywords. A string or a character is "quoted"."""

RESERVED_WORDS = frozenset(
    {"case", "class", "data", "default", "deriving", "do", "else", "if", "import", "in", "infix", "infixl", "infixr"}
    | {"instance", "let", "module", "newtype", "of", "then", "type", "where"}
)
_COMMON_SORTS: dict[str, Sort] = {
    **dict.fromkeys([*RESERVED_WORDS, "_", "..", "::", "=", "\\", "|", "<-", "->", "=>", "@", *"→←⇒∷⊸"], "keyword"),
    **dict.fromkeys([*"()[]{},;`'", "(#", "#)", ""], "punctuation"),
}
_EXTENSION_KEYWORDS = {
    "Arrows": "proc rec -< >- -<< >>-",
    "PatternSynonyms": "pattern",
    "RecursiveDo": "mdo rec",
    "StaticPointers": "static",
    "TransformListComp": "by using",
}
_QUALIFIER = r"(?>(?:[A-Z][\w']*+\.)*)"
_VARIABLE = r"[a-z_][\w']*+"
_DIGITS = r"\d(?:[\d_]*\d)?"
_NUMBER = (
    r"0[xX][\da-fA-F_]*[\da-fA-F]|0[oO][0-7_]*[0-7]|0[bB][01_]*[01]"
    rf"|{_DIGITS}(?:\.{_DIGITS})?(?:_*[eE][-+]?\d+)?"
)
_EXTENSION_TOKENS = {
    "QuasiQuotes": rf"\[{_QUALIFIER}{_VARIABLE}\| *+\|\]",
    "TemplateHaskellQuotes": r"\[e?\|\|?|\[[dpt]\||\|\|?\]",
    "UnboxedTuples": r"\(#|#\)",
    "UnboxedSums": r"\(#|#\)",
    "ImplicitParams": rf"\?{_VARIABLE}",
    "OverloadedLabels": rf"#{_VARIABLE}",
}

_ILLEGAL = "\x01"
_DASHES = rf"-*+(?!{SYMBOL})[^\n]*+"
_COMMENT_OR_LITERAL = (
    rf"--(?<!{SYMBOL}--){_DASHES}(?>(?:\s++--{_DASHES})*)"  # Adjacent line comments, but not the operator `-->`.
    r"|\{-"
    r'|"(?:(?>(?:[^"\\\n]++|\\\s++\\|\\\^.|\\.)*)")?'  # A string with its gaps and escapes, or a lone quote.
    r"|'(?<![\w']')(?:[^'\\\n]|\\\^?.\w*+)'"  # A character, but not the prime of `x'`.
)
_QUASI_QUOTE = rf"|\[{_QUALIFIER}{_VARIABLE}\|"
_CONTROL = bytes([*range(9), *range(14, 32), 127])


class Lexicon(dict[str, Sort]):
    """Cuts simplified text into the tokens that a module's extensions give, and maps each token to its sort."""

    def __init__(self, extensions: frozenset[str]) -> None:
        self.update(_COMMON_SORTS)
        for name in extensions.intersection(_EXTENSION_KEYWORDS):
            self.update(dict.fromkeys(_EXTENSION_KEYWORDS[name].split(), "keyword"))
        hashes = "#*+" if "MagicHash" in extensions else ""
        constructor = r"[A-Z][\w']*+(?>(?:\.[A-Z][\w']*+)*)"
        tokens = [
            _VARIABLE + hashes,
            rf"{constructor}(?:\.{_VARIABLE}{hashes}|\.{OPERATOR}|{hashes})",
            *[token for name, token in _EXTENSION_TOKENS.items() if name in extensions],
            OPERATOR,
            rf'(?:{_NUMBER}|" *+"){hashes}',
            r"\S",
        ]
        pattern = re.compile(f"({'|'.join(tokens)})", re.A)
        self.split, self.scan, self.match = pattern.split, pattern.finditer, pattern.match

    def __missing__(self, token: str) -> Sort:
        sort = self[token] = _sort_of(token)
        return sort


def _sort_of(token: str) -> Sort:
    name, qualifier = split_qualifier(token)
    first = name[0]
    if first.islower() or first == "_":
        return "qualified variable" if qualifier else "variable"
    if first.isupper():
        return "qualified constructor" if qualifier else "constructor"
    if first == ":":
        return "qualified constructor operator" if qualifier else "constructor operator"
    if not name.strip(_SYMBOLS):
        return "qualified operator" if qualifier else "operator"
    if first.isdigit():
        return "number"
    if first == '"' and len(name) > 1:
        return "quoted"
    if first == "[" and name.endswith("|]"):
        return "quasi-quotation"
    if first == "?":
        return "implicit parameter"
    return "label" if first == "#" else "punctuation"


def split_qualifier(written: str) -> tuple[str, str]:
    """The name, and its qualifier or "": `M.N..` is the operator `.` of `M.N`."""
    if "." not in written:
        return written, ""
    start = 0
    while written[start : start + 1].istitle() and (dot := written.find(".", start, -1)) >= 0:
        start = dot + 1
    return (written[start:], written[: start - 1]) if start else (written, "")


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
    search = re.compile(_COMMENT_OR_LITERAL + (_QUASI_QUOTE if "QuasiQuotes" in extensions else ""), re.A).search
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
        elif first != "[" and end - start > 1:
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
