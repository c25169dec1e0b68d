"""Converts the grammar's trees for a binding's equations."""

from itertools import pairwise
from typing import cast

from tree_sitter import Node

from fcore.diagnostics import DiagnosticError
from fcore.sources.haskell.parse import ast, failures, layout, literals, signatures, types
from fcore.sources.haskell.parse import expressions as hs
from fcore.sources.haskell.parse.grammar import KINDS, Tree, parse
from fcore.sources.haskell.parse.lexical import split_qualifier
from fcore.sources.haskell.parse.text import Refusal, Text
from fcore.sources.haskell.parse.tokens import Tokens

MOST_STRING = 200_000
"""In FC a string is a list, nested as deep as it is long."""

_UNSUPPORTED = {
    "splice": "a Template Haskell splice",
    "th_quoted_name": "a Template Haskell quotation",
    "quasiquote": "a quasi-quotation",
    "unboxed_tuple": "an unboxed tuple",
    "unboxed_unit": "an unboxed tuple",
    "prefix_unboxed_tuple": "an unboxed tuple",
    "unboxed_sum": "an unboxed sum",
    "prefix_unboxed_sum": "an unboxed sum",
    "implicit_variable": "an implicit parameter",
    "label": "an overloaded label",
    "projection": "record dot syntax",
    "projection_selector": "record dot syntax",
    "field_path": "record dot syntax",
    "lambda_cases": "`\\cases`",
    "explicit_type": "a required type argument",
    "type_binder": "a type argument in a pattern",
    "rec": "recursive `do`",
    "transform": "an SQL-like comprehension",
    "group": "an SQL-like comprehension",
}
_UNREAD_KEYWORDS = {"proc": "arrow notation", "static": "a static pointer"}
_NAMES = ("variable", "constructor", "prefix_id", "qualified")
_BLOCKS = {"do", "lambda", "lambda_case", "case", "let_in", "conditional", "multi_way_if"}
_Equation = hs.Function | hs.PatternBinding | hs.Unsupported


def read_binding(module: ast.Module, binding: ast.Binding) -> _Equation:
    """Raises DiagnosticError for text that proves not to be Haskell."""
    text = module.text
    if binding.is_pattern_synonym:
        return hs.Unsupported(binding.at, "a pattern synonym")
    try:
        equations = [syntax or read_equation(text, start, end) for start, end, syntax in binding.equations]
    except Refusal as refusal:
        name = binding.names[0] if binding.names else None
        raise DiagnosticError(failures.explain(text, binding.at, binding.end, refusal, "binding", name)) from None
    unsupported = [equation for equation in equations if type(equation) is hs.Unsupported]
    return cast(_Equation, (unsupported or _grouped(cast(list[hs.Local], equations)))[0])


def read_equation(text: Text, start: int, end: int) -> _Equation:
    """Raises Refusal."""
    tokens = Tokens(text, start, end)
    for keyword, what in _UNREAD_KEYWORDS.items():
        if keyword in tokens.words and text.lexicon[keyword] == "keyword":
            return hs.Unsupported(start, what)
    tree = parse(tokens)
    equation = _Converter(tree).local(tree.node)
    if not isinstance(equation, _Equation) or tree.node.children[0].type == "implicit_variable":
        raise Refusal(start)
    return equation


def read_left_side(text: Text, start: int, end: int) -> tuple[tuple[str, ...], bool]:
    """The names that it defines, and whether it is a function's. Raises Refusal."""
    if start == end:
        raise Refusal(start, "it has no left side")
    tree = parse(Tokens(text, start, end), " = z")
    converter = _Converter(tree)
    if tree.node.type == "function":
        return (converter.function_head(tree.node)[0],), True
    return tuple(converter.bound_names(tree.node.children[0])), False


