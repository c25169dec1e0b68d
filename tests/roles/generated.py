"""Seeded Haskell modules, for comparing roles and deriving verdicts with GHC's."""

import random

PREAMBLE = """\
{-# LANGUAGE GADTs, RankNTypes, TypeFamilies, RoleAnnotations, DerivingVia, StandaloneDeriving, KindSignatures #-}
{-# LANGUAGE GeneralizedNewtypeDeriving, FlexibleContexts, FlexibleInstances, QuantifiedConstraints #-}
{-# LANGUAGE UndecidableInstances, AllowAmbiguousTypes, LiberalTypeSynonyms, ConstraintKinds #-}
module Generated where
import Control.Monad.ST (ST)
import Control.Monad.Trans.Reader (ReaderT (..))
import Control.Monad.Trans.State (StateT)
import Data.Coerce (Coercible)
import Data.Functor.Compose (Compose (..))
import Data.Functor.Const (Const)
import Data.IORef (IORef)
import Data.Kind (Type)
import Data.Map (Map)
import Data.Monoid (Sum (..), Product)
import Data.Proxy (Proxy)
import Data.Set (Set)
type family Open a
type family Same a where Same a = a
type family Drop a where Drop a = Int
data family Column a
newtype instance Column [a] = Column a
type First a b = a
newtype Apply f (a :: Type) = Apply (f a)
type role Strict nominal
newtype Strict a = Strict [a]
type role Loose representational
data Loose (a :: Type) = Loose
data Tag a where Tag :: Tag Int
data Pack a = forall b. Coercible a b => Pack b
"""
_UNARY = ["Maybe", "[]", "IO", "IORef", "Proxy", "Sum", "Product", "Loose", "Strict", "Pack"]
_NOMINAL = ["Set", "Tag", "Column"]
_FAMILIES = ["Open", "Same", "Drop"]
_BINARY = ["Either", "(,)", "(->)", "(->)", "Map", "Const", "ST", "First"]


class _Types:
    """`own` gives the kinds of the parameters of generated types: True for `Type -> Type`."""

    def __init__(self, seed, own=None):
        self.random, self.own = random.Random(seed), own or {}

    def functor(self, functors):
        return self.random.choice(functors * 6 + _UNARY + _NOMINAL)

    def type(self, values, functors, depth):
        pick, roll = self.random.choice, self.random.random()
        if depth == 0 or roll < 0.12:
            return pick([*values, *values, "Int"])

        def inner():
            return self.type(values, functors, depth - 1)

        if self.own and roll < 0.5:
            name = pick(list(self.own))
            return f"({' '.join([name, *[self.functor(functors) if high else inner() for high in self.own[name]]])})"
        return pick(
            [
                *[lambda: f"({self.functor(functors)} {inner()})"] * 4,
                *[lambda: f"({pick(_BINARY)} {inner()} {inner()})"] * 4,
                lambda: f"({pick(_FAMILIES)} {inner()})",
                lambda: f"(Apply {self.functor(functors)} {inner()})",
                lambda: f"({pick(['ReaderT', 'StateT'])} {inner()} {self.functor(functors)} {inner()})",
                lambda: f"(Compose {self.functor(functors)} {self.functor(functors)} {inner()})",
            ]
        )()


def datatypes(seed, count):
    """Mutually recursive datatypes and newtypes."""
    types = _Types(seed)
    dice = types.random
    types.own = {f"T{n}": [dice.random() < 0.25 for _ in range(dice.randint(1, 4))] for n in range(count)}
    lines = []
    for name, kinds in types.own.items():
        values = [f"a{n}" for n, high in enumerate(kinds) if not high]
        functors = [f"a{n}" for n, high in enumerate(kinds) if high]
        head = " ".join([name, *[f"(a{n} :: {'Type -> ' * high}Type)" for n, high in enumerate(kinds)]])
        one, two = types.type(values, functors, 2), types.type([*values, "x"], functors, 2)
        index = dice.choice([*values, "Int"])
        context = dice.choice(["", "", "", f"Show {index} =>", f"x ~ [{index}] =>", f"Coercible {index} x =>"])
        lines.append(
            dice.choice(
                [
                    f"newtype {head} = {name} {one}",
                    f"newtype {head} = {name} (forall x. {context} {two})",
                    f"data {head} = {name} {one} | forall x. {context} {name}' {two}",
                ]
            )
        )
        if dice.random() < 0.1:
            lines.append(f"type role {name} {' '.join([dice.choice(['_', 'nominal']) for _ in kinds])}")
    return PREAMBLE + "\n".join(lines) + "\n"


def derivings(seed, count, standalone):
    """Classes, each derived once on a line of its own. GHC checks clauses and declarations in separate passes."""
    types = _Types(seed)
    dice, lines = types.random, []
    for n in range(count):
        context = dice.choice(["", "", "", "", "Show b => ", "Coercible a b => ", "(b ~ Int) => "])
        if dice.random() < 0.3:
            method = f"b -> m a -> {types.type(['a', 'b', '(m a)'], ['m'], 2)}"
            lines.append(f"class C{n} m where {{ m{n} :: {context}{method} }}")
            source, params = dice.choice([("Maybe", ""), ("f", "f"), ("(ReaderT Int f)", "f"), ("(StateT Int f)", "f")])
            head, declaration = f"(N{n} {params})", f"newtype N{n} {params} a = N{n} ({source} a)"
            given = "forall x y. Coercible x y => Coercible (f x) (f y)" if params and dice.random() < 0.6 else ""
            lines.append(f"instance {{-# INCOHERENT #-}} C{n} {source}")
            via = ""
        else:
            method = f"b -> a -> {types.type(['a', 'a', 'b'], [], 3)}"
            lines.append(f"class C{n} a where {{ m{n} :: {context}{method} }}")
            source, params = dice.choice([("Int", ""), ("[Int]", ""), ("[c]", "c"), ("(Sum Int)", "")])
            head, declaration, given = f"(N{n} {params})", f"newtype N{n} {params} = N{n} {source}", ""
            via = dice.choice(["", "", f"(Sum {source})", f"(Product {source})", "(Strict Int)", "Bool"])
            lines.append(f"instance {{-# INCOHERENT #-}} C{n} a")
        if standalone:
            strategy = f"via {via}" if via else "newtype"
            lines += [declaration, f"deriving {strategy} instance ({given}) => C{n} {head}"]
        else:
            lines.append(f"{declaration} deriving " + (f"C{n} via {via}" if via else f"newtype C{n}"))
    return PREAMBLE + "\n".join(lines) + "\n"
