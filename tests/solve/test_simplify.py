import pytest

from fcore.solve.simplify import simplify
from fcore.syntax.parser import parse_program
from fcore.syntax.printer import show
from tests.solve.worlds import FCR, analysed


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("sym (sym p)", "p"),
        ("p ; <b> ; sym p", "<a>"),
        ("q ; sym q ; sym p", "sym p"),
        ("sub p ; q", "p ; q"),
        ("sym (p ; q)", "sym q ; sym p"),
        ("<List> p ; <List> q", "<List> (p ; q)"),
        ("<Pair> p axAge ; <Pair> (sym p) <Int>", "<Pair> <a> axAge"),
        ("nth 1 (<Pair> p axAge)", "axAge"),
        ("right (left (<Pair> p q))", "p"),
        ("<List> (nth 0 r)", "r"),
        ("(forall (x : *). <x> -> p) @Int", "<Int> -> p"),
        ("nth 2 ((p ~ q) => axAge)", "axAge"),
        ("p ; p", "p ; p"),
    ],
)
def test_simplify(before, after):
    binders = "(a b c : *) (p : a ~ b) (q : b ~ c) (r : List a ~ List c)"
    proof = parse_program(f"{FCR}\nproof goal {binders} : a ~ a = {before}").declarations[-1]
    assert show(simplify(analysed(FCR).kernel, proof.body)) == after
