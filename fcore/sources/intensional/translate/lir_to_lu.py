"""LIR → LU. A code, and a representation, is its own iterator (§5.3), or its own recursor (§5.4.2)."""

from __future__ import annotations

import functools
from collections.abc import Sequence

from fcore.diagnostics import Diagnostic, DiagnosticError, Severity
from fcore.sources.intensional import constructors as c
from fcore.sources.intensional import terms as t
from fcore.sources.intensional.check.definitions import check_module
from fcore.sources.intensional.codes import UNSUPPORTED_ITERATION
from fcore.sources.intensional.constructors import make
from fcore.sources.intensional.languages import Language
from fcore.sources.intensional.listing import print_module
from fcore.sources.intensional.printer import describe
from fcore.sources.intensional.reduction import Budget
from fcore.sources.intensional.terms import Term, Variable
from fcore.sources.intensional.translate.coding import CODE_NAMES, Coding, read_prelude
from fcore.syntax.types import Type, Var

_FORMERS = [(name, "ab"[: c.FORMERS[former]]) for former, name in CODE_NAMES.items()]
_BRANCHES = " ".join([f"on{name}" for name, _ in _FORMERS])


def _each(template: str, parts: str) -> str:
    return "".join([template.replace("#", part) for part in parts])


def _codes() -> list[str]:
    """Table 5.5, for every former."""
    kinds = "".join([f"({_each('X -> ', parts)}X) -> " for _, parts in _FORMERS])
    lines = [f"kind Code = forall X. {kinds}X"]
    for name, parts in _FORMERS:
        binders, results = _each(" (# : Code)", parts), _each(f" (# [X] {_BRANCHES})", parts)
        lines.append(f"type {name}{binders} : Code = /\\X. \\{_BRANCHES}. on{name}{results}")
    return [*lines, f"type Interp (t : Code) : * = t [*] {' '.join([describe(former) for former in c.FORMERS])}"]


def _representations(passes_parts: bool) -> list[str]:
    """Table 5.6. To pass the parts' representations to a branch, the type must be recursive."""
    given = "forall # : Code. Rep # -> f # -> " if passes_parts else "forall # : Code. f # -> "
    schemas = "".join([f"({_each(given, parts)}f ({name} {' '.join(parts)})) -> " for name, parts in _FORMERS])
    type_ = f"forall f : Code -> *. {schemas}f t"
    lines = ["type RepCode (t : Code) : * = " + (f"mu[Code](\\Rep t. {type_}, t)" if passes_parts else type_)]
    result = f" [#] r_# (unroll r_# [f] {_BRANCHES})" if passes_parts else f" [#] (r_# [f] {_BRANCHES})"
    for name, parts in _FORMERS:
        type_ = f"{_each('forall # : Code. RepCode # -> ', parts)}RepCode ({name} {' '.join(parts)})"
        value = f"fn [f] {_BRANCHES} => on{name}{_each(result, parts)}"
        value = f"roll ({value})" if passes_parts else value
        lines.append(f"val r_{name} : {type_} = {_each('fn [#] r_# => ', parts)}{value}")
    return lines


@functools.cache
def _prelude(passes_parts: bool) -> t.Module:
    return read_prelude(Language.LU, "\n".join(_codes() + _representations(passes_parts)))


