"""LH, LK and LKR: what they accept, with its value by every route, and what they refuse, with the place."""
# ruff: noqa: E501

import pytest

from tests.sources.intensional.agreement import outcomes, values
from tests.support import EXAMPLES, analyse, codes_of, fcore, report

KINDS = "with kind polymorphism\n"
COUNT = "(*) [b] x [c] y => x + y | int => 1 | _ => 0"

ACCEPTED = {
    "no analysis at all": ("lk", "val p : exists* (\\a. a * int) = pack (bool, (true, 2))\nval result = unpack (a, (_, n)) = p in n", "2"),
    "an operator unapplied": ("lk", f"val result = (typerec [a. int] (*) of {COUNT}) [int] 3 [bool] 4", "7"),
    "a binding operator unapplied": ("lk", "val result = (typerec [a. int] mu* of mu* [f] r => r [int] 5 | _ => 0) [\\a. a] (fn [a] x => x + 1)", "6"),
    "a variable of third order": ("lk", f"fun f [h : (* -> *) -> *] = (typerec [a. int] h of {COUNT}) [array] (fn [a] x => 10 * x)\nval result = f [\\g : * -> *. g (g int) * int]", "101"),
    "a bound variable that is analysed again": ("lk", f"fun ints [a] : int = typerec a of {COUNT}\nval result = (typerec [a. int] \\a. array (a * a) of array [b] _ => ints [b] | _ => 0) [int * int] 0", "4"),
    "an operator is the type that it stands for": ("lk", "val i : forall* (\\a. a -> a) = /\\a. \\x. x\nval j : forall a. a -> a = i\nval n : mu* (\\t. int + t) = (roll (inl 1) : mu t. int + t)\nval result = (j [int] 1, n)", "(1,Roll (Inl 1))"),
    "mu[*] in all its spellings": ("lk", "type F (p : * -> *) a = a + p (a * a)\nval x : mu[*] F int = roll (inl 1)\nval y : mu[*](F, int) = x\nval z : (mu[*]) (F) int = y\nval result = typerec [a. int] mu[*](F, int) of mu[*] [f] r [a] x => 2 + x | _ => 1", "3"),
    "impredicative instantiation": ("lk", "type Id = forall a. a -> a\nval id : Id = fn [a] x => x\nval result = id [Id] id [int] 3", "3"),
    "a large type as an argument of an abbreviation": ("lk", "type P x = forall a. a -> x\nval p : P (forall f : * -> *. int) = fn [a] _ [f] => 8\nval result = p [int] 1 [array]", "8"),
    "names that LKR has too": ("lk", f"type Rep = int\ntype R = Rep\nval Rint = 1\nval untyperec = 2\nval Rmu = typerec [a. R] R of {COUNT}\nval result = Rint + untyperec + Rmu", "4"),
    "a part that a definition has too": ("lk", f"type T = bool * (int * int)\nval result = typerec [a. int] (int * int) * T of {COUNT}", "4"),
    "a large motive": ("lk", "val result = (typerec [a. forall f : * -> *. f a -> int] int of _ => fn [f] _ => 6) [array] [| 1 |]", "6"),
    "three places": ("lh", "val zip = typerec [a b c. a -> b -> c] \\a. a * a of (*) [a1 a2 a3] f [b1 b2 b3] g => fn (a, b) (c, d) => (f a c, g b d) | _ => error \"no\"\nval result = zip [int] [bool] [int] (fn n b => if b then n else 0) (1, 2) (false, true)", "(0,2)"),
    "one type under several numbers of places": ("lh", f"fun f [a] (x : a) = (typerec [int] a of (*) x y => x + y | _ => 1, typerec [a. int] a of {COUNT}, (typerec [(->)] a of bool => fn x => x | _ => error \"\") x)\nval result = f [bool] true", "(1,(0,True))"),
    "untyperec at a higher kind": ("lkr", "type G a = int\nval held = untyperec [G] [array] (fn [a] _ y => y + 1)\nval result = typerec held [int] Rint (Rint [G]) of Rint => 4 | _ => 0", "5"),
    "typerec at a higher kind": ("lkr", "type G a = int\nval result = (typerec Rmu [G] of Rmu [f] _ r => r [int] Rint 2 | _ => 0) [array] Rarray (fn [a] _ y => 3 * y)", "6"),
    "the iterative variant at a higher kind": ("lkr", "with iteration\ntype G a = int\nval result = (typerec [G] Rprod [G] [int] (untyperec 3) of (*) [a] x [b] y => x * y | _ => 0) [bool] 5", "15"),
    "a representation as a value": ("lkr", "val result = (Rint, Rint [\\a. a])", "(<function>,<function>)"),
}  # fmt: skip

