"""The dissertation's translations, from one checked core program to another."""
