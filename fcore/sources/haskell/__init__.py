"""Haskell as a source: packages, syntax, library facts, declarations and terms."""
