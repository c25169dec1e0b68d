"""Generates programs in LI, LIR, LX, LU, LH and LK, and runs each in every way that there is.

    python -m bench.intensional_agreement [--count 1000] [--first 0] [LANGUAGE…]

Each program is run by its own evaluator and in FC, and each of its translations by the target's
evaluator. Every translation from LX and LK is elaborated too, which gives LXR and LKR their programs,
and so is every tenth of the others. It counts the programs whose FC needs a hypothesis. Routes that give
different values, or none, are a fault, and the exit status is then 1.
"""

import argparse
import sys
from collections import Counter

from fcore.host.stack import deep
from tests.sources.intensional.agreement import GENERATORS, all_outcomes

BATCH = 20
HIGHER = "with a variable of kind (* -> *) -> *"


@deep  # Once for a batch, as garbage is collected between such calls.
def run_batch(language: str, seeds: range, runs: Counter[str], assuming: Counter[str]) -> int:
    faults = 0
    for seed in seeds:
        generator = GENERATORS[language](seed)
        in_fc = ("lir", "lxr", "lu", "lkr") if language in ("lx", "lk") or seed % 10 == 0 else ()
        found = all_outcomes(generator.program(), language, in_fc)
        runs.update([f"as {route}" for route in found.values] + [HIGHER] * generator.is_higher)
        assuming.update([f"as {route}" for route in found.assuming])
        assuming[HIGHER] += generator.is_higher and f"{language} in FC" in found.assuming
        if len(set(found.values.values())) != 1 or found.values[language][0].isalpha():
            print(f"{language} {seed}: FAULT {found.values}", flush=True)
            faults += 1
    return faults


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("languages", nargs="*", default=list(GENERATORS), metavar="LANGUAGE")
    parser.add_argument("--count", type=int, default=1000)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    arguments, faults = parser.parse_args(), 0
    seeds = range(arguments.first, arguments.first + arguments.count)
    for language in arguments.languages:
        runs: Counter[str] = Counter()
        assuming: Counter[str] = Counter()
        for start in range(0, len(seeds), BATCH):
            faults += run_batch(language, seeds[start : start + BATCH], runs, assuming)
            print(f"{language}: {runs[f'as {language}']}/{len(seeds)}", end="\r", file=sys.stderr, flush=True)
        for group, count in runs.items():
            needing = f", {assuming[group]} with a hypothesis" if group == HIGHER or group.endswith("FC") else ""
            print(f"{language}, {group}: {count} programs{needing}", flush=True)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