def _grouped(declarations: list[hs.Local]) -> tuple[hs.Local, ...]:
    """Joins the adjacent equations of each function."""
    groups: list[tuple[hs.Local, list[hs.Clause]]] = []
    for declaration in declarations:
        if type(declaration) is not hs.Function:
            groups.append((declaration, []))
        elif (
            groups
            and type(last := groups[-1][0]) is hs.Function
            and last.name == declaration.name
            and last.clauses[0].patterns
        ):
            groups[-1][1].extend(declaration.clauses)
        else:
            groups.append((declaration, list(declaration.clauses)))
    return tuple(
        [
            hs.Function(first.at, first.name, tuple(clauses)) if type(first) is hs.Function else first
            for first, clauses in groups
        ]
    )


class _Converter:
    """Turns one of the grammar's trees into syntax, and refuses what the grammar lets through but GHC does not."""

    def __init__(self, tree: Tree) -> None:
        self.tree = tree
        self.text = tree.text
        self.at = tree.at

    def _type(self, node: Node) -> ast.Type:
        return types.parse_type(self.text, self.at(node), self.tree.end(node))

    def _unsupported(self, node: Node) -> hs.Unsupported:
        if node.type not in _UNSUPPORTED:
            raise self.tree.refuse(node)
        return hs.Unsupported(self.at(node), _UNSUPPORTED[node.type])

    # Declarations.

    def local(self, node: Node) -> hs.Local:
        tree, at, children = self.tree, self.at(node), node.children
        match KINDS[node.kind_id]:
            case "function":
                name, patterns = self.function_head(node)
                return hs.Function(at, name, (self._clause(node, patterns),))
            case "bind" if self.text.word_at(at) in signatures.ASSOCIATIVITIES:
                return signatures.read_fixity(Tokens(self.text, at, tree.repaired_end(at)))
            case "bind" if children[0].type == "implicit_variable":
                return self._unsupported(children[0])
            case "bind":
                if children[0].type in ("variable", "prefix_id") and type(named := self._name(children[0])) is hs.Var:
                    return hs.Function(at, named.name, (self._clause(node, []),))
                return hs.PatternBinding(at, self._clause(node, children[:1]))
            case "signature":
                return signatures.read_signature(Tokens(self.text, at, tree.end(node)), at, "value")
        raise tree.refuse(node)

    def function_head(self, node: Node) -> tuple[str, list[Node]]:
        """The function that an equation defines, and its patterns."""
        children = node.children[1:-1] if KINDS[node.kind_id] == "function_head_parens" else node.children
        first = children[0]
        kind = KINDS[first.kind_id]
        if kind == "infix":
            left, operator, right = first.children
            name, patterns = self._name(operator).name, [left, right]
        elif kind == "function_head_parens":
            name, patterns = self.function_head(first)
        else:
            name, patterns = self._name(first).name, []
        if len(children) > 1 and KINDS[children[1].kind_id] == "patterns":
            patterns += children[1].children
        return name, patterns

    def bound_names(self, pattern: Node) -> list[str]:
        kind = KINDS[pattern.kind_id]
        if kind == "variable" or kind == "prefix_id":
            name = self._name(pattern)
            return [name.name] if type(name) is hs.Var else []
        parts = [] if kind in ("splice", "quasiquote", "type_binder") else pattern.children
        parts = parts[:1] if kind == "signature" else parts[-1:] if kind in ("view_pattern", "field_pattern") else parts
        return [name for part in parts for name in self.bound_names(part)]

    def _locals(self, block: Node) -> tuple[hs.Local, ...]:
        if KINDS[block.kind_id] != "local_binds":
            return ()
        return _grouped([self.local(node) for node in block.named_children])

    def _clause(self, node: Node, patterns: list[Node]) -> hs.Clause:
        converted = tuple([self._pattern(pattern) for pattern in patterns])
        return hs.Clause(self.at(node), converted, self._branches(node), self._locals(node.children[-1]))

    def _branches(self, parent: Node) -> tuple[hs.Guarded, ...]:
        branches = []
        for node in parent.children:
            if KINDS[node.kind_id] == "match":
                parts = node.children
                guards = self._statements(parts[1].named_children) if len(parts) > 2 else ()
                branches.append(hs.Guarded(guards, self._expression(parts[-1])))
        return tuple(branches)

    def _statements(self, nodes: list[Node]) -> tuple[hs.Statement, ...]:
        return tuple([self._statement(node) for node in nodes])

    def _statement(self, node: Node) -> hs.Statement:
        children = node.children
        match KINDS[node.kind_id]:
            case "bind" | "generator" | "pattern_guard":
                return hs.Bind(self.at(node), self._pattern(children[0]), self._expression(children[2]))
            case "let":
                return hs.LetStatement(self.at(node), self._locals(children[-1]))
            case "exp" | "boolean":
                return self._expression(children[0])
        return self._unsupported(node)

    # Expressions.

    def _name(self, node: Node) -> hs.Var | hs.Con:
        """Bare, in parentheses or in backquotes."""
        text, at, end = self.text, self.at(node), self.tree.end(node)
        inner = layout.trim(text.code, at + 1, end - 1) if text.code[at] in "(`" else (at, end)
        word, spelling = text.code[inner[0] : inner[1]], text.source[inner[0] : inner[1]]
        sort = text.lexicon[word]
        if sort == "keyword" and word != "_":
            raise self.tree.refuse(node, f"`{spelling}` is reserved")
        return (hs.Con if "constructor" in sort else hs.Var)(at, *split_qualifier(spelling))

    def _built_in(self, node: Node) -> hs.Con:
        return hs.Con(self.at(node), "".join([child.type for child in node.children]))

    def _literal(self, node: Node, at: int, sign: int = 1) -> hs.Lit | hs.Unsupported:
        start, end = self.at(node), self.tree.end(node)
        if node.type == "string" and end - start > MOST_STRING:
            raise Refusal(at, f"a string is longer than {MOST_STRING:,} characters", is_limit=True)
        sort, value = literals.read(self.text, start, end)
        if sort == "unboxed":
            return hs.Unsupported(at, "an unboxed literal")
        if sign < 0:
            value = -value if isinstance(value, int) else "-" + value
        return hs.Lit(at, sort, value)

    def _expression(self, node: Node) -> hs.Expression:
        kind = KINDS[node.kind_id]
        if kind in _NAMES:
            return self._name(node)
        at, children = self.at(node), node.children
        match kind:
            case "apply":
                function, argument = children
                if "BlockArguments" not in self.text.extensions:
                    for part in children:
                        if KINDS[part.kind_id] in _BLOCKS:
                            raise self.tree.refuse(part, "this needs parentheses, or BlockArguments")
                if KINDS[argument.kind_id] == "type_application":
                    return hs.TypeApp(at, self._expression(function), self._type(argument.children[1]))
                return hs.App(at, self._expression(function), self._expression(argument))
            case "parens":
                return self._expression(children[1])
            case "literal":
                return self._literal(children[0], at)
            case "infix" | "negation":
                return self._chain(node)
            case "unit" | "prefix_tuple":
                if self.text.word_at(at) not in ("(", "["):
                    return hs.Unsupported(at, "a Template Haskell quotation")
                if group := self.tree.group(node, "x = "):
                    return _Converter(group)._expression(group.node.children[1].children[1])
                return self._built_in(node)
            case "list":
                items = tuple([self._expression(item) for item in self._listed(node)])
                return hs.List(at, items) if items else hs.Con(at, "[]")
            case "tuple":
                return self._tuple(at, children)
            case "lambda":
                patterns = tuple([self._pattern(pattern) for pattern in children[1].children])
                return hs.Lambda(at, patterns, self._expression(children[3]))
            case "let_in":
                return hs.Let(at, self._locals(children[1]), self._expression(children[-1]))
            case "conditional":
                for before, keyword in pairwise(children):
                    if keyword.type in ("then", "else") and before.type == ";":
                        self.text.uses(self.at(keyword), "a semicolon in `if`", "DoAndIfThenElse")
                condition, then, otherwise = [self._expression(part) for part in node.named_children]
                return hs.If(at, condition, then, otherwise)
            case "multi_way_if":
                if not (branches := self._branches(node)):
                    raise self.tree.refuse(node)
                return hs.MultiIf(at, branches)
            case "case" | "lambda_case":
                scrutinee = self._expression(children[1]) if kind == "case" else None
                listed = children[-1].named_children if children[-1].type == "alternatives" else []
                return hs.Case(at, scrutinee, tuple([self._clause(each, each.children[:1]) for each in listed]))
            case "do":
                if children[0].type != "do":
                    return hs.Unsupported(at, "recursive `do`" if children[0].type == "mdo" else "qualified `do`")
                statements = self._statements(node.named_children)
                if not statements or isinstance(statements[-1], hs.Bind | hs.LetStatement):
                    raise self.tree.refuse(node, "a `do` block ends with an expression")
                return hs.Do(at, statements)
            case "left_section":
                return hs.Section(at, self._name(children[2]), self._expression(children[1]), True)
            case "right_section":
                return hs.Section(at, self._name(children[1]), self._expression(children[2]), False)
            case "signature":
                return hs.Annotated(at, self._expression(children[0]), self._type(children[2]))
            case "arithmetic_sequence":
                step, last = node.child_by_field_name("step"), node.child_by_field_name("to")
                second = self._expression(step) if step else None
                return hs.Range(at, self._expression(children[1]), second, self._expression(last) if last else None)
            case "list_comprehension":
                if len(children) > 5:
                    return hs.Unsupported(at, "a parallel comprehension")
                return hs.Comprehension(at, self._expression(children[1]), self._statements(children[3].named_children))
            case "record":
                return self._record(node)
        return self._unsupported(node)

    def _listed(self, node: Node) -> list[Node]:
        if node.children[-2].type == ",":
            raise self.tree.refuse(node.children[-2], "an item must follow this comma")
        return node.named_children

    def _tuple(self, at: int, children: list[Node]) -> hs.Tuple:
        items: list[hs.Expression | None] = [None]
        for child in children[1:-1]:
            if child.is_named:
                items[-1] = self._expression(child)
            else:
                items.append(None)
        return hs.Tuple(at, tuple(items))

    def _chain(self, node: Node) -> hs.Infix:
        operands: list[hs.Expression] = []
        operators: list[hs.Var | hs.Con] = []
        minuses: dict[int, int] = {}
        pending = [node]
        while pending:
            part = pending.pop()
            kind = KINDS[part.kind_id]
            if len(operands) > len(operators):
                operators.append(self._name(part))
            elif kind == "infix":
                pending += reversed(part.children)
            elif kind != "negation":
                operands.append(self._expression(part))
            elif len(operands) in minuses:
                raise self.tree.refuse(part, "a second minus needs parentheses")
            else:
                minuses[len(operands)] = self.at(part)
                pending.append(part.children[1])
        return hs.Infix(self.at(node), tuple(operands), tuple(operators), minuses)

    def _fields(self, record: Node) -> tuple[list[tuple[hs.Var, Node | None]], bool]:
        """Each field with its right side, and whether `..` ends them."""
        self.text.uses(self.at(record), "a record", "TraditionalRecordSyntax")
        fields: list[tuple[hs.Var, Node | None]] = []
        listed = record.named_children[1:]
        wildcard = bool(listed) and listed[-1].children[0].type == "wildcard"
        for node in listed[: len(listed) - wildcard]:
            name = self._name(node.children[0])
            if type(name) is not hs.Var:
                raise self.tree.refuse(node, "a field's name is a variable")
            fields.append((name, node.children[2] if node.child_count > 1 else None))
        return fields, wildcard

    def _record(self, node: Node) -> hs.Expression:
        for field in node.named_children[1:]:
            if field.children[0].type == "field_path":
                return self._unsupported(field.children[0])
        fields, wildcard = self._fields(node)
        given = [
            hs.FieldValue(name, self._expression(value) if value else hs.Var(name.at, name.name))
            for name, value in fields
        ]
        return hs.Record(self.at(node), self._expression(node.children[0]), tuple(given), wildcard)

    # Patterns.

    def _constructor(self, node: Node) -> hs.Con:
        match (
            self._pattern(node) if node.type != "infix_id" and node.type != "constructor_operator" else self._name(node)
        ):
            case hs.PCon(constructor=constructor, arguments=()) | (hs.Con() as constructor) if node.type != "parens":
                return constructor
        raise self.tree.refuse(node, "only a constructor takes arguments in a pattern")

    def _pattern(self, node: Node) -> hs.Pattern:
        at, children = self.at(node), node.children
        match KINDS[node.kind_id]:
            case "variable" | "constructor" | "prefix_id" | "qualified":
                name = self._name(node)
                if name.qualifier and type(name) is hs.Var:
                    raise self.tree.refuse(node, "a pattern cannot bind a qualified name")
                return hs.PCon(at, name, ()) if type(name) is hs.Con else hs.PVar(at, name.name)
            case "wildcard":
                return hs.PWildcard(at)
            case "parens":
                return self._pattern(children[1])
            case "apply":
                arguments = []
                while KINDS[node.kind_id] == "apply":
                    node, argument = node.children
                    arguments.append(self._pattern(argument))
                if node.type in _UNSUPPORTED:
                    return self._unsupported(node)
                return hs.PCon(at, self._constructor(node), tuple(reversed(arguments)))
            case "infix":
                return self._pattern_chain(node)
            case "literal":
                return self._literal(children[0], at)
            case "negation":
                return self._literal(children[1], at, -1)
            case "unit" | "prefix_tuple":
                if group := self.tree.group(node, "f ", " = x"):
                    return _Converter(group)._pattern(group.node.children[1].children[0])
                return hs.PCon(at, self._built_in(node), ())
            case "tuple":
                return hs.PTuple(at, tuple([self._pattern(item) for item in node.named_children]))
            case "list":
                items = tuple([self._pattern(item) for item in self._listed(node)])
                return hs.PList(at, items) if items else hs.PCon(at, hs.Con(at, "[]"), ())
            case "as":
                return hs.PAs(at, self._name(children[0]).name, self._pattern(children[2]))
            case "strict":
                return hs.PBang(at, self._pattern(children[1]))
            case "irrefutable":
                return hs.PLazy(at, self._pattern(children[1]))
            case "view_pattern":
                return hs.PView(at, self._expression(children[0]), self._pattern(children[2]))
            case "signature":
                return hs.PAnnotated(at, self._pattern(children[0]), self._type(children[2]))
            case "record":
                fields, wildcard = self._fields(node)
                matched = [
                    hs.FieldPattern(field, self._pattern(value) if value else hs.PVar(field.at, field.name))
                    for field, value in fields
                ]
                return hs.PRecord(at, self._constructor(children[0]), tuple(matched), wildcard)
        return self._unsupported(node)

    def _pattern_chain(self, node: Node) -> hs.PInfix | hs.Unsupported:
        if "NPlusKPatterns" in self.text.extensions and self.text.word_at(self.at(node.children[1])) == "+":
            return hs.Unsupported(self.at(node), "an n+k pattern")
        operands: list[hs.Pattern] = []
        operators: list[hs.Con] = []
        pending = [node]
        while pending:
            part = pending.pop()
            if len(operands) > len(operators):
                operators.append(self._constructor(part))
            elif KINDS[part.kind_id] == "infix":
                pending += reversed(part.children)
            else:
                operands.append(self._pattern(part))
        return hs.PInfix(self.at(node), tuple(operands), tuple(operators))
