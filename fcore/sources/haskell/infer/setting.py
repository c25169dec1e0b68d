"""Where a piece of code stands: what its names mean, what its module allows, and what it can see."""

from abc import ABC, abstractmethod

from fcore.diagnostics import Code, DiagnosticError
from fcore.diagnostics.place import Place
from fcore.sources.haskell.codes import terms as codes
from fcore.sources.haskell.infer.environment import Environment
from fcore.sources.haskell.names.modules import Unit, not_in_scope
from fcore.sources.haskell.names.name import Name
from fcore.sources.haskell.names.scope import Export, Gap, likeliest
from fcore.sources.haskell.symbols.entities import ClassInstance

LAMBDA_EQUALS = "λ="
"""Among a module's extensions, it says that the module is a `.leq` program."""
SYNONYM_MARK = "°"
"""In such a module, it ends the name of a newtype that stands for a synonym."""


class Setting(ABC):
    """The defaults suit code that fcore supplies itself."""

    key = ""
    """What qualifies the names that the code defines."""
    extensions: frozenset[str] = frozenset()
    casts_at_representation = False
    """Whether newtypes stand for synonyms, as they do in λ=."""
    instance_gap: Gap | None = None
    may_be_newer = False

    def __init__(self, environment: Environment) -> None:
        self.environment, self.symbols = environment, environment.symbols

    @abstractmethod
    def place(self, at: int) -> Place: ...

    @abstractmethod
    def value(self, text: str, qualifier: str, at: int) -> Export:
        """Raises DiagnosticError."""

    def has_value(self, name: Name) -> bool:
        """Whether the entity is in scope, under any qualifier."""
        return True

    def sees(self, instance: ClassInstance) -> bool:
        return True

    def unwrappable(self, axiom: str) -> bool:
        """Whether an axiom at R may be used: is it a newtype's, with its constructor in scope?"""
        newtype = self.environment.theory.newtype_of(axiom)
        if newtype is not None and self.casts_at_representation:
            return newtype.name.text.endswith(SYNONYM_MARK)
        return newtype is not None and self.has_value(newtype.constructors[0])

    def refusal(self, code: Code, at: int, message: str, *hints: str) -> DiagnosticError:
        return DiagnosticError(code.at(self.place(at), message, help=hints))


class ModuleSetting(Setting):
    """A module of the program, with what it has yet to declare."""

    def __init__(self, environment: Environment, unit: Unit) -> None:
        super().__init__(environment)
        self.unit, self.extensions, self.may_be_newer = unit, unit.syntax.extensions, unit.may_be_newer
        self.key, self.casts_at_representation = unit.file.key, LAMBDA_EQUALS in self.extensions
        self.undeclared: set[Name] = set()
        """Its types and promoted constructors that cannot be used yet."""
        self.has_unread_instances = False
        """Whether some of its family instances wait for types that are not declared yet."""
        self._in_scope: dict[Name, bool] = {}

    @property
    def instance_gap(self) -> Gap | None:  # type: ignore[override]
        return self.unit.instance_gap

    def place(self, at: int) -> Place:
        return self.unit.syntax.place(at)

    def value(self, text: str, qualifier: str, at: int) -> Export:
        found = self.unit.scope.value(text, qualifier)
        if isinstance(found, Export):
            return found
        if found.gaps:
            raise self.refusal(
                codes.UNSUPPORTED_TERM, at, f"`{text}` is not known: {likeliest(text, found.gaps).cause}"
            )
        what = "constructor" if text[0].isupper() or text[0] == ":" else "variable"
        raise DiagnosticError(not_in_scope(self.unit, self.place(at), what, text, qualifier, found))

    def has_value(self, name: Name) -> bool:
        if name not in self._in_scope:
            self._in_scope[name] = self.unit.scope.has_value(name)
        return self._in_scope[name]

    def sees(self, instance: ClassInstance) -> bool:
        """A library's instance comes with its class or its type, unless it is an orphan."""
        if instance.place is None and not instance.is_orphan:
            return True
        return instance.module == self.key or instance.module in self.unit.modules_below

    def require(self, extension: str, at: int, what: str) -> None:
        if extension not in self.extensions:
            raise DiagnosticError(self.unit.lacks(extension, at, what))

    def report_gap(self, gap: Gap, consequence: str) -> None:
        self.environment.findings.report_gap(self.unit, gap, consequence)
