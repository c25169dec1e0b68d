"""Converts a binding's equations, on demand."""

from fcore.sources.haskell.parse import ast
from fcore.sources.haskell.parse.expressions import Function, PatternBinding, Unsupported


def read_binding(module: ast.Module, binding: ast.Binding) -> Function | PatternBinding | Unsupported:
    """Raises DiagnosticError for text that proves not to be Haskell."""
    raise NotImplementedError
