"""Where `fc` and `fc2` differ from `fcr`, and from each other."""

import pytest

from tests.kernel.cases import outcome, table

FC2 = r"""
# CApp lifts by the roles in kinds
proof p : List Age ~T List Int = <List> axAge                                 ==> accepted
proof p : List Age ~C List Int = <List> axAge                                 ==> coercion.role Proof
proof p : F Age ~T F Int = <F> axAge                                          ==> coercion.role CApp
proof p (f : */T -> *) : f Age ~T f Int = <f> axAge                           ==> accepted
proof p (f : */C -> *) : f Age ~T f Int = <f> axAge                           ==> coercion.role CApp
proof p (f : */C -> */T -> *) : f Int Age ~T f Int Int = <f Int> axAge        ==> accepted
proof p (f : */T -> */C -> *) : f Int Age ~T f Int Int = <f Int> axAge        ==> coercion.role CApp
proof p : (Age -> Int) ~T (Int -> Int) = axAge -> <Int>                       ==> accepted
data T (a : */C) where | K : a -> T a
proof p : T Age ~T T Int = <T> axAge                                          ==> coercion.role CApp
# a variable of role T is no code
assume d : forall (a : */T). F a                                              ==> role.code PApp
assume d : forall (a : */T). F (List a)                                       ==> role.code PApp
assume d : F (forall (a : */T). a)                                            ==> role.code PApp
assume d : F (forall (a : */C). a)                                            ==> accepted
assume d : forall (a : */T). (a ~ Int) => Int                                 ==> role.code BCVar
assume d : forall (a : */T). (Int ~ a) => Int                                 ==> role.code BCVar
proof p (a : */T) : F Int ~T F Int = <F> (nth 0 (<Pair> <Int> <a>))           ==> coercion.role CApp
proof p (a : */T) : F a ~T F a = <forall (b : */C). F b> @a                   ==> role.code PApp
proof p (a : */T) : Int ~T Int = <forall (b : */C). Int> @a                   ==> role.code CInst
axiom ax (b : */C) : F (List b) ~ Int
proof p (a : */T) : Int ~T Int = sym (ax @a) ; ax @a                          ==> role.code CAssm
# roles are part of kinds
data Apply (f : */C -> *)
assume d : Apply List                                                         ==> kind.mismatch PApp
def d : forall (a : */C). Int = /\(a : */T). 1                                ==> type.mismatch Def
# nth
proof p (c : List Age ~T List Int) : Age ~T Int = nth 0 c                     ==> accepted
proof p (c : List Age ~T List Int) : Age ~C Int = nth 0 c                     ==> coercion.role Proof
proof p (c : List Age ~C List Int) : Age ~C Int = nth 0 c                     ==> accepted
proof p (c : F Int ~ F Bool) : Int ~ Bool = nth 0 c                           ==> coercion.decomposition CNth
newtype N (a : *) = F a by axN
proof p (c : N Int ~T N Char) : Int ~T Char = nth 0 c                         ==> coercion.role CNthN
assume data T : */T -> *
proof p : Age ~C Int = nth 0 (<T> axAge)                                      ==> coercion.role Proof
# what fc2 lacks
proof p (f : * -> *) (c : f Int ~ f Bool) : f ~ f = left c                    ==> kind.calculus CLeft
proof p : Int ~T Int = phantom Int Int                                        ==> kind.calculus CPhantom
proof p : Int ~P Int = <Int>                                                  ==> kind.calculus BCVar
proof p (c : Int ~ List) : Int ~ Int = <Int>                                  ==> kind.mismatch BCVar
proof p (c : * ~ *) : Int ~ Int = <Int>                                       ==> kind.calculus BCVar
proof p : Int ~ Int = kind <Int>                                              ==> kind.calculus CKind
proof p (c : F Int ~ Int) : F Int ~ Int = <forall a. a> {c}                   ==> kind.calculus CInst
proof p : (forall a. a) ~ (forall a. a) = forall (a : * | <*>). <a>           ==> kind.calculus CAll
proof p (c : (forall (a : *). Int) ~ (forall (a : * -> *). Int)) : Int ~ Int = nth 1 (nth 0 c -> <Int>) ==> kind.calculus CApp
assume d : (Age ~T Int) => Int                                                ==> kind.calculus ECAbs
assume d : (Int |> <*>)                                                       ==> kind.calculus PCast
assume d : List *                                                             ==> kind.mismatch PApp
assume d : F 3                                                                ==> kind.calculus PLit
assume d : Int/T -> Int                                                       ==> kind.calculus PArrow
data T (a : Bool)                                                             ==> kind.mismatch BTVar
family G (a : *) : * by ax where | G Int = Int                                ==> kind.calculus BFun
family G (a : *) : * injective a                                              ==> kind.calculus BFun
data family G (a : *) : *                                                     ==> kind.calculus BFun
newtype N (a : *) = List a by axN
proof p : N ~T List = axN                                                     ==> coercion.mismatch CAssm
# kinds may be polymorphic
data Proxy (k : Kind) (a : k)
assume d : forall (k : Kind) (a : k). Proxy k a -> Proxy (forall (j : Kind). j/T -> *) Proxy ==> accepted
data Proxy (k : Kind) (a : k)
assume d : Proxy Int Int                                                      ==> kind.mismatch PApp
family G : Kind                                                               ==> scope.unknown PConst
"""

FC = r"""
# there is one equality
proof p : F Age ~ F Int = <F> axAge                                           ==> accepted
proof p (f : * -> *) : f Age ~ f Int = <f> axAge                              ==> accepted
def d : Int = (/\(c : Age ~ Int). 1) {axAge}                                  ==> accepted
proof p : Age ~R Int = axAge                                                  ==> kind.calculus BCVar
proof p : Int ~ Int = sub <Int>                                               ==> kind.calculus CSub
role List representational                                                    ==> kind.calculus
data T (a : */T)                                                              ==> kind.calculus
data T (f : */T -> *)                                                         ==> kind.calculus PArrow
assume d : forall (k : Kind). Int                                             ==> scope.unknown PConst
# a newtype counts as a family
newtype N (a : *) = Int by axN
proof p : Int ~ Char = right (axN @Int ; sym (axN @Char))                     ==> coercion.decomposition CRight
newtype N (a : *) = Int by axN
proof p : Int ~ Char = nth 0 (axN @Int ; sym (axN @Char))                     ==> coercion.decomposition CNth
newtype N (a : *) = Int by axN
data Apply (f : * -> *)
assume d : Apply N                                                            ==> kind.unsaturated PConst
# both ends have one kind
proof p (f : (* -> *) -> *) (c : f List ~ List Int) : Int ~ Int = nth 0 (<Pair Int> (left c <List>)) ==> kind.calculus CApp
"""


@pytest.mark.parametrize(("heading", "text", "expected"), table(FC2))
def test_fc2(heading, text, expected):
    assert outcome(text, "fc2") == expected, heading


@pytest.mark.parametrize(("heading", "text", "expected"), table(FC))
def test_fc(heading, text, expected):
    assert outcome(text, "fc") == expected, heading


@pytest.mark.parametrize(("second", "expected"), [("(x -> *) -> *", "accepted"), ("x -> j", "axiom.overlap")])
def test_quantified_kinds_in_patterns_are_compared_by_their_bodies(second, expected):
    binder = "(j : Kind)" if "j" in second else ""
    text = f"""family K (k : Kind) : *
axiom one : K (forall (x : Kind). x -> *) ~ Int
axiom two {binder} : K (forall (x : Kind). {second}) ~ Char"""
    assert outcome(text, "fc2") == expected
