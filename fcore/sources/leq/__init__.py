"""λ= of Cheney and Hinze: Haskell whose constructors carry `with` clauses."""
