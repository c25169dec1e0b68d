"""Times the check of axioms alone, and `reduce` and `join`, at two sizes, in seconds of CPU.

python -m bench.axioms_speed [SIZE]
"""

import sys
import time
from collections.abc import Callable

import axioms
from axioms.plugin import check
from fcore import Analysis, check_text
from fcore.host.stack import deep

COMMON = "data List (a : *)\ndata Pair (a b : *)\n"
PEANO = """
data Z
data S (n : *)
family Plus (m n : *) : * by axPlus where
  | forall n. Plus Z n = n | forall m n. Plus (S m) n = S (Plus m n)
"""


def instances(size: int, family: str, equation: str) -> str:
    return COMMON + family + "".join(f"\ndata A{i}\n{equation.format(i=i)}" for i in range(size))


def closed(size: int) -> str:
    rows = "".join(f"\n| F A{i} = List A{i}" for i in range(size))
    return instances(size, f"family F (a : *) : * injective a by ax where {rows}", "")


def number(size: int) -> str:
    return f"{'(S ' * size}Z{')' * size}"


def workloads(size: int) -> dict[str, tuple[str, Callable[[Analysis], object]]]:
    family, injective = "family F (a b : *) : *", "family F (a : *) : * injective a"
    total = f"Plus {number(size)} {number(size)}"
    return {
        "apart": (instances(size, family, "axiom ax{i} b : F (List A{i}) b ~ Pair b A{i}"), check),
        "apart in the last argument": (instances(size, family, "axiom ax{i} b : F b A{i} ~ b"), check),
        "identical": (instances(size, family, "axiom ax{i} b : F Int b ~ b"), check),
        "all in conflict": (instances(size, family, "axiom ax{i} b : F Int b ~ A{i}"), check),
        "injective": (instances(size, injective, "axiom ax{i} : F A{i} ~ List A{i}"), check),
        "closed and injective": (closed(size), check),
        "deep pattern": (f"{PEANO}{injective}\naxiom ax n : F {number(size).replace('Z', 'n')} ~ S n", check),
        "reduce": (PEANO, lambda analysis: axioms.reduce(analysis, total)),
        "join": (PEANO, lambda analysis: axioms.join(analysis, f"{total} ~ {number(2 * size)}")),
        "clash": (PEANO, lambda analysis: axioms.join(analysis, f"{total} ~ {number(2 * size + 1)}")),
    }


@deep
def seconds(text: str, work: Callable[[Analysis], object]) -> float:
    analysis = check_text(text)
    start = time.process_time()
    work(analysis)
    return time.process_time() - start


def main(size: int) -> None:
    small, large = workloads(size // 10), workloads(size)
    print(f"{'':28}{size // 10:>8}{size:>8}")
    for name in large:
        print(f"{name:28}{seconds(*small[name]):8.3f}{seconds(*large[name]):8.3f}", flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 5_000)
