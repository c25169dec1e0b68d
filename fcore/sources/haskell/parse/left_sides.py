"""Tells what an equation defines from its left side alone, so that an audit need not parse it.

This is the one shortcut beside the grammar. Without it, an audit of lens takes a quarter longer, and one of containers
four fifths. A test holds it to the grammar.
"""

import re
from typing import Literal, NamedTuple

from fcore.sources.haskell.parse.layout import is_unbalanced
from fcore.sources.haskell.parse.lexical import EQUALS, SYMBOL
from fcore.sources.haskell.parse.text import Refusal, Text
from fcore.sources.haskell.parse.tokens import CLOSING, OPENING

_USUAL_START = re.compile(r"([a-z_][\w']*+) ++(?:(::|=)\s|[\w(\[])")
"""Matches `f :: `, `x = ` and `f x`, as most declarations start."""
_GAP = re.compile(rf" (?:=|::|=>|<-|->(?!\s*+\)))\s++([,)\]}}]|(?:=|->|::|=>|<-)(?!{SYMBOL}))")
"""Finds what follows the gap in `f x = = 1` or `(a :: )`."""
_UNFINISHED = ("=", "->", "<-", "::", "=>", ",", "|", "\\", " if", " then", " else", " in", " let")


class LeftSide(NamedTuple):
    """What a declaration that starts with no keyword is."""

    sort: Literal["signature", "function", "variable", "pattern", "expression"]
    """A "pattern" may yet prove to be a function, as `(f . g) x` does."""
    end: int
    """Where a signature's `::` stands, or where a pattern ends."""
    name: str = ""
    """The function or the variable. A signature may have it too."""


def scan(text: Text, start: int, end: int) -> LeftSide:
    usual = _USUAL_START.match(text.code, start, end)
    if usual and text.lexicon[usual[1]] == "variable":
        name, equals = text.source[start : usual.end(1)], EQUALS.search(text.code, start, end)
        if usual[2] == "=":
            return LeftSide("variable", usual.start(2), name)
        if usual[2] and not equals:
            return LeftSide("signature", usual.start(2), name)
        if equals and not usual[2] and "TemplateHaskell" not in text.extensions:  # Or `f do let x = y` is a splice.
            return LeftSide("function", equals.start(), name)
    return _by_tokens(text, start, end)


def _by_tokens(text: Text, start: int, end: int) -> LeftSide:
    """Looks outside brackets for the sign that ends the left side, and for an operator before it."""
    sorts = text.lexicon
    seen: list[re.Match[str]] = []
    operator = None
    depth, is_pattern, in_backquotes = 0, False, False
    for token in sorts.scan(text.code, start, end):
        word = token[0]
        sort = sorts[word]
        if sort == "punctuation":
            depth += (word in OPENING) - (word in CLOSING)
            in_backquotes ^= word == "`"
        elif depth or word == "_":
            pass
        elif word == "=" or word == "|":
            if operator:
                return LeftSide("function", token.start(), text.source[operator.start() : operator.end()])
            return LeftSide("pattern", token.start()) if is_pattern else _prefix(text, seen, token.start())
        elif word == "::" or word == "∷":
            equals = EQUALS.search(text.code, token.end(), end)  # x :: Int = 1
            return LeftSide("pattern", equals.start()) if equals else LeftSide("signature", token.start())
        elif word == "@":
            is_pattern |= len(seen) == 1 and not text.is_prefix(*token.span())  # x@(y, z) = 1
        elif sort == "keyword":
            break
        elif sort.endswith("constructor operator") or (in_backquotes and sort.endswith("constructor")):
            is_pattern = True
        elif (in_backquotes or sort == "operator") and not (word in ("!", "~") and text.is_prefix(*token.span())):
            operator = operator or token
        seen.append(token)
    return LeftSide("expression", end)


def _prefix(text: Text, tokens: list[re.Match[str]], end: int) -> LeftSide:
    """A left side with no infix operator: `f x`, `(+) x`, `x`, or else one for the grammar."""
    sorts = text.lexicon
    if tokens and sorts[tokens[0][0]] == "variable":
        name, arguments = tokens[0], tokens[1:]
    elif len(tokens) > 2 and (tokens[0][0], sorts[tokens[1][0]], tokens[2][0]) == ("(", "operator", ")"):
        name, arguments = tokens[1], tokens[3:]
    else:
        return LeftSide("pattern", end)
    return LeftSide("function" if arguments else "variable", end, text.source[name.start() : name.end()])


def refuse_obvious_faults(text: Text, start: int, end: int) -> None:
    """Raises Refusal for what is plainly not Haskell, in text that is not parsed."""
    code = text.code[start:end]
    if is_unbalanced(code):
        raise Refusal(start, "its brackets do not match")
    if code.endswith(_UNFINISHED) or not code:
        raise Refusal(end - 1, "it is unfinished")
    if gap := _GAP.search(code):
        raise Refusal(start + gap.start(1), "something is missing before this")
    if "\x01" in code or ('"' in code and code.count('"') % 2):
        raise Refusal(start)
