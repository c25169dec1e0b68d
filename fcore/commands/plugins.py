"""`fcore plugins`"""

import click

from fcore.commands.common import finish, output_options
from fcore.diagnostics import codes
from fcore.driver.plugins import GROUPS, installed
from fcore.report.model import Report


@click.command()
@output_options
def plugins() -> None:
    """List the installed sources, checks and commands, and try to load each."""
    rows, failures = [], []
    for plugin in [plugin for group in GROUPS for plugin in installed(group)]:
        row = {"group": plugin.group, "name": plugin.name, "distribution": plugin.distribution, "status": "ok"}
        try:
            plugin.load()
        except (Exception, SystemExit) as error:
            row["status"] = "failed"
            message = f"{plugin} failed: {type(error).__name__}: {error}"
            failures.append(codes.UNSUPPORTED_PLUGIN.at(None, message, subject=plugin.name))
        rows.append(row | {"target": plugin.target})
    widths = {key: max([len(row[key]) for row in rows]) for key in rows[0]}
    text = "\n".join(["  ".join([value.ljust(widths[key]) for key, value in row.items()]).rstrip() for row in rows])
    finish(Report(diagnostics=failures, text=text, data={"plugins": rows}))
