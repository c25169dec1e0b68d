"""The source languages' checkers: what they accept, with its value, and what they refuse, with the place."""
# ruff: noqa: E501

import pytest

from tests.sources.intensional.agreement import outcomes
from tests.support import analyse

NAT = "kind Nat = Zero | Succ of Nat\n"
BIT = "type Pick (s : 1 + 1) = case s of inl u => int | inr u => bool\n"

ACCEPTED = {
    "arithmetic": ("li", "val result = (7 div 2, -7 / 2, -7 % 2, 9223372036854775807 + 1)", "(3,(-4,(1,-9223372036854775808)))"),
    "comparisons": ("lu", 'val result = [| 1 < 2, 2 <= 1, 2 > 1, 1 >= 2, "a" == "ab", true != false |]', "Array [True,False,True,False,False,True]"),
    "strings": ("li", r'val result = (int2string (-9223372036854775808) ++ "\n\"é", "")', r'("-9223372036854775808\n\"\233","")'),
    "arrays": ("lx", "val a = newarray [int] 3 0\nval result = (set [int] a 1 5, a, length [int] a, newarray [unit] (-1) ())", "(Array [0,5,0],(Array [0,0,0],(3,Array [])))"),
    "a primitive unapplied": ("li", "val get : forall a. array a -> int -> a = sub\nval result = get [int] [| 4 |] 0", "4"),
    "shown forms": ("lx", "val result : (mu l. unit + int * l) * (int -> int) * (forall a. int) = (roll (inr (-1, roll (inl ()))), fn x => x, /\\a. 1)", "(Roll (Inr (-1,Roll (Inl ()))),(<function>,<function>))"),
    "a representation under a type abstraction": ("lir", "val r : forall a. forall c. R c -> R (array int * c) = /\\a. Rprod [array int] (Rarray [int] Rint)\nval result = typecase r [int] [bool] Rbool of array int * bool => 1 | _ => 0", "1"),
    "local and mutual functions": ("li", "val result = let fun even (n : int) : bool = n == 0 || odd (n - 1) and odd (n : int) : bool = n != 0 && even (n - 1) in even 10", "True"),
    "names that FC has too": ("lx", "type Int = bool\ntype Char = Int\nval intAdd : Char = true\nval raise = 1 + 1\nval r_Int = 3\nval result = (intAdd, raise, r_Int)", "(True,(2,3))"),
    "shadowing": ("li", "fun f [a] (x : a) [a] (y : a) = (x, typecase a of int => y | _ => 0)\nval result = f [bool] true [int] 2", "(True,2)"),
    "nested type patterns": ("li", "fun f [a] (x : a) : int = typecase a of int * int => fst x + snd x | b * _ => f [b] (fst x) | c => 0\nval result = f [(int * int) * bool] ((1, 2), true)", "3"),
    "a representation that a later pattern names": ("lir", "fun f [a] (r : R a) (x : a) : int = typecase r of Rarray [b] Rbool => 1 | Rarray [b] rb => f [b] rb (sub [b] x 0) | Rint => x | _ => 0\nval result = f [array int] (Rarray [int] Rint) [| 9 |]", "9"),
    "one variable analysed twice": ("li", "fun f [a] (x : a) : int = typecase (a, a) of (int, int) => x | _ => 0\nval result = f [int] 4", "4"),
    "typecase evaluates no other branch": ("li", 'fun f [a] : int = typecase a of b * c => 1 | _ => error "no"\nval result = f [int * int]', "1"),
    "Typerec at a higher kind": ("li", "type Hole = \\a. Typerec [* -> *] a of (*) b rb c rc => \\x. rb (rc x) | int => \\x. x * int | _ => \\x. x\nfun size [a] : int = typecase a of b * c => size [b] + size [c] | _ => 1\nfun count [a] : int = size [Hole a unit]\nval result = count [int * (bool * int)]", "3"),
    "recursion on a later parameter": ("li", "type Put x a = Typecase a of b * c => Put x b * Put (array x) c | int => x | _ => a\nval result : Put bool (int * (int * unit)) = (true, [| false |], ())", "(True,(Array [False],()))"),
    "recursion on a part that an earlier pattern tests": ("li", "type F a = Typecase a of int * c => bool | b * c => F b * c | x => x\nval result : F ((int * int) * unit) = (true, ())", "(True,())"),
    "an abbreviation of a large type": ("lir", "type F a l = unit + a * l\ntype List a = mu l. F a l\ntype Two x = x * x\nval xs : Two (List int) = (roll (inl ()), roll (inr (1, roll (inl ()))))\nval result = case unroll (snd xs) of inl _ => 0 | inr (n, _) => n", "1"),
    "a nested datatype": ("li", "type Nest a = mu[*](\\t b. b + t (b * b), a)\nval x : Nest int = roll (inr (roll (inl (1, 2))))\nval result = case unroll x of inr (roll (inl (m, n))) => m + n | _ => 0", "3"),
    "η for functions": ("li", "fun f [g : (* -> *) -> *] [h : * -> *] (x : g h) : g (\\a. h a) = x\nval result = f [\\h. h int] [(->) int] (fn n => n) 3", "3"),
    "η for pairs": ("lx", "fun f [h : * * (1 + 1) -> *] [p : * * (1 + 1)] (x : h p) : h (fst p, snd p) = x\nval result = f [\\p. fst p] [(int, inl ())] 3", "3"),
    "η for a pair that is returned": ("lx", "fun f [h : * * * -> *] [g : * -> * * *] (x : h (g int)) : h (fst (g int), snd (g int)) = x\nval result = f [\\p. snd p] [\\a. (a, a)] 3", "3"),
    "η for sums, in plain sight": ("lx", "fun f [h : * + * -> *] [s : * + *] (x : h s) : h (case s of inl a => inl a | inr b => inr b) = x\nval result = f [\\s. int] [inl int] 3", "3"),
    "refinement of a path": ("lx", BIT + "fun f [p : (1 + 1) * *] (x : Pick (fst p)) : int = let (s, a) = p in ccase s of inl u => x | inr u => if x then 1 else 0\nval result = (f [(inl (), int)] 5, f [(inr (), int)] true)", "(5,1)"),
    "refinement by abstraction": ("lx", BIT + "fun f [g : * -> 1 + 1] (x : Pick (g int)) : int = (/\\s : 1 + 1. \\y : Pick s. ccase [int] s of inl u => y | inr u => 0) [g int] x\nval result = f [\\a. inl ()] 8", "8"),
    "ccase without refinement": ("lx", "fun f [g : * -> 1 + 1] () = ccase g int of inl u => 1 | inr u => 2\nval result = f [\\a. inr ()] ()", "2"),
    "trivialisation": ("lx", NAT + "val result = let type (n, a) = (Succ Zero, int) in ccase n of Zero => 1 + true | Succ m => (4 : a)", "4"),
    "a nullary constructor refines wholly": ("lx", NAT + "fun f [v : Nat -> *] [n : Nat] (z : v Zero) (x : v n) : v n = ccase n of Zero => z | _ => x\nval result = f [\\n. int] [Zero] 1 2", "1"),
    "ccase on two constructors": ("lx", NAT + "fun cast [v : Nat -> *] [m n : Nat] (x : v m) : v n = ccase (m, n) of (Zero, Zero) => x | (Succ i, Succ j) => cast [\\k. v (Succ k)] [i] [j] x | _ => error \"apart\"\nval result = cast [\\n. int] [Succ Zero] [Succ Zero] 6", "6"),
    "nested and infinitely branching kinds": ("lx", NAT + "kind Rose = Node of (mu L. 1 + Rose * L) | Limit of Nat -> Rose\nfun depth [r : Rose] () : int = ccase r of Node (fold (inl u)) => 0 | Node (fold (inr (x, _))) => 1 + depth [x] () | Limit f => depth [f Zero] ()\nval result = depth [Limit (\\n. Node (fold (inr (Node (fold (inl ())), fold (inl ())))))] ()", "1"),
    "a kind that is positive, but not strictly": ("lx", "kind K = mu X. 1 + ((X -> *) -> *)\nfun f [k : K] () : int = ccase k of fold (inl u) => 0 | fold (inr g) => 1\nval result = f [fold (inr (\\h. int))] ()", "1"),
    "an existential code": ("lx", NAT + "val p : exists n : Nat. unit = pack (Succ Zero, ())\nval result = unpack (n, _) = p in ccase n of Zero => 0 | Succ m => 1", "1"),
    "pr with a result that holds parts": ("lx", NAT + "type Pred = pr(X, a : 1 + X, f : X -> 1 + X. a)\nfun f [n : Nat] () = ccase Pred n of inl u => 0 | inr m => 1\nval result = f [Succ Zero] ()", "1"),
    "vcase on a known injection": ("lxr", "fun no (v : void) : int = vcase inl [1 + 1] () of inl u => dead v | inr u => 1 + true\nval result = vcase inr [1 + *] int of inl u => dead nothing | inr a => (2 : a)", "2"),
    "two functions whose liftings differ only in which binder is theirs": ("lu", "type A = \\x. forall t. x\ntype B = \\y. int\nval a : A int = /\\t. 1\nval b : B bool = 2\nval result = a [bool] + b", "3"),
    "impredicative kinds": ("lu", "kind Id = forall X. X -> X\ntype I : Id = /\\X. \\a. a\nval result : I [Id] I [* -> *] array int = [| 1 |]", "Array [1]"),
    "η for kinds": ("lu", "fun f [h : (forall X. X -> *) -> *] [g : forall X. X -> *] (x : h g) : h (/\\X. g [X]) = x\nval result = f [\\g. g [*] int] [/\\X. \\a. int] 3", "3"),
}  # fmt: skip

