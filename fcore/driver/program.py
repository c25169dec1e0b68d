"""What a source hands to the pipeline, and what the pipeline hands to checks."""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterable, Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple, ParamSpec, Protocol, TypeVar

import attrs

from fcore.diagnostics import Diagnostic, UsageError, Verdict, WrongTypeError, WrongValueError, verdict_of
from fcore.diagnostics.fixes import Fix
from fcore.diagnostics.place import Place
from fcore.driver.files import Input as Input
from fcore.driver.files import reading
from fcore.host.stack import deep
from fcore.kernel import Kernel
from fcore.kernel.signature import Rule
from fcore.kernel.violations import Violation
from fcore.syntax.declarations import Axiom, Calculus, Declaration, Family, Newtype
from fcore.syntax.nodes import BINDER_NAMES, Node
from fcore.syntax.terms import Global, Term
from fcore.syntax.types import Con, Role, Type, Var, spine

if TYPE_CHECKING:
    from fcore.driver.interface import DerivingRequest, Interface, RefusedCoercion
    from fcore.driver.theory import Theory

_Params = ParamSpec("_Params")
_Result = TypeVar("_Result")


_Folders = Iterable[str | PathLike[str]] | str | PathLike[str]


def _as_paths(folders: _Folders) -> tuple[Path, ...]:
    return (Path(folders),) if isinstance(folders, (str, PathLike)) else tuple([Path(each) for each in folders])


def _as_flags(flags: Mapping[str, bool]) -> Mapping[str, bool]:
    return {name.lower(): is_on for name, is_on in flags.items()}


def _as_overlay(texts: Mapping[str, str] | Mapping[Path, str]) -> Mapping[str, str]:
    return {str(path): text for path, text in texts.items()}


def _require_count(options: object, field: attrs.Attribute[int | None], value: int | None) -> None:
    if value is not None and not (isinstance(value, (int, float)) and value >= 0):
        raise WrongValueError(f"{field.name} must be None or a number that is not negative, not {value!r}")


def _show_no_progress(stage: str, done: int, total: int) -> None:
    pass


@attrs.frozen(kw_only=True)
class Options:
    """How to read and check a program."""

    terms: bool = True
    """Whether terms and proofs are checked (`check`), or declarations alone (`audit`)."""
    fuel: int | None = attrs.field(default=None, validator=_require_count)
    """The budget for rewriting, search and evaluation; None for each one's default."""
    dependencies: tuple[Path, ...] = attrs.field(default=(), converter=_as_paths)
    include_folders: tuple[Path, ...] = attrs.field(default=(), converter=_as_paths)
    flags: Mapping[str, bool] = attrs.field(factory=dict, converter=_as_flags, hash=False)
    """Settings of cabal flags."""
    ask_ghc: bool = False
    classes: bool = False
    """Whether to report the classes that cannot be newtype-derived in general."""
    role_less: bool = False
    """Whether to show what FC without roles would have allowed, for a refused deriving clause."""
    progress: Callable[[str, int, int], None] = _show_no_progress
    overlay: Mapping[str, str] = attrs.field(factory=dict, converter=_as_overlay, hash=False, repr=False)
    """Texts to read in place of the files at these paths, such as an editor's unsaved buffers."""
    fix_trials: int | None = attrs.field(default=None, validator=_require_count)
    """How many times the program may be checked again to try a fix; None for a number that suits its size."""


class TypeInfo(NamedTuple):
    """How a user knows a type of the checked program. Library types have no entry."""

    module: str
    name: str
    flavour: str
    """"data", "newtype", "class", "family", "data family" or "data instance"."""
    listed: tuple[int, ...]
    """The positions of the parameters that a `type role` line lists."""


class Unknown(NamedTuple):
    """Why nothing is known of a constant, such as the import that could not be found."""

    cause: str
    place: Place | None


