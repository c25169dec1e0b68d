"""The pipeline, and what it exchanges with sources and checks. It knows no language."""
