"""What is known of compiled Haskell libraries: `model` has the records, and `library` finds them."""
