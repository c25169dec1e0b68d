"""Turns the declarations of Haskell modules into those of FC: scopes, kinds, instances and deriving."""
