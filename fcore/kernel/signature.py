"""Σ: what has been declared. It only grows, so what the kernel has cached stays true."""

from collections import defaultdict
from collections.abc import Container, Iterable, Iterator, Sequence

import attrs

from fcore.kernel.calculi import FEATURES
from fcore.kernel.errors import KernelError
from fcore.syntax import builtins
from fcore.syntax.binding import forall, substitute
from fcore.syntax.builtins import ARROW, FAT_ARROW, KIND, PARAMETRIC_ARROW, STAR, arrow
from fcore.syntax.declarations import (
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
    TypeDeclaration,
)
from fcore.syntax.types import App, Con, Role, Type, Var, apply, spine


@attrs.define(eq=False)
class Rule:
    """One equation of an axiom, with the declaration that it came from."""

    axiom: str
    branch: int
    role: Role
    equation: Equation
    origin: Axiom | Newtype | Family

    @property
    def types(self) -> Iterator[Type]:
        yield from [variable.kind for variable in self.equation.variables]
        yield from (self.equation.left, self.equation.right)


_BASE_TYPES = [Data(con.name, (), STAR, None) for con in (builtins.INT, builtins.CHAR, builtins.INTEGER)]
_HASKELL_KINDS = [
    *[Data(con.name, (), STAR, None) for con in (builtins.RUNTIME_REP, builtins.CONSTRAINT)],
    *[Data(con.name, (), STAR, None) for con in (builtins.NAT, builtins.SYMBOL)],
    Data(builtins.LIFTED_REP.name, (), builtins.RUNTIME_REP, None),
    Data(builtins.TYPE.name, (Var("r", builtins.RUNTIME_REP),), STAR, None),
]
BUILT_IN_TYPES = frozenset(
    [data.name for data in _BASE_TYPES + _HASKELL_KINDS]
    + [con.name for con in (ARROW, FAT_ARROW, PARAMETRIC_ARROW, KIND, builtins.INFERRED)]
)


