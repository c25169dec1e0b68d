"""`fcore translate`"""

import click

from fcore.commands.common import common_options, file_argument, finish, input_of, options
from fcore.report.model import Report


@click.command()
@file_argument
@click.option(
    "--to",
    "target",
    required=True,
    type=click.Choice(["lir", "lxr", "lu", "lkr"], case_sensitive=False),
    help="The language to translate into.",
)
@common_options
def translate(file: str, target: str) -> None:
    """Translate an LI, LIR, LX or LK program, check the result, and print it.

    LI goes to LIR, and LIR goes to LXR or LU. LX goes to LXR, and LK to LKR.
    """
    from fcore.sources.intensional.translate.routes import translate_input

    text, diagnostics = translate_input(input_of(file), target, options())
    finish(Report(diagnostics=diagnostics, text=text, is_raw=True, data={"program": text} if text else {}))
