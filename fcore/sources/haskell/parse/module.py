"""The parser's entry points."""

import re
from collections.abc import Sequence

from fcore.diagnostics import Diagnostic, DiagnosticError
from fcore.diagnostics.codes import SYNTAX_PARSE
from fcore.sources.haskell.parse import ast, failures, header, layout, types
from fcore.sources.haskell.parse.declarations import Reader
from fcore.sources.haskell.parse.extensions import enabled, leading_pragmas
from fcore.sources.haskell.parse.lexical import WORD_END
from fcore.sources.haskell.parse.text import Origin, Refusal, Text
from fcore.sources.haskell.parse.tokens import Tokens

_IMPORT = re.compile("import" + WORD_END)
_HEADER = re.compile(rf"\s*+(module|signature(?=\s++[A-Z])){WORD_END}")
_DECLARATION = re.compile(rf"\n(?=(?:import|data|newtype|class|instance){WORD_END}|[^\n]*(?:::| = ))")
"""Finds a line that cannot be part of a header."""


def parse_module(
    text: str, file: str, extensions: Sequence[str] = (), *, terms: bool = True, origins: Sequence[Origin] = ()
) -> ast.Module:
    """Never raises. `extensions` are the package's settings, in order: "Haskell2010", "GADTs", "NoStarIsType".

    Without `terms`, the bodies of bindings are not parsed until `read_binding` asks for one.
    `origins` tell where the lines came from, if the text is not simply the file's.
    """
    on = enabled((*extensions, *leading_pragmas(text)[0]))
    module = ast.Module(name="Main", text=Text(text, origins or [Origin(0, file, 1)], on), extensions=on)
    reader = Reader(module.text, terms)
    unparsed: list[ast.Declaration] = []
    body = layout.split(module.text, _read_header(module, reader, unparsed), len(module.text.code))
    imports = []
    count = 0
    for start, end in body.items:
        if not _IMPORT.match(module.text.code, start):
            break
        count += 1
        try:
            imports.append(header.read_import(module.text, start, end))
        except Refusal as refusal:
            unparsed.append(reader.failures.unparsed(start, end, refusal, "module"))
    module.imports = tuple(imports)
    module.declarations = (*unparsed, *reader.block(layout.Block(body.items[count:], body.strays), "module"))
    module.diagnostics = tuple(reader.failures.diagnostics)
    module.is_complete = not reader.failures.hide_names
    return module


def _read_header(module: ast.Module, reader: Reader, unparsed: list[ast.Declaration]) -> int:
    """Returns where the body starts."""
    text = module.text
    found = _HEADER.match(text.code)
    if not found:
        return 0
    module.at = found.start(1)
    where = layout.WHERE.search(text.code, found.end())
    end = where.end() if where else len(text.code)
    try:
        header.read_header(module, Tokens(text, module.at, where.start() if where else end))
        if not where:
            raise Refusal(module.at, "it lacks its `where`")
    except Refusal as refusal:
        # A header that lacks its `where` must not swallow the declarations up to the next one.
        declaration = _DECLARATION.search(text.code, found.end(), end)
        end = declaration.start() if declaration else end
        refusal.at = min(refusal.at, end - 1)
        unparsed.append(reader.failures.unparsed(module.at, end, refusal, "module"))
    return end


def unreadable(name: str, file: str, diagnostic: Diagnostic) -> ast.Module:
    """Stands for a module whose text cannot be had."""
    on = enabled(())
    text = Text("", [Origin(0, file, 1)], on)
    return ast.Module(name=name, text=text, extensions=on, diagnostics=(diagnostic,), is_complete=False)


def parse_type(text: str, file: str, extensions: Sequence[str] = ()) -> tuple[ast.Type, ast.Module]:
    """A type on its own, and an empty module that places its nodes. Raises DiagnosticError."""
    on = enabled(tuple(extensions))
    module = ast.Module(name="Main", text=Text(text, [Origin(0, file, 1)], on), extensions=on)
    for at, message in module.text.faults:
        raise DiagnosticError(SYNTAX_PARSE.at(module.place(at), message))
    end = len(module.text.code)
    try:
        return types.parse_type(module.text, 0, end), module
    except Refusal as refusal:
        found = failures.explain(module.text, 0, end, refusal, "type", None)
        raise DiagnosticError(found if refusal.is_limit else SYNTAX_PARSE.at(found.place, found.message)) from None
