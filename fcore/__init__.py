"""A checker for System FC."""

__version__ = "0.1.0"
