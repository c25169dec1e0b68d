"""Runs FC terms.

small_step  the paper's rules, which keep every type and coercion
erasure     compiles a term without them, for `machine` to run lazily
showing     writes a value of either as Haskell's `show` would
running     all of that for an analysed program, with findings for what goes wrong
"""
