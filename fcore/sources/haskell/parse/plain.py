"""A short cut for the plain types and datatypes that make up most modules, at a quarter of the grammar's cost.

Each function gives just what the grammar and its converters would, or else None. It never refuses anything.
"""

import re
from itertools import accumulate

from fcore.sources.haskell.parse import ast
from fcore.sources.haskell.parse.ast import TApp, TCon, TVar, Type
from fcore.sources.haskell.parse.forms import STRATEGIES, applied, as_binder, constraints
from fcore.sources.haskell.parse.lexical import RESERVED_OPERATORS, RESERVED_WORDS, SYMBOL
from fcore.sources.haskell.parse.text import Text

_LONGEST = 50_000
_TOKEN = re.compile(rf"([a-z_][\w']*+|'?[A-Z][\w']*+(?>(?:\.[A-Z][\w']*+)*)|'?{SYMBOL}++|\S)", re.A)
_NOT_VARIABLES = RESERVED_WORDS | {"forall", "_", "via", *STRATEGIES}
_NOT_OPERATORS = RESERVED_OPERATORS | {"*", "@", "->."}
_END = "\n"
_VARIABLE, _CONSTRUCTOR, _OPERATOR = "variable", "constructor", "operator"
_STARTS = (
    dict.fromkeys("abcdefghijklmnopqrstuvwxyz_", _VARIABLE)
    | dict.fromkeys("ABCDEFGHIJKLMNOPQRSTUVWXYZ", _CONSTRUCTOR)
    | dict.fromkeys("-!$%&*+./<=>?@\\^|~:", _OPERATOR)
)


class _NotPlain(Exception):
    pass


def read_type(text: Text, start: int, end: int) -> Type | None:
    try:
        tokens = _Tokens(text, start, end)
        type_ = tokens.type()
        tokens.expect(_END)
    except _NotPlain:
        return None
    return type_


def read_equation(text: Text, start: int, rest: int, end: int) -> ast.Equation | None:
    """`rest` is just past the declaration's keywords."""
    try:
        tokens = _Tokens(text, rest, end)
        left = tokens.application()
        tokens.expect("=")
        right = tokens.type()
        tokens.expect(_END)
    except _NotPlain:
        return None
    is_named = type(left) is TApp and type(left.head) is TCon and left.head.name[0] not in "([" and not left.head.ticked
    return ast.Equation(start, end, None, left, right) if is_named else None


def read_data(text: Text, start: int, rest: int, end: int, is_newtype: bool) -> ast.Data | None:
    try:
        tokens = _Tokens(text, rest, end)
        name = tokens.new_name()
        binders = []
        for parameter in tokens.atoms():
            if not (binder := as_binder(parameter)):
                return None
            binders.append(binder)
        constructors = [tokens.constructor()] if tokens.skip("=") else []
        while constructors and tokens.skip("|"):
            constructors.append(tokens.constructor())
        derivings = []
        while not tokens.skip(_END):
            derivings.append(tokens.deriving())
    except _NotPlain:
        return None
    return ast.Data(start, end, name, tuple(binders), None, (), tuple(constructors), tuple(derivings), is_newtype)


