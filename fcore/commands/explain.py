"""`fcore explain`"""

import shlex
import textwrap

import click

from fcore.diagnostics import Code, UsageError
from fcore.diagnostics.wording import suggestion
from fcore.driver.catalogue import all_codes


def _complete(context: click.Context, parameter: click.Parameter, typed: str) -> list[str]:
    return [name for name in all_codes() if name.startswith(typed)]


@click.command()
@click.argument("code", required=False, shell_complete=_complete)
def explain(code: str | None) -> None:
    """Say what a diagnostic CODE means; with no CODE, list them all."""
    known = all_codes()
    if code in known:
        click.echo(_explanation(known[code]))
        return
    group = [each for name, each in known.items() if code is None or name.startswith(f"{code.rstrip('.')}.")]
    if not group:
        raise UsageError(f"there is no code `{code}`{suggestion(code or '', known)}")
    width = max([len(each.name) for each in group])
    for each in group:
        summary = textwrap.shorten(each.explanation.split(". ")[0], 70, placeholder="…").rstrip(".")
        click.echo(f"{each.name:{width}}  {each.severity:9}  {summary}")


def _explanation(code: Code) -> str:
    parts = [f"{code.severity}[{code.name}]", *[textwrap.fill(each, 100) for each in code.explanation.split("\n\n")]]
    if example := code.example:
        command = shlex.join(["fcore", example.command, example.file, *example.arguments])
        parts += [f"For example, `{command}` reports it on:", textwrap.indent(example.text.strip("\n"), "    ")]
    return "\n\n".join(parts)
