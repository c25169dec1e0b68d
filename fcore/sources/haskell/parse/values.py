"""Tells what a signature or a binding names, without converting it, and mostly without the grammar."""

import re
from typing import NamedTuple

from tree_sitter import Node

from fcore.sources.haskell.parse.grammar import KINDS, Fragment, Refusal, parse
from fcore.sources.haskell.parse.layout import is_unbalanced
from fcore.sources.haskell.parse.lexical import (
    CONSTRUCTOR,
    OPERATOR,
    RESERVED_OPERATORS,
    RESERVED_WORDS,
    SYMBOL,
    VARIABLE,
    WORD_END,
)
from fcore.sources.haskell.parse.text import Text

_NAME = rf"(?:{VARIABLE}|\(\s*+(?!:){OPERATOR}\s*+\))"
_CONSTRUCTOR = rf"(?:{CONSTRUCTOR}|\(\s*+:{SYMBOL}*+\s*+\))"
_HAS_TYPE = rf"\s*+(?:::(?!{SYMBOL})|∷)"
SIGNATURE = re.compile(rf"({_NAME}(?>(?:\s*+,\s*+{_NAME})*)){_HAS_TYPE}", re.A)
PATTERN_SIGNATURE = rf"pattern\s*+({_CONSTRUCTOR}(?>(?:\s*+,\s*+{_CONSTRUCTOR})*)){_HAS_TYPE}"
EQUALS = re.compile(rf"=(?<!{SYMBOL}=)(?!{SYMBOL})")

_GROUP = r"[(\[{](?>(?:[^][(){}]++|[(\[{](?>(?:[^][(){}]++|[(\[{][^][(){}]*+[])}])*)[])}])*)[])}]"
_ATOMS = rf"""(?>(?:[\w'"\s]++#*+|{_GROUP}|(?<=[\w'])(?:@[!~]?|\.(?=[A-Z]))|(?<=\s)[!~](?=[\w(\[]))*)"""
_RIGHT_SIDE = rf"[=|](?!{SYMBOL})"
_PREFIX_EQUATION = re.compile(rf"({_NAME})(?!@)({_ATOMS}){_RIGHT_SIDE}", re.A)
_INFIX_EQUATION = rf"(?=[\w(\[]){_ATOMS}(?:`({VARIABLE})`|(?![:=|@]){SYMBOL}++()|[=|]{OPERATOR}()){_ATOMS}{_RIGHT_SIDE}"
_OUT_OF_PLACE = re.compile(rf"(?<![\w'])(?:class|data|default|deriving|import|instance|module|newtype){WORD_END}")
_GAP = re.compile(rf" (?:=|::|=>|<-|->(?!\s*+\)))\s++([,)\]}}]|(?:=|->|::|=>|<-)(?!{SYMBOL}))")
_UNFINISHED = ("=", "->", "<-", "::", "=>", ",", "|", "\\", " if", " then", " else", " in", " let")


class Equation(NamedTuple):
    """One equation of a binding."""

    start: int
    end: int
    names: tuple[str, ...]
    has_arguments: bool
    tree: Fragment | None


def names_in(text: Text, start: int, end: int) -> tuple[str, ...]:
    """The names of a list that commas separate. Raises Refusal."""
    code = text.code[start:end]
    names: tuple[str, ...]
    if code.isidentifier():
        names = (text.source[start:end],)
    else:
        spans = [name.span() for name in re.finditer(r"[^\s(),`]+", code)]
        names = tuple([text.source[start + first : start + last] for first, last in spans])
    for name in names:
        if name in RESERVED_WORDS or name in RESERVED_OPERATORS or name == "_":
            raise Refusal(start, f"`{name}` is reserved")
    return names


def is_arrow_notation(text: Text, start: int, end: int) -> bool:
    """The grammar lacks it altogether."""
    return "Arrows" in text.extensions and "proc" in text.words(start, end)


def glance(text: Text, start: int, end: int) -> None:
    """Refuses what is plainly not Haskell, in text that the grammar is spared."""
    code = text.code[start:end]
    if is_unbalanced(code):
        raise Refusal(start, "its brackets do not match")
    if code.endswith(_UNFINISHED) or not code:
        raise Refusal(end - 1, "it is unfinished")
    if gap := _GAP.search(code):
        raise Refusal(start + gap.start(1), "something is missing before this")
    if "\x01" in code or ('"' in code and code.count('"') % 2):
        raise Refusal(start)


