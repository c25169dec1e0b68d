"""The findings about packages, and about preparing their files for the parser."""

from fcore.diagnostics import Code, Example, Severity

_CPP = "{-# LANGUAGE CPP #-}\n"

DESCRIPTION = Code(
    "syntax.package",
    Severity.UNDECIDED,
    "Part of a `.cabal` file or a `package.yaml` could not be read, so some modules or settings may be missing.",
    Example("example.cabal", "name: example\nlibrary\n  if flag(fast\n    cpp-options: -DFAST\n"),
)
MISSING_MODULE = Code(
    "unsupported.module",
    Severity.UNDECIDED,
    "A module has no Haskell source: its file is missing, or a tool such as happy makes it during the build. "
    "fcore runs none of a package's tools, so the module is not checked.",
    Example("example.cabal", "name: example\nlibrary\n  exposed-modules: Absent\n"),
)
DIRECTIVE = Code(
    "syntax.directive",
    Severity.UNDECIDED,
    "A preprocessor directive is malformed or unbalanced, or an `#error` is reached. fcore preprocesses as GHC 9.0.2 "
    "does on 64-bit Linux, and a real build may define other macros.",
    Example("Example.hs", _CPP + "#if __GLASGOW_HASKELL__ >= 800\ndata T\n"),
)
INCLUDE = Code(
    "unsupported.include",
    Severity.UNDECIDED,
    "An `#include` names a file that is not there, or that lies outside the package and the folders named on the "
    "command line. It is not read, so what it declares or defines is unknown.",
    Example("Example.hs", _CPP + '#include "absent.h"\n'),
)
LIMIT_INCLUDES = Code(
    "limit.include",
    Severity.UNDECIDED,
    "Includes nest too deeply, or bring in too much text. Usually a file includes itself.",
    Example("Example.hs", _CPP + '#include "Example.hs"\n'),
)
LIMIT_MACROS = Code(
    "limit.macro",
    Severity.UNDECIDED,
    "A macro expands to itself, or to too much text.",
    Example("Example.hs", _CPP + "#define LOOP (Maybe LOOP)\ntype T = LOOP\n"),
)
