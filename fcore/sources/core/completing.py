"""Completes the proofs and definitions that have holes, and yields them with those that rest on them."""

from collections.abc import Iterator, Mapping
from graphlib import CycleError, TopologicalSorter

import attrs

from fcore.diagnostics import Diagnostic, DiagnosticError, codes
from fcore.driver.interface import RefusedCoercion
from fcore.driver.program import Program
from fcore.driver.refusals import describe
from fcore.kernel import Kernel, KernelError
from fcore.kernel.errors import BrokenLemmaError
from fcore.solve import build
from fcore.sources.core.holes import Givens, HoleFiller, KnownEnds
from fcore.syntax import terms
from fcore.syntax.binding import Syntax, forall, instantiate, substitute
from fcore.syntax.builtins import ARROW, CONSTRAINT, FAT_ARROW, INT, split_arrow
from fcore.syntax.coercions import Coercion, Refl
from fcore.syntax.declarations import Declaration, Definition, Proof
from fcore.syntax.parser import Uses, without_dependents
from fcore.syntax.reading import HOLE
from fcore.syntax.terms import Local, Term
from fcore.syntax.types import App, Con, Eq, Forall, Role, Type, Var, is_proposition, spine

_Finding = Diagnostic | RefusedCoercion


def complete(program: Program, waiting: Uses, kernel: Kernel, fuel: int | None) -> Iterator[Declaration | _Finding]:
    """A proof that cannot be completed is left out with all that uses it. Such a definition keeps its type."""
    try:
        proofs = _lemmas_first(waiting)
    except CycleError as cycle:
        first = cycle.args[1][0]
        yield codes.COERCION_CYCLE.at(first.place, f"`{first.name}` is used in its own proof", subject=first.name)
        return
    lost: set[tuple[str, str]] = set()
    for proof in proofs:
        filler = HoleFiller(program, kernel, fuel, proof)
        whole = lost.isdisjoint(waiting[proof]) and _attempt(program, kernel, filler, proof, {})
        yield from filler.findings
        if whole:
            yield proof
        else:
            lost.add(("proof", proof.name))
    definitions = [each for each in without_dependents(waiting, list(lost)) if isinstance(each, Definition)]
    types = {each.name: each.type for each in reversed(definitions)}
    for definition in definitions:
        filler = HoleFiller(program, kernel, fuel, definition)
        whole = HOLE not in waiting[definition] or _attempt(program, kernel, filler, definition, types)
        yield from filler.findings
        yield definition if whole else attrs.evolve(definition, body=None)


def _lemmas_first(waiting: Uses) -> list[Proof]:
    proofs = [each for each in waiting if isinstance(each, Proof)]
    by_name = {("proof", each.name): each for each in reversed(proofs)}
    lemmas = {each: [by_name[key] for key in sorted(waiting[each]) if key in by_name] for each in proofs}
    return list(TopologicalSorter(lemmas).static_order())


def _attempt(
    program: Program, kernel: Kernel, filler: HoleFiller, declaration: Proof | Definition, types: Mapping[str, Type]
) -> bool:
    """Fills its holes in place, and says whether the kernel should see its body. If not, some finding says why."""
    try:
        if isinstance(declaration, Proof):
            kernel.check(attrs.evolve(declaration, claim=Eq(Role.N, INT, INT), body=Refl(INT)))  # Its binders.
            givens = tuple([each for each in declaration.binders if is_proposition(each.kind)])
            claim = declaration.claim
            declaration.body = filler.fill(declaration.body, KnownEnds(claim.role, claim.left, claim.right), givens)
        elif declaration.body is not None and _has_good_type(kernel, declaration):
            _TermFiller(kernel, filler, types).type_of(declaration.body, declaration.type, ())
    except _IllTypedError:
        pass  # The kernel meets the fault before any hole that is left, and words it.
    except BrokenLemmaError:
        return False
    except KernelError as error:
        filler.findings.append(describe(error, kernel, declaration, program.places))
    except DiagnosticError as error:
        filler.findings.append(error.diagnostic)
    return not filler.findings


def _has_good_type(kernel: Kernel, definition: Definition) -> bool:
    try:
        kernel.check(attrs.evolve(definition, body=None))
    except KernelError:
        return False
    return True


class _IllTypedError(Exception):
    """A term has no type, so nothing is known of the holes after it."""


