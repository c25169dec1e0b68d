"""What the commands share: their options, reading the input, and printing a report.

@click.command()
@paths_argument
@common_options
def check(paths: tuple[str, ...]) -> None:
    finish(Report(diagnostics=findings(analyse(paths))))
"""

import os
import re
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any, NoReturn, TypeVar

import click

from fcore.diagnostics import Diagnostic, UsageError, Verdict, verdict_of
from fcore.driver.files import MOST_FILE_BYTES, decode
from fcore.driver.pipeline import analyse_paths, only
from fcore.driver.program import Analysis, Input, Options
from fcore.report.excerpts import Excerpts
from fcore.report.model import Report
from fcore.report.text import TextRenderer

_Command = TypeVar("_Command", bound=Callable[..., Any])

EXIT_STATUS = {Verdict.ACCEPTED: 0, Verdict.REJECTED: 1, Verdict.UNDECIDED: 3}
_FC_DECLARATION = re.compile(
    r"^(calculus fc|role \S+ [nrp_]|newtype .* by \S+$|data [^=\n]* : "
    r"|(def|assume|proof|axiom|family) [^=\n]*(?<!:):(?!:))",
    re.MULTILINE,
)
_FOLDER = click.Path(exists=True, file_okay=False, path_type=Path)

paths_argument = click.argument("paths", nargs=-1, required=True, metavar="PATH...", type=click.Path(allow_dash=True))
file_argument = click.argument("file", type=click.Path(allow_dash=True))


def _option(*names: str, **settings: Any) -> Callable[[_Command], _Command]:
    """Its value goes to `setting`, not to the command's function."""

    def store(context: click.Context, option: click.Parameter, value: object) -> None:
        context.meta[f"fcore.{option.name}"] = value

    return click.option(*names, expose_value=False, callback=store, **settings)


def setting(name: str, default: Any = None) -> Any:
    """The value of a common option, such as "format" or "fuel"."""
    found = click.get_current_context().meta.get(f"fcore.{name}")
    return default if found is None else found


def output_options(command: _Command) -> _Command:
    formats = click.Choice(["text", "json", "sarif", "html", "dot"])
    colours = click.Choice(["auto", "always", "never"])
    options: list[Callable[[_Command], _Command]] = [
        _option("--format", type=formats, default="text", show_default=True, help="How to print the report."),
        _option("--strict", is_flag=True, help="Treat warnings as errors."),
        _option("--ignore", multiple=True, metavar="CODE", help="Hide a code, or a group such as `leak`."),
        _option("--evidence", is_flag=True, help="Print the FC that backs each finding."),
        _option("--color", type=colours, default="auto", help="When to colour text; auto honours NO_COLOR."),
    ]
    for option in reversed(options):
        command = option(command)
    return command


def input_options(command: _Command) -> _Command:
    options: list[Callable[[_Command], _Command]] = [
        _option("--dependency", multiple=True, type=_FOLDER, metavar="DIR", help="Read imports from this source."),
        _option("--ghc", is_flag=True, help="Ask the installed GHC about packages that are not shipped."),
        _option("--include", "-I", multiple=True, type=_FOLDER, metavar="DIR", help="Let #include read this folder."),
        _option("--flag", multiple=True, metavar="[-]NAME", help="Turn a cabal flag on, or with `-` off."),
        _option("--fuel", type=click.IntRange(min=0), metavar="N", help="Steps to spend on a search or a run."),
        _option("--calculus", type=click.Choice(["fc"]), help="Show what FC without roles would let deriving do."),
        _option("--fix-trials", type=click.IntRange(min=0), metavar="N", help="Checks to spend on trying fixes."),
        _option("--language", metavar="SUFFIX", help="The language of standard input (`-`), such as hs or fc."),
    ]
    for option in reversed(options):
        command = option(command)
    return command


def common_options(command: _Command) -> _Command:
    return output_options(input_options(command))


def options(**overrides: Any) -> Options:
    """From the command line. The overrides are fields of `Options`."""
    given: dict[str, Any] = {
        "fix_trials": setting("fix_trials"),
        "fuel": setting("fuel"),
        "dependencies": setting("dependency", ()),
        "include_folders": setting("include", ()),
        "flags": {flag.lstrip("+-").lower(): not flag.startswith("-") for flag in setting("flag", ())},
        "ask_ghc": setting("ghc", False),
        "role_less": setting("calculus") == "fc",
    }
    if sys.stderr.isatty():
        given["progress"] = click.get_current_context().meta.setdefault("fcore.progress", _Progress())
    return Options(**(given | overrides))


