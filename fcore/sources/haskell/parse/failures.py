"""Says what a declaration that would not parse seems to be, and why it failed."""

import re
from bisect import bisect_left

from fcore.diagnostics import Diagnostic
from fcore.diagnostics.codes import LIMIT_NESTING
from fcore.sources.haskell.parse import ast, codes, lexical
from fcore.sources.haskell.parse.grammar import Refusal
from fcore.sources.haskell.parse.lexical import MODULE, OPERATOR, SYMBOL, VARIABLE, WORD_END
from fcore.sources.haskell.parse.text import Text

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
    code = text.code[start : min(end, start + _LONGEST_HEAD)]

    def spelt(found: re.Match[str] | None) -> str | None:
        return (
            text.source[start + found.start(found.lastindex or 0) : start + found.end(found.lastindex or 0)]
            if found
            else None
        )

    keyword = re.match("(" + "|".join(_SORTS).replace(" ", r"\s+") + ")" + WORD_END, code)
    if not keyword:
        name = rf"({VARIABLE})|\(({OPERATOR})\)"
        if re.match(rf"(?:{name})\s*(?:::|∷)", code):
            return "signature", spelt(re.match(name, code))
        prefix = rf"(?:{name})(?:[\w'\s]|\([^()]*\)|\[[^][]*\])*[=|](?!{SYMBOL})"
        if found := re.match(prefix, code):
            return "binding", spelt(found)
        return "binding" if context == "instance" else "unknown", None
    sort = _SORTS[" ".join(keyword[1].split())]
    sort = _ASSOCIATED.get((context, sort), sort)
    if sort in ("import", "header"):
        return sort, spelt(re.search(f"({MODULE})", code))
    # Blank what cannot hold the name: the keywords, the right side, binders and the context.
    head = re.split(rf"(?<![\w'])where{WORD_END}|(?<!{SYMBOL})[=|](?!{SYMBOL})", code)[0]
    if sort == "synonym" and head == code and re.search("::|∷", code):
        sort = "kind signature"
    skipped = re.match(r"(?s).*(?:=>|⇒)|.*\binstance\b(?:\s*(?:forall|∀)[^.]*\.)?", head) or keyword
    head = " " * skipped.end() + head[skipped.end() :]
    flat = re.sub(r"\([^()]*\)|\[[^][]*\]", lambda group: " " * len(group[0]), head)
    flat = re.split("::|∷", flat)[0]
    qualifier = r"(?>(?:[A-Z][\w']*\.)*)"
    infix = re.search(rf"`{qualifier}([A-Z][\w']*)`|\s{qualifier}({OPERATOR})\s", flat)
    return sort, spelt(
        infix or re.search(rf"(?<![\w']){qualifier}([A-Z][\w']*#*)|\(({OPERATOR})\)|\s(:{SYMBOL}+)", head)
    )
