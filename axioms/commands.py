"""`fcore axioms`, `fcore prove` and `fcore reduce`"""

import click

from axioms.wording import ROLES
from fcore.extend import analyse, analyse_one, common_options, file_argument, finish, paths_argument, setting


@click.command()
@paths_argument
@common_options
def axioms(paths: tuple[str, ...]) -> None:
    """List the axioms, and say whether they are Good."""
    from axioms.reports import axioms_report

    finish(axioms_report(analyse(paths, terms=False)))


@click.command()
@file_argument
@click.argument("claim")
@common_options
def prove(file: str, claim: str) -> None:
    """Find a coercion for CLAIM, such as 'Age ~R Int', or say why there is none."""
    from axioms.reports import proof_report

    finish(proof_report(analyse_one(file, terms=False), claim, _wants_evidence()))


@click.command()
@file_argument
@click.argument("type_", metavar="TYPE")
@click.option(
    "--role",
    type=click.Choice(list(ROLES), case_sensitive=False),
    default="N",
    metavar="[N|R]",
    help="At R (T in fc2) newtypes unwrap too.  [default: N]",
)
@click.option("--profile", is_flag=True, help="Count steps and proof size for each family.")
@click.option("--steps", type=click.IntRange(min=0), default=50, show_default=True, help="How many steps to show.")
@common_options
def reduce(file: str, type_: str, role: str, profile: bool, steps: int) -> None:
    """Rewrite TYPE to its normal form, and say why what remains is stuck."""
    from axioms.reports import Detail, reduction_report

    detail = Detail(steps, profile, _wants_evidence())
    finish(reduction_report(analyse_one(file, terms=False), type_, ROLES[role], detail))


def _wants_evidence() -> bool:
    """A long proof takes as long to print as to find, and text leaves it out unless asked."""
    return bool(setting("evidence")) or setting("format") in ("json", "html")
