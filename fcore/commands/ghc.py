"""`fcore ghc`"""

from pathlib import Path

import click

from fcore.commands.common import finish, options, output_options
from fcore.diagnostics import Diagnostic, UsageError
from fcore.driver.program import Options
from fcore.host.stack import deep
from fcore.report.model import Report
from fcore.sources.ghc.checking import check_module
from fcore.sources.ghc.columns import in_characters
from fcore.sources.ghc.compiling import STAGES, dumps, haskell_files
from fcore.sources.ghc.graph import Json
from fcore.sources.ghc.reading import CoreModule, read_module
from fcore.sources.ghc.summary import Summary
from fcore.sources.ghc.toolchain import SUPPORTED, find_ghc
from fcore.syntax.listing import print_program

_FLAGS = "fcore.ghc-flags"


class _PassesFlagsOn(click.Command):
    """What follows `--` is GHC's, where click would take it for more files."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        end = args.index("--") if "--" in args else len(args)
        ctx.meta[_FLAGS] = args[end + 1 :]
        return super().parse_args(ctx, args[:end])


@click.command(cls=_PassesFlagsOn)
@click.argument("files", nargs=-1, required=True, metavar="FILE... [-- GHC FLAGS]", type=click.Path(path_type=Path))
@click.option(
    "--stage",
    "stages",
    type=click.Choice(STAGES),
    multiple=True,
    default=STAGES[:1],
    show_default=True,
    help="Which Core to check; give both to check both in one compilation.",
)
@click.option("--keep", type=click.Path(file_okay=False, path_type=Path), metavar="DIR", help="Save the .fc files.")
@output_options
def ghc(files: tuple[Path, ...], stages: tuple[str, ...], keep: Path | None) -> None:
    """Compile with the GHC on the PATH, and check every coercion in its Core.

    GHC runs the Template Haskell, plugins and preprocessors that the files ask for.
    """
    sources = [file for path in files for file in haskell_files(path)]
    compiler, chosen, summary, findings = find_ghc(SUPPORTED), options(), Summary(), []
    if compiler.caveat:
        click.echo(f"fcore: {compiler.caveat}", err=True)
    for dump in dumps(compiler, sources, stages, click.get_current_context().meta[_FLAGS], chosen):
        findings += [dump] if isinstance(dump, Diagnostic) else _check(dump, summary, chosen, keep)
    text = summary.as_text() if summary.modules else ""
    data = {"ghc_version": compiler.series, "summary": summary.as_json()}
    finish(Report(diagnostics=in_characters(findings), text=text, data=data))


@deep
def _check(dump: Json, summary: Summary, chosen: Options, keep: Path | None) -> list[Diagnostic]:
    module = read_module(dump)
    if keep is not None:
        _save(module, keep)
    return check_module(module, summary, chosen)


def _save(module: CoreModule, folder: Path) -> None:
    heading = f"-- The coercions of {module.name}, stage {module.stage}. A binder named `assumed` rests on trust.\n"
    text = heading + print_program(module.program.calculus, module.program.declarations)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        (folder / f"{module.name}.{module.stage}.fc").write_text(text, encoding="utf-8")
    except OSError as error:
        raise UsageError(f"cannot write to {folder}: {error.strerror}") from None
