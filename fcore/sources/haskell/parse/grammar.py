"""Runs tree-sitter's Haskell grammar on one declaration at a time, within limits."""

from __future__ import annotations

import threading
import time
from bisect import bisect_right
from collections.abc import Callable, Sequence

import tree_sitter_haskell
from tree_sitter import Language, Node, Parser, Point

from fcore.sources.haskell.parse import layout, repairs
from fcore.sources.haskell.parse.repairs import Edit, Level
from fcore.sources.haskell.parse.text import Text

MOST_BRACKETS = 60_000
"""How deeply brackets may nest."""
MOST_BLOCKS = 64
"""How deeply layout blocks and braces are sure to be followed."""
MOST_SECONDS = 3.0
"""The processor time that the grammar may spend on one declaration."""

_SHORT = 2_000  # Even quadratic time is little for a text of this length.
_LANGUAGE = Language(tree_sitter_haskell.language())
KINDS = [_LANGUAGE.node_kind_for_id(kind) for kind in range(_LANGUAGE.node_kind_count)]
"""`KINDS[node.kind_id]` is `node.type`, at half the cost."""
_MARKED = frozenset({"context", "infix", "signature", "function"})
_DECLARATIONS = _LANGUAGE.field_id_for_name("declarations") or 0


class Refusal(Exception):
    """The text at this offset could not be parsed."""

    def __init__(self, at: int, reason: str = "", is_limit: bool = False) -> None:
        super().__init__(reason)
        self.at = at
        self.reason = reason
        self.is_limit = is_limit


class _Parsers(threading.local):
    def __init__(self) -> None:
        self.parser = Parser(_LANGUAGE)


_parsers = _Parsers()


class Fragment:
    """A declaration's tree, with the way from its nodes back to the module's text."""

    __slots__ = ("cut", "groups", "node", "offset", "source", "text")

    def __init__(self, text: Text, node: Node, offset: Callable[[int], int]) -> None:
        self.text = text
        self.source = text.source
        self.node = node
        self.offset = offset
        self.cut: dict[int, int] | None = None
        """The spans of tall groups, each of which the tree shows as `()`."""
        self.groups: dict[int, list[tuple[int, int]]] | None = None

    def at(self, node: Node) -> int:
        """A node may start with a marker of no width, and so before the blanks that precede its first token."""
        if KINDS[node.kind_id] in _MARKED:
            while first := node.child_count and node.child(0):
                node = first
        at = self.offset(node.start_byte)
        while self.text.code[at : at + 1].isspace():
            at += 1
        return at

    def spelling(self, node: Node) -> str:
        start, end = node.byte_range
        return self.source[self.offset(start) : self.offset(end - 1) + 1].lstrip()

    def name(self, node: Node) -> tuple[str, str]:
        """The name and its qualifier, whether it is bare, in parentheses or in backquotes."""
        kind = KINDS[node.kind_id]
        if kind == "prefix_id" or kind == "infix_id":
            node = node.children[1]
            kind = KINDS[node.kind_id]
        if kind == "qualified":
            module, name = node.children[0], node.children[-1]
            return self.spelling(name), self.spelling(module)[:-1]
        spelling = self.spelling(node)
        return spelling.strip("( )") if spelling[0] == "(" else spelling, ""

    def refuse(self, node: Node, reason: str = "") -> Refusal:
        return Refusal(self.at(node), reason)

    def group(self, node: Node, level: Level, prefix: str, suffix: str = "") -> Fragment | None:
        """The tall group that this `()` stands for, if it does, as part of a declaration."""
        start = self.at(node)
        if not self.cut or start not in self.cut:
            return None
        return _parse_edited(self.text, start, self.cut[start], level, prefix, suffix, (), self.groups)


def parse(text: Text, start: int, end: int, level: Level, prefix: str = "", extra: Sequence[Edit] = ()) -> Fragment:
    """The one declaration that `prefix` and this span make. Raises Refusal."""
    code = text.code[start:end]
    if "{" in code and code.count("{") > code.count("}"):  # The grammar would let layout close it.
        raise Refusal(start + code.rindex("{"), "a brace is never closed")
    if (
        end - start < _SHORT
        and not extra
        and code.isascii()
        and (end - start < 100 or code.count("(") + code.count("[") < 40)
        and not repairs.ambiguities(code, level, text.extensions)
    ):
        lead = _lead(text, start, prefix) if "\n" in code else prefix
        if node := _declaration(_parsers.parser.parse((lead + code).encode()).root_node):
            return Fragment(text, node, (start - len(lead)).__add__)
    return _parse_edited(text, start, end, level, prefix, "", extra, None)


