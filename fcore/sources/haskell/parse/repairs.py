"""Edits the text that tree-sitter's grammar is shown, where the grammar and GHC differ.

The grammar has every extension on at once, and a few holes. A name may be disguised freely, since each is read back
from the real text. Each repair's docstring holds a line that goes wrong without it, and a test checks that it does.
"""

from collections.abc import Callable
from typing import NamedTuple

from fcore.sources.haskell.parse import signatures
from fcore.sources.haskell.parse.tokens import END, Tokens

_WIDEST_GAP = 500
_KEPT_OPERATORS = frozenset({"-", "!", "~", "*", "★", ":"})
"""The grammar tells these from other syntax as GHC does."""
_PREFIX_SYNTAX = {"$": "TemplateHaskellQuotes", "$$": "TemplateHaskellQuotes", "%": "LinearTypes"}


class Edit(NamedTuple):
    start: int
    end: int
    replacement: str


Repair = Callable[[Tokens], list[Edit]]
"""Looks at the token under the cursor. It may move the cursor to the last token that its edits cover."""


def edits_for(tokens: Tokens) -> list[Edit]:
    """In order, and without overlaps."""
    edits: list[Edit] = []
    covered = -1
    for index, (word, sort) in enumerate(zip(tokens.words, tokens.sorts)):
        repair = BY_WORD.get(word) or BY_SORT.get(sort)
        if repair and index > covered:
            tokens.go_to(index)
            edits += repair(tokens)
            covered = tokens.index
    return edits


def hollow(code: str, start: int, end: int) -> Edit:
    """Empty parentheses in place of a span. What follows keeps its column."""
    last_line = code.rfind("\n", max(start, end - _WIDEST_GAP), end)
    inside = " " * min(end - start - 2, _WIDEST_GAP) if last_line < 0 else "\n".ljust(end - 1 - last_line)
    return Edit(start, end, f"({inside})")


def _disguise(tokens: Tokens, filler: str, first: str = "") -> list[Edit]:
    return [Edit(tokens.at, tokens.ends[tokens.index], first.ljust(len(tokens.word), filler))]


def _operator(tokens: Tokens) -> list[Edit]:
    """x = f.g $y ?z #w ->. v

    Only extensions make these a field, a splice, an implicit parameter, a label and a linear arrow.
    """
    word, extensions = tokens.word, tokens.text.extensions
    is_syntax = _PREFIX_SYNTAX.get(word) in extensions and tokens.is_prefix()
    if word in _KEPT_OPERATORS or is_syntax or (word == "." and "OverloadedRecordDot" in extensions):
        return []
    return _disguise(tokens, "+", ":" if tokens.sort.endswith("constructor operator") else "")


def _soft_keyword(tokens: Tokens) -> list[Edit]:
    """f rec mdo = do { rec <- mdo; \\cases -> cases }

    Only extensions reserve these words.
    """
    is_keyword = tokens.sort == "keyword" or (tokens.word == "group" and "TransformListComp" in tokens.text.extensions)
    return [] if is_keyword else _disguise(tokens, "z")


def _forall(tokens: Tokens) -> list[Edit]:
    """f forall = (forall :: forall {a}. a)

    In a term it is a variable. In a type, `z (a) + a` has the same extent, which is all that the grammar must find.
    """
    edits = [Edit(tokens.at, tokens.ends[tokens.index], "z" * (tokens.ends[tokens.index] - tokens.at))]
    tokens.take()
    first = tokens.index
    while tokens.sort == "variable" or tokens.word in ("(", "{"):
        tokens.skip_atom()
    last = tokens.index if tokens.word == "." and "{" in tokens.words[first : tokens.index] else first
    for index in range(first, last):
        tokens.go_to(index)
        edits += _disguise(tokens, {"{": "(", "}": ")"}[tokens.word]) if tokens.word in ("{", "}") else []
    tokens.go_to(last - 1)
    return edits


def _comprehension(tokens: Tokens) -> list[Edit]:
    """x = [y|y<-ys]

    Only QuasiQuotes makes this a quotation.
    """
    end = tokens.at + 1
    for index in range(tokens.index + 1, len(tokens.words)):
        if tokens.starts[index] != end or tokens.words[index] in (END, "[", "]"):
            break
        if tokens.words[index][0] == "|":
            return [Edit(tokens.at, tokens.at + 1, "[ ")]
        end = tokens.ends[index]
    return []