def glance_at_type(text: Text, start: int, end: int) -> None:
    glance(text, start, end)
    if keywords := RESERVED_WORDS.intersection(text.code[start:end].split()):
        raise Refusal(start, f"`{min(keywords)}` is a keyword")


def _check_keywords(text: Text, start: int, end: int) -> None:
    """The grammar takes a keyword for a variable wherever the keyword cannot stand."""
    found = _OUT_OF_PLACE.search(text.code, start, end)
    if found and "[d|" not in text.code[start:end]:
        raise Refusal(found.start(), f"`{found[0]}` is a keyword")


def equation(text: Text, start: int, end: int, thorough: bool) -> Equation | None:
    """None if this is an expression. Raises Refusal."""
    if not thorough or is_arrow_notation(text, start, end):
        if found := _PREFIX_EQUATION.match(text.code, start, end):
            if found[1] != "_":
                glance(text, start, end)
                return Equation(start, end, names_in(text, *found.span(1)), bool(found[2].strip()), None)
        elif name := _infix_name(text, start, end):
            glance(text, start, end)
            return Equation(start, end, name, True, None)
    tree = parse(text, start, end, "term")
    kind = KINDS[tree.node.kind_id]
    if kind == "top_splice":
        return None
    _check_keywords(text, start, end)
    if kind == "function":
        return Equation(start, end, (function_head(tree, tree.node)[0],), True, tree)
    if kind == "bind" and tree.node.children[0].type != "implicit_variable":
        return Equation(start, end, tuple(_bound(tree, tree.node.children[0])), False, tree)
    raise Refusal(start)


def _infix_name(text: Text, start: int, end: int) -> tuple[str, ...] | None:
    found = re.compile(_INFIX_EQUATION, re.A).match(text.code, start, end)
    if not found:
        return None
    if found[1]:
        return names_in(text, *found.span(1))
    first = last = found.start(found.lastindex or 0)
    while text.code[first - 1] in r"-!#$%&*+./<=>?@\^|~:":
        first -= 1
    return None if text.code[first] == "#" and text.code[first - 1] != " " else names_in(text, first, last)


def function_head(tree: Fragment, node: Node) -> tuple[str, list[Node]]:
    """The function that an equation defines, and its patterns."""
    children = node.children[1:-1] if KINDS[node.kind_id] == "function_head_parens" else node.children
    first = children[0]
    kind = KINDS[first.kind_id]
    if kind == "infix":
        left, operator, right = first.children
        name, patterns = tree.name(operator)[0], [left, right]
    elif kind == "function_head_parens":
        name, patterns = function_head(tree, first)
    else:
        name, patterns = tree.name(first)[0], []
    if name in RESERVED_WORDS or name in RESERVED_OPERATORS:
        raise tree.refuse(first, f"`{name}` is reserved")
    if len(children) > 1 and KINDS[children[1].kind_id] == "patterns":
        patterns += children[1].children
    return name, patterns


def _bound(tree: Fragment, pattern: Node) -> list[str]:
    names = []
    pending = [pattern]
    while pending:
        node = pending.pop()
        kind = KINDS[node.kind_id]
        if kind == "variable" or kind == "prefix_id":
            name, qualifier = tree.name(node)
            if name in RESERVED_WORDS:
                raise tree.refuse(node, f"`{name}` is a keyword")
            if not qualifier and name[0] != ":":
                names.append(name)
        elif kind == "signature":
            pending.append(node.children[0])
        elif kind == "view_pattern" or kind == "field_pattern":
            pending.append(node.children[-1])
        elif kind not in ("splice", "quasiquote", "type_binder"):
            pending += reversed(node.children)
    return names


def pattern_synonym(tree: Fragment) -> tuple[str, ...]:
    """Its name, and its fields."""
    if KINDS[tree.node.kind_id] != "pattern_synonym" or tree.node.children[1].type != "equation":
        raise tree.refuse(tree.node)
    head = tree.node.children[1].children[0]
    fields = _bound(tree, head) if head.type == "record" else []
    while head.type in ("apply", "record", "infix"):
        head = head.children[head.type == "infix"]
    return (tree.name(head)[0], *fields)
