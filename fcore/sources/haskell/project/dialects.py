"""Turns literate Haskell and hsc2hs input into Haskell, line for line."""

import re

from fcore.diagnostics import Diagnostic
from fcore.diagnostics.place import Place
from fcore.sources.haskell.parse.codes import LEXICAL

_HSC = (
    r'(?s)--(?![-]*[!#$%&*+./<=>?@\\^|~:])[^\n]*|\{-.*?(?:-\}|\Z)|"(?>(?:[^"\\]++|\\.)*)"|\'(?:[^\'\\]|\\.)\'|##'
    r"|#[ \t]*+(?P<braced>\{\s*+)?(?P<keyword>[A-Za-z_]\w*+)"
)
_FOR_CPP = ("if", "ifdef", "ifndef", "elif", "else", "endif", "define", "undef", "error", "warning")
_FOR_C = ("include", "let", "def")
_SPLICE = "$(hsc2hs)"


def unliterate(text: str, file: str) -> tuple[str, list[Diagnostic]]:
    """Keeps the lines behind `>`, those in a `code` environment, and the preprocessor's."""
    lines = []
    opened = 0
    is_continued = False
    for number, line in enumerate(text.split("\n"), 1):
        if opened:
            opened = 0 if line.startswith("\\end{code}") else opened
            lines.append(line if opened else "")
        elif line.strip() == "\\begin{code}":
            opened = number
            lines.append("")
        elif line.startswith(">"):
            lines.append(" " + line[1:])
        else:
            # A heading in Markdown is prose, though it starts as a directive does.
            is_directive = is_continued or bool(re.match(rf"#\s*(?:{'|'.join(_FOR_CPP)}|include)\b", line))
            is_continued = is_directive and line.endswith("\\")
            lines.append(line if is_directive else "")
    unclosed = [LEXICAL.at(Place(file, opened), "this `\\begin{code}` is never closed")] if opened else []
    return "\n".join(lines), unclosed


def fenced_code(text: str) -> str:
    """What markdown-unlit keeps: the blocks marked `haskell`, unless also marked `ignore`."""
    lines = []
    is_open = is_code = False
    for line in text.split("\n"):
        is_fence = line.lstrip().startswith(("```", "~~~"))
        lines.append(line if is_code and not is_fence else "")
        if is_fence:
            is_open = not is_open
            is_code = is_open and "haskell" in line and "ignore" not in line
    return "\n".join(lines)


def without_c(text: str) -> str:
    """What only a C compiler could work out becomes a splice, whose meaning is unknown."""
    pieces: list[str] = []
    done = 0
    search = re.compile(_HSC).search
    while token := search(text, done):
        start, end = token.span()
        before, keyword, replacement = text[done:start], token["keyword"], token[0]
        if token[0] == "##":
            replacement = "#"
        elif keyword:
            end = _construct_end(text, end, bool(token["braced"]))
            written = text[start:end]
            if keyword in _FOR_CPP and not token["braced"]:
                before, replacement = before.rstrip(" \t"), written
            else:
                replacement = ("" if keyword in _FOR_C else _SPLICE).ljust(len(written.split("\n")[0]))
                if "\n" in written:
                    replacement += "\n" * written.count("\n") + " " * (len(written) - written.rfind("\n") - 1)
        pieces += (before, replacement)
        done = end
    return "".join(pieces) + text[done:]


def _construct_end(text: str, at: int, is_braced: bool) -> int:
    depth = 0
    for token in re.compile(r'\\\n|"(?>(?:[^"\\\n]++|\\.)*)"|[][(){}\n]').finditer(text, at):
        if token[0] in "([{":
            depth += 1
        elif token[0] in ")]}":
            if not depth:
                return token.end() if is_braced else token.start()
            depth -= 1
        elif token[0] == "\n" and not depth and not is_braced:
            return token.start()
    return len(text)
