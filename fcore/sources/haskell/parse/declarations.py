"""Reads the declarations of a block, each on its own."""

import re
from typing import Literal

from fcore.sources.haskell.parse import ast, datatypes, failures, layout, left_sides, signatures, types
from fcore.sources.haskell.parse.lexical import EQUALS, WORD_END, split_qualifier
from fcore.sources.haskell.parse.text import Refusal, Text
from fcore.sources.haskell.parse.tokens import END, Tokens

Context = Literal["module", "class", "instance"]

_KEYWORDS = re.compile(
    r"(?:(data|newtype|type)(?:\s++(family|instance|role))?"
    r"|(class|instance|deriving|infix[lr]?|default|foreign|pattern))" + WORD_END
)
_OVERLAPS = ("OVERLAPPING", "OVERLAPPABLE", "OVERLAPS", "INCOHERENT")
_CONVENTIONS = ("ccall", "capi", "stdcall", "prim", "javascript")


class Reader:
    """Reads one module's blocks. Unless it `reads_terms`, bodies and values' signatures wait until they are wanted."""

    def __init__(self, text: Text, reads_terms: bool) -> None:
        self.text = text
        self.reads_terms = reads_terms
        self.failures = failures.Failures(text)
        self._takes_arguments = False
        """Whether the binding read last is a function, which further equations may join."""

    def block(self, block: layout.Block, context: Context) -> tuple[ast.Declaration, ...]:
        found: list[ast.Declaration] = []
        for start, end in block.items:
            if self.failures.are_too_many:
                return (*found, ast.Unparsed(start, block.items[-1][1], "unknown", None))
            may_join = self._takes_arguments
            try:
                declaration = self._declaration(start, end, context)
            except Refusal as refusal:
                declaration = self.failures.unparsed(start, end, refusal, context)
            if not (found and _joined(found, declaration, may_join)):
                found.append(declaration)
        for start, end in block.strays[: failures.MOST_REPORTED]:
            found.append(self.failures.unparsed(start, end, Refusal(start, layout.STRAY), context))
        return tuple(found)

    def _declaration(self, start: int, end: int, context: Context) -> ast.Declaration:
        text = self.text
        keywords = _KEYWORDS.match(text.code, start, end)
        if not keywords:
            return self._value(start, end, context)
        first, second, word = keywords.groups()
        rest = keywords.end()
        if first == "type":
            return _type(text, start, rest, end, second, context)
        if first:
            return _data(text, start, rest, end, first, second, context)
        if word in signatures.ASSOCIATIVITIES and context != "instance":
            tokens = Tokens(text, start, end)
            fixity = signatures.read_fixity(tokens)
            tokens.finish()
            return fixity
        if word == "default" and context == "class":
            return signatures.read_signature(Tokens(text, rest, end), start, "default")
        if word == "pattern" and "PatternSynonyms" not in text.extensions:
            return self._value(start, end, context)
        if word == "foreign" and Tokens(text, rest, end).word not in ("import", "export"):
            return self._value(start, end, context)
        if context != "module":
            raise Refusal(start, f"it cannot stand inside {'a class' if context == 'class' else 'an instance'}")
        if word == "instance":
            return self._instance(start, rest, end)
        if word == "class":
            return self._class(start, rest, end)
        read = {"deriving": _standalone, "foreign": _foreign, "pattern": _pattern_synonym, "default": _defaults}[word]
        return read(Tokens(text, rest, end), start, end)

    def _instance(self, start: int, rest: int, end: int) -> ast.Instance:
        head_end, block = layout.split_at_where(self.text, rest, end)
        head = _instance_head(Tokens(self.text, rest, head_end), rest)
        return ast.Instance(start, end, *head, self.block(block, "instance") if block else ())

    def _class(self, start: int, rest: int, end: int) -> ast.Class:
        head_end, block = layout.split_at_where(self.text, rest, end)
        tokens = Tokens(self.text, rest, head_end)
        context, head = datatypes.read_context_and_head(tokens)
        name, binders = datatypes.declared(head)
        dependencies: list[ast.Dependency] = []
        while tokens.skip("," if dependencies else "|"):
            dependencies.append(datatypes.read_dependency(tokens))
        tokens.finish()
        body = self.block(block, "class") if block else ()
        return ast.Class(start, end, name, binders, context, tuple(dependencies), body)

    def _value(self, start: int, end: int, context: Context) -> ast.Declaration:
        text = self.text
        left = left_sides.scan(text, start, end)
        if left.sort == "signature":
            if self.reads_terms or context == "class":
                return signatures.read_signature(Tokens(text, start, end), start, "value")
            return signatures.lazy_signature(text, start, left, end)
        if left.sort == "expression":
            return _splice(Tokens(text, start, end), end, context)
        names: tuple[str, ...] = (left.name,)
        self._takes_arguments, syntax = left.sort == "function", None
        if not self.reads_terms:
            left_sides.refuse_obvious_faults(text, start, end)
        if self.reads_terms or not left.name:
            from fcore.sources.haskell.parse import bindings  # Most audits never load the grammar.

            if not left.name:
                names, self._takes_arguments = bindings.read_left_side(text, start, left.end)
            if self.reads_terms:
                syntax = bindings.read_equation(text, start, end)
        return ast.Binding(start, end, names, False, [(start, end, syntax)])


def _data(
    text: Text, start: int, rest: int, end: int, first: str, second: str | None, context: Context
) -> ast.Declaration:
    sort = second if context == "module" else "family" if context == "class" else "instance"
    if second not in (None, sort) or sort == "role" or (first, sort) == ("newtype", "family"):
        raise Refusal(start)
    if sort == "family":
        return datatypes.read_family(text, start, rest, end, is_data=True)
    return datatypes.read_data(text, start, rest, end, first == "newtype", sort == "instance")


