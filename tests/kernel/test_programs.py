"""Whole programs, spelled in many ways: each is checked, printed, checked again and run."""

import pytest

from tests.kernel.cases import PRELUDES, table
from tests.support import codes_of, fcore

FCR = r"""
# the words of coercions are free in terms and types
def left : Int = 1
def kind : Int -> Int -> Int = \(sub : Int) (sym : Int). intSub sub sym
def result : Int = let right : Int = 5 in let nth : Int = kind right left in let phantom : Int = nth in phantom ==> 4
data Tree (kind : *) where | Leaf : Tree kind | Node : Tree kind -> kind -> Tree kind -> Tree kind
def result : Int = case Node @Int (Leaf @Int) 3 (Leaf @Int) return Int of
  { Leaf -> 0 | Node left sub right -> sub } ==> 3
def nominal : Int = 2
def result : Int = (\(types : Int) (define : Int) (inner : Int). inner) 0 1 nominal ==> 2
# built-in names may be reused
data Nat where | Z : Nat | S : Nat -> Nat
data Kind where | Symbol : Kind
data Type where | Int : Type
def raise : Nat = S Z
def result : Pair Nat Type = Pair @Nat @Type (S raise) Int ==> Pair (S (S Z)) Int
# spaces are optional
data Fix (h:(*->*)->*) (g:(*->*->*))
def result:Int=(\(x:Int).x)(1|>sym axAge;axAge) ==> 1
# precedence
def result : Int = ((\(x : Int). x) |> sym axAge -> sym axAge ; axAge -> axAge) 7 ==> 7
def result : Int = 1 |> sym axAge |> axAge ==> 1
def result : List Int = Nil @Age |> <List> axAge ; sub <List Int> ==> Nil
def result : Int = ((/\a. 3) |> forall (a : *). sym axAge ; axAge) @Char ==> 3
def result : Int = ((/\(a b : *). 3) |> forall (a b : *). <Int>) @Char @Int ==> 3
def result : List Int = Nil @Int |> sym axApp @List @Int ; axApp @List <Int> ==> Nil
def result : Int = 1 |> nth 0 nth 0 <List (List Int)> ; right <List Int> ==> 1
def result : Int = ((\(x : Int). x) |> <(->)> (sym axAge) <Int> ; <(->)> axAge <Int>) 2 ==> 2
def result : Int = ((/\(c : Int ~ Int). 5) |> forall (c : Int ~ Int). sym axAge) {<Int>} |> axAge ==> 5
# lemmas
proof lift (a b : *) (c : a ~R b) : List a ~R List b = <List> c
def result : List Int = Nil @Age |> lift @Age @Int {axAge} ==> Nil
proof lift (a b : *) (c : a ~R b) : List a ~R List b = <List> c
def result : List Age = Nil @Int |> lift @Int @Age (sym axAge) ==> Nil
proof all : (forall (a : *). a -> Age) ~R (forall (a : *). a -> Int) = forall (a : *). <a> -> axAge
def result : Int = ((\(x : Char). 1 |> sym axAge) |> all @Char) 'x' ==> 1
# literals and primitives
def result : Pair Int Char = Pair @Int @Char (intSub 1 (intMul 2 3)) '\n' ==> Pair (-5) '\n'
def result : Char = case 'a' return Char of { 'b' -> 'x' | 'a' -> '\'' | _ -> 'z' } ==> '\''
def result : Int = case -1 return Int of { -1 -> 1 | _ -> 0 } ==> 1
# evaluation is lazy, and definitions come in any order
def result : Int = case ones return Int of { Cons x _ -> x | _ -> never }
def ones : List Int = Cons @Int 1 ones
assume never : Int ==> 1
def result : Int = let x : Int = 1 in let x : Int = intAdd x 1 in (\(_ : Int) (_ : Int). x) 0 0 ==> 2
# recursion through a newtype
newtype Self (a : *) = Self a -> a by axSelf
def result : Int = (\(s : Self Int). (s |> axSelf @Int) s) ((\(s : Self Int). 9) |> sym (axSelf @Int)) ==> 9
# a cast moves into a constructor's existentials and equalities
data Some (a : *) where | Some : forall (b : *). b -> (b -> a) -> Some a
def result : Age = case Some @Int @Char 'a' charToInt |> <Some> (sym axAge) return Age of { Some @b x f -> f x } ==> 97
data Is (a : *) where | Is : (a ~R Int) => Is a
def result : Age = case Is @Int {<Int>} |> <Is> (sym axAge) return Age of { Is {c} -> 4 |> sym c } ==> 4
axiom axF : F Int ~ Bool
data Is (a : *) where | Is : (a ~ Bool) => Is a
def result : F Int = case Is @Bool {<Bool>} |> <Is> (sym axF) return F Int of { Is {c} -> True |> sym c } ==> True
data Ghost (a : *) where | Ghost : (a ~P Int) => Any a -> Ghost a
def result : Any Int = case Ghost @Int {<Int>} (Any @Int) |> <Ghost> (phantom Int Bool) return Any Int of
  { Ghost {c} x -> x |> <Any> c } ==> Any
# kind equalities
data Rep (k : *) (t : k) where | RInt : forall (ck : k ~ *). ((t |> ck) ~ Int) => (t |> ck) -> Rep k t
def get : forall (k : *) (t : k). Rep k t -> Int
  = /\(k : *) (t : k). \(r : Rep k t). case r return Int of { RInt {ck} {c} x -> x |> c }
def result : Int = get @* @Int (RInt @* @Int {<*>} {<Int>} 6 |> <Rep> <*> <Int>) ==> 6
family K : *
axiom axK : K ~ *
def same : forall (t : K). (t |> axK) -> (t |> axK) = /\(t : K). \(x : (t |> axK)). x
def result : Int = same @(Int |> sym axK) 8 ==> 8
data Box (k : *) (a : k) where | Box : forall (f : k -> *). f a -> Int -> Box k a
def result : Int = case Box @* @Int @List (Nil @Int) 2 return Int of
  { Box @f x n -> (/\(g : * -> *). \(y : g Int). n) @f x } ==> 2
# closed families, data families and promoted constructors
def result : Equal Age Int = 'y' |> sym (axEqual[1] @Age @Int) ==> 'y'
axiom axD : D Int ~R Bool
def result : Bool = True |> sym axD |> axD ==> True
family If (c : Bool) (a b : *) : * by axIf where | forall a b. If 'True a b = a | forall a b. If 'False a b = b
def result : If 'False Int Char = 'q' |> sym (axIf[1] @Int @Char) ==> 'q'
"""

