"""A checker for System FC."""
