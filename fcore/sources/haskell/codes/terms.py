"""The findings about Haskell's terms and instances. A failed equality is `fcore.diagnostics.codes`' `type.mismatch`."""

from fcore.diagnostics import Code, Example, Severity


def _code(name: str, explanation: str, example: str, severity: Severity = Severity.ERROR) -> Code:
    pragmas, _, body = example.rpartition("#-}\n")
    header = f"{pragmas}#-}}\n" if pragmas else ""
    return Code(name, severity, explanation, Example("Example.hs", f"{header}module Example where\n{body}"))


NO_INSTANCE = _code(
    "type.no-instance",
    "A class constraint is needed that neither an instance nor a given constraint supplies.",
    "same :: a -> a -> Bool\nsame x y = x == y\n",
)
OVERLAP = _code(
    "type.overlap",
    "More than one instance may match a constraint, and no OVERLAPPING or OVERLAPPABLE pragma settles which "
    "is meant. An instance that would match for some choice of the type variables counts too.",
    "{-# LANGUAGE FlexibleInstances #-}\nclass C a where c :: a -> Int\ninstance C [a] where c _ = 0\n"
    "instance C [Bool] where c _ = 1\nresult = c [True]\n",
)
AMBIGUOUS = _code(
    "type.ambiguous",
    "Nothing fixes a type variable on which a constraint depends. In a signature, this means that no caller "
    "could use it without a type application, which AllowAmbiguousTypes permits.",
    "result = show mempty\n",
)
NOT_COERCIBLE = _code(
    "coercion.not-coercible",
    "`coerce` is used between types that are not known to have one representation. A parameter may be nominal, "
    "a newtype's constructor out of scope, or the roles of a type variable unknown.",
    "import Data.Coerce\ndata Box = Box Int\nopen :: Box -> Int\nopen = coerce\n",
)
MALFORMED = _code(
    "type.malformed",
    "A term has a shape that no type can have: a constructor's pattern with too few fields, equations with "
    "different numbers of arguments, a field of another constructor, or a type argument that nothing binds.",
    "first (Just x y) = x\n",
)
EXTENSION = _code(
    "type.extension",
    "GHC would accept this only with a language extension that is not on.",
    "same (x :: Int) = x\n",
)
INSTANCE = _code(
    "type.instance",
    "An instance is declared twice, contradicts a functional dependency, defines what is no method of its class, "
    "or has a context that may send the search for a dictionary round for ever.",
    "class C a\ninstance C Int\ninstance C Int\n",
)
INACCESSIBLE = Code(
    "type.inaccessible",
    Severity.ERROR,
    "In a `.leq` program, the equations of a branch's constructors cannot all hold, so no value reaches it.",
    Example("Example.leq", "data Rep t = RInt with t = Int | RChar with t = Char\nf :: Rep Int -> Int\nf RChar = 0\n"),
)
UNSUPPORTED_TERM = _code(
    "unsupported.term",
    "A binding uses a construct outside the subset, or a name that cannot be found. It is left unchecked.",
    "{-# LANGUAGE ImplicitParams #-}\nresult = let ?x = 1 in ?x\n",
    Severity.UNDECIDED,
)
UNSUPPORTED_LIBRARY = _code(
    "unsupported.library",
    "A binding is well typed, but needs a library function or instance whose code is not shipped, such as those "
    "of IO and Double. The FC program assumes it.",
    "main :: IO ()\nmain = return ()\n",
    Severity.UNDECIDED,
)
LIMIT_SOLVER = _code(
    "limit.constraint",
    "Solving a constraint spent its budget: a family, a newtype or an instance may unfold for ever.",
    "{-# LANGUAGE FlexibleContexts, UndecidableInstances #-}\nclass C a where c :: a -> Int\n"
    "instance C [[a]] => C [a] where c _ = 0\nresult = c [True]\n",
    Severity.UNDECIDED,
)
