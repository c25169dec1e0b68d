"""The methods of stock derived instances, as syntax (chapter 11 of the Haskell report)."""

from collections.abc import Callable, Sequence
from functools import partial

from fcore.sources.haskell.deriving import stock
from fcore.sources.haskell.names import generated, wired
from fcore.sources.haskell.names.name import Name, Space
from fcore.sources.haskell.parse import expressions as syntax
from fcore.sources.haskell.parse.expressions import Clause, Expression, Pattern
from fcore.sources.haskell.symbols.entities import ConLike
from fcore.sources.haskell.symbols.polytypes import split_sigma
from fcore.syntax.builtins import split_arrow
from fcore.syntax.types import Type, bare_spine

Constructors = Sequence[ConLike]
Methods = dict[str, list[Clause]]
Fields = Sequence[tuple[str, Type]]
"""Each is a variable, with its type."""

_ANYTHING = syntax.PWildcard(0)
_call, _var = partial(generated.applied, 0), partial(syntax.Var, 0)
_con = partial(generated.constructor, 0)
_EQUAL = wired.value("GHC.Types.EQ")


def _patterns(patterns: Sequence[Pattern | str]) -> tuple[Pattern, ...]:
    return tuple([syntax.PVar(0, each) if isinstance(each, str) else each for each in patterns])


def _clause(patterns: Sequence[Pattern | str], body: Expression) -> Clause:
    return generated.clause(0, _patterns(patterns), body)


def _lambda(names: Sequence[str], body: Expression) -> Expression:
    return syntax.Lambda(0, _patterns(names), body)


def _case(value: Expression, *alternatives: tuple[Pattern | str, Expression]) -> Expression:
    return syntax.Case(0, value, tuple([_clause([pattern], body) for pattern, body in alternatives]))


def _literal(value: int | str) -> syntax.Lit:
    return syntax.Lit(0, "integer" if isinstance(value, int) else "string", value)


def _fields(constructor: ConLike, prefix: str = "a") -> Fields:
    return [(f"{prefix}{position}", field) for position, field in enumerate(constructor.written.fields)]


def _pattern(constructor: Name, fields: Fields = ()) -> Pattern:
    return syntax.PCon(0, _con(constructor), _patterns([name for name, _ in fields]))


def _tag(value: str, constructors: Constructors) -> Expression:
    patterns = [syntax.PRecord(0, _con(each.name), ()) for each in constructors]
    return _case(_var(value), *[(pattern, _literal(tag)) for tag, pattern in enumerate(patterns)])


# Eq and Ord.


def _comparison(
    constructors: Constructors,
    method: str,
    by_tags: str,
    same: Name,
    join: Callable[[Expression, Expression], Expression],
) -> list[Clause]:
    """Two values of one constructor are compared field by field, and any others by their constructors' numbers."""
    clauses = []
    for each in constructors:
        if each.strict or len(constructors) == 1:
            left, right = _fields(each, "a"), _fields(each, "b")
            *earlier, body = [_call(method, _var(a), _var(b)) for (a, _), (b, _) in zip(left, right)] or [_con(same)]
            for test in reversed(earlier):
                body = join(test, body)
            clauses.append(_clause([_pattern(each.name, left), _pattern(each.name, right)], body))
    if len(constructors) > 1:
        clauses.append(_clause(["a", "b"], _call(by_tags, _tag("a", constructors), _tag("b", constructors))))
    return clauses or [_clause([_ANYTHING, _ANYTHING], _con(same))]


def _eq(constructors: Constructors) -> Methods:
    both = partial(_call, "GHC.Classes.&&")
    return {"==": _comparison(constructors, "GHC.Classes.==", "GHC.Classes.eqInt", wired.TRUE, both)}


def _ord(constructors: Constructors) -> Methods:
    def first_then(first: Expression, rest: Expression) -> Expression:
        return _case(first, (_pattern(_EQUAL), rest), ("order", _var("order")))

    return {"compare": _comparison(constructors, "GHC.Classes.compare", "GHC.Classes.compareInt", _EQUAL, first_then)}


