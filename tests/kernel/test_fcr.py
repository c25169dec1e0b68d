"""The side conditions of `fcr`: each refusal beside its nearest accepted neighbour."""

import pytest

from tests.kernel.cases import outcome, table

COERCIONS = r"""
# no bound equality changes the kind of the forall around it
type A = forall (c : * ~ Constraint). Int
type B = forall (c : * ~ Constraint). (Int |> c)
proof p : * ~ Constraint = kind (nth 1 (<Int -> A> ; <Int -> B>))             ==> coercion.mismatch CTrans
data C : Constraint
type A = forall (c : Constraint ~ *). C
type B = forall (c : Constraint ~ *). (C |> c)
proof p : Constraint ~ * = kind (nth 1 (<Int -> A> ; <Int -> B>))             ==> coercion.mismatch CTrans
assume f : forall (k : *) (a : k) (c : k ~ *). (a |> c)                       ==> accepted
data C : Constraint
assume f : ((Int ~ Char) => C) => Int                                         ==> accepted
# a finer proof serves for a coarser one, at the head of an application too
proof p (c : List ~P List) : List Age ~P List Int = c axAge                   ==> accepted
proof p : List Age ~P List Int = sym <List> axAge                             ==> accepted
assume data X (a : *) (k : *) : k
proof p (c : F Int ~ *) : X Age (F Int) ~P X Int * = <X> axAge c              ==> accepted
assume data X (k : *) : k
proof p : X Age ~P X Int = <X> axAge                                          ==> kind.mismatch CApp
# a scheme is proved by a variable, a lemma or an axiom short of its last arguments
proof ages (m : * -> *) (q (x y : *) (h : x ~R y) : m x ~R m y) : m Age ~R m Int = q @Age @Int {axAge}
proof lists (x y : *) (h : x ~R y) : List x ~R List y = <List> h
proof pairs (a x y : *) (h : x ~R y) : Pair a x ~R Pair a y = <Pair a> h
proof p : List Age ~R List Int = ages @List {lists}
proof q : Pair Int Age ~R Pair Int Int = ages @(Pair Int) {pairs @Int}
proof r (f : * -> *) (q (x y : *) (h : x ~R y) : f x ~R f y) : f Age ~R f Int = ages @f {q} ==> accepted
proof one (q (x : *) : App List x ~R List x) : App List Int ~R List Int = q @Int
proof p : App List Int ~R List Int = one {axApp @List}
proof q : App List Int ~R List Int = one {forall x. axApp @List @x}           ==> accepted
proof one (q (x : *) : x ~R Int) : Char ~R Int = q @Char
proof same (x : *) : x ~ x = <x>
proof p : Char ~R Int = one {same}                                            ==> coercion.mismatch CAssm
proof one (q (x : *) : App List x ~ List x) : App List Int ~ List Int = q @Int
proof p : App List Int ~ List Int = one {axApp @List}                         ==> coercion.role CAssm
# apartness follows an infinite type, so it survives substitution
family H (a b c d : *) : * by ax where
  | forall x. H x x (List Int) (List (List Int)) = Char | forall a b c d. H a b c d = Int
proof p a : H a (List a) a (List a) ~ Int = ax[1] @a @(List a) @a @(List a)   ==> accepted
# an arrow hides the kinds of its arguments
data Rep : RuntimeRep
axiom lifted (a : *) : F (a -> Int) ~ Int
axiom unlifted (a : TYPE Rep) : F (a -> Int) ~ Char                           ==> accepted
axiom lifted (a : *) : F (a -> Int) ~ Int
axiom any (r : RuntimeRep) (a : TYPE r) : F (a -> Int) ~ Char                 ==> axiom.overlap
data C : Constraint
family I (a : *) : * injective a by ax where
  | I Char = Int -> C | forall b. I (Int -> b) = Int -> b | forall a. I (a -> C) = a -> C ==> axiom.injectivity
family I (a : *) : * injective a by ax where
  | I Char = Int -> Int | I (Int -> Int) = Char | forall a. I (a -> Int) = a -> Int ==> accepted
# a constructor's type has a kind with its parameters bound
data T (r : RuntimeRep) : TYPE r where | MkT : T r                            ==> scope.escape PAll
# a type-level character is no symbol, and no promoted constructor
data Q where | A' : Q
assume x : Proxy Char 'a' -> Proxy Q 'A' -> Proxy Char '+'                    ==> accepted
assume x : Proxy Symbol 'a'                                                   ==> kind.mismatch PApp
# congruence takes arguments at the head's roles
proof p : Map Int Age ~R Map Int Int = <Map> <Int> axAge                      ==> accepted
proof p : Map Int Age ~R Map Int Int = <Map Int> axAge                        ==> accepted
proof p : Map Age Int ~R Map Int Int = <Map> axAge <Int>                      ==> coercion.role CApp
proof p : Map Age Int ~P Map Int Int = <Map> axAge <Int>                      ==> accepted
proof p : List (Map Age Int) ~R List (Map Int Int) = <List> (<Map> axAge <Int>) ==> coercion.role CApp
proof p : List Age ~N List Int = <List> axAge                                 ==> coercion.role Proof
proof p : Any Int ~R Any Bool = <Any> (phantom Int Bool)                      ==> accepted
proof p : List Int ~R List Bool = <List> (phantom Int Bool)                   ==> coercion.role Proof
proof p : F Age ~R F Int = <F> axAge                                          ==> coercion.role CApp
proof p : D Age ~R D Int = <D> axAge                                          ==> coercion.role CApp
# extra arguments are nominal
newtype Wrap (f : * -> *) : * -> * = f by axWrap
proof p : Wrap List Age ~R Wrap List Int = <Wrap> <List> axAge                ==> coercion.role CApp
# the argument of anything but a constant is nominal
proof p (f : * -> *) (c : F Int ~ Bool) : f (F Int) ~ f Bool = <f> c          ==> accepted
proof p (f : * -> *) : f Age ~R f Int = <f> axAge                             ==> coercion.role CApp
proof p (f : * -> *) (c : f ~R List) : f Age ~R List Int = c axAge            ==> coercion.role CApp
proof p (f : * -> *) (c : f ~R List) : f Age ~R List Age = c <Age>            ==> accepted
proof p (f : * -> *) (c : f ~R List) : f Age ~N List Age = c <Age>            ==> coercion.role Proof
# the sides of a context change at its own role
proof p : ((Age ~R Int) => Int) ~R ((Int ~R Int) => Int) = (axAge ~R <Int>) => <Int> ==> accepted
proof p : ((Age ~R Int) => Int) ~N ((Int ~R Int) => Int) = (axAge ~R <Int>) => <Int> ==> coercion.role Proof
proof p : ((Age ~ Int) => Int) ~R ((Int ~ Int) => Int) = (axAge ~ <Int>) => <Int>    ==> coercion.role CApp
proof p : ((Int ~ Age) => Int) ~R ((Int ~ Int) => Int) = (<Int> ~ axAge) => <Int>    ==> coercion.role CApp
proof p : ((Int ~ Int) => Age) ~N ((Int ~ Int) => Int) = (<Int> ~ <Int>) => axAge    ==> coercion.role Proof
# a false assumption is never discharged
proof p : Int ~ Char = nth 2 (forall (c : Int ~ Char). c)                     ==> coercion.mismatch CAll
proof p : Int ~ Char = nth 2 (forall (c : Int). <Int>)                        ==> coercion.decomposition CNth
proof p (c : (forall (d : * ~ *). (Int |> d)) ~ (forall (d : * ~ *). (Char |> d))) : Int ~ Char
  = nth 2 c                                                                   ==> coercion.decomposition CNth
proof p (c : (forall (d : * ~ *). (Int |> d)) ~ (forall (d : * ~ *). (Char |> d))) : Int ~ Char
  = c {<*>}                                                                   ==> accepted
proof p (c : ((Int ~ Bool) => Int) ~ ((Int ~ Bool) => Char)) : Int ~ Char = c {<Int>} ==> coercion.mismatch CInst
# nth
proof p (c : List Age ~P List Int) : Age ~P Int = nth 0 c                     ==> coercion.role CNth
proof p (c : Map Age Age ~R Map Int Int) : Age ~N Int = nth 0 c               ==> accepted
proof p (c : Map Age Age ~R Map Int Int) : Age ~N Int = nth 1 c               ==> coercion.role Proof
proof p (c : Map Age Age ~N Map Int Int) : Age ~N Int = nth 1 c               ==> accepted
proof p (c : Map Age Age ~N Map Int Int) : Age ~N Int = nth 2 c               ==> coercion.decomposition CNth
proof p (c : Any Int ~R Any Bool) : Int ~R Bool = nth 0 c                     ==> coercion.role Proof
proof p (c : List Int ~ Any Bool) : Int ~ Bool = nth 0 c                      ==> coercion.decomposition CNth
proof p (f : * -> *) (c : f Int ~ f Bool) : Int ~ Bool = nth 0 c              ==> coercion.decomposition CNth
proof p (c : App Any Int ~N App Any Bool) : Int ~N Bool = nth 1 c             ==> accepted
proof p (c : App Any Int ~R App Any Bool) : Int ~N Bool = nth 1 c             ==> coercion.role CNthN
proof p (c : D Int ~N D Bool) : Int ~N Bool = nth 0 c                         ==> accepted
proof p (c : D Int ~R D Bool) : Int ~N Bool = nth 0 c                         ==> coercion.role CNthN
proof p (c : F Int ~ F Bool) : Int ~ Bool = nth 0 c                           ==> coercion.decomposition CNth
family I (a : *) (b : *) : * injective b
proof p (c : I Int Int ~ I Bool Char) : Int ~ Char = nth 1 c                  ==> accepted
family I (a : *) (b : *) : * injective b
proof p (c : I Int Int ~ I Bool Char) : Int ~ Bool = nth 0 c                  ==> coercion.decomposition CNth
family I (a : *) : * injective a
proof p (c : I Int ~R I Bool) : Int ~R Bool = nth 0 c                         ==> coercion.role CNth
proof p (c : (Age -> Int) ~R (Int -> Int)) : Age ~R Int = nth 0 c             ==> accepted
proof p (c : (Age -> Int) ~R (Int -> Int)) : Age ~N Int = nth 0 c             ==> coercion.role Proof
proof p (c : ((Age ~R Int) => Int) ~R ((Int ~R Int) => Int)) : Age ~N Int = nth 0 c ==> coercion.role Proof
proof p (c : ((Int ~ Age) => Int) ~R ((Int ~ Int) => Int)) : Age ~N Int = nth 1 c   ==> accepted
proof p (c : ((Int ~ Int) => Age) ~R ((Int ~ Int) => Int)) : Age ~N Int = nth 2 c   ==> coercion.role Proof
proof p (c : ((Age ~N Int) => Int) ~R ((Int ~R Int) => Int)) : Age ~N Int = nth 0 c ==> coercion.decomposition CNth
proof p (k : *) (c : (forall (a : k). Int) ~R (forall (a : *). Int)) : k ~N * = nth 0 c ==> accepted
# left and right
proof p (f : * -> *) (c : f Int ~ Pair Bool Char) : f ~ Pair Bool = left c    ==> accepted
proof p (f : * -> *) (c : f Int ~ (Bool -> Char)) : f ~ (->) Bool = left c    ==> accepted
proof p : Age ~ Int = right (<List> axAge)                                    ==> coercion.role CRight
proof p : List ~ List = left (<List> axAge)                                   ==> coercion.role CLeft
proof p (c : F Int ~ List Bool) : Int ~ Bool = right c                        ==> coercion.decomposition CRight
proof p (c : List Bool ~ F Int) : Bool ~ Int = right c                        ==> coercion.decomposition CRight
proof p (c : Int ~ List Bool) : Int ~ Bool = right c                          ==> coercion.decomposition CRight
family G (a : *) : * -> *
proof p (c : G Int Int ~ List Bool) : G Int ~ List = left c                   ==> accepted
# instantiation
proof p : List Age ~R List Int = (forall (f : * -> *). <f Int> -> <List> axAge) @Int ==> kind.mismatch CInst
proof p : (Int -> Age) ~R (Int -> Int) = (forall (a : *). <a> -> axAge) @Int  ==> accepted
proof p (c : F Int ~ Bool) : F (F Int) ~ F Bool = <forall a. F a> {c}         ==> accepted
proof p : F Age ~R F Int = <forall a. F a> {axAge}                            ==> coercion.role CInst
proof p (c : Int ~ List) : Int ~ Int = <forall a. Int> {c}                    ==> kind.mismatch CInst
proof p (c : List ~ Int) : Int ~ Int = <forall a. Int> {c}                    ==> kind.mismatch CInst
proof p : Int ~ Int = <Int> @Int                                              ==> coercion.decomposition CInst
# a forall's kind coercion is nominal
proof p (k : *) (c : k ~ *) : (forall (a : k). Proxy k a) ~ (forall (a : *). Proxy k (a |> sym c))
  = forall (a : k | c). <Proxy k a>                                           ==> accepted
proof p : (forall (a : Age). Int) ~R (forall (a : Int). Int) = forall (a : Age | axAge). <Int> ==> coercion.role CAll
proof p (c : Bool ~ *) : (forall (a : Int). Int) ~ (forall (a : *). Int) = forall (a : Int | c). <Int> ==> coercion.mismatch CAll
# both ends are well kinded
proof p : Int ~ Int = nth 0 (<Pair> <Int> <List>)                             ==> kind.mismatch PApp
proof p (c : Int ~ List) : Int ~ Int = nth 0 (<Pair> <Int> c)                 ==> kind.mismatch PApp
proof p (c : List ~ Int) : Int ~ Int = nth 0 (<Pair> <Int> c)                 ==> kind.mismatch PApp
proof p : Int ~ Int = right (<Int> <Int>)                                     ==> kind.mismatch PApp
proof p : Int ~ Int = nth 0 (<Equal> <Int>)                                   ==> kind.unsaturated PConst
# a phantom equality keeps kinds
proof p : * ~ (* -> *) = kind (phantom Int List)                              ==> kind.mismatch CPhantom
assume data T (k : *) : k
proof p : * ~ Bool = kind (<T> (phantom * Bool))                              ==> kind.mismatch CApp
assume data IntRep : RuntimeRep
assume data Raw : TYPE IntRep
proof p : TYPE IntRep ~ * = kind (phantom ((Int ~ Int) => Raw) ((Int ~ Int) => Int) {<Int>}) ==> coercion.role CNth
# an assumed phantom equality has one kind, or `kind` would expose a phantom parameter
assume data X (k : *) : k
data T (k : *) where | K : (X k ~P Int) => T k                                ==> kind.mismatch BCVar
assume data X (k : *) : k
data T (k : *) where | K : (X k ~P X k) => T k
proof p : T * ~R T Bool = <T> (phantom * Bool)                                ==> coercion.role Proof
assume data X (k : *) : k
role T phantom
newtype T (k : *) = (X k ~P X k) => Int by axT                                ==> role.annotation
data T (a : *) where | K : (a ~P Int) => T a
proof p : T Int ~R T Bool = <T> (phantom Int Bool)                            ==> accepted
assume data X (k : *) : k
data T (k : *) where | K : (X k ~R Int) => T k
proof p : T * ~R T Bool = <T> (phantom * Bool)                                ==> coercion.role Proof
# a term's cast needs R, and a type's N
def d : Age = 1 |> sym axAge                                                  ==> accepted
def d : Bool = 1 |> phantom Int Bool                                          ==> coercion.role ECoerce
def d : Int = 'x' |> axAge                                                    ==> coercion.mismatch ECoerce
def d : (Int ~ List) => Int = /\(c : Int ~ List). (1 |> c) |> sym c           ==> kind.mismatch ECoerce
assume d : forall (a : Age). Proxy Int (a |> axAge)                           ==> coercion.role PCast
assume d : forall (k : *) (c : k ~ Bool) (a : *). Proxy Bool (a |> c)         ==> coercion.mismatch PCast
assume d : forall (c : * ~ List). Proxy * ((Int |> c) |> sym c)               ==> kind.mismatch BTVar
# casts do not affect equality, but kinds do
proof p (k : *) (a : k) (c : k ~ *) (d : k ~ *) : (a |> c) ~ (a |> d) = <(a |> c)> ==> accepted
proof p (k : *) (a : k) (c : k ~ *) : a ~ (a |> c) = <a>                      ==> coercion.mismatch Proof
proof p (k : *) (a : k) (c : k ~ *) : a ~ (a |> c) = (<a> |> c)               ==> accepted
def d : (Int -> Int |> <*>) -> Int = \(f : (Int -> Int |> <*>)). f 1          ==> accepted
# transitivity, symmetry and sub
proof p : Age ~R Int = axAge ; axAge                                          ==> coercion.mismatch CTrans
proof p : Age ~N Int = <Age> ; axAge                                          ==> coercion.role Proof
proof p : Age ~N Int = axAge ; <Int>                                          ==> coercion.role Proof
proof p : Int ~N Age = sym axAge                                              ==> coercion.role Proof
proof p : Int ~R Int = sub <Int>                                              ==> accepted
proof p : Int ~N Int = sub <Int>                                              ==> coercion.role Proof
proof p : Int ~R Bool = sub (phantom Int Bool)                                ==> coercion.role CSub
# nothing is taken on trust, or defined by recursion
proof p : Int ~ Char = p                                                      ==> coercion.cycle CAssm
proof p : Int ~ Char = sym q
proof q : Char ~ Int = sym p                                                  ==> coercion.cycle CAssm
proof p : Int ~ Char = q
proof q : Int ~ Char = <Int>                                                  ==> coercion.mismatch Proof
proof q (c : Int ~ Char) : Char ~ Int = sym c
proof p : Char ~ Int = q {<Int>}                                              ==> coercion.mismatch CAssm
proof q (c : Int ~ Char) : Char ~ Int = sym c
proof p : Char ~ Int = q                                                      ==> coercion.mismatch CAssm
proof q (c : Int ~ Char) : Char ~ Int = sym c
proof p : Char ~ Int = q @Int                                                 ==> kind.mismatch CAssm
proof q (c : Age ~ Int) : F Age ~ F Int = <F> c
proof p : F Age ~ F Int = q {axAge}                                           ==> coercion.role CAssm
proof p (a : *) : Int ~ Char = a                                              ==> coercion.mismatch CAssm
proof p (c : Int ~ Int) : Int ~ Int = nth 0 <Pair Int c>                      ==> kind.mismatch PVar
proof p : Int ~ Int = axEqual {<Int>}                                         ==> coercion.mismatch CAssm
# no declaration is well kinded by its own word
axiom ax : F Int ~ (List |> sym (kind ax))                                    ==> coercion.cycle PCast
axiom ax (a : *) : F a ~ (Int |> kind (ax @(List a)))                         ==> coercion.cycle PCast
axiom ax (a : (* |> kind (ax @Int))) : F a ~ Int                              ==> coercion.cycle PCast
data T (a : *) : (* |> kind <T (List a)>)                                     ==> coercion.cycle PCast
family G (a : *) : * by ax where | G Int = * | G Bool = (Int |> kind ax[0])
proof p : G Bool ~ Int = ax[1]                                                ==> accepted
# schemes
proof p (m : * -> *) (q (x : *) (y : *) (h : x ~R y) : m x ~R m y) : m Age ~R m Int = q @Age @Int {axAge} ==> accepted
proof p (m : * -> *) (q (x : *) (y : *) (h : x ~R y) : m x ~R m y) : m Age ~R m Bool
  = q @Age @Bool {axAge}                                                      ==> coercion.mismatch CAssm
def d : Int = /\(q (x : *) : x ~ Int). 1                                      ==> kind.mismatch PVar
# a newtype's axiom is representational, and η-reduces where it can
proof p : App List Int ~R List Int = axApp @List @Int                         ==> accepted
proof p : App List ~R List = axApp @List                                      ==> accepted
proof p : App List ~N List = axApp @List                                      ==> coercion.role Proof
newtype Twice (a : *) = Pair a a by axTwice
proof p (a : *) : Twice ~R Pair a = axTwice                                   ==> coercion.mismatch CAssm
newtype Listed (a : *) = List (List a) by axListed
proof p : Listed ~R List = axListed                                           ==> coercion.mismatch CAssm
newtype Wrapped (a : *) = F a by axWrapped
proof p : Wrapped Int ~R F Int = axWrapped <Int>                              ==> coercion.mismatch CAssm
"""

