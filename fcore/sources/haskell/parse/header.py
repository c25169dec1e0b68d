"""Reads a module's header and imports. They are regular, and patterns read them faster than the grammar."""

import re

from fcore.sources.haskell.parse import ast
from fcore.sources.haskell.parse.grammar import Refusal
from fcore.sources.haskell.parse.lexical import MODULE, OPERATOR, RESERVED_WORDS, WORD_END
from fcore.sources.haskell.parse.text import Text

_QUALIFIER = r"(?>(?:[A-Z][\w']*+\.)*)"
_NAME = rf"(?:({_QUALIFIER})([A-Za-z_][\w']*+#*+)|\(\s*+({_QUALIFIER})({OPERATOR})\s*+\))"
_ITEM = re.compile(
    rf"(?:(module|type|pattern|data){WORD_END}\s*+(?=[A-Z(]))?{_NAME}\s*+"
    r"(?:\(((?>(?:[^()]++|\([^()]*+\))*))\)\s*+)?(?:,\s*+|\Z)",
    re.A,
)
_MEMBER = re.compile(rf"(?:(?:type\s++)?{_NAME}|\.\.)\s*+(?:,\s*+(?!\Z)|\Z)", re.A)
_NAMESPACES = {"type": "ExplicitNamespaces", "pattern": "PatternSynonyms"}
_SEPARATORS = re.compile(r"\s*+(?:,\s*+\Z)?")
_IMPORT = re.compile(
    rf'import\s*+(?:safe\s++)?(qualified\s*+)?(?:"( *+)"\s*+)?({MODULE})\s*+(qualified\s*+)?'
    rf"(?:as\s++({MODULE})\s*+)?(?:(hiding)?\s*+\((.*)\))?",
    re.A | re.S,
)
HEADER = re.compile(rf"\s*+(?:module|signature(?=\s++[A-Z])){WORD_END}\s*+({MODULE})?\s*+", re.A)


def exports(text: Text, start: int, end: int) -> tuple[ast.Item, ...] | None:
    """What stands between the module's name and `where`. Raises Refusal."""
    written = text.code[start:end].rstrip()
    if not written:
        return None
    if written[0] != "(" or written[-1] != ")":
        raise Refusal(start)
    return _items(text, start + 1, start + len(written) - 1)


def read_import(text: Text, start: int, end: int) -> ast.Import:
    """Raises Refusal."""
    found = _IMPORT.fullmatch(text.code, start, end)
    if not found:
        raise Refusal(start)
    source = text.source
    if text.code[start + len("import") : found.start(3)].lstrip().startswith("safe"):
        text.uses(start, "a `safe` import", "Safe", "Trustworthy", "Unsafe")
    if found[2] is not None:
        text.uses(found.start(2) - 1, "a package's name in an import", "PackageImports")
    if found[4]:
        text.uses(found.start(4), "`qualified` after the module's name", "ImportQualifiedPost")
    return ast.Import(
        start,
        source[found.start(3) : found.end(3)],
        bool(found[1] or found[4]),
        found[5] and source[found.start(5) : found.end(5)],
        bool(found[6]),
        None if found[7] is None else _items(text, *found.span(7)),
        found[2] and source[found.start(2) : found.end(2)],
        found.start(3) - start > 16 and bool(re.search(r"(?i)\{-#\s*SOURCE\s*#-\}", source[start : found.start(3)])),
    )


def _skip(text: Text, start: int, end: int) -> int:
    separators = _SEPARATORS.match(text.code, start, end)
    return separators.end() if separators else start


def _items(text: Text, start: int, end: int) -> tuple[ast.Item, ...]:
    items = []
    code, source = text.code, text.source
    at = _skip(text, start, end)
    while at < end:
        found = _ITEM.match(code, at, end)
        if not found:
            raise Refusal(at)
        keyword, _, word, _, operator, members = found.groups()
        first, middle, last = (*found.span(2), found.end(3)) if word else (*found.span(4), found.end(5))
        name = source[middle:last]
        qualifier = source[first : middle - 1] if middle > first else ""
        is_type = keyword == "type" or (word[0].isupper() if word else operator[0] == ":")
        if name in RESERVED_WORDS or (keyword == "module" and not (word and is_type and members is None)):
            raise Refusal(at)
        if keyword in _NAMESPACES:
            text.uses(at, f"`{keyword}` in a list of names", _NAMESPACES[keyword])
        if keyword == "module":
            items.append(ast.Item(at, "module", source[first:last]))
        elif keyword in ("pattern", "data"):
            items.append(ast.Item(at, "pattern", name, qualifier))
        elif members is None:
            items.append(ast.Item(at, "type" if is_type else "value", name, qualifier))
        elif word and not is_type:
            raise Refusal(at, "only a type or a class has members")
        else:
            names = [""] if members == ".." else _members(text, *found.span(6))
            items.append(ast.Item(at, "type", name, qualifier, tuple(filter(None, names)), "" in names))
        at = found.end()
    return tuple(items)


def _members(text: Text, start: int, end: int) -> list[str]:
    """`..` gives an empty name."""
    names = []
    at = _skip(text, start, end)
    while at < end:
        found = _MEMBER.match(text.code, at, end)
        if not found:
            raise Refusal(at)
        names.append(text.source[slice(*found.span(2 if found[2] else 4))])
        at = found.end()
    return names
