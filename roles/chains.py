"""The shortest chain of fields that forces a role, and its wording."""

from collections.abc import Mapping

from fcore.build import CONSTRAINT, Calculus, Con, Data, Family, Role, Type, TypeDeclaration, unqualified
from fcore.extend import Program, Related
from roles.inference import Slot
from roles.results import Link
from roles.uses import Cause, Use, Uses

MOST_LINKS_SHOWN = 12
"""A finding leaves out the middle of a longer chain. `fcore roles --why` gives all of it."""

_SOURCE: Slot = ("", -1)


class Chains:
    """Finds and words, for any parameter, the shortest chain of fields that forces its role."""

    def __init__(
        self,
        program: Program,
        roles: Mapping[str, tuple[Role, ...]],
        types: Mapping[str, TypeDeclaration],
        skips_unknown: bool = False,
    ) -> None:
        self.program, self.roles, self.types = program, roles, types
        self.uses = Uses(program, types, roles, skips_unknown)
        self._toward_cause: dict[Slot, Use] = {}

    def chain(self, slot: Slot, most: int | None = None) -> list[Use]:
        found = [self.first(slot)]
        while found[-1].next and len(found) != most:
            found.append(self.first(found[-1].next))
        return found

    def first(self, slot: Slot) -> Use:
        """The first link of the shortest chain."""
        if slot not in self._toward_cause:
            if direct := self._direct(slot):
                return direct
            self._search()
        return self._toward_cause[slot]

    def _direct(self, slot: Slot) -> Use | None:
        """A library's declared role ends a chain only if its fields lead nowhere else."""
        uses = self.uses.of(slot)
        is_class = self.types[slot[0]].result is CONSTRAINT
        leads_on = not is_class and any(use.next and use.next[0] != slot[0] for use in uses)
        ends = [use for use in uses if not use.next and not (use.cause is Cause.DECLARED and leads_on)]
        return min(ends, key=lambda use: use.cause is Cause.UNKNOWN, default=None)

    def _search(self) -> None:
        """Breadth first from the causes, for every parameter at once."""
        import networkx as nx

        graph: nx.DiGraph[Slot] = nx.DiGraph()
        graph.add_node(_SOURCE)
        slots = [(name, position) for name, each in self.types.items() for position in range(len(each.params))]
        for slot in slots:
            if direct := self._direct(slot):
                graph.add_edge(_SOURCE, slot, use=direct)
                continue
            for use in self.uses.of(slot):
                if use.next and not graph.has_edge(use.next, slot):
                    graph.add_edge(use.next, slot, use=use)
        # Library types that only hold one another have their declared roles.
        grounded = nx.descendants(graph, _SOURCE)
        for slot in slots:
            if slot not in grounded and not (last := self.uses.of(slot)[-1]).next:
                graph.add_edge(_SOURCE, slot, use=last)
        self._toward_cause = {slot: graph.edges[by, slot]["use"] for by, slot in nx.bfs_edges(graph, _SOURCE)}

    def name(self, type_name: str) -> str:
        info = self.program.types.get(type_name)
        return info.name if info else unqualified(type_name)

    def parameter(self, slot: Slot) -> str:
        return self.types[slot[0]].params[slot[1]].name

    def role(self, slot: Slot) -> str:
        return self.roles[slot[0]][slot[1]].word

    def link(self, use: Use) -> Link:
        return Link(self.name(use.slot[0]), self.parameter(use.slot), self._reason(use), use.place)

    def cite(self, slot: Slot) -> tuple[list[Related], list[str]]:
        """The chain as a finding gives it: places in the user's files, then notes on the libraries' types."""
        uses = self.chain(slot)
        left_out = len(uses) - MOST_LINKS_SHOWN
        if left_out > 0:
            uses = uses[: MOST_LINKS_SHOWN // 2] + uses[-(MOST_LINKS_SHOWN // 2) :]
        links = [self.link(use) for use in uses]
        notes = [link.reason for link in links if link.place is None]
        if left_out > 0:
            notes.append(f"{left_out} links are left out: `fcore roles --why {self.name(slot[0])}` gives them all")
        return [Related(link.place, link.reason) for link in links if link.place], notes

    def _head(self, head: Type | None) -> str:
        assert head is not None
        return self.name(head.name) if isinstance(head, Con) else self.program.show_type(head)

    def _reason(self, use: Use) -> str:
        owner, parameter = f"`{self.name(use.slot[0])}`", f"`{self.parameter(use.slot)}`"
        role = self.role(use.slot)
        holds = f"{owner} holds `{self.program.show_type(use.field)}`" if use.field else ""
        match use.cause:
            case Cause.THROUGH:
                assert use.next
                return f"{holds}, and the `{self.parameter(use.next)}` of `{self._head(use.head)}` is {role}"
            case Cause.STORED:
                return holds
            case Cause.FAMILY:
                family = self.types[use.head.name] if isinstance(use.head, Con) else None
                sort = "data" if isinstance(family, Family) and family.is_data else "type"
                return f"{holds}, and `{self._head(use.head)}` is a {sort} family"
            case Cause.VARIABLE:
                return f"{holds}, and `{self._head(use.head)}` could be any type constructor"
            case Cause.EQUALITY:
                return f"{holds}, so matching on it reveals what {parameter} is"
            case Cause.KIND:
                return f"{parameter} occurs in a kind in {owner}"
            case Cause.UNKNOWN:
                assert isinstance(use.head, Con)
                return f"{holds}, but {self.program.unknown[use.head.name].cause}"
            case Cause.ANNOTATION:
                return f"the {parameter} of {owner} is annotated {role}"
            case Cause.UNUSED:
                return f"no field of {owner} holds {parameter}, but in phantom positions"
            case Cause.CALCULUS:
                has = "no roles" if self.program.calculus is Calculus.FC else "no coarser role"
                return f"{self.program.calculus} has {has}"
            case Cause.DECLARED:
                return self._declared(use.slot, owner, parameter, role)

    def _declared(self, slot: Slot, owner: str, parameter: str, role: str) -> str:
        declaration = self.types[slot[0]]
        if isinstance(declaration, Family):
            return f"{owner} is a {'data' if declaration.is_data else 'type'} family"
        if isinstance(declaration, Data) and declaration.result is CONSTRAINT and role == Role.N.word:
            return f"{owner} is a class, and each type has an instance of its own"
        if declaration.annotation is None:
            return f"{owner} is abstract, so {parameter} is {role}"
        return f"the {parameter} of {owner} is {role} where it is declared"
