"""Reads the tables of nodes, and the declarations, that the Haskell modules write (`Fcore.Graph`)."""

from collections.abc import Callable
from typing import Any

from fcore.diagnostics.place import Place
from fcore.syntax import coercions as co
from fcore.syntax.binding import forall, forall_coercion
from fcore.syntax.declarations import Annotation, Axiom, Constructor, Data, Equation, Family, Newtype, TypeDeclaration
from fcore.syntax.spelling import quote
from fcore.syntax.types import App, Cast, Con, Eq, Lit, Role, Var

Json = Any
_ROLES = tuple(Role)

_PLAIN: dict[str, Callable[..., Any]] = {
    "casted": Cast,
    "forall": lambda body, *variables: forall(variables, body),
    "reflexivity": co.Refl,
    "sym": co.Sym,
    "trans": co.Trans,
    "congruence": lambda head, *args: co.AppCo(head, args),
    "under": forall_coercion,
    "inst": co.Inst,
    "hypothesis": lambda variable, *args: co.Hyp(variable, args),
    "function": co.Left,
    "argument": co.Right,
    "sub": co.Sub,
    "kind": co.KindCo,
    "irrelevant": co.Phantom,
    "coherence": co.Coherence,
}
"""The entries whose parts are all nodes."""


class Graph:
    """An entry refers only to earlier ones, so one pass builds them all."""

    def __init__(self, entries: list[Json]) -> None:
        self.nodes: list[Any] = []
        self.trusted: dict[Var, str] = {}
        """The coercion variables that stand for steps with no proof, each with what vouches for it."""
        self.unbound: set[Var] = set()
        """The variables that were out of scope where GHC used them."""
        self.characters: list[Con] = []
        """FC has no literals of kind Char, so each is a constant, which the reader must declare."""
        nodes = self.nodes
        for entry in entries:
            if type(entry) is str:
                nodes.append(Con(entry))
            elif type(entry[0]) is int:
                nodes.append(App(nodes[entry[0]], tuple([nodes[arg] for arg in entry[1:]])))
            elif (build := _PLAIN.get(entry[0])) is not None:
                nodes.append(build(*[nodes[part] for part in entry[1:]]))
            else:
                nodes.append(self._labelled(*entry))

    def _labelled(self, tag: str, label: Any, *parts: int) -> Any:
        if tag == "axiom":
            return co.AxiomCo(label, parts[0], self.each(parts[1:]))
        if tag == "equality":
            return Eq(_ROLES[label], *self.each(parts))
        if tag == "nth":
            return co.Nth(label, self.nodes[parts[0]])
        if tag in ("natural", "symbol"):
            return Lit(int(label) if tag == "natural" else label)
        if tag == "character":
            self.characters.append(Con(quote(chr(label), "'")))
            return self.characters[-1]
        variable = Var("assumed" if tag == "trusted" else label, self.nodes[parts[0]])
        if tag == "trusted":
            self.trusted[variable] = label
        elif tag == "unbound":
            self.unbound.add(variable)
        return variable

    def each(self, positions: Json) -> tuple[Any, ...]:
        return tuple([self.nodes[position] for position in positions])

    def equation(self, written: Json, place: Place | None = None) -> Equation:
        variables, left, right = written
        return Equation(self.each(variables), self.nodes[left], self.nodes[right], place)

    def axiom(self, written: Json, place: Place | None = None) -> Axiom:
        return Axiom(written["name"], Role[written["role"]], self.equation(written["equation"], place), place)

    def type_declaration(self, written: Json, place: Place | None = None) -> TypeDeclaration:
        name, params, result = written["name"], self.each(written["params"]), self.nodes[written["result"]]
        if written["form"] == "family":
            equations = tuple([self.equation(each, place) for each in written.get("equations", ())])
            is_data, injective = written.get("is_data", False), frozenset(written["injective"])
            return Family(name, params, result, is_data, injective, written.get("axiom"), equations, None, place)
        annotation = Annotation(tuple([Role[letter] for letter in written["roles"]]), place)
        if written["form"] == "newtype":
            return Newtype(name, params, result, self.nodes[written["body"]], written["axiom"], annotation, place)
        constructors = None
        if "constructors" in written:
            constructors = tuple([Constructor(each, self.nodes[type_]) for each, type_ in written["constructors"]])
        return Data(name, params, result, constructors, annotation, place)
