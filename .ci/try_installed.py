"""Installs fcore in a fresh environment outside the checkout, and runs every command there.

    try_installed.py [--git] [PYTHON...]

It installs a wheel built from the checkout or, with --git, the last commit by its URL.
"""

import json
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
SUFFIXES = ("li", "lir", "lx", "lxr", "lu", "lh", "lk", "lkr", "leq", "sub")


def commands(examples: Path) -> list[list[object]]:
    """Between them they read every grammar, the library facts, the Prelude and the GHC plugin."""
    age, module = examples / "fc2" / "Age.fc", min((examples / "haskell").glob("*.hs"))
    sample = {suffix: max(examples.glob(f"*/*.{suffix}")) for suffix in SUFFIXES}
    listed: list[list[object]] = [
        ["audit", examples / "audit", "--format", "html"],
        ["roles", examples / "audit"],
        ["axioms", age],
        ["prove", age, "Maybe Age ~T Maybe Int"],
        ["reduce", age, "F Int"],
        ["elab", module],
        ["run", module],
        *[["check", path] for path in sample.values()],
        ["translate", sample["li"], "--to", "lir"],
        ["encode", sample["sub"], "--to", "haskell"],
        ["explain", "coercion.role"],
        ["plugins"],
    ]
    return listed + ([["ghc", module]] if shutil.which("ghc") else [])


def run(*command: object, cwd: Path) -> str:
    done = subprocess.run([str(part) for part in command], cwd=cwd, capture_output=True, text=True)
    if done.returncode or (not done.stdout and "pip" not in command and "venv" not in command):
        sys.exit(f"{' '.join(map(str, command))} exited with {done.returncode}:\n{done.stdout}{done.stderr}")
    return done.stdout


def build_wheel(scratch: Path) -> Path:
    """From a copy of the tracked files, so that nothing left over from another build gets in."""
    for name in run("git", "ls-files", cwd=ROOT).splitlines():
        (scratch / "source" / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, scratch / "source" / name)
    run(sys.executable, "-m", "pip", "wheel", "-q", "--no-deps", "-w", scratch, scratch / "source", cwd=scratch)
    return next(scratch.glob("*.whl"))


def main(arguments: list[str]) -> None:
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        package = f"git+{ROOT.as_uri()}" if "--git" in arguments else build_wheel(scratch)
        listed = commands(Path(shutil.copytree(ROOT / "examples", scratch / "examples")))
        for number, python in enumerate([each for each in arguments if each != "--git"] or [sys.executable]):
            scripts = scratch / f"environment{number}" / "bin"
            run(python, "-m", "venv", scripts.parent, cwd=scratch)
            run(scripts / "python", "-m", "pip", "install", "-q", package, cwd=scratch)
            for command in listed:
                run(scripts / "fcore", *command, cwd=scratch)
            plugins = json.loads(run(scripts / "fcore", "plugins", "--format", "json", cwd=scratch))["plugins"]
            untried = {each["name"] for each in plugins if each["group"] == "commands"} - {each[0] for each in listed}
            if untried - {"ghc"}:
                sys.exit(f"not tried: {', '.join(sorted(untried))}")
            print(f"{run(scripts / 'python', '--version', cwd=scratch).strip()}: {len(listed)} commands work")


if __name__ == "__main__":
    main(sys.argv[1:])
