"""Makes plain FC of a term whose constraints have been solved."""

from collections.abc import Callable
from typing import Any, ClassVar

from fcore.solve import build
from fcore.solve.simplify import simplify
from fcore.sources.haskell.infer.environment import Environment
from fcore.sources.haskell.infer.evidence import (
    Argument,
    BuiltIn,
    Evidence,
    InstanceFunction,
    Opened,
    SuperclassSelector,
)
from fcore.sources.haskell.infer.variables import Meta, metas_of, resolve, zonk, zonk_variable
from fcore.sources.haskell.names import wired
from fcore.sources.haskell.symbols.polytypes import sides
from fcore.sources.haskell.terms import tree
from fcore.sources.haskell.terms.matches import MatchCompiler
from fcore.syntax import terms
from fcore.syntax.binding import Syntax, instantiate
from fcore.syntax.builtins import LIFTED_REP, RUNTIME_REP, STAR
from fcore.syntax.coercions import Coercion, Refl
from fcore.syntax.nodes import Node
from fcore.syntax.terms import Binding, Branch, Local, Term, call
from fcore.syntax.types import App, Forall, Var

Symbolic = InstanceFunction | SuperclassSelector | BuiltIn


class Finisher:
    """Zonks one term, compiles its matches, and tells the kernel of every type and constructor in it."""

    def __init__(
        self, environment: Environment, aliases: dict[Local, Term], meaning: Callable[[Symbolic], Term]
    ) -> None:
        """`aliases` outlives the term, as a pattern binding's variables share one pattern."""
        self._symbols, self._theory, self._aliases, self._meaning = (
            environment.symbols,
            environment.theory,
            aliases,
            meaning,
        )
        self._targets: dict[tree.Jump, Callable[[], Term]] = {}
        self._settled: dict[Node, Any] = {}
        self._mentioned: set[Var] = set()

    def term(self, term: Term) -> Term:
        return self._RULES[type(term)](self, term)

    def settle(self, syntax: Syntax) -> Syntax:
        """Zonks. A type that nothing constrains may be anything, so it is made something."""
        found = self._settled.get(syntax)
        if found is None:
            found = zonk(syntax)
            if unsolved := metas_of([found]):
                self._choose(unsolved)
                found = zonk(found)
            self._theory.kernel(found)
            self._settled[syntax] = found
        self._mentioned |= found.free
        return found

    def _choose(self, metas: list[Meta]) -> None:
        kinds = {variable for meta in metas for variable in meta.kind.free}
        for meta in metas:
            kind = zonk(meta.kind)
            if kind is STAR:
                meta.value = STAR if meta in kinds else wired.UNIT
            else:
                meta.value = LIFTED_REP if kind is RUNTIME_REP else App(wired.ANY, (kind,))

    def _binder(self, variable: Var) -> Var:
        self.settle(variable.kind)
        return zonk_variable(variable)

    def _argument(self, argument: Argument) -> Argument:
        if isinstance(argument, Term):
            return self.term(argument)
        return self._proof(self.settle(argument)) if isinstance(argument, Coercion) else self.settle(argument)

    def _proof(self, proof: Coercion) -> Coercion:
        return proof if isinstance(proof, Refl) else simplify(self._theory.kernel(), proof)

    def _same(self, term: Term) -> Term:
        return term

    def _construct(self, term: terms.Construct) -> Term:
        is_declared = term.name in self._theory.kernel().signature.constructors
        if not is_declared and (constructor := self._symbols.constructor(wired.value(term.name))):
            self._theory.kernel(constructor.worker)
        return term

    def _local(self, term: Local) -> Term:
        alias = self._aliases.get(term)
        return term if alias is None else self.term(alias)

    def _lam(self, term: terms.Lam) -> Term:
        return terms.Lam(term.variable, self.settle(term.type), self.term(term.body))

    def _type_lam(self, term: terms.TyLam) -> Term:
        return terms.TyLam(self._binder(term.variable), self.term(term.body))

    def _apply(self, term: terms.Apply | tree.Inline | Symbolic) -> Term:
        head: Term = term
        arguments: list[Argument] = []
        while True:
            if isinstance(head, terms.Apply):
                arguments.append(head.argument)
                head = head.function
            elif isinstance(head, terms.CastTerm) and isinstance(self.settle(head.coercion), Refl):
                head = head.term
            else:
                break
        arguments.reverse()
        if isinstance(head, Symbolic):
            head = self._meaning(head)
        if isinstance(head, tree.Inline):
            if len(arguments) < head.arity:
                return self.term(_saturated(head, arguments))
            given, arguments = arguments[: head.arity], arguments[head.arity :]
            head = head.build(given)
        head = self.term(head)
        for argument in arguments:
            head = terms.Apply(head, self._argument(argument))
        return head

    def _cast(self, term: terms.CastTerm) -> Term:
        inner, proof = self.term(term.term), self.settle(term.coercion)
        if isinstance(proof, Refl):
            return inner
        if isinstance(inner, terms.CastTerm):
            proof, inner = build.trans(inner.coercion, proof), inner.term
        return build.cast(inner, self._proof(proof))

    def _retyped(self, term: tree.Retyped) -> Term:
        inner, type_ = self.term(term.term), self.settle(term.type)
        return inner if type_.erased is None else terms.CastTerm(inner, Refl(type_))

    def _binding(self, binding: Binding) -> Binding:
        return Binding(binding.variable, self.settle(binding.type), self.term(binding.value))

    def _let(self, term: terms.Let) -> Term:
        return terms.Let(self._binding(term.binding), self.term(term.body))

    def _let_rec(self, term: terms.LetRec) -> Term:
        return terms.LetRec(tuple([self._binding(each) for each in term.bindings]), self.term(term.body))

    def _case(self, term: terms.Case) -> Term:
        scrutinee, branches = self.term(term.scrutinee), []
        for branch in term.branches:
            binders = tuple([self._binder(each) if isinstance(each, Var) else each for each in branch.binders])
            if isinstance(branch.pattern, terms.Construct):
                self._construct(branch.pattern)
            branches.append(Branch(branch.pattern, binders, self.term(branch.body)))
        return terms.Case(scrutinee, self.settle(term.result), tuple(branches))

    def _evidence(self, term: Evidence) -> Term:
        body = term.name or self._filled(term)
        if not term.shared:
            return body
        bindings = [Binding(each.name, self.settle(each.type), self._filled(each)) for each in term.shared if each.name]
        return terms.LetRec(tuple(bindings), body)

    def _filled(self, evidence: Evidence) -> Term:
        assert evidence.term is not None
        return self.term(evidence.term)

    def _opened(self, term: Opened) -> Term:
        body = self.term(term.body)
        for dictionary, constructor, variable in reversed(term.unpackings):
            if resolve(variable) in self._mentioned:
                branch = Branch(terms.Construct(constructor), (self._binder(variable),), body)
                body = terms.Case(self.term(dictionary), self.settle(term.type), (branch,))
        return body

    def _match(self, term: tree.Match) -> Term:
        term.compiled = term.compiled or MatchCompiler(self._aliases, term.type).compile(term)
        return self.term(term.compiled)

    def _attempt(self, term: tree.Attempt) -> Term:
        if term.jump.uses <= 1:
            self._targets[term.jump] = term.second
            return self.term(term.first)
        label = Local("otherwise")
        second = self.term(term.second())
        if isinstance(second, Local):
            label = second
        self._targets[term.jump] = lambda: label
        first = self.term(term.first)
        return first if label is second else terms.Let(Binding(label, self.settle(term.type), second), first)

    def _jump(self, term: tree.Jump) -> Term:
        return self.term(self._targets[term]())

    _RULES: ClassVar[dict[type, Callable[[Any, Any], Term]]] = {
        Local: _local,
        terms.Global: _same,
        terms.Construct: _construct,
        terms.Literal: _same,
        terms.Lam: _lam,
        terms.TyLam: _type_lam,
        terms.Apply: _apply,
        terms.CastTerm: _cast,
        terms.Let: _let,
        terms.LetRec: _let_rec,
        terms.Case: _case,
        tree.Inline: _apply,
        InstanceFunction: _apply,
        SuperclassSelector: _apply,
        BuiltIn: _apply,
        Evidence: _evidence,
        tree.Retyped: _retyped,
        Opened: _opened,
        tree.Match: _match,
        tree.Attempt: _attempt,
        tree.Jump: _jump,
    }


def _saturated(head: tree.Inline, arguments: list[Argument]) -> Term:
    """η-expands. Only values can be missing: every use instantiates."""
    rest, lambdas = head.type, []
    for position in range(head.arity):
        if isinstance(rest, Forall):
            given = arguments[position]
            assert not isinstance(given, Term)
            rest = instantiate(rest.body, (given,))
            continue
        domain, rest = sides(rest)
        if position >= len(arguments):
            lambdas.append((Local("x"), domain))
    body = call(head, *arguments, *[variable for variable, _ in lambdas])
    for variable, type_ in reversed(lambdas):
        body = terms.Lam(variable, type_, body)
    return body
