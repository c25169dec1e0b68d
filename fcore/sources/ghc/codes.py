"""The findings of `fcore ghc`, beside the kernel's."""

from fcore.diagnostics import Code, Example, Severity

COERCION_ASSUMED = Code(
    "coercion.assumed",
    Severity.WARNING,
    "A coercion in GHC's Core rests on a step that nothing proves: `unsafeCoerce`, a plugin's say-so, or one of "
    "GHC's built-in rules for type-level literals. The rest of the coercion is checked with that step as a "
    "hypothesis, but it is never counted as checked.",
    Example(
        "Example.hs",
        "module Example where\nimport Unsafe.Coerce\nconvert :: Int -> Word\nconvert = unsafeCoerce\n",
        "ghc",
    ),
)
UNSUPPORTED_CORE = Code(
    "unsupported.core",
    Severity.UNDECIDED,
    "A coercion in GHC's Core has no counterpart in FC as fcore has it, and so was not checked. FC's arrow has no "
    "multiplicity, and no levities unless it is saturated. This is also the finding when GHC panics before it has "
    "made all the Core.",
    Example(
        "Example.hs",
        "{-# LANGUAGE LinearTypes, TypeFamilies #-}\nmodule Example where\n"
        "type family F a where\n  F (a %1 -> b) = Int\n  F a = Bool\n"
        "yes :: F (Int -> Int)\nyes = True\n",
        "ghc",
    ),
)
TYPE_GHC = Code(
    "type.ghc",
    Severity.ERROR,
    "GHC itself refuses the module, so there is no Core to check. The message is GHC's.",
    Example("Example.hs", "module Example where\nwrong :: Int\nwrong = 'x'\n", "ghc"),
)
