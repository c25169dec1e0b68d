"""Finds the public types whose roles are coarser than their operations rely on."""
