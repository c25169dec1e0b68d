"""From the text of a Haskell module to its surface syntax: `module.parse_module` and `module.parse_type`.

Each construct is read in one way. Headers, declarations and types are read from `tokens`, by recursive descent.
Expressions and patterns, whose layout is the hard part of Haskell, are parsed by tree-sitter's `grammar`.
"""
