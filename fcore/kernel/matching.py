"""One-way matching of patterns against types. Casts are ignored, and kinds are matched too."""

from collections.abc import Collection, Sequence

from fcore.kernel.errors import KernelError
from fcore.kernel.kinds import KindChecker, Kinding
from fcore.syntax.binding import instantiate, substitute
from fcore.syntax.builtins import ARROW, FAT_ARROW
from fcore.syntax.coercions import Refl, Sym
from fcore.syntax.declarations import Equation
from fcore.syntax.types import App, Cast, Con, Eq, Forall, Lit, Type, Var, apply, bare_spine, erase, spine, uncast


def match(
    kinds: Kinding, variables: Collection[Var], patterns: Sequence[Type], targets: Sequence[Type]
) -> dict[Var, Type] | None:
    """Values for the variables that make each pattern its target. One that no pattern holds gets none."""
    matcher = Matcher(kinds, variables)
    return matcher.values if matcher.match_all(patterns, targets) and not matcher.is_blocked else None


def is_instance(kinds: KindChecker, equation: Equation, target: Type) -> bool:
    """Whether the target is the equation's left side at well-kinded values. The matcher's answer is checked."""
    values = match(kinds, equation.variables, spine(equation.left)[1], spine(target)[1])
    if values is None or len(values) < len(equation.variables):
        return False
    try:
        for variable, value in values.items():
            kinds.check_argument(value, substitute(variable.kind, values), variable.role, "CAssm")
        return kinds.same(substitute(equation.left, values), target)
    except KernelError:
        return False


class Matcher:
    """Its methods answer False for a clash that no rewriting of the target can mend."""

    __slots__ = ("_kinds", "_seen", "_variables", "is_blocked", "values")

    def __init__(self, kinds: Kinding, variables: Collection[Var]) -> None:
        self._kinds, self._variables = kinds, variables
        self._seen: set[tuple[Type, Type]] = set()
        self.values: dict[Var, Type] = {}
        self.is_blocked = False
        """The target does not match as it stands, though it may once it is rewritten."""

    def match_all(self, patterns: Sequence[Type], targets: Sequence[Type]) -> bool:
        for pattern, target in zip(patterns, targets):  # noqa: SIM110 (`all` would recurse through C)
            if not self._match(pattern, target):
                return False
        return True

    def _match(self, pattern: Type, target: Type) -> bool:
        if isinstance(pattern, Var) and pattern in self._variables:
            value = self.values.setdefault(pattern, target)
            if value is not target and erase(value) is not erase(target):
                self.is_blocked = True
            return True
        if pattern is target and not pattern.free:
            return True
        if isinstance(pattern, Cast):
            return self._match_cast(pattern, target)
        head, args = (target.head, target.args) if type(target) is App else (target, ())
        if target.erased is not None:
            head, args = bare_spine(target)
        if isinstance(pattern, App):
            if (pattern, target) in self._seen:
                return True
            self._seen.add((pattern, target))
            if pattern.head is head and isinstance(head, Con) and len(args) == len(pattern.args):
                if (head is ARROW or head is FAT_ARROW) and not self._match_levities(pattern.args, args):
                    return False
                # Only a scheme has a family in its pattern, and there equal arguments are enough.
                return self.match_all(pattern.args, args)
            if not isinstance(pattern.head, Con) and self._can_split(head, args):
                return self._match_application(pattern, uncast(target))
        elif pattern is head and not args:
            return True
        elif isinstance(pattern, Forall) and isinstance(head, Forall):
            return self._match_forall(pattern, head)
        if self._is_rigid(head):
            return False
        self.is_blocked = True
        return True

    def _is_rigid(self, head: Type) -> bool:
        return (
            isinstance(head, (Con, Lit, Forall)) and head not in self._kinds.arities and head not in self._kinds.rules
        )

    def _can_split(self, head: Type, args: tuple[Type, ...]) -> bool:
        return len(args) > self._kinds.arities.get(head, 0) and head is not FAT_ARROW

    def _match_application(self, pattern: App, target: Type) -> bool:
        """`f a` hides the kind of `a`, which a constant at the head would show."""
        assert isinstance(target, App)
        last, other = pattern.args[-1], target.args[-1]
        return (
            self._match_kinds(last, other)
            and self._match(apply(pattern.head, pattern.args[:-1]), apply(target.head, target.args[:-1]))
            and self._match(last, other)
        )

    def _match_levities(self, patterns: Sequence[Type], targets: Sequence[Type]) -> bool:
        """An arrow hides its arguments' kinds: `a -> Int` does not match `Int# -> Int`."""
        return all([self._match_kinds(pattern, target) for pattern, target in zip(patterns, targets)])  # noqa: C419

    def _match_kinds(self, pattern: Type, target: Type) -> bool:
        try:
            kinds = self._kinds.kind_of(pattern), self._kinds.kind_of(target)
        except KernelError:  # A kind that inference has not settled yet.
            self.is_blocked = True
            return True
        return self._match(*kinds)

    def _match_cast(self, pattern: Cast, target: Type) -> bool:
        """The variable in `(a |> γ)` stands for the target cast back."""
        if not self.values.keys() >= pattern.coercion.free.intersection(self._variables):
            self.is_blocked = True
            return True
        kind_change = substitute(pattern.coercion, self.values)
        if not isinstance(kind_change, Refl):
            target = Cast(target, Sym(kind_change))
        return self._match(pattern.type, self._kinds.expose(target))

    def _match_forall(self, pattern: Forall, target: Forall) -> bool:
        one, two = pattern.domain, target.domain
        if isinstance(one, Eq) and isinstance(two, Eq):
            fits = one.role is two.role and self.match_all((one.left, one.right), (two.left, two.right))
        else:
            fits = not isinstance(one, Eq) and not isinstance(two, Eq) and self._match(one, two)
        if not fits or pattern.role is not target.role:
            return False
        bound = Var(target.name, target.domain, target.role)
        if not self._match(instantiate(pattern.body, (bound,)), instantiate(target.body, (bound,))):
            return False
        self.is_blocked |= any(bound in value.free for value in self.values.values())
        return True
