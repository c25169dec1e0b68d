"""From a critical pair to a proof that two distinct value types are equal."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from axioms.joining import Clash, Search, is_value
from axioms.narrowing import Guess, Narrower, NewFamily
from axioms.peaks import Peak
from axioms.trails import Engine
from fcore import Analysis
from fcore.build import (
    CHAR,
    INT,
    KIND,
    LIFTED_REP,
    NAT,
    RUNTIME_REP,
    STAR,
    SYMBOL,
    Axiom,
    AxiomCo,
    Coercion,
    Con,
    Data,
    Eq,
    Equation,
    Family,
    Forall,
    Lit,
    Newtype,
    Node,
    Role,
    Type,
    Var,
    apply,
    congruence,
    in_order,
    is_proposition,
    spine,
    subnodes,
    substitute,
    sym,
    trans,
    unqualified,
)
from fcore.extend import Kernel, KernelError, Rule, Theory

SEARCH_FUEL = 20_000
"""The steps of narrowing and rewriting for one violation."""
_JOINING_FUEL = 1_000
_OVERHEAD = 5
_GUESSES_FOR_A_PEAK = 20

# Familiar types read best, but only new ones are sure to differ from all others.
_FAMILIAR: tuple[tuple[Type, ...], ...] = ((INT, CHAR), (CHAR, INT), ())


class Contradiction(NamedTuple):
    """The kernel has not seen the proof."""

    proof: Coercion
    additions: list[Axiom]


class Refuter:
    """Turns critical pairs into proofs that two distinct types are equal.

    It works in a copy of the kernel, to which it adds datatypes that fill in for variables, and Good families.
    """

    def __init__(self, analysis: Analysis, misshapen: Iterable[Rule] = ()) -> None:
        signature, self._program = analysis.kernel.signature, analysis.program
        self.kernel = Kernel(signature.calculus)
        self.theory = Theory(self.kernel, self._program.compute)
        for declaration in signature.declarations:
            if isinstance(declaration, (Data, Newtype, Family)):
                self.kernel.signature.add(declaration, signature.roles[declaration.name])
            elif isinstance(declaration, Axiom) and declaration not in analysis.refused:
                self.kernel.signature.add(declaration)
        # A proof may use `Int ~ Char`, but rewriting by it would only hide the clash.
        hidden = {(rule.axiom, rule.branch) for rule in misshapen}
        for rules in self.kernel.signature.rules.values():
            rules[:] = [rule for rule in rules if (rule.axiom, rule.branch) not in hidden]
        self._taken = {unqualified(name) for name in (*signature.types, *signature.axioms)}
        self.spent = 0
        self._last_numbers: dict[str, int] = {}
        self._fillers: dict[tuple[Type, int], Type] = {}

    def new_name(self, stem: str) -> str:
        while True:
            number = self._last_numbers[stem] = self._last_numbers.get(stem, 0) + 1
            if (name := f"{stem}{number if number > 1 else ''}") not in self._taken:
                return name

    def contradictions(self, peaks: Iterable[Peak]) -> Iterator[Contradiction]:
        limit = self.spent + SEARCH_FUEL
        rewriter = self._engine().by_need(_JOINING_FUEL // 10)
        for peak in peaks:
            goals = tuple([each.kind for each in peak.premises if isinstance(each.kind, Eq)])
            share = (limit - self.spent) // 8  # One barren pair must leave some for the next.
            narrower = Narrower(self.theory, rewriter, share)
            for guess in islice(
                narrower.guesses(Guess(goals, (peak.claim.left, peak.claim.right))), _GUESSES_FOR_A_PEAK
            ):
                for familiar in _FAMILIAR if peak.claim.free else _FAMILIAR[:1]:
                    if self.spent < limit:
                        with suppress(KernelError):
                            yield from self._try(peak, guess, familiar)
            self.spent += narrower.spent + 1
            if self.spent >= limit:
                return

    def _engine(self) -> Engine:
        return Engine(self.theory, self._program)

    def _try(self, peak: Peak, guess: Guess, familiar: Sequence[Type]) -> Iterator[Contradiction]:
        values, additions = self._ground(peak, guess, familiar)
        arguments: dict[Var, Type | Coercion] = {**values}
        for premise in peak.premises:
            joined = self._join(substitute(premise.kind, values))
            if not isinstance(joined, Coercion):
                return
            arguments[premise] = joined
        clash = self._join(substitute(peak.claim, values))
        if isinstance(clash, Clash):
            proof = clash.consequence(substitute(peak.proof, arguments))
            if not self._are_types_of_terms(clash.pair) and clash.pair.role is Role.N:
                axioms, telling = self._tell_apart(clash.pair, proof)
                yield Contradiction(telling, additions + axioms)
            yield Contradiction(proof, additions)

    def _join(self, claim: Type) -> Coercion | Clash | None:
        assert isinstance(claim, Eq)
        engine = self._engine()
        found = Search(engine, self._are_distinct_values).join(claim, _JOINING_FUEL)
        self.spent += engine.spent + _OVERHEAD
        return found

    def _are_distinct_values(self, pair: Eq) -> bool:
        heads = [spine(side)[0] for side in (pair.left, pair.right)]
        if heads[0] is heads[1] or all(isinstance(head, Forall) for head in heads):
            return False
        return is_value(self.kernel, pair.left, pair.role) and is_value(self.kernel, pair.right, pair.role)

    def _are_types_of_terms(self, pair: Eq) -> bool:
        sides = (pair.left, pair.right)
        return all(is_value(self.kernel, side, Role.R) and self.kernel.kind_of(side) is STAR for side in sides)

    def _tell_apart(self, pair: Eq, proof: Coercion) -> tuple[list[Axiom], Coercion]:
        """Newtypes, literals and the like are distinct because a family can tell them apart."""
        family = Family(self.new_name("Tell"), (Var("a", self.kernel.kind_of(pair.left)),), STAR)
        self.kernel.signature.add(family)
        axioms, uses = [], []
        for side, result in ((pair.left, INT), (pair.right, CHAR)):
            head, args = spine(side)
            patterns = [arg if self._is_pattern(arg) else Var("b", self.kernel.kind_of(arg)) for arg in args]
            hidden = {pattern: arg for pattern, arg in zip(patterns, args) if isinstance(pattern, Var)}
            equation = Equation(tuple(hidden), apply(Con(family.name), [apply(head, patterns)]), result)
            axioms.append(self._add_axiom(family, Role.N, equation))
            uses.append(AxiomCo(axioms[-1].name, 0, tuple(hidden.values())))
        return axioms, trans(sym(uses[0]), congruence(Con(family.name), [proof]), uses[1])

    def _is_pattern(self, type_: Type) -> bool:
        arities = self.kernel.signature.arities
        return not any(isinstance(part, (Var, Forall)) or part in arities for part in subnodes(type_))

    def _add_axiom(self, family: Family, role: Role, equation: Equation) -> Axiom:
        axiom = Axiom(self.new_name(f"ax{family.name}"), role, equation)
        self.kernel.signature.add(axiom)
        return axiom

    def _ground(self, peak: Peak, guess: Guess, familiar: Sequence[Type]) -> tuple[dict[Var, Type], list[Axiom]]:
        """A closed type for each variable, with the axioms of the families that the guess calls for."""
        roots: list[Node] = [
            peak.claim,
            peak.proof,
            *guess.values.values(),
            *[each.body for each in guess.families.values()],
        ]
        variables = in_order({*guess.families}.union(*[root.free for root in roots]))
        kind_variables = {each for var in variables if not is_proposition(var.kind) for each in var.kind.free}
        values: dict[Var, Type] = {}
        used: dict[Type, int] = {}
        families: dict[Var, Family] = {}
        started: set[Var] = set()

        def close(type_: Type) -> Type:
            return substitute(type_, {variable: value_of(variable) for variable in in_order(type_.free)})

        def value_of(variable: Var) -> Type:
            if variable not in values:
                if variable in started:
                    raise KernelError("kind.mismatch", "BTVar", "this variable's kind depends on the variable")
                started.add(variable)
                if variable in guess.values:
                    values[variable] = close(guess.values[variable])
                elif variable in guess.families:
                    families[variable] = self._new_family(close(variable.kind), guess.families[variable])
                    values[variable] = Con(families[variable].name)
                else:
                    kind = close(variable.kind)
                    used[kind] = used.get(kind, 0) + 1
                    is_kind = kind is KIND or (variable in kind_variables and kind is STAR)
                    values[variable] = STAR if is_kind and familiar else self._filler(kind, used[kind] - 1, familiar)
            return values[variable]

        for variable in variables:
            if not is_proposition(variable.kind):
                value_of(variable)
        additions = []
        for variable, family in families.items():
            role = max([param.role for param in family.params], default=Role.N)
            call, body = apply(Con(family.name), family.params), close(guess.families[variable].body)
            additions.append(self._add_axiom(family, role, Equation(family.params, call, body)))
        return values, additions

    def _new_family(self, kind: Type, definition: NewFamily) -> Family:
        params = []
        for _ in definition.kinds:
            domain, role, kind = self.kernel.split_kind(kind, STAR, kind)
            params.append(Var("a", domain, role))
        family = Family(self.new_name("Constant" if params else "Loop"), tuple(params), kind)
        self.kernel.signature.add(family, [param.role for param in params])
        return family

    def _filler(self, kind: Type, number: int, familiar: Sequence[Type]) -> Type:
        """A closed type of the kind, and another for each number where that can be."""
        if kind is STAR and number < len(familiar):
            return familiar[number]
        if kind is NAT or kind is SYMBOL:
            return Lit(number + 1 if kind is NAT else f"text{number + 1}")
        if kind is RUNTIME_REP or kind is KIND:
            return STAR if kind is KIND else LIFTED_REP
        if (kind, number) not in self._fillers:
            data = Data(self.new_name("Some"), (), kind, () if kind is STAR else None)
            self.kernel.signature.add(data)
            self._fillers[kind, number] = Con(data.name)
        return self._fillers[kind, number]
