"""Generates programs in LI, LIR, LX and LU, and runs each in every way that there is.

    python -m bench.intensional_agreement [--count 1000] [--first 0] [LANGUAGE…]

Each program is run by its own evaluator and in FC, and each of its translations by the target's
evaluator. Every translation from LX is elaborated too, which gives LXR its programs, and so is every
tenth of the others. A program is counted as refused if FC needs extensionality for it. Routes that
give different values, or none, are a fault, and the exit status is then 1.
"""

import argparse
import sys
from collections import Counter

from fcore.host.stack import deep
from tests.sources.intensional.agreement import TARGETS, generated, outcomes
from tests.sources.intensional.dialects import GENERATORS

REFUSED = "unsupported.extensionality"
BATCH = 20


@deep  # Once for a batch, as garbage is collected between such calls.
def run_batch(language: str, seeds: range, runs: Counter[str], refused: Counter[str]) -> int:
    faults = 0
    for seed in seeds:
        in_fc = TARGETS[language] if language == "lx" or seed % 10 == 0 else ()
        found = outcomes(generated(language, seed), language, in_fc)
        runs.update(found.keys())
        refused.update([route for route, value in found.items() if value == REFUSED])
        is_fault = len(set(found.values()) - {REFUSED}) != 1 or found[language][0].isalpha()
        if is_fault or REFUSED in found.values():
            print(f"{language} {seed}: {'FAULT' if is_fault else 'refused'} {found}", flush=True)
        faults += is_fault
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
        refused: Counter[str] = Counter()
        for start in range(0, len(seeds), BATCH):
            faults += run_batch(language, seeds[start : start + BATCH], runs, refused)
            print(f"{language}: {runs[language]}/{len(seeds)}", end="\r", file=sys.stderr, flush=True)
        for route, count in runs.items():
            print(f"{language}, as {route}: {count} programs, {refused[route]} refused", flush=True)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