def input_of(path: str | Path) -> Input:
    """`-` is standard input."""
    if str(path) != "-":
        return Input(Path(path))
    texts: dict[str, str] = click.get_current_context().meta.setdefault("fcore.texts", {})
    if not texts:
        text = decode(sys.stdin.buffer.read(MOST_FILE_BYTES + 1), "<stdin>")
        language = setting("language") or ("fc" if _FC_DECLARATION.search(text) else "hs")
        texts[f"<stdin>.{language.lstrip('.')}"] = text
    ((name, text),) = texts.items()
    return Input(Path(name), text)


def analyse(paths: Iterable[str | Path], **overrides: Any) -> list[Analysis]:
    return analyse_paths([input_of(path) for path in paths], options(**overrides))


def analyse_one(path: str | Path, **overrides: Any) -> Analysis:
    return only(analyse([path], **overrides), str(path))


def findings(analyses: Iterable[Analysis]) -> list[Diagnostic]:
    return [diagnostic for analysis in analyses for diagnostic in analysis.diagnostics]


def finish(report: Report) -> NoReturn:
    """Prints the report and exits by its verdict. `--ignore` hides an error, but cannot undo it."""
    if progress := setting("progress"):
        progress.clear()
    hidden = ignored_prefixes()
    shown = _in_order([each.offered() for each in report.diagnostics if not f"{each.code}.".startswith(hidden)])
    verdict = verdict_of(shown, setting("strict", False))
    if verdict is not Verdict.REJECTED:
        verdict = verdict_of(report.diagnostics)
    ignored = sum([f"{each.code}.".startswith(hidden) for each in report.diagnostics])
    excerpts = Excerpts(setting("texts"))
    match setting("format", "text"):
        case "json":
            from fcore.report import as_json

            sys.stdout.write(as_json.render(verdict, shown, report.data))
        case "sarif":
            from fcore.report import sarif

            sys.stdout.write(sarif.render(verdict, shown, excerpts))
        case "html":
            from fcore.report import page

            sys.stdout.write(page.render(verdict, shown, report, excerpts))
        case "dot":
            from fcore.report import dot

            if not report.graphs and verdict is Verdict.ACCEPTED:
                raise UsageError("this command draws no graph: try `fcore roles` or `fcore axioms`")
            _print_text(Report(text=dot.render(report.graphs), is_raw=True), verdict, shown, ignored, excerpts)
        case _:
            _print_text(report, verdict, shown, ignored, excerpts)
    click.get_current_context().exit(EXIT_STATUS[verdict])


def ignored_prefixes() -> tuple[str, ...]:
    prefixes = tuple([f"{code.strip().rstrip('.*')}." for each in setting("ignore", ()) for code in each.split(",")])
    if prefixes:
        from fcore.driver.catalogue import all_codes

        known = all_codes()
        for prefix in prefixes:
            if not any(f"{name}.".startswith(prefix) for name in known):
                raise UsageError(f"--ignore: there is no code `{prefix[:-1]}`; `fcore explain` lists them")
    return prefixes


def _in_order(diagnostics: Sequence[Diagnostic]) -> list[Diagnostic]:
    distinct = {(each.place, each.code, each.message, each.related): each for each in diagnostics}
    return sorted(distinct.values(), key=lambda each: (each.place is None, each.place or ()))


def _print_text(report: Report, verdict: Verdict, shown: list[Diagnostic], ignored: int, excerpts: Excerpts) -> None:
    stream = sys.stderr if report.is_raw else sys.stdout
    automatic = stream.isatty() and not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"
    renderer = TextRenderer(excerpts, {"always": True, "never": False}.get(setting("color"), automatic))
    for diagnostic in shown:
        stream.write(renderer.diagnostic(diagnostic, setting("evidence", False)) + "\n")
    if report.text:
        sys.stdout.write(report.text.removesuffix("\n") + "\n")
    if not report.is_raw and (shown or ignored or not report.text):
        stream.write(renderer.summary(verdict, shown, ignored))


class _Progress:
    """One line on the terminal, once a run has lasted long enough to need it."""

    def __init__(self) -> None:
        self._next_update = time.monotonic() + 0.5
        self._is_shown = False

    def __call__(self, stage: str, done: int, total: int) -> None:
        if time.monotonic() >= self._next_update:
            self._next_update, self._is_shown = time.monotonic() + 0.1, True
            click.echo(f"\r{stage} {done}/{total}\x1b[K" if total else f"\r{stage}\x1b[K", nl=False, err=True)

    def clear(self) -> None:
        if self._is_shown:
            click.echo("\r\x1b[K", nl=False, err=True)
