"""The untrusted engine: it finds coercions, and the kernel checks them.

build       constructors for coercions that drop reflexivity
lifting     lift(kernel, type, {variable: coercion}, role)
rewriting   Rewriter: one step, head normal form, normal form
solver      Solver: nominal and representational equalities, under givens
outcomes    why a goal was not proved
simplify    shorter coercions
"""
