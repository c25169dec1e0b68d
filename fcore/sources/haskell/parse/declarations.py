"""Reads the declarations of a block, each on its own."""

import re
from functools import partial
from typing import Literal

from fcore.sources.haskell.parse import ast, datatypes, failures, forms, layout, plain, repairs, types, values
from fcore.sources.haskell.parse.grammar import Refusal, parse
from fcore.sources.haskell.parse.layout import Span
from fcore.sources.haskell.parse.lexical import CONSTRUCTOR, FIXITY, MODULE, OPERATOR, SYMBOL, VARIABLE, WHERE, WORD_END
from fcore.sources.haskell.parse.text import Text

Context = Literal["module", "class", "instance"]

_KEYWORD = re.compile(
    r"(?:(data|newtype|type)(?:\s++(family|instance|role))?"
    r"|(class|instance|deriving|infix[lr]?|default|foreign|pattern))" + WORD_END
)
_BAR = rf"\|(?<!{SYMBOL}\|)(?!{SYMBOL})"
_ROLES = rf"\s*+((?:{MODULE}\.)?{CONSTRUCTOR}|\(\s*+{OPERATOR}\s*+\))((?>(?:\s*+{VARIABLE})*))"
_DEPENDENCY = rf"\s*+((?>(?:{VARIABLE}\s*+)*))(?:->|→)((?>(?:\s*+{VARIABLE})*))\s*+"
_STANDALONE = rf"(?s)\s*+(?:(stock|newtype|anyclass)\s++|via{WORD_END}(.+?)(?<![\w']))?instance{WORD_END}"
_FOREIGN = (
    r"\s++(import|export)\s++(?:ccall|capi|stdcall|prim|javascript)\b\s*+"
    rf'(?:(?:safe|unsafe|interruptible){WORD_END}\s*+(?!::|∷))?(?:" *"\s*+)?'
)
_ASSOCIATIVITIES: dict[str, Literal["left", "right", "none"]] = {"l": "left", "r": "right", "": "none"}


