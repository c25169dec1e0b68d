"""`prove` and `reduce`, on goals in the source's own syntax."""

import pytest

from tests.support import codes_of, fcore, report

PROGRAMS = {
    "li": "type Cur a r = Typecase a of b * c => Cur b r * Cur c r | unit => r | _ => a -> r\ntype Id a = a\n",
    "lx": "kind Nat = Zero | Succ of Nat\ntype Bin = mu t. int + t * t\n"
    "type Add (m n : Nat) : Nat = case m of Zero => n | Succ k => Succ (Add k n)\n",
    "lh": "type List a = mu l. unit + a * l\ntype Size a = a -> int\nval n = typerec [int] int of _ => 1\n",
    "lkr": "type Size a = a -> int\n",
    "lu": "kind Nat = forall X. X -> (X -> X) -> X\ntype Zero : Nat = /\\X. \\z s. z\n"
    "type Plus (n m : Nat) : Nat = /\\X. \\z s. n [X] (m [X] z s) s\n",
}


def ask(command, language, goal):
    return report(command, "-", goal, "--language", language, stdin=PROGRAMS[language])


@pytest.mark.parametrize(
    ("language", "goal"),
    [
        ("li", "Cur (int * unit) ~ \\r. (int -> r) * r"),
        ("li", "forall a. Cur bool a ~T forall b. bool -> b"),
        ("li", "forall h : (* -> *) -> *. h (\\a. Id a * a) ~ forall h : (* -> *) -> *. h (\\a. a * a)"),
        ("lx", "Add (Succ Zero) n ~ Succ n"),
        ("lx", "Bin ~ mu t. int + (\\a b. b * a) t t"),
        ("lx", "(case (s : 1 + *) of inl u => (\\v : 1. inl [1 + *] v) u | inr a => inr a) ~ s"),
        ("lh", "Poly Size List ~ forall a. (a -> int) -> mu* (\\l. unit + a * l) -> int"),
        ("lkr", "forall* Size ~ forall a. (forall g : * -> *. R g a) -> a -> int"),
        ("lu", "g (Plus n Zero) ~ g n"),
    ],
)
def test_what_the_source_equates_is_proved_with_evidence(language, goal):
    found = ask("prove", language, goal)
    assert found["answer"] == "joinable"
    assert "proof answer" in found["evidence"]
    assert codes_of(found["evidence"]) == []


@pytest.mark.parametrize(
    ("language", "goal", "code"),
    [
        ("li", "Cur a int ~ int", "coercion.not-joinable"),
        ("lx", "Add n Zero ~ n", "coercion.not-joinable"),
        ("lx", "h (u : 1) ~ h ()", "type.mismatch"),
        ("li", "exists a. a ~ forall r. (forall a. a -> r) -> r", "coercion.not-joinable"),
        ("lu", "exists a. a ~ forall r. (forall a. a -> r) -> r", "type.mismatch"),
        ("lx", "Zero ~ int", "kind.mismatch"),
        ("li", "Cur (forall a. a) int ~ int", "kind.predicative"),
        ("li", "Missing ~ int", "scope.unknown"),
        ("li", "int ~", "syntax.parse"),
    ],
)
def test_what_the_source_keeps_apart_is_not(language, goal, code):
    assert [each["code"] for each in ask("prove", language, goal)["diagnostics"]] == [code]


@pytest.mark.parametrize(
    ("language", "goal", "normal_form", "stuck"),
    [
        ("lx", "Add (Succ Zero) (Succ Zero)", "Succ (Succ Zero)", 0),
        ("lx", "Add (Succ m) Zero", "Succ (Add m Zero)", 1),
        ("li", "exists a. Cur (bool * b) a", "exists a. (bool -> a) * Cur b a", 1),
        ("lh", "forall* Size", "forall a. a -> int", 0),
        ("lu", "Plus Zero Zero [*] int (\\t. t * t)", "int", 0),
    ],
)
def test_a_normal_form_is_in_the_source_notation(language, goal, normal_form, stuck):
    found = ask("reduce", language, goal)
    assert (found["normal_form"], len(found["stuck"])) == (normal_form, stuck)


def test_a_program_with_an_error_answers_no_goal():
    assert fcore("reduce", "-", "int", "--language", "li", stdin="val x : int = true").status == 1
