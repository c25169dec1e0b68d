"""Reads a module's header and imports. Each function raises Refusal."""

from fcore.sources.haskell.parse import ast
from fcore.sources.haskell.parse.lexical import split_qualifier
from fcore.sources.haskell.parse.text import Refusal, Text
from fcore.sources.haskell.parse.tokens import Tokens

_CAPITALISED = ("constructor", "qualified constructor")
_CONSTRUCTORS = (*_CAPITALISED, "constructor operator", "qualified constructor operator")
_TYPES = (*_CONSTRUCTORS, "operator", "qualified operator")
_NAMES = ("variable", "qualified variable", *_TYPES)


def read_header(module: ast.Module, tokens: Tokens) -> None:
    """Sets the module's name and exports, from the tokens before `where`."""
    tokens.take()
    module.name = tokens.name(*_CAPITALISED)
    exports = _items(tokens) if tokens.word == "(" else None
    tokens.finish()
    module.exports = exports


def read_import(text: Text, start: int, end: int) -> ast.Import:
    tokens = Tokens(text, start, end)
    tokens.take()
    is_source = "SOURCE" in text.pragma_words(start, tokens.at)
    if tokens.skip("safe"):
        text.uses(start, "a `safe` import", "Safe", "Trustworthy", "Unsafe")
    is_qualified = tokens.skip("qualified")
    package = None
    if tokens.sort == "quoted":
        text.uses(tokens.at, "a package's name in an import", "PackageImports")
        package = text.source[tokens.at + 1 : tokens.ends[tokens.index] - 1]
        tokens.take()
    module = tokens.name(*_CAPITALISED)
    if tokens.word == "qualified" and not is_qualified:
        text.uses(tokens.at, "`qualified` after the module's name", "ImportQualifiedPost")
        is_qualified = tokens.skip("qualified")
    alias = tokens.name(*_CAPITALISED) if tokens.skip("as") else None
    is_hiding = tokens.skip("hiding")
    items = _items(tokens) if is_hiding or tokens.word == "(" else None
    tokens.finish()
    return ast.Import(start, module, is_qualified, alias, is_hiding, items, package, is_source)


def _items(tokens: Tokens) -> tuple[ast.Item, ...]:
    """A comma may end the list, or be all of it."""
    tokens.expect("(")
    items = []
    if not tokens.skip(","):
        while tokens.word != ")":
            items.append(_item(tokens))
            if not tokens.skip(","):
                break
    tokens.expect(")")
    return tuple(items)


def _item(tokens: Tokens) -> ast.Item:
    at, word = tokens.at, tokens.word
    if word == "module":
        tokens.take()
        return ast.Item(at, "module", tokens.name(*_CAPITALISED))
    if word == "data" or (word == "pattern" and tokens.peek() not in (",", ")")):
        if tokens.take() == "pattern":
            tokens.text.uses(at, "`pattern` in a list of names", "PatternSynonyms")
        return ast.Item(at, "pattern", *split_qualifier(tokens.name(*_CONSTRUCTORS)))
    is_type = word == "type" or tokens.sorts[tokens.index + (word == "(")] in _CONSTRUCTORS
    name, qualifier = _name(tokens)
    if tokens.word != "(":
        return ast.Item(at, "type" if is_type else "value", name, qualifier)
    if not is_type and word != "(":
        raise Refusal(at, "only a type or a class has members")
    tokens.take()
    members: list[str] = []
    while not tokens.skip(")"):
        if members:
            tokens.expect(",")
        members.append(tokens.take() if tokens.word == ".." else _name(tokens)[0])
    named = tuple([member for member in members if member != ".."])
    return ast.Item(at, "type", name, qualifier, named, ".." in members)


def _name(tokens: Tokens) -> tuple[str, str]:
    if tokens.word != "type":
        return split_qualifier(tokens.name(*_NAMES))
    tokens.text.uses(tokens.at, "`type` in a list of names", "ExplicitNamespaces")
    tokens.take()
    return split_qualifier(tokens.name(*_TYPES))
