"""Elaborates Haskell's terms into FC, by inference in the manner of OutsideIn(X)."""
