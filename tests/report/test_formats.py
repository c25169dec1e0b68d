import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

from tests.support import EXAMPLES, ROOT, fcore, report

HOSTILE = """\
family `</pre><script>alert(1)</script>` a : *
role `<img src=x onerror=alert(1)>` representational
data `<img src=x onerror=alert(1)>` a where | K : Inner a -> `<img src=x onerror=alert(1)>` a
data Inner a where | J : `</pre><script>alert(1)</script>` a -> Inner a -- \x1b[2J
data Free a
axiom one : `</pre><script>alert(1)</script>` Int ~ Int
axiom two : `</pre><script>alert(1)</script>` Int ~ Char
"""


def test_text(monkeypatch):
    monkeypatch.chdir(EXAMPLES / "fcr")
    assert fcore("check", "Keys.fc").out.splitlines()[1:] == [
        " --> Keys.fc:7:51",
        "7 | proof keys : Map Age Char ~R Map Int Char = <Map> axAge <Char>",
        "  |                                                   ^^^^^",
        "  = note: so it cannot prove Map Age Char ~R Map Int Char",
        "",
        "rejected: 1 error",
    ]


def test_source_text_cannot_drive_the_terminal():
    assert "\x1b" not in fcore("check", "-", stdin=HOSTILE).out


@pytest.mark.parametrize(("environment", "coloured"), [({}, True), ({"NO_COLOR": "1"}, False)])
def test_colour_on_a_terminal(environment, coloured, monkeypatch):
    monkeypatch.delenv("NO_COLOR", raising=False)
    for name, value in (environment | {"TERM": "xterm"}).items():
        monkeypatch.setenv(name, value)
    assert ("\x1b[1;31merror" in fcore("check", EXAMPLES / "fcr" / "Keys.fc", terminal=True).out) == coloured


def test_json_has_the_promised_keys():
    answer = report("check", "-", stdin=HOSTILE)
    assert (answer["schema"], answer["verdict"]) == (1, "rejected")
    for diagnostic in answer["diagnostics"]:
        assert diagnostic.keys() >= {
            "code",
            "severity",
            "message",
            "subject",
            "file",
            "line",
            "column",
            "related",
            "evidence",
        }
        assert all(each.keys() == {"file", "line", "column", "message"} for each in diagnostic["related"])


def test_sarif_places_findings_in_the_checkout(monkeypatch):
    monkeypatch.chdir(ROOT)
    (run,) = fcore("check", EXAMPLES / "fcr" / "Keys.fc", "--format", "sarif").json["runs"]
    (result,) = run["results"]
    assert run["tool"]["driver"]["rules"][result["ruleIndex"]]["id"] == result["ruleId"] == "coercion.role"
    assert result["locations"][0]["physicalLocation"] == {
        "artifactLocation": {"uri": "examples/fcr/Keys.fc"},
        "region": {"startLine": 7, "startColumn": 51, "endColumn": 56},
    }


@pytest.mark.skipif("FCORE_SARIF_SCHEMA" not in os.environ, reason="FCORE_SARIF_SCHEMA does not name the schema's file")
@pytest.mark.parametrize("path", ["-", EXAMPLES / "audit", EXAMPLES / "axioms", EXAMPLES / "fc2" / "Age.fc"])
def test_sarif_follows_its_schema(path):
    import jsonschema

    schema = json.loads(Path(os.environ["FCORE_SARIF_SCHEMA"]).read_text(encoding="utf-8"))
    jsonschema.validate(fcore("audit", path, "--format", "sarif", stdin=HOSTILE + "assume x : Innr Int").json, schema)


@pytest.mark.parametrize(
    ("language", "text"), [("hs", "data T = T {\n\t\tx ::\tNope }\n"), ("fc", "data T where\n\t| K :\tNope -> T\n")]
)
def test_the_underline_follows_tabs(language, text):
    _, _, quoted, underline, *_ = fcore("check", "-", "--language", language, stdin=text).out.splitlines()
    assert underline.index("^") == quoted.index("Nope")


def test_dot():
    assert re.search(r'"<img[^"]*" -> "Inner[^"]*"', fcore("roles", "-", "--format", "dot", stdin=HOSTILE).out)
    assert " -- " in fcore("axioms", "-", "--format", "dot", stdin=HOSTILE).out
    assert fcore("check", "-", "--format", "dot", stdin="data T where").status == 2


