"""Runs tree-sitter's Haskell grammar on one equation at a time, within limits."""

from __future__ import annotations

import time
from bisect import bisect_left, bisect_right
from typing import NamedTuple

import tree_sitter_haskell
from tree_sitter import Language, Node, Parser, Point

from fcore.sources.haskell.parse import layout, repairs
from fcore.sources.haskell.parse.repairs import Edit
from fcore.sources.haskell.parse.text import Refusal, Text
from fcore.sources.haskell.parse.tokens import Tokens

MOST_BLOCKS = 64
"""How deeply layout blocks and braces are sure to be followed."""
MOST_SECONDS = 3.0
"""The processor time that the grammar may spend on one equation."""

_TALLEST_GROUP = 24
"""The grammar's scanner can hold about a hundred open brackets, and looks ahead through them all."""
_SHORT = 4_000  # Even quadratic time is little for this many bytes.
_LANGUAGE = Language(tree_sitter_haskell.language())
KINDS = [_LANGUAGE.node_kind_for_id(kind) for kind in range(_LANGUAGE.node_kind_count)]
"""`KINDS[node.kind_id]` is `node.type`, at half the cost."""


class Group(NamedTuple):
    """A span that is parsed by itself. The groups inside it are shown to the grammar as `()`."""

    start: int
    end: int
    inside: list[Group]


def parse(tokens: Tokens, suffix: str = "") -> Tree:
    """The one declaration that these tokens and the suffix make. Raises Refusal."""
    text, start, end = tokens.text, tokens.starts[0], tokens.ends[-1]
    if layout.is_unbalanced(text.code[start:end]):
        raise Refusal(start, "its brackets do not match")
    return Tree(text, Group(start, end, _tall_groups(tokens)), repairs.edits_for(tokens), "", suffix)


def _tall_groups(tokens: Tokens) -> list[Group]:
    groups: list[Group] = []
    if len(tokens.words) < 2 * _TALLEST_GROUP:
        return groups
    starts: list[int] = []
    heights = [0]
    for word, at in zip(tokens.words, tokens.starts):
        if word == "(" or word == "[":
            starts.append(at)
            heights.append(0)
        elif (word == ")" or word == "]") and starts:
            start, height = starts.pop(), heights.pop() + 1
            if height == _TALLEST_GROUP:
                first_inside = bisect_left(groups, (start,))
                groups[first_inside:] = [Group(start, at + 1, groups[first_inside:])]
                height = 1
            heights[-1] = max(heights[-1], height)
    return groups


class Tree:
    """The grammar's tree for one declaration, with the way from its nodes back to the module's text."""

    def __init__(self, text: Text, group: Group, edits: list[Edit], prefix: str, suffix: str) -> None:
        """Raises Refusal."""
        self.text = text
        self._edits = edits
        self._groups = {each.start: each for each in group.inside}
        # In braces, a line may start at any column. The first must keep its own, which layout may depend on.
        is_one_line = text.code.find("\n", group.start, group.end) < 0
        lead = "{" + prefix + ("" if is_one_line else "\n" + " " * text.column(group.start))
        self._positions, self._shifts = [0], [group.start - len(lead)]
        """From each of these positions in what the grammar is shown, offsets in the text differ by that much."""
        shown = lead + self._edited(group) + suffix + "\n}"
        root = _run(shown.encode("utf-16-le"), group.start)
        block = None if root.has_error else root.child_by_field_name("declarations")
        if not block or block.named_child_count != 1:
            if layout.depth(text, group.start, group.end) > MOST_BLOCKS:
                raise Refusal(group.start, f"blocks nest more than {MOST_BLOCKS} deep", is_limit=True)
            raise Refusal(max(group.start, min(self._offset(_first_error(root).start_byte), group.end - 1)))
        self.node = block.named_children[0]

    def _edited(self, group: Group) -> str:
        code, edits = self.text.code, self._edits
        chosen: list[Edit] = []
        done = group.start
        for inner in group.inside:
            chosen += edits[bisect_left(edits, (done,)) : bisect_left(edits, (inner.start,))]
            chosen.append(repairs.hollow(code, inner.start, inner.end))
            done = inner.end
        chosen += edits[bisect_left(edits, (done,)) : bisect_left(edits, (group.end,))]
        pieces: list[str] = []
        done = group.start
        for start, end, replacement in chosen:
            if start < done:
                continue
            pieces += (code[done:start], replacement)
            done = end
            if len(replacement) != end - start:
                shift = self._shifts[-1] + end - start - len(replacement)
                self._positions.append(end - shift)
                self._shifts.append(shift)
        return "".join(pieces) + code[done : group.end]

    def _offset(self, byte: int) -> int:
        position = byte >> 1
        return position + self._shifts[bisect_right(self._positions, position) - 1]

    def at(self, node: Node) -> int:
        """A node may start with a marker of no width, and so before the blanks that precede its first token."""
        at, code = self._offset(node.start_byte), self.text.code
        while code[at] in " \n":
            at += 1
        return at

    def end(self, node: Node) -> int:
        end, code = min(self._offset(node.end_byte), len(self.text.code)), self.text.code
        while code[end - 1] in " \n":
            end -= 1
        return end

    def repaired_end(self, at: int) -> int:
        """Where the text ends that a repair replaced from this offset on."""
        return self._edits[bisect_left(self._edits, (at,))].end

    def refuse(self, node: Node, reason: str = "") -> Refusal:
        return Refusal(self.at(node), reason)

    def group(self, node: Node, prefix: str, suffix: str = "") -> Tree | None:
        """The tall group that this `()` stands for, if it does, as part of a declaration."""
        group = self._groups.get(self.at(node))
        return group and Tree(self.text, group, self._edits, prefix, suffix)


def _run(encoded: bytes, at: int) -> Node:
    """Some nestings take the grammar quadratic time, so a long text ends early for it when time is up."""
    parser = Parser(_LANGUAGE)
    if len(encoded) < _SHORT:
        return parser.parse(encoded, encoding="utf16le").root_node
    deadline = time.thread_time() + MOST_SECONDS
    is_late = False

    def read(byte: int, _: Point) -> bytes:
        nonlocal is_late
        is_late = is_late or time.thread_time() > deadline
        return b"" if is_late else encoded[byte : byte + 2048]

    root = parser.parse(read, encoding="utf16le").root_node
    if is_late:
        raise Refusal(at, "it is too long, or nests too deeply, for the parser", is_limit=True)
    return root


def _first_error(node: Node) -> Node:
    while not node.is_error and (faulty := next((child for child in node.children if child.has_error), None)):
        node = faulty
    return node