APARTNESS = r"""
# failing to match is not being apart, and every variable may be bound
proof p : Equal Int Bool ~ Char = axEqual[1] @Int @Bool                       ==> accepted
proof p : Equal Int Int ~ Char = axEqual[1] @Int @Int                         ==> coercion.apartness CAssm
proof p (a : *) : Equal a Int ~ Char = axEqual[1] @a @Int                     ==> coercion.apartness CAssm
proof p (a : *) : Equal (Pair a a) (Pair Int Bool) ~ Char = axEqual[1] @(Pair a a) @(Pair Int Bool) ==> accepted
proof p : Equal Int Int ~ Char = axEqual[2] @Int @Int                         ==> scope.unknown
# only an incompatible equation blocks
family Or (a : *) (b : *) : * by axOr where | forall b. Or Int b = Int | forall a. Or a Int = Int
proof p (a : *) : Or a Int ~ Int = axOr[1] @a                                 ==> accepted
family Or (a : *) (b : *) : * by axOr where | forall b. Or Int b = Char | forall a. Or a Int = Int
proof p (a : *) : Or a Int ~ Int = axOr[1] @a                                 ==> coercion.apartness CAssm
family G (a : *) (b : *) : * by axG where | forall a. G a a = Int | forall a. G a (List a) = Int
proof p (a : *) : G a (List a) ~ Int = axG[1] @a                              ==> coercion.apartness CAssm
family G (a : *) : * by axG where | G Int = Int | G Bool = Bool | forall a. G a = Int
proof p (a : *) : G a ~ Int = axG[2] @a                                       ==> coercion.apartness CAssm
# a family application is a variable, and equal applications are one variable
proof p : Equal (F Int) Bool ~ Char = axEqual[1] @(F Int) @Bool               ==> coercion.apartness CAssm
proof p : Equal (List (F Int)) (List (F Bool)) ~ Char
  = axEqual[1] @(List (F Int)) @(List (F Bool))                               ==> coercion.apartness CAssm
proof p : Equal (Pair (F Int) (F Int)) (Pair Int Bool) ~ Char
  = axEqual[1] @(Pair (F Int) (F Int)) @(Pair Int Bool)                       ==> accepted
proof p : Equal (Pair (F Int) (F Age)) (Pair Int Bool) ~ Char
  = axEqual[1] @(Pair (F Int) (F Age)) @(Pair Int Bool)                       ==> coercion.apartness CAssm
family G (a : *) : * by axG where | G Int = Int | forall a. G a = Char
proof p : G (F Bool) ~ Char = axG[1] @(F Bool)                                ==> coercion.apartness CAssm
family G (a : *) : * -> *
proof p : Equal (G Int Int) (List Bool) ~ Char = axEqual[1] @(G Int Int) @(List Bool) ==> accepted
family G (a : *) : * -> *
proof p : Equal (G Int Int) (List Int) ~ Char = axEqual[1] @(G Int Int) @(List Int)   ==> coercion.apartness CAssm
proof p : Equal (D Int) Bool ~ Char = axEqual[1] @(D Int) @Bool               ==> accepted
# a failed occurs check means "maybe", and a later clash still means "apart"
proof p (a : *) : Equal a (List a) ~ Char = axEqual[1] @a @(List a)           ==> coercion.apartness CAssm
proof p (a : *) : Equal (Pair a Int) (Pair (List a) Bool) ~ Char
  = axEqual[1] @(Pair a Int) @(Pair (List a) Bool)                            ==> accepted
# abbreviations expand, newtypes do not, casts are ignored, and `f a` meets any application
type Number = Int
proof p : Equal Number Int ~ Char = axEqual[1] @Number @Int                   ==> coercion.apartness CAssm
proof p : Equal Age Int ~ Char = axEqual[1] @Age @Int                         ==> accepted
proof p : Equal (Int |> <*>) Int ~ Char = axEqual[1] @(Int |> <*>) @Int       ==> coercion.apartness CAssm
proof p : Equal ((List |> <* -> *>) Int) (List Int) ~ Char
  = axEqual[1] @((List |> <* -> *>) Int) @(List Int)                          ==> coercion.apartness CAssm
proof p (f : * -> *) : Equal (f Int) (Pair Bool Int) ~ Char = axEqual[1] @(f Int) @(Pair Bool Int) ==> coercion.apartness CAssm
proof p (f : * -> *) : Equal (f Int) (Bool -> Int) ~ Char = axEqual[1] @(f Int) @(Bool -> Int)     ==> coercion.apartness CAssm
proof p (f : * -> *) : Equal (f Int) (Int -> Bool) ~ Char = axEqual[1] @(f Int) @(Int -> Bool)     ==> accepted
proof p (f : * -> *) : Equal (f Int) Int ~ Char = axEqual[1] @(f Int) @Int    ==> accepted
proof p (f : Bool -> *) (b : Bool) : Equal (f b) (List Int) ~ Char = axEqual[1] @(f b) @(List Int) ==> accepted
proof p (b : *) : Equal (forall a. b) (forall a. Int) ~ Char
  = axEqual[1] @(forall a. b) @(forall a. Int)                                ==> coercion.apartness CAssm
"""

