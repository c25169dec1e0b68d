"""The C preprocessor's directives. Every line of the result knows where it came from."""

import os
import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

from fcore.diagnostics import Code, Diagnostic, DiagnosticError, UsageError
from fcore.diagnostics.place import Place
from fcore.driver.files import read_text
from fcore.sources.haskell.parse.text import Origin
from fcore.sources.haskell.project import codes, platform
from fcore.sources.haskell.project.conditions import evaluate
from fcore.sources.haskell.project.macros import COMMENT, QUOTED, ExpansionError, Macro, Macros
from fcore.sources.haskell.project.walking import is_inside

MOST_INCLUDE_DEPTH = 64
MOST_INCLUDES = 5_000
"""In one module."""
MOST_INCLUDED = 16 * 2**20
"""The characters that one module may include."""

_MOST_REPORTED = 20
_DIRECTIVE = re.compile(
    r"\n#[ \t\0]*+(?:(if|ifdef|ifndef|elif|else|endif|define|undef|include|error|warning|pragma|line)\b|(?=\n))([^\n]*)"
)
_JOIN = re.compile(r"\\[ \t]*+\n")
_IN_LINE = re.compile(rf"\\[ \t]*+\n|\\[\\'\"]|(?=[\"']){QUOTED}|/\*|\n")


class Environment(NamedTuple):
    predefined: Callable[[str], Macro | None]
    options: Sequence[str]
    """As on a command line: `-DNAME=value` and `-UNAME` count."""
    include_folders: Sequence[Path]
    readable: Sequence[str]
    """The real paths of the folders that an included file must be in."""
    headers: dict[tuple[Path, str], tuple[Path, list[str]]]
    """The files read so far with these folders, by the includer's folder and the name."""


class Preprocessed(NamedTuple):
    text: str
    origins: list[Origin]
    diagnostics: list[Diagnostic]


def preprocess(text: str, path: Path, environment: Environment) -> Preprocessed:
    """Raises DiagnosticError past a limit."""
    run = _Run(environment)
    run.file(_split(text), path, 0)
    return Preprocessed("".join(run.pieces), run.origins, run.diagnostics)


class _Conditional(NamedTuple):
    line: int
    was_active: bool
    is_settled: bool
    """Whether no later branch can be taken."""


