"""Finds the syntax that was read although its extension is off, and the extensions that GHC 9.0 lacks."""

from collections.abc import Iterator

from fcore.diagnostics import Diagnostic
from fcore.sources.haskell.codes import terms as codes
from fcore.sources.haskell.infer.setting import LAMBDA_EQUALS
from fcore.sources.haskell.names.modules import with_members
from fcore.sources.haskell.parse import ast
from fcore.sources.haskell.parse.extensions import unknown


def check_extensions(syntax: ast.Module) -> Iterator[Diagnostic]:
    """Call it last: a binding tells what it uses only once it has been read."""
    for name in unknown(syntax.extensions - {LAMBDA_EQUALS}):
        yield codes.UNSUPPORTED_TERM.at(syntax.place(syntax.at), f"GHC 9.0 has no extension `{name}`")
    for data in with_members(syntax.declarations):
        for constructor in data.constructors if isinstance(data, (ast.Data, ast.DataInstance)) else ():
            if constructor.form == "record":
                syntax.text.uses(constructor.at, "a record", "TraditionalRecordSyntax")
            for field in constructor.fields:
                if field.strictness == "~":
                    syntax.text.uses(field.at, "a lazy field", "StrictData")
    for at, message in syntax.text.lacking.items():
        yield codes.EXTENSION.at(syntax.place(at), message)