def _type(text: Text, start: int, rest: int, end: int, second: str | None, context: Context) -> ast.Declaration:
    if context == "class" and not second:  # `type F a = r | r -> a` declares a family, and `type F a = r` a default.
        is_default = EQUALS.search(text.code, rest, end) and "|" not in Tokens(text, rest, end).words
        second = "instance" if is_default else "family"
    if second == "instance" or (context == "instance" and not second):
        return datatypes.read_equation(text, start, rest, end)
    if second == "family" and context != "instance":
        family = datatypes.read_family(text, start, rest, end, is_data=False)
        if family.equations is not None and context == "class":
            raise Refusal(start, "an associated family cannot be closed")
        return family
    if context != "module":
        raise Refusal(start)
    if not second:
        return datatypes.read_synonym(text, start, rest, end)
    tokens = Tokens(text, rest, end)
    name = tokens.name("constructor", "qualified constructor", "constructor operator", "operator")
    roles = []
    while tokens.sort == "variable" or tokens.word == "_":
        roles.append(tokens.take())
    tokens.finish()
    return ast.RoleAnnotation(start, end, name, tuple(roles))


def _instance_head(
    tokens: Tokens, start: int
) -> tuple[tuple[ast.Binder, ...] | None, tuple[ast.Type, ...], ast.Type, str | None]:
    """Its binders, context, head and overlap pragma. `start` is just past `instance`."""
    overlap = next((word for word in tokens.text.pragma_words(start, tokens.at) if word in _OVERLAPS), None)
    at, head = tokens.at, types.read_type(tokens)
    tokens.finish()
    binders = None
    context: tuple[ast.Type, ...] = ()
    if type(head) is ast.TForall and not head.visible and head.at == at:
        binders, head = head.binders, head.body
    if type(head) is ast.TQualified:
        context, head = head.context, head.body
    return binders, context, head, overlap


def _standalone(tokens: Tokens, start: int, end: int) -> ast.StandaloneDeriving:
    via = types.read_kinded(tokens) if tokens.skip("via") else None
    strategy = "via" if via else datatypes.read_strategy(tokens)
    keyword = tokens.at
    tokens.expect("instance")
    return ast.StandaloneDeriving(start, end, *_instance_head(tokens, keyword), strategy, via)


def _defaults(tokens: Tokens, start: int, end: int) -> ast.Defaults:
    if tokens.word != "(":
        raise tokens.unexpected()
    listed = types.constraints(types.read_atom(tokens))
    tokens.finish()
    return ast.Defaults(start, end, listed)


def _foreign(tokens: Tokens, start: int, end: int) -> ast.Signature | ast.ForeignExport:
    is_import = tokens.take() == "import"
    if tokens.word not in _CONVENTIONS:
        raise tokens.unexpected()
    tokens.take()
    if tokens.word in ("safe", "unsafe", "interruptible") and tokens.peek() != "::":
        tokens.take()
    if tokens.sort == "quoted":
        tokens.take()
    signature = signatures.read_signature(tokens, start, "foreign")
    return signature if is_import else ast.ForeignExport(start, end)


def _pattern_synonym(tokens: Tokens, start: int, end: int) -> ast.Signature | ast.Binding:
    if tokens.sort == "variable":
        tokens.take()
        is_quoted = tokens.skip("`")
        if tokens.sort != ("constructor" if is_quoted else "constructor operator"):
            raise tokens.unexpected()
        names = [tokens.take()]
    else:
        names = [tokens.name("constructor", "constructor operator")]
        if tokens.word in (",", "::"):
            tokens.go_to(0)
            return signatures.read_signature(tokens, start, "pattern")
        if tokens.skip("{"):
            names += tokens.names("variable", "operator")
    left_sides.refuse_obvious_faults(tokens.text, start, end)
    return ast.Binding(start, end, tuple(names), True)


def _splice(tokens: Tokens, end: int, context: Context) -> ast.Splice:
    text, start = tokens.text, tokens.at
    if context != "module" or not (tokens.sort == "quasi-quotation" or "TemplateHaskell" in text.extensions):
        raise Refusal(start, "it is an expression, where a declaration must stand")
    if tokens.sort == "keyword" and tokens.word not in ("do", "let", "if", "case"):
        raise tokens.unexpected()
    left_sides.refuse_obvious_faults(text, start, end)
    while tokens.word in ("$", "("):
        tokens.take()
    called = tokens.word != END and tokens.sort.endswith(("variable", "quotation"))
    return ast.Splice(start, end, split_qualifier(tokens.take().lstrip("[").partition("|")[0])[0] if called else "")


def _joined(found: list[ast.Declaration], new: ast.Declaration, may_join: bool) -> bool:
    """Adds a further equation to its function. If any equation is unparsed, so is the function."""
    last = found[-1]
    if type(last) is ast.Binding and type(new) is ast.Binding:
        if last.names != new.names or not (may_join and last.equations and new.equations):
            return False
        last.equations += new.equations
        last.end = new.end
        return True
    name = _function(new)
    if name is None or name != _function(last):
        return False
    found[-1] = ast.Unparsed(last.at, new.end, "binding", name)
    return True


def _function(declaration: ast.Declaration) -> str | None:
    if type(declaration) is ast.Binding:
        return declaration.names[0] if len(declaration.names) == 1 else None
    return declaration.name if type(declaration) is ast.Unparsed and declaration.sort == "binding" else None
