"""Finds the large types and coercions that a listing would write twice, up to the names of their variables."""

from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from fcore.syntax.builtins import STAR
from fcore.syntax.coercions import ForallCo
from fcore.syntax.nodes import Node
from fcore.syntax.types import Eq, Forall, Var, is_proposition

_WORTH_SHARING = 16  # Nodes, counting an abbreviation as one.

Opener = Callable[[Forall | ForallCo], tuple[Var, Any]]


class Instance(NamedTuple):
    """A node, as a renaming of the first one of its shape. The variables are in the order of their first use."""

    model: Node
    variables: tuple[Var, ...]


class Sharing:
    """Chooses what to abbreviate in a whole program, and says which abbreviation serves for a node."""

    def __init__(self, roots: Sequence[Node], open_binder: Opener) -> None:
        self._open = open_binder
        self._instances: dict[Node, Instance] = {}
        self._models: dict[object, Node] = {}
        self._sizes: dict[Node, int] = {}
        self._uses = Counter([self.instance(root).model for root in roots])
        pending = list(self._uses)
        while pending:
            for child in self._children(pending.pop()):
                model = self.instance(child).model
                self._uses[model] += 1
                if self._uses[model] == 1:
                    pending.append(model)

    def instance(self, node: Node) -> Instance:
        if not node.free:
            return Instance(node, ())
        if node not in self._instances:
            positions: dict[Var, int] = {}
            shape: list[object] = [type(node), *_labels(node)]
            bound = self._open(node)[0] if isinstance(node, (Forall, ForallCo)) else None
            for child in [node.kind] if isinstance(node, Var) else self._children(node):
                model, variables = self.instance(child)
                used = [None if each is bound else positions.setdefault(each, len(positions)) for each in variables]
                shape.append((model, *used))
            variables = (*positions, node) if isinstance(node, Var) else tuple(positions)
            self._instances[node] = Instance(self._models.setdefault(tuple(shape), node), variables)
        return self._instances[node]

    def choose(self, root: Node) -> list[Node]:
        """The models to abbreviate that no earlier root has needed, each after those that it uses."""
        chosen: list[Node] = []
        self._size(root, chosen)
        return chosen

    def _size(self, node: Node, chosen: list[Node]) -> int:
        model = self.instance(node).model
        if model not in self._sizes:
            size = 1 + sum([self._size(child, chosen) for child in self._children(model)])
            if size > _WORTH_SHARING + 2 * len(model.free) and self._uses[model] > 1 and _can_abbreviate(model):
                chosen.append(model)
                size = 1 + len(model.free)
            self._sizes[model] = size
        return self._sizes[model]

    def _children(self, node: Node) -> list[Node]:
        if isinstance(node, (Forall, ForallCo)):
            return [*node.children()[:-1], self._open(node)[1]]
        return [] if node is STAR else node.children()


def _labels(node: Node) -> list[object]:
    """What a node holds besides other nodes, such as a role or an axiom's name."""
    if isinstance(node, Var):
        return [node.role]
    return [part for part in node.key[1:] if not isinstance(part, (Node, tuple))]


def _can_abbreviate(node: Node) -> bool:
    """An abbreviation is no proposition, and its parameters cannot be schemes."""
    if isinstance(node, (Eq, Forall)) and is_proposition(node):
        return False
    return not any(isinstance(variable.kind, Forall) and is_proposition(variable.kind) for variable in node.free)