# Show.


def _show(constructors: Constructors) -> Methods:
    clauses = []
    for each in constructors:
        level, inner, words = _layout(each)
        body: Expression = _var("rest")
        for word, field in reversed(list(zip(words, [*_fields(each), None]))):
            if field is not None:
                body = _call("GHC.Show.showsPrec", _literal(inner), _var(field[0]), body)
            if word:
                body = _call("GHC.Show.showString", _literal(word), body)
        body = _lambda(["rest"], body)
        if level is not None:
            body = _call("GHC.Show.showParen", _call("GHC.Classes.>", _var("d"), _literal(level)), body)
        clauses.append(_clause(["d", _pattern(each.name, _fields(each))], body))
    return {"showsPrec": clauses or [_clause([_ANYTHING, "a"], _case(_var("a")))]}


def _layout(constructor: ConLike) -> tuple[int | None, int, list[str]]:
    """Above what precedence it needs parentheses, that of its fields, and the words before, between and after them."""
    name, gaps = constructor.name.text, len(constructor.strict) - 1
    if not constructor.strict:
        return None, 0, [_prefix(name)]
    if name.startswith("("):
        return None, 0, ["(", *[","] * gaps, ")"]
    if constructor.labels:
        first, *others = [f"{_prefix(label.text)} = " for label in constructor.labels]
        return 10, 0, [f"{_prefix(name)} {{{first}", *[f", {each}" for each in others], "}"]
    if constructor.is_infix:
        level = constructor.fixity[1]
        return level, level + 1, ["", f" {name} " if name[0] == ":" else f" `{name}` ", ""]
    return 10, 11, [f"{_prefix(name)} ", *[" "] * gaps, ""]


def _prefix(name: str) -> str:
    return name if name[0].isalpha() or name[0] in "_(" else f"({name})"


# Enum and Bounded.


def _enum(constructors: Constructors) -> Methods:
    first, last, a, b = _con(constructors[0].name), _con(constructors[-1].name), _var("a"), _var("b")
    assert constructors[0].parent is not None
    failure = _call("GHC.Err.error", _literal(f"Prelude.Enum.{constructors[0].parent.text}.toEnum: bad argument"))
    by_tag = [_clause([_literal(tag)], _con(each.name)) for tag, each in enumerate(constructors)]
    descends = _call("GHC.Classes.<", _call("GHC.Enum.fromEnum", b), _call("GHC.Enum.fromEnum", a))
    return {
        "fromEnum": [_clause(["a"], _tag("a", constructors))],
        "toEnum": [*by_tag, _clause([_ANYTHING], failure)],
        "enumFrom": [_clause(["a"], _call("GHC.Enum.enumFromTo", a, last))],
        "enumFromThen": [
            _clause(["a", "b"], _call("GHC.Enum.enumFromThenTo", a, b, syntax.If(0, descends, first, last)))
        ],
    }


def _bounded(constructors: Constructors) -> Methods:
    ends = {"minBound": constructors[0], "maxBound": constructors[-1]}
    return {
        method: [_clause([], _call(_con(end.name), *[_call(f"GHC.Enum.{method}") for _ in end.strict]))]
        for method, end in ends.items()
    }


# Functor, Foldable and Traversable. `last` is the variable that they map over.


def _last(constructor: ConLike) -> Type:
    return bare_spine(constructor.written.result)[1][-1]


def _items(value: str, type_: Type) -> tuple[Name, Fields] | None:
    """For a tuple: its constructor, and a variable for each item."""
    head, args = bare_spine(type_)
    items = [(f"{value}_{position}", arg) for position, arg in enumerate(args)]
    return (wired.tuple_name(len(args), Space.VALUE), items) if wired.is_tuple(head) else None


def _element(type_: Type) -> Type:
    return bare_spine(split_sigma(type_)[2])[1][-1]


