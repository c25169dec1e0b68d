"""The `fcore` command. Each subcommand is a plugin, imported only when it is used."""

import gc
import io
import os
import signal
import sys
from collections.abc import Sequence
from typing import Any, NoReturn

import click

from fcore import __version__
from fcore.diagnostics import Diagnostic, DiagnosticError, UsageError, codes
from fcore.driver import plugins
from fcore.host.stack import deep

_INTERRUPTED, _PIPE_CLOSED = 130, 141


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return sorted({plugin.name for plugin in plugins.installed("commands")})

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        plugin = plugins.find("commands", cmd_name)
        if plugin is None:
            return None
        try:
            command = plugin.load()
            if not isinstance(command, click.Command):
                raise TypeError("a command must be a click.Command")
        except (Exception, SystemExit) as error:
            return _stand_in(cmd_name, plugins.crash_report(plugin, None, error))
        return command

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except DiagnosticError as error:
            _give_up(error.diagnostic)
        except RecursionError:
            _give_up(codes.LIMIT_NESTING.at(None, "the input is nested too deeply"))
        except MemoryError:
            _give_up(codes.LIMIT_MEMORY.at(None, "there is not enough memory for this"))
        except (click.ClickException, click.exceptions.Exit, click.Abort, UsageError, BrokenPipeError):
            raise
        except Exception as error:
            _give_up(plugins.crash_report(plugins.find("commands", ctx.invoked_subcommand or ""), None, error))


def _give_up(diagnostic: Diagnostic) -> NoReturn:
    from fcore.commands.common import finish
    from fcore.report.model import Report

    finish(Report(diagnostics=[diagnostic]))


def _stand_in(name: str, failure: Diagnostic) -> click.Command:
    @click.command(name, help="(failed to load)", context_settings={"ignore_unknown_options": True})
    @click.argument("arguments", nargs=-1)
    def failed(arguments: tuple[str, ...]) -> None:
        raise DiagnosticError(failure)

    return failed


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.version_option(__version__, prog_name="fcore", message="%(prog)s %(version)s")
def fcore() -> None:
    """Check System FC: coercions, roles, axioms and newtype deriving, in Haskell or in .fc files.

    A PATH is a file, a folder of packages or loose modules, or `-` for standard input.

    Exit status: 0 accepted, 1 rejected, 2 bad usage, 3 undecided.

    Shell completion: eval "$(_FCORE_COMPLETE=bash_source fcore)", and likewise for zsh and fish.
    """


@deep
def run(arguments: Sequence[str] | None = None) -> int:
    """Runs a command line, and returns its exit status."""
    try:
        status = fcore.main(arguments, prog_name="fcore", standalone_mode=False)
    except click.ClickException as error:
        error.show()
        return error.exit_code
    except UsageError as error:
        click.echo(f"fcore: {error}", err=True)
        return 2
    except click.Abort:
        return _INTERRUPTED
    return status if isinstance(status, int) else 0


def main() -> NoReturn:
    # This process is ours, and nearly all that it builds stays alive. The library leaves its host's collector alone.
    gc.set_threshold(2_000_000)
    # The default actions end the process quietly, even inside native code.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    if hasattr(signal, "SIGPIPE"):
        signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="surrogateescape")
    try:
        status = run()
        sys.stdout.flush()
        sys.stderr.flush()
    except BrokenPipeError:
        status = _PIPE_CLOSED
    except OSError as error:
        click.echo(f"fcore: {error}", err=True)
        status = 2
    os._exit(status)  # Freeing millions of nodes one by one would add a fifth to a large run.
