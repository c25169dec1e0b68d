"""Converts the declarations of datatypes, synonyms, families and their instances."""

from typing import Literal

from tree_sitter import Node

from fcore.sources.haskell.parse import ast, forms, types
from fcore.sources.haskell.parse.ast import Type
from fcore.sources.haskell.parse.grammar import KINDS, Fragment
from fcore.sources.haskell.parse.lexical import RESERVED_WORDS
from fcore.sources.haskell.parse.types import convert

_STRICTNESS = {"strict_field": "!", "lazy_field": "~"}


class _Parts:
    """A declaration's children, taken from left to right."""

    __slots__ = ("index", "kinds", "nodes", "tree")

    def __init__(self, tree: Fragment, node: Node, keywords: int) -> None:
        self.tree = tree
        self.nodes = node.children
        self.kinds = [KINDS[child.kind_id] for child in self.nodes]
        self.kinds.append(None)
        self.index = keywords

    def take(self, kind: str) -> Node | None:
        if self.kinds[self.index] != kind:
            return None
        self.index += 1
        return self.nodes[self.index - 1]

    def next(self) -> Node:
        self.index += 1
        return self.nodes[self.index - 1]

    def forall(self) -> tuple[ast.Binder, ...] | None:
        node = self.take("forall")
        return types.quantified(self.tree, node) if node else None

    def context(self) -> tuple[Type, ...]:
        node = self.take("context")
        return forms.constraints(convert(self.tree, node.children[0])) if node else ()

    def kind(self) -> Type | None:
        if self.kinds[self.index] not in ("::", "∷"):
            return None
        self.index += 1
        return convert(self.tree, self.next())

    def head(self) -> tuple[str, tuple[ast.Binder, ...]]:
        tree = self.tree
        kind, node = self.kinds[self.index], self.next()
        binders: tuple[ast.Binder, ...] = ()
        if kind == "parens":
            name, binders = _Parts(tree, node, 1).head()
        elif kind == "infix":
            left, operator, right = node.children
            name, binders = self._declared(operator), (types.binder(tree, left), types.binder(tree, right))
        else:
            name = self._declared(node)
        if parameters := self.take("type_params"):
            binders += types.binders(tree, parameters)
        return name, binders

    def _declared(self, node: Node) -> str:
        name, qualifier = self.tree.name(node)
        if qualifier or not name or name[0] in "[_" or name[0].islower() or name in ("->", "→"):
            raise self.tree.refuse(node, "this cannot be the name of a new type")
        return name

    def instance_head(self) -> Type:
        tree = self.tree
        kind, node = self.kinds[self.index], self.next()
        if kind == "parens":
            inner = _Parts(tree, node, 1)
            head = inner.instance_head()
            if annotation := inner.kind():
                head = ast.TKinded(head.at, head, annotation)
        else:
            head = convert(tree, node)
        if patterns := self.take("type_patterns"):
            for pattern in patterns.children:
                if KINDS[pattern.kind_id] in ("infix", "apply"):  # The grammar has missed an infix head.
                    raise tree.refuse(pattern)
            return forms.applied(head, tuple([convert(tree, pattern) for pattern in patterns.children]))
        return head

    def constructors(self) -> tuple[ast.Constructor, ...]:
        tree = self.tree
        if self.take("="):
            return tuple([_constructor(tree, node) for node in self.next().children[::2]])
        if self.take("where") and (block := self.take("gadt_constructors")):
            return tuple([each for node in block.named_children for each in _gadt_constructors(tree, node)])
        return ()

    def derivings(self) -> tuple[ast.Deriving, ...]:
        return tuple([_deriving(self.tree, node) for node in self.nodes[self.index :]])


def datatype(tree: Fragment, start: int, end: int, is_newtype: bool) -> ast.Declaration:
    """Whatever starts with `data` or `newtype`."""
    node = tree.node
    sort = KINDS[node.kind_id]
    if sort == "data_type":
        parts = _Parts(tree, node, 1)
        context = parts.context()
        name, binders = parts.head()
        kind, constructors = parts.kind(), parts.constructors()
        return ast.Data(start, end, name, binders, kind, context, constructors, parts.derivings(), is_newtype)
    if sort == "data_family":
        parts = _Parts(tree, node, 2)
        return ast.Family(start, end, *parts.head(), parts.kind(), is_data=True)
    if sort == "data_instance":
        parts = _Parts(tree, node.children[0], 2)
        bound, context, left = parts.forall(), parts.context(), parts.instance_head()
        kind, constructors = parts.kind(), parts.constructors()
        return ast.DataInstance(start, end, bound, left, kind, context, constructors, parts.derivings(), is_newtype)
    raise tree.refuse(node)


def synonym(tree: Fragment, start: int, end: int) -> ast.Synonym | ast.KindSignature:
    sort = KINDS[tree.node.kind_id]
    if sort not in ("type_synonym", "kind_signature"):
        raise tree.refuse(tree.node, "`type data` is newer than GHC 9.0" if sort == "data_type" else "")
    parts = _Parts(tree, tree.node, 1)
    name, binders = parts.head()
    body = convert(tree, parts.nodes[-1])
    if sort == "type_synonym":
        return ast.Synonym(start, end, name, binders, body)
    if binders:
        raise tree.refuse(tree.node, "a kind signature names its type without parameters")
    return ast.KindSignature(start, end, name, body)


