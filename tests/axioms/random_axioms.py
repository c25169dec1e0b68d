"""Seeded sets of a few small axioms, many of them not Good."""

import random
import re

from axioms.survey import survey
from tests.axioms.programs import fc

COMMON = """
data Key (a : *) where | Key : G a -> Key a
newtype Stack (a : *) = List a by axStack
family F (a : *) : *
family G (a : *) : *
family E (a : *) (b : *) : *
family Loop : *
axiom axLoop : Loop ~ List Loop
"""
OWN = {
    "fc": "",
    "fc2": "family H (a : */T) : *\n",
    "fcr": "family I (a : *) : * injective a\nfamily J (a : *) (b : *) : * injective a\ndata family D (a : *) : *\n",
}
HEADS = {"fc": "FFGE", "fc2": "FGEHH", "fcr": "FGEEIIJD"}
ARITY = {"E": 2, "J": 2, "Pair": 2, "C": 2}


class RandomAxioms:
    def __init__(self, calculus, seed):
        self.calculus, self.random = calculus, random.Random(f"{calculus} {seed}")
        self.families = sorted(set(HEADS[calculus]))

    def type(self, depth, variables, family_share):
        choose, roll = self.random.choice, self.random.random()
        if depth and roll < family_share:
            head = choose(self.families)
        elif depth and roll < family_share + 0.35:
            head = choose(["List", "List", "List", "Pair", "Key", "Stack", *["f"] * ("f" in variables)])
        else:
            return choose(["Int", "Char", "Int", "Char", "Age", *[each for each in variables if each != "f"] * 3])
        return self.applied(head, depth - 1, variables, family_share)

    def applied(self, head, depth, variables, family_share):
        return f"({head} {' '.join(self.type(depth, variables, family_share) for _ in range(ARITY.get(head, 1)))})"

    def equation(self, head):
        left = self.applied(head, 2, ["a", "b", "f"], 0.05)
        bound = sorted(set(re.findall(r"\b[abf]\b", left)))
        right = self.type(2, bound if self.random.random() < 0.95 else ["a", "b"], 0.25)
        used = sorted(set(re.findall(r"\b[abf]\b", f"{left} {right}")))
        parametric = head == "H" and self.random.random() < 0.6
        binders = " ".join(f"({each} : {'* -> *' if each == 'f' else '*/T' if parametric else '*'})" for each in used)
        return binders, left, right, parametric or head == "D"

    def axiom(self, number):
        binders, left, right, is_coarse = self.equation(self.random.choice(HEADS[self.calculus]))
        return f"axiom ax{number} {binders} : {left} ~{'R' if is_coarse else ''} {right}"

    def closed_family(self):
        equations = [self.equation("C") for _ in range(3)]
        rows = [
            f"| {f'forall {binders}.' if binders else ''} {left} = {right}" for binders, left, right, _ in equations
        ]
        return f"family C (a : *) (b : *) : * {self.random.choice(['', 'injective a'])} by axC where {' '.join(rows)}"

    def lines(self, count):
        closed = [self.closed_family()] if self.calculus == "fcr" else []
        return closed + [self.axiom(number) for number in range(count)]

    def analyse(self, lines):
        return fc(COMMON + OWN[self.calculus] + "\n".join(lines), self.calculus)

    def good(self, count):
        """What is left of a random set once each line that draws an error is taken out."""
        lines = self.lines(count)
        analysis = self.analyse(lines)
        offset = self.analyse([]).declarations[-1].place.line + 1
        places = [each.place for each in analysis.refused]
        places += [each.rule.equation.place for each in survey(analysis).violations]
        refused = {place.line - offset for place in places}
        return self.analyse([line for number, line in enumerate(lines) if number not in refused])
