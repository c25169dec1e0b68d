"""The findings of the kernel, the pipeline and the `.fc` reader. Sources reuse those that fit."""

from fcore.diagnostics import Code, Example, Severity

_BY_NAME: dict[str, Code] = {}


def named(name: str) -> Code:
    return _BY_NAME[name]


def _code(name: str, explanation: str, example: str | None, severity: Severity = Severity.ERROR) -> Code:
    _BY_NAME[name] = Code(name, severity, explanation, None if example is None else Example("Example.fc", example))
    return _BY_NAME[name]


SYNTAX_PARSE = _code(
    "syntax.parse",
    "The text does not follow the grammar of its language. A character that only looks like an ASCII one, "
    "such as a curly quote or a no-break space, is named in the message.",
    "def result : Int = (1\n",
)
SYNTAX_ENCODING = _code(
    "syntax.encoding",
    "The file is not text. UTF-8, UTF-16 and UTF-32 are read, with or without a byte-order mark, and stray "
    "bytes in UTF-8 are read as Windows-1252.",
    None,
)
SCOPE_UNKNOWN = _code(
    "scope.unknown",
    "A name is used that nothing declares, imports or binds.",
    "def result : Number = 1\n",
)
SCOPE_DUPLICATE = _code(
    "scope.duplicate",
    "A name is declared twice in one name space, or is that of a built-in type.",
    "data Unit\ndata Unit\n",
)
SCOPE_ESCAPE = _code(
    "scope.escape",
    "A variable is needed outside the binder that gives it meaning.",
    "assume bottom : forall (r : RuntimeRep) (a : TYPE r). a\n",
)
SCOPE_CYCLE = _code(
    "scope.cycle",
    "An abbreviation is defined in terms of itself, so it has no expansion.",
    "type Stream = Int -> Stream\n",
)
KIND_MISMATCH = _code(
    "kind.mismatch",
    "A type has another kind than its position needs. The two sides of an axiom must have one kind too.",
    "data List (a : *)\nassume empty : List\n",
)
KIND_UNSATURATED = _code(
    "kind.unsaturated",
    "A family or an abbreviation has fewer arguments than its arity. In fc and fcr a family is never passed "
    "unapplied, since `left` and `right` could then take its applications apart. fc2 has neither, and allows it.",
    "family F (a : *) : *\ndata Apply (f : * -> *)\nassume wrong : Apply F\n",
)
KIND_CALCULUS = _code(
    "kind.calculus",
    "The construct belongs to another calculus. Each of fc, fc2 and fcr is a published system with its own "
    "proof of soundness, which a mixture would not have.",
    "calculus fc2\nproof split (f : * -> *) (c : f Int ~ f Char) : Int ~ Char = right c\n",
)
TYPE_MISMATCH = _code(
    "type.mismatch",
    "A term has another type than its position needs. FC never converts silently: two types that are "
    "provably equal still need a cast, `e |> c`.",
    "newtype Age = Int by axAge\ndef result : Age = 30\n",
)
TYPE_CASE = _code(
    "type.case",
    "A case must have a branch for each constructor, or a default, and each pattern must bind exactly what "
    "its constructor holds. A newtype has no constructor to match: cast it instead.",
    "data Bool where | False : Bool | True : Bool\ndef result : Int = case True return Int of { False -> 0 }\n",
)
TYPE_CONSTRUCTOR = _code(
    "type.constructor",
    "A constructor's result is its datatype applied to exactly its parameters. A GADT's index is written as "
    "an equality: `(a ~ Int) => Rep a`.",
    "data Rep (a : *) where | RInt : Rep Int\n",
)
COERCION_MISMATCH = _code(
    "coercion.mismatch",
    "A coercion proves another equality than the one needed, or its parts do not fit together.",
    "newtype Age = Int by axAge\nproof backwards : Int ~R Age = axAge\n",
)
COERCION_ROLE = _code(
    "coercion.role",
    "An equality is too coarse for its use. A newtype equals its body in representation only, and that does "
    "not lift through a family, an applied variable or a nominal parameter, which can tell the two apart.",
    "newtype Age = Int by axAge\nfamily F (a : *) : *\nproof lifted : F Age ~R F Int = <F> axAge\n",
)
COERCION_DECOMPOSITION = _code(
    "coercion.decomposition",
    "`nth`, `left`, `right` or an instantiation takes apart an equality that does not come apart. Equal "
    "applications of a family may have different arguments.",
    "family F (a : *) : *\nproof split (c : F Int ~ F Char) : Int ~ Char = nth 0 c\n",
)
COERCION_APARTNESS = _code(
    "coercion.apartness",
    "An equation of a closed family applies only to a target that can never match an earlier, incompatible "
    "equation, whatever its variables and family applications turn out to be.",
    "family F (a : *) : * by axF where\n  | F Int = Char\n  | forall (a : *). F a = Int\n"
    "proof early (b : *) : F b ~ Int = axF[1] @b\n",
)
COERCION_HOLE = _code(
    "coercion.hole",
    "The solver found no coercion for a hole, from the axioms and the equalities in scope. The finding gives the parts "
    "that differ. The solver reasons as GHC does, and uses no lemma, so a coercion may still be written by hand.",
    "newtype Age = Int by axAge\ndef result : Age = 'x' |> ?\n",
)
COERCION_AMBIGUOUS = _code(
    "coercion.ambiguous-hole",
    "A bare hole, `?`, stands where neither side of its equality is known. State the equality: `{A ~R B}`.",
    "data List (a : *)\nproof split (c : List Int ~ List Char) : Int ~ Char = nth 0 ?\n",
)
COERCION_MISPLACED = _code(
    "coercion.misplaced-hole",
    "Holes are filled after the types are checked. So none may stand in a type, nor in a proof that the declaration of "
    "a type or an axiom uses. Nor can one stand for a scheme that has a premise.",
    "assume cast : (Int |> ?)\n",
)
COERCION_CYCLE = _code(
    "coercion.cycle",
    "A proof uses itself, directly or through others. Such a proof could show anything.",
    "proof absurd : Int ~ Char = absurd\n",
)
ROLE_INVALID = _code(
    "role.invalid",
    "A role annotation is malformed, or gives a parameter a role that it cannot have.",
    "role Box nominal nominal\ndata Box (a : *)\n",
)
ROLE_CODE = _code(
    "role.code",
    "In fc2, a variable of role T stands for a type known only up to representation. It cannot occur where a "
    "code (role C) is needed, such as under a family.",
    "calculus fc2\nfamily F (a : *) : *\nassume wrong : forall (a : */T). F a\n",
)
LIMIT_FILE_SIZE = _code("limit.file-size", "The file is larger than fcore reads.", None, Severity.UNDECIDED)
LIMIT_NESTING = _code(
    "limit.nesting",
    "A type, a coercion or a term is nested more deeply than fcore follows, or mentions more variables.",
    None,
    Severity.UNDECIDED,
)
LIMIT_HOLE = _code(
    "limit.hole",
    "The search for a hole's coercion did not end. No budget fills every hole that has a coercion (Ingle, Theorem 14); "
    "`--fuel` sets this one.",
    "data List (a : *)\nfamily F : *\nfamily G : *\naxiom axF : F ~ List F\naxiom axG : G ~ List G\n"
    "proof same : F ~ G = ?\n",
    Severity.UNDECIDED,
)
LIMIT_MEMORY = _code("limit.memory", "The machine's memory ran out.", None, Severity.UNDECIDED)
UNSUPPORTED_PLUGIN = _code(
    "unsupported.plugin",
    "A plugin could not be loaded, or crashed. What it would have found is unknown, so nothing is accepted. "
    "`fcore plugins` lists the plugins that are installed.",
    None,
    Severity.UNDECIDED,
)
UNSUPPORTED_AXIOMS = _code(
    "unsupported.axioms",
    "A coercion follows the rules, but uses a family whose axioms could not be shown to be Good, or a declaration "
    "that could not be checked. From inconsistent axioms anything follows, so it proves nothing.",
    None,
    Severity.UNDECIDED,
)
UNSUPPORTED_INTERNAL = _code(
    "unsupported.internal",
    "fcore failed, or its kernel refused FC that fcore itself generated. This is a fault in fcore, not in the "
    "program: please report it, with the input.",
    None,
    Severity.UNDECIDED,
)
