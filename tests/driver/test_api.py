"""The public Python interface."""

import pytest

import axioms
import fcore
import roles
from fcore import build, extend
from fcore.build import CHAR, INT, STAR, AppCo, Axiom, AxiomCo, Con, Eq, Equation, Hyp, Refl, Role, Sym, Var, apply
from fcore.kernel import consistency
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


def test_nothing_is_proved_from_axioms_that_were_not_found_good(monkeypatch):
    def too_deep(*_):
        raise RecursionError

    monkeypatch.setattr(consistency, "violations", too_deep)
    analysis = fcore.check_text("newtype Age = Int by axAge\naxiom bad : Int ~ Char")
    assert analysis.verdict == "undecided"
    assert fcore.check_coercion(analysis, AxiomCo("bad", 0, ())).code == "unsupported.axioms"
    assert fcore.check_coercion(analysis, AGE) is Eq(Role.R, Con("Age"), INT)


def test_a_silent_check_cannot_make_bad_axioms_accepted(monkeypatch):
    monkeypatch.setattr("axioms.plugin.check", lambda analysis: [])
    assert fcore.check_text("axiom bad : Int ~ Char").verdict == "undecided"


def test_the_library_is_silent(capfd):
    assert fcore.check_text("data (").verdict == "rejected"
    with pytest.raises(fcore.UsageError):
        fcore.check_file("missing.fc")
    assert capfd.readouterr() == ("", "")


def test_each_analysis_has_its_own_names_for_bound_variables():
    first, second = [fcore.check_text(f"assume id : forall {name}. {name} -> {name}") for name in ("one", "two")]
    assert "forall (two : *)" in fcore.elaborate(second)
    assert "forall (one : *)" in fcore.elaborate(first)
    assert first.declarations[0].type is second.declarations[0].type