class Signature:
    def __init__(self, calculus: Calculus) -> None:
        self.calculus, self.features = calculus, FEATURES[calculus]
        built_in = _BASE_TYPES + (_HASKELL_KINDS if self.features.kinds_are_types else [])
        self.types: dict[str, TypeDeclaration] = {data.name: data for data in built_in}
        self.roles: dict[str, tuple[Role, ...]] = {data.name: (Role.N,) * len(data.params) for data in built_in}
        self.roles[ARROW.name] = self.roles[FAT_ARROW.name] = (Role.R, Role.R)
        self.arities: dict[Type, int] = {}
        """Of the constants that may reduce at N, and so are not generative: the type families."""
        self.constructors: dict[str, tuple[Data, Constructor]] = {}
        self.axioms: dict[str, tuple[Rule, ...]] = {}
        self.rules: defaultdict[Type, list[Rule]] = defaultdict(list)
        """By the head of their left sides, in order of declaration."""
        self.proofs: dict[str, Proof] = {}
        self.definitions: dict[str, Definition] = {}
        self.declarations: list[Declaration] = []
        self._kinds: dict[str, Type] = {}
        self._constructor_types: dict[str, Type] = {}

    def add(self, declaration: Declaration, roles: Sequence[Role] | None = None) -> None:
        """Without `roles`, a type has those of its annotation, and the rest are nominal."""
        if isinstance(declaration, Definition):
            _require_new([declaration.name], self.definitions)
            self.definitions[declaration.name] = declaration
        elif isinstance(declaration, Proof):
            _require_new([declaration.name], self.axioms, self.proofs)
            self.proofs[declaration.name] = declaration
        elif isinstance(declaration, Axiom):
            _require_new([declaration.name], self.axioms, self.proofs)
            self._add_axiom(declaration.name, declaration.role, [declaration.equation], declaration)
        else:
            self._add_type(declaration, roles)
        self.declarations.append(declaration)

    def _add_type(self, declaration: TypeDeclaration, roles: Sequence[Role] | None) -> None:
        name = declaration.name
        _require_new([name], self.types, BUILT_IN_TYPES)
        if isinstance(declaration, Data):
            _require_new([constructor.name for constructor in declaration.constructors or ()], self.constructors)
        elif declaration.axiom is not None:
            _require_new([declaration.axiom], self.axioms, self.proofs)
        if roles is None:
            annotated = declaration.annotation.roles if declaration.annotation else [None] * len(declaration.params)
            roles = [role or Role.N for role in annotated]
        roles = [Role(role) for role in roles]
        if len(roles) != len(declaration.params):
            raise KernelError("role.invalid", "Roles", f"`{name}` needs one role for each of its parameters")
        if self.features.roles_in_kinds:
            declaration = _with_roles_on_params(declaration, roles)
        self.types[name], self.roles[name] = declaration, tuple(roles)
        if isinstance(declaration, Data):
            self.constructors |= {each.name: (declaration, each) for each in declaration.constructors or ()}
        elif isinstance(declaration, Newtype):
            params = declaration.params
            equation = Equation(params, apply(Con(name), params), declaration.body, declaration.place)
            self._add_axiom(declaration.axiom, min(Role.R, self.features.coarsest_role), [equation], declaration)
            if self.features.newtypes_are_families:
                self.arities[Con(name)] = len(params)
        elif not declaration.is_data:
            self.arities[Con(name)] = len(declaration.params)
            if declaration.axiom is not None:
                self._add_axiom(declaration.axiom, Role.N, declaration.equations, declaration)

    def _add_axiom(
        self, name: str, role: Role, equations: Iterable[Equation], origin: Axiom | Newtype | Family
    ) -> None:
        self.axioms[name] = tuple([Rule(name, branch, role, each, origin) for branch, each in enumerate(equations)])
        for rule in self.axioms[name]:
            self.rules[spine(rule.equation.left)[0]].append(rule)

    def kind(self, name: str) -> Type:
        """A parameter is bound by `forall` if a later kind mentions it, and by an arrow otherwise."""
        kind = self._kinds.get(name)
        if kind is None:
            if name not in self.types:
                raise KernelError("scope.unknown", "PConst", f"there is no type `{name}` in {self.calculus}")
            kind = self.types[name].result
            for param in reversed(self.types[name].params):
                if param in kind.free or param.kind is KIND:
                    kind = forall((param,), kind)
                else:
                    kind = App(PARAMETRIC_ARROW, (param.kind, kind)) if param.role else arrow(param.kind, kind)
            self._kinds[name] = kind
        return kind

    def constructor_type(self, name: str) -> Type:
        """`forall params. telescope -> T params`"""
        if name not in self._constructor_types:
            if name not in self.constructors:
                raise KernelError("scope.unknown", "EDataCon", f"there is no constructor `{name}`")
            data, constructor = self.constructors[name]
            self._constructor_types[name] = forall(data.params, constructor.type)
        return self._constructor_types[name]


def _require_new(names: Sequence[str], *taken: Container[str]) -> None:
    seen: set[str] = set()
    for name in names:
        for space in (seen, *taken):
            if name in space:
                raise KernelError("scope.duplicate", "GCons", f"`{name}` is already declared")
        seen.add(name)


def _with_roles_on_params(declaration: TypeDeclaration, roles: Sequence[Role]) -> TypeDeclaration:
    """In FC₂ a role is part of a variable's kind, so that kinding validates it."""
    new: dict[Var, Var] = {}
    for param, role in zip(declaration.params, roles):
        new[param] = Var(param.name, substitute(param.kind, new), Role.N if param.kind is KIND else role)
    params, result = tuple([new[param] for param in declaration.params]), substitute(declaration.result, new)
    if isinstance(declaration, Newtype):
        return attrs.evolve(declaration, params=params, result=result, body=substitute(declaration.body, new))
    if isinstance(declaration, Family):
        return attrs.evolve(declaration, params=params, result=result)
    constructors = declaration.constructors and tuple(
        [attrs.evolve(each, type=substitute(each.type, new)) for each in declaration.constructors]
    )
    return attrs.evolve(declaration, params=params, result=result, constructors=constructors)
