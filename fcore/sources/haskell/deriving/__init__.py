"""Derived instances: their heads, GHC's conditions, their contexts and their methods."""