class Reader:
    """Unless it is `thorough`, bindings and top-level signatures get only a glance until they are asked for."""

    def __init__(self, text: Text, thorough: bool) -> None:
        self.text = text
        self.code = text.code
        self.thorough = thorough
        self.failures = failures.Failures(text)

    def block(self, block: layout.Block, context: Context) -> tuple[ast.Declaration, ...]:
        found: list[ast.Declaration] = []
        for start, end in block.items:
            if self.failures.are_too_many:
                return (*found, ast.Unparsed(start, block.items[-1][1], "unknown", None))
            try:
                declaration = self._declaration(start, end, context)
            except Refusal as refusal:
                declaration = self.failures.unparsed(start, end, refusal, context)
            if not (found and _joined(found, declaration)):
                found.append(declaration)
        for start, end in block.strays[: failures.MOST_REPORTED]:
            stray = Refusal(start, "its indentation or its braces do not fit the block that it is in")
            found.append(self.failures.unparsed(start, end, stray, context))
        return tuple(found)

    def _declaration(self, start: int, end: int, context: Context) -> ast.Declaration:
        keyword = _KEYWORD.match(self.code, start, end)
        if not keyword:
            return self._value(start, end, context)
        first, second, word = keyword.groups()
        rest = keyword.end()
        if first == "type":
            return self._type(start, rest, end, second, context)
        if first:
            return self._data(start, rest, end, first, second, context)
        if word.startswith("infix") and context != "instance":
            return read_fixity(self.text, start, end)
        if word == "default" and context == "class":
            return self._signature(start, layout.trim(self.code, rest, end)[0], end, "default")
        if word == "pattern" and (context != "module" or "PatternSynonyms" not in self.text.extensions):
            return self._value(start, end, context)
        if context != "module":
            raise Refusal(start, f"it cannot stand inside {'a class' if context == 'class' else 'an instance'}")
        match word:
            case "instance":
                return self._instance(start, rest, end)
            case "class":
                return self._class(start, rest, end)
            case "deriving":
                return self._standalone(start, rest, end)
            case "foreign":
                return self._foreign(start, rest, end)
            case "pattern":
                return self._pattern_synonym(start, end)
        if self.code[end - 1] != ")" or not self.code[rest:end].lstrip().startswith("("):
            raise Refusal(start)
        return ast.Defaults(start, end, forms.constraints(types.parse_type(self.text, rest, end)))

    def _data(
        self, start: int, rest: int, end: int, first: str, second: str | None, context: Context
    ) -> ast.Declaration:
        sort = second if context == "module" else "family" if context == "class" else "instance"
        if second not in (None, sort) or sort == "role" or (first, sort) == ("newtype", "family"):
            raise Refusal(start)
        if not sort and (quick := plain.read_data(self.text, start, rest, end, first == "newtype")):
            return quick
        # A newtype is read as a datatype, so that a malformed one can be refused for what is wrong with it.
        tree = parse(self.text, rest, end, "type", f"data {sort} " if sort else "data ")
        return datatypes.datatype(tree, start, end, first == "newtype")

    def _type(self, start: int, rest: int, end: int, second: str | None, context: Context) -> ast.Declaration:
        if context == "class" and not second:
            is_default = values.EQUALS.search(self.code, rest, end) and not re.search(_BAR, self.code[rest:end])
            second = "instance" if is_default else "family"
        if second == "instance" or (context == "instance" and not second):
            return self._equation(start, rest, end)
        if second == "family" and context != "instance":
            return self._family(start, rest, end, context)
        if context != "module":
            raise Refusal(start)
        if not second:
            return datatypes.synonym(parse(self.text, start, end, "type"), start, end)
        roles = re.compile(_ROLES, re.A).fullmatch(self.code, rest, end)
        if not roles:
            raise Refusal(start)
        name = self.text.source[roles.start(1) : roles.end(1)].strip("( )")
        return ast.RoleAnnotation(start, end, name, self._words(*roles.span(2)))

    def _words(self, start: int, end: int) -> tuple[str, ...]:
        spans = [word.span() for word in re.finditer(r"\S+", self.code[start:end])]
        return tuple([self.text.source[start + first : start + last] for first, last in spans])

    def _equation(self, start: int, rest: int, end: int) -> ast.Equation:
        if quick := plain.read_equation(self.text, start, rest, end):
            return quick
        try:
            tree = parse(self.text, rest, end, "type", "type instance ")
        except Refusal as refusal:
            equals = values.EQUALS.search(self.code, rest, end)
            if refusal.is_limit or not equals or not re.search("::|∷", self.code[equals.end() : end]):
                raise
            values.glance(self.text, equals.end(), end)
            edits = repairs.kinded_result(equals.start() - rest, end - rest)
            tree = parse(self.text, rest, end, "type", "type instance ", edits)
        return datatypes.equation(tree, start, end)

    def _split(self, start: int, end: int) -> tuple[int, layout.Block | None]:
        """Where a declaration's head ends, and the block after its `where`."""
        where = WHERE.search(self.code, start, end)
        return (where.start(), layout.split(self.text, where.end(), end)) if where else (end, None)

    def _family(self, start: int, rest: int, end: int, context: Context) -> ast.Family:
        head_end, block = self._split(rest, end)
        family = datatypes.family(parse(self.text, rest, head_end, "type", "type family "), start, end)
        if block is None:
            return family
        if block.strays or context != "module":
            raise Refusal(block.strays[0][0] if block.strays else head_end)
        family.is_abstract = len(block.items) == 1 and self.code[slice(*block.items[0])] == ".."
        items: list[Span] = [] if family.is_abstract else block.items
        family.equations = tuple([self._equation(first, first, last) for first, last in items])
        return family

    def _head(self, start: int, end: int) -> tuple[tuple[ast.Binder, ...] | None, tuple[ast.Type, ...], ast.Type]:
        """The head of a class or an instance reads like a type."""
        head = types.parse_type(self.text, start, end)
        binders = None
        context: tuple[ast.Type, ...] = ()
        if type(head) is ast.TForall and not head.visible:
            binders, head = head.binders, head.body
        if type(head) is ast.TQualified:
            context, head = head.context, head.body
        return binders, context, head

    def _overlap(self, start: int, end: int) -> str | None:
        if self.text.source.find("{-#", start, end) < 0:
            return None
        pattern = r"(?i)\s*\{-#\s*(OVERLAPPING|OVERLAPPABLE|OVERLAPS|INCOHERENT)\s*#-\}"
        pragma = re.compile(pattern).search(self.text.source, start, layout.trim(self.code, start, end)[0])
        return pragma[1].upper() if pragma else None

    def _instance(self, start: int, rest: int, end: int) -> ast.Instance:
        head_end, block = self._split(rest, end)
        head = self._head(rest, head_end)
        body = self.block(block, "instance") if block else ()
        return ast.Instance(start, end, *head, self._overlap(rest, head_end), body)

    def _standalone(self, start: int, rest: int, end: int) -> ast.StandaloneDeriving:
        found = re.compile(_STANDALONE).match(self.code, rest, end)
        if not found:
            raise Refusal(start)
        via = types.parse_type(self.text, *found.span(2)) if found[2] else None
        strategy = "via" if via else forms.STRATEGIES.get(found[1])
        head = self._head(found.end(), end)
        return ast.StandaloneDeriving(start, end, *head, self._overlap(found.end(), end), strategy, via)

    def _class(self, start: int, rest: int, end: int) -> ast.Class:
        head_end, block = self._split(rest, end)
        bar = re.compile(_BAR).search(self.code, rest, head_end)
        bound, context, head = self._head(rest, bar.start() if bar else head_end)
        arguments: tuple[ast.Type, ...] = ()
        if type(head) is ast.TApp:
            arguments, head = head.arguments, head.head
        if type(head) is ast.TInfix and len(head.operators) == 1:
            arguments, head = head.operands + arguments, head.operators[0]
        binders = [binder for argument in arguments if (binder := forms.as_binder(argument))]
        if type(head) is not ast.TCon or head.qualifier or head.ticked or head.name[0] in "([" or bound is not None:
            raise Refusal(head.at, "this cannot be the name of a new class")
        if len(binders) != len(arguments):
            raise Refusal(head.at, "a class's parameters are variables")
        dependencies = self._dependencies(bar.end(), head_end) if bar else ()
        body = self.block(block, "class") if block else ()
        return ast.Class(start, end, head.name, tuple(binders), context, dependencies, body)

    def _dependencies(self, start: int, end: int) -> tuple[ast.Dependency, ...]:
        dependencies = []
        for written in self.code[start:end].split(","):
            found = re.compile(_DEPENDENCY, re.A).fullmatch(self.code, start, start + len(written))
            if not found:
                raise Refusal(start)
            dependencies.append(
                ast.Dependency(found.start(1), self._words(*found.span(1)), self._words(*found.span(2)))
            )
            start += len(written) + 1
        return tuple(dependencies)

    def _foreign(self, start: int, rest: int, end: int) -> ast.Declaration:
        found = re.compile(_FOREIGN).match(self.code, rest, end)
        if not found:
            return self._value(start, end, "module")
        signature = self._signature(start, found.end(), end, "foreign")
        return signature if found[1] == "import" else ast.ForeignExport(start, end)

    def _pattern_synonym(self, start: int, end: int) -> ast.Declaration:
        if found := re.compile(values.PATTERN_SIGNATURE, re.A).match(self.code, start, end):
            return self._typed(start, found, end, "pattern", self.thorough)
        return ast.Binding(start, end, values.pattern_synonym(parse(self.text, start, end, "term")), True)

    def _signature(self, start: int, rest: int, end: int, sort: Literal["default", "foreign"]) -> ast.Signature:
        found = values.SIGNATURE.match(self.code, rest, end)
        if not found:
            raise Refusal(start)
        return self._typed(start, found, end, sort, True)

    def _typed(
        self,
        start: int,
        found: re.Match[str],
        end: int,
        sort: Literal["value", "default", "pattern", "foreign"],
        now: bool,
    ) -> ast.Signature:
        names = values.names_in(self.text, *found.span(1))
        if now:
            type_ = types.parse_type(self.text, found.end(), end)
            return ast.Signature(start, end, names, sort, lambda: type_)
        values.glance_at_type(self.text, found.end(), end)
        return ast.Signature(start, end, names, sort, partial(_late_type, self.text, found.end(), end))

    def _value(self, start: int, end: int, context: Context) -> ast.Declaration:
        found = values.SIGNATURE.match(self.code, start, end)
        if found and not values.EQUALS.search(self.code, found.end(), end):
            return self._typed(start, found, end, "value", self.thorough or context == "class")
        equation = values.equation(self.text, start, end, self.thorough)
        if equation:
            return ast.Binding(start, end, equation.names, False, [equation])
        extensions = self.text.extensions
        is_quoted = "QuasiQuotes" in extensions and self.code[start] == "["
        if context != "module" or not (is_quoted or "TemplateHaskell" in extensions):
            raise Refusal(start, "it is an expression, where a declaration must stand")
        called = re.compile(rf"[\s$(\[]*+(?:{MODULE}\.)?({VARIABLE})", re.A).match(self.code, start, end)
        return ast.Splice(start, end, self.text.source[called.start(1) : called.end(1)] if called else "")


def read_fixity(text: Text, start: int, end: int | None = None) -> ast.Fixity:
    """Raises Refusal."""
    found = re.compile(FIXITY, re.A).match(text.code, start, end or len(text.code))
    if not found or found.end() < (end or 0):
        raise Refusal(start)
    level = (found[2] or "9").lstrip("0") or "0"
    if len(level) > 1:
        raise Refusal(found.start(2), "a precedence is between 0 and 9")
    return ast.Fixity(start, found.end(), _ASSOCIATIVITIES[found[1]], int(level), values.names_in(text, *found.span(3)))


def _late_type(text: Text, start: int, end: int) -> ast.Type:
    try:
        return types.parse_type(text, start, end)
    except Refusal as refusal:
        return ast.TUnsupported(refusal.at, "a type that could not be parsed")


def _joined(found: list[ast.Declaration], new: ast.Declaration) -> bool:
    """Adds a further equation to its function. If any equation is unparsed, so is the function."""
    last = found[-1]
    if type(last) is ast.Binding and type(new) is ast.Binding:
        if last.names != new.names or not last.equations or not new.equations or not last.equations[0].has_arguments:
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