FC2 = r"""
# roles in kinds
data Wrap (f : */T -> *) (a : *) where | Wrap : f a -> Wrap f a
def result : List Int = case Wrap @List @Age (Nil @Age) |> <Wrap> <List> axAge return List Int of
  { Wrap x -> x } ==> Nil
def same : forall (a : */T). a -> a = /\(a : */T). \(x : a). x
def result : Int = (/\(f : (*/T -> *)/T) (b : */T). same @(Int)) @List @Age 3 ==> 3
data Box (a : */T) where | Box : forall (b : */T). b -> a -> Box a
def result : Age = case Box @Int @Char 'a' 1 |> <Box> (sym axAge) return Age of { Box @b x y -> y } ==> 1
# a match yields an equality of codes
data Rep (a : *) where | RInt : (a ~ Int) => Rep a | RList : forall (b : *). (a ~C List b) => Rep b -> Rep a
proof inner (a b : *) (c : List a ~C List b) : F a ~C F b = <F> (nth 0 c)
def result : Int = case RInt @Int {<Int>} |> <Rep> <Int> return Int of
  { RInt {c} -> 1 |> c | RList @b {c} r -> 0 } ==> 1
# families
family G : */C -> *
axiom axG : G ~ F
axiom axF : F Int ~ Bool
def result : G Int = True |> sym (axG <Int> ; axF) ==> True
family H (a : */T) : *
axiom axH (a : */T) : H (List a) ~T a
def result : H (List Age) = 1 |> sym (<H> (<List> axAge) ; axH @Int) ==> 1
"""

FC = r"""
# there is one equality
data Is (a : *) where | Is : (a ~ Int) => Is a
def result : Age = case Is @Int {<Int>} |> <Is> (sym axAge) return Age of { Is {c} -> 4 |> sym c } ==> 4
data Wrap (f : * -> *) (a : *) where | Wrap : f a -> Wrap f a
def result : List Int = case Wrap @List @Age (Nil @Age) |> <Wrap> <List> axAge return List Int of
  { Wrap x -> x } ==> Nil
def result : Int = 1 |> sym (right (<List> axAge)) ; nth 0 (<List> axAge) ==> 1
"""

PROGRAMS = [(name, *row) for name, rows in {"fcr": FCR, "fc2": FC2, "fc": FC}.items() for row in table(rows)]


@pytest.mark.parametrize(("calculus", "heading", "text", "value"), PROGRAMS)
def test_program(calculus, heading, text, value):
    program = f"calculus {calculus}\n{PRELUDES[calculus]}{text}"
    assert codes_of(program) == [], heading
    printed = fcore("elab", "-", stdin=program).out
    assert codes_of(printed) == []
    assert fcore("run", "-", stdin=program).out.strip() == value
    assert fcore("run", "-", "--check-steps", stdin=printed).out.strip() == value