def equation(tree: Fragment, start: int, end: int) -> ast.Equation:
    if KINDS[tree.node.kind_id] != "type_instance":
        raise tree.refuse(tree.node)
    parts = _Parts(tree, tree.node, 2)
    return ast.Equation(start, end, parts.forall(), parts.instance_head(), convert(tree, parts.nodes[-1]))


def family(tree: Fragment, start: int, end: int) -> ast.Family:
    """Without its equations."""
    if KINDS[tree.node.kind_id] != "type_family":
        raise tree.refuse(tree.node)
    parts = _Parts(tree, tree.node, 2)
    declared = ast.Family(start, end, *parts.head(), parts.kind())
    if result := parts.take("type_family_result"):
        declared.result = forms.as_binder(convert(tree, result.children[1]))
        if not declared.result:
            raise tree.refuse(result, "a family's result is named by a variable")
        declared.kind = declared.result.kind
    if injectivity := parts.take("type_family_injectivity"):
        names = [tree.spelling(variable) for variable in injectivity.named_children]
        declared.injectivity = ast.Dependency(tree.at(injectivity.children[1]), (names[0],), tuple(names[1:]))
    return declared


def _field(tree: Fragment, node: Node) -> ast.Field:
    strictness = _STRICTNESS.get(KINDS[node.kind_id] or "", "")
    type_ = convert(tree, node.children[1] if strictness else node)
    return ast.Field(type_.at, None, type_, strictness)


def _record(tree: Fragment, record: Node) -> tuple[ast.Field, ...]:
    fields = []
    if record.children[-2].type == ",":
        raise tree.refuse(record.children[-2], "a field must follow this comma")
    for node in record.named_children:
        *names, _, type_node = node.children
        _, _, type_, strictness = _field(tree, type_node)
        for name in names[::2]:
            if (spelling := tree.name(name)[0]) in RESERVED_WORDS:
                raise tree.refuse(name, f"`{spelling}` is a keyword")
            fields.append(ast.Field(tree.at(name), spelling, type_, strictness))
    return tuple(fields)


def _constructor_name(tree: Fragment, node: Node) -> str:
    name = tree.name(node)[0]
    if name[0] != ":" and not name[0].istitle():
        raise tree.refuse(node, "a constructor starts with a capital or a colon")
    return name


def _atoms(tree: Fragment, node: Node) -> tuple[ast.Field, ...]:
    """The grammar may take the fields of `K A B` for one, `A B`."""
    fields = []
    while KINDS[node.kind_id] == "apply":
        node, argument = node.children
        fields.append(_field(tree, argument))
    if KINDS[node.kind_id] == "infix":
        raise tree.refuse(node)
    return (_field(tree, node), *reversed(fields))


def _constructor(tree: Fragment, node: Node) -> ast.Constructor:
    *quantifiers, body = node.children
    binders: tuple[ast.Binder, ...] | None = None
    context: tuple[Type, ...] = ()
    if quantifiers:
        parts = _Parts(tree, node, 0)
        binders, context = parts.forall(), parts.context()
    shape, children = KINDS[body.kind_id], body.children
    form: Literal["prefix", "infix", "record"]
    if shape == "prefix":
        form, name, fields = (
            "prefix",
            children[0],
            tuple([each for field in children[1:] for each in _atoms(tree, field)]),
        )
    elif shape == "record":
        form, name, fields = "record", children[0], _record(tree, children[1])
    elif shape == "infix":
        form, name, fields = "infix", children[1], (_field(tree, children[0]), _field(tree, children[2]))
    else:
        raise tree.refuse(body, "built-in syntax cannot be declared")
    return ast.Constructor(tree.at(name), _constructor_name(tree, name), binders, context, fields, None, form)


def _gadt_constructors(tree: Fragment, node: Node) -> list[ast.Constructor]:
    parts = _Parts(tree, node, 2)
    names = parts.nodes[0].children[::2] if parts.kinds[0] == "binding_list" else parts.nodes[:1]
    binders, context, body = parts.forall(), parts.context(), parts.next()
    rest = body.children[-1]
    is_record = KINDS[body.kind_id] == "record"
    fields = list(_record(tree, body.children[0])) if is_record else []
    while not is_record:
        kind = KINDS[rest.kind_id]
        if kind == "function" or kind == "linear_function":
            fields.append(_field(tree, rest.children[0]))
            rest = rest.children[-1]
        elif kind == "parens" and not fields:
            rest = rest.children[1]
        else:
            break
    result = convert(tree, rest)
    form: Literal["record", "prefix"] = "record" if is_record else "prefix"
    return [
        ast.Constructor(tree.at(name), _constructor_name(tree, name), binders, context, tuple(fields), result, form)
        for name in names
    ]


def _deriving(tree: Fragment, node: Node) -> ast.Deriving:
    parts = _Parts(tree, node, 1)
    word = parts.take("deriving_strategy")
    if parts.kinds[parts.index] not in ("name", "qualified", "prefix_id", "parens", "tuple", "unit"):
        raise tree.refuse(parts.next(), "anything more than a class's name needs parentheses here")
    classes = forms.constraints(convert(tree, parts.next()))
    if via := parts.take("via"):
        if word:
            raise tree.refuse(via, "a deriving clause has one strategy")
        return ast.Deriving(tree.at(node), classes, "via", convert(tree, via.children[1]))
    return ast.Deriving(tree.at(node), classes, forms.STRATEGIES[tree.spelling(word)] if word else None)
