"""Unification with no evidence, which settles most equalities, of types and of kinds, as they arise."""

from fcore.sources.haskell.infer.environment import Environment
from fcore.sources.haskell.infer.variables import SCRATCH, Hole, Meta, Sort, Variable, latest, shallow, zonk
from fcore.sources.haskell.names import wired
from fcore.sources.haskell.symbols.polytypes import binder_kind, is_required
from fcore.sources.haskell.symbols.table import Holds
from fcore.syntax.binding import instantiate
from fcore.syntax.builtins import ARROW, FAT_ARROW, STAR, TYPE
from fcore.syntax.types import App, Cast, Con, Eq, Forall, Type, Var, apply, spine, uncast


class Unifier:
    def __init__(self, environment: Environment, splits_variables: bool = True) -> None:
        """Without `splits_variables`, `f a` is left to the solver until `f` is known."""
        self._environment, self._symbols, self._splits_variables = environment, environment.symbols, splits_variables
        self._seen: set[tuple[Type, Type]] = set()
        self.solved = 0
        """How many metavariables have been solved: while it grows, a stuck constraint may come free."""
        self.has_clashed = False
        """Whether the last failure would stand whatever families reduce to."""
        self.differs_in_visibility = False
        """Whether it set `forall k ->` against `forall k.`, which FC cannot tell apart."""

    def unify(self, one: Type, two: Type, barrier: int = 0) -> bool:
        """Whether they are now identical. If not, what it has solved follows from their being equal.

        A metavariable below the barrier is untouchable.
        """
        if self._seen:
            self._seen = set()
        self.has_clashed = self.differs_in_visibility = False
        return self._unify(one, two, barrier)

    def _unify(self, one: Type, two: Type, barrier: int) -> bool:
        if one is two:
            return True
        one, two = shallow(one), shallow(two)
        if one is two:
            return True
        if isinstance(one, Meta):
            if isinstance(two, Meta) and _eagerness(two) > _eagerness(one):
                one, two = two, one
            return self._bind(one, two, barrier)
        if isinstance(two, Meta):
            return self._bind(two, one, barrier)
        if (one, two) in self._seen:
            return zonk(one) is zonk(two)
        self._seen.add((one, two))
        if isinstance(one, Forall) and isinstance(two, Forall):
            return self._unify_foralls(one, two, barrier)
        (head1, args1), (head2, args2) = spine(one), spine(two)
        if head1 is wired.AS_WRITTEN:
            return self._unify(apply(args1[0], args1[2:]), two, barrier)
        if head2 is wired.AS_WRITTEN:
            return self._unify(one, apply(args2[0], args2[2:]), barrier)
        if self._may_change(head1, args1) or self._may_change(head2, args2):
            if head1 is head2 and len(args1) == len(args2) and self._symbols.is_unknown(head1):
                self._unify(args1[0], args2[0], barrier)  # Its first argument is only its kind.
            return self._unify_casts(one, two, barrier)
        if head1 is head2 and len(args1) == len(args2) and not self._symbols.is_call(head1):
            is_same = True
            for left, right in zip(args1, args2):
                is_same = self._unify(left, right, barrier) and is_same
            return is_same
        if not (args1 and args2) or FAT_ARROW in (head1, head2) or (self._is_rigid(head1) and self._is_rigid(head2)):
            return self._clash()
        if not self._splits_variables:
            return False
        heads = self._unify(apply(head1, args1[:-1]), apply(head2, args2[:-1]), barrier)
        return self._unify(args1[-1], args2[-1], barrier) and heads

    def _clash(self) -> bool:
        self.has_clashed = True
        return False

    def _is_rigid(self, head: Type) -> bool:
        return isinstance(head, Con) and not self._symbols.is_call(head)

    def _may_change(self, constant: Type, args: tuple[Type, ...]) -> bool:
        """A cast, or a family's application. An unknown type may be a synonym or a family of any arity."""
        head = self._symbols.head(constant)
        if head is None or head.family is None:
            return isinstance(constant, Cast)
        return len(args) <= head.arity or self._symbols.is_unknown(constant)

    def _unify_casts(self, one: Type, two: Type, barrier: int) -> bool:
        """Filling a hole may have removed a cast. What remains is for the solver."""
        left, right = zonk(one), zonk(two)
        has_changed = (left.erased is None) != (one.erased is None) or (right.erased is None) != (two.erased is None)
        return self._unify(left, right, barrier) if has_changed else left is right

    def _unify_foralls(self, one: Forall, two: Forall, barrier: int) -> bool:
        if is_required(one) != is_required(two):
            self.differs_in_visibility = True
            return self._clash()
        if isinstance(one.domain, Eq) or not self._unify(binder_kind(one), binder_kind(two), barrier):
            return False
        bound = (Var(one.name, zonk(binder_kind(one))),)
        return self._unify(instantiate(one.body, bound), instantiate(two.body, bound), barrier)

    def _bind(self, meta: Meta, value: Type, barrier: int) -> bool:
        if meta.level < barrier:
            return False
        value = zonk(value)
        holds = self._symbols.holds(value)
        if not holds & Holds.POLYTYPE:
            kind = self._environment.kind_of(value)
            if kind is not meta.kind and not self.fits_any_kind(meta, kind):
                if not self._unify(meta.kind, kind, barrier):
                    return False
                value = zonk(value)
            # A family may drop a deeper metavariable, which then need not be promoted.
            if self.assign(meta, value, may_promote=not holds & Holds.FAMILY):
                return True
        return False if holds & Holds.FAMILY or value.erased else self._clash()

    def fits_any_kind(self, meta: Meta, kind: Type) -> bool:
        return meta.sort is Sort.OPEN and isinstance(kind, App) and kind.head is TYPE

    def assign(self, meta: Meta, value: Type, may_promote: bool = True) -> bool:
        """Fails if the zonked value holds the metavariable, or a skolem that would escape, or is not of its sort."""
        target = latest(meta)
        assert isinstance(target, Meta)
        if target.sort is Sort.VARIABLE and not _is_named(uncast(value)):
            return False
        deeper = []
        for variable in value.free:
            if variable is target or not isinstance(variable, Variable):
                return value is target
            if variable.level > target.level and not isinstance(variable, Hole):
                if not (may_promote and isinstance(variable, Meta)):
                    return False
                deeper.append(variable)
        if isinstance(value, App) and value.head is ARROW and len(value.args) == 1:
            if not self._unify(self._environment.kind_of(value.args[0]), STAR, 0):  # FC has no `(->) Int#`.
                return False
            require_lifted(value.args[0])
        for variable in deeper:
            variable.level = target.level
        _inherit(target, value)
        target.value = value
        self.solved += target.level != SCRATCH
        return True


def require_lifted(type_: Type) -> None:
    """For a type that is about to stand elsewhere than beside an arrow."""
    if isinstance(type_, Meta) and type_.sort is Sort.OPEN:
        type_.sort = Sort.MONOTYPE


def _inherit(meta: Meta, value: Type) -> None:
    if meta.unknown is not None:
        for variable in value.free:
            if isinstance(variable, Meta):
                variable.unknown = variable.unknown or meta.unknown
    if isinstance(value, Meta) and meta.sort is not Sort.OPEN:
        require_lifted(value)
        if meta.sort is Sort.WILDCARD and value.sort is Sort.MONOTYPE:
            value.sort = Sort.WILDCARD


def _is_named(type_: Type) -> bool:
    return type_.sort is Sort.VARIABLE if isinstance(type_, Meta) else isinstance(type_, Var)


def _eagerness(meta: Meta) -> tuple[bool, int, bool, int]:
    """Of two that meet, the more eager is solved, and the other stays."""
    return meta.sort is not Sort.VARIABLE, meta.level, meta.sort is Sort.OPEN, meta.serial
