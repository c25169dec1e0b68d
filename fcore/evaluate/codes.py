"""The findings of `fcore run`."""

from fcore.diagnostics import Code, Example, Severity

BOTTOM = Code(
    "type.bottom",
    Severity.ERROR,
    "The program is well typed, but has no value: it called `error` or `raise`, failed to match a pattern, "
    "divided by zero, or needed a value in order to compute that same value.",
    Example("Example.fc", "def result : Int = intQuot 1 0\n", "run"),
)
ASSUMED = Code(
    "unsupported.assumed",
    Severity.UNDECIDED,
    "Evaluation needed a definition that has a type but no body: an `assume`, or a binding that fcore could "
    "not elaborate.",
    Example("Example.fc", "assume answer : Int\ndef result : Int = answer\n", "run"),
)
STUCK = Code(
    "unsupported.stuck",
    Severity.UNDECIDED,
    "No rule of evaluation applies, or a step changed the term's type. Under consistent axioms this is a fault "
    "in fcore: please report it, with the input.",
    None,
)
LIMIT = Code(
    "limit.evaluation",
    Severity.UNDECIDED,
    "Evaluation used up its steps, or reached the bound on memory, on the size of an Integer or on the length "
    "of the output. The program may not terminate. `--fuel` sets the number of steps.",
    Example(
        "Example.fc",
        "def up : Int -> Int = \\(n : Int). up (intAdd n 1)\ndef result : Int = up 0\n",
        "run",
        ("--fuel", "1000"),
    ),
)
