"""Small modules, and what GHC 9.0.2 says of each.

A case in `cases/*.txt` is a line `== Name Extension…` and then the module's body. Every module imports
Data.Kind and Data.Proxy. After adding cases, run `python -m tests.sources.haskell.declare.corpus` to have GHC
label them in `labels.json`: the lines of the declaration that it refuses, or else the roles that it
infers, those of invisible parameters too.
"""

import json
import re
import subprocess
import tempfile
from pathlib import Path

FOLDER = Path(__file__).parent
LABELS = FOLDER / "labels.json"
_TYPE = re.compile(r"^  (data type|newtype|class) \(?(\S+?)\)?\{(\d+)\} ::.*\n((?:    .*\n)*)", re.MULTILINE)


def cases():
    found = {}
    for path in sorted(FOLDER.glob("cases/*.txt")):
        for block in re.split(r"^== ", path.read_text(encoding="utf-8"), flags=re.MULTILINE)[1:]:
            title, _, body = block.partition("\n")
            name, *extensions = title.split()
            pragma = f"{{-# LANGUAGE {', '.join(extensions)} #-}}" if extensions else ""
            assert f"{path.stem}/{name}" not in found, name
            found[f"{path.stem}/{name}"] = f"{pragma}\nmodule M where\nimport Data.Kind\nimport Data.Proxy\n{body}"
    return found


def _declaration_around(text, line):
    starts = [number for number, each in enumerate(text.splitlines(), 1) if each[:1].strip()]
    following = [start for start in starts if start > line] or [text.count("\n") + 1]
    return list(range(max(start for start in starts if start <= line), following[0]))


def ask_ghc(text):
    """The label, and GHC's own words."""
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, "M.hs")
        path.write_text(text, encoding="utf-8")
        run = subprocess.run(["ghc", "-fno-code", "-v0", "-w", "-ddump-types", path], capture_output=True, text=True)
    if run.returncode:
        lines = {int(line) for line in re.findall(r"M\.hs:(\d+):\d+", run.stderr)}
        if "role" in run.stderr.lower():
            lines |= {number for number, each in enumerate(text.splitlines(), 1) if each.startswith("type role")}
        return {"refused": sorted({each for line in lines for each in _declaration_around(text, line)})}, run.stderr
    roles = {}
    for sort, name, count, rest in _TYPE.findall(run.stdout):
        written = re.search(r"roles ([a-z\s]+)", rest)
        usual = ("N" if sort == "class" else "R") * int(count)
        roles[name] = "".join(word[0].upper() for word in written[1].split()) if written else usual
    return {"roles": roles}, run.stdout


def write_labels(labels):
    rows = [f" {json.dumps(name)}: {json.dumps(label)}" for name, label in labels.items()]
    LABELS.write_text("{\n" + ",\n".join(rows) + "\n}\n", encoding="utf-8")


if __name__ == "__main__":
    write_labels({name: ask_ghc(text)[0] for name, text in cases().items()})