def _mapped(value: str, type_: Type, last: Type) -> Expression:
    type_, inner, result = split_sigma(type_)[2], f"{value}x", f"{value}r"
    if last not in type_.free:
        return _var(value)
    if type_ is last:
        return _call(_var("f"), _var(value))
    if (sides := split_arrow(type_)) is not None:
        called = syntax.Function(0, result, (_clause([], _call(_var(value), _mapped(inner, sides[0], last))),))
        return _lambda([inner], syntax.Let(0, (called,), _mapped(result, sides[1], last)))
    if (items := _items(value, type_)) is not None:
        return _case(_var(value), (_pattern(*items), _rebuilt(*items, last)))
    return _call("GHC.Base.fmap", _lambda([inner], _mapped(inner, _element(type_), last)), _var(value))


def _rebuilt(constructor: Name, fields: Fields, last: Type) -> Expression:
    return _call(_con(constructor), *[_mapped(name, type_, last) for name, type_ in fields])


def _functor(constructors: Constructors) -> Methods:
    clauses = [
        _clause(["f", _pattern(each.name, _fields(each))], _rebuilt(each.name, _fields(each), _last(each)))
        for each in constructors
    ]
    return {"fmap": clauses or [_clause([_ANYTHING, "a"], _case(_var("a")))]}


def _folded(fields: Fields, last: Type, end: Expression) -> Expression:
    for value, type_ in reversed([field for field in fields if last in field[1].free]):
        if type_ is last:
            end = _call(_var("f"), _var(value), end)
        elif (items := _items(value, type_)) is not None:
            end = _case(_var(value), (_pattern(*items), _folded(items[1], last, end)))
        else:
            inner, rest = f"{value}x", f"{value}r"
            step = _lambda([inner, rest], _folded([(inner, _element(type_))], last, _var(rest)))
            end = _call("Data.Foldable.foldr", step, end, _var(value))
    return end


def _foldable(constructors: Constructors) -> Methods:
    clauses = [
        _clause(["f", "end", _pattern(each.name, _fields(each))], _folded(_fields(each), _last(each), _var("end")))
        for each in constructors
    ]
    return {"foldr": clauses or [_clause([_ANYTHING, "end", _ANYTHING], _var("end"))]}


def _traversed(constructor: Name, fields: Fields, last: Type) -> Expression:
    visited = [field for field in fields if last in field[1].free]
    made = _call(_con(constructor), *[_var(name) for name, _ in fields])
    if not visited:
        return _call("GHC.Base.pure", made)
    first, *others = [_action(name, type_, last) for name, type_ in visited]
    result = _call("GHC.Base.fmap", _lambda([name for name, _ in visited], made), first)
    for action in others:
        result = _call("GHC.Base.<*>", result, action)
    return result


def _action(value: str, type_: Type, last: Type) -> Expression:
    if type_ is last:
        return _call(_var("f"), _var(value))
    if (items := _items(value, type_)) is not None:
        return _case(_var(value), (_pattern(*items), _traversed(*items, last)))
    step = _lambda([f"{value}x"], _action(f"{value}x", _element(type_), last))
    return _call("Data.Traversable.traverse", step, _var(value))


def _traversable(constructors: Constructors) -> Methods:
    clauses = [
        _clause(["f", _pattern(each.name, _fields(each))], _traversed(each.name, _fields(each), _last(each)))
        for each in constructors
    ]
    return {"traverse": clauses or [_clause([_ANYTHING, "a"], _call("GHC.Base.pure", _case(_var("a"))))]}


_WRITERS: dict[Type, Callable[[Constructors], Methods]] = {
    stock.EQ: _eq,
    stock.ORD: _ord,
    stock.SHOW: _show,
    stock.ENUM: _enum,
    stock.BOUNDED: _bounded,
    stock.FUNCTOR: _functor,
    stock.FOLDABLE: _foldable,
    stock.TRAVERSABLE: _traversable,
}


def stock_methods(class_: Type, constructors: Constructors) -> dict[str, syntax.Function] | None:
    """None if the class's are not written here."""
    if class_ not in _WRITERS:
        return None
    return {name: syntax.Function(0, name, tuple(clauses)) for name, clauses in _WRITERS[class_](constructors).items()}