class _Run:
    def __init__(self, environment: Environment) -> None:
        self.environment = environment
        self.pieces: list[str] = []
        self.origins: list[Origin] = []
        self.diagnostics: list[Diagnostic] = []
        self.lines = self.includes = self.included = 0
        self.macros = Macros(environment.predefined, self._report_macro)
        for option in environment.options:
            if option.startswith("-D"):
                name, equals, value = option[2:].partition("=")
                self.macros.define(f"{name} {value if equals else 1}")
            elif option.startswith("-U"):
                self.macros.undefine(option[2:])

    def _report(self, code: Code, line: int, message: str, *help: str) -> None:
        found = code.at(Place(self.macros.file, line), message, help=help)
        if len(self.diagnostics) < _MOST_REPORTED and found not in self.diagnostics:
            self.diagnostics.append(found)

    def _report_macro(self, line: int, message: str, is_limit: bool) -> None:
        self._report(codes.LIMIT_MACROS if is_limit else codes.DIRECTIVE, line, message)

    def file(self, parts: list[str], path: Path, depth: int) -> None:
        self.macros.file = str(path)
        self.origins.append(Origin(self.lines, str(path), 1))
        conditionals: list[_Conditional] = []
        is_active = True
        line = 1
        try:
            for index in range(0, len(parts), 3):
                # Each stretch starts with the line break that ends the directive before it.
                stretch = parts[index]
                count = stretch.count("\n")
                has_text = is_active and count < len(stretch)
                self.pieces.append(self.macros.expand(stretch[1:], line) + "\n" if has_text else "\n" * count)
                self.lines += count
                line += count
                if index + 1 == len(parts):
                    break
                name, argument = parts[index + 1], parts[index + 2].strip(" \t" + COMMENT)
                if name in ("if", "ifdef", "ifndef", "elif", "else", "endif"):
                    is_active = self._conditional(name, argument, line, conditionals, is_active)
                elif is_active and name == "include":
                    self._include(argument, path, line, depth)
                    self.macros.file = str(path)
                    self.origins.append(Origin(self.lines, str(path), line))
                elif is_active:
                    self._other(name, argument, line)
                self.pieces.append("\n")
                self.lines += 1
                line += 1
        except ExpansionError:
            raise DiagnosticError(codes.LIMIT_MACROS.at(Place(str(path), line), "macros expand too far")) from None
        for conditional in conditionals:
            self._report(codes.DIRECTIVE, conditional.line, "this conditional has no `#endif`")

    def _conditional(self, name: str, argument: str, line: int, stack: list[_Conditional], is_active: bool) -> bool:
        """Whether the lines that follow count."""
        if name.startswith("if"):
            stack.append(_Conditional(line, is_active, not is_active))
        elif not stack:
            self._report(codes.DIRECTIVE, line, f"this `#{name}` has no `#if`")
            return is_active
        if name == "endif":
            return stack.pop().was_active
        if stack[-1].is_settled or not (name == "else" or self._holds(name, argument, line)):
            return False
        stack[-1] = stack[-1]._replace(is_settled=True)
        return True

    def _holds(self, name: str, argument: str, line: int) -> bool:
        if name in ("ifdef", "ifndef"):
            return (self.macros.get(re.split(r"\W", argument)[0]) is not None) == (name == "ifdef")
        try:
            return bool(evaluate(self.macros.expand_condition(argument.replace(COMMENT, " "), line)))
        except ValueError as error:
            self._report(codes.DIRECTIVE, line, f"this condition cannot be evaluated: {error}")
            return False

    def _other(self, name: str | None, argument: str, line: int) -> None:
        if name == "define" and not self.macros.define(argument):
            self._report(codes.DIRECTIVE, line, "this `#define` names no macro")
        elif name == "undef":
            self.macros.undefine(re.split(r"\W", argument)[0])
        elif name == "error":
            self._report(
                codes.DIRECTIVE, line, f"the preprocessor reaches `#error {argument[:200].replace(COMMENT, '')}`"
            )

    def _include(self, argument: str, path: Path, line: int, depth: int) -> None:
        written = argument if argument[:1] in '"<' else self.macros.expand(argument, line).strip()
        named = re.match(r'"([^"\0]+)"|<([^>\0]+)>', written)
        if not named:
            self._report(codes.DIRECTIVE, line, "this `#include` names no file")
            return
        name = named[1] or named[2]
        headers = self.environment.headers
        header = headers.get((path.parent, name)) or self._read_header(name, path.parent, line)
        if header is None:
            return
        found, parts = headers[path.parent, name] = header
        self.includes += 1
        self.included += sum([len(part) for part in parts if part])
        if depth >= MOST_INCLUDE_DEPTH or self.includes > MOST_INCLUDES or self.included > MOST_INCLUDED:
            why = f"nest more than {MOST_INCLUDE_DEPTH} deep" if depth >= MOST_INCLUDE_DEPTH else "bring in too much"
            raise DiagnosticError(codes.LIMIT_INCLUDES.at(Place(str(path), line), f"at `{name}`, includes {why}"))
        self.file(parts, found, depth + 1)

    def _read_header(self, name: str, beside: Path, line: int) -> tuple[Path, list[str]] | None:
        why = "is outside the package, so it is not read"
        for folder in [beside, *self.environment.include_folders]:
            # What lies outside is not even looked for, so that nothing can be learnt of it.
            real = os.path.realpath(folder / name)
            if not is_inside(real, self.environment.readable):
                continue
            why = "was not found"
            if os.path.isfile(real):
                tidy = os.path.normpath(folder / name)
                found = Path(tidy if os.path.realpath(tidy) == real else real)
                try:
                    return found, _split(read_text(found))
                except UsageError:
                    why = "cannot be read"
                    break
        if name not in platform.HEADERS:
            self._report(codes.INCLUDE, line, f"the included file `{name}` {why}", "name its folder with --include")
        for definition in platform.HEADERS.get(name, ()):
            self.macros.define(definition)
        return None


def _split(text: str) -> list[str]:
    """A stretch of text, a directive's name, its argument, another stretch, and so on."""
    return _DIRECTIVE.split(_logical_lines(f"\n{text}\n"))


def _logical_lines(text: str) -> str:
    """Joins continued lines and drops C's comments. Empty lines after each joined one keep the count."""
    hits = [found.start() for found in _JOIN.finditer(text)]
    if "/*" in text:
        hits = sorted(hits + [found.start() for found in re.finditer(r"/\*", text)])
    last_closing = text.rfind("*/")
    pieces: list[str] = []
    done = 0
    for hit in hits:
        if hit < done:
            continue
        at = text.rfind("\n", 0, hit) + 1
        is_directive = text[at] == "#"
        lost = 0
        while (token := _IN_LINE.search(text, at)) and token[0] != "\n":
            at = token.end()
            if token[0] == "/*" and last_closing >= at:
                at = text.index("*/", at) + 2
                replacement = COMMENT
            elif token[0] == "\\\n" or (token[0][-1] == "\n" and is_directive):
                replacement = ""
            elif token[0][-1] == "\n":
                at -= 1
                continue
            else:
                continue
            pieces += (text[done : token.start()], replacement)
            lost += text.count("\n", token.start(), at)
            done = at
        end = token.start() if token else len(text)
        pieces += (text[done:end], "\n" * lost)
        done = end
    pieces.append(text[done:])
    return "".join(pieces)
