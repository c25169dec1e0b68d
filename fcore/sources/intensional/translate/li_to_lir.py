"""LI → LIR (§3.4)."""

from fcore.sources.intensional import constructors as c
from fcore.sources.intensional import terms as t
from fcore.sources.intensional.constructors import Binder, make
from fcore.sources.intensional.languages import Language
from fcore.sources.intensional.reduction import Budget
from fcore.sources.intensional.terms import Term, Variable
from fcore.sources.intensional.translate.passing import FirstOrderPassing, Inductives
from fcore.syntax.binding import substitute
from fcore.syntax.types import Type, Var


class LiToLir(FirstOrderPassing):
    target = Language.LIR

    def __init__(self, budget: Budget) -> None:
        super().__init__(budget)
        self._results: dict[Type, Variable] = {}
        """In a branch of a `Typerec`, the representations of its results on the parts."""

    def base_representation_type(self, constructor: Type, kind: Type, inductives: Inductives) -> Type:
        return make(c.REP, constructor)

    def represent_primitive(self, head: Type, args: tuple[Type, ...]) -> tuple[Term, int]:
        if head is not c.TYPEREC:
            return t.Representation(head), 0
        kind, subject, *branches = args[: 2 + len(c.FORMERS)]

        def result(of: Type) -> Type:
            return make(c.TYPEREC, kind, of, *branches)

        if result(subject) in self._results:
            return self._results[result(subject)], 2 + len(c.FORMERS)

        def expand(arity: int, branch: Type) -> Term:
            """The table applies the branch's representation to the parts. This is that, β-reduced."""
            variables, body = c.open_function(branch, [c.STAR, kind] * arity)
            parameters: list[t.Parameter] = []
            for part, its_result in zip(variables[::2], variables[1::2]):
                recursive = self._results[result(part)] = self.companion(its_result)
                parameters += [*self.parameters(part), (recursive, self.representation_type(result(part), kind))]
                body = substitute(body, {its_result: result(part)})
            return t.abstraction(parameters, self.represent(body))

        variable = Var("a", c.STAR)
        motive = c.binder(c.LAMBDA, variable, self.representation_type(result(variable), kind))
        expanded = tuple([expand(*each) for each in zip(c.FORMERS.values(), branches)])
        return t.Typerec(motive, subject, self.represent(subject), expanded, True), 2 + len(c.FORMERS)

    def on_Typerec(self, term: t.Typerec) -> Term:
        motive, branches = self.type(term.motive), tuple([self.term(branch) for branch in term.branches])
        assert isinstance(motive, Binder)
        return t.Typerec(motive, term.subject, self.represent(term.subject), branches, term.is_recursive)
