"""Subtyping by phantom types, after Fluet and Pucella: the `.sub` source, and what `fcore encode` prints.

reading, hierarchy     the file's declarations, and its order on sorts
encodings              §3: a type for each sort
operations, checking   §5.1: the source calculus, which `evaluation` runs
translation            §5.3: into the target calculus, which `elaboration` checks and takes into FC
interface              §2 and §4: the safe interface, which `haskell` and `sml` write
"""
