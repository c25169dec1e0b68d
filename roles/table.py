"""Each type's roles, and the reasons for them, as data."""

from collections.abc import Iterable

from fcore import Analysis, UsageError
from fcore.build import unqualified
from fcore.extend import suggestion
from roles.auditing import Audit
from roles.inference import Slot
from roles.results import Explanation, TypeRoles

UNKNOWN = "unknown"


class RoleTable:
    """Looks up the types of one analysis, with their roles and the chains behind them."""

    def __init__(self, analysis: Analysis) -> None:
        self._program, self._inferred = analysis.program, analysis.inferred
        self.chains = Audit(analysis).chains

    def names(self) -> list[str]:
        flavours = ("data", "newtype", "class")
        known = self._inferred.roles
        return [name for name, info in self._program.types.items() if info.flavour in flavours and name in known]

    def find(self, written: str) -> list[str]:
        """The types that a user may mean, qualified or not: the program's own, or else a library's that it uses."""
        written = written[1:-1] if written[:1] + written[-1:] == "()" and written.strip("(,)") else written
        types = self._program.types
        own = [name for name, info in types.items() if written in (name, info.name, f"{info.module}.{info.name}")]
        others = [name for name in self.chains.types if written in (name, unqualified(name))]
        return [name for name in own or others if name in self._inferred.roles and name not in self._program.unknown]

    def listed(self, name: str) -> tuple[int, ...]:
        if name in self._program.types:
            return self._program.types[name].listed
        declaration = self.chains.types[name]
        in_kinds = declaration.result.free.union(*[param.kind.free for param in declaration.params])
        return tuple([position for position, param in enumerate(declaration.params) if param not in in_kinds])

    def role(self, slot: Slot) -> str:
        name, position = slot
        role = self._inferred.roles[name][position]
        return role.word if role is self._inferred.hopeful[name][position] else UNKNOWN

    def row(self, name: str) -> TypeRoles:
        info, declaration = self._program.types[name], self.chains.types[name]
        parameters = tuple([declaration.params[position].name for position in info.listed])
        roles = tuple([self.role((name, position)) for position in info.listed])
        return TypeRoles(info.module, info.name, info.flavour, parameters, roles, declaration.place)

    def module(self, name: str) -> str:
        info = self._program.types.get(name)
        return info.module if info else name.removesuffix(unqualified(name)).rstrip(".")

    def explain(self, slot: Slot) -> Explanation:
        chains, name = self.chains, slot[0]
        chain = tuple([chains.link(use) for use in chains.chain(slot)])
        return Explanation(self.module(name), chains.name(name), chains.parameter(slot), self.role(slot), chain)


def locate(tables: Iterable[RoleTable], written: str) -> list[tuple[RoleTable, str]]:
    """Raises UsageError if there is no such type."""
    tables = list(tables)
    found = [(table, name) for table in tables for name in table.find(written)]
    if not found:
        names = {table.chains.name(name): None for table in tables for name in table.names()}
        raise UsageError(f"there is no type `{written}`{suggestion(written, names)}")
    return found
