"""Times `fcore` beside `ghc -fno-code`, and prints the tables of docs/figures.md.

    speed.py [WORKLOAD...] [--growth] [--kernel] [--audit FOLDER...]

Whole processes, taken in turn, best of three, each on a new copy of its input. `--growth` also runs each
workload at ten times its size. `--kernel` measures coercion nodes checked a second. `--audit` times the
audit of packages on disk.
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from workloads import HEADER, WORKLOADS

FCORE = shutil.which("fcore") or str(Path(sys.executable).with_name("fcore"))
GHC = ["ghc", "-fno-code", "-v0", "-w"]
PLAN = {  # The command, and the size.
    "roles": ("audit", 2000),
    "overlap": ("audit", 5000),
    "reduce": ("check", 2000),
    "deriving": ("audit", 1000),
    "closed": ("check", 2000),
    "interpreter": ("check", 1000),
    "ten-lines": ("check", 1),
}
TEN_LINES = """\
module Work where
data Shape = Square Int | Oblong Int Int
newtype Area = Area Int
area :: Shape -> Area
area (Square side) = Area (side * side)
area (Oblong width height) = Area (width * height)
total :: [Shape] -> Int
total shapes = sum [size | Area size <- map area shapes]
result :: Int
result = total [Square 2, Oblong 3 4]
"""


def measure(command: list[str], allowed: tuple[int, ...] = (0,)) -> tuple[float, float]:
    """Seconds, and peak memory in MB."""
    start = time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if os.waitstatus_to_exitcode(status) not in allowed:
        sys.exit(f"{' '.join(command)} failed")
    return time.perf_counter() - start, usage.ru_maxrss / 1024


def measure_on(command: list[str], name: str, text: str) -> tuple[float, float]:
    with tempfile.TemporaryDirectory() as scratch:
        Path(scratch, name).write_text(f"{text}\n-- {scratch}\n")
        return measure([*command, str(Path(scratch, name))])


def workload(name: str, size: int) -> str:
    return TEN_LINES if name == "ten-lines" else "\n".join([HEADER, *WORKLOADS[name](size)])


def compare(name: str, growth: bool) -> None:
    verb, size = PLAN[name]
    runs = [([FCORE, verb], workload(name, size)), (GHC, workload(name, size))]
    runs += [([FCORE, verb], workload(name, 10 * size))] if growth and size > 1 else []
    ours, ghc, *larger = map(min, zip(*[[measure_on(c, "Work.hs", text) for c, text in runs] for _ in range(3)]))
    grown = f"{larger[0][0] / ours[0]:.1f}×, {larger[0][1] / ours[1]:.1f}×" if larger else ""
    both = " | ".join(f"{seconds:.2f} s, {memory:.0f} MB" for seconds, memory in (ours, ghc))
    print(f"| {name}, {size:,} | `{verb}` | {both} | {ghc[0] / ours[0]:.2f}× | {grown} |", flush=True)


def many_proofs(count: int) -> str:
    """Each proof has its own newtype, so that none shares its coercions with another."""
    lines = ["data List a where | One : a -> List a", "data Pair a b where | Pair : a -> b -> Pair a b"]
    lines += ["family F a : *", "axiom axF a : F (List a) ~ a"]
    for n in range(count):
        there_and_back = f"ax{n} -> sym (axF @N{n}) ; <Int> -> axF @N{n}"
        lines += [
            f"newtype N{n} = Int by ax{n}",
            f"proof p{n} : List N{n} ~R List Int = nth 0 (sym (sym (<Pair> (<List> ax{n}) (ax{n} -> <N{n}>))))",
            f"proof q{n} : (N{n} -> N{n}) ~R (Int -> N{n}) = nth 1 (<Pair> p{n} ({there_and_back}))",
        ]
    return "\n".join(lines)


def kernel_rate() -> None:
    from fcore.host.stack import deep
    from fcore.kernel import Kernel
    from fcore.syntax.binding import subnodes
    from fcore.syntax.coercions import Coercion
    from fcore.syntax.declarations import Proof
    from fcore.syntax.parser import parse_program
    from fcore.syntax.types import Role

    text = many_proofs(10_000)

    @deep
    def check() -> tuple[float, int]:
        declarations, kernel = parse_program(text).declarations, Kernel()
        for each in declarations:
            kernel.signature.add(each, [Role.R] * len(each.params) if each.name in ("List", "Pair") else None)
        start = time.perf_counter()
        for each in declarations:
            kernel.check(each)
        seconds = time.perf_counter() - start
        nodes = subnodes(*[each.body for each in declarations if isinstance(each, Proof)])
        return seconds, sum(isinstance(node, Coercion) for node in nodes)

    seconds, nodes = check()
    whole = min(measure_on([FCORE, "check"], "Work.fc", text)[0] for _ in range(3))
    print(f"{nodes:,} distinct coercion nodes in {len(text) / 2**20:.1f} MiB:")
    print(f"{nodes / seconds:,.0f} a second in the kernel, {nodes / whole:,.0f} for the whole process")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("workloads", nargs="*", metavar="WORKLOAD", help=", ".join(PLAN))
    parser.add_argument("--growth", action="store_true")
    parser.add_argument("--kernel", action="store_true")
    parser.add_argument("--audit", nargs="+", default=[], metavar="FOLDER")
    asked = parser.parse_args()
    for name in asked.workloads or ([] if asked.kernel or asked.audit else PLAN):
        compare(name, asked.growth)
    if asked.kernel:
        kernel_rate()
    for folder in asked.audit:
        seconds, memory = min(measure([FCORE, "audit", folder], allowed=(0, 3)) for _ in range(3))
        print(f"| {Path(folder).name} | `audit` | {seconds:.2f} s, {memory:.0f} MB |")


if __name__ == "__main__":
    main()
