"""Turns what the plugin writes for a module into an FC program."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from fcore.diagnostics.place import Place
from fcore.driver.program import Program
from fcore.kernel.signature import BUILT_IN_TYPES
from fcore.sources.ghc.graph import Graph, Json
from fcore.syntax.binding import in_order
from fcore.syntax.builtins import CHAR, RUNTIME_REP, STAR, TYPE
from fcore.syntax.coercions import AxiomCo
from fcore.syntax.declarations import Data, Declaration, Proof
from fcore.syntax.nodes import Node
from fcore.syntax.types import App, Con, Var
from fcore.syntax.walking import parts_of

_HOLDS, _EVIDENCE = "Holds#", "Evidence#"


class Fault(NamedTuple):
    """A wrong label in one of GHC's coercions, which the FC for it does not show (`Fcore.Labels`)."""

    code: str
    rule: str
    message: str


class Occurrence(NamedTuple):
    """One coercion of GHC's, in a top-level binding."""

    binding: str
    place: Place
    size: int
    """As GHC counts it."""
    use: str
    """What it serves as, such as the cast of a term."""
    fault: Fault | None
    proofs: tuple[Proof, ...] = ()
    """Its own, then those of any parts that its own leaves out. Equal coercions share them."""
    assumptions: tuple[tuple[str, Var], ...] = ()
    """The binders of these that stand for steps on trust, each after what vouches for it."""
    failure: str | None = None
    """Why it was not translated."""


class CoreModule(NamedTuple):
    name: str
    stage: str
    title: str
    """The stage in words, such as "the desugared Core"."""
    program: Program
    occurrences: list[Occurrence]


def read_module(dump: Json) -> CoreModule:
    reader = _Reader(dump)
    occurrences = [reader.occurrence(each) for each in dump["coercions"]]
    program = Program(declarations=[*reader.declarations, *reader.proofs.values()])
    return CoreModule(dump["module"], dump["stage"], dump["title"], program, occurrences)


def _proof_constants() -> list[Declaration]:
    """As a type, each proof of `p` is `Evidence# p`, of kind `Holds# p`."""
    no_values = App(Con("'GHC.Types.TupleRep"), (App(Con("'GHC.Types.[]"), (RUNTIME_REP,)),))
    params = (Var("p", App(TYPE, (no_values,))),)
    return [Data(_HOLDS, params, STAR, None), Data(_EVIDENCE, params, App(Con(_HOLDS), params), None)]


class _Reader:
    def __init__(self, dump: Json) -> None:
        self._graph = Graph(dump["nodes"])
        self._home = Place(*dump["place"]) if dump["place"] else Place(dump["module"], 1)
        self._failures: dict[str, str] = {}
        """By the name of a type or an axiom that has no FC, or needs one that has none."""
        self._reached: dict[Node, str | None] = {}
        self.proofs: dict[tuple[Node, Node], Proof] = {}
        self.declarations = self._declarations(dump["declarations"])
        self.declarations += [Data(each.name, (), CHAR, None) for each in self._graph.characters]
        if not {_HOLDS, _EVIDENCE}.isdisjoint([entry for entry in dump["nodes"] if isinstance(entry, str)]):
            self.declarations += _proof_constants()

    def _place(self, written: Json) -> Place:
        return Place(*written["place"]) if written["place"] else self._home

    def _declarations(self, listed: list[Json]) -> list[Declaration]:
        kept: dict[Declaration, list[str]] = {}
        for written in listed:
            if "failure" in written:
                self._failures |= dict.fromkeys(written["declares"], written["failure"])
            elif written["name"] not in BUILT_IN_TYPES:
                read = self._graph.axiom if written["form"] == "axiom" else self._graph.type_declaration
                kept[read(written, self._place(written))] = written["declares"]
        while failed := {each: reason for each in kept if (reason := self._failure_of_declaration(each))}:
            for declaration, reason in failed.items():
                self._failures |= dict.fromkeys(kept.pop(declaration), reason)
            self._reached.clear()
        return list(kept)

    def _failure_of_declaration(self, declaration: Declaration) -> str | None:
        parts = [part for part in parts_of(declaration) if isinstance(part, Node)]
        if any(not self._graph.trusted.keys().isdisjoint(part.free) for part in parts):
            return "a declaration whose kinds rest on trust"
        return self._failure_in(parts)

    def _failure_in(self, parts: Iterable[Node]) -> str | None:
        for part in parts if self._failures else ():
            if part not in self._reached:
                own = self._failures.get(part.name) if isinstance(part, (Con, AxiomCo)) else None
                self._reached[part] = own or self._failure_in([part.kind] if isinstance(part, Var) else part.children())
            if reason := self._reached[part]:
                return reason
        return None

    def occurrence(self, written: Json) -> Occurrence:
        fault = Fault(*written["fault"]) if "fault" in written else None
        size, use = written.get("size", 0), written.get("use", "the coercion")
        found = Occurrence(written["binding"], self._place(written), size, use, fault)
        claims = [self._graph.each(claim) for claim in written.get("claims", ())]
        if failure := written.get("failure") or self._failure_in([part for claim in claims for part in claim]):
            return found._replace(failure=failure)
        for statement, body in claims:
            if (statement, body) not in self.proofs:
                # A variable that GHC used out of its scope gets no binder, and the kernel refuses that.
                binders = tuple(in_order((statement.free | body.free) - self._graph.unbound))
                word = re.sub(r"^\$[a-z]|[^\w']", "", found.binding) or "operator"
                name = f"{word}_{len(self.proofs) + 1}"
                self.proofs[statement, body] = Proof(name, binders, statement, body, found.place)
        proofs, trusted = tuple([self.proofs[claim] for claim in claims]), self._graph.trusted
        assumed = {binder: trusted[binder] for proof in proofs for binder in proof.binders if binder in trusted}
        return found._replace(proofs=proofs, assumptions=tuple([(why, binder) for binder, why in assumed.items()]))