REFUSED = {
    "a wrong branch type": ("li", "fun f [a] (x : a) : a = typecase a of int => x + 1 | bool => ^0 | _ => x", "type.mismatch"),
    "a missing former": ("li", "fun f [a] : int = ^typerec a of int => 1", "type.case"),
    "a missing pattern": ("lx", NAT + "fun f [n : Nat] () : int = ^ccase n of Zero => 1 | Succ Zero => 2", "type.case"),
    "an unreachable branch": ("li", "fun f [a] : int = typecase a of _ => 1 | ^int => true", "type.case"),
    "no refinement by typerec": ("li", "fun f [a] (x : a) : int = typerec a of int => ^x | _ => 0", "type.mismatch"),
    "no refinement of an application": ("li", "fun f [g : * -> *] (x : g int) : int = typecase g int of int => ^x | _ => 0", "type.mismatch"),
    "no refinement of a path": ("lx", BIT + "fun f [p : (1 + 1) * *] (x : Pick (fst p)) : int = ccase fst p of inl u => ^x | inr u => 0", "type.mismatch"),
    "a stuck Typerec": ("li", "type F a = Typecase a of int => int | _ => int\nfun f [a] (x : F a) : int = ^x", "type.mismatch"),
    "no η for the unit kind": ("lx", "fun f [h : 1 -> *] [u : 1] (x : h u) : h () = ^x", "type.mismatch"),
    "no η for inductive kinds": ("lx", NAT + "fun f [h : Nat -> *] [n : Nat] (x : h n) : h (fold (unfold n)) = ^x", "type.mismatch"),
    "sums that are swapped": ("lx", "fun f [h : * + * -> *] [s : * + *] (x : h s) : h (case s of inl a => inr a | inr b => inl b) = ^x", "type.mismatch"),
    "an escaping existential": ("li", "val p : exists a. a = pack (int, 1)\nval result = unpack (a, x) = p in ^x", "scope.escape"),
    "an escaping part": ("lx", "fun f [s : * + *] (x : case s of inl a => a | inr a => a) = ^ccase s of inl a => x | inr b => x", "scope.escape"),
    "a negative kind": ("lx", "kind Bad = ^mu X. 1 + (X -> *)", "kind.positivity"),
    "a negative kind with constructors": ("lx", "kind ^Bad = Lam of Bad -> Bad", "kind.positivity"),
    "a negative kind, nested": ("lx", "kind Bad = ^mu X. mu Y. Y + (X -> *)", "kind.positivity"),
    "a negative result of pr": ("lx", "type F = pr(X, a : 1 + X, f : ^X -> X -> *. \\b. int)", "kind.positivity"),
    "pr on its whole argument": ("lx", "type F = pr(X, a : 1 + X, f : X -> *. f ^a)", "kind.recursion"),
    "pr on a rebuilt argument": ("lx", NAT + "type F (n : Nat) = case n of Zero => int | Succ m => F (^Succ m)", "kind.recursion"),
    "pr on a refolded argument": ("lx", "type F = pr(X, a : 1 + X, f : X -> *. f (^fold a))", "kind.recursion"),
    "pr on a part's parts": ("lx", NAT + "type F (n : Nat) = case n of Succ (Succ m) => F ^m | _ => int", "kind.recursion"),
    "pr passed off as total": ("lx", NAT + "type At (g : Nat -> *) = g Zero\ntype F (n : Nat) = At ^F", "kind.mismatch"),
    "Typecase on its whole argument": ("li", "type F a = Typecase a of b * c => ^F a | _ => int", "kind.recursion"),
    "a recursive abbreviation": ("lu", "type ^List a = unit + a * List a", "kind.recursion"),
    "a polymorphic argument": ("li", "fun id [a] (x : a) = x\nval result = id [^forall a. a -> a]", "kind.predicative"),
    "analysis of a recursive type": ("li", "type Bad = mu t. ^Typerec t of _ => int", "kind.predicative"),
    "a large argument of Typecase": ("li", "type F a = Typecase a of b -> c => int | _ => int\nval x : ^F ((forall a. a) -> int) = 1", "kind.predicative"),
    "a large argument of a variable": ("lir", "fun f [g : * -> *] (x : ^g (R int)) = 1", "kind.predicative"),
    "work under a type abstraction": ("lx", "fun f [^a] : int = 1 + 1", "type.value-restriction"),
    "fix of no function": ("li", "val x = fix x : int. ^x", "type.value-restriction"),
    "a dead loop": ("lxr", "fun loop () : void = loop ()\nfun f [s : 1 + 1] () : int = vcase s of inl u => 1 | inr u => dead (^loop ())", "type.value-restriction"),
    "a dead branch that is live": ("lxr", "fun f [s : 1 + 1] () : int = vcase s of inl u => 1 | inr u => dead ^()", "type.mismatch"),
    "two live branches": ("lxr", "fun f [s : 1 + 1] () : int = ^vcase s of inl u => 1 | inr u => 2", "type.case"),
    "a let that tests a sum": ("lxr", NAT + "fun f [n : Nat] () : int = let ^Succ m = n in 1", "type.case"),
    "ccase with types erased": ("lxr", "fun f [s : 1 + 1] () : int = ^ccase s of inl u => 1 | inr u => 2", "syntax.other-language"),
    "a type in place of a representation": ("lir", "fun f [a] () : int = typerec ^a of _ => 1", "scope.unknown"),
    "typerec in LU": ("lu", "fun f [a] : int = ^typerec a of _ => 1", "syntax.other-language"),
    "a sum kind in LI": ("li", "type F (s : ^* + *) = int", "syntax.other-language"),
    "a kind variable in LX": ("lx", "type F = ^/\\X. int", "syntax.other-language"),
    "a wrong kind argument": ("lu", "type I = /\\X. \\a : X. a\ntype T = I [* -> *] ^int", "kind.mismatch"),
    "a misspelt constructor": ("lx", NAT + "fun f [n : Nat] () : int = ccase n of Succ m => 1 | ^Zeor => 0", "scope.unknown"),
    "a name bound twice": ("li", "fun f [a] : int = typecase a of ^b * b => 1 | _ => 0", "scope.duplicate"),
    "a definition repeated": ("li", "val x = 1\nval ^x = 2", "scope.duplicate"),
    "recursion without a result type": ("li", "fun ^f (x : int) = f x", "type.needs-annotation"),
    "a huge number": ("li", "val x = ^9223372036854775808", "syntax.parse"),
    "a curly quote": ("li", "val x = ^“a”", "syntax.parse"),
}  # fmt: skip


