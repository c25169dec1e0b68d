"""What the oldest supported Python needs of the source, tested on any."""

import re
from pathlib import Path

ROOT = Path(__file__).parent.parent
# `SYMBOL` is a class of characters, and those repeat correctly.
POSSESSIVE_GROUP = re.compile(r"(?:\)|\{(?!SYMBOL)[A-Za-z_][\w.]*\})[*+?]\+")


def test_no_pattern_repeats_a_group_possessively():
    """Before 3.11.5, as in Debian 12, `(?:…)*+` matches wrongly. `(?>(?:…)*)` means the same, and works."""
    files = [path for top in ("fcore", "roles", "axioms") for path in (ROOT / top).rglob("*")]
    texts = {path: path.read_text(encoding="utf-8") for path in files if path.suffix in (".py", ".lark")}
    assert len(texts) > 100
    assert [path.name for path, text in texts.items() if POSSESSIVE_GROUP.search(text)] == []
