"""Writes the methods of stock derived instances, as Haskell. Constructor number n is written `Kn`."""

from collections.abc import Callable, Sequence

from fcore.sources.haskell.declare.names import unqualified
from fcore.sources.haskell.terms.constructors import Shape
from fcore.sources.haskell.terms.world import is_sigma, split_sigma
from fcore.syntax.builtins import split_arrow
from fcore.syntax.types import Con, Type, Var, bare_spine

Shapes = Sequence[Shape]


def _pattern(index: int, shape: Shape, prefix: str) -> str:
    return f"(K{index}{''.join([f' {prefix}{position}' for position in range(len(shape.fields))])})"


def _tag(value: str, shapes: Shapes) -> str:
    return f"(case {value} of {{ {'; '.join([f'K{index} {{}} -> {index}' for index in range(len(shapes))])} }})"


def _pairs(shapes: Shapes) -> list[tuple[str, range]]:
    """For each constructor that has fields, the patterns of two values that it made."""
    return [
        (f"{_pattern(index, shape, 'a')} {_pattern(index, shape, 'b')}", range(len(shape.fields)))
        for index, shape in enumerate(shapes)
        if shape.fields or len(shapes) == 1
    ]


def _eq(shapes: Shapes) -> list[str]:
    lines = [
        f"(==) {both} = {' && '.join([f'a{n} == b{n}' for n in fields]) or 'True'}" for both, fields in _pairs(shapes)
    ]
    if not shapes:
        return ["(==) _ _ = True"]
    if len(shapes) == len(lines):
        return lines + ["(==) _ _ = False"] * (len(shapes) > 1)
    return [*lines, f"(==) a b = GHC.Classes.eqInt {_tag('a', shapes)} {_tag('b', shapes)}"]


def _ord(shapes: Shapes) -> list[str]:
    lines = []
    for both, fields in _pairs(shapes):
        body = f"compare a{fields[-1]} b{fields[-1]}" if fields else "EQ"
        for n in reversed(fields[:-1]):
            body = f"case compare a{n} b{n} of {{ EQ -> {body}; order -> order }}"
        lines.append(f"compare {both} = {body}")
    if len(shapes) > 1:
        lines.append(f"compare a b = GHC.Classes.compareInt {_tag('a', shapes)} {_tag('b', shapes)}")
    return lines or ["compare _ _ = EQ"]


def _show(shapes: Shapes) -> list[str]:
    lines = []
    for index, shape in enumerate(shapes):
        level, pieces = _layout(shape)
        body = "rest"
        for piece in reversed(pieces):
            body = (
                f"showString {_quoted(piece)} ({body})"
                if isinstance(piece, str)
                else f"showsPrec {piece[0]} a{piece[1]} ({body})"
            )
        body = f"\\rest -> {body}" if level is None else f"showParen (d > {level}) (\\rest -> {body})"
        lines.append(f"showsPrec d {_pattern(index, shape, 'a')} = {body}")
    return lines or ["showsPrec _ a = case a of {}"]


def _layout(shape: Shape) -> tuple[int | None, list[str | tuple[int, int]]]:
    """Above what precedence it needs parentheses, and its text: words, and fields at their precedences."""
    constructor, name, count = shape.constructor, unqualified(shape.name), len(shape.fields)
    if not count:
        return None, [_prefix(name)]
    if name.startswith("("):
        return None, [*[piece for n in range(count) for piece in ("," if n else "(", (0, n))], ")"]
    if constructor.fields:
        starts = [
            f"{', ' if n else _prefix(name) + ' {'}{_prefix(unqualified(each))} = "
            for n, each in enumerate(constructor.fields)
        ]
        return 10, [*[piece for n in range(count) for piece in (starts[n], (0, n))], "}"]
    if constructor.is_infix:
        level = constructor.fixity.precedence
        return level, [(level + 1, 0), f" {name} " if name[0] == ":" else f" `{name}` ", (level + 1, 1)]
    return 10, [piece for n in range(count) for piece in (" " if n else f"{_prefix(name)} ", (11, n))]


def _prefix(name: str) -> str:
    return name if name[0].isalpha() or name[0] in "_(" else f"({name})"


def _quoted(text: str) -> str:
    return (
        '"'
        + "".join([each if " " <= each <= "~" and each not in '\\"' else f"\\{ord(each)}\\&" for each in text])
        + '"'
    )


def _enum(shapes: Shapes) -> list[str]:
    last = f"K{len(shapes) - 1}"
    message = _quoted(f"Prelude.Enum.{unqualified(shapes[0].owner.name)}.toEnum: bad argument")
    return [
        f"fromEnum a = {_tag('a', shapes)}",
        *[f"toEnum {index} = K{index}" for index in range(len(shapes))],
        f"toEnum _ = error {message}",
        f"enumFrom a = enumFromTo a {last}",
        f"enumFromThen a b = enumFromThenTo a b (if fromEnum b < fromEnum a then K0 else {last})",
    ]


