"""Types, equations and unifiers in the words of the program's own language."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from fcore import Place
from fcore.build import (
    Calculus,
    Con,
    Eq,
    Equation,
    Family,
    Forall,
    Role,
    Type,
    Var,
    bare_spine,
    substitute,
    unqualified,
)
from fcore.extend import Program, Rule, Unifier

ROLES = {"N": Role.N, "R": Role.R, "C": Role.N, "T": Role.R, "nominal": Role.N, "representational": Role.R}
"""The roles at which a type can be rewritten, by each of their names."""


class Assignment(NamedTuple):
    """`variable := value`. An infinite one mentions its own variable, as in `a := [a]`."""

    variable: Type
    value: Type
    is_infinite: bool = False


def bindings_of(unifier: Unifier) -> list[Assignment]:
    """The unifier, with each family's application back in the place of the unknown that stood for it."""
    calls = {unknown: call for call, unknown in unifier.unknowns.items()}

    def resolve(type_: Type) -> Type:
        return substitute(unifier.resolve(type_), calls)

    found = [Assignment(calls.get(variable, variable), resolve(variable)) for variable in unifier.bindings]
    return found + [Assignment(resolve(one), resolve(two), isinstance(one, Var)) for one, two in unifier.doubts]


def renamed_apart(equation: Equation, others: Iterable[Var]) -> Equation:
    """A copy with new variables, none of which shares a name with another or with one of `others`."""
    taken = {variable.name for variable in others}
    new: dict[Var, Var] = {}
    for variable in equation.variables:
        name, number = variable.name, 0
        while name in taken:
            number += 1
            name = f"{variable.name}{number}"
        taken.add(name)
        new[variable] = Var(name, substitute(variable.kind, new), variable.role)
    return Equation(tuple(new.values()), substitute(equation.left, new), substitute(equation.right, new))


def place_of(rule: Rule) -> Place | None:
    return rule.equation.place or rule.origin.place


def head_name(type_: Type) -> str | None:
    head = bare_spine(type_)[0]
    return unqualified(head.name) if isinstance(head, Con) else None


def rule_name(rule: Rule) -> str:
    return f"{rule.axiom}[{rule.branch}]" if isinstance(rule.origin, Family) else rule.axiom


def has_written_name(left: Type) -> bool:
    """Of the axiom with this left side. A language that qualifies its families makes up their axioms' names."""
    head = bare_spine(left)[0]
    return not isinstance(head, Con) or unqualified(head.name) == head.name


class Wording:
    """Shows types, claims and rules as the program's own language and calculus write them."""

    def __init__(self, program: Program, apart: Sequence[Type] = ()) -> None:
        """No two variables of the types `apart` print alike."""
        self._calculus = program.calculus
        self.type = program.show_apart(apart) if apart else program.show_type

    def role(self, role: Role) -> str:
        return "CTP"[role] if self._calculus is Calculus.FC2 else role.name

    def claim(self, claim: Eq) -> str:
        left = f"({self.type(claim.left)})" if isinstance(claim.left, Forall) else self.type(claim.left)
        role = "" if self._calculus is Calculus.FC else self.role(claim.role)
        return f"{left} ~{role} {self.type(claim.right)}"

    def equation(self, equation: Equation) -> str:
        return f"{self.type(equation.left)} = {self.type(equation.right)}"

    def rule(self, rule: Rule) -> str:
        """The equation, after the axiom's name if the user chose one."""
        equation = self.equation(rule.equation)
        return f"{rule_name(rule)} : {equation}" if has_written_name(rule.equation.left) else equation

    def bindings(self, bindings: Sequence[Assignment]) -> list[str]:
        return [f"{self.type(each.variable)} := {self.type(each.value)}" for each in bindings]
