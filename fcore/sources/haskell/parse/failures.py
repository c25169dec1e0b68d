"""Says what a declaration that would not parse seems to be, and why it failed."""

import re
from bisect import bisect_left

from fcore.diagnostics import Diagnostic
from fcore.diagnostics.codes import LIMIT_NESTING
from fcore.sources.haskell.parse import ast, codes, left_sides, lexical
from fcore.sources.haskell.parse.text import Refusal, Text
from fcore.sources.haskell.parse.tokens import END, Tokens

MOST_REPORTED = 100
"""How many lexical faults, and how many unparsed declarations, are listed for one file."""
MOST_UNPARSED = 1_000

_SORTS: dict[str, ast.UnparsedSort] = {
    "data family": "data family",
    "data instance": "data instance",
    "newtype instance": "data instance",
    "type family": "family",
    "type instance": "type instance",
    "type role": "role",
    "type data": "data",
    "data": "data",
    "newtype": "newtype",
    "type": "synonym",
    "class": "class",
    "instance": "instance",
    "deriving": "deriving",
    "import": "import",
    "module": "header",
}
_ASSOCIATED: dict[tuple[str, str], ast.UnparsedSort] = {
    ("class", "synonym"): "family",
    ("class", "data"): "data family",
    ("instance", "synonym"): "type instance",
    ("instance", "data"): "data instance",
    ("instance", "newtype"): "data instance",
}
_NOUNS = {
    "data": "datatype",
    "deriving": "deriving declaration",
    "role": "role annotation",
    "header": "module header",
    "unknown": "declaration",
}
_LONGEST_HEAD = 2_000


class Failures:
    """Collects the findings about one module's text, and stands a guess in for each declaration that was lost."""

    def __init__(self, text: Text) -> None:
        self.text = text
        self.diagnostics = [codes.LEXICAL.at(text.place(at), message) for at, message in text.faults[:MOST_REPORTED]]
        self.hide_names = bool(text.faults)
        """Whether something was lost that may declare any name."""
        self.are_too_many = False
        """Whether to give up on the rest of the file."""
        self._count = 0

    def unparsed(self, start: int, end: int, refusal: Refusal, context: str) -> ast.Unparsed:
        sort, name = _guess(self.text, start, end, context)
        names_are_lost = sort in ("import", "header", "unknown") or (name is None and sort != "instance")
        self.hide_names |= names_are_lost and context != "instance"
        faults = self.text.faults
        next_fault = bisect_left(faults, (start,))
        self._count += 1
        if self._count == MOST_UNPARSED:
            self.are_too_many = self.hide_names = True
            message = f"after {MOST_UNPARSED:,} declarations that could not be parsed, the rest of the file is not read"
            self.diagnostics.append(codes.UNPARSED.at(self.text.place(start), message))
        if self._count <= MOST_REPORTED and not (next_fault < len(faults) and faults[next_fault].at < end):
            subject = name if sort != "header" else None
            self.diagnostics.append(explain(self.text, start, end, refusal, _NOUNS.get(sort, sort), subject))
        return ast.Unparsed(start, end, sort, name)


def explain(text: Text, start: int, end: int, refusal: Refusal, noun: str, name: str | None) -> Diagnostic:
    message = f"this {noun} could not be parsed" + (f": {refusal.reason}" if refusal.reason else "")
    if refusal.is_limit:
        return LIMIT_NESTING.at(text.place(start), message, subject=name)
    at, helps = refusal.at, []
    for odd in re.compile(r"[^\0-\177]").finditer(text.source, start, end):
        if text.code[odd.start()] == "+":
            at = odd.start()
            message += f"; it holds {lexical.describe(odd[0])}"
            if odd[0] in lexical.UNICODE_SYNTAX and "UnicodeSyntax" not in text.extensions:
                helps.append("turn on UnicodeSyntax")
            break
    if "CPP" not in text.extensions and re.match(r"#\s*[a-z]", text.code[start : start + 20]):
        helps.append("turn on CPP")
    return codes.UNPARSED.at(text.place(at), message, subject=name, help=helps)


def _guess(text: Text, start: int, end: int, context: str) -> tuple[ast.UnparsedSort, str | None]:
    end = min(end, start + _LONGEST_HEAD)
    tokens = Tokens(text, start, end)
    keywords = tokens.words[:2] if " ".join(tokens.words[:2]) in _SORTS else tokens.words[:1]
    sort = _SORTS.get(" ".join(keywords))
    if not sort:
        left = left_sides.scan(text, start, end)
        if left.sort == "signature" and left.name:
            return "signature", left.name
        return "binding" if left.name or context == "instance" else "unknown", left.name or None
    sort = _ASSOCIATED.get((context, sort), sort)
    if sort == "synonym" and "::" in tokens.words and "=" not in tokens.words:
        sort = "kind signature"
    tokens.go_to(len(keywords))
    name = _head_name(tokens)
    return sort, name if name is None or sort in ("import", "header") else lexical.split_qualifier(name)[0]


def _head_name(tokens: Tokens) -> str | None:
    """After any binders and context: an operator outside brackets, or else the first name that a type could have."""
    infix = first = None
    depth = 0
    while tokens.word not in (END, "where") and (depth or tokens.word not in ("=", "|", "::")):
        is_quoted = tokens.word == "`"
        tokens.skip("`")
        word, sort = tokens.word, tokens.sort
        spelling = tokens.take() if word != END else ""
        depth += (word in ("(", "[")) - (word in (")", "]"))
        if not depth and (word in ("=>", "instance") or (word == "." and "forall" in tokens.words)):
            infix = first = None
        elif sort.endswith(("constructor", "operator")):
            first = first or spelling
            if not depth and (sort.endswith("operator") or (is_quoted and tokens.skip("`"))):
                infix = infix or spelling
    return infix or first