@pytest.mark.parametrize("name", ACCEPTED)
def test_every_route_gives_the_value(name):
    language, text, value = ACCEPTED[name]
    found = outcomes(text, language)
    assert found == dict.fromkeys(found, value)


@pytest.mark.parametrize("name", REFUSED)
def test_refused_at_the_caret(name):
    language, marked, code = REFUSED[name]
    before = marked[: marked.index("^")]
    place = before.count("\n") + 1, len(before) - before.rfind("\n")
    found = analyse(marked.replace("^", ""), f"Test.{language}").diagnostics
    assert [(each.code, (each.place.line, each.place.column)) for each in found] == [(code, place)]


def test_one_bad_definition_hides_no_other():
    text = "val a = (1\nval b : int = true\nval c = a + 1\nval d = b ++ 1\ntype T = nothing\nval e : T = 1\n"
    found = analyse(text, "Test.li").diagnostics
    assert [(each.code, each.place.line) for each in found] == [
        ("syntax.parse", 1),
        ("type.mismatch", 2),
        ("type.mismatch", 4),
        ("scope.unknown", 5),
    ]


@pytest.mark.parametrize(
    ("language", "text", "message"),
    [
        ("li", "fun f [a] (x : a) [a] : a = x", "this has type `a1`, but `a` is needed"),
        ("li", "type a = int\nval x : a = 1\nfun f [a] : a = x", "this has type `a1`, but `a` is needed"),
        ("lx", "fun f [a] (x : a) : forall a. a * a * a * void = x", "this has type `a`, but `forall a1. a1 * a1 * a1 * void` is needed"),
        ("li", "fun f [a] (x : a) : int = typecase a of _ * _ => (fst x, snd x) | _ => 0", "this has type `a1 * a2`, but `int` is needed"),
        ("lu", "type F = /\\X. \\a : X. /\\X. (a : X)", "this has kind `X1`, but `X` is needed"),
    ],
)  # fmt: skip
def test_two_variables_never_print_alike(language, text, message):
    assert [each.message for each in analyse(text, f"Test.{language}").diagnostics] == [message]


