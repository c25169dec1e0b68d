"""The public Python interface."""

import copy
import pickle

import pytest

import axioms
import fcore
import roles
from fcore import build
from fcore.build import CHAR, INT, STAR, AppCo, Axiom, AxiomCo, Con, Eq, Equation, Hyp, Refl, Role, Sym, Var, apply
from fcore.kernel import consistency
from tests.support import EXAMPLES

AGE = AxiomCo("axAge", 0, ())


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


def built():
    a = Var("a", STAR)
    box = build.Data("Box", (a,), STAR, (build.Constructor("Pack", build.arrow(a, apply(Con("Box"), [a]))),))
    return [box, build.Newtype("Age", (), STAR, INT, "axAge")]


def test_a_program_built_in_code_answers_as_a_file_does():
    analysis = fcore.check_declarations(built())
    read_back = fcore.check_text(fcore.elaborate(analysis))
    assert [each.name for each in read_back.declarations] == ["Box", "Age"]
    assert fcore.show(analysis.declarations[1]) == "newtype Age = Int by axAge"
    assert [(row.name, row.roles) for row in roles.infer(analysis)] == [("Box", ("representational",)), ("Age", ())]
    assert isinstance(axioms.join(analysis, "Box Age ~R Box Int"), axioms.Joinable)
    assert axioms.reduce(analysis, "Box Age", "R").type is apply(Con("Box"), [INT])
    assert fcore.kind_of(analysis, "Box Age") is STAR
    assert fcore.kind_of(analysis, "Bx").code == "scope.unknown"


@pytest.mark.parametrize("clone", [copy.deepcopy, lambda value: pickle.loads(pickle.dumps(value))])
def test_results_and_options_can_be_copied(clone):
    assert fcore.check_declarations(clone(built())).verdict == "accepted"
    found, options = fcore.check_text("def x : Int = 'x'").diagnostics, fcore.Options(flags={"a": True})
    assert (clone(found), clone(options), hash(clone(options))) == (found, options, hash(options))


@pytest.mark.parametrize("spell", [str, lambda folder: (str(folder),), lambda folder: [folder]])
def test_a_folder_in_the_options_may_be_a_string(tmp_path, spell):
    (tmp_path / "Box.hs").write_text("module Box where\ndata Box a = Box\n")
    options = fcore.Options(dependencies=spell(tmp_path))
    analysis = fcore.check_text("module M where\nimport Box\ndata T a = T (Box a)", "hs", options)
    assert (analysis.verdict, roles.infer(analysis)[0].roles) == ("accepted", ("phantom",))


@pytest.mark.parametrize(
    ("mistake", "also", "named"),
    [
        (lambda: fcore.check_declarations([], "fc3"), ValueError, "fc3"),
        (lambda: fcore.Options(fuel=-1), ValueError, "fuel"),
        (lambda: fcore.check_declarations([INT]), TypeError, "each declaration"),
        (lambda: fcore.check_declarations([build.Data("T", ("a",), STAR, ())]), TypeError, "Data.params"),
        (lambda: fcore.check_declarations([build.Definition("x", INT, build.call(1, INT))]), TypeError, "function"),
        (lambda: fcore.check_text(b"data T"), TypeError, "text"),
        (lambda: fcore.check_text("", options={"terms": False}), TypeError, "options"),
        (lambda: fcore.check_coercion(fcore.check_text(""), "<Int>"), TypeError, "coercion"),
        (lambda: fcore.show("Int"), TypeError, "str"),
        (lambda: roles.infer("examples/audit"), TypeError, "Analysis"),
    ],
)
def test_a_mistake_in_a_call_is_named(mistake, also, named):
    with pytest.raises(fcore.UsageError, match=named) as caught:
        mistake()
    assert isinstance(caught.value, also)


def test_results_print_briefly():
    analysis = fcore.check_text("def x : Int = y")
    assert repr(analysis) == "<Analysis verdict=rejected diagnostics=['scope.unknown']>"
    assert str(analysis.diagnostics[0]).startswith("<text>.fc:1:15: error[scope.unknown]: ")
