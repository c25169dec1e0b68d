"""The abstract syntax of FC, and its concrete `.fc` form."""