def test_a_missing_case_is_named_by_its_constructors():
    text = NAT + "fun f [m n : Nat] () : int = ccase (m, n) of (Zero, _) => 1 | (Succ _, Zero) => 2"
    (found,) = analyse(text, "Test.lx").diagnostics
    assert found.message == "there is no branch for `(Succ _, Succ _)`"


@pytest.mark.parametrize(
    ("language", "text", "shown"),
    [
        ("lx", NAT + "type V (n : Nat) = case n of Zero => unit | Succ m => int * V m\nfun f [n : Nat] (x : V (Succ n)) : int = snd x", "`V n`"),
        ("li", "type F a = Typecase a of b * c => F b * F c | _ => int\nfun f [a] (x : F (a * a)) : int = snd x", "`F a`"),
    ],
)  # fmt: skip
def test_a_recursive_type_keeps_its_name_in_messages(language, text, shown):
    (found,) = analyse(text, f"Test.{language}").diagnostics
    assert found.message == f"this has type {shown}, but `int` is needed"


@pytest.mark.parametrize(
    ("text", "word"),
    [("val x = 1 + if true then 1 else 2", "parentheses"), ("(* a *)\nval x = 1", "comment"), ("val x = 1 (* a *)", "comment"), ("result = 1", "`val`"), ("val x = 1\nresult = x", "`val`")],
)  # fmt: skip
def test_advice_on_habits_from_ml(text, word):
    (found,) = analyse(text, "Test.li").diagnostics
    assert word in found.help[0]
