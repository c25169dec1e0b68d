"""Writes several modules to a folder, and analyses them together."""

from textwrap import dedent

from fcore.driver.pipeline import analyse_paths
from fcore.driver.program import Options


def write(folder, files):
    for name, text in files.items():
        path = folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(dedent(text).lstrip("\n"), encoding="utf-8")
    return folder


def audit(folder, files, **options):
    [analysis] = analyse_paths([write(folder, files)], Options(terms=False, **options))
    return analysis


def findings(analysis):
    """Each code, but for warnings, with its file's name and its line."""
    return [
        (each.code, each.place.file.rpartition("/")[2], each.place.line)
        for each in analysis.diagnostics
        if each.severity != "warning"
    ]


def roles(analysis, name):
    """Of the listed parameters, with `?` where they are not known."""
    certain, hopeful = analysis.inferred.roles[name], analysis.inferred.hopeful[name]
    listed = analysis.program.types[name].listed
    return "".join(certain[each].name if certain[each] == hopeful[each] else "?" for each in listed)
