"""Critical pairs: where a violation lets two different things be proved of one type."""

from collections.abc import Iterator
from typing import NamedTuple

from axioms.violations import OF_SHAPE
from fcore.build import (
    App,
    AxiomCo,
    Coercion,
    Con,
    Eq,
    Family,
    Hyp,
    Nth,
    Refl,
    Right,
    Role,
    Type,
    Var,
    apply,
    congruence,
    freshen,
    in_order,
    spine,
    substitute,
    sym,
    trans,
)
from fcore.extend import Flaw, KernelError, Rule, Theory, Violation

_OF_INJECTIVITY = (Flaw.FAMILY_RESULT, Flaw.VARIABLE_RESULT, Flaw.LOST_VARIABLE, Flaw.SAME_RESULT)


class Peak(NamedTuple):
    """`proof` shows `claim` for any values of the free variables that bear out the `premises`."""

    claim: Eq
    proof: Coercion
    premises: tuple[Var, ...] = ()


def peaks(theory: Theory, violation: Violation) -> Iterator[Peak]:
    """The likeliest first."""
    rule, flaw = violation.rule, violation.flaw
    use = _use(rule)
    head = spine(use.claim.left)[0]
    family = theory.signature.types.get(head.name) if isinstance(head, Con) else None
    if flaw in OF_SHAPE:
        yield use
    if flaw is Flaw.ARITY and isinstance(use.claim.left, App) and isinstance(use.claim.right, App):
        yield Peak(Eq(Role.N, use.claim.left.args[-1], use.claim.right.args[-1]), Right(use.proof))
    injective = family if isinstance(family, Family) and family.injective and not family.is_data else None
    if injective and not violation.earlier:
        call = apply(head, freshen(injective.params).values())
        yield from _by_injectivity(injective, use, Peak(Eq(Role.N, call, call), Refl(call)))
    others = [other for other in theory.signature.rules[head] if other is not rule] if not violation.earlier else []
    for other in [violation.earlier or rule, *others]:
        if flaw not in _OF_INJECTIVITY:
            # Only in FC₂ can a coarser role make more of the arguments equal.
            for role in (Role.N, Role.R) if theory.kernel.features.roles_in_kinds else (Role.N,):
                try:
                    peak = _by_overlap(theory, _use(other), _use(rule), role)
                except KernelError:  # The other axiom was refused, or its further arguments do not fit this one.
                    continue
                yield peak
                if violation.earlier and peak.claim.free:
                    yield from _twice(peak)
        if injective:
            yield from _by_injectivity(injective, _use(other), _use(rule))


def _use(rule: Rule) -> Peak:
    new = freshen(rule.equation.variables)
    claim = Eq(rule.role, substitute(rule.equation.left, new), substitute(rule.equation.right, new))
    return Peak(claim, AxiomCo(rule.axiom, rule.branch, tuple(new.values())))


def _by_overlap(theory: Theory, one: Peak, two: Peak, role: Role) -> Peak:
    """If the arguments are equal, so are the results."""
    (head, lefts), (_, rights) = spine(one.claim.left), spine(two.claim.left)
    one, two = _applied(one, rights[len(lefts) :]), _applied(two, lefts[len(rights) :])
    lefts, rights = spine(one.claim.left)[1], spine(two.claim.left)[1]
    premises = [Var("c", Eq(*each)) for each in zip(theory.argument_roles(one.claim.left, role), lefts, rights)]
    between = congruence(head, [Hyp(each, ()) for each in premises])
    claim = Eq(max(role, one.claim.role, two.claim.role), one.claim.right, two.claim.right)
    return Peak(claim, trans(sym(one.proof), between, two.proof), tuple(premises))


def _twice(peak: Peak) -> Iterator[Peak]:
    """From `G Int ~ a`, at two values of `a`: even a stuck type cannot be both."""
    new = freshen(in_order(peak.proof.free))
    premises = (*peak.premises, *[new[each] for each in peak.premises])
    role, left, right = peak.claim.role, peak.claim.left, peak.claim.right
    for shared, other, proof in ((left, right, peak.proof), (right, left, sym(peak.proof))):
        premise = Var("c", Eq(role, shared, substitute(shared, new)))
        both = trans(sym(proof), Hyp(premise, ()), substitute(proof, new))
        yield Peak(Eq(role, other, substitute(other, new)), both, (*premises, premise))


def _applied(use: Peak, args: tuple[Type, ...]) -> Peak:
    claim = Eq(use.claim.role, apply(use.claim.left, args), apply(use.claim.right, args))
    return Peak(claim, congruence(use.proof, [Refl(arg) for arg in args]))


def _by_injectivity(family: Family, one: Peak, two: Peak) -> Iterator[Peak]:
    """If the results are equal, so are the injective arguments."""
    premise = Var("c", Eq(Role.N, one.claim.right, two.claim.right))
    calls = trans(one.proof, Hyp(premise, ()), sym(two.proof))
    for position in sorted(family.injective, reverse=True):
        claim = Eq(Role.N, spine(one.claim.left)[1][position], spine(two.claim.left)[1][position])
        yield Peak(claim, Nth(position, calls), (premise,))
