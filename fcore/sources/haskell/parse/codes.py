"""The findings of the Haskell parser."""

from fcore.diagnostics import Code, Example, Severity

UNPARSED = Code(
    "syntax.unparsed",
    Severity.UNDECIDED,
    "A declaration could not be parsed. Either it is not Haskell, or it uses syntax that fcore's grammar lacks, "
    "so it is left undecided, with whatever depends on it. The rest of the module is still checked.",
    Example("Example.hs", "module Example where\n\ndata Pair a = Pair (a, \n"),
)
LEXICAL = Code(
    "syntax.lexical",
    Severity.ERROR,
    "A comment or a string is never closed, or a character outside them can be no part of Haskell, such as a "
    "curly quote that a word processor put in.",
    Example("Example.hs", "module Example where\n\ngreeting = “hello”\n"),
)
