"""Seeded hierarchies and programs, as `.sub` text."""

import networkx as nx

from tests.support import EXAMPLES

FOLDER = EXAMPLES / "subtyping"


def random_order(random, count, most_parents=3, prefix="s"):
    """A graph with an edge from each sort to each of its parents. The first sort is the top."""
    graph = nx.DiGraph()
    graph.add_node(f"{prefix}0")
    for index in range(1, count):
        parents = random.sample(range(index), min(index, random.randint(1, most_parents)))
        graph.add_edges_from((f"{prefix}{index}", f"{prefix}{each}") for each in parents)
    return graph


def sort_lines(graph):
    return "".join(f"sort {name}{' <: ' * bool(graph[name])}{', '.join(graph[name])}\n" for name in graph)


class Programs:
    """Makes a well-typed program. A type is a name, or a pair for a function."""

    def __init__(self, random):
        self.random = random
        self.order = random_order(random, random.randint(1, 7), random.choice([1, 3]))
        self.sorts = list(self.order)
        self.bounds, self.locals, self.polymorphic, self.count = {}, [], [], 0

    def text(self):
        """Each sort has two constants, a `keep` that preserves the sort, and a `to` that takes any two values."""
        lines = [
            sort_lines(self.order),
            f"encoding {self.random.choice(['powerset', 'width'])}" * self.random.randint(0, 1),
        ]
        for sort in self.sorts:
            lines += [
                f"constant {sort}a, {sort}b : {sort}",
                f"operation keep{sort} : forall a <: {sort}. a -> a | {sort}a -> {sort}b | (x : {sort}) -> x",
                f"operation to{sort} : s0 * s0 -> {sort} | (_ : {self.random.choice(self.sorts)}), s0a -> {sort}a",
                f"  | _, _ -> {sort}b",
            ]
        self.result = self.random.choice(self.sorts)
        return "\n".join([*lines, f"def result = {self.expression(self.result, 5)}\n"])

    def fresh(self, letter):
        self.count += 1
        return f"{letter}{self.count}"

    def is_subtype(self, one, two):
        if one == two:
            return True
        if one in self.bounds:
            return self.is_subtype(self.bounds[one], two)
        if isinstance(one, tuple) and isinstance(two, tuple):
            return one[0] == two[0] and self.is_subtype(one[1], two[1])
        return one in self.order and two in self.order and nx.has_path(self.order, one, two)

    def type(self):
        """One that has a value here."""
        names = [*self.sorts, *[each for _, each in self.locals if each in self.bounds] * 2]
        pick = self.random.choice
        return pick(names) if self.random.random() < 0.7 else (pick(self.sorts), pick(names))

    def show(self, type_):
        return f"({self.show(type_[0])} -> {self.show(type_[1])})" if isinstance(type_, tuple) else type_

    def abstraction(self, argument, result, depth):
        self.locals.append((self.fresh("x"), argument))
        text = f"(\\{self.locals[-1][0]} : {self.show(argument)}. {self.expression(result, depth)})"
        self.locals.pop()
        return text

    def expression(self, wanted, depth):
        options = [lambda name=name: name for name, each in self.locals if each == wanted]
        if wanted in self.order:
            options.append(lambda: wanted + self.random.choice("ab"))
        if isinstance(wanted, tuple):
            options.append(lambda: self.abstraction(*wanted, depth - 1))
        if depth > 0:
            options = [*options[-2:], *self.compound(wanted, depth - 1) * 2]
        return self.random.choice(options)()

    def compound(self, wanted, depth):
        def call():
            argument = self.type()
            return f"({self.expression((argument, wanted), depth)} {self.expression(argument, depth)})"

        def value():
            return self.expression(
                self.random.choice(
                    [*self.sorts, *[t for _, t in self.locals if t in self.bounds and self.is_subtype(t, "s0")]]
                ),
                depth,
            )

        def let():
            name, variable = self.fresh("p"), self.fresh("v")
            bound = self.random.choice(
                [self.random.choice(self.sorts), (self.sorts[-1], self.random.choice(self.sorts))]
            )
            self.bounds[variable] = bound
            body = self.abstraction(variable, variable, depth)
            self.polymorphic.append((name, bound))
            text = f"(let {name} = /\\{variable} <: {self.show(bound)}. {body} in {self.expression(wanted, depth + 1)})"
            self.polymorphic.pop()
            return text

        options = [call, let] if self.count < 60 else [call]
        for name, bound in [*self.polymorphic * 2, *[(None, each) for each in self.sorts[:3]]]:
            if self.is_subtype(wanted, bound):
                head = f"{name} [{self.show(wanted)}]" if name else f"keep{bound}"
                options.append(lambda head=head: f"({head} {self.expression(wanted, depth)})")
        if wanted in self.order:
            options.append(lambda: f"(to{wanted} ({value()}, {value()}))")
        return options