class _TermFiller:
    """Works out the types in one term, in the kernel's order, to tell each hole what is wanted. It checks nothing.

    A pattern's variable is written without its kind, so while its scope is walked it is replaced by one that has it.
    """

    def __init__(self, kernel: Kernel, filler: HoleFiller, types: Mapping[str, Type]) -> None:
        self._kernel, self._filler, self._undeclared = kernel, filler, types
        self._locals: dict[Local, Type] = {}
        self._kinded: dict[Var, Var] = {}
        self._written: dict[Var, Var] = {}

    def _read(self, syntax: Syntax) -> Syntax:
        return substitute(syntax, self._kinded)

    def _bind(self, written: Var, kind: Type, role: Role, givens: Givens) -> tuple[Var, Type | Coercion, Givens]:
        """The variable, itself as an argument, and the givens under it."""
        variable = written if kind is written.kind else Var(written.name, kind, role)
        if variable is not written:
            self._kinded[written], self._written[variable] = variable, written
        self._kernel.check_binder(variable)
        if isinstance(kind, Eq):
            return variable, build.hypothesis(variable), (*givens, variable)
        return variable, variable, givens

    def type_of(self, term: Term, expected: Type | None, givens: Givens) -> Type:
        try:
            return self._type_of(term, expected, givens)
        except KernelError as error:
            error.term = error.term or (None if error.place else term)
            raise

    def _type_of(self, term: Term, expected: Type | None, givens: Givens) -> Type:
        match term:
            case Local():
                return self._locals[term]
            case terms.Global(name) if name in self._undeclared:
                return self._undeclared[name]
            case terms.Lam():
                return self._lam(term, expected, givens)
            case terms.TyLam():
                return self._type_lam(term, expected, givens)
            case terms.Apply():
                return self._apply(term, givens)
            case terms.CastTerm():
                return self._cast(term, expected, givens)
            case terms.Let() | terms.LetRec():
                bindings = term.bindings if isinstance(term, terms.LetRec) else (term.binding,)
                self._locals |= {each.variable: self._read(each.type) for each in bindings}
                for each in bindings:
                    self.type_of(each.value, self._locals[each.variable], givens)
                return self.type_of(term.body, expected, givens)
            case terms.Case():
                scrutinee, result = self.type_of(term.scrutinee, None, givens), self._read(term.result)
                for branch in term.branches:
                    self.type_of(branch.body, result, self._pattern(branch, scrutinee, givens))
                return result
        return self._kernel.type_of(term)

    def _lam(self, term: terms.Lam, expected: Type | None, givens: Givens) -> Type:
        self._locals[term.variable] = domain = self._read(term.type)
        arrow = FAT_ARROW if self._kernel.check_value_type(domain, "EEAbs") is CONSTRAINT else ARROW
        sides = expected and split_arrow(self._kernel.expose(expected))
        return App(arrow, (domain, self.type_of(term.body, sides[1] if sides else None, givens)))

    def _type_lam(self, term: terms.TyLam, expected: Type | None, givens: Givens) -> Type:
        written = term.variable
        variable, argument, givens = self._bind(written, self._read(written.kind), written.role, givens)
        expected = expected and self._kernel.expose(expected)
        fits = isinstance(expected, Forall) and isinstance(expected.domain, Eq) == isinstance(variable.kind, Eq)
        inner = instantiate(expected.body, [argument]) if fits and isinstance(expected, Forall) else None
        return forall([variable], self.type_of(term.body, inner, givens))

    def _apply(self, term: terms.Apply, givens: Givens) -> Type:
        function, argument = self._kernel.expose(self.type_of(term.function, None, givens)), term.argument
        if isinstance(argument, Term) and (sides := split_arrow(function)):
            self.type_of(argument, sides[0], givens)
            return sides[1]
        if isinstance(argument, Type) and isinstance(function, Forall) and not isinstance(function.domain, Eq):
            self._kernel.check_argument(self._read(argument), function.domain, function.role, "ETApp")
            return instantiate(function.body, [self._read(argument)])
        if isinstance(argument, Coercion) and isinstance(function, Forall) and isinstance(function.domain, Eq):
            claim = function.domain
            proof = self._filler.fill(self._read(argument), KnownEnds(claim.role, claim.left, claim.right), givens)
            term.argument = substitute(proof, self._written)
            return instantiate(function.body, [proof])
        raise _IllTypedError

    def _cast(self, term: terms.CastTerm, expected: Type | None, givens: Givens) -> Type:
        written = self._read(term.coercion)
        source = self.type_of(term.term, self._filler.start_of(written, givens), givens)
        role = min(Role.R, self._kernel.features.coarsest_role)
        proof = self._filler.fill(written, KnownEnds(role, source, expected), givens)
        term.coercion = substitute(proof, self._written)
        proved = self._kernel.coercion(proof)
        self._kernel.expect(proof, Eq(role, source, proved.right), "ECoerce")
        return proved.right

    def _pattern(self, branch: terms.Branch, scrutinee: Type, givens: Givens) -> Givens:
        """Binds its variables, and adds its equalities."""
        if not isinstance(branch.pattern, terms.Construct):
            if branch.binders:
                raise _IllTypedError
            return givens
        data, constructor = self._kernel.signature.constructors[branch.pattern.name]
        head, args = spine(self._kernel.expose(scrutinee))
        if head is not Con(data.name):
            raise _IllTypedError
        rest = substitute(constructor.type, dict(zip(data.params, args)))
        for binder in branch.binders:
            if isinstance(binder, Local) and (sides := split_arrow(rest)):
                self._locals[binder], rest = sides
            elif isinstance(binder, Var) and isinstance(rest, Forall):
                if is_proposition(binder.kind) != isinstance(rest.domain, Eq):
                    raise _IllTypedError
                _, argument, givens = self._bind(binder, rest.domain, rest.role, givens)
                rest = instantiate(rest.body, [argument])
            else:
                raise _IllTypedError
        return givens
