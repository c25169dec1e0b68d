"""From a file to its parsed module, by way of whichever preprocessing it needs."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from fcore.diagnostics import Diagnostic, DiagnosticError, UsageError
from fcore.diagnostics.place import Place
from fcore.driver.files import read_text
from fcore.driver.program import Input
from fcore.sources.haskell.parse.ast import Module
from fcore.sources.haskell.parse.extensions import enabled, leading_pragmas
from fcore.sources.haskell.parse.module import parse_module, unreadable
from fcore.sources.haskell.parse.text import Origin
from fcore.sources.haskell.project import codes

if TYPE_CHECKING:
    from fcore.sources.haskell.project.versions import Version


class Settings(NamedTuple):
    """How the modules of one component are read."""

    extensions: tuple[str, ...]
    cpp_options: tuple[str, ...]
    include_folders: Sequence[Path]
    readable: Sequence[str]
    version_of: Callable[[str], "Version | None"]
    terms: bool
    headers: dict[tuple[Path, str], tuple[Path, list[str]]]
    """The preprocessor's memory. It starts empty."""


def load(source: Input, name: str, settings: Settings) -> Module:
    """Never raises. The name is for a module that cannot be read."""
    file = str(source.path)
    try:
        return _load(read_text(source), source.path, settings)
    except DiagnosticError as error:
        return unreadable(name, file, error.diagnostic)
    except UsageError as error:
        return unreadable(name, file, codes.MISSING_MODULE.at(Place(file, 1), str(error)))


def _load(text: str, path: Path, settings: Settings) -> Module:
    suffix = path.suffix.lower()
    extensions = settings.extensions
    diagnostics: list[Diagnostic] = []
    origins: Sequence[Origin] = ()
    if suffix.startswith(".lhs"):
        from fcore.sources.haskell.project.dialects import fenced_code, unliterate

        is_markdown = any("markdown-unlit" in option for option in settings.cpp_options)
        text, diagnostics = (fenced_code(text), []) if is_markdown else unliterate(text, str(path))
    elif suffix == ".hsc":
        from fcore.sources.haskell.project.dialects import without_c

        text, extensions = without_c(text), (*extensions, "CPP", "TemplateHaskell")
    pragmas, options, _ = leading_pragmas(text)
    if "-F" in options:
        message = "this module is made by a preprocessor of its own, which is not run"
        raise DiagnosticError(codes.MISSING_MODULE.at(Place(str(path), 1), message))
    if "CPP" in enabled((*extensions, *pragmas)):
        from fcore.sources.haskell.project import cpp, platform

        macros = platform.predefined(settings.version_of)
        defines = [*settings.cpp_options, *[option.removeprefix("-optP") for option in options]]
        environment = cpp.Environment(macros, defines, settings.include_folders, settings.readable, settings.headers)
        text, origins, faults = cpp.preprocess(text, path, environment)
        diagnostics += faults
    module = parse_module(text, str(path), extensions, terms=settings.terms, origins=origins)
    if diagnostics:
        module.diagnostics = (*diagnostics, *module.diagnostics)
        module.is_complete = False
    return module
