"""Γ ⊢ φ : κ. Figure 3 of the FC₂ paper, with GHC's dependent kinds for `fcr`."""

from collections.abc import Callable, Container, Iterable, Mapping
from typing import Protocol

from fcore.kernel.errors import KernelError
from fcore.kernel.signature import Signature
from fcore.syntax.binding import instantiate, open_forall, open_foralls
from fcore.syntax.builtins import (
    ARROW,
    CHAR,
    CONSTRAINT,
    FAT_ARROW,
    KIND,
    NAT,
    PARAMETRIC_ARROW,
    STAR,
    SYMBOL,
    TYPE,
    arrow,
)
from fcore.syntax.coercions import Coercion
from fcore.syntax.nodes import Node
from fcore.syntax.types import (
    App,
    Cast,
    CharLit,
    Con,
    Eq,
    Forall,
    Lit,
    Role,
    Type,
    Var,
    apply,
    bare_spine,
    erase,
    is_proposition,
)

_PARAMETRIC_ARROW_KIND = App(PARAMETRIC_ARROW, (STAR, App(PARAMETRIC_ARROW, (STAR, STAR))))


class Kinding(Protocol):
    """What matching and unification need to know of types. Type inference has its own, for unfinished ones."""

    @property
    def arities(self) -> Mapping[Type, int]: ...

    @property
    def rules(self) -> Container[Type]:
        """The constants that some axiom rewrites."""

    def kind_of(self, type_: Type) -> Type: ...

    def expose(self, type_: Type) -> Type: ...


