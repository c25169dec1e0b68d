"""Compares fcore's verdicts on generated families with GHC's. Exits 1 if any differs.

python -m bench.axioms_ghc [COUNT [EXPERIMENT...]]
"""

import sys

from tests.axioms.ghc_oracle import EXPERIMENTS, PRELUDE


def main(count: int, names: list[str]) -> int:
    disagreements = 0
    for name in names:
        compared = EXPERIMENTS[name](count)
        differing = [each for each in compared if each.by_ghc != each.by_fcore]
        for each in differing:
            print(f"GHC accepts: {each.by_ghc}; fcore accepts: {each.by_fcore}\n{each.text.partition(PRELUDE)[2]}")
        accepted = sum(each.by_ghc for each in compared)
        print(f"{name}: {len(compared) - len(differing)} of {len(compared)} agree; GHC accepts {accepted}")
        disagreements += len(differing)
    return 1 if disagreements else 0


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]) if sys.argv[1:] else 500, sys.argv[2:] or list(EXPERIMENTS)))