DECLARATIONS = r"""
# an axiom's sides have one kind
axiom ax : F Int ~ List                                                       ==> kind.mismatch BCVar
axiom ax (a : *) (c : a ~ Int) : F a ~ Int                                    ==> kind.mismatch PVar
newtype N = List by ax                                                        ==> kind.mismatch BCVar
newtype N : * -> * = List by ax                                               ==> accepted
family G (a : *) : * by ax where | F Int = Int                                ==> kind.mismatch BFun
family G (a : *) : * by ax where | G Int = List                               ==> kind.mismatch BCVar
# kinds
data T (a : List)                                                             ==> kind.mismatch BTVar
data T : List                                                                 ==> kind.mismatch BTVar
assume d : List                                                               ==> kind.mismatch BEVar
assume d : List -> Int                                                        ==> kind.mismatch PArrow
assume d : Int -> List                                                        ==> kind.mismatch PArrow
assume d : forall a. List                                                     ==> kind.mismatch PAll
assume d : Proxy (* -> *) F                                                   ==> kind.unsaturated PConst
assume d : Proxy * List                                                       ==> kind.mismatch PApp
assume d : Proxy (* -> *) List -> Proxy Bool 'True -> Proxy Nat 3 -> Proxy Symbol "x" ==> accepted
assume d : forall (r : RuntimeRep) (a : TYPE r). a -> a                       ==> accepted
assume d : forall (r : RuntimeRep) (a : TYPE r). a                            ==> scope.escape PAll
assume d : forall (c : Int ~ Int) (r : RuntimeRep) (a : TYPE r). a            ==> scope.escape PAll
assume d : forall (r : RuntimeRep) (a : TYPE r) (c : Int ~ Int). a            ==> accepted
assume d : forall (a : */T). a                                                ==> kind.calculus BTVar
assume d : forall (f : */T -> *). Int                                         ==> kind.calculus PArrow
data C (a : *) : Constraint where | C : a -> C a
def d : C Int => Int = \(x : C Int). case x return Int of { C n -> n }        ==> accepted
data C : Constraint
assume d : C -> Int                                                           ==> kind.mismatch PArrow
assume d : Int => Int                                                         ==> kind.mismatch PQual
assume d : (Int ~ Int Int) => Int                                             ==> kind.mismatch PApp
# constructors
data T (a : *) where | K : T Int                                              ==> type.constructor EDataCon
data T (a : *) where | K : forall a. T a                                      ==> type.constructor EDataCon
data T where | K : Int                                                        ==> type.constructor EDataCon
data T where | K : List -> T                                                  ==> kind.mismatch PArrow
data T : * -> * where | K : T                                                 ==> kind.mismatch BDataCon
# names
data Bool                                                                     ==> scope.duplicate GCons
data Int                                                                      ==> scope.duplicate GCons
data T where | Nil : T                                                        ==> scope.duplicate GCons
data T where | K : T | K : T                                                  ==> scope.duplicate GCons
axiom axAge : F Int ~ Int                                                     ==> scope.duplicate GCons
newtype N = Int by axAge                                                      ==> scope.duplicate GCons
assume d : Int
assume d : Int                                                                ==> scope.duplicate GCons
proof p : Int ~ Int = <Int>
proof p : Int ~ Int = <Int>                                                   ==> scope.duplicate GCons
data Nat where | Z : Nat | S : Nat -> Nat
assume d : Proxy Nat ('S 'Z)                                                  ==> accepted
"""

