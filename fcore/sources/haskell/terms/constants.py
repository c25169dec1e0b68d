"""The terms that no Haskell defines: literals, failures, `coerce`, and the dictionaries that GHC makes up."""

from collections.abc import Sequence

from fcore.sources.haskell.infer.environment import Environment
from fcore.sources.haskell.infer.evidence import Argument
from fcore.sources.haskell.names import wired
from fcore.sources.haskell.symbols.polytypes import sides
from fcore.sources.haskell.terms.context import Known
from fcore.sources.haskell.terms.linker import Linkable, Linker
from fcore.sources.haskell.terms.matches import wrapped
from fcore.sources.haskell.terms.tree import Inline, abstraction, list_of
from fcore.syntax.binding import forall, open_foralls
from fcore.syntax.builtins import CHAR, CONSTRAINT, INTEGER, STAR, arrow
from fcore.syntax.coercions import AxiomCo, Coercion, Sym
from fcore.syntax.declarations import Newtype
from fcore.syntax.terms import Branch, Case, CastTerm, Construct, Global, Lam, Literal, Local, Term, TyLam, call
from fcore.syntax.types import Eq, Lit, Role, Type, Var, bare_spine, uncast

_NATURAL = Construct(wired.NATURAL.name)
_LONGEST_NAME = 40


def integer(value: int) -> Term:
    if wrapped(value) == value:
        return call(Global("intToInteger"), Literal(value))
    shift = value.bit_length() // 2
    high, low = divmod(value, 1 << shift)
    return call(Global("integerAdd"), call(Global("integerMul"), integer(high), integer(1 << shift)), integer(low))


def coerce() -> Known:
    """Its constraint is a bare equality, so that each use is a cast."""
    source, target = Var("a", STAR), Var("b", STAR)
    type_ = forall((source, target, Var("co", Eq(Role.R, source, target))), arrow(source, target))

    def build(arguments: Sequence[Argument]) -> Term:
        proof, value = arguments[2:]
        assert isinstance(proof, Coercion) and isinstance(value, Term)
        return CastTerm(value, proof)

    return Known(Inline(type_, 4, build), type_)


class Constants:
    def __init__(self, environment: Environment, linker: Linker) -> None:
        self._environment, self._linker = environment, linker
        self._strings: dict[str, Term] = {}

    def string(self, text: str) -> Term:
        """A definition that is named after its text, which reads better than a cell for each character."""
        if not text:
            return list_of(CHAR, [])
        if text not in self._strings:
            name = f'"{text}"' if len(text) <= _LONGEST_NAME else f'"{text[:_LONGEST_NAME]}…"{len(self._strings)}'
            linkable = Linkable(name, wired.STRING, lambda: list_of(CHAR, [Literal(each) for each in text]))
            self._strings[text] = self._linker.reference(linkable)
        return self._strings[text]

    def failure(self, message: str, type_: Type) -> Term:
        return call(Global("raise"), type_, wired.STRING, self.string(message))

    def unused(self, type_: Type) -> Term:
        """What fills a dictionary's place that nothing reads. `raise` cannot make a dictionary, but a loop can."""
        is_dictionary = self._environment.kind_of(type_) is CONSTRAINT
        variable = Var("a", CONSTRAINT if is_dictionary else STAR)
        name = "$unusedDictionary" if is_dictionary else "$unused"
        linkable = Linkable(name, forall([variable], variable), lambda: TyLam(variable, call(Global(name), variable)))
        return call(self._linker.reference(linkable), type_)

    def dictionary(self, constraint: Type) -> Term:
        """For `KnownNat` or `KnownSymbol` of a literal, or for a call stack."""
        (head, args), constructor = bare_spine(constraint), self._constructor(constraint)
        if head is wired.IMPLICIT_PARAMETER:
            return call(constructor, *args, Construct("GHC.Stack.Types.EmptyCallStack"))
        index = uncast(args[0])
        assert isinstance(index, Lit)
        value = self.string(index.value) if isinstance(index.value, str) else call(_NATURAL, integer(index.value))
        return call(constructor, index, CastTerm(value, Sym(self._unwrapping(constraint, index))))

    def _constructor(self, constraint: Type) -> Construct:
        class_ = self._environment.symbols.class_of(constraint)
        assert class_ is not None
        return Construct(class_.dictionary_constructor)

    def _unwrapping(self, constraint: Type, index: Type) -> Coercion:
        """The class's one method is a newtype, such as `SNat n`."""
        class_ = self._environment.symbols.class_of(constraint)
        singleton = self._environment.symbols.tycon(class_.methods[0].type) if class_ else None
        assert singleton is not None and isinstance(singleton.declaration, Newtype)
        self._environment.theory.kernel(constraint)
        return AxiomCo(singleton.declaration.axiom, 0, (index,))

    def reflection(self, type_: Type) -> Term:
        """The code of `natVal` or `symbolVal`, given its type: the dictionary holds the answer."""
        variables, rest = open_foralls(type_)
        constraint, rest = sides(rest)
        proxy, result = sides(rest)
        dictionary, singleton, number = Local("d"), Local("singleton"), Local("n")
        body: Term = CastTerm(singleton, self._unwrapping(constraint, bare_spine(constraint)[1][0]))
        if result is INTEGER:
            body = Case(body, result, (Branch(_NATURAL, (number,), number),))
        body = Case(dictionary, result, (Branch(self._constructor(constraint), (singleton,), body),))
        return abstraction(variables, [(constraint, dictionary)], Lam(Local("_"), proxy, body))
