"""Mends the holes in tree-sitter's grammar, by editing the text that it is shown.

A name may be disguised freely, since converters read every name from the real text.
"""

import re
from typing import Literal

from fcore.sources.haskell.parse.lexical import FIXITY, OPERATOR, SYMBOL, VARIABLE, WORD_END

Edit = tuple[int, int, str]
"""Replaces the text between two offsets."""

Level = Literal["type", "term"]

_TALLEST_GROUP = 24
"""The grammar's scanner can hold about a hundred open brackets, and looks ahead through them all."""

_SOFT_KEYWORDS = {
    "rec": {"RecursiveDo", "Arrows"},
    "mdo": {"RecursiveDo"},
    "group": {"TransformListComp"},
    "by": {"TransformListComp"},
    "using": {"TransformListComp"},
    "pattern": {"PatternSynonyms"},
    "foreign": set(),
    "cases": set(),
}
_DOUBTFUL_IN_TYPES = re.compile(rf"[*#$?%★`]|->\.|\.{SYMBOL}")
_DOUBTFUL_IN_TERMS = re.compile(rf"[#?]|->\.|\$[^ \n]|\.[^ \n]|\[[\w.']*\||\b(?:{'|'.join(_SOFT_KEYWORDS)})\b")
_FREE_OPERATOR = rf"(?!:|(?:\.\.|=>?|\\|\||<-|->)(?!{SYMBOL})){OPERATOR}"
_TOKEN = (
    rf"(?P<binders>forall{WORD_END}[\w' ]*\.(?!{SYMBOL}))"
    rf"|(?P<quote>\[[\w.']*+(?=\|))"
    rf"|(?P<quoted>`{VARIABLE}`)"
    rf"|(?P<word>\"(?=#)|[\w']++(?:\.\d\w*)?)(?P<dot>\.(?=[\w']|{SYMBOL}))?"
    rf"|(?P<operator>{OPERATOR}|★)"
)


def ambiguities(code: str, level: Level, extensions: frozenset[str]) -> list[Edit]:
    """The grammar has every extension on at once. These edits hide the syntax of those that are off."""
    if not (_DOUBTFUL_IN_TYPES if level == "type" else _DOUBTFUL_IN_TERMS).search(code):
        return []
    edits: list[Edit] = []
    search = re.compile(_TOKEN, re.A).search
    at = 0
    while token := search(code, at):
        start, at = token.span()
        if token["quote"]:
            if not {"QuasiQuotes", "TemplateHaskellQuotes"} & extensions or (
                "QuasiQuotes" not in extensions and token[0] not in ("[", "[d", "[e", "[t", "[p")
            ):
                edits.append((start, start + 1, "[ "))
            at = start + 1
        elif token["quoted"] and level == "type":
            edits.append((start + 1, start + 2, "Z"))  # A type variable in backquotes.
        elif word := token["word"]:
            if not word.lstrip("'")[:1].isupper():
                at = token.end("word")  # Its dot qualifies nothing.
            if "MagicHash" in extensions:
                while code.startswith("#", at) and code[at - 1] != ".":
                    at += 1
            if level == "term" and word in _SOFT_KEYWORDS and not _SOFT_KEYWORDS[word] & extensions:
                edits.append((start, start + 1, "z"))
        elif token["operator"] and (disguise := _operator(code, start, at, level, extensions)):
            edits.append((start, at, disguise))
    return edits


def _operator(code: str, start: int, end: int, level: Level, extensions: frozenset[str]) -> str | None:
    operator, before, after = code[start:end], code[start - 1 : start], code[end : end + 1]
    plain = "+" * len(operator)
    if operator in ("*", "★") and level == "type":
        if "StarIsType" not in extensions or (before == "(" and re.match(r"\) *(?:::|∷)", code[end : end + 40])):
            return plain
        if before == ".":
            return None
        return "Z" if before in " \n([" and after in " \n)]," else " Z "
    if "#" in operator:
        is_bracket = (before == "(" and operator[0] == "#") or (after == ")" and operator[-1] == "#")
        if is_bracket and {"UnboxedTuples", "UnboxedSums"} & extensions:
            return " #" if operator == "#" and before.isalnum() else None
        if operator == "#" and "OverloadedLabels" in extensions and after.isalpha():
            return None
        return operator.replace("#", "+")
    if operator in ("$", "$$"):
        return None if "TemplateHaskellQuotes" in extensions else plain
    if operator == "?":
        return None if "ImplicitParams" in extensions else plain
    if operator.startswith("->."):
        return plain
    # When it looks ahead for an infix head or a context, the scanner takes `.=` for a dot and then `=`.
    if operator[0] == "." and operator != ".." and (len(operator) > 1 or before == "."):
        return plain
    if operator == "%":
        return None if "LinearTypes" in extensions else plain
    if operator == "." and level == "term" and "OverloadedRecordDot" not in extensions:
        binder = max(code.rfind("forall", max(start - 400, 0), start), code.rfind("∀", max(start - 400, 0), start))
        return None if binder >= 0 and "." not in code[binder:start] else plain
    return None


