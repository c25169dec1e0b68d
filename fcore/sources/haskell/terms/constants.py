"""The terms that no Haskell defines: literals, failures, `coerce`, and the dictionaries that GHC makes up."""

from collections.abc import Sequence

from fcore.sources.haskell.terms import wired
from fcore.sources.haskell.terms.context import Known
from fcore.sources.haskell.terms.linker import Linkable, Linker
from fcore.sources.haskell.terms.matches import wrapped
from fcore.sources.haskell.terms.tree import Argument, Inline
from fcore.sources.haskell.terms.world import World, sides
from fcore.syntax.binding import forall, open_foralls
from fcore.syntax.builtins import CHAR, CONSTRAINT, INTEGER, STAR, arrow
from fcore.syntax.coercions import AxiomCo, Coercion, Sym
from fcore.syntax.declarations import Newtype
from fcore.syntax.terms import Branch, Case, CastTerm, Construct, Global, Lam, Literal, Local, Term, TyLam, call
from fcore.syntax.types import Con, Eq, Lit, Role, Type, Var, bare_spine, uncast

_SINGLETONS = {"GHC.TypeNats.KnownNat": "GHC.TypeNats.SNat", "GHC.TypeLits.KnownSymbol": "GHC.TypeLits.SSymbol"}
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
    def __init__(self, world: World, linker: Linker) -> None:
        self._world, self._linker = world, linker
        self._strings: dict[str, Term] = {}

    def string(self, text: str) -> Term:
        """A definition that is named after its text, which reads better than a cell for each character."""
        self._world.declare(wired.STRING)
        if not text:
            return wired.list_term(CHAR, [])
        if text not in self._strings:
            name = f'"{text}"' if len(text) <= _LONGEST_NAME else f'"{text[:_LONGEST_NAME]}…"{len(self._strings)}'
            linkable = Linkable(name, wired.STRING, lambda: wired.list_term(CHAR, [Literal(each) for each in text]))
            self._strings[text] = self._linker.reference(linkable)
        return self._strings[text]

    def failure(self, message: str, type_: Type) -> Term:
        return call(Global("raise"), type_, wired.STRING, self.string(message))

    def unused(self, type_: Type) -> Term:
        """What fills a dictionary's place that nothing reads. `raise` cannot make a dictionary, but a loop can."""
        is_dictionary = self._world.kernel.kind_of(type_) is CONSTRAINT
        variable = Var("a", CONSTRAINT if is_dictionary else STAR)
        name = "$unusedDictionary" if is_dictionary else "$unused"
        linkable = Linkable(name, forall([variable], variable), lambda: TyLam(variable, call(Global(name), variable)))
        return call(self._linker.reference(linkable), type_)

    def dictionary(self, constraint: Type) -> Term | None:
        head, args = bare_spine(constraint)
        assert isinstance(head, Con)
        index = uncast(args[0]) if args else None
        if not isinstance(index, Lit):
            return None
        constructor = Construct(wired.dictionary_constructor(head.name))
        if head is wired.IMPLICIT_PARAMETER and args[1] is wired.CALL_STACK:
            return call(constructor, *args, Construct("GHC.Stack.Types.EmptyCallStack"))
        if head.name not in _SINGLETONS:
            return None
        value = (
            self.string(index.value)
            if isinstance(index.value, str)
            else call(Construct(wired.NATURAL), integer(index.value))
        )
        return call(constructor, index, CastTerm(value, Sym(self._unwrapping(head, index))))

    def _unwrapping(self, class_: Con, index: Type) -> Coercion:
        singleton = self._world.kernel.signature.types[_SINGLETONS[class_.name]]
        assert isinstance(singleton, Newtype)
        return AxiomCo(singleton.axiom, 0, (index,))

    def reflection(self, type_: Type) -> Term:
        """The code of `natVal` or `symbolVal`, given its type: the dictionary holds the answer."""
        variables, rest = open_foralls(type_)
        constraint, rest = sides(rest)
        proxy, result = sides(rest)
        class_, (index,) = bare_spine(constraint)
        assert isinstance(class_, Con)
        dictionary, singleton, number = Local("d"), Local("singleton"), Local("n")
        body: Term = CastTerm(singleton, self._unwrapping(class_, index))
        if result is INTEGER:
            body = Case(body, result, (Branch(Construct(wired.NATURAL), (number,), number),))
        body = Case(
            dictionary, result, (Branch(Construct(wired.dictionary_constructor(class_.name)), (singleton,), body),)
        )
        body = Lam(dictionary, constraint, Lam(Local("_"), proxy, body))
        for variable in reversed(variables):
            body = TyLam(variable, body)
        return body