BY_SOURCE = {
    "a quantifier over kinds": ("val result = typerec [a. int] forall+ X. forall a : X. int of forall+ [f] r => 1 + r [+ * -> *] | forall [+X] [f] r => 10 | _ => 0", "11"),
    "the general operators": ("val result = (typerec [int] (forall) [*] (\\a. a) of forall [+X] r => 2 | _ => 0, typerec [int] exists* (\\a. a) of exists [+X] r => 3 | _ => 0)", "(2,3)"),
    "Poly at a polymorphic kind": ("type K = /\\X. \\a : X. int\nval f : Poly (\\a. a) K = fn [+X] [a] _ => 7\nval result = f [+ *] [bool] true", "7"),
    "kind abstraction, spelt out": ("val id = Λ⁺X. Λf : X -> *. Λa : X. λx : f a. x\nval same : ∀⁺X. ∀f : X -> *. ∀a : X. f a -> f a = id\nval result = same [+ *] [array] [int] [| 1 |]", "Array [1]"),
}  # fmt: skip

REFUSED = {
    "a missing operator": ("lh", "val x = ^typerec [a. int] int of int => 1 | bool => 1 | unit => 1 | void => 1 | string => 1 | (->) => error \"\" | (*) => error \"\" | (+) => error \"\" | array => error \"\"", "type.case"),
    "no motive at a higher kind": ("lh", "val x : forall a. int -> int = ^typerec array of _ => 1", "type.needs-annotation"),
    "a motive of a higher kind": ("lh", "val x = typerec ^[f : * -> *. int] array of _ => 1", "kind.mismatch"),
    "a result for the wrong type": ("lh", "fun f [a] : a = typerec a of int => 1 | _ => ^1", "type.mismatch"),
    "one type where two are due": ("lh", "val x = typerec [(->)] int of array [a] ^r => error \"\" | _ => error \"\"", "type.mismatch"),
    "a large argument": ("lk", "fun id [a] (x : a) = x\nval y = id [^forall f : * -> *. int]", "kind.predicative"),
    "a large type under a variable": ("lh", "fun f [g : * -> *] (x : ^g (exists f : * -> *. int)) = 1", "kind.predicative"),
    "mu at a higher kind": ("lh", KINDS + "val x = typerec [int] ^mu[* -> *](\\t f. int, array) of _ => 1", "kind.predicative"),
    "an operator for mu at a higher kind": ("lh", "type T = ^mu[* -> *]", "kind.mismatch"),
    "Typerec": ("lh", "type F a = ^Typerec a of _ => int", "syntax.other-language"),
    "typecase": ("lk", "val x : int = ^typecase int of _ => 1", "syntax.other-language"),
    "a recursive constructor": ("lh", "type ^L a = unit + a * L a", "kind.recursion"),
    "a kind variable, unannounced": ("lh", "fun f ^[+X] = 1", "syntax.other-language"),
    "kind polymorphism in LK": ("lk", "^" + KINDS, "syntax.other-language"),
    "an operator in LI": ("li", "type T = ^mu* array", "syntax.other-language"),
    "a branch for an operator in LI": ("li", "val x : int = typerec int of ^mu* => 1 | _ => 2", "syntax.other-language"),
    "two places in LI": ("li", "val x = typerec ^[a b. int] int of _ => 2", "syntax.other-language"),
    "a branch for forall* beside forall": ("lh", KINDS + "val x = typerec [int] int of ^forall* r => 1 | _ => 2", "type.case"),
    "a kind where a type is due": ("lh", KINDS + "fun f [a] = 1\nval x = f ^[+ *]", "type.mismatch"),
    "a type where a kind is due": ("lh", KINDS + "fun f [+X] = 1\nval x = f ^[int]", "type.mismatch"),
    "Poly at a kind variable is abstract": ("lh", KINDS + "fun f [+X] (x : Poly [X] int) : int = ^x", "type.mismatch"),
    "Poly without its kind": ("lh", "type T = ^Poly int", "kind.mismatch"),
    "a closed representation, analysed": ("lkr", "val x : int = typerec ^Rint of _ => 1", "type.mismatch"),
    "a function that only ends like a representation": ("lkr", "fun f [a] (x : int) (y : int) : R array a = error \"\"\nval x = typerec ^f of _ => error \"\"", "type.mismatch"),
    "an open representation, passed as closed": ("lkr", "fun f [a] (x : Rep a) = 1\nval y = f [int] (^Rint [array])", "type.mismatch"),
    "a place holder for every motive": ("lkr", "val x : Rep int = fn [g] => untyperec ^1", "type.mismatch"),
    "a place holder of unknown type": ("lkr", "val x = ^untyperec 1", "type.needs-annotation"),
    "a quantifier without its representation": ("lkr", "val x : forall* (\\a. a -> a) = fn [a] (^x : a) => x", "type.mismatch"),
    "a plain forall as a constructor": ("lkr", "fun id [a] (x : a) = x\nval y = id [^forall a. a]", "kind.predicative"),
    "a large motive in LKR": ("lkr", "val x = typerec [a. ^Rep a] Rint [array] of _ => error \"\"", "kind.predicative"),
    "untyperec with types passed": ("lk", "val x : int = ^untyperec 1", "syntax.other-language"),
}  # fmt: skip


