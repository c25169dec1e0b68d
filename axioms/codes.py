"""The findings about axioms, and the answers of `prove` and `reduce` that are not a success."""

from fcore import Severity
from fcore.extend import Code, Example

_FAMILY = "family F (a : *) : *\n"
_LOOP = "data List (a : *)\nfamily F : *\nfamily G : *\naxiom axF : F ~ List F\naxiom axG : G ~ List G\n"
_MODULE = "{-# LANGUAGE TypeFamilies #-}\nmodule Example where\n"

HEAD = Code(
    "axiom.head",
    Severity.ERROR,
    "An axiom rewrites an open family, and nothing else. A datatype must keep its head for `case` to be safe, and a "
    "newtype or a closed family has all of its equations already.",
    Example("Example.fc", "axiom wrong : Int ~ Char\n"),
)
ARITY = Code(
    "axiom.arity",
    Severity.ERROR,
    "An instance of a type family has exactly as many patterns as the family has parameters. Any further argument is "
    "an ordinary application, which `left` and `right` can split.",
    Example("Example.fc", "data List (a : *)\nfamily F (a : *) : * -> *\naxiom wrong : F Int Int ~ List Char\n"),
)
ROLE = Code(
    "axiom.role",
    Severity.ERROR,
    "In fcr a type family's axioms are nominal, and a data family's are representational. A data family is a type of "
    "its own, which other families can tell from its representation.",
    Example("Example.fc", "data family D (a : *) : *\naxiom wrong : D Int ~N Char\n"),
)
PATTERN = Code(
    "axiom.pattern",
    Severity.ERROR,
    "The arguments on an axiom's left must be patterns: rewriting inside an instance of them must leave an instance "
    "of them (Good, condition 1). So they hold no family and no `forall`. In fc a newtype counts as a family. In fc2 "
    "no variable is applied, and a position of role T holds no newtype and no variable of role C. Only fcr lets a "
    "variable be repeated.",
    Example("Example.fc", f"{_FAMILY}family G (a : *) : *\naxiom wrong (a : *) : F (G a) ~ a\n"),
)
VARIABLE = Code(
    "axiom.variable",
    Severity.ERROR,
    "The patterns must fix every variable of an axiom, directly or through the kind of another. One that is free to "
    "vary on the right makes all types equal. An occurrence in a cast or under a family fixes nothing.",
    Example("Example.fc", f"{_FAMILY}axiom wrong (a : *) : F Int ~ a\n"),
)
OVERLAP = Code(
    "axiom.overlap",
    Severity.ERROR,
    "Two axioms apply to one type (Good, condition 2). In fcr and Haskell, type instances may overlap if their right "
    "sides are then identical, with no reduction; data instances may not. Patterns that meet only at an infinite "
    "type overlap too, since a looping family can stand for one. Instances conflict even if no module imports both.",
    Example("Example.hs", f"{_MODULE}type family F a\ntype instance F [a] = Int\ntype instance F [Int] = Char\n"),
)
INJECTIVITY = Code(
    "axiom.injectivity",
    Severity.ERROR,
    "A family's equations must bear out its injectivity annotation: wherever two right sides may be equal, the "
    "injective arguments are equal. So each of their variables can be read off the right side, no right side is a "
    "family's application, and a bare variable there needs distinct variables for patterns.",
    Example("Example.fc", "family F (a : *) : * injective a\naxiom one : F Int ~ Int\naxiom two : F Char ~ Int\n"),
)
TERMINATION = Code(
    "axiom.termination",
    Severity.ERROR,
    "Without UndecidableInstances, each family call on the right of an equation is smaller than the left side, uses "
    "no variable more often, and holds no other call. This makes reduction end. Consistency does not need it.",
    Example("Example.hs", f"{_MODULE}type family F a\ntype instance F [a] = F [[a]]\n"),
)
UNREACHABLE = Code(
    "axiom.unreachable",
    Severity.WARNING,
    "An earlier equation of this closed family matches every type that this one does, so this one decides nothing.",
    Example("Example.hs", f"{_MODULE}type family F a where\n  F a = Int\n  F Int = Char\n"),
)
ROLE_LESS = Code(
    "axiom.role-less",
    Severity.WARNING,
    "Roles forbid this derived instance, but FC without roles allowed it (GHC #1496). The evidence has the coercions "
    "that it would have built, and the contradiction that they bring if the axioms give one. Only `--calculus fc` "
    "asks for this finding.",
    Example(
        "Example.hs",
        f"{{-# LANGUAGE GeneralizedNewtypeDeriving #-}}\n{_MODULE}"
        "type family F a\ntype instance F Int = Bool\ntype instance F Age = Char\n"
        "class C a where op :: a -> F a\ninstance C Int where op _ = True\nnewtype Age = Age Int deriving C\n",
        "axioms",
        ("--calculus", "fc"),
    ),
)
UNKNOWN = Code(
    "unsupported.unknown-type",
    Severity.UNDECIDED,
    "An answer about axioms depends on a type that could not be found, which might be a synonym or a family. Name "
    "its package with `--dependency`, or ask an installed GHC with `--ghc`.",
    Example("Example.hs", f"{_MODULE}import Elsewhere (T)\ntype family F a\ntype instance F T = Int\n", "audit"),
)
NOT_JOINABLE = Code(
    "coercion.not-joinable",
    Severity.ERROR,
    "The two types have no common reduct at this role, so under Good axioms no coercion relates them. The finding "
    "gives the parts that clash.",
    Example("Example.fc", "newtype Age = Int by axAge\n", "prove", ("Age ~N Int",)),
)
NOT_GOOD = Code(
    "unsupported.not-good",
    Severity.UNDECIDED,
    "No coercion was found, but the axioms are not Good, and only Good axioms make the search complete.",
    Example("Example.fc", f"{_FAMILY}axiom wrong (a : *) : F Int ~ a\n", "prove", ("Int ~ Char",)),
)
OUT_OF_FUEL = Code(
    "limit.rewriting",
    Severity.UNDECIDED,
    "Rewriting had not ended when its budget was spent, or it came back to where it had been. Good axioms may loop, "
    "so no budget decides every question. `--fuel` sets it.",
    Example("Example.fc", _LOOP, "prove", ("F ~ G",)),
)
