"""Writes whole `.fc` programs: with comments, short lines, and an abbreviation for each large part that repeats."""

import textwrap
from collections.abc import Callable, Iterable, Mapping, Sequence

from fcore.syntax.builtins import PRIMITIVES, STAR
from fcore.syntax.coercions import Coercion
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
from fcore.syntax.sharing import Sharing
from fcore.syntax.spelling import SHORT_NAMES, write_name
from fcore.syntax.types import Eq, Var
from fcore.syntax.walking import names_declared, parts_of
from fcore.syntax.wrapping import WIDTH, wrap

ByName = Mapping[tuple[str, str], str]
"""Some text for each of several names, by name space and name."""


def print_program(
    calculus: Calculus,
    declarations: Iterable[Declaration],
    renamed: ByName | None = None,
    comments: ByName | None = None,
) -> str:
    """`renamed` gives other names, and each of the `comments` goes above the declaration of its name."""
    listed, pieces = list(declarations), list[str]()
    printer = _AbbreviatingPrinter(calculus, pieces.append, listed, renamed or {})
    paragraphs = [f"calculus {calculus}"]
    for declaration in listed:
        printer.define_abbreviations(declaration)
        abbreviations = wrap("".join(pieces))
        pieces.clear()
        _declaration(printer, declaration)
        comment = (comments or {}).get(names_declared(declaration)[0], "")
        paragraphs.append(f"\n{abbreviations}{_comment(comment)}{wrap(''.join(pieces))}")
        pieces.clear()
    return "\n".join(paragraphs) + "\n"


def _comment(text: str) -> str:
    lines = [line for each in text.splitlines() for line in textwrap.wrap(each, WIDTH - 3, subsequent_indent="    ")]
    return "".join([f"-- {line}\n" for line in lines])


class _AbbreviatingPrinter(Printer):
    """A printer for one program. It knows the program's names, and writes the abbreviations that it defines."""

    def __init__(
        self, calculus: Calculus, write: Callable[[str], object], declarations: Sequence[Declaration], renamed: ByName
    ) -> None:
        super().__init__(calculus, write)
        declared = {key: renamed.get(key, key[1]) for each in declarations for key in names_declared(each)}
        type_names = {name for (space, _), name in declared.items() if space == "type"}
        built_in = {("type", con.name): short for short, con in SHORT_NAMES.items() if short not in type_names}
        self._written = {key: write_name(name) for key, name in (built_in | declared).items()}
        self.taken |= {*self._written.values(), *PRIMITIVES, "Int", "Char"}
        roots = {each: [part for part in parts_of(each) if isinstance(part, Node)] for each in declarations}
        self._sharing = Sharing([root for parts in roots.values() for root in parts], self.open)
        self._needed = {
            each: [model for root in parts for model in self._sharing.choose(root)] for each, parts in roots.items()
        }
        self._abbreviations: dict[Node, str] = {}
        self._spelt_out: Node | None = None
        for models in self._needed.values():
            for model in models:
                self._name_abbreviation(model)

    def _name_abbreviation(self, model: Node) -> None:
        name = f"{'co' if isinstance(model, Coercion) else 'T'}{len(self._abbreviations) + 1}"
        while name in self.taken:
            name += "'"
        self.taken.add(name)
        self._abbreviations[model] = name

    def constant(self, space: str, name: str) -> str:
        return self._written.get((space, name)) or write_name(name)

    def abbreviate(self, node: Node, context: int) -> bool:
        model, variables = self._sharing.instance(node)
        if model not in self._abbreviations or node is self._spelt_out:
            return False
        mark = " @" if isinstance(node, Coercion) else " "
        use = self._abbreviations[model] + "".join([mark + self.name(variable) for variable in variables])
        self.write(f"({use})" if variables and context > APPLICATION else use)
        return True

    def define_abbreviations(self, declaration: Declaration) -> None:
        """Writes those that this declaration is the first to use."""
        for model in self._needed.pop(declaration, ()):
            with self.scope() as bind:
                params = "".join([" " + bind(variable) for variable in self._sharing.instance(model).variables])
                keyword = "let" if isinstance(model, Coercion) else "type"
                self.write(f"{keyword} {self._abbreviations[model]}{params} = ")
                self.spell_out(model)
            self.write("\n\n")

    def spell_out(self, node: Node) -> None:
        """Writes the node itself, even if it has an abbreviation."""
        self._spelt_out = node
        self.any(node)
        self._spelt_out = None


