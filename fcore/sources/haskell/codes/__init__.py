"""The kinds of finding about Haskell's declarations and terms."""
