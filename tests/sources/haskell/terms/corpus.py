"""Small programs in `cases/*.txt`, each labelled by GHC 9.0.2. Run this file to label them again.

A case starts with `=== Name Extension…`. Its next line is `-- rejected at` and the lines of GHC's
errors, `-- prints` and what `ghc -e result` prints, or `-- accepted`.
"""

import re
import subprocess
import tempfile
from pathlib import Path
from typing import NamedTuple

FOLDER = Path(__file__).parent / "cases"


class Case(NamedTuple):
    name: str
    extensions: list[str]
    label: str
    body: str

    @property
    def text(self):
        pragma = f"{{-# LANGUAGE {', '.join(self.extensions)} #-}}" if self.extensions else ""
        return f"{pragma}\nmodule {self.name} where\n{self.body}"


def read(path):
    found = re.findall(r"^=== (.*)\n(?:-- (.*)\n)?((?:(?!=== ).*\n)*)", path.read_text(encoding="utf-8"), re.MULTILINE)
    return [Case(header.split()[0], header.split()[1:], label, body) for header, label, body in found]


CASES = [case for path in sorted(FOLDER.glob("*.txt")) for case in read(path)]


def ask_ghc(case):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"{case.name}.hs")
        path.write_text(case.text, encoding="utf-8")
        checked = subprocess.run(["ghc", "-w", "-fno-code", path], capture_output=True, text=True)
        if checked.returncode:
            lines = sorted({int(each) for each in re.findall(r"\.hs:\(?(\d+)[:,]", checked.stderr)})
            return f"rejected at {' '.join(map(str, lines))}"
        if not re.search(r"^result\b", case.body, re.MULTILINE):
            return "accepted"
        return (
            "prints "
            + subprocess.run(["ghc", "-w", "-e", "result", path], capture_output=True, text=True).stdout.strip()
        )


if __name__ == "__main__":
    for file in sorted(FOLDER.glob("*.txt")):
        cases = [
            f"=== {' '.join([each.name, *each.extensions])}\n-- {ask_ghc(each)}\n{each.body}" for each in read(file)
        ]
        file.write_text("".join(cases), encoding="utf-8")
