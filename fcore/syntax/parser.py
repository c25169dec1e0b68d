"""Reads `.fc` programs. A declaration that cannot be read is reported, and the others are kept."""

import itertools
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

import attrs
from lark import Token, Tree

from fcore.diagnostics import Diagnostic, DiagnosticError, codes
from fcore.diagnostics.place import Place
from fcore.syntax.binding import open_foralls
from fcore.syntax.builtins import STAR, split_arrow
from fcore.syntax.declarations import (
    Annotation,
    Axiom,
    Calculus,
    Constructor,
    Data,
    Declaration,
    Definition,
    Equation,
    Family,
    Newtype,
    Proof,
)
from fcore.syntax.grammars import parse
from fcore.syntax.reading import Names, Parsed, Reader, ReadError
from fcore.syntax.spelling import read_name
from fcore.syntax.types import Role, Type, Var
from fcore.syntax.walking import names_declared

_GRAMMAR = Path(__file__).with_name("fc.lark")
_STARTS = ("start", "goal")
_ROLE_WORDS: dict[str, Role | None] = {role.word: role for role in Role} | {"_": None}
_DECLARATION_START = re.compile(
    r"^[ \t]*(?=(?:calculus|data|newtype|family|axiom|role|proof|def|assume|type)\s)", re.MULTILINE
)
_DECLARED_NAME = re.compile(r"(?:\A\s*(?:data\s+family|assume\s+data|\w+)|\||\bby)\s+([^\s(:]+)")
_DEFINITION_HEAD = re.compile(r"\s*def(\s.*?)=(?!>)", re.DOTALL)


@attrs.define
class ParsedProgram:
    calculus: Calculus
    declarations: list[Declaration]
    diagnostics: list[Diagnostic]
    places: dict[object, Place]
    names: Names


def parse_program(text: str, file: str = "<text>") -> ParsedProgram:
    reader = _ProgramReader(file)
    try:
        trees = parse(_GRAMMAR, text, file, starts=_STARTS).children
    except DiagnosticError as whole:
        trees = list(reader.salvage(text))
        reader.diagnostics = reader.diagnostics or [whole.diagnostic]
    declarations = reader.program(trees)
    return ParsedProgram(reader.calculus, declarations, reader.diagnostics, reader.places, reader.names)


def parse_goal(text: str, names: Names) -> Type:
    """A type or an equality, perhaps with free variables. Raises DiagnosticError."""
    tree = parse(_GRAMMAR, text, "<goal>", "goal", _STARTS)
    try:
        return Reader("<goal>", names, free=True).type(tree.children[0])
    except ReadError as error:
        raise DiagnosticError(_diagnostic(error)) from None


def _diagnostic(error: ReadError, subject: str | None = None) -> Diagnostic:
    return codes.named(error.code).at(error.place, error.message, subject=subject)


