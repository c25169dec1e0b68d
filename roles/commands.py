"""`fcore audit` and `fcore roles`"""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import click

from fcore import Analysis, Diagnostic, UsageError
from fcore.extend import Report, analyse, common_options, finish, ignored_prefixes, paths_argument, setting

if TYPE_CHECKING:
    from roles.table import RoleTable


@click.command()
@paths_argument
@click.option("--classes", is_flag=True, help="Warn of classes that cannot be newtype-derived in general.")
@click.option("--diff", is_flag=True, help="Print the annotations that mend the leaks, as a patch.")
@click.option("--fix", is_flag=True, help="Add those annotations to the files, and audit again.")
@common_options
def audit(paths: tuple[str, ...], classes: bool, diff: bool, fix: bool) -> None:
    """Check declarations: kinds, roles, axioms, deriving, and roles that leak."""
    if (diff or fix) and "-" in paths:
        raise UsageError("--diff and --fix need files, not standard input")
    analyses, report = analyse(paths, terms=False, classes=classes), Report()
    if diff or fix:
        from roles.leaks.fixing import Mending

        mending = Mending(analyses, ignored_prefixes())
        if diff:
            report.text, report.is_raw = mending.patch.diff(), True
            report.data = {"diff": report.text}
        if fix:
            mending.patch.apply()
            analyses = analyse(paths, terms=False, classes=classes) if mending.annotations else analyses
            report.data = {
                **report.data,
                "fixed": [{"file": file, "annotation": each} for each, file in mending.annotations],
            }
            done = [f"{file}: wrote `{each}`" for each, file in mending.annotations]
            report.text = report.text or "\n".join(done + [f"found no place for `{each}`" for each in mending.left])
    report.diagnostics = _findings(analyses)
    if setting("format") in ("html", "dot"):
        _add_views(report, _all_types(analyses))
    if setting("format") == "html" and any(each.code.startswith("axiom.") for each in report.diagnostics):
        from axioms import conflict_graph

        report.graphs = [*report.graphs, conflict_graph(analyses)]
    finish(report)


@click.command()
@paths_argument
@click.option("--why", metavar="TYPE", help="Give the shortest chain of fields that forces each role of this type.")
@common_options
def roles(paths: tuple[str, ...], why: str | None) -> None:
    """List each type's roles, or say why they are what they are."""
    from roles import views
    from roles.table import locate

    analyses = analyse(paths, terms=False)
    report = Report(diagnostics=[each for each in _findings(analyses) if not each.code.startswith("leak.")])
    chosen = _all_types(analyses)
    rows = [table.row(name) for table, names in chosen for name in names]
    report.data = {"roles": [{"module": row.module, "name": row.name, "roles": list(row.roles)} for row in rows]}
    if why is None:
        report.text = views.listing(rows)
    else:
        try:
            found = locate([table for table, _ in chosen], why)
        except UsageError:
            if not report.diagnostics:
                raise
            found = []  # The findings may say why it is missing.
        explanations = [table.explain((name, position)) for table, name in found for position in table.listed(name)]
        report.text = views.reasons(explanations) if found else f"there is no type `{why}`"
        report.data = {**report.data, "why": [views.explanation_as_json(each) for each in explanations]}
        chosen = [(table, [name]) for table, name in found]
    if setting("format") in ("html", "dot"):
        _add_views(report, chosen)
    finish(report)


def _findings(analyses: Sequence[Analysis]) -> list[Diagnostic]:
    return [each for analysis in analyses for each in analysis.diagnostics]


def _all_types(analyses: Sequence[Analysis]) -> "list[tuple[RoleTable, list[str]]]":
    from roles.table import RoleTable

    return [(table, table.names()) for table in [RoleTable(analysis) for analysis in analyses]]


def _add_views(report: Report, chosen: "Sequence[tuple[RoleTable, list[str]]]") -> None:
    from roles import views

    report.graphs = [views.graph(table, names) for table, names in chosen]
    if setting("format") == "html":
        report.roles = [views.page_row(table, name) for table, names in chosen for name in names if table.listed(name)]