class Goal(NamedTuple):
    """What a user asked about on the command line. Unbound lower-case names are free variables."""

    type: Type
    """An `Eq`, if an equality was asked for."""
    unwrappable: Callable[[str], bool] = lambda axiom: True
    """Whether this newtype or data instance axiom may be used: is its constructor in scope?"""


@attrs.define(kw_only=True, eq=False)
class Program:
    """A source's reading of its input. A source subclasses it to do more than declare."""

    calculus: Calculus = Calculus.FCR
    declarations: list[Declaration] = attrs.Factory(list)
    diagnostics: list[Diagnostic] = attrs.Factory(list)
    types: dict[str, TypeInfo] = attrs.Factory(dict)
    """By name. If a program that is not `generated` gives none, all its types are its own."""
    unknown: dict[str, Unknown] = attrs.Factory(dict)
    """Constants that stand for what could not be found, each declared as `family U (k : *) : k`."""
    hidden_kinds: dict[Type, str] = attrs.Factory(dict)
    """Kind variables that an unknown constant may fix, and constants that take such a kind, each with that constant."""
    as_written: list[Declaration] = attrs.Factory(list)
    """For role inference alone, in place of their namesakes: GHC counts a use that a synonym drops."""
    derivings: list[DerivingRequest] = attrs.Factory(list)
    places: dict[object, Place] = attrs.Factory(dict)
    """Where terms were written, to place the kernel's errors inside a declaration."""
    comments: dict[tuple[str, str], str] = attrs.Factory(dict)
    """What `elab` prints above a declaration, by name space ("type", "proof" or "definition") and name."""
    left_out: list[Diagnostic] = attrs.Factory(list)
    """Why a program that its own rules accept has no FC. Only what needs the FC, such as `elab`, reports these."""
    generated: bool = False
    """Whether the source checked the input itself, so that a refusal by the kernel is our fault."""

    def elaborate(self, kernel: Kernel, options: Options) -> Iterable[Declaration | Diagnostic | RefusedCoercion]:
        """More declarations, once roles are known; called if terms are checked.

        Each is declared to the kernel as it is yielded, with the roles of its annotation.
        """
        return ()

    def propose_fixes(self, diagnostic: Diagnostic) -> Iterable[Fix]:
        """For any finding, the kernel's and the checks' too, best first. They are drawn as they are tried."""
        return ()

    def compute(self, call: Type) -> Axiom | None:
        """A ground instance of a built-in family on literals, such as `2 + 3 ~ 5`."""
        return None

    def unlisted_equations(self, family: str) -> str | None:
        """Why the family may have equations that are not among the declarations, such as those of `+`."""
        return None

    def interface(self, kernel: Kernel) -> Interface | None:
        """What clients can see, for the leak audit."""
        return None

    def read_goal(self, text: str, kernel: Kernel) -> Goal:
        """A type, or `A ~R B`, in the source's own syntax, or by default in that of `.fc`. Raises DiagnosticError."""
        from fcore.driver.goals import read_goal

        return Goal(read_goal(text, kernel))

    def show_type(self, type_: Type) -> str:
        """The type as the source language writes it, on one line of bounded length."""
        from fcore.syntax.printer import show

        return show(type_, self.calculus)

    def show_apart(self, types: Sequence[Type]) -> Callable[[Type], str]:
        """A `show_type` for one message, under which no two variables of these types print alike."""
        from fcore.syntax.binding import substitute
        from fcore.syntax.namesakes import renaming_apart

        renaming = renaming_apart(types)
        return lambda type_: self.show_type(substitute(type_, renaming))

    def entry(self, name: str, kernel: Kernel) -> Entry:
        """What `fcore run -e NAME` evaluates."""
        if name not in kernel.signature.definitions:
            raise UsageError(f"there is no definition named `{name}`")
        return Entry(Global(name))

    def run_source(self, name: str, options: Options) -> str:
        """The value that the source's own evaluator gives (`run --source`). Raises DiagnosticError."""
        raise UsageError("this source language has no evaluator of its own")


