"""Iterative LIR → LU (§5.3). A code, and a representation, is its own iterator."""

from __future__ import annotations

import functools

from fcore.diagnostics import DiagnosticError
from fcore.sources.intensional import constructors as c
from fcore.sources.intensional import terms as t
from fcore.sources.intensional.codes import UNSUPPORTED_ITERATION
from fcore.sources.intensional.constructors import make
from fcore.sources.intensional.languages import Language
from fcore.sources.intensional.printer import describe
from fcore.sources.intensional.reduction import Budget
from fcore.sources.intensional.terms import Term, Variable
from fcore.sources.intensional.translate.coding import CODE_NAMES, Coding, read_prelude
from fcore.syntax.types import Type, Var


@functools.cache
def _prelude() -> t.Module:
    """Tables 5.5 and 5.6, for every former."""
    formers = [(name, "ab"[: c.FORMERS[former]]) for former, name in CODE_NAMES.items()]
    branches = " ".join([f"on{name}" for name, _ in formers])
    kinds = "".join([f"({'X -> ' * len(parts)}X) -> " for _, parts in formers])
    lines = [f"kind Code = forall X. {kinds}X"]
    schemas = ""
    for name, parts in formers:
        binders = "".join([f" ({part} : Code)" for part in parts])
        results = "".join([f" ({part} [X] {branches})" for part in parts])
        lines.append(f"type {name}{binders} : Code = /\\X. \\{branches}. on{name}{results}")
        schemas += (
            f"({''.join([f'forall {part} : Code. f {part} -> ' for part in parts])}f ({name} {' '.join(parts)})) -> "
        )
    lines.append(f"type Interp (t : Code) : * = t [*] {' '.join([describe(former) for former in c.FORMERS])}")
    lines.append(f"type RepCode (t : Code) : * = forall f : Code -> *. {schemas}f t")
    for name, parts in formers:
        given = "".join([f"forall {part} : Code. RepCode {part} -> " for part in parts])
        parameters = "".join([f"[{part}] r_{part} " for part in parts])
        results = "".join([f" [{part}] (r_{part} [f] {branches})" for part in parts])
        type_ = f"{given}RepCode ({name} {' '.join(parts)})"
        lines.append(f"val r_{name} : {type_} = fn {parameters}[f] {branches} => on{name}{results}")
    return read_prelude(Language.LU, "\n".join(lines))


class LirToLu(Coding):
    target = Language.LU

    def __init__(self, budget: Budget) -> None:
        super().__init__(budget, _prelude())

    def code_typerec(self, kind: Type, subject: Type, branches: tuple[Type, ...]) -> Type:
        iterative = []
        for (former, arity), branch in zip(c.FORMERS.items(), branches):
            parts, results = [Var("b", c.STAR) for _ in range(arity)], [Var("r", kind) for _ in range(arity)]
            for argument in [each for pair in zip(parts, results) for each in pair]:
                function = c.as_binder(c.LAMBDA, branch)
                branch = function.at(argument) if function else make(branch, argument)
            body = self.reducer.without(branch, parts)
            if body is None:
                raise self._not_iterative(f"the `{describe(former)}` branch of this `Typerec` uses a part of the type")
            iterative.append(self.code(c.bind(c.LAMBDA, results, body)))
        return make(self.code(subject), self.kind(kind), *iterative)

    def on_Typerec(self, term: t.Typerec) -> Term:
        assert term.representation is not None
        motive, branches = self.motive(term), []
        for (former, arity), branch in zip(c.FORMERS.items(), term.branches):
            parameters: list[t.Parameter] = []
            for _ in range(arity):
                if not isinstance(branch, t.TypeLambda) or not _ignores_argument(inner := branch.body):
                    raise self._not_iterative(f"the `{describe(former)}` branch may use the representation of a part")
                assert isinstance(inner, t.Lambda)
                part, branch = self.variable(branch.variable), inner.body
                parameters.append(part)
                if not term.is_recursive:
                    parameters.append((Variable("_"), motive.at(part)))
                elif isinstance(branch, t.Lambda):
                    parameters.append((branch.variable, self.type(branch.type)))
                    branch = branch.body
            branches.append(t.abstraction(parameters, self.term(branch)))
        return t.call(self.term(term.representation), motive, *branches)

    def _not_iterative(self, problem: str) -> DiagnosticError:
        note = "LU encodes only iteration, in which a branch sees the recursive results and nothing else"
        return DiagnosticError(UNSUPPORTED_ITERATION.at(self.place, problem, notes=[note]))


def _ignores_argument(term: Term) -> bool:
    return isinstance(term, t.Lambda) and term.variable not in t.subterms(term.body)