PROBE = """<iframe id="page" src="page.html"></iframe><pre id="seen"></pre><script>
page.onload = () => {
  const inside = page.contentDocument, all = query => [...inside.querySelectorAll(query)];
  const rows = () => all("#roles tbody tr").filter(row => row.offsetHeight).map(row => row.cells[0].textContent);
  const facts = {scripts: all("script").length, images: all("img").length, rows: rows()};
  const chain = inside.querySelector("#roles details");
  facts.folded = !chain.querySelector("pre").checkVisibility();
  chain.querySelector("summary").click();
  facts.unfolded = chain.querySelector("pre").checkVisibility();
  const search = inside.getElementById("search");
  search.value = "free PHANTOM";
  search.dispatchEvent(new Event("input"));
  facts.filtered = rows();
  facts.rules = [...new Set(all(".derivation b").map(rule => rule.textContent))].sort();
  facts.drawn = all("svg rect").filter(box => box.getBoundingClientRect().width > 0).length;
  seen.textContent = encodeURIComponent(JSON.stringify(facts));
};
</script>"""


@pytest.mark.skipif(not shutil.which("chromium"), reason="Chromium is not installed")
def test_html_in_a_browser(tmp_path):
    from urllib.parse import unquote

    page = fcore("audit", "-", "--format", "html", stdin=HOSTILE).out
    assert not re.search(r'(src|href)="(?!#)|url\(|@import', page)
    (tmp_path / "page.html").write_text(page, encoding="utf-8")
    (tmp_path / "probe.html").write_text(PROBE)
    offline = ["--disable-quic", "--disable-background-networking", "--disable-component-update", "--disable-sync"]
    flags = ["--headless", "--disable-gpu", "--no-first-run", "--allow-file-access-from-files", *offline]
    flags += ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    command = [
        "chromium",
        *flags,
        f"--user-data-dir={tmp_path / 'profile'}",
        "--dump-dom",
        (tmp_path / "probe.html").as_uri(),
    ]
    shown = subprocess.run(command, capture_output=True, text=True, timeout=120).stdout
    facts = json.loads(unquote(re.search('<pre id="seen">(.*?)</pre>', shown)[1]))
    assert (facts["scripts"], facts["images"]) == (1, 0)
    assert "<img src=x onerror=alert(1)> data" in facts["rows"]
    assert (facts["folded"], facts["unfolded"], facts["filtered"]) == (True, True, ["Free data"])
    assert {"CAssm", "CSym", "CTrans"} <= set(facts["rules"])
    assert facts["drawn"] >= 4 and "Conflicts between axioms" in page


BACKWARDS = "newtype Age = Int by axAge\ndef result : Age = 30 |> axAge\n"


def test_a_fix_is_a_small_diff_in_text_and_html():
    assert fcore("check", "-", "--fix-trials", "1", stdin=BACKWARDS).out.splitlines()[4:7] == [
        "  = fix: turn it round with `sym`",
        "2 - def result : Age = 30 |> axAge",
        "2 + def result : Age = 30 |> sym axAge",
    ]
    assert "+ def result : Age = 30 |&gt; sym axAge" in fcore("check", "-", "--format", "html", stdin=BACKWARDS).out


def test_a_diff_shows_the_changed_part_of_a_long_line():
    shown = fcore("check", "-", stdin=BACKWARDS.replace("30", " " * 500 + "30 {- \x1b -}")).out
    assert "|> sym axAge" in shown
    assert max(map(len, shown.splitlines())) < 200 and "\x1b" not in shown


def sarif_results(*arguments, stdin=""):
    return fcore("check", *arguments, "--format", "sarif", stdin=stdin).json["runs"][0]["results"]


def test_sarif_carries_fixes(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("My Age.fc").write_text(BACKWARDS)
    (result,) = sarif_results("My Age.fc")
    region = {"startLine": 2, "startColumn": 26, "endLine": 2, "endColumn": 31}
    assert result["fixes"][0]["artifactChanges"] == [
        {
            "artifactLocation": {"uri": "My%20Age.fc"},
            "replacements": [{"deletedRegion": region, "insertedContent": {"text": "sym axAge"}}],
        }
    ]


def test_sarif_messages_hold_no_link_and_no_placeholder():
    (result,) = sarif_results("-", stdin=r"assume x : `[a](b) {0} \\[ \\x`")
    assert result["message"]["text"] == r"there is no type `\[a\](b) {{0}} \\\[ \x`"


def test_fingerprints_survive_moving_lines_and_moving_the_checkout(tmp_path, monkeypatch):
    def prints(folder, text):
        (tmp_path / folder).mkdir()
        monkeypatch.chdir(tmp_path / folder)
        Path("A.fc").write_text(text)
        return [each["partialFingerprints"]["fcore/v1"] for each in sarif_results(Path.cwd() / "A.fc")]

    before = prints("one", "assume x : U\ndata T\ndata T\ndata T\n")
    after = prints("two", "assume y : V\n\ndata T\n\n  data   T\ndata T\nassume x : U\n")
    assert len(set(before)) == 3
    assert set(after[1:]) == set(before) and after[0] not in before