class Entry(NamedTuple):
    term: Term
    is_text: bool = False
    """Whether the value is a list of characters to print as it is, rather than a value to show."""
    hypotheses: tuple[Var, ...] = ()
    """The equalities that are free in the term. The source vouches for them, and has warned of each."""


class Source(Protocol):
    """A language. It attaches to the `fcore.sources` entry points, under each of its suffixes and file names.

    One that finds its own files in a folder has `project_files` too: those of its entry points' names that
    describe a project. It is handed any folder that holds a file of its own, and has a project to itself.
    """

    @property
    def whole_program(self) -> bool:
        """Whether all its inputs make one program. Otherwise `read` gets one file at a time."""

    def read(self, inputs: Sequence[Input], options: Options) -> Program: ...


class InferredRoles(Protocol):
    """What the `fcore.inference` entry point yields for a program."""

    @property
    def roles(self) -> Mapping[str, tuple[Role, ...]]:
        """For every parameter, the role that holds whatever the unknown constants are."""

    @property
    def hopeful(self) -> Mapping[str, tuple[Role, ...]]:
        """The roles if the unknown constants are as coarse as can be. Where they differ, it is unknown."""

    @property
    def diagnostics(self) -> Sequence[Diagnostic]: ...

    def explain(self, refused: RefusedCoercion, analysis: Analysis) -> Diagnostic:
        """The source's diagnostic for a failed `coerce`, with the chain of fields and the ways out."""


class Analysis:
    """A program after the kernel has seen it. A check takes one, and yields diagnostics."""

    def __init__(
        self, program: Program, options: Options, inferred: InferredRoles, diagnostics: list[Diagnostic]
    ) -> None:
        self.program, self.options, self.inferred, self.diagnostics = program, options, inferred, diagnostics
        self.kernel = Kernel(program.calculus)
        self.refused: set[Declaration] = set()
        """The declarations that the kernel refused. Checks leave them alone."""
        self.violations: list[Violation] | None = None
        """Why the kernel finds the axioms not Good; None if it could not tell. Only with none is a program accepted."""
        self.binder_names: dict[Node, str] = {}

    @functools.cached_property
    def theory(self) -> Theory:
        from fcore.driver.theory import Theory

        return Theory(self.kernel, self.program.compute, self.program.unknown, self.inferred.hopeful)

    @functools.cached_property
    def interface(self) -> Interface | None:
        """What the program shows its clients, if its language has clients."""
        return self.program.interface(self.kernel)

    @property
    def rules(self) -> list[Rule]:
        """The axioms' equations in order of declaration, but for those that were refused, or whose family was."""
        broken = {Con(each.name) for each in self.refused if isinstance(each, (Family, Newtype))}
        rules = [rule for rules in self.kernel.signature.axioms.values() for rule in rules]
        if not self.refused:
            return rules
        return [
            rule for rule in rules if rule.origin not in self.refused and spine(rule.equation.left)[0] not in broken
        ]

    @property
    def declarations(self) -> list[Declaration]:
        """The program's, and those that it elaborated."""
        return self.kernel.signature.declarations

    @property
    def verdict(self) -> Verdict:
        return verdict_of(self.diagnostics)

    def __repr__(self) -> str:
        return f"<Analysis verdict={self.verdict} diagnostics={[each.code for each in self.diagnostics]}>"


def question(function: Callable[_Params, _Result]) -> Callable[_Params, _Result]:
    """For a function of an `analysis`: it may recurse deeply, and sees variables and files as that analysis did."""

    @deep
    @functools.wraps(function)
    def ask(*args: _Params.args, **named: _Params.kwargs) -> _Result:
        analysis = args[0] if args else named.get("analysis")
        if not isinstance(analysis, Analysis):
            raise WrongTypeError.of("the first argument", "Analysis, as from `fcore.check_file`", analysis)
        BINDER_NAMES.set(analysis.binder_names)
        with reading(analysis.options.overlay):
            return function(*args, **named)

    return ask
