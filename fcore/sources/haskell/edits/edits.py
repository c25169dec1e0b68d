"""Edits to a module's own text, which must stay right under every setting of its CPP conditionals."""

import re
from collections.abc import Callable, Iterator, Sequence

from fcore.driver.interface import Edit
from fcore.sources.haskell.parse import ast
from fcore.sources.haskell.parse.extensions import COMMENT_MARK
from fcore.sources.haskell.parse.lexical import SYMBOL

_LinesOf = Callable[[str], Sequence[str]]

_LEXEME = re.compile(rf"""\{{-|(?<!{SYMBOL})--+(?!{SYMBOL})|"(\\.|[^"\\])*"|'\\?"'""")
_DIRECTIVE = re.compile(r"#\s*([a-z]+)")
_KEYWORD = re.compile(r"\b(data|newtype)\b")
_ROLE = re.compile(r"(?<![\w'])(nominal|representational|phantom|_)(?![\w'])")


def _uncommented(lines: Sequence[str], has_tracks: bool) -> Iterator[tuple[str, bool]]:
    """Each line with blanks for its comments, pragmas and strings, and whether it ends inside a comment."""
    depth = 0
    for line in lines:
        if has_tracks and not line.startswith("#"):
            line = f" {line[1:]}" if line.startswith(">") else ""
        code = ""
        while found := (COMMENT_MARK if depth else _LEXEME).search(line, len(code)):
            code = (code if depth else code + line[len(code) : found.start()]).ljust(found.end())
            if found[0].startswith("--"):
                line = code
            depth += {"{-": 1, "-}": -1}.get(found[0], 0)
        yield code + ("" if depth else line[len(code) :]), depth > 0


def _has_tracks(file: str, lines: Sequence[str]) -> bool:
    return file.endswith(".lhs") and any(line.startswith(">") for line in lines)


def _indent(line: str) -> int:
    line = line.expandtabs()
    return len(line) - len(line.lstrip())


def reword(module: ast.Module, annotation: ast.RoleAnnotation, words: Sequence[str], lines_of: _LinesOf) -> Edit | None:
    """Only the roles change; spacing and comments stay."""
    file, (first, last) = module.place(annotation.at).file, module.lines(annotation)
    lines = list(lines_of(file)[first - 1 : last])
    codes = [code for code, _ in _uncommented(lines, _has_tracks(file, lines[:1]))]
    start = re.search(rf"\btype\s+role\s*\(?\s*{re.escape(annotation.name)}(?![\w'])", "\n".join(codes))
    spots = [
        (index, found)
        for index, code in enumerate(codes)
        for found in _ROLE.finditer(code, start.start() if start and not index else 0)
    ][: len(words)]
    if not start or tuple([found[0] for _, found in spots]) != annotation.roles:
        return None
    for (index, found), word in reversed(list(zip(spots, words))):
        lines[index] = lines[index][: found.start()] + word + lines[index][found.end() :]
    return Edit(file, first, len(lines), tuple(lines))


def insert(module: ast.Module, declaration: ast.Declaration, annotation: str, lines_of: _LinesOf) -> Edit | None:
    """After the declaration, as a line before it would take its documentation."""
    place, (first, last) = module.place(declaration.at), module.lines(declaration)
    lines = lines_of(place.file)
    line = lines[first - 1]
    has_tracks = _has_tracks(place.file, [line])
    code = next(_uncommented([line], has_tracks))[0]
    keyword = min(_KEYWORD.finditer(code), key=lambda found: abs(found.start() + 1 - place.column), default=None)
    if keyword is None:
        return None
    margin = line[: keyword.start()]
    if margin.removeprefix(">").strip() or _has_braces(_header_file(module), lines_of):
        return Edit(place.file, first, 1, (f"{margin}{annotation}; {line[len(margin) :]}",))
    end = _end_of(lines[first - 1 :], last - first, has_tracks)
    return Edit(place.file, first + end + 1, 0, (margin + annotation,))


def _end_of(lines: Sequence[str], least: int, has_tracks: bool) -> int:
    """The index of the last line of the declaration that `lines` start with, whichever branches CPP takes."""
    end, margin, depth, outermost = 0, 0, 0, 0
    is_alternative = is_open = was_comment = continues = False
    for index, (code, in_comment) in enumerate(_uncommented(lines, has_tracks)):
        text = f" {lines[index][1:]}" if has_tracks and lines[index].startswith(">") else lines[index]
        directive = None if was_comment else _DIRECTIVE.match(text)
        if not index:
            margin, is_open = _indent(text), True
        elif directive or continues:
            word = directive[1] if directive and not continues else ""
            if word.startswith("if"):
                depth += 1
            elif word in ("else", "elif") and depth == outermost:
                is_alternative = True  # Another version of this same declaration.
            elif word == "endif":
                depth -= 1
                if depth < outermost:
                    outermost, is_alternative = depth, False
            continues = text.endswith("\\")
        elif not is_alternative:
            is_remark = bool(text.strip()) and ((code.strip() == "" and not has_tracks) or lines[index].startswith(">"))
            follows = end == index - 1 and is_remark and (_indent(text) > margin or text.lstrip().startswith("-- ^"))
            if index <= least or follows or (code.strip() and _indent(code) > margin):
                is_open = True
            elif code.strip() and not is_open:
                break
        if is_open and depth == outermost and not in_comment and not is_alternative and not continues:
            end, is_open = index, False
        was_comment = in_comment
    return end


def _header_file(module: ast.Module) -> str:
    return module.place(module.at).file


def _has_braces(file: str, lines_of: _LinesOf) -> bool:
    lines = lines_of(file)
    code = "\n".join([code for code, _ in _uncommented(lines, _has_tracks(file, lines)) if not code.startswith("#")])
    header = re.search(r"^\s*module\b.*?\bwhere\b", code, re.S | re.M)
    return code[header.end() if header else 0 :].lstrip().startswith("{")


def enable(module: ast.Module, extension: str, lines_of: _LinesOf) -> Edit:
    """Before the other pragmas, or else before all the code."""
    file = _header_file(module)
    lines, pragma = lines_of(file), f"{{-# LANGUAGE {extension} #-}}"
    if file.endswith(".lhs"):
        outside = depth = 0
        for index, line in enumerate(lines):
            if line.startswith("\\begin{code}"):
                return Edit(file, index + 2, 0, (pragma,))
            if line.startswith(">"):
                return Edit(file, outside + 1, 0, (f"> {pragma}", "") if depth else (f"> {pragma}",))
            if directive := _DIRECTIVE.match(line):
                depth += directive[1].startswith("if") - (directive[1] == "endif")
            outside = outside if depth else index + 1
    top = int(bool(lines) and lines[0].startswith("#!"))
    was_comment = False
    for index, (code, in_comment) in enumerate(_uncommented(lines[top:], False), top):
        if not was_comment and re.match(r"\{-#\s*LANGUAGE", lines[index], re.I):
            return Edit(file, index + 1, 0, (pragma,))
        if code.strip():
            break
        was_comment = in_comment
    return Edit(file, top + 1, 0, (pragma,))
