"""Elaborates Haskell's terms into FC, by inference in the manner of OutsideIn(X)."""

from fcore.sources.haskell.terms.elaboration import Elaboration

__all__ = ["Elaboration"]