class _Tokens:
    __slots__ = ("index", "offsets", "text", "words")

    def __init__(self, text: Text, start: int, end: int) -> None:
        if end - start > _LONGEST or not (text.is_ascii or text.source[start:end].isascii()):
            raise _NotPlain
        parts = _TOKEN.split(text.code[start:end])
        self.text = text
        self.words = parts[1::2]
        self.words += (_END, _END)
        self.offsets = list(accumulate(map(len, parts), initial=start))[1::2]
        self.index = 0

    def skip(self, word: str) -> bool:
        if self.words[self.index] != word:
            return False
        self.index += 1
        return True

    def expect(self, word: str) -> None:
        if self.words[self.index] != word:
            raise _NotPlain
        self.index += 1

    def type(self) -> Type:
        at = self.offsets[self.index]
        if self.words[self.index] == "forall":
            first_word = self.index = self.index + 1
            parameters = self.atoms()
            binders = tuple([binder for parameter in parameters if (binder := as_binder(parameter))])
            kinded = [binder for binder in binders if binder.kind]
            if len(binders) != len(parameters) or self.words[first_word : self.index].count("(") != len(kinded):
                raise _NotPlain
            self.expect(".")
            return ast.TForall(at, binders, self.type())
        first = self.application()
        word = self.words[self.index]
        if word[0] in ",)]\n":
            return first
        if self._operator():
            operands, operators = [first], []
            while operator := self._operator():
                self.index += 1
                operators.append(operator)
                operands.append(self.application())
            first = ast.TInfix(at, tuple(operands), tuple(operators))
        if self.skip("->"):
            return ast.TFun(at, first, self.type())
        if self.skip("=>"):
            if type(first) is ast.TList or type(first) is ast.TStar:
                raise _NotPlain
            return ast.TQualified(at, constraints(first), self.type())
        return first

    def _operator(self) -> TCon | None:
        """Only with space on both sides is a symbol sure to be an infix operator."""
        word, at = self.words[self.index], self.offsets[self.index]
        name = word.removeprefix("'")
        if _STARTS.get(name[:1]) is not _OPERATOR or name in _NOT_OPERATORS:
            return None
        if not (self.text.code[at - 1] + self.text.code[at + len(word) : at + len(word) + 1]).isspace():
            raise _NotPlain
        return TCon(at, name, "", name != word)

    def application(self) -> Type:
        atoms = self.atoms()
        if len(atoms) == 1:
            return atoms[0]
        if not atoms:
            raise _NotPlain
        return applied(atoms[0], tuple(atoms[1:]))

    def atoms(self, most: int = _LONGEST) -> list[Type]:
        atoms: list[Type] = []
        words, offsets, index = self.words, self.offsets, self.index
        while most:
            word = words[index]
            start = _STARTS.get(word[0])
            if start is _VARIABLE and word not in _NOT_VARIABLES:
                atoms.append(TVar(offsets[index], word))
            elif start is _CONSTRUCTOR and "." not in word:
                atoms.append(TCon(offsets[index], word))
            elif word == "(" or word == "[":
                self.index = index + 1
                atoms.append(self._bracketed(offsets[index], word))
                index = self.index - 1
            elif start is _CONSTRUCTOR or (word[0] == "'" and word[1:2].isupper()):
                qualifier, _, name = word.lstrip("'").rpartition(".")
                atoms.append(TCon(offsets[index], name, qualifier, start is None))
            elif word == "*" and "StarIsType" in self.text.extensions:
                atoms.append(ast.TStar(offsets[index]))
            else:
                break
            index += 1
            most -= 1
        if (
            word == "."
            and self.text.code[offsets[index] - 1] != " "
            and _STARTS.get(words[index - 1][0]) is not _VARIABLE
        ):
            raise _NotPlain  # It may qualify what follows.
        self.index = index
        return atoms

    def _bracketed(self, at: int, opening: str) -> Type:
        closing = ")" if opening == "(" else "]"
        if self.skip(closing):
            return TCon(at, opening + closing)
        items = []
        while True:
            start = self.offsets[self.index]
            item = self.type()
            items.append(ast.TKinded(start, item, self.type()) if self.skip("::") else item)
            if not self.skip(","):
                break
        self.expect(closing)
        if opening == "[":
            return ast.TList(at, tuple(items))
        return items[0] if len(items) == 1 else ast.TTuple(at, tuple(items))

    def new_name(self) -> str:
        word = self.words[self.index]
        if _STARTS.get(word[0]) is not _CONSTRUCTOR or "." in word:
            raise _NotPlain
        self.index += 1
        return word

    def constructor(self) -> ast.Constructor:
        at, name = self.offsets[self.index], self.new_name()
        if self.skip("{"):
            return ast.Constructor(at, name, None, (), self._record(), None, "record")
        fields = [ast.Field(atom.at, None, atom) for atom in self.atoms()]
        while self.words[self.index] == "!":
            strict = self._strict()
            fields.append(ast.Field(strict.at, None, strict, "!"))
            fields += [ast.Field(atom.at, None, atom) for atom in self.atoms()]
        return ast.Constructor(at, name, None, (), tuple(fields))

    def _strict(self) -> Type:
        at = self.offsets[self.index]
        self.index += 1
        is_prefix = self.offsets[self.index] == at + 1 and self.text.code[at - 1].isspace()
        if not is_prefix or not (atoms := self.atoms(1)):
            raise _NotPlain
        return atoms[0]

    def _record(self) -> tuple[ast.Field, ...]:
        fields = []
        while True:
            at, name = self.offsets[self.index], self.words[self.index]
            if _STARTS.get(name[0]) is not _VARIABLE or name in _NOT_VARIABLES:
                raise _NotPlain
            self.index += 1
            self.expect("::")
            is_strict = self.words[self.index] == "!"
            fields.append(ast.Field(at, name, self._strict() if is_strict else self.type(), "!" * is_strict))
            if self.skip("}"):
                return tuple(fields)
            self.expect(",")

    def deriving(self) -> ast.Deriving:
        at = self.offsets[self.index]
        self.expect("deriving")
        strategy = STRATEGIES.get(self.words[self.index])
        self.index += strategy is not None
        if self.words[self.index] != "(" and _STARTS.get(self.words[self.index][0]) is not _CONSTRUCTOR:
            raise _NotPlain
        return ast.Deriving(at, constraints(self.atoms(1)[0]), strategy)
