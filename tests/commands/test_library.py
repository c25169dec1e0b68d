"""The public Python interface."""

import gc
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

import axioms
import fcore
import roles
from fcore import build, extend
from fcore.build import CHAR, INT, STAR, AppCo, Axiom, AxiomCo, Con, Eq, Equation, Hyp, Refl, Role, Sym, Var, apply
from fcore.host import stack
from fcore.syntax import nodes
from tests.support import EXAMPLES

AGE = AxiomCo("axAge", 0, ())


@pytest.mark.parametrize("module", [fcore, build, extend, roles, axioms])
def test_every_public_name_exists(module):
    assert [name for name in module.__all__ if not hasattr(module, name)] == []


def test_coercions_built_in_code():
    analysis = fcore.check_file(EXAMPLES / "fcr" / "Roles.fc")
    proved = fcore.check_coercion(analysis, AppCo(Refl(Con("Map")), (Refl(CHAR), AGE)))
    assert proved is fcore.parse_type(analysis, "Map Char Age ~R Map Char Int")
    assert fcore.check_coercion(analysis, Sym(Hyp(Var("c", Eq(Role.N, INT, CHAR)), ()))) is Eq(Role.N, CHAR, INT)
    assert fcore.check_coercion(analysis, Hyp(Var("c", Eq(Role.N, Con("Nothing"), CHAR)), ())).code == "scope.unknown"
    assert fcore.kind_of(analysis, apply(Con("Map"), [INT])) is build.arrow(STAR, STAR)
    assert fcore.kind_of(analysis, apply(INT, [INT])).code == "kind.mismatch"
    assert fcore.parse_type(analysis, "Map (").code == "syntax.parse"


def test_nothing_is_proved_from_bad_axioms():
    analysis = fcore.check_declarations([Axiom("wrong", Role.N, Equation((), INT, CHAR))])
    assert analysis.verdict == "rejected"
    assert fcore.check_coercion(analysis, AxiomCo("wrong", 0, ())).code.startswith("axiom.")


def test_the_library_is_silent_and_leaves_the_interpreter_as_it_was(capfd):
    def settings():
        return sys.getrecursionlimit(), gc.get_threshold(), gc.isenabled(), threading.stack_size()

    before = settings()
    analysis = fcore.check_text("data Z\ndata S a")
    number = Con("Z")
    for _ in range(50_000):
        number = apply(Con("S"), [number])
    assert fcore.kind_of(analysis, number) is STAR
    assert fcore.show(number, 6) == "S (S (…"
    assert fcore.check_text("data (").verdict == "rejected"
    with pytest.raises(fcore.UsageError):
        fcore.check_file("missing.fc")
    assert settings() == before
    assert capfd.readouterr() == ("", "")


def test_nesting_past_the_limit_is_undecided(monkeypatch):
    monkeypatch.setattr(stack, "MOST_FRAMES", 3000)
    analysis = fcore.check_text(f"data S a\nassume x : {'S (' * 5000}Int{')' * 5000}")
    assert [each.code for each in analysis.diagnostics] == ["limit.nesting"]


def test_threads_may_check_at_once():
    text = (EXAMPLES / "fcr" / "Kinds.fc").read_text()
    with ThreadPoolExecutor(4) as pool:
        assert {
            each.verdict for each in pool.map(fcore.check_text, [text.replace("Rep", f"R{n}") for n in range(12)])
        } == {"accepted"}


def test_only_unused_nodes_are_forgotten():
    kept = apply(Con("Kept"), [apply(Con("Inner"), [INT])])
    apply(Con("Dropped"), [apply(Con("Dropped"), [INT])])
    nodes.forget_unused()
    assert kept is apply(Con("Kept"), [apply(Con("Inner"), [INT])])
    assert (Con, "Dropped") not in nodes.TABLE
