"""The entities of a program and of its libraries. Nothing here infers, and nothing reports."""
