"""Diagnostics as text, JSON, SARIF and HTML."""