class _ProgramReader(Reader):
    def __init__(self, file: str) -> None:
        super().__init__(file, Names())
        self.calculus = Calculus.FCR
        self.diagnostics: list[Diagnostic] = []
        self._unparsed: set[str] = set()
        self._annotations: dict[str, Annotation] = {}

    def salvage(self, text: str) -> Iterator[Parsed]:
        """Parses one declaration at a time. A `def` whose body is at fault keeps its type."""
        cuts = sorted({0, *[found.start() for found in _DECLARATION_START.finditer(text)], len(text)})
        line = 1
        for start, end in itertools.pairwise(cuts):
            piece = text[start:end]
            try:
                yield from self._parse_piece(piece, line)
            except DiagnosticError as error:
                self.diagnostics.append(error.diagnostic)
                self._unparsed.update(_DECLARED_NAME.findall(piece))
                if head := _DEFINITION_HEAD.match(piece):
                    with suppress(DiagnosticError):
                        yield from self._parse_piece(f"assume{head[1]}", line)
            line += piece.count("\n")

    def _parse_piece(self, text: str, line: int) -> list[Parsed]:
        return parse(_GRAMMAR, text, self.file, starts=_STARTS, first_line=line).children

    def program(self, trees: Sequence[Parsed]) -> list[Declaration]:
        # The calculus comes first, as it decides how the rest is read.
        for position, tree in enumerate(sorted(trees, key=lambda tree: tree.data != "calculus")):
            try:
                self._announce(tree, position)
            except ReadError as error:
                self.diagnostics.append(_diagnostic(error))
        uses: dict[Declaration, set[tuple[str, str]]] = {}
        lost: list[tuple[str, str]] = []
        reported: set[Place] = set()
        for tree in trees:
            self.used, self.declaration = set(), self.place(tree)
            try:
                with self.scope():
                    if (declaration := self._declaration(tree)) is not None:
                        uses[declaration] = self.used
            except ReadError as error:
                if error.missing not in self._unparsed and error.place not in reported:
                    self.diagnostics.append(_diagnostic(error, read_name(tree.children[0])))
                    reported.add(error.place)
                if isinstance(error, _BodyError):
                    uses[error.salvaged] = self.used
                else:
                    lost += _announced(tree)
        declarations = _without_dependents(uses, lost)
        return declarations + self._promoted(declarations, uses)

    def _announce(self, tree: Parsed, position: int) -> None:
        form, token, names = tree.data, tree.children[0], self.names
        name = read_name(token)
        if form == "calculus":
            if position or name not in list(Calculus):
                raise self.fail("syntax.parse", token, "a file may name one `calculus`: fc, fc2 or fcr")
            self.calculus = Calculus(name)
        elif form == "role":
            self._role_annotation(token, tree.children[1:])
        elif form in ("type_abbreviation", "coercion_abbreviation"):
            key = "type" if form == "type_abbreviation" else "proof", name
            if names.abbreviations.setdefault(key, tree) is not tree:
                raise self.fail("scope.duplicate", token, f"`{name}` is already declared")
        elif form in ("axiom", "proof"):
            if form == "axiom":
                names.axioms.setdefault(name, [_count(tree.children[1])])
            else:
                names.lemmas.setdefault(name, _count(tree.children[1]))
        elif form == "newtype":
            names.axioms.setdefault(read_name(tree.children[-1]), [_count(tree.children[1])])
        elif form == "family" and (closed := tree.children[-1]):
            lefts = [_split_forall(equation.children[0])[0] for equation in closed.children[1:]]
            names.axioms.setdefault(read_name(closed.children[0]), [_count(binders) for binders in lefts])
        spaces = {"type": names.types, "constructor": names.constructors, "definition": names.definitions}
        for space, declared in _announced(tree):
            spaces.get(space, set()).add(declared)

    def _role_annotation(self, token: Token, words: Sequence[Token]) -> None:
        for word in words:
            if word not in _ROLE_WORDS:
                raise self.fail("syntax.parse", word, "a role is nominal, representational, phantom or _")
        if self.calculus is Calculus.FC:
            raise self.fail("kind.calculus", token, "fc does not have roles")
        if read_name(token) in self._annotations:
            raise self.fail("role.invalid", token, f"`{token}` has two role annotations")
        self._annotations[read_name(token)] = Annotation(
            tuple([_ROLE_WORDS[word] for word in words]), self.place(token)
        )

    def _declaration(self, tree: Parsed) -> Declaration | None:
        form, (token, *parts) = tree.data, tree.children
        name, place = read_name(token), self.place(token)
        if form == "calculus":
            return None
        if form == "role":
            if name not in self.names.types:
                raise self.fail("scope.unknown", token, f"there is no type `{name}`")
            return None
        if form in ("type_abbreviation", "coercion_abbreviation"):
            is_type, names = form == "type_abbreviation", self.names
            if name in names.types if is_type else name in names.axioms or name in names.lemmas:
                raise self.fail("scope.duplicate", token, f"`{name}` is already declared")
            self.abbreviation("type" if is_type else "proof", token)
            return None
        if form in ("definition", "assumption"):
            if name in self.names.constructors:
                raise self.fail("scope.duplicate", token, f"`{name}` is already a constructor")
            assumed = Definition(name, self.type(parts[0]), None, place)
            try:
                return attrs.evolve(assumed, body=self.term(parts[1])) if parts[1:] else assumed
            except ReadError as error:
                raise _BodyError(error, assumed) from None
        if form in ("axiom", "proof"):
            binders, claim = tuple(self.binders(parts[0].children)), self.equality(parts[1])
            if form == "proof":
                return Proof(name, binders, claim, self.coercion(parts[2]), place)
            return Axiom(name, claim.role, Equation(binders, claim.left, claim.right, place), place)
        return self._type_declaration(form, name, parts, place)

    def _type_declaration(self, form: str, name: str, parts: Sequence[Parsed], place: Place) -> Declaration:
        written: list[Role | None] = []
        with self.scope():
            params = tuple(self.binders(parts[0].children, written))
            result = STAR if parts[1] is None else self.type(parts[1])
            annotation = self._annotation(name, written, place)
            if form == "newtype":
                return Newtype(name, params, result, self.type(parts[2]), read_name(parts[3]), annotation, place)
            if form == "data":
                fields = [each.children for each in parts[2:]]
                constructors = [Constructor(read_name(k), self.type(type_), self.place(k)) for k, type_ in fields]
                return Data(name, params, result, tuple(constructors), annotation, place)
            if form == "abstract_data":
                return Data(name, params, result, None, annotation, place)
            if form == "data_family":
                return Family(name, params, result, is_data=True, annotation=annotation, place=place)
            injective = frozenset([self._position(each, params) for each in (parts[2].children if parts[2] else ())])
        axiom, *equations = parts[3].children if parts[3] else [None]
        read = tuple([self._equation(each) for each in equations])
        return Family(name, params, result, False, injective, axiom and read_name(axiom), read, annotation, place)

    def _position(self, token: Token, params: tuple[Var, ...]) -> int:
        if read_name(token) not in self.variables:
            raise self.fail("scope.unknown", token, f"the family has no parameter `{token}`")
        return params.index(self.variables[read_name(token)])

    def _annotation(self, name: str, written: list[Role | None], place: Place) -> Annotation | None:
        declared = self._annotations.get(name)
        if any(role is not None for role in written):
            if self.calculus is not Calculus.FC2:
                raise ReadError("kind.calculus", place, f"{self.calculus} does not have roles in kinds")
            if declared is not None:
                raise ReadError("role.invalid", place, f"`{name}` has roles both in its kinds and in an annotation")
            return Annotation(tuple(written), place)
        if declared is not None and len(declared.roles) != len(written):
            message = f"`{name}` has {len(written)} parameter(s), but its annotation has {len(declared.roles)} role(s)"
            self.diagnostics.append(codes.ROLE_INVALID.at(declared.place, message, subject=name))
            return None
        return declared

    def _equation(self, tree: Parsed) -> Equation:
        binders, left = _split_forall(tree.children[0])
        with self.scope():
            variables = tuple(self.binders(binders.children))
            return Equation(variables, self.type(left), self.type(tree.children[1]), self.place(left))

    def _promoted(self, declarations: list[Declaration], uses: dict[Declaration, set[tuple[str, str]]]) -> list[Data]:
        """`'K`, where it is used and not declared, is a constant whose kind is K's type."""
        wanted = {name for used in uses.values() for space, name in used if space == "type"} - self.names.types
        promoted = []
        for data in declarations:
            for constructor in (data.constructors or ()) if isinstance(data, Data) else ():
                if isinstance(data, Data) and f"'{constructor.name}" in wanted:
                    existentials, rest = open_foralls(constructor.type)
                    params = [*data.params, *existentials]
                    while sides := split_arrow(rest):
                        params, rest = [*params, Var("x", sides[0])], sides[1]
                    promoted.append(Data(f"'{constructor.name}", tuple(params), rest, None, None, constructor.place))
        return promoted


