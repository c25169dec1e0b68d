"""`--format html`: one self-contained page. Whatever comes from the input is escaped."""

import base64
import hashlib
import re
from collections.abc import Sequence
from html import escape
from pathlib import Path

from fcore.diagnostics import Diagnostic, Verdict
from fcore.diagnostics.place import Place
from fcore.report.derivations import DerivationTree, derivations
from fcore.report.diffs import changed_lines
from fcore.report.drawing import MOST_NODES, draw
from fcore.report.excerpts import Excerpts
from fcore.report.model import Graph, ParameterRole, Report, RoleRow
from fcore.report.text import tally

_OPEN_LEVELS = 3
_SCRIPT = """
const search = document.getElementById("search");
if (search) search.addEventListener("input", () => {
  const words = search.value.toLowerCase().split(/\\s+/);
  const rows = [...document.querySelectorAll("#roles tbody tr")];
  for (const row of rows) row.hidden = !words.every(word => row.dataset.words.includes(word));
  document.getElementById("count").textContent = rows.filter(row => !row.hidden).length + " of " + rows.length;
});
"""


def render(verdict: Verdict, diagnostics: Sequence[Diagnostic], report: Report, excerpts: Excerpts) -> str:
    sections = {
        "Findings": "".join([_finding(each, excerpts) for each in diagnostics]) or "<p>None.</p>",
        "Result": f"<pre>{escape(report.text)}</pre>" if report.text and not report.roles else "",
        "Proofs": "".join([_evidence(each) for each in report.evidence]),
        "Roles": _role_table(report.roles, excerpts) if report.roles else "",
        "Graphs": "".join([_graph(graph) for graph in report.graphs if graph.edges]),
    }
    present = {title: body for title, body in sections.items() if body}
    digest = base64.b64encode(hashlib.sha256(_SCRIPT.encode()).digest()).decode()
    return "\n".join(
        [
            '<!doctype html><html lang="en"><head><meta charset="utf-8">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            '<meta http-equiv="Content-Security-Policy"',
            f" content=\"default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-{digest}'\">",
            f"<title>fcore: {verdict}</title>",
            f"<style>{Path(__file__).with_name('page.css').read_text(encoding='utf-8')}</style></head><body>",
            f'<h1>fcore: <span class="accent {verdict}">{verdict}</span>{tally(diagnostics)}</h1><nav>',
            *[f'<a href="#{title.lower()}">{title}</a>' for title in present],
            "</nav>",
            *[f'<section id="{title.lower()}"><h2>{title}</h2>{body}</section>' for title, body in present.items()],
            f"<script>{_SCRIPT}</script></body></html>\n",
        ]
    )


def _prose(text: str) -> str:
    """Backticks mark code. Lines after the first are laid out already."""
    first, _, rest = text.partition("\n")
    marked = re.sub("`([^`]+)`", r"<code>\1</code>", escape(first))
    return marked + (f"<pre>{escape(rest)}</pre>" if rest else "")


def _quote(place: Place, label: str, excerpts: Excerpts) -> str:
    heading = f'<div><span class="place">{escape(str(place))}</span> {_prose(label)}</div>'
    if (excerpt := excerpts.at(place)) is None:
        return heading
    text, start, end = excerpt.text, excerpt.start, excerpt.start + excerpt.width
    return f"{heading}<pre>{escape(text[:start])}<mark>{escape(text[start:end])}</mark>{escape(text[end:])}</pre>"


def _finding(diagnostic: Diagnostic, excerpts: Excerpts) -> str:
    label = f'<span class="accent">{diagnostic.severity}[{escape(diagnostic.code)}]</span>'
    parts = [f"<h3>{label} {_prose(diagnostic.message)}</h3>"]
    parts += [_quote(diagnostic.place, "", excerpts)] if diagnostic.place else []
    parts += [_quote(each.place, each.message, excerpts) for each in diagnostic.related]
    parts += [f"<div><b>note:</b> {_prose(note)}</div>" for note in diagnostic.notes]
    parts += [f"<div><b>help:</b> {_prose(each)}</div>" for each in diagnostic.help]
    for fix in diagnostic.fixes:
        diff = "\n".join(
            [f"{each.file}:{each.number} {each.sign} {each.text}" for each in changed_lines(fix, excerpts)]
        )
        parts.append(f"<div><b>fix:</b> {_prose(fix.message)}</div><pre>{escape(diff)}</pre>")
    if diagnostic.evidence:
        parts.append(f"<details><summary>Evidence</summary>{_evidence(diagnostic.evidence)}</details>")
    return f'<article class="{diagnostic.severity}">{"".join(parts)}</article>'


def _evidence(program: str) -> str:
    trees = [
        f'<p>proof <code>{escape(name)}</code></p><div class="derivation">{_derivation(tree, 0)}</div>'
        for name, tree in derivations(program).items()
    ]
    return f"{''.join(trees)}<details><summary>As an .fc program</summary><pre>{escape(program)}</pre></details>"


def _derivation(step: DerivationTree, level: int) -> str:
    line = f'<b>{step.rule}</b> {escape(step.conclusion)} <span class="faint">{escape(step.remark)}</span>'
    if not step.premises:
        return f'<div class="leaf">{line}</div>'
    premises = "".join([_derivation(premise, level + 1) for premise in step.premises])
    state = " open" if level < _OPEN_LEVELS else ""
    return f'<details{state}><summary>{line}</summary><div class="premises">{premises}</div></details>'


def _role_table(rows: Sequence[RoleRow], excerpts: Excerpts) -> str:
    shown = [row for row in rows if row.parameters]
    return (
        '<input id="search" type="search" placeholder="Filter by type, module or role" aria-label="Filter"> '
        f'<span id="count" class="faint">{len(shown)} of {len(shown)}</span>'
        "<table><thead><tr><th>Type</th><th>Module</th><th>Roles</th></tr></thead>"
        f"<tbody>{''.join([_role_row(row, excerpts) for row in shown])}</tbody></table>"
    )


def _role_row(row: RoleRow, excerpts: Excerpts) -> str:
    words = " ".join([row.name, row.module, row.flavour, *[each.role for each in row.parameters]]).lower()
    chains = [
        f'<div class="chain">{_parameter(each)}'
        + "".join([_quote(step.place, step.message, excerpts) for step in each.chain])
        + f'<div class="faint">{_prose(each.reason)}</div></div>'
        for each in row.parameters
    ]
    summary = " ".join([_parameter(each) for each in row.parameters])
    return (
        f'<tr data-words="{escape(words)}"><td><code>{escape(row.name)}</code> '
        f'<span class="faint">{escape(row.flavour)}</span></td><td class="faint">{escape(row.module)}</td>'
        f"<td><details><summary>{summary}</summary>{''.join(chains)}</details></td></tr>\n"
    )


def _parameter(parameter: ParameterRole) -> str:
    name, role = escape(parameter.name), escape(parameter.role)
    return f'<span class="parameter"><code>{name}</code> <span class="accent {role}">{role}</span></span>'


def _graph(graph: Graph) -> str:
    figures = "".join([f"<figure>{picture}</figure>" for picture in draw(graph)])
    connected = {node for edge in graph.edges for node in edge[:2]}
    cut = f"Only {MOST_NODES} of {len(connected)} nodes are drawn; --format dot has all. "
    caption = (cut if len(connected) > MOST_NODES else "") + "Nodes without an edge are left out."
    return f'<h3>{escape(graph.title)}</h3><p class="faint">{caption}</p><div class="graphs">{figures}</div>'