def holes(code: str, level: Level, extensions: frozenset[str]) -> list[Edit]:
    """Edits to try once the grammar has refused a declaration. Of two that overlap, the earlier counts."""
    edits: list[Edit] = []

    def disguise(pattern: str, first: str, filler: str) -> None:
        for found in re.finditer(pattern, code):
            edits.append((*found.span(1), first.ljust(len(found[1]), filler)))

    # An operator as a record's constructor, or as a field.
    disguise(rf"(\( *+:{SYMBOL}*+ *+\))(?=\s*+\{{)", "", "Z")
    disguise(rf"[{{,]\s*+(\( *+{_FREE_OPERATOR} *+\))(?=\s*+(?:[,}}=∷]|::))", "", "z")
    # An explicit brace that is not indented past the enclosing block.
    disguise(r"\b(?:do|of|let|where|case)(\s++)\{", "", " ")
    if level == "type":
        return edits
    # Template Haskell's names for built-in constructors.
    disguise(r"(?<![\w'])'(\(,*+\)|\[\])", "", "Z")
    # `forall` is an ordinary name in a term.
    disguise(rf"(?<![\w'])(forall){WORD_END}(?![^=.]{{0,400}}+\.)", "", "z")
    # A fixity declaration in a `let`.
    disguise(rf"(?<![\w'])({FIXITY})", "z=0", " ")
    # An operator that starts like other syntax.
    disguise(rf"(?<!{SYMBOL})(\|(?!\|\]){OPERATOR})", "", "+")
    if "NPlusKPatterns" in extensions:
        disguise(rf"(\( *+{VARIABLE} *+\+ *+\d++ *+\))", "", "z")
    return edits + _quotations(code)


def _quotations(code: str) -> list[Edit]:
    """What Template Haskell's brackets hold is never converted, so it need not parse."""
    edits: list[Edit] = []
    opened: list[int] = []
    for bracket in re.finditer(r"\[[\w.']*\|\|?|\|\|?\]", code):
        if bracket[0][0] == "[":
            opened.append(bracket.end())
        elif opened and (start := opened.pop()) and not opened and code[start - 3 : start] == "[d|":
            edits.append((start, bracket.start(), " " * (bracket.start() - start)))
    return edits


def kinded_result(equals: int, length: int) -> list[Edit]:
    """An equation's right side may have a kind signature without parentheses."""
    return [(equals, equals + 1, "=("), (length, length, ")")]


def tall_groups(code: str) -> tuple[dict[int, list[tuple[int, int]]], int]:
    """Bracketed groups to parse apart from what surrounds them, and the depth of the deepest bracket.

    They are listed under the start of the group that they are cut from, or -1 for the whole.
    """
    groups: dict[int, list[tuple[int, int]]] = {}
    cut: list[tuple[int, int]] = []
    starts: list[int] = []
    heights = [0]
    deepest = 0
    for bracket in re.finditer(r"(?<![\w'])'[(\[]|[][()]", code):
        if bracket[0] not in ")]":
            starts.append(bracket.start())
            heights.append(0)
            deepest = max(deepest, len(starts))
        elif starts:
            start, height = starts.pop(), heights.pop() + 1
            if height == _TALLEST_GROUP:
                inside = groups[start] = []
                while cut and cut[-1][0] > start:
                    inside.append(cut.pop())
                cut.append((start, bracket.end()))
                height = 1
            heights[-1] = max(heights[-1], height)
    groups[-1] = cut
    return groups, deepest