class _BodyError(ReadError):
    def __init__(self, error: ReadError, salvaged: Definition) -> None:
        super().__init__(error.code, error.place, error.message, error.missing)
        self.salvaged = salvaged


def _split_forall(left: Parsed) -> tuple[Parsed, Parsed]:
    if isinstance(left, Tree) and left.data == "forall":
        return left.children[0], left.children[1]
    return Tree("binders", []), left


def _count(binders: Parsed) -> int:
    return sum([len(b.children) - 1 if isinstance(b, Tree) and b.data == "binder" else 1 for b in binders.children])


def _announced(tree: Parsed) -> list[tuple[str, str]]:
    """The names that a declaration's tree declares, with their name spaces."""
    form, name = tree.data, read_name(tree.children[0])
    if form in ("definition", "assumption"):
        return [("definition", name)]
    if form in ("axiom", "proof"):
        return [("proof", name)]
    if form == "data":
        return [("type", name), *[("constructor", read_name(each.children[0])) for each in tree.children[3:]]]
    if form == "newtype":
        return [("type", name), ("proof", read_name(tree.children[-1]))]
    if form == "family" and tree.children[-1]:
        return [("type", name), ("proof", read_name(tree.children[-1].children[0]))]
    return [("type", name)] if form in ("family", "data_family", "abstract_data") else []


def _without_dependents(
    uses: dict[Declaration, set[tuple[str, str]]], lost: list[tuple[str, str]]
) -> list[Declaration]:
    """What rests on an unreadable declaration could only repeat its error."""
    users: defaultdict[tuple[str, str], list[Declaration]] = defaultdict(list)
    for declaration, used in uses.items() if lost else ():
        for key in used:
            users[key].append(declaration)
    kept = dict.fromkeys(uses)
    while lost:
        for declaration in users.pop(lost.pop(), ()):
            if declaration in kept:
                del kept[declaration]
                lost += names_declared(declaration)
    return list(kept)
