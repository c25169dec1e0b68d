"""What a program needs to build types, coercions, terms and declarations in code."""

from fcore.syntax.binding import forall, forall_coercion, open_forall, substitute
from fcore.syntax.builtins import CHAR, INT, STAR, arrow
from fcore.syntax.coercions import (
    AppCo,
    AxiomCo,
    Coercion,
    Coherence,
    Hyp,
    Inst,
    KindCo,
    Left,
    Lemma,
    Nth,
    Phantom,
    QualCo,
    Refl,
    Right,
    Sub,
    Sym,
    Trans,
)
from fcore.syntax.declarations import (
    Annotation,
    Axiom,
    Calculus,
    Constructor,
    Data,
    Declaration,
    Definition,
    Equation,
    Family,
    Newtype,
    Proof,
)
from fcore.syntax.terms import (
    Binding,
    Branch,
    Case,
    CastTerm,
    Construct,
    Global,
    Lam,
    Let,
    LetRec,
    Literal,
    Local,
    Term,
    TyLam,
    call,
)
from fcore.syntax.types import App, Cast, Con, Eq, Forall, Lit, Role, Type, Var, apply

__all__ = [  # noqa: RUF022 (grouped by sort)
    "Type", "App", "Cast", "Con", "Eq", "Forall", "Lit", "Role", "Var", "CHAR", "INT", "STAR",
    "apply", "arrow", "forall", "open_forall", "substitute",
    "Coercion", "AppCo", "AxiomCo", "Coherence", "Hyp", "Inst", "KindCo", "Left", "Lemma", "Nth", "Phantom",
    "QualCo", "Refl", "Right", "Sub", "Sym", "Trans", "forall_coercion",
    "Term", "Binding", "Branch", "Case", "CastTerm", "Construct", "Global", "Lam", "Let", "LetRec", "Literal",
    "Local", "TyLam", "call",
    "Declaration", "Annotation", "Axiom", "Calculus", "Constructor", "Data", "Definition", "Equation", "Family",
    "Newtype", "Proof",
]  # fmt: skip
