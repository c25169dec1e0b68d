"""Decides whether two FC types would be equal if FC had extensionality, and η for pairs and sums."""

from fcore.sources.intensional import constructors as c
from fcore.sources.intensional.constructors import make, parts_of
from fcore.sources.intensional.elaborate.families import Families, is_kind
from fcore.sources.intensional.elaborate.library import CONSTANTS
from fcore.sources.intensional.elaborate.normalising import Normaliser
from fcore.syntax.binding import instantiate, open_forall
from fcore.syntax.builtins import STAR
from fcore.syntax.types import Forall, Type, Var, spine


class Extensionality:
    """Nothing is assumed that fails this check, which repeats the source's own on the elaborated types."""

    def __init__(self, families: Families, normaliser: Normaliser) -> None:
        self._kernel, self._budget, self._normaliser = families.kernel, families.budget, normaliser
        self._agreeing: dict[tuple[Type, Type], bool] = {}

    def is_function(self, type_: Type) -> bool:
        kind = self._kernel.kind_of(type_)
        return not (kind is STAR or isinstance(kind, Var) or is_kind(type_))

    def may_help(self, left: Type, right: Type) -> bool:
        """Whether a rule that FC lacks applies at the head of these head normal forms."""
        heads = spine(left)[0], spine(right)[0]
        return self.is_function(left) or CONSTANTS[c.CASE] in heads or CONSTANTS[c.PAIR] in heads

    def agree(self, one: Type, two: Type) -> bool:
        if one is not two and (one, two) not in self._agreeing:
            self._budget.spend()
            self._agreeing[one, two] = self._agree(one, two)
        return one is two or self._agreeing[one, two]

    def _agree(self, one: Type, two: Type) -> bool:
        if is_kind(one) or (kind := self._kernel.kind_of(one)) is not self._kernel.kind_of(two):
            return False
        if self.is_function(one):  # ceq-η
            argument = Var("x", kind.domain if isinstance(kind, Forall) else spine(kind)[1][0])
            return self.agree(make(one, argument), make(two, argument))
        left, right = self._head_normal(one), self._head_normal(two)
        if isinstance(left, Forall) and isinstance(right, Forall):
            variable, body = open_forall(left)
            return left.domain is right.domain and self.agree(body, instantiate(right.body, (variable,)))
        (head, args), (other, others) = spine(left), spine(right)
        if CONSTANTS[c.TRIVIAL] in (head, other):  # Whatever has the unit kind is elaborated to this.
            return True
        if head is other:
            return len(args) == len(others) and False not in [self.agree(*pair) for pair in zip(args, others)]
        if pair := parts_of(CONSTANTS[c.PAIR], left) or parts_of(CONSTANTS[c.PAIR], right):  # ce-πη
            first, second = make(CONSTANTS[c.FST], *pair[:2]), make(CONSTANTS[c.SND], *pair[:2])
            return self.agree(make(first, left), make(first, right)) and self.agree(
                make(second, left), make(second, right)
            )
        return False

    def _head_normal(self, type_: Type) -> Type:
        found = self._normaliser.head_normal(type_).type
        parts = parts_of(CONSTANTS[c.CASE], found)
        if len(parts) == 6:  # ce-caseη
            left_kind, right_kind, _, subject, left, right = parts
            is_identity = self.agree(left, make(CONSTANTS[c.INL], left_kind))
            if is_identity and self.agree(right, make(CONSTANTS[c.INR], right_kind)):
                return self._head_normal(subject)
        return found
