"""Reads the declarations of a `.sub` file. One that is refused hides no other's faults."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import attrs
from lark import Token, Tree

from fcore.diagnostics import Diagnostic, DiagnosticError
from fcore.diagnostics import codes as core_codes
from fcore.sources.subtyping import codes, hierarchy
from fcore.sources.subtyping.encodings import INFINITE, METHODS
from fcore.sources.subtyping.hierarchy import Extension, Hierarchy, Sort
from fcore.sources.subtyping.language import Binding, Bounded, Value, show_type, sort_of, sort_type, split_arrows
from fcore.sources.subtyping.names import BrokenNameError, Names, Parsed
from fcore.sources.subtyping.operations import Operation, Row, Typing, check_after_upcasts, check_soundness, upcast
from fcore.sources.subtyping.translation import erased_type
from fcore.syntax import grammars
from fcore.syntax.builtins import arrow, split_arrow
from fcore.syntax.types import Type

_GRAMMAR = Path(__file__).with_name("sub.lark")
_DECLARATION = re.compile(r"^(?:extend\b[^}]*\}|(?:sort|extend|encoding|constant|operation|action|def)\b)", re.M)
_DECLARED_VALUES = re.compile(r"(?:constant|operation|action|def)\b([\w\s,']*)")


@attrs.define(eq=False)
class Specification:
    hierarchy: Hierarchy
    extensions: list[Extension]
    method: str | None = None
    constants: list[Value] = attrs.Factory(list)
    operations: dict[str, Operation] = attrs.Factory(dict)
    bindings: list[Binding] = attrs.Factory(list)


def read(text: str, file: str) -> tuple[Specification | None, list[Diagnostic]]:
    """With no hierarchy there is no specification, as nothing else can be checked."""
    reader = _Reader(file)
    return reader.specification(text), reader.diagnostics


class _Reader:
    """Reads one file's declarations in turn, and collects what is wrong with them."""

    def __init__(self, file: str) -> None:
        self._names = Names(file)
        self.diagnostics: list[Diagnostic] = []

    @contextmanager
    def _apart(self, *names: Token) -> Iterator[None]:
        """A fault in here is reported, and makes the names broken."""
        try:
            yield
        except (DiagnosticError, BrokenNameError) as error:
            self.diagnostics += [error.diagnostic] if isinstance(error, DiagnosticError) else []
            self._names.values |= {str(name): "broken" for name in names}

    def specification(self, text: str) -> Specification | None:
        trees = self._parse(text)
        found = None if trees is None else self._hierarchy(trees)
        if trees is None or found is None:
            return None
        by_form: dict[str, list[list[Parsed]]] = {
            "encoding": [],
            "constant": [],
            "operation": [],
            "upcast": [],
            "definition": [],
        }
        for tree in trees:
            by_form.get(tree.data, []).append(tree.children)
        for (name,) in by_form["encoding"]:
            with self._apart():
                self._names.declare("encoding", name.update(value="encoding"))
                if name not in (*METHODS, INFINITE):
                    raise self._names.unknown(
                        name, "encoding", [f"the encodings are {', '.join(METHODS)} and {INFINITE}"]
                    )
                found.method = str(name)
        for names, sort in by_form["constant"]:
            for name in self._new_values(names.children):
                with self._apart(name):
                    found.constants.append(Value(self._names.sort(sort), str(name)))
                    self._names.values[str(name)] = found.constants[-1]
        for _, name, sort in [each for each in by_form["upcast"] if self._new_values(each[1:2])]:
            with self._apart(name):
                found.operations[str(name)] = upcast(
                    str(name), self._names.sort(sort), self._names.place(name), found.hierarchy
                )
                self._names.values[str(name)] = "operation"
        for keyword, name, types, *rows in by_form["operation"]:
            for _ in self._new_values([name]):
                with self._apart(name):
                    found.operations[str(name)] = self._operation(keyword, name, types, rows, found)
                    self._names.values[str(name)] = "operation"
        for name, scheme, value in [each for each in by_form["definition"] if self._new_values(each[:1])]:
            with self._apart(name):
                binding = Binding(
                    str(name),
                    scheme and self._names.scheme(scheme),
                    self._names.expression(value),
                    self._names.place(name),
                )
                found.bindings.append(binding)
                self._names.values[str(name)] = "definition"
        return found

    def _new_values(self, names: Sequence[Token]) -> list[Token]:
        new = []
        for name in names:
            with self._apart():
                self._names.declare("value", name)
                new.append(name)
        return new

    def _parse(self, text: str) -> list[Parsed] | None:
        """After a syntax error, each declaration that starts a line is parsed alone. None if a sort is lost."""
        try:
            return list(grammars.parse(_GRAMMAR, text, self._names.file).children)
        except DiagnosticError:
            starts = sorted({0, *[found.start() for found in _DECLARATION.finditer(text)]})
        trees: list[Parsed] = []
        line, is_sort_lost = 1, False
        for piece in [text[start:end] for start, end in zip(starts, [*starts[1:], len(text)])]:
            try:
                trees += grammars.parse(_GRAMMAR, piece, self._names.file, first_line=line).children
            except DiagnosticError as error:
                self.diagnostics.append(error.diagnostic)
                declared = _DECLARED_VALUES.match(piece)
                self._names.values |= dict.fromkeys(re.findall(r"[\w']+", declared[1] if declared else ""), "broken")
                is_sort_lost |= declared is None or len(re.findall(r"\b(sort|extend)\b", piece)) > 0
            line += piece.count("\n")
        return None if is_sort_lost else trees

    def _hierarchy(self, trees: Sequence[Parsed]) -> Specification | None:
        before = len(self.diagnostics)
        blocks = [tree.children for tree in trees if tree.data == "extension"]
        everywhere = {str(name) for _, *inner in [(None, *trees), *blocks] for name in _sort_names(inner)}
        sorts = self._sorts(trees, None, everywhere)
        sorts += self._subsets([tree.children for tree in trees if tree.data == "subset"], sorts)
        extensions: list[Extension] = []
        for parent, *inner in blocks:
            with self._apart():
                if all(sort.name != parent for sort in sorts):
                    raise self._names.unknown(
                        parent, "sort", ["an extension follows the one that it extends"][: parent in everywhere]
                    )
                extensions.append(Extension(str(parent), tuple(self._sorts(inner, str(parent), everywhere))))
                sorts += extensions[-1].sorts
        if len(self.diagnostics) == before:
            self.diagnostics += hierarchy.faults(sorts, self._names.file)
        if len(self.diagnostics) > before:
            return None
        found = Specification(Hierarchy(sorts), extensions)
        self._names.top = found.hierarchy.top
        self._names.types |= {sort.name: sort_type(sort.name) for sort in sorts}
        return found

    def _sorts(self, trees: Sequence[Parsed], extended: str | None, everywhere: set[str]) -> list[Sort]:
        sorts, allowed = [], {*_sort_names(trees), extended}
        for names, written in [tree.children for tree in trees if tree.data == "sort"]:
            for parent in written.children if written else ():
                with self._apart():
                    if parent not in everywhere:
                        raise self._names.unknown(parent, "sort")
                    if parent not in allowed:
                        raise self._across_extension(parent, extended)
            parents = [str(each) for each in written.children] if written else [extended] if extended else []
            for name in names.children:
                with self._apart():
                    self._names.declare("sort", name)
                    sorts.append(Sort(str(name), tuple(parents), self._names.place(name)))
        return sorts

    def _subsets(self, declared: Sequence[Parsed], others: Sequence[Sort]) -> list[Sort]:
        subsets = []
        for name, written in declared:
            with self._apart():
                self._names.declare("sort", name)
                elements = tuple([str(each) for each in written.children]) if written else ()
                subsets.append(Sort(str(name), (), self._names.place(name), elements))
        return hierarchy.by_inclusion(subsets, [sort.name for sort in others if not sort.parents][:1])

    def _across_extension(self, parent: Token, extended: str | None) -> DiagnosticError:
        if extended is None:
            message = (
                f"`{parent}` belongs to an extension, so only that extension or a later one may have sorts below it"
            )
            return DiagnosticError(codes.HIERARCHY.at(self._names.place(parent), message))
        message = f"an extension of `{extended}` cannot have a sort below `{parent}`, which is outside it"
        reason = "existing encodings stay as they are only if the new sorts hang below a single old one"
        return DiagnosticError(codes.HIERARCHY.at(self._names.place(parent), message, notes=[reason]))

    def _operation(
        self, keyword: Token, name: Token, types: Parsed, rows: Sequence[Parsed], found: Specification
    ) -> Operation:
        typings = [self._typing(name, each) for each in types.children]
        shape = _erased(typings[0])
        for typing in typings:
            if _erased(typing) is not shape:
                message = f"the types of `{name}` must differ only in their sorts, as it has one implementation"
                raise DiagnosticError(codes.OPERATION.at(typing.place, message, subject=str(name)))
        equations = tuple([self._row(name, each, typings[0]) for each in rows])
        operation = Operation(
            str(name), tuple(typings), equations, keyword == "action", self._names.place(name), found.hierarchy
        )
        with self._apart():
            check_soundness(operation, found.constants)
            check_after_upcasts(
                operation, found.constants, [each for each in found.operations.values() if each.is_upcast]
            )
        return operation

    def _typing(self, name: Token, parsed: Parsed) -> Typing:
        place, parameters = self._names.place(parsed), []
        with self._names.quantified(parsed) as (_, rest):
            while isinstance(rest, Tree) and rest.data == "arrow":
                *written, rest = rest.children
                parameters += [self._parameter(each) for each in written]
            result = self._names.type(rest)
        if not parameters:
            message = f"`{name}` takes no argument"
            raise DiagnosticError(
                codes.OPERATION.at(place, message, help=["give it a `Unit`, or declare a `constant`"])
            )
        if result.free and result not in parameters:
            message = f"`{name}` cannot promise every `{show_type(result)}`: no argument has that type"
            reason = "a caller could choose any sort for the result, and the operation could not know which"
            raise DiagnosticError(
                codes.OPERATION.at(self._names.place(rest), message, subject=str(name), notes=[reason])
            )
        return Typing(tuple(parameters), result, place)

    def _parameter(self, parsed: Parsed) -> Type:
        """§4: an argument that may have any subtype is a variable of its own."""
        if isinstance(parsed, Tree) and parsed.data == "only":
            return self._names.sort(parsed.children[1])
        type_ = self._names.type(parsed)
        return Bounded(show_type(type_), type_) if not type_.free and sort_of(split_arrows(type_)[1]) else type_

    def _row(self, name: Token, parsed: Parsed, typing: Typing) -> Row:
        bar, *written, answer = parsed.children
        shapes, shape = split_arrows(_erased(typing), len(typing.parameters))
        if any(split_arrow(each) for each in shapes):
            message = f"`{name}` takes a function, so it can have no equations"
            raise DiagnosticError(codes.OPERATION.at(self._names.place(bar), message, subject=str(name)))
        if len(written) != len(shapes):
            message = f"`{name}` has {len(shapes)} argument(s), but this equation has {len(written)} pattern(s)"
            raise DiagnosticError(core_codes.TYPE_MISMATCH.at(self._names.place(bar), message, subject=str(name)))
        patterns: list[Value | Type | None] = []
        bound: dict[str, int] = {}
        for position, (each, wanted) in enumerate(zip(written, shapes)):
            if isinstance(each, Tree) and each.data == "guard":
                if each.children[0] != "_" and bound.setdefault(str(each.children[0]), position) != position:
                    message = f"`{each.children[0]}` is bound twice"
                    raise DiagnosticError(core_codes.SCOPE_DUPLICATE.at(self._names.place(each), message))
                guard = self._fitting(self._names.type(each.children[1]), wanted, each.children[1])
                patterns.append(guard if sort_of(guard) else None)
            else:
                patterns.append(None if each == "_" else self._fitting_value(each, wanted))
        if isinstance(answer, Token) and answer in bound:
            self._fitting(self._names.type(written[bound[answer]].children[1]), shape, answer)
            return Row(tuple(patterns), bound[answer], self._names.place(answer))
        return Row(tuple(patterns), self._fitting_value(answer, shape), self._names.place(answer))

    def _fitting_value(self, parsed: Parsed, shape: Type) -> Value:
        value = self._names.value(parsed)
        self._fitting(value.type, shape, parsed)
        return value

    def _fitting(self, type_: Type, shape: Type, parsed: Parsed) -> Type:
        if erased_type(type_) is not shape:
            wanted = "a sort" if shape is erased_type(sort_type(self._names.top)) else f"`{show_type(shape)}`"
            message = f"this has type `{show_type(type_)}`, but the operation has {wanted} here"
            raise DiagnosticError(core_codes.TYPE_MISMATCH.at(self._names.place(parsed), message))
        return type_


def _sort_names(trees: Sequence[Parsed]) -> list[Token]:
    subsets = [tree.children[0] for tree in trees if tree.data == "subset"]
    return [name for tree in trees if tree.data == "sort" for name in tree.children[0].children] + subsets


def _erased(typing: Typing) -> Type:
    return erased_type(arrow(*typing.parameters, typing.result))