TERMS = r"""
# application
def d : Int = intAdd 1 'x'                                                    ==> type.mismatch EEApp
def d : Int = 1 2                                                             ==> type.mismatch EEApp
def d : Int = intAdd @Int                                                     ==> type.mismatch ETApp
def d : Int = intAdd {<Int>}                                                  ==> type.mismatch ECApp
def d : List Int = Nil {<Int>}                                                ==> type.mismatch ECApp
def d : Int = (/\(a : *). 1) @List                                            ==> kind.mismatch ETApp
def d : Int = (/\(c : Int ~ Char). 1) {<Int>}                                 ==> coercion.mismatch ECApp
def d : Int = (/\(c : Int ~ Char). 1) @Int                                    ==> type.mismatch ETApp
def d : Int = (/\(c : Age ~ Int). 1) {axAge}                                  ==> coercion.role ECApp
def d : Int = (/\(c : Age ~R Int). 1) {axAge}                                 ==> accepted
def d : Int = (\(x : List). 1) 1                                              ==> kind.mismatch EEAbs
def d : Int = (/\(a : List). 1) @Int                                          ==> kind.mismatch BTVar
def d : Char = 1                                                              ==> type.mismatch Def
# let
def d : Int = let x : Char = 1 in 2                                           ==> type.mismatch ELet
def d : Int = let x : Int = x in 2                                            ==> scope.unknown
def d : Int = let { x : Int = y | y : Int = x } in 2                          ==> accepted
def d : Int = let { x : Int = 'x' } in 2                                      ==> type.mismatch ELet
def d : Int = let { x : Int = 1 | x : Int = 2 } in x                          ==> scope.duplicate
def d : Int = let { x : List = x } in 2                                       ==> kind.mismatch ELet
# a case covers every constructor, or has a default
def d : Int = case True return Int of { True -> 1 }                           ==> type.case ECase
def d : Int = case True return Int of { True -> 1 | _ -> 0 }                  ==> accepted
def d : Int = case True return Int of { True -> 1 | True -> 2 | _ -> 0 }      ==> type.case ECase
def d : Int = case Nil @Int return Int of { Any -> 1 | _ -> 0 }               ==> type.case ECase
def d : Int = case True return Int of { Nil -> 1 | _ -> 0 }                   ==> type.case ECase
def d : Int = case True return Int of { True -> 'x' | _ -> 0 }                ==> type.mismatch ECase
def d : Int = case 1 return Int of { 1 -> 1 }                                 ==> type.case ECase
def d : Int = case 1 return Int of { 1 -> 1 | _ -> 0 }                        ==> accepted
def d : Int = case 1 return Int of { 'x' -> 1 | _ -> 0 }                      ==> type.case ECase
def d : Int = case 1 return Int of { _ x -> 0 }                               ==> type.case ECase
data Void
def d : Void -> Int = \(v : Void). case v return Int of { }                   ==> accepted
assume data Hidden
def d : Hidden -> Int = \(v : Hidden). case v return Int of { }               ==> type.case ECase
# a newtype has no constructor to match
def d : Age -> Char = \(x : Age). case x return Char of { }                   ==> type.case ECase
# patterns bind what the constructor holds
def d : Int = case Nil @Int return Int of { Nil -> 0 | Cons x -> 0 }          ==> type.case ECase
def d : Int = case Nil @Int return Int of { Nil x -> 0 | _ -> 0 }             ==> type.case ECase
def d : Int = case Nil @Int return Int of { Cons @a x y -> 0 | _ -> 0 }       ==> type.case ECase
data T where | K : forall a. (a ~ Int) => a -> T
def d : T -> Int = \(t : T). case t return Int of { K @a {c} x -> x |> c }    ==> accepted
data T where | K : forall a. (a ~ Int) => a -> T
def d : T -> Int = \(t : T). case t return Int of { K {a} @c x -> 0 }         ==> type.case ECase
# an existential cannot escape
data Some where | Some : forall a. a -> Some
def d : forall a. Some -> a = /\a. \(s : Some). case s return a of { Some @a x -> x } ==> type.mismatch ECase
data Some where | Some : forall a. a -> Some
def d : Some -> Int = \(s : Some). case s return a of { Some @a x -> x }      ==> scope.unknown
# shadowing never captures
def d : forall a. a -> forall b. b = /\a. \(x : a). /\a. x                    ==> type.mismatch Def
def d : forall a. a -> forall b. a = /\a. \(x : a). /\a. x                    ==> accepted
def d : forall b. b -> forall c. c -> b
  = /\b. (/\a. \(x : a). /\b. \(y : b). x) @b                                 ==> accepted
def d : Int -> Char -> Char = \(x : Int) (x : Char). x                        ==> accepted
"""


@pytest.mark.parametrize(("heading", "text", "expected"), table(COERCIONS + APARTNESS + DECLARATIONS + TERMS))
def test_side_condition(heading, text, expected):
    assert outcome(text) == expected, heading