def _bounded(shapes: Shapes) -> list[str]:
    count = len(shapes[0].fields)
    return [f"minBound = K0{' minBound' * count}", f"maxBound = K{len(shapes) - 1}{' maxBound' * count}"]


def _parts(shape: Shape, prefix: str) -> tuple[Type, list[tuple[str, Type]]]:
    """The variable that a Functor maps over, and the fields."""
    return bare_spine(shape.result)[1][-1], [(f"{prefix}{n}", field) for n, field in enumerate(shape.fields)]


def _items(type_: Type, value: str) -> tuple[str, list[tuple[str, Type]]] | None:
    """For a tuple: its constructor, and a name for each item."""
    head, args = bare_spine(type_)
    if isinstance(head, Con) and head.name.startswith("GHC.Tuple.(,"):
        return unqualified(head.name), [(f"{value}_{n}", arg) for n, arg in enumerate(args)]
    return None


def _holds(type_: Type, last: Type) -> bool:
    return isinstance(last, Var) and last in type_.free


def _mapped(value: str, type_: Type, last: Type) -> str:
    if not _holds(type_, last):
        return value
    if type_ is last:
        return f"(f {value})"
    if is_sigma(type_):
        return _mapped(value, split_sigma(type_)[2], last)
    if (sides := split_arrow(type_)) is not None:
        applied = _mapped(f"{value}r", sides[1], last)
        return f"(\\{value}x -> let {{ {value}r = {value} {_mapped(f'{value}x', sides[0], last)} }} in {applied})"
    if (items := _items(type_, value)) is not None:
        parts = " ".join([_mapped(name, item, last) for name, item in items[1]])
        return f"(case {value} of {{ {items[0]} {' '.join([name for name, _ in items[1]])} -> {items[0]} {parts} }})"
    return f"(fmap (\\{value}x -> {_mapped(f'{value}x', bare_spine(type_)[1][-1], last)}) {value})"


def _functor(shapes: Shapes) -> list[str]:
    lines = []
    for index, shape in enumerate(shapes):
        last, fields = _parts(shape, "a")
        parts = [_mapped(name, field, last) for name, field in fields]
        lines.append(f"fmap f {_pattern(index, shape, 'a')} = K{index} {' '.join(parts)}")
    return lines or ["fmap _ a = case a of {}"]


def _folded(fields: Sequence[tuple[str, Type]], last: Type, end: str) -> str:
    for value, type_ in reversed([each for each in fields if _holds(each[1], last)]):
        if type_ is last:
            end = f"(f {value} {end})"
        elif (items := _items(type_, value)) is not None:
            names = " ".join([name for name, _ in items[1]])
            end = f"(case {value} of {{ {items[0]} {names} -> {_folded(items[1], last, end)} }})"
        else:
            step = _folded([(f"{value}x", bare_spine(split_sigma(type_)[2])[1][-1])], last, f"{value}r")
            end = f"(foldr (\\{value}x {value}r -> {step}) {end} {value})"
    return end


def _foldable(shapes: Shapes) -> list[str]:
    lines = []
    for index, shape in enumerate(shapes):
        last, fields = _parts(shape, "a")
        lines.append(f"foldr f end {_pattern(index, shape, 'a')} = {_folded(fields, last, 'end')}")
    return lines or ["foldr _ end _ = end"]


def _traversed(constructor: str, fields: Sequence[tuple[str, Type]], last: Type) -> str:
    visited = [(name, type_) for name, type_ in fields if _holds(type_, last)]
    made = " ".join([constructor, *[name for name, _ in fields]])
    if not visited:
        return f"(pure ({made}))"
    actions = [_action(name, type_, last) for name, type_ in visited]
    return f"(fmap (\\{' '.join([name for name, _ in visited])} -> {made}) {' <*> '.join(actions)})"


def _action(value: str, type_: Type, last: Type) -> str:
    if type_ is last:
        return f"(f {value})"
    if (items := _items(type_, value)) is not None:
        names = " ".join([name for name, _ in items[1]])
        return f"(case {value} of {{ {items[0]} {names} -> {_traversed(*items, last)} }})"
    return f"(traverse (\\{value}x -> {_action(f'{value}x', bare_spine(split_sigma(type_)[2])[1][-1], last)}) {value})"


def _traversable(shapes: Shapes) -> list[str]:
    lines = []
    for index, shape in enumerate(shapes):
        last, fields = _parts(shape, "a")
        lines.append(f"traverse f {_pattern(index, shape, 'a')} = {_traversed(f'K{index}', fields, last)}")
    return lines or ["traverse _ a = pure (case a of {})"]


WRITERS: dict[str, Callable[[Shapes], list[str]]] = {
    "GHC.Classes.Eq": _eq,
    "GHC.Classes.Ord": _ord,
    "GHC.Show.Show": _show,
    "GHC.Enum.Enum": _enum,
    "GHC.Enum.Bounded": _bounded,
    "GHC.Base.Functor": _functor,
    "Data.Foldable.Foldable": _foldable,
    "Data.Traversable.Traversable": _traversable,
}
