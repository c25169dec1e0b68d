"""The findings that only the languages of type analysis have."""

from fcore.diagnostics import Code, Diagnostic, Example, Severity
from fcore.diagnostics.place import Place

SYNTAX_LANGUAGE = Code(
    "syntax.other-language",
    Severity.ERROR,
    "The languages of type analysis share one syntax, but each has only its own constructs. The file's suffix "
    "chooses the language.",
    Example("Example.lx", "val result = typecase int of int => 1 | _ => 0\n"),
)
KIND_POSITIVITY = Code(
    "kind.positivity",
    Severity.ERROR,
    "The variable of an inductive kind occurs to the left of an odd number of arrows. With such a kind a "
    "constructor could loop, and type equivalence would be undecidable. The result kind of `pr` has the same rule.",
    Example("Example.lx", "kind Term = mu X. X -> X\n"),
)
KIND_RECURSION = Code(
    "kind.recursion",
    Severity.ERROR,
    "A recursive constructor may call itself only on a part of the argument that it analyses, so that every "
    "type has a normal form.",
    Example("Example.li", "type Loop a = Typecase a of b * c => Loop a | _ => int\n"),
)
KIND_PREDICATIVE = Code(
    "kind.predicative",
    Severity.ERROR,
    "A type variable stands for a constructor, which `typerec` can analyse. In LI and LIR, types made with "
    "`forall`, `exists`, `mu` or `R` are not constructors. In LH and LK they are, if what they bind has kind `*`, "
    "and in LKR if they are written with `forall*` and `exists*`. LX and LU have no such rule.",
    Example("Example.li", "fun id [a] (x : a) : a = x\nval result = id [forall a. a -> a]\n"),
)
TYPE_ANNOTATION = Code(
    "type.needs-annotation",
    Severity.ERROR,
    "An annotation may be left out only where the context gives the type or the kind. Nothing is guessed.",
    Example("Example.li", "val result = inl 1\n"),
)
TYPE_VALUE_RESTRICTION = Code(
    "type.value-restriction",
    Severity.ERROR,
    "In LIR, LX and LXR the body of a type abstraction is a value, so that erasing types changes no "
    "evaluation. In every language the body of `fix` is a function.",
    Example("Example.lir", "val result = /\\a. 1 + 1\n"),
)
UNSUPPORTED_EXTENSIONALITY = Code(
    "unsupported.extensionality",
    Severity.WARNING,
    "The program is well typed, but it needs an equation that FC cannot prove: two type functions that are "
    "equal only because they agree on every argument, or η at a sum kind. The equation is no axiom. It is a "
    "named hypothesis, which each definition that needs it takes as an argument, and the kernel checks all else. "
    "The program runs, and `--strict` rejects it.",
    Example(
        "Example.lx",
        'fun make [h : (* -> *) -> *] [f : * -> *] () : h (\\a. f a -> int) = error "none"\n'
        "fun use [h : (* -> *) -> *] [g : * -> *] (x : h (\\a. a * a -> g a)) : int = 1\n"
        "fun both [h : (* -> *) -> *] () = use [h] [\\a. int] (make [h] [\\a. a * a] ())\n",
    ),
)
UNSUPPORTED_ITERATION = Code(
    "unsupported.iteration",
    Severity.UNDECIDED,
    "LU's constructors encode iteration. A branch of `Typerec` that uses a part of the type gets it by pairing, "
    "which rebuilds the part. LU has no induction, so it can see that this is the same part only if it is closed.",
    Example(
        "Example.lir",
        "type First a = Typecase a of b * c => b | _ => int\nfun first [b] (x : b * b) : First (b * b) = fst x\n",
        "translate",
        ("--to", "lu"),
    ),
)
UNSUPPORTED_LARGE_MOTIVE = Code(
    "unsupported.large-motive",
    Severity.UNDECIDED,
    "LKR's representations are polymorphic in the motive of `typerec`, so there a motive must be a constructor. "
    "In LK it may be any type. Such a program checks, runs and elaborates, but has no translation to LKR.",
    Example(
        "Example.lk",
        'val x = typerec [a. forall f : * -> *. f a] int of _ => error "none"\n',
        "translate",
        ("--to", "lkr"),
    ),
)
UNSUPPORTED_KIND_POLYMORPHISM = Code(
    "unsupported.kind-polymorphism",
    Severity.UNDECIDED,
    "LH with kind polymorphism has no elaboration. A polykinded type at the kind `forall X. k` would need an "
    "axiom for every `k`, and analysing one needs kinds at run time, which FC erases. `check` applies LH's own "
    "rules, and warns that the kernel has seen nothing. `run --source` runs the program.",
    Example("Example.lh", "with kind polymorphism\nval result = /\\+X. 1\n", "elab"),
)
LIMIT_TYPE_WORK = Code(
    "limit.type-work",
    Severity.UNDECIDED,
    "Checking, translating or elaborating one definition took more steps than fcore allows. Every type has a "
    "normal form, but it can be enormous. `--fuel` raises the limit.",
    Example(
        "Example.lu",
        "kind N = forall X. (X -> X) -> X -> X\n"
        "type Two : N = /\\X. \\f x. f (f x)\n"
        "type Exp (n : N) : N = /\\X. n [X -> X] (Two [X])\n"
        "val result : Exp (Exp (Exp (Exp Two))) [*] (\\a. a) int = 1\n",
    ),
)


def over_budget(place: Place | None, activity: str, name: str, steps: int) -> Diagnostic:
    message = f"{activity} `{name}` takes more than {steps:,} steps"
    return LIMIT_TYPE_WORK.at(place, message, subject=name, help=["`--fuel N` allows more"])
