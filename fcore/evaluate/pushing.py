"""The four push rules (Figure 5 of the FC₂ paper), which move a cast out of the way of a redex."""

from collections.abc import Sequence

from fcore.evaluate.substitution import Argument
from fcore.evaluate.values import StuckError
from fcore.kernel import Kernel
from fcore.solve import build
from fcore.solve.lifting import Lifter
from fcore.syntax import coercions as co
from fcore.syntax.binding import open_forall
from fcore.syntax.builtins import KIND, split_arrow
from fcore.syntax.coercions import Coercion, Refl
from fcore.syntax.terms import Apply, CastTerm, Construct, Lam, Term, TyLam, call
from fcore.syntax.types import Con, Eq, Forall, Role, Type, bare_spine, erase, uncast


def push_term(kernel: Kernel, function: Term, proof: Coercion, argument: Term) -> Term:
    """SSPush. The function may also be a constructor or a primitive that lacks arguments."""
    if split_arrow(kernel.expose(kernel.coercion(proof).left)) is None:
        raise StuckError("a value is applied, but it is no function")
    argument, result = CastTerm(argument, co.Sym(co.Nth(0, proof))), co.Nth(1, proof)
    if isinstance(function, Lam):
        return Apply(Lam(function.variable, function.type, CastTerm(function.body, result)), argument)
    return CastTerm(Apply(function, argument), result)


def push_type(kernel: Kernel, function: Term, proof: Coercion, argument: Type) -> Term:
    """SSTPush. If the cast changes the binder's kind, the argument is cast back."""
    one, two = _quantified_ends(kernel, proof)
    if erase(one.domain) is not erase(two.domain):
        back = co.Sym(co.Nth(0, proof))
        result = co.Inst(proof, build.cast_left(Refl(argument), back))
        return CastTerm(Apply(function, build.cast_type(argument, back)), result)
    if isinstance(function, TyLam):
        return Apply(
            TyLam(function.variable, CastTerm(function.body, co.Inst(proof, Refl(function.variable)))), argument
        )
    return CastTerm(Apply(function, argument), co.Inst(proof, Refl(argument)))


def push_coercion(kernel: Kernel, function: Term, proof: Coercion, argument: Coercion) -> Term:
    """SSCPush. If a body's type uses the equality's proof, it is instantiated rather than projected."""
    one, two = _quantified_ends(kernel, proof)
    argument = co.Trans(co.Nth(0, proof), co.Trans(argument, co.Sym(co.Nth(1, proof))))
    result = co.Inst(proof, argument) if one.body.loose or two.body.loose else co.Nth(2, proof)
    if isinstance(function, TyLam):
        return Apply(TyLam(function.variable, CastTerm(function.body, result)), argument)
    return CastTerm(Apply(function, argument), result)


def push_constructor(kernel: Kernel, constructor: Construct, args: Sequence[Argument], proof: Coercion) -> Term:
    """SSKPush, with Definition 10 applied to the telescope one binder at a time."""
    data, declared = kernel.signature.constructors[constructor.name]
    head, parameters = bare_spine(kernel.coercion(proof).right)
    if head is not Con(data.name):
        raise StuckError(f"a value of `{data.name}` is cast to another datatype")
    changes = {
        param: Refl(parameters[index]) if param.kind is KIND else co.Nth(index, proof)  # FC₂'s kinds never change.
        for index, param in enumerate(data.params)
    }
    lifter = Lifter(kernel, changes)
    rest, role = declared.type, min(Role.R, kernel.features.coarsest_role)
    pushed: list[Argument] = list(parameters)
    for arg in args[len(parameters) :]:
        if isinstance(arg, Term):
            sides = split_arrow(rest)
            assert sides is not None
            change, rest = lifter.lift(sides[0], role), sides[1]
            pushed.append(arg if isinstance(change, Refl) else CastTerm(arg, change))
            continue
        assert isinstance(rest, Forall)
        variable, rest = open_forall(rest)
        if isinstance(arg, Type):
            kind_change = lifter.lift(variable.kind, Role.N)
            lifter.add_type(variable, build.cast_right(Refl(arg), kind_change))
            pushed.append(build.cast_type(arg, kind_change))
        else:
            claim = variable.kind
            assert isinstance(claim, Eq)
            moved = build.trans(
                build.sym(lifter.lift(claim.left, claim.role)), arg, lifter.lift(claim.right, claim.role)
            )
            lifter.add_proof(variable, arg, moved)
            pushed.append(moved)
    return call(constructor, *pushed)


def _quantified_ends(kernel: Kernel, proof: Coercion) -> tuple[Forall, Forall]:
    proved = kernel.coercion(proof)
    one, two = uncast(proved.left), uncast(proved.right)
    if not (isinstance(one, Forall) and isinstance(two, Forall)):
        raise StuckError("a value is instantiated, but it is not polymorphic")
    return one, two
