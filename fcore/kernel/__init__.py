"""The trusted kernel. With the interning and substitution of `fcore.syntax`, it is all that a verdict rests on."""

from collections.abc import Iterable

from fcore.kernel import consistency
from fcore.kernel.declarations import DeclarationChecker
from fcore.kernel.errors import KernelError
from fcore.kernel.signature import Rule, Signature
from fcore.kernel.terms import TermChecker
from fcore.kernel.violations import Violation
from fcore.syntax.declarations import Calculus
from fcore.syntax.terms import Term
from fcore.syntax.types import Type

__all__ = ["Kernel", "KernelError"]


class Kernel:
    """The whole trusted interface, for one signature. Each judgement raises `KernelError` if it fails.

    A variable carries its kind, so kinds and coercions need no context and are cached by node;
    `check` and `type_of` see that every variable is bound.
    """

    def __init__(self, calculus: Calculus = Calculus.FCR) -> None:
        self.signature = Signature(calculus)
        """`signature.add(declaration, roles)` declares; names may be used before that."""
        self.features = self.signature.features
        declarations = DeclarationChecker(self.signature)
        self.coercions = coercions = declarations.coercions
        self.kinds = kinds = coercions.kinds

        self.check = declarations.check
        """⊢ Σ, for one declaration."""
        self.lemma = declarations.lemma
        self.coercion = coercions.coercion
        """Γ ⊢ γ : φ ~ ψ, at its least role."""
        self.expect, self.argument_roles = coercions.expect, coercions.argument_roles
        self.blockers = coercions.branches.blockers
        self.kind_of = kinds.kind_of
        """Γ ⊢ φ : κ"""
        self.same, self.expose = kinds.same, kinds.expose
        """Equality up to casts."""
        self.split_kind, self.least_role, self.eta_reduce = kinds.split_kind, kinds.least_role, kinds.eta_reduce
        self.check_binder, self.check_equality = kinds.check_binder, kinds.check_equality
        self.check_argument, self.check_value_type = kinds.check_argument, kinds.check_value_type

    def type_of(self, term: Term) -> Type:
        """Σ ⊢ e : σ, for a closed term."""
        return TermChecker(self.coercions).type_of(term)

    def violations(self, rules: Iterable[Rule]) -> list[Violation]:
        """Good Γ: why these rules, of checked declarations, may be inconsistent. There is nothing if they are Good."""
        return list(consistency.violations(self.kinds, rules))