class LirToLu(Coding):
    """A program that only iterates needs no recursive type, and gets none."""

    target = Language.LU

    def __init__(self, budget: Budget, passes_parts: bool = False) -> None:
        super().__init__(budget, _prelude(passes_parts))
        self._passes_parts = passes_parts
        self._doubt: Diagnostic | None = None
        """What to say if the first `Typerec` that needed pairing has made the result ill typed."""

    def module(self, module: t.Module) -> t.Module:
        if not self._passes_parts and not _only_iterates(module):
            return LirToLu(self.budget, passes_parts=True).module(module)
        translated = super().module(module)
        if self._doubt is not None:
            found = check_module(Language.LU, print_module(translated), "<translation>", self.budget)[1]
            if found and found[0].severity is Severity.ERROR:
                raise DiagnosticError(self._doubt)
        return translated

    def code_typerec(self, kind: Type, subject: Type, branches: tuple[Type, ...]) -> Type:
        iterative = []
        for (former, arity), branch in zip(c.FORMERS.items(), branches):
            variables, body = c.open_function(branch, [c.STAR, kind] * arity)
            without_parts = self.reducer.without(body, variables[::2])
            if without_parts is None:
                self._doubt = self._doubt or self._not_iterative(former)
                return self._by_pairing(self.kind(kind), subject, branches)
            iterative.append(self.code(c.bind(c.LAMBDA, variables[1::2], without_parts)))
        return make(self.code(subject), self.kind(kind), *iterative)

    def _by_pairing(self, kind: Type, subject: Type, branches: Sequence[Type]) -> Type:
        """The iteration rebuilds each part beside its result. That is the part itself only once it is closed."""
        kinds, any_kind = (self.code_kind, kind), Var("X", c.SORT)
        use = Var("use", c.function_kind(*kinds, any_kind))
        pair_kind = c.binder(c.FORALL, any_kind, c.function_kind(use.kind, any_kind))
        halves = [Var("part", kinds[0]), Var("result", kinds[1])]

        def half(pair: Type, index: int) -> Type:
            return make(pair, kinds[index], c.bind(c.LAMBDA, halves, halves[index]))

        steps = []
        for (former, arity), branch in zip(c.FORMERS.items(), branches):
            pairs = [Var("p", pair_kind) for _ in range(arity)]
            rebuilt = make(self.code(former), *[half(pair, 0) for pair in pairs])
            result = make(self.code(branch), *[half(pair, index) for pair in pairs for index in (0, 1)])
            steps.append(c.bind(c.LAMBDA, (*pairs, any_kind, use), make(use, rebuilt, result)))
        return half(make(self.code(subject), pair_kind, *steps), 1)

    def on_Typerec(self, term: t.Typerec) -> Term:
        assert term.representation is not None
        motive, branches = self.motive(term), []
        for arity, branch in zip(c.FORMERS.values(), term.branches):
            adapt = self._recursive_branch if self._passes_parts else self._iterative_branch
            branches.append(adapt(motive, branch, arity, term.is_recursive))
        representation = self.term(term.representation)
        return t.call(t.Unroll(representation) if self._passes_parts else representation, motive, *branches)

    def _iterative_branch(self, motive: c.Binder, branch: Term, arity: int, takes_results: bool) -> Term:
        """Without its parameters for the parts' representations."""
        parameters: list[t.Parameter] = []
        for _ in range(arity):
            assert isinstance(branch, t.TypeLambda) and isinstance(branch.body, t.Lambda)
            part, branch = self.variable(branch.variable), branch.body.body
            parameters.append(part)
            if not takes_results:
                parameters.append((Variable("_"), motive.at(part)))
            elif isinstance(branch, t.Lambda):
                parameters.append((branch.variable, self.type(branch.type)))
                branch = branch.body
        return t.abstraction(parameters, self.term(branch))

    def _recursive_branch(self, motive: c.Binder, branch: Term, arity: int, takes_results: bool) -> Term:
        """A branch of `typecase` is given the results too, and ignores them."""
        parameters: list[t.Parameter] = []
        translated = self.term(branch)
        for name in "" if takes_results else "bc"[:arity]:
            part, representation = Var(name, self.code_kind), Variable(f"r_{name}")
            given = representation, make(self.named_types["RepCode"], part)
            parameters += [part, given, (Variable("_"), motive.at(part))]
            translated = t.call(translated, part, representation)
        return t.abstraction(parameters, translated)

    def _not_iterative(self, former: Type) -> Diagnostic:
        problem = f"the `{describe(former)}` branch of this `Typerec` uses a part of the type"
        note = (
            "LU can rebuild a part only if it is closed, and the program needs the `Typerec` to reduce on an open type"
        )
        return UNSUPPORTED_ITERATION.at(self.place, problem, notes=[note])


def _only_iterates(module: t.Module) -> bool:
    """Whether every branch of every `typerec` plainly ignores the representations of the parts."""
    values = [each.value for each in module.definitions if isinstance(each, t.ValueDefinition)]
    analyses = [term for value in values for term in t.subterms(value) if isinstance(term, t.Typerec)]
    return all(
        _ignores_parts(branch, arity, analysis.is_recursive)
        for analysis in analyses
        for branch, arity in zip(analysis.branches, c.FORMERS.values())
    )


def _ignores_parts(branch: Term, arity: int, takes_results: bool) -> bool:
    for _ in range(arity):
        if not isinstance(branch, t.TypeLambda) or not isinstance(inner := branch.body, t.Lambda):
            return False
        if inner.variable in t.subterms(inner.body):
            return False
        branch = inner.body.body if takes_results and isinstance(inner.body, t.Lambda) else inner.body
    return True
