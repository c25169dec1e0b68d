"""Writes whole `.fc` programs, with an abbreviation for each large node that is used twice."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence

from fcore.syntax.binding import in_order
from fcore.syntax.builtins import PRIMITIVES, STAR
from fcore.syntax.coercions import Coercion, ForallCo
from fcore.syntax.declarations import (
    Axiom,
    Calculus,
    Data,
    Declaration,
    Definition,
    Equation,
    Family,
    Newtype,
    Proof,
    TypeDeclaration,
)
from fcore.syntax.nodes import Node
from fcore.syntax.printer import APPLICATION, Printer
from fcore.syntax.spelling import SHORT_NAMES, write_name
from fcore.syntax.types import Eq, Forall, Var, is_proposition
from fcore.syntax.walking import names_declared, parts_of

_WORTH_SHARING = 32  # Nodes, counting an abbreviation as one.


def print_program(
    calculus: Calculus, declarations: Iterable[Declaration], renamed: Mapping[tuple[str, str], str] | None = None
) -> str:
    """`renamed` gives other names, by name space and name."""
    pieces = [f"calculus {calculus}\n"]
    listed = list(declarations)
    listing = _Listing(calculus, pieces.append, listed, renamed or {})
    for declaration in listed:
        pieces.append("\n")
        listing.declaration(declaration)
        pieces.append("\n")
    listing.abbreviations()
    return "".join(pieces)


class _Listing(Printer):
    def __init__(
        self,
        calculus: Calculus,
        write: Callable[[str], object],
        declarations: Sequence[Declaration],
        renamed: Mapping[tuple[str, str], str],
    ) -> None:
        super().__init__(calculus, write)
        declared = {key: renamed.get(key, key[1]) for each in declarations for key in names_declared(each)}
        type_names = {name for (space, _), name in declared.items() if space == "type"}
        built_in = {("type", con.name): short for short, con in SHORT_NAMES.items() if short not in type_names}
        self._written = {key: write_name(name) for key, name in (built_in | declared).items()}
        self.taken |= {*self._written.values(), *PRIMITIVES, "Int", "Char"}
        self._shared: dict[Node, str] = {}
        self._defining: Node | None = None
        self._choose_shared([part for each in declarations for part in parts_of(each) if isinstance(part, Node)])

    def constant(self, space: str, name: str) -> str:
        return self._written.get((space, name)) or write_name(name)

    def _children(self, node: Node) -> list[Node]:
        if isinstance(node, (Forall, ForallCo)):
            return [*node.children()[:-1], self.open(node)[1]]
        return [] if node is STAR else node.children()

    def _choose_shared(self, roots: list[Node]) -> None:
        uses: Counter[Node] = Counter(roots)
        pending = list(uses)
        while pending:
            for child in self._children(pending.pop()):
                uses[child] += 1
                if uses[child] == 1:
                    pending.append(child)
        sizes: dict[Node, int] = {}

        def size_of(node: Node) -> int:
            if node not in sizes:
                size = 1 + sum([size_of(child) for child in self._children(node)])
                if size > _WORTH_SHARING + 2 * len(node.free) and uses[node] > 1 and _can_abbreviate(node):
                    self._name_shared(node)
                    size = 1 + len(node.free)
                sizes[node] = size
            return sizes[node]

        for root in roots:
            size_of(root)

    def _name_shared(self, node: Node) -> None:
        name = f"{'co' if isinstance(node, Coercion) else 'T'}{len(self._shared) + 1}"
        while name in self.taken:
            name += "'"
        self.taken.add(name)
        self._shared[node] = name

    def abbreviate(self, node: Node, context: int) -> bool:
        if node not in self._shared or node is self._defining:
            return False
        mark = " @" if isinstance(node, Coercion) else " "
        use = self._shared[node] + "".join([mark + self.name(variable) for variable in in_order(node.free)])
        self.write(f"({use})" if node.free and context > APPLICATION else use)
        return True

    def abbreviations(self) -> None:
        for node, name in self._shared.items():
            self._defining = node
            with self.scope() as bind:
                params = "".join([" " + bind(variable) for variable in in_order(node.free)])
                self.write(f"\n{'let' if isinstance(node, Coercion) else 'type'} {name}{params} = ")
                self.any(node)
            self.write("\n")

    def declaration(self, declaration: Declaration) -> None:
        with self.scope() as bind:
            if isinstance(declaration, Definition):
                keyword = "assume" if declaration.body is None else "def"
                self.write(f"{keyword} {self.constant('definition', declaration.name)} : ")
                self.type(declaration.type)
                if declaration.body is not None:
                    self.write(" =")
                    self.definition_body(declaration.body)
            elif isinstance(declaration, Proof):
                self._statement("proof", declaration.name, declaration.binders, declaration.claim, bind)
                self.write("\n  = ")
                self.coercion(declaration.body)
            elif isinstance(declaration, Axiom):
                equation = declaration.equation
                claim = Eq(declaration.role, equation.left, equation.right)
                self._statement("axiom", declaration.name, equation.variables, claim, bind)
            else:
                self._type_declaration(declaration, bind)

    def _statement(
        self, keyword: str, name: str, binders: Sequence[Var], claim: Eq, bind: Callable[[Var], str]
    ) -> None:
        self.write(f"{keyword} {self.constant('proof', name)}")
        for binder in binders:
            self.binder(binder, bind)
        self.write(" : ")
        self.type(claim)

    def _type_declaration(self, declaration: TypeDeclaration, bind: Callable[[Var], str]) -> None:
        name, in_kinds = self.constant("type", declaration.name), self.calculus is Calculus.FC2
        roles = declaration.annotation.roles if declaration.annotation else (None,) * len(declaration.params)
        if not in_kinds and any(role is not None for role in roles):
            self.write(f"role {name} {' '.join(['_' if role is None else role.word for role in roles])}\n")
        self.write(f"{_keyword(declaration)} {name}")
        for param, role in zip(declaration.params, roles):
            self.binder(param, bind, role if in_kinds else None)
        if declaration.result is not STAR or isinstance(declaration, Family):
            self.write(" : ")
            self.type(declaration.result)
        if isinstance(declaration, Newtype):
            self.write(" = ")
            self.type(declaration.body)
            self.write(f" by {self.constant('proof', declaration.axiom)}")
        elif isinstance(declaration, Data):
            self.write(" where" if declaration.constructors else "")
            for constructor in declaration.constructors or ():
                self.write(f"\n  | {self.constant('constructor', constructor.name)} : ")
                self.type(constructor.type)
        else:
            injective = [self.name(declaration.params[position]) for position in sorted(declaration.injective)]
            self.write(f" injective {' '.join(injective)}" if injective else "")
            if declaration.axiom is not None:
                self.write(f" by {self.constant('proof', declaration.axiom)} where")
                self.taken -= (params := {self.name(param) for param in declaration.params})
                for equation in declaration.equations:
                    self._equation(equation)
                self.taken |= params

    def _equation(self, equation: Equation) -> None:
        self.write("\n  | ")
        with self.scope() as bind:
            if equation.variables:
                self.write("forall")
                for variable in equation.variables:
                    self.binder(variable, bind)
                self.write(". ")
            self.type(equation.left)
            self.write(" = ")
            self.type(equation.right)


def _keyword(declaration: TypeDeclaration) -> str:
    if isinstance(declaration, Data):
        return "assume data" if declaration.constructors is None else "data"
    if isinstance(declaration, Newtype):
        return "newtype"
    return "data family" if declaration.is_data else "family"


def _can_abbreviate(node: Node) -> bool:
    """An abbreviation is no proposition, and its parameters cannot be schemes."""
    if isinstance(node, (Eq, Forall)) and is_proposition(node):
        return False
    return not any(isinstance(variable.kind, Forall) and is_proposition(variable.kind) for variable in node.free)
