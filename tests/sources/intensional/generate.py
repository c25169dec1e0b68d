"""Seeded, well-typed programs as text.

A program declares random type functions by recursion on codes, and for each a polytypic way to make a
value from a number and a number from a value. Polymorphic functions then use these at open types and at
variables of higher kind, and refine their codes. Each annotation is written at a random stage of its
reduction, under binders too, so that checking it needs the equivalence rule.

That is where FC lacks extensionality, so recursive types apply functions to their own variable, and two
programs in five pass a variable of kind (* -> *) -> * from one polymorphic function to another.
"""

import random
from typing import NamedTuple

from tests.sources.intensional.model import FORMERS, Analysis, Model

CHANCE_OF_REDUCING = 0.2


class Scope(NamedTuple):
    """What is in scope. `known` maps a type or a code that is stuck to its dictionary or its representation."""

    types: tuple = ()
    functions: tuple = ()
    functionals: tuple = ()
    codes: tuple = ()
    results: tuple = ()
    values: tuple = ()
    known: dict = {}  # noqa: RUF012

    def plus(self, known=(), **more):
        extended = {name: (*getattr(self, name), *items) for name, items in more.items()}
        return self._replace(known={**self.known, **dict(known)}, **extended)


class Generator(Model):
    """What the languages share. `dialects.py` and `higher_order.py` have the rest."""

    is_predicative = False
    passes_representations = False
    has_nested_types = False

    def __init__(self, seed):
        super().__init__()
        self.random = random.Random(f"{type(self).__name__} {seed}")
        self.lines = ["type Dict a = (int -> a) * (a -> int)"]
        self.analyses, self.named, self.polymorphic = [], [], []
        self.is_higher = self.chance(0.4)
        self.signature, self.code_kind = self.declare_codes()

    def program(self):
        for _ in range(self.random.randint(0, 1)):
            name, function = self.fresh("N"), self.function(Scope(), 2)
            self.lines.append(f"type {name} = {self.show(function)}")
            self.named.append(("named", name, function))
        for position in range(self.random.randint(1, 2)):
            self.declare_analysis(yields_codes=position > 0 and self.chance(0.7))
        for _ in range(1 + (self.is_higher or self.chance(0.2))):
            self.declare_polymorphic()
        calls = [self.call(Scope(), each, 0) for each in self.polymorphic]
        return "\n".join([*self.lines, f"val result = ({', '.join(calls)})\n"])

    def chance(self, probability):
        return self.random.random() < probability

    # Types

    def code(self, scope, depth, results=()):
        choice, functions = self.random.random(), [each for each in self.analyses if each.yields_codes]
        if (scope.codes or results) and choice < 0.6:
            return self.random.choice([*scope.codes, *results])
        if functions and depth and choice < 0.75:
            return "analysis", self.random.choice(functions), None, self.code(scope, depth - 1, results)
        name = self.random.choice([name for name, arity in self.signature.items() if bool(arity) == bool(depth)])
        return (
            "con",
            name,
            *[self.code(scope, self.random.randrange(depth), results) for _ in range(self.signature[name])],
        )

    def function(self, scope, depth):
        if (scope.functions or self.named) and self.chance(0.5):
            return self.random.choice([*scope.functions, *self.named])
        variable = ("var", self.fresh("t"))
        return "lam", variable[1], self.type(scope.plus(types=[variable] * 3), depth, is_small=True)

    def type(self, scope, depth, is_small=False):
        choice, leaves = self.random.random(), [*scope.types, *scope.results]
        if leaves and choice < (0.15 if depth else 0.75):
            return self.random.choice(leaves)
        if not depth:
            return (self.random.choice(["int", "int", "bool", "unit", "string"]),)
        if scope.functionals and self.chance(0.3):
            return "higher", scope.functionals[0], self.function(scope, depth)
        analyses = [each for each in self.analyses if not each.yields_codes]
        if analyses and choice < 0.5:
            analysis = self.random.choice(analyses)
            return "analysis", analysis, analysis.parameter and self.function(scope, depth - 1), self.code(scope, 2)
        if choice < 0.62:
            return "app", self.function(scope, depth - 1), self.type(scope, depth - 1, is_small=True)
        if choice < 0.74 and not (is_small and self.is_predicative):
            forms = ["forall", "exists", "list"] + ["mu", "mu"] * (not self.is_predicative)
            form, variable = self.random.choice(forms + ["nest"] * self.has_nested_types), ("var", self.fresh("t"))
            if form == "mu":
                inner = scope.plus(types=[variable] * 2)
                applied = "app", self.function(inner, depth - 1), variable
                return form, variable[1], ("*", applied, self.type(inner, depth - 1))
            if form in ("list", "nest"):
                return form, self.type(scope, depth - 1)
            return form, variable[1], self.type(scope.plus(types=[variable]), depth - 1)
        former = self.random.choice(["->", "*", "+", "array"])
        return former, *[self.type(scope, depth - 1, is_small) for _ in range(FORMERS[former])]

    def show(self, node, names=None):
        """`names` has the text for the recursive results, in a definition that binds them."""
        if names and node in names:
            return names[node]
        while self.chance(CHANCE_OF_REDUCING) and not names and (reduct := self.step(node)):
            node = reduct
        form, parts = node[0], [self.show(part, names) for part in node[1:] if isinstance(part, tuple)]
        if form in ("var", "named"):
            return node[1]
        if form == "con":
            return self.show_code(node[1], parts)
        if form == "analysis":
            return f"({node[1].name} {' '.join(parts)})" if node[1].name else parts[0]
        if form == "lam":
            return f"(\\{node[1]}. {parts[0]})"
        if form in ("forall", "exists"):
            return self.show_binder(form, node[1], f"Dict {node[1]} {'->' if form == 'forall' else '*'} {parts[0]}")
        if form == "mu":
            return self.show_binder(form, node[1], f"unit + {parts[0]}")
        if form == "list":
            return self.show_binder("mu", "list", f"unit + {parts[0]} * list")
        if form == "nest":
            return f"(mu[*](\\p a. a + p (a * a), {parts[0]}))"
        if form == "at":
            return f"(\\g : * -> *. g {parts[0]})"
        return f"({' '.join(parts)})" if form in ("app", "higher", "folded") else show_former(form, parts)

    def show_binder(self, form, variable, body):
        return f"({form} {variable}. {body})"

    def unrolled(self, variable, body):
        return self.substitute(body, {variable: ("folded", ("mu", variable, body))})

    # Terms

    def dictionary(self, scope, type_):
        if type_ in scope.known:
            return scope.known[type_]
        n, x = self.fresh("n"), self.fresh("x")
        return f"(fn {n} => {self.make(scope, type_, n)}, fn {x} => {self.use(scope, type_, x)})"

    def function_arguments(self, scope, function):
        """A function, and its action on dictionaries."""
        if function in scope.known:
            return f"[{self.show(function)}] {scope.known[function]}"
        variable, given = ("var", self.fresh("t")), self.fresh("d")
        body = self.dictionary(scope.plus({variable: given}), ("app", function, variable))
        return f"[{self.show(function)}] (fn [{variable[1]}] {given} => {body})"

    def functional_arguments(self, scope, functional):
        if functional in scope.known:
            return f"[{functional[1]}] {scope.known[functional]}"
        given = f"[{self.show(functional[1])}] {self.dictionary(scope, functional[1])}"
        return f"[{self.show(functional)}] (fn [g] dg => dg {given})"

    def code_arguments(self, scope, code):
        return f"[{self.show(code)}]" + (f" {self.represent(scope, code)}" if self.passes_representations else "")

    def represent(self, scope, code):
        if code in scope.known:
            return scope.known[code]
        head = self.representation_name(code[1]) if code[0] == "con" else f"rep{code[1].name}"
        return f"({' '.join([head, *[self.code_arguments(scope, part) for part in code[2:] if part]])})"

    def _stuck(self, scope, type_):
        """The dictionary of a type that is not taken apart here, if it is such; and the type, reduced."""
        while type_ not in scope.known:
            reduct = self.step(type_)
            if type_[0] == "analysis" and (reduct is None or (self.chance(0.5) and self._is_analysable(scope, type_))):
                _, analysis, function, code = type_
                given = self.function_arguments(scope, function) if function else ""
                return f"(dict{analysis.name} {given} {self.code_arguments(scope, code)} ())", type_
            if type_[0] == "app" and reduct is None:
                return f"({scope.known[type_[1]]} [{self.show(type_[2])}] {self.dictionary(scope, type_[2])})", type_
            if type_[0] == "higher" and reduct is None:
                return f"({scope.known[type_[1]]} {self.function_arguments(scope, type_[2])})", type_
            if reduct is None:
                return None, type_
            type_ = reduct
        return scope.known[type_], type_

    def _is_analysable(self, scope, type_):
        return type_[1] in self.analyses

    def make(self, scope, type_, n):
        """A term that checks against the type."""
        if held := [name for name, its_type in scope.values if its_type == type_]:
            return self.random.choice(held)
        dictionary, (form, *parts) = self._stuck(scope, type_)
        x, m = self.fresh("x"), self.fresh("n")
        if dictionary:
            return f"(fst {dictionary} {n})"
        if not parts:
            return {"int": n, "bool": f"({n} % 2 == 0)", "unit": "()", "string": f"(int2string ({n} % 3))"}[form]
        if form == "->":
            return f"(fn {x} => let {m} = {n} + {self.use(scope, parts[0], x)} in {self.make(scope, parts[1], m)})"
        if form == "*":
            return f"({self.make(scope, parts[0], n)}, {self.make(scope, parts[1], f'({n} + 1)')})"
        if form == "+":
            return (
                f"(if {n} % 3 == 0 then inl {self.make(scope, parts[0], n)} else inr {self.make(scope, parts[1], n)})"
            )
        if form == "array":
            return f"[| {self.make(scope, parts[0], n)} |]"
        if form == "list":
            return f"(roll (inr ({self.make(scope, parts[0], n)}, roll (inl ()))))"
        if form == "mu":
            return f"(roll (inr {self.make(scope, self.unrolled(*parts), n)}))"
        if form == "folded":
            return "(roll (inl ()))"
        if form == "nest":
            return f"(roll (inr (roll (inl {self.make(scope, ('*', parts[0], parts[0]), n)}))))"
        if form == "forall":
            return f"(fn [{parts[0]}] {x} => {self.make(scope.plus({('var', parts[0]): x}), parts[1], n)})"
        hidden = self._known_type(scope)
        inside = self.make(scope, self.substitute(parts[1], {parts[0]: hidden}), n)
        return f"(pack ({self.show(hidden)}, ({self.dictionary(scope, hidden)}, {inside})))"

    def _known_type(self, scope):
        return self.type(Scope(types=[each for each in scope.types if each in scope.known]), 0)

    def use(self, scope, type_, x):
        """A number that depends on `x`, a term whose type can be inferred."""
        dictionary, (form, *parts) = self._stuck(scope, type_)
        y, z = self.fresh("y"), self.fresh("z")
        if dictionary:
            return f"(snd {dictionary} {x})"
        if not parts:
            return {"int": x, "unit": "1"}.get(
                form
            ) or f"""(if {x} == {'"1"' if form == "string" else "true"} then 2 else 3)"""
        if form == "->":
            return f"(let {y} = {x} {self.make(scope, parts[0], '5')} in {self.use(scope, parts[1], y)})"
        if form == "*":
            return f"(let ({y}, {z}) = {x} in {self.use(scope, parts[0], y)} + 2 * {self.use(scope, parts[1], z)})"
        if form == "+":
            return (
                f"(case {x} of inl {y} => {self.use(scope, parts[0], y)} | inr {z} => -{self.use(scope, parts[1], z)})"
            )
        if form == "array":
            return self.use(scope, parts[0], f"(sub [{self.show(parts[0])}] {x} 0)")
        if form == "list":
            return f"(case unroll {x} of inl _ => 0 | inr ({y}, _) => {self.use(scope, parts[0], y)})"
        if form == "mu":
            return f"(case unroll {x} of inl _ => 0 | inr {y} => {self.use(scope, self.unrolled(*parts), y)})"
        if form == "folded":
            return f"(case unroll {x} of inl _ => 4 | inr _ => 9)"
        if form == "nest":
            return f"(case unroll {x} of inr (roll (inl (_, {y}))) => {self.use(scope, parts[0], y)} | _ => 6)"
        if form == "forall":
            given = self._known_type(scope)
            instance = f"({x} [{self.show(given)}] {self.dictionary(scope, given)})"
            return f"(let {y} = {instance} in {self.use(scope, self.substitute(parts[1], {parts[0]: given}), y)})"
        hidden = ("var", self.fresh("t"))
        inside = self.use(scope.plus({hidden: z}), self.substitute(parts[1], {parts[0]: hidden}), y)
        return f"(unpack ({hidden[1]}, ({z}, {y})) = {x} in {inside})"

    def number(self, scope, depth):
        choice = self.random.random()
        if depth and choice < (0.6 if scope.functionals else 0.35) and self.polymorphic:
            return self.call(scope, self.random.choice(self.polymorphic), depth - 1)
        if depth and choice < 0.7:
            x, type_ = self.fresh("x"), self.type(scope, 2)
            return (
                f"(let {x} : {self.show(type_)} = {self.term(scope, type_, depth - 1)} in {self.use(scope, type_, x)})"
            )
        if scope.values:
            name, type_ = self.random.choice(scope.values)
            return self.use(scope, type_, name)
        return str(self.random.randrange(100))

    def term(self, scope, type_, depth):
        n = self.fresh("n")
        return f"(let {n} = {self.number(scope, depth)} in {self.make(scope, type_, n)})"

    def call(self, scope, polymorphic, depth):
        name, (a, f, b, h), domain, result = polymorphic
        code, function, type_ = self.code(scope, 2), self.function(scope, 1), self.type(scope, 1, is_small=True)
        functional = scope.functionals[0] if scope.functionals else ("at", self.type(scope, 0))
        values = {a: code, f: function, b: type_, h: functional}
        domain, result = self.substitute(domain, values), self.substitute(result, values)
        given = f"{self.code_arguments(scope, code)} {self.function_arguments(scope, function)}"
        given += f" {self.functional_arguments(scope, functional)}" if self.is_higher else ""
        given += f" [{self.show(type_)}] {self.dictionary(scope, type_)} {self.term(scope, domain, depth)}"
        x = self.fresh("x")
        return f"(let {x} : {self.show(result)} = {name} {given} in {self.use(scope, result, x)})"

    # Definitions

    def code_parameters(self, a):
        kind = f"[{a} : {self.code_kind}]"
        return f"{kind} (r{a} : {self.representation_type(a)})" if self.passes_representations else kind

    def with_codes(self, scope, names):
        codes = [("var", name) for name in names]
        return scope.plus({code: f"r{code[1]}" for code in codes}, codes=codes)

    def with_function(self, f):
        """The parameters for a variable of higher kind, and a scope that has it."""
        if f is None:
            return "", Scope()
        parameters = f"[{f} : * -> *] (d{f} : forall t. Dict t -> Dict ({f} t))"
        return parameters, Scope().plus({("var", f): f"d{f}"}, functions=[("var", f)] * 2)

    def declare_analysis(self, yields_codes):
        analysis = Analysis(
            self.fresh("F"), yields_codes, self.fresh("f") if not yields_codes and self.chance(0.5) else None
        )
        scope = self.with_function(analysis.parameter)[1]
        for name, arity in self.signature.items():
            parts = [self.fresh("b") for _ in range(arity)]
            results = [self.result_on(analysis, part) for part in parts]
            inner = scope if self.is_iterative else self.with_codes(scope, parts)
            result = (
                self.code(inner, 1, results)
                if yields_codes
                else self.type(inner.plus(results=results * 2), self.random.randint(1, 1 + bool(arity)), True)
            )
            analysis.branches[name] = parts, result
        self.lines.append(self.define_analysis(analysis))
        if not yields_codes or self.passes_representations:
            self.lines.append(self.define_polytypic(analysis))
        self.analyses.append(analysis)

    def result_on(self, analysis, part):
        return "analysis", analysis, analysis.parameter and ("var", analysis.parameter), ("var", part)

    def fold_branches(self, analysis):
        """For each constructor: its name, its parts, the names of their results, and the term that they make."""
        for name, (parts, result) in analysis.branches.items():
            known = {self.result_on(analysis, part): f"rec{part}" for part in parts}
            scope = self.with_codes(self.with_function(analysis.parameter)[1], parts).plus(known)
            yield (
                name,
                parts,
                self.represent(scope, result) if analysis.yields_codes else self.dictionary(scope, result),
            )

    def mutual_polytypic(self, analysis):
        """Two functions that call each other, and whose branches rely on refinement."""
        (parameters, scope), f, name = self.with_function(analysis.parameter), analysis.parameter, analysis.name
        type_, given = f"{name} {f or ''} a" if name else "a", f"[{f}] d{f}" if f else ""

        def dictionary(code):
            arguments = f"{given} {self.code_arguments(self.with_codes(scope, [code]), ('var', code))}"
            return f"(make{name} {arguments}, use{name} {arguments})"

        makes, uses = {}, {}
        for constructor, (parts, result) in analysis.branches.items():
            inner = self.with_codes(scope, parts).plus(
                {self.result_on(analysis, part): dictionary(part) for part in parts}
            )
            makes[constructor], uses[constructor] = (
                (parts, self.make(inner, result, "n")),
                (parts, self.use(inner, result, "x")),
            )
        header = f"{parameters} {self.code_parameters('a')}"
        return (
            f"fun make{name} {header} (n : int) : {type_} = {self.branch_on('a', makes)}\n"
            f"and use{name} {header} (x : {type_}) : int = {self.branch_on('a', uses)}\n"
            f"fun dict{name} {header} () : Dict ({type_}) = {dictionary('a')}"
        )

    def declare_polymorphic(self):
        name, a, f, b, h, x = [self.fresh(stem) for stem in "pafbhx"]
        parameters, scope = self.with_function(f)
        if self.is_higher:
            action = f"forall g : * -> *. (forall t. Dict t -> Dict (g t)) -> Dict ({h} g)"
            parameters += f" [{h} : (* -> *) -> *] (d{h} : {action})"
            scope = scope.plus({("var", h): f"d{h}"}, functionals=[("var", h)])
        scope = self.with_codes(scope, [a]).plus({("var", b): f"d{b}"}, types=[("var", b)])
        domain, result = self.type(scope, 2), self.type(scope, 2)
        if self.is_higher:
            variable = ("var", self.fresh("t"))
            applying = "*", ("app", ("var", f), variable), self.type(scope.plus(types=[variable]), 0)
            domain = "*", ("higher", ("var", h), ("lam", variable[1], applying)), domain
        body = self.term(scope.plus(values=[(x, domain)]), result, 1)
        if self.can_refine and self.chance(0.7):
            branches = {}
            for constructor in self.random.sample(list(self.signature), 2):
                parts = [self.fresh("b") for _ in range(self.signature[constructor])]
                refined = {a: ("con", constructor, *[("var", part) for part in parts])}
                inner = (
                    scope._replace(codes=()) if self.is_iterative else self.with_codes(scope._replace(codes=()), parts)
                )
                if not (parts and self.is_iterative):
                    inner = inner.plus(values=[(x, self.substitute(domain, refined))])
                    branches[constructor] = parts, self.term(inner, self.substitute(result, refined), 1)
            body = self.branch_on(a, branches, body)
        self.lines.append(
            f"fun {name} {self.code_parameters(a)} {parameters} [{b}] (d{b} : Dict {b}) ({x} : {self.show(domain)})"
            f" : {self.show(result)} =\n  {body}"
        )
        self.polymorphic.append((name, (a, f, b, h), domain, result))


def show_former(former, parts):
    if len(parts) == 2:
        return f"({parts[0]} {former} {parts[1]})"
    return f"({former} {parts[0]})" if parts else former