def _brace(tokens: Tokens) -> list[Edit]:
    """x = y where { y = let z = do\n { a } in z }

    An explicit brace may stand to the left of the enclosing block.
    """
    index = tokens.index
    if not index or tokens.words[index - 1] not in ("do", "of", "let", "where", "case"):
        return []
    gap = tokens.ends[index - 1], tokens.at
    return [Edit(*gap, " " * (gap[1] - gap[0]))]


def _operator_as_field(tokens: Tokens) -> list[Edit]:
    """x = R { (+) = 1 }"""
    index, start = tokens.index, tokens.at
    if tokens.peek(2) != ")" or tokens.sorts[index + 1] not in ("operator", "qualified operator"):
        return []
    if tokens.words[index - 1] not in ("{", ",") or tokens.peek(3) not in ("=", ",", "}"):
        return []
    tokens.go_to(index + 2)
    return [Edit(start, tokens.at + 1, "z" * (tokens.at + 1 - start))]


def _local_fixity(tokens: Tokens) -> list[Edit]:
    """x = let { g = (+); infix 9 `g` } in 1"""
    fixity = signatures.read_fixity(tokens)
    tokens.go_to(tokens.index - 1)
    return [Edit(fixity.at, fixity.end, "z=0".ljust(fixity.end - fixity.at))]


def _unboxed_bracket(tokens: Tokens) -> list[Edit]:
    """{-# LANGUAGE UnboxedTuples #-} x = (#a, b#)

    Only other extensions make `#a` a label and `b#` a name.
    """
    code, at, is_opening = tokens.text.code, tokens.at, tokens.word == "(#"
    touches_word = code[at + 2 : at + 3].isalnum() if is_opening else code[at - 1].isalnum()
    return [Edit(at, at + 2, "(# " if is_opening else " #)")] if touches_word else []


def _quoted_name(tokens: Tokens) -> list[Edit]:
    """{-# LANGUAGE TemplateHaskell #-} x = ['(), '[], ''(->)]"""
    if tokens.peek() not in ("(", "[") or tokens.peek(2) not in (")", "]", ",", "->"):
        return []
    tokens.take()
    start = tokens.at
    tokens.skip_atom()
    tokens.go_to(tokens.index - 1)
    return [Edit(start, tokens.at + 1, "Z" * (tokens.at + 1 - start))]


def _quotation(tokens: Tokens) -> list[Edit]:
    """{-# LANGUAGE TemplateHaskell #-} x = [d| data T = T; y | a = b |]

    What it holds is never read, so it need not parse.
    """
    start = tokens.at
    tokens.skip_atom()
    tokens.go_to(tokens.index - 1)
    return [hollow(tokens.text.code, start, tokens.ends[tokens.index])]


def _n_plus_k(tokens: Tokens) -> list[Edit]:
    """{-# LANGUAGE NPlusKPatterns #-} f (n + 1) = n

    As a constructor, the operator can stand in a pattern too.
    """
    index = tokens.index
    is_sum = index and (tokens.sorts[index - 1], tokens.sorts[index + 1]) == ("variable", "number")
    return _disguise(tokens, ":") if is_sum and tokens.peek(2) not in ("=", "|") else []


BY_SORT: dict[str, Repair] = dict.fromkeys(
    ["operator", "constructor operator", "qualified operator", "qualified constructor operator"], _operator
)
BY_WORD: dict[str, Repair] = {
    **dict.fromkeys(["rec", "mdo", "group", "by", "using", "pattern", "foreign", "cases"], _soft_keyword),
    **dict.fromkeys(["[|", "[||", "[e|", "[e||", "[d|", "[p|", "[t|", "⟦"], _quotation),
    **dict.fromkeys(signatures.ASSOCIATIVITIES, _local_fixity),
    "forall": _forall,
    "[": _comprehension,
    "{": _brace,
    "(": _operator_as_field,
    "(#": _unboxed_bracket,
    "#)": _unboxed_bracket,
    "'": _quoted_name,
    "+": _n_plus_k,
}
