"""⊢ Σ: each declaration is well formed. Whether the axioms are consistent is `consistency`'s question."""

from collections.abc import Sequence

from fcore.kernel.coercions import CoercionChecker
from fcore.kernel.errors import BrokenLemmaError, KernelError
from fcore.kernel.roles import check_roles
from fcore.kernel.signature import Signature
from fcore.kernel.terms import TermChecker, unbound
from fcore.syntax.binding import forall, open_foralls
from fcore.syntax.builtins import split_arrow
from fcore.syntax.declarations import (
    Axiom,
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
from fcore.syntax.nodes import Node
from fcore.syntax.types import Con, Eq, Forall, Role, Type, Var, apply, is_proposition, spine


class DeclarationChecker:
    """Checks declarations, and each proof once, when it is first needed."""

    def __init__(self, signature: Signature) -> None:
        self.signature, self.features = signature, signature.features
        self.coercions = CoercionChecker(signature, self.lemma)
        self.kinds = self.coercions.kinds
        self._outcomes: dict[Proof, KernelError | None] = {}
        self._being_proved: set[Proof] = set()

    def check(self, declaration: Declaration) -> None:
        """A type must have been added to the signature; a proof or a definition need not be."""
        if isinstance(declaration, Definition):
            self._definition(declaration)
        elif isinstance(declaration, Proof):
            self._proof_once(declaration)
        elif isinstance(declaration, Axiom):
            self._equation(declaration.equation, declaration.role)
        else:
            self._type(self.signature.types[declaration.name])

    def lemma(self, name: str) -> Proof:
        """No proof may rest on itself: `proof p : Int ~ Char = p`."""
        proof = self.signature.proofs.get(name)
        if proof is None:
            raise KernelError("scope.unknown", "CAssm", f"there is no proof `{name}`")
        if proof in self._being_proved:
            raise KernelError("coercion.cycle", "CAssm", f"`{name}` is used in its own proof")
        try:
            self._proof_once(proof)
        except KernelError:
            raise BrokenLemmaError("coercion.mismatch", "CAssm", f"the proof `{name}` was refused") from None
        return proof

    def _proof_once(self, proof: Proof) -> None:
        if proof not in self._outcomes:
            self._being_proved.add(proof)
            try:
                self._telescope(proof.binders, proof.claim, proof.body)
                self.kinds.check_equality(proof.claim)
                self.coercions.expect(proof.body, proof.claim, "Proof")
                self._outcomes[proof] = None
            except KernelError as error:
                self._outcomes[proof] = error
            finally:
                self._being_proved.remove(proof)
        if (outcome := self._outcomes[proof]) is not None:
            raise outcome

    def _telescope(self, variables: Sequence[Var], *scoped: Node) -> None:
        """Each variable is new and well formed, and they bind all that is free in `scoped`."""
        scope: set[Var] = set()
        for variable in variables:
            if variable in scope:
                raise KernelError("scope.duplicate", "GCons", f"`{variable.name}` is bound twice")
            if not variable.kind.free <= scope:
                raise unbound(variable.kind.free - scope)
            if is_proposition(variable.kind):
                self._scheme(variable.kind)
            else:
                self.kinds.check_binder(variable)
            scope.add(variable)
        for part in scoped:
            if not part.free <= scope:
                raise unbound(part.free - scope)

    def _scheme(self, scheme: Type) -> None:
        """BCVar"""
        binders, claim = open_foralls(scheme)
        for binder in binders:
            self.kinds.check_binder(binder)
        assert isinstance(claim, Eq)
        self.kinds.check_equality(claim)

    def _type_variables(self, variables: Sequence[Var], *scoped: Node) -> None:
        self._telescope(variables, *scoped)
        for variable in variables:
            self.kinds.kind_of(variable)

    def _definition(self, definition: Definition) -> None:
        """BEVar"""
        self._telescope((), definition.type)
        self.kinds.check_value_type(definition.type, "BEVar")
        if definition.body is not None:
            TermChecker(self.coercions).expect(definition.body, definition.type, "Def")

    def _equation(self, equation: Equation, role: Role) -> None:
        """BCVar. An axiom's sides have one kind, or `kind` would yield a new axiom."""
        try:
            self._type_variables(equation.variables, equation.left, equation.right)
            self.kinds.check_equality(Eq(role, equation.left, equation.right))
            self.kinds.check_argument(equation.right, self.kinds.kind_of(equation.left), role, "BCVar")
        except KernelError as error:
            error.place = equation.place
            raise

    def _type(self, declaration: TypeDeclaration) -> None:
        self._type_variables(declaration.params, declaration.result)
        self.kinds.check_kind(declaration.result)
        roles = self.signature.roles[declaration.name]
        promised = declaration.annotation.roles if declaration.annotation else ()
        self.kinds.require(max(roles, default=Role.N) <= self.features.coarsest_role, "Roles", "such a role")
        if any(limit is not None and role > limit for role, limit in zip(roles, promised)):
            raise KernelError("role.invalid", "Roles", f"`{declaration.name}` has a coarser role than its annotation")
        bodies: list[Type] = []
        if isinstance(declaration, Data):
            for constructor in declaration.constructors or ():
                self._constructor(declaration, constructor)
                bodies.append(constructor.type)
        elif isinstance(declaration, Newtype):
            rule = self.signature.axioms[declaration.axiom][0]
            self._equation(rule.equation, rule.role)
            bodies.append(declaration.body)
        else:
            self._family(declaration)
        if self.features.kinds_are_types:
            check_roles(self.kinds, declaration, bodies)

    def _constructor(self, data: Data, constructor: Constructor) -> None:
        """BDataCon and EDataCon: a GADT's index is an equality, never a changed result."""
        try:
            if not constructor.type.free.issubset(data.params):
                raise unbound(constructor.type.free.difference(data.params))
            # With its parameters: `forall r. T r` has no kind if `T r : TYPE r`.
            self.kinds.check_value_type(forall(data.params, constructor.type), "BDataCon")
            made, result = apply(Con(data.name), data.params), constructor.type
            while (sides := split_arrow(result)) or isinstance(result, Forall):
                result = sides[1] if sides else result.body  # type: ignore[attr-defined]
            if result is not made:
                problem = f"`{constructor.name}` must build its datatype at exactly its parameters"
                raise KernelError("type.constructor", "EDataCon", problem, constructor.type, needed=made)
        except KernelError as error:
            error.place = constructor.place
            raise

    def _family(self, family: Family) -> None:
        if family.is_data or family.injective or family.axiom is not None:
            self.kinds.require(self.features.kinds_are_types, "BFun", "closed, injective or data families")
        if self.features.kinds_are_types and any(self.signature.roles[family.name]):
            error = KernelError("role.invalid", "Roles", "a family's parameters are nominal")
            error.place = family.annotation.place if family.annotation else None
            raise error
        if not family.injective.issubset(range(len(family.params))):
            raise KernelError("scope.unknown", "BFun", f"`{family.name}` is injective in an argument that it lacks")
        if (family.axiom is None and family.equations) or (family.axiom is not None and family.is_data):
            raise KernelError("kind.mismatch", "BFun", "only a closed type family has equations of its own")
        for equation in family.equations:
            self._equation(equation, Role.N)
            if spine(equation.left)[0] is not Con(family.name):
                error = KernelError("kind.mismatch", "BFun", f"this is no equation of `{family.name}`", equation.left)
                error.place = equation.place
                raise error
