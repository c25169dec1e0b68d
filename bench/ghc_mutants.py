"""Mutates the proofs that `fcore ghc --keep DIR` saved, and has the kernel and a second checker judge each.

    python -m bench.ghc_mutants DIR... [--count 2000] [--seed 0]

It fails if the kernel accepts a mutant for which the second checker finds no derivation.
"""

from collections import Counter
from pathlib import Path

import click

from tests.sources.ghc.mutants import trials

OUTCOMES = {
    (False, False): "rejected",
    (True, True): "still valid",
    (False, True): "valid but rejected",
    (True, False): "accepted, not shown valid",
}


@click.command(help=__doc__)
@click.argument("folders", nargs=-1, required=True, type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--count", default=2000, show_default=True)
@click.option("--seed", default=0, show_default=True)
def main(folders: tuple[Path, ...], count: int, seed: int) -> None:
    judged = trials(sorted(path for folder in folders for path in folder.rglob("*.fc")), count, seed)
    tally = Counter((trial.mutation, OUTCOMES[trial.accepted, trial.derived]) for trial in judged)
    for (mutation, outcome), number in sorted(tally.items()):
        click.echo(f"{number:>6} {mutation}: {outcome}")
    click.echo(f"{len(judged):>6} in all")
    disputed = [trial for trial in judged if trial.accepted != trial.derived]
    for trial in disputed:
        click.echo(f"{trial.mutant.place}: {OUTCOMES[trial.accepted, trial.derived]}: {trial.mutant.body}")
    raise SystemExit(any(trial.accepted for trial in disputed))


if __name__ == "__main__":
    main()