class KindChecker:
    """Gives each type its kind, and says when two types are equal. A cast's coercion is handed to `proves`."""

    def __init__(self, signature: Signature, proves: Callable[[Coercion], Eq]) -> None:
        self.signature, self.features, self._proves = signature, signature.features, proves
        self.arities, self.rules = signature.arities, signature.rules
        self._sort = STAR if self.features.kinds_are_types else KIND
        self._kinds: dict[Type, Type] = {STAR: self._sort}
        self._least_roles: dict[Type, Role] = {}
        self._founded: dict[object, bool] = {}

    def kind_of(self, type_: Type) -> Type:
        kind = self._kinds.get(type_)
        if kind is None:
            if isinstance(type_, App):
                kind = self._application(type_)
            elif isinstance(type_, Var) and not is_proposition(type_.kind):  # PVar
                kind = type_.kind
            elif isinstance(type_, Con):
                kind = self._constant(type_, 0, type_)
            elif isinstance(type_, Forall):
                kind = self._forall(type_)
            elif isinstance(type_, Cast):
                kind = self._cast(type_)
            elif isinstance(type_, Lit):
                self.require(self.features.kinds_are_types, "PLit", "type-level literals", type_)
                kind = CHAR if isinstance(type_, CharLit) else NAT if isinstance(type_.value, int) else SYMBOL
            else:
                raise KernelError("kind.mismatch", "PVar", "this is not a type", type_)
            self._kinds[type_] = kind
        return kind

    def _constant(self, con: Con, given: int, whole: Type) -> Type:
        """PConst. Were `F` allowed alone, `left` could split `F a`."""
        if con is ARROW:
            return _PARAMETRIC_ARROW_KIND if self.features.roles_in_kinds else arrow(STAR, STAR, STAR)
        arity = 2 if con is FAT_ARROW else self.signature.arities.get(con, 0)
        if given < arity and self.features.splits_applications:
            raise KernelError("kind.unsaturated", "PConst", f"`{con.name}` must have {arity} argument(s)", whole)
        kind = self.signature.kind(con.name)
        if kind.erased is not None:
            self.check_founded(con, con.name, (kind,))
        return kind

    def check_founded(self, owner: object, name: str, types: Iterable[Type]) -> None:
        """The casts in a declaration may not rest on it: `axiom ax : F ~ (List |> kind ax)`."""
        if owner in self._founded:
            if not self._founded[owner]:
                raise KernelError("coercion.cycle", "PCast", f"`{name}` is used in a cast in its own declaration")
            return
        self._founded[owner] = False
        try:
            for type_ in types:
                if type_.erased is not None:
                    self.kind_of(type_)
        finally:
            del self._founded[owner]
        self._founded[owner] = True

    def _application(self, whole: App) -> Type:
        """PApp"""
        head, args = whole.head, whole.args
        if len(args) == 2 and (head is ARROW or head is FAT_ARROW or head is PARAMETRIC_ARROW):
            return self._arrow(whole)
        kind = self._constant(head, len(args), whole) if isinstance(head, Con) else self.kind_of(head)
        for arg in args:
            domain, role, kind = self.split_kind(kind, arg, whole)
            if self._kinds.get(arg) is not domain or self.features.roles_in_kinds:
                self.check_argument(arg, domain, role, "PApp")
        return kind

    def kind_of_head(self, head: Type) -> Type:
        """Of what is about to be applied, so that a family need not have its arguments yet."""
        return self.signature.kind(head.name) if isinstance(head, Con) and head is not ARROW else self.kind_of(head)

    def split_kind(self, kind: Type, arg: Type, whole: Node) -> tuple[Type, Role, Type]:
        """What a function of this kind asks of its argument, and the kind that it then has."""
        if kind.erased is not None:
            kind = self.expose(kind)
        if isinstance(kind, App) and len(kind.args) == 2 and (kind.head is ARROW or kind.head is PARAMETRIC_ARROW):
            return kind.args[0], Role.N if kind.head is ARROW else Role.R, kind.args[1]
        if isinstance(kind, Forall) and not isinstance(kind.domain, Eq):
            return kind.domain, kind.role, instantiate(kind.body, (arg,))
        raise KernelError("kind.mismatch", "PApp", "this has an argument too many for its kind", whole, found=kind)

    def _arrow(self, whole: App) -> Type:
        source, target = whole.args
        source_kind, target_kind = self.kind_of(source), self.kind_of(target)
        if source_kind is STAR and target_kind is STAR and whole.head is ARROW:
            return STAR
        if whole.head is FAT_ARROW:
            self.check_argument(source, CONSTRAINT, Role.N, "PQual")
            return CONSTRAINT if self.check_value_type(target, "PQual") is CONSTRAINT else STAR
        if source_kind is KIND and target_kind is KIND:
            self.require(whole.head is ARROW or self.features.roles_in_kinds, "PArrow", "roles in kinds", whole)
            return KIND
        self.require(whole.head is ARROW, "PArrow", "roles outside kinds", whole)
        if self.check_value_type(source, "PArrow") is CONSTRAINT:
            raise KernelError("kind.mismatch", "PArrow", "a constraint takes `=>`", source, STAR, CONSTRAINT)
        self.check_value_type(target, "PArrow")
        return STAR

    def _forall(self, whole: Forall) -> Type:
        """PAll. No bound equality may change the kind: `forall (c : * ~ Constraint). (Int |> c)` has kind `*`."""
        variables, body = open_foralls(whole)
        for variable in variables:
            self.check_binder(variable)
        if self.kind_of(body) is KIND and all(variable.kind is KIND for variable in variables):
            return KIND
        kind = self.check_value_type(body, "PAll")
        used = body.free.union(*[variable.kind.free for variable in variables]) if kind is CONSTRAINT else body.free
        for variable in reversed(variables):
            if isinstance(variable.kind, Eq) and (kind is not CONSTRAINT or variable in used):
                return STAR
            if variable in kind.free:
                problem = "the body's kind mentions a bound variable"
                raise KernelError("scope.escape", "PAll", problem, whole, found=kind)
        return kind

    def _cast(self, whole: Cast) -> Type:
        """PCast. Kinds must be nominally equal, as families can tell a newtype from its body."""
        self.require(self.features.kinds_are_types, "PCast", "casts in types", whole)
        proved = self._proves(whole.coercion)
        self.match(whole.coercion, proved, Eq(Role.N, self.kind_of(whole.type), proved.right), "PCast")
        self.check_kind(proved.right)
        return proved.right

    def check_argument(self, arg: Type, domain: Type, role: Role, rule: str) -> None:
        """Γ ⊢ φ : η/R"""
        kind = self.kind_of(arg)
        if kind is not domain and not self.same(kind, domain):
            raise KernelError("kind.mismatch", rule, "this type has the wrong kind", arg, domain, kind)
        if self.features.roles_in_kinds and self.least_role(arg) > role:
            raise KernelError("role.code", rule, "a code (role C) is needed, but this has a variable of role T", arg)

    def least_role(self, type_: Type) -> Role:
        """In FC₂ a type is a code unless it mentions a variable of role T, even a bound one."""
        if not self.features.roles_in_kinds or isinstance(type_, Con):
            return Role.N
        if isinstance(type_, Var):
            return type_.role
        if type_ not in self._least_roles:
            parts = [open_forall(type_)[1]] if isinstance(type_, Forall) else type_.children()
            self._least_roles[type_] = max([self.least_role(part) for part in parts if isinstance(part, Type)])
        return self._least_roles[type_]

    def check_value_type(self, type_: Type, rule: str) -> Type:
        """The kind of a type that terms can have: `*`, `TYPE r` or Constraint."""
        kind = self.expose(self.kind_of(type_))
        if kind is STAR or kind is CONSTRAINT or (isinstance(kind, App) and kind.head is TYPE):
            return kind
        raise KernelError("kind.mismatch", rule, "this is not a type of terms", type_, STAR, kind)

    def check_kind(self, kind: Type) -> None:
        self.check_argument(kind, self._sort, Role.N, "BTVar")

    def check_binder(self, variable: Var) -> None:
        """BTVar and BCVar, for a variable that a type or a term binds."""
        if variable.role is not Role.N:
            allowed = self.features.roles_in_kinds and variable.role is Role.R and variable.kind is not KIND
            self.require(allowed, "BTVar", "such a role on a binder", variable)
        if isinstance(variable.kind, Eq):
            allowed = variable.kind.role <= self.features.coarsest_assumption
            self.require(allowed, "ECAbs", "abstraction over an equality of this role", variable.kind)
            self.check_equality(variable.kind)
            if variable.kind.role is Role.P:
                # Roles skip its sides, so with `X k : k`, `kind` would expose a phantom `k` in `X k ~P Int`.
                self.check_argument(variable.kind.right, self.kind_of(variable.kind.left), Role.N, "BCVar")
        elif not (variable.kind is KIND and self.features.roles_in_kinds):
            self.check_kind(variable.kind)

    def check_equality(self, equality: Eq) -> None:
        """BCVar. Only `fcr` relates types of two kinds, or kinds themselves."""
        self.require(equality.role <= self.features.coarsest_role, "BCVar", "this role", equality)
        kind = self.kind_of(equality.left)
        if self.features.kinds_are_types:
            self.kind_of(equality.right)
        else:
            self.require(kind is not KIND, "BCVar", "equalities between kinds", equality)
            self.check_argument(equality.left, kind, equality.role, "BCVar")
            self.check_argument(equality.right, kind, equality.role, "BCVar")

    def same(self, one: Type, two: Type) -> bool:
        """Types are equal if they have one kind and differ only in their casts."""
        if one is two:
            return True
        return erase(one) is erase(two) and erase(self.kind_of(one)) is erase(self.kind_of(two))

    def expose(self, type_: Type) -> Type:
        """An equal type with no cast around it or its head, if there is one."""
        if type_.erased is None:
            return type_
        bare = apply(*bare_spine(type_))
        try:
            return bare if self.same(bare, type_) else type_
        except KernelError:
            return type_

    def match(self, proof: Coercion, proved: Eq, needed: Eq, rule: str) -> None:
        """A finer equality serves wherever a coarser one is needed (Lemma 6)."""
        if not (self.same(proved.left, needed.left) and self.same(proved.right, needed.right)):
            raise KernelError("coercion.mismatch", rule, "this proves another equality", proof, needed, proved)
        if proved.role > needed.role:
            raise KernelError("coercion.role", rule, "this equality is too coarse", proof, needed, proved)

    def eta_reduce(self, left: Type, right: Type) -> tuple[Type, Type] | None:
        """From `N a b` and `f b`, gives `N a` and `f`, if these are types of one kind without `b`."""
        if not (isinstance(left, App) and isinstance(right, App) and left.args[-1] is right.args[-1]):
            return None
        one, two = apply(left.head, left.args[:-1]), apply(right.head, right.args[:-1])
        if left.args[-1] in two.free:
            return None
        try:
            return (one, two) if self.same(self.kind_of(one), self.kind_of(two)) else None
        except KernelError:
            return None

    def require(self, present: bool, rule: str, feature: str, subject: Node | None = None) -> None:
        if not present:
            raise KernelError("kind.calculus", rule, f"{self.signature.calculus} does not have {feature}", subject)
