"""A bounded search for a contradiction that shares nothing with the product's own.

It takes the axioms at each of a few types, and closes the result under the rules of coercion.
"""

import itertools
from collections import defaultdict

from fcore.kernel import KernelError
from fcore.solve.positions import argument_roles
from fcore.syntax.builtins import STAR
from fcore.syntax.coercions import AxiomCo
from fcore.syntax.declarations import Data, Family
from fcore.syntax.types import App, Con, Role, apply, spine

N, R = Role.N, Role.R
SAMPLES = ["Int", "Char", "Age", "List Int", "Loop", "G Int", "G Char", "I Int", "J Int Char", "C Int Int", "List", "G"]


class Saturation:
    def __init__(self, kernel):
        self.kernel, self.signature = kernel, kernel.signature
        self.parents, self.types, self.has_changed = ({}, {}), {}, False
        samples = defaultdict(list)
        for head, *args in map(str.split, SAMPLES):
            sample = apply(Con(head), map(Con, args))
            if kind := self.kind(sample):
                samples[kind is STAR].append(sample)
        for rule in [rule for rules in self.signature.axioms.values() for rule in rules]:
            for args in itertools.product(*[samples[each.kind is STAR] for each in rule.equation.variables]):
                try:
                    proved = kernel.coercion(AxiomCo(rule.axiom, rule.branch, args))
                except KernelError:
                    continue
                self.equate(proved.left, proved.right, proved.role)

    def kind(self, type_):
        try:
            return self.kernel.kind_of(type_)
        except KernelError:
            return None

    def find(self, type_, role):
        parents = self.parents[role]
        while type_ in parents:
            type_ = parents[type_]
        return type_

    def equate(self, one, two, role):
        for side in (one, two):
            self.note(side)
        for at in (N, R)[role:]:
            if (root := self.find(one, at)) is not (other := self.find(two, at)):
                self.parents[at][root], self.has_changed = other, True

    def note(self, type_):
        if type_ not in self.types:
            self.types[type_] = None
            if isinstance(type_, App):
                self.note(apply(type_.head, type_.args[:-1]))
                self.note(type_.args[-1])

    def contradiction(self):
        """Two datatypes that are proved equal, if there are any."""
        while self.has_changed:
            self.has_changed = False
            firsts = {}
            for type_, role in itertools.product(list(self.types), (N, R)):
                head, args = spine(type_)
                declared = self.signature.types.get(head.name)
                root = self.find(type_, role)
                if isinstance(declared, Data) and spine(first := firsts.setdefault(root, type_))[0] is not head:
                    return first, type_
                if args:
                    self.lift(firsts, type_, role)
                    self.decompose(firsts, type_, role, declared)
        return None

    def lift(self, firsts, type_, role):
        roles = argument_roles(self.kernel, type_.head, type_.args, role)
        function = apply(type_.head, type_.args[:-1])
        by_roles = tuple(None if at > R else self.find(arg, at) for arg, at in zip(type_.args, roles))
        keys = [(role, type_.head, by_roles), (role, self.find(function, role), self.find(type_.args[-1], N))]
        for key in keys:
            self.equate(firsts.setdefault(key, type_), type_, role)

    def decompose(self, firsts, type_, role, declared):
        head, args, root = type_.head, type_.args, self.find(type_, role)
        arity = self.signature.arities.get(head)
        first = firsts.setdefault(("nth", role, root, head, len(args)), type_)
        for position, at in enumerate(argument_roles(self.kernel, head, args, role)):
            is_injective = arity is None or (isinstance(declared, Family) and position in declared.injective)
            if at <= R and (isinstance(declared, Data) or (role is N and is_injective)):
                self.equate(first.args[position], args[position], at)
        if role is N and self.kernel.features.splits_applications and len(args) > (arity or 0):
            first = firsts.setdefault(("split", root), type_)
            self.equate(first.args[-1], args[-1], N)
            self.equate(apply(first.head, first.args[:-1]), apply(head, args[:-1]), N)
