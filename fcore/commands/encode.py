"""`fcore encode`"""

import re

import click

from fcore.commands.common import analyse_one, common_options, file_argument, finish
from fcore.diagnostics import DiagnosticError, UsageError, Verdict
from fcore.host.stack import deep
from fcore.report.model import Edge, Graph, Report

_MODULE_NAMES = {"haskell": r"[A-Z][\w']*(\.[A-Z][\w']*)*", "sml": r"[A-Za-z][\w']*"}


@click.command()
@file_argument
@click.option("--to", type=click.Choice(list(_MODULE_NAMES)), help="Print the safe interface in this language.")
@click.option(
    "--encoding", type=click.Choice(["tree", "powerset", "width", "infinite"]), help="By default, the smallest."
)
@click.option("--module", metavar="NAME", help="The name of the module or structure to print.")
@click.option("--unsafe", metavar="NAME", help="Wrap this module or structure, not the file's own equations.")
@common_options
def encode(file: str, to: str | None, encoding: str | None, module: str | None, unsafe: str | None) -> None:
    """Encode the sorts of a .sub FILE as phantom types."""
    for option, name in (("--module", module), ("--unsafe", unsafe)):
        if name is not None and (to is None or not re.fullmatch(_MODULE_NAMES[to], name, re.ASCII)):
            raise UsageError(f"{option}: `{name}` is no module name in {to}" if to else f"{option} needs --to")
    finish(_report(file, to, encoding, module, unsafe))


def _report(file: str, to: str | None, method: str | None, module: str | None, unsafe: str | None) -> Report:
    from fcore.sources.subtyping import encodings, haskell, sml
    from fcore.sources.subtyping.interface import Interface
    from fcore.sources.subtyping.source import SubtypingProgram

    analysis = analyse_one(file)
    program, diagnostics = analysis.program, analysis.diagnostics
    if not isinstance(program, SubtypingProgram) and (analysis.verdict is Verdict.ACCEPTED or program.declarations):
        raise UsageError(f"{file} is no .sub file")
    if analysis.verdict is not Verdict.ACCEPTED or not isinstance(program, SubtypingProgram):
        return Report(diagnostics=diagnostics, is_raw=True)
    specification, encoding = program.specification, program.encoding
    assert specification is not None and encoding is not None
    hierarchy = specification.hierarchy
    if method not in (None, encoding.method):
        try:
            encoding = deep(encodings.encode)(hierarchy, specification.extensions, method)
        except DiagnosticError as error:
            return Report(diagnostics=[*diagnostics, error.diagnostic], is_raw=True)
    data: dict[str, object] = {"encoding": encoding.method}
    if to is None:
        data["sorts"] = rows = deep(encoding.describe)()
        width = max([len(name) for name in hierarchy.names])
        lines = [
            f"{row['name']:{width}}  concrete  {row['concrete']}\n{'':{width}}  abstract  {row['abstract']}"
            for row in rows
        ]
        text = "\n".join([f"{encoding.method} encoding, respectful on all {len(rows) ** 2:,} pairs of sorts", *lines])
    else:
        interface = deep(Interface)(specification, encoding)
        if interface.refusals:
            return Report(diagnostics=[*diagnostics, *interface.refusals], is_raw=True)
        data["code"] = text = deep(haskell.write_haskell if to == "haskell" else sml.write_sml)(
            interface, module, unsafe
        )
    edges = [Edge(sort.name, parent) for sort in hierarchy.sorts for parent in sort.parents]
    graph = Graph("Sorts", {name: name for name in hierarchy.names}, edges)
    return Report(diagnostics=diagnostics, text=text, is_raw=True, data=data, graphs=[graph])
