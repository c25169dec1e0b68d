"""Makes plain FC of a term whose constraints have been solved."""

from collections.abc import Callable
from typing import Any, ClassVar

from fcore.solve import build
from fcore.solve.simplify import simplify
from fcore.sources.haskell.terms import tree, wired
from fcore.sources.haskell.terms.matches import MatchCompiler
from fcore.sources.haskell.terms.variables import Meta, Variable, metas_of, resolve, zonk
from fcore.sources.haskell.terms.world import World, sides
from fcore.syntax import terms
from fcore.syntax.binding import Syntax, instantiate
from fcore.syntax.builtins import LIFTED_REP, RUNTIME_REP, STAR
from fcore.syntax.coercions import Coercion, Refl
from fcore.syntax.nodes import Node
from fcore.syntax.terms import Binding, Branch, Local, Term, call
from fcore.syntax.types import App, Forall, Var


class Finisher:
    def __init__(self, world: World, aliases: dict[Local, Term]) -> None:
        """`aliases` outlives the term, as a pattern binding's variables share one pattern."""
        self._world, self._kernel = world, world.kernel
        self._aliases = aliases
        self._targets: dict[tree.Jump, Callable[[], Term]] = {}
        self._settled: dict[Node, Any] = {}
        self._mentioned: set[Var] = set()

    def term(self, term: Term) -> Term:
        return self._RULES[type(term)](self, term)

    def settle(self, syntax: Syntax) -> Syntax:
        """Zonks. A type that nothing constrains may be anything, so it is made something."""
        if not syntax.free:
            return syntax
        found = self._settled.get(syntax)
        if found is None:
            found = zonk(syntax)
            if unsolved := metas_of([found]):
                self._choose(unsolved)
                found = zonk(found)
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
            self._world.declare(meta.value)

    def _binder(self, variable: Var) -> Var:
        self.settle(variable.kind)
        found = resolve(variable) if isinstance(variable, Variable) else variable
        assert isinstance(found, Var)
        return found

    def _argument(self, argument: tree.Argument) -> tree.Argument:
        if isinstance(argument, Term):
            return self.term(argument)
        return self._proof(self.settle(argument)) if isinstance(argument, Coercion) else self.settle(argument)

    def _proof(self, proof: Coercion) -> Coercion:
        return proof if isinstance(proof, Refl) else simplify(self._kernel, proof)

    def _same(self, term: Term) -> Term:
        return term

    def _local(self, term: Local) -> Term:
        alias = self._aliases.get(term)
        return term if alias is None else self.term(alias)

    def _lam(self, term: terms.Lam) -> Term:
        return terms.Lam(term.variable, self.settle(term.type), self.term(term.body))

    def _type_lam(self, term: terms.TyLam) -> Term:
        return terms.TyLam(self._binder(term.variable), self.term(term.body))

    def _apply(self, term: terms.Apply | tree.Inline) -> Term:
        head: Term = term
        arguments: list[tree.Argument] = []
        while True:
            if isinstance(head, terms.Apply):
                arguments.append(head.argument)
                head = head.function
            elif isinstance(head, terms.CastTerm) and isinstance(self.settle(head.coercion), Refl):
                head = head.term
            else:
                break
        arguments.reverse()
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
            branches.append(Branch(branch.pattern, binders, self.term(branch.body)))
        return terms.Case(scrutinee, self.settle(term.result), tuple(branches))

    def _evidence(self, term: tree.Evidence) -> Term:
        body = term.name or self._filled(term)
        if not term.shared:
            return body
        bindings = [Binding(each.name, self.settle(each.type), self._filled(each)) for each in term.shared if each.name]
        return terms.LetRec(tuple(bindings), body)

    def _filled(self, evidence: tree.Evidence) -> Term:
        assert evidence.term is not None
        return self.term(evidence.term)

    def _opened(self, term: tree.Opened) -> Term:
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
        terms.Construct: _same,
        terms.Literal: _same,
        terms.Lam: _lam,
        terms.TyLam: _type_lam,
        terms.Apply: _apply,
        terms.CastTerm: _cast,
        terms.Let: _let,
        terms.LetRec: _let_rec,
        terms.Case: _case,
        tree.Inline: _apply,
        tree.Evidence: _evidence,
        tree.Retyped: _retyped,
        tree.Opened: _opened,
        tree.Match: _match,
        tree.Attempt: _attempt,
        tree.Jump: _jump,
    }


def _saturated(head: tree.Inline, arguments: list[tree.Argument]) -> Term:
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
