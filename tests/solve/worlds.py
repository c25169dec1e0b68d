"""Declarations for the solver's tests."""

import functools

from tests.support import analyse

_COMMON = """
data Bool
data List (a : *) where | Nil : List a | Cons : a -> List a -> List a
data Pair (a : *) (b : *) where | Pair : a -> b -> Pair a b
newtype Age = Int by axAge
newtype Stack (a : *) = List a by axStack
family F (a : *) : *
axiom axFInt : F Int ~ Bool
axiom axFList (a : *) : F (List a) ~ List (F a)
family Container (a : *) : * -> *
"""
FC = "calculus fc" + _COMMON
FC2 = (
    "calculus fc2"
    + _COMMON.replace("Container (a : *) : * -> *", "Container (a : *) : */T -> *")
    + """
axiom axFAge : F Age ~ Char
axiom axContainer : Container Int ~ Stack
data Apply (f : */C -> *)
family Twice (f : */C -> *) (a : *) : *
axiom axTwice (f : */C -> *) (a : *) : Twice f a ~ f (f a)
family Parametric (a : */T) : *
axiom axParametric : Parametric Int ~ Char
"""
)
FCR = (
    _COMMON
    + """
axiom axFAge : F Age ~ Char
axiom axContainer : Container Int ~ Stack
family G (a : *) : *
family H (a : *) : * injective a
family Id (a : *) : *
axiom axId (a : *) : Id a ~ a
role Set nominal
data Set (a : *)
data Tag (a : *)  where | Tag : Tag a
data Form (f : * -> *) where | Form : f Int -> Form f
newtype Twisted (a : *) = List (Id a) by axTwisted
newtype Layer (m : * -> *) (a : *) = m a by axLayer
newtype Chain (a : *) = Pair a (Chain a) by axChain
newtype Train (a : *) = Pair a (Train a) by axTrain
newtype Nest (a : *) = Pair (Nest (List a)) (Nest (Set a)) by axNest
newtype Spin (a : *) = Spin (List a) by axSpin
data family Column (a : *) : *
newtype Ints = List Int by axInts
axiom axColumn : Column Int ~R Ints
family Same (a : *) (b : *) : * by axSame where | forall a. Same a a = Int | forall a b. Same a b = Char
family Or (a : *) (b : *) : * by axOr where | forall b. Or Int b = Int | forall a. Or a Int = Int
family Element (a : *) : * by axElement where | forall (f : * -> *) (a : *). Element (f a) = a
family First (a : *) : * by axFirst where | forall a b. First (Pair a b) = a
family Double (a : *) : * by axDouble where | Double Int = Int | forall a. Double (List a) = List (List (Double a))
family Loop : * by axLoop where | Loop = Loop
family Stream : * by axStream where | Stream = List Stream
family Grow (a : *) : * by axGrow where | forall a. Grow a = Grow (List a)
family Sort (a : *) : *
axiom axSort (a : *) : Sort a ~ *
data At (k : *) (a : k)
family Unwrap (k : *) (a : k) : * by axUnwrap where | forall a. Unwrap * (List a) = a
family Pick (k : *) : k by axPick where | Pick * = Int
family Mystery (k : *) : k
"""
    + "".join(f"data D{digit}\n" for digit in range(8))
    + "family Digit (a : *) : * by axDigit where"
    + "".join(f" | Digit D{digit} = D{(digit + 1) % 8}" for digit in range(8))
)


@functools.cache
def analysed(world):
    analysis = analyse(world)
    assert not analysis.diagnostics, analysis.diagnostics
    return analysis


def read(world, text):
    analysis = analysed(world)
    return analysis.kernel, analysis.program.read_goal(text, analysis.kernel).type
