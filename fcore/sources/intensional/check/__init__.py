"""From parse trees to checked core programs. All sugar ends here."""
