"""Writes small trees of files, and reads them back as workspaces."""

from fcore.driver.program import Input, Options
from fcore.host.stack import deep
from fcore.sources.haskell.parse.ast import Import
from fcore.sources.haskell.project.discover import discover


def write(root, files):
    for name, text in files.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(text, encoding="utf-8")


def read(*paths, **options):
    return deep(discover)([Input(path) for path in paths], Options(**{"terms": False} | options))


def modules(*names, folder="."):
    return {f"{folder}/{name.replace('.', '/')}.hs": f"module {name} where\n" for name in names}


def keys(workspace):
    return [file.key for file in workspace.modules()]


def named(workspace, key):
    return next(file for file in workspace.modules() if file.key == key)


def find(workspace, importer, module, **details):
    return workspace.find(named(workspace, importer), Import(0, module, **details))


def declared(file):
    return [declaration.name for declaration in file.parse().declarations]


def findings(workspace):
    found = [*workspace.diagnostics, *[each for file in workspace.modules() for each in file.parse().diagnostics]]
    return [(each.code, each.place.line) for each in found]
