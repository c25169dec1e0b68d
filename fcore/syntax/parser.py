"""Reads `.fc` programs. A declaration that cannot be read is reported, and the others are kept."""

import itertools
import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import NamedTuple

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
from fcore.syntax.grammars import parse, parser_for
from fcore.syntax.reading import HOLE, DeclaredNames, Parsed, PhraseReader, ReadError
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


Uses = dict[Declaration, set[tuple[str, str]]]
"""The names that each declaration uses, with their name spaces."""


class Misspelling(NamedTuple):
    """A name that stands for nothing, each place in its declaration where it is written, and the names it might be."""

    name: str
    places: list[Place]
    known: Sequence[Collection[str]]
    keywords: Collection[str] = ()


class ParsedProgram(NamedTuple):
    calculus: Calculus
    declarations: list[Declaration]
    diagnostics: list[Diagnostic]
    places: dict[object, Place]
    names: DeclaredNames
    waiting: Uses
    """The proofs and definitions that have holes or rest on one. They are not among the `declarations`."""
    misspellings: dict[Place, Misspelling]


def parse_program(text: str, file: str = "<text>") -> ParsedProgram:
    reader = _ProgramReader(file)
    try:
        trees = parse_text(text, file)
    except DiagnosticError as whole:
        trees = list(reader.salvage(text))
        reader.diagnostics = reader.diagnostics or [whole.diagnostic]
    declarations = reader.program(trees)
    return ParsedProgram(
        reader.calculus,
        declarations,
        reader.diagnostics,
        reader.places,
        reader.names,
        reader.waiting,
        reader.misspellings,
    )


def parse_text(text: str, file: str, first_line: int = 1, positions: bool = False) -> list[Parsed]:
    """A tree for each declaration. Raises DiagnosticError. Stated holes are sought only in what does not parse."""
    trees_of = partial(parse, _GRAMMAR, file=file, starts=_STARTS, positions=positions, first_line=first_line)
    try:
        return trees_of(text).children
    except DiagnosticError as error:
        from fcore.syntax.holes import STATED, mark_stated_holes

        may_have_some = error.diagnostic.code == codes.SYNTAX_PARSE.name and "{" in text
        if not may_have_some or (marked := mark_stated_holes(parser_for(_GRAMMAR, _STARTS, positions), text)) == text:
            raise
    try:
        return trees_of(marked).children
    except DiagnosticError as error:
        message = error.diagnostic.message.replace(f"`{STATED}`", "hole")
        raise DiagnosticError(attrs.evolve(error.diagnostic, message=message)) from None


def parse_goal(text: str, names: DeclaredNames) -> Type:
    """A type or an equality, perhaps with free variables. Raises DiagnosticError."""
    tree = parse(_GRAMMAR, text, "<goal>", "goal", _STARTS)
    try:
        return PhraseReader("<goal>", names, free=True).type(tree.children[0])
    except ReadError as error:
        raise DiagnosticError(_diagnostic(error)) from None


def _diagnostic(error: ReadError, subject: str | None = None) -> Diagnostic:
    return codes.named(error.code).at(error.place, error.message, subject=subject)


class _ProgramReader(PhraseReader):
    """Reads declarations: first the names of all, and then each in full."""

    def __init__(self, file: str) -> None:
        super().__init__(file, DeclaredNames())
        self.calculus = Calculus.FCR
        self.diagnostics: list[Diagnostic] = []
        self.waiting: Uses = {}
        self.misspellings: dict[Place, Misspelling] = {}
        self._unparsed: set[str] = set()
        self._annotations: dict[str, Annotation] = {}

    def salvage(self, text: str) -> Iterator[Parsed]:
        """Parses one declaration at a time. A `def` whose body is at fault keeps its type."""
        cuts = sorted({0, *[found.start() for found in _DECLARATION_START.finditer(text)], len(text)})
        line = 1
        for start, end in itertools.pairwise(cuts):
            piece = text[start:end]
            try:
                yield from parse_text(piece, self.file, line)
            except DiagnosticError as error:
                self.diagnostics.append(error.diagnostic)
                self._unparsed.update(_DECLARED_NAME.findall(piece))
                if head := _DEFINITION_HEAD.match(piece):
                    with suppress(DiagnosticError):
                        yield from parse_text(f"assume{head[1]}", self.file, line)
            line += piece.count("\n")

    def program(self, trees: Sequence[Parsed]) -> list[Declaration]:
        # The calculus comes first, as it decides how the rest is read.
        for position, tree in enumerate(sorted(trees, key=lambda tree: tree.data != "calculus")):
            try:
                self._announce(tree, position)
            except ReadError as error:
                self.diagnostics.append(_diagnostic(error))
        uses: Uses = {}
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
                    self._note_misspelling(error, tree)
                if isinstance(error, _BodyError):
                    uses[error.salvaged] = self.used
                else:
                    lost += _announced(tree)
        declarations = self._set_aside_holes({each: uses[each] for each in without_dependents(uses, lost)})
        return declarations + self._promoted(declarations, uses)

    def _note_misspelling(self, error: ReadError, tree: Parsed) -> None:
        if error.missing and error.known:
            own_name = None if tree.data == "role" else tree.children[0]
            tokens = [
                each for part in tree.iter_subtrees_topdown() for each in part.children if isinstance(each, Token)
            ]
            places = [self.place(each) for each in tokens if each is not own_name and read_name(each) == error.missing]
            self.misspellings[error.place] = Misspelling(error.missing, places, error.known)

    def _set_aside_holes(self, uses: Uses) -> list[Declaration]:
        """Holes are filled once the types are checked and have their roles, so no type or axiom may rest on one."""
        if not any(HOLE in used for used in uses.values()):
            return list(uses)
        whole = dict.fromkeys(without_dependents(uses, [HOLE]))
        waiting = {each: used for each, used in uses.items() if each not in whole}
        if misplaced := next((each for each in waiting if not isinstance(each, (Proof, Definition))), None):
            message = f"`{misplaced.name}` rests on a proof that has a hole"
            self.diagnostics.append(codes.COERCION_MISPLACED.at(misplaced.place, message, subject=misplaced.name))
        else:
            self.waiting = waiting
        return list(whole)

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
                self.misspellings[self.place(word)] = Misspelling(word, [self.place(word)], [_ROLE_WORDS], _ROLE_WORDS)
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
                raise self.unknown(token, "type", self.names.types)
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
            raise self.unknown(token, "parameter", list(self.variables))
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

    def _promoted(self, declarations: list[Declaration], uses: Uses) -> list[Data]:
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
        super().__init__(error.code, error.place, error.message, error.missing, error.known)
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


def without_dependents(uses: Uses, lost: list[tuple[str, str]]) -> list[Declaration]:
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