def _declaration(printer: _AbbreviatingPrinter, declaration: Declaration) -> None:
    with printer.scope() as bind:
        if isinstance(declaration, Definition):
            keyword = "assume" if declaration.body is None else "def"
            printer.write(f"{keyword} {printer.constant('definition', declaration.name)} : ")
            printer.spell_out(declaration.type)
            if declaration.body is not None:
                printer.write(" =")
                printer.definition_body(declaration.body)
        elif isinstance(declaration, Proof):
            _statement(printer, "proof", declaration.name, declaration.binders, declaration.claim, bind)
            printer.write("\n  = ")
            printer.coercion(declaration.body)
        elif isinstance(declaration, Axiom):
            equation = declaration.equation
            claim = Eq(declaration.role, equation.left, equation.right)
            _statement(printer, "axiom", declaration.name, equation.variables, claim, bind)
        else:
            _type_declaration(printer, declaration, bind)


def _statement(
    printer: Printer, keyword: str, name: str, binders: Sequence[Var], claim: Eq, bind: Callable[[Var], str]
) -> None:
    printer.write(f"{keyword} {printer.constant('proof', name)}")
    for binder in binders:
        printer.binder(binder, bind)
    printer.write(" : ")
    printer.type(claim)


def _type_declaration(printer: Printer, declaration: TypeDeclaration, bind: Callable[[Var], str]) -> None:
    name, in_kinds = printer.constant("type", declaration.name), printer.calculus is Calculus.FC2
    roles = declaration.annotation.roles if declaration.annotation else (None,) * len(declaration.params)
    if not in_kinds and any(role is not None for role in roles):
        printer.write(f"role {name} {' '.join(['_' if role is None else role.word for role in roles])}\n")
    printer.write(f"{_keyword(declaration)} {name}")
    for param, role in zip(declaration.params, roles):
        printer.binder(param, bind, role if in_kinds else None)
    if declaration.result is not STAR or isinstance(declaration, Family):
        printer.write(" : ")
        printer.type(declaration.result)
    if isinstance(declaration, Newtype):
        printer.write(" = ")
        printer.type(declaration.body)
        printer.write(f" by {printer.constant('proof', declaration.axiom)}")
    elif isinstance(declaration, Data):
        printer.write(" where" if declaration.constructors else "")
        for constructor in declaration.constructors or ():
            printer.write(f"\n  | {printer.constant('constructor', constructor.name)} : ")
            printer.type(constructor.type)
    else:
        injective = [printer.name(declaration.params[position]) for position in sorted(declaration.injective)]
        printer.write(f" injective {' '.join(injective)}" if injective else "")
        if declaration.axiom is not None:
            printer.write(f" by {printer.constant('proof', declaration.axiom)} where")
            printer.taken -= (params := {printer.name(param) for param in declaration.params})
            for equation in declaration.equations:
                _equation(printer, equation)
            printer.taken |= params


def _equation(printer: Printer, equation: Equation) -> None:
    printer.write("\n  | ")
    with printer.scope() as bind:
        if equation.variables:
            printer.write("forall")
            for variable in equation.variables:
                printer.binder(variable, bind)
            printer.write(". ")
        printer.type(equation.left)
        printer.write(" = ")
        printer.type(equation.right)


def _keyword(declaration: TypeDeclaration) -> str:
    if isinstance(declaration, Data):
        return "assume data" if declaration.constructors is None else "data"
    if isinstance(declaration, Newtype):
        return "newtype"
    return "data family" if declaration.is_data else "family"