def _lead(text: Text, start: int, prefix: str) -> str:
    """Keeps the first line's columns, which layout may depend on."""
    column = text.column(start)
    return f"{prefix}\n{' ' * column}" if column else prefix


def _declaration(root: Node) -> Node | None:
    declarations = None if root.has_error else root.child_by_field_id(_DECLARATIONS)
    return declarations.child(0) if declarations and declarations.child_count == 1 else None


def _parse_edited(
    text: Text,
    start: int,
    end: int,
    level: Level,
    prefix: str,
    suffix: str,
    extra: Sequence[Edit],
    groups: dict[int, list[tuple[int, int]]] | None,
) -> Fragment:
    if groups is None:
        found, depth = repairs.tall_groups(text.code[start:end])
        if depth > MOST_BRACKETS:
            raise Refusal(start, f"brackets nest more than {MOST_BRACKETS:,} deep", is_limit=True)
        if depth > MOST_BLOCKS and layout.is_unbalanced(text.code[start:end]):
            raise Refusal(start, "its brackets do not match")
        groups = {start + key: [(start + one, start + two) for one, two in spans] for key, spans in found.items()}
        cut = sorted(groups[start - 1])
    else:
        cut = sorted(groups[start])
    # Work on the text without its tall groups, or each would be scanned once for every group around it.
    code, outer = _apply(text.code, start, end, [(one, two, "()") for one, two in cut])
    lead = _lead(text, start, prefix) if "\n" in code else prefix
    edits = repairs.ambiguities(code, level, text.extensions)
    if extra and not cut:
        edits += extra
    if not code.isascii():
        edits += [(at, at + 1, character) for at, character in enumerate(code) if not character.isascii()]

    def attempt(before: str, chosen: list[Edit], after: str) -> tuple[Node, Callable[[int], int]]:
        edited, inner = _apply(code, 0, len(code), sorted(chosen, key=lambda edit: edit[0]), in_bytes=True)
        root = _run((before + edited + after).encode(), start)
        return root, lambda byte: outer(inner(max(byte - len(before), 0)))

    root, offset = attempt(lead, edits, suffix)
    if not (node := _declaration(root)):
        fault = offset(_first_error(root))
        # In braces, a line may start at any column.
        root, offset = attempt("{\n" + lead, repairs.holes(code, level, text.extensions) + edits, suffix + "\n}")
        if not (node := _declaration(root)):
            if layout.depth(text, start, end) > MOST_BLOCKS:
                raise Refusal(start, f"blocks nest more than {MOST_BLOCKS} deep", is_limit=True)
            raise Refusal(max(start, min(fault, end - 1)))
    fragment = Fragment(text, node, offset)
    fragment.cut, fragment.groups = dict(cut), groups
    return fragment


def _apply(
    code: str, start: int, end: int, edits: Sequence[Edit], in_bytes: bool = False
) -> tuple[str, Callable[[int], int]]:
    """The edited span, and the offset in `code` of each position in it. An edit that overlaps another is dropped."""
    pieces: list[str] = []
    positions, offsets = [0], [start]
    limits: list[int] = []
    position, done = 0, start
    for first, last, replacement in edits:
        if first < done:
            continue
        pieces += (code[done:first], replacement)
        length = len(replacement.encode()) if in_bytes else len(replacement)
        position += first - done + length
        if length != last - first:
            positions += (position - length, position)
            offsets += (first, last)
            limits += (first, max(first, last - 1))
        done = last
    pieces.append(code[done:end])
    limits.append(end)

    def offset(at: int) -> int:
        index = bisect_right(positions, at) - 1
        return min(offsets[index] + at - positions[index], limits[index])

    return "".join(pieces), offset


def _run(encoded: bytes, at: int) -> Node:
    """Some nestings take the grammar quadratic time, so a long text ends early for it when time is up."""
    if len(encoded) < _SHORT:
        return _parsers.parser.parse(encoded).root_node
    deadline = time.thread_time() + MOST_SECONDS
    late = False

    def read(byte: int, _: Point) -> bytes:
        nonlocal late
        late = late or time.thread_time() > deadline
        return b"" if late else encoded[byte : byte + 1024]

    root = _parsers.parser.parse(read).root_node
    if late:
        raise Refusal(at, "it is too long, or nests too deeply, for the parser", is_limit=True)
    return root


def _first_error(node: Node) -> int:
    while not node.is_error and (faulty := next((child for child in node.children if child.has_error), None)):
        node = faulty
    return node.start_byte