@pytest.mark.parametrize("name", ACCEPTED)
def test_every_route_gives_the_value(name):
    language, text, value = ACCEPTED[name]
    found = outcomes(text, language)
    assert found == dict.fromkeys(found, value)
    assert ("lkr in FC" in found) == (language != "lh" and name != "a large motive")


@pytest.mark.parametrize("name", BY_SOURCE)
def test_kind_polymorphism_runs_by_its_own_rules(name):
    text, value = BY_SOURCE[name]
    assert values(KINDS + text, "lh") == (value, "unsupported.kind-polymorphism")


@pytest.mark.parametrize("name", REFUSED)
def test_refused_at_the_caret(name):
    language, marked, code = REFUSED[name]
    before = marked[: marked.index("^")]
    place = before.count("\n") + 1, len(before) - before.rfind("\n")
    found = analyse(marked.replace("^", ""), f"Test.{language}").diagnostics
    assert [(each.code, (each.place.line, each.place.column)) for each in found] == [(code, place)]


def test_kind_polymorphism_is_accepted_with_a_warning_and_has_no_fc():
    path = EXAMPLES / "lh/size_at_any_kind.lh"
    assert [(each["severity"], each["line"]) for each in report("check", path)["diagnostics"]] == [("warning", 3)]
    assert [fcore(*command, path).status for command in (["check"], ["check", "--strict"], ["run"])] == [0, 1, 3]
    assert fcore("elab", path)[:2] == (3, "")
    assert fcore("reduce", path, "int").status == 3


def test_lh_interprets_an_argument_that_lk_never_reaches():
    text = 'val result = typerec [a. int] (\\a. int) bool of int => 1 | _ => error "reached"'
    assert [values(text, language) for language in ("lh", "lk")] == [("type.bottom", "1"), ("1", "1")]


def test_a_deep_type_has_representations_of_linear_size():
    deep_type = "int * (" * 60 + "int" + ")" * 60
    text = f"fun f [a] = (typerec [a. int] a of {COUNT}, typerec [int] a of _ => 0)\nval result = f [{deep_type}]"
    assert values(text, "lh") == ("(61,0)", "(61,0)")


def test_nested_binders_have_representations_of_modest_size():
    nested = "".join(f"forall a{n}. int * a{n // 2} -> " for n in range(6)) + "int"
    two = "typerec [a b. int] a of forall* [f g] r => 1 + r [int] [int] 0 | (->) [b c] x [d e] y => y | _ => 0"
    text = f"fun f [a] = ({two}, typerec [a. int] a of _ => 1, typerec [int] a of _ => 2)\nval result = f [{nested}]"
    assert values(text, "lh") == ("(6,(1,2))",) * 2


def test_the_elaboration_has_good_axioms_and_assumes_nothing():
    printed = fcore("elab", EXAMPLES / "lh/size.lh").out
    assert codes_of(printed) == []
    assert "data Branches" in printed
    assert "assume" not in printed.lower()
