"""The parser's entry points."""

from collections.abc import Sequence

from fcore.sources.haskell.parse import ast


def parse_module(text: str, file: str, extensions: Sequence[str] = (), *, terms: bool = True) -> ast.Module:
    """Never raises. `extensions` are the package's settings, in order: "Haskell2010", "GADTs", "NoStarIsType".

    Without `terms`, the bodies of bindings are not examined until `read_binding` asks for one.
    """
    raise NotImplementedError


def parse_type(text: str, file: str, extensions: Sequence[str] = ()) -> tuple[ast.Type, ast.Module]:
    """A type on its own, and an empty module that places its nodes. Raises DiagnosticError."""
    raise NotImplementedError
