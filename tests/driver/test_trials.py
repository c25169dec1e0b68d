"""Fixes are proposed here by a check, for Haskell and `.fc`, as any plugin's might be."""

import json

import click
import pytest

import fcore
from axioms.plugin import check as built_in_check
from fcore import Fix, Options, Place, Severity, TextEdit
from fcore.driver import trials
from fcore.extend import Code, Report, finish
from tests.support import analyse, report

WARNING = Code("type.bad-name", Severity.WARNING, "", None)
BAD = "data Bad\ndata Good\n"


@pytest.fixture
def propose(monkeypatch):
    """Installs a check that warns of each type whose name starts `Bad`. It gives the analyses that were run."""

    def install(fixes_at, code=WARNING):
        runs = []

        def check(analysis):
            runs.append(analysis)
            yield from built_in_check(analysis)
            for each in analysis.declarations:
                if each.name.rpartition(".")[2].startswith("Bad"):
                    yield code.at(each.place, "a bad name", fixes=fixes_at(each.place))

        monkeypatch.setattr("axioms.plugin.check", check)
        return runs

    return install


def renamings(*names):
    return lambda place: [Fix(name, [TextEdit.at(place, name)]) for name in names]


def offered(analysis):
    return [[fix.message for fix in each.fixes] for each in analysis.diagnostics if each.code == WARNING.name]


def test_only_what_mends_the_finding_and_brings_no_other_is_offered(propose):
    propose(renamings("Bad2", "Good", "(", "Fine\ndata Bad3", "\n\nBad", "Fine", "Fine", "Well"))
    assert offered(analyse(BAD)) == [["Fine", "Well"]]


def test_an_error_may_give_way_to_a_warning_but_not_to_doubt(propose):
    dead = "Fine\nfamily F a : * by ax where | forall a. F a = Int | F Int = Char"
    endless = "Fine\nnewtype S = Int -> S by axS newtype T = Int -> T by axT proof p : S ~R T = ?"
    propose(renamings(endless, dead), WARNING._replace(severity=Severity.ERROR))
    assert offered(analyse(BAD)) == [[dead]]


def test_findings_that_only_move_are_not_new(propose):
    propose(renamings("\n\n  Fine"))
    analysis = analyse("data Bad1 data Bad2 def x : Int = 'x'\ndata Bad3")
    assert offered(analysis) == [["\n\n  Fine"]] * 3


def test_a_fix_is_offered_only_for_the_finding_that_it_mends(propose):
    propose(lambda place: [Fix("first", [TextEdit.at(Place(place.file, 1, 6, 4), "Fine")])])
    assert offered(analyse("data Bad1\ndata Bad2")) == [["first"], []]


@pytest.mark.parametrize(
    "edits",
    [
        [],
        [("Test.fc", 9, 1, 9, 1, "x")],
        [("Test.fc", 1, 6, 1, 9, "Fine"), ("Test.fc", 1, 7, 1, 8, "x")],
        [("Test.fc", 1, 6, 1, 9, "Fine"), ("NeverRead.fc", 1, 1, 1, 1, "x")],
    ],
)
def test_edits_that_cannot_be_made_are_dropped(propose, edits):
    propose(lambda place: [Fix("broken", [TextEdit(*each) for each in edits], is_tried=True)])
    assert offered(analyse(BAD)) == [[]]


def test_the_whole_program_is_checked_again_and_no_file_is_touched(propose, tmp_path):
    texts = {"A.hs": "module A where\ndata Bad = K\n", "B.hs": "module B where\nimport A\ndata T = T Bad\n"}
    for name, text in texts.items():
        (tmp_path / name).write_text(text)
    here, there = (
        TextEdit(str(tmp_path / "A.hs"), 2, 6, 2, 9, "Fine"),
        TextEdit(str(tmp_path / "B.hs"), 3, 12, 3, 15, "Fine"),
    )
    propose(lambda place: [Fix("here", [here]), Fix("everywhere", [here, there])])
    (finding,) = report("audit", tmp_path)["diagnostics"]
    assert finding["fixes"] == [{"message": "everywhere", "edits": [here._asdict(), there._asdict()]}]
    assert {file.name: file.read_text() for file in tmp_path.iterdir()} == texts


def test_the_budget_bounds_the_checks_and_says_so(propose, monkeypatch):
    runs, text = propose(renamings("Good", "Fine")), "".join([f"data Bad{number}\n" for number in range(30)]) + BAD
    analyse(text)
    assert len(runs) == 1 + trials.MOST_TRIALS

    del runs[:]
    monkeypatch.setattr(trials, "CHARACTERS_TO_CHECK", len(text) - 1)
    analysis = analyse(text)
    assert (len(runs), any(offered(analysis))) == (1, False)
    assert "--fix-trials" in analysis.diagnostics[0].notes[0]
    assert (offered(analyse(BAD, fix_trials=0)), offered(analyse(text, fix_trials=62))) == ([[]], [["Fine"]] * 31)


def test_a_fix_that_nothing_has_tried_reaches_no_one(propose, capsys):
    propose(renamings("Fine"))
    assert offered(fcore.check_declarations(analyse(BAD).declarations)) == [[]]

    with click.Context(click.Command("own")) as context, pytest.raises(click.exceptions.Exit):
        context.meta["fcore.format"] = "json"
        finish(Report(diagnostics=[WARNING.at(None, "", fixes=renamings("Fine")(Place("Test.fc", 1)))]))
    assert json.loads(capsys.readouterr().out)["diagnostics"][0]["fixes"] == []


def test_an_overlay_stands_in_for_any_file(tmp_path, monkeypatch):
    (tmp_path / "A.hs").write_text("module A where\nimport B\ndata T = T U\n")
    (tmp_path / "B.hs").write_text("module B where\n")
    monkeypatch.chdir(tmp_path)
    unsaved = Options(overlay={tmp_path / "B.hs": "module B where\r\ndata U\r\n", "./New.fc": "def x : Int = 'x'"})
    assert fcore.check_file("A.hs", unsaved).verdict == "accepted"
    assert fcore.check_file("A.hs").verdict == "rejected"
    assert [each.code for each in fcore.check_file("New.fc", unsaved).diagnostics] == ["type.mismatch"]
