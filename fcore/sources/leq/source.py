"""`.leq` as a source. A file is one module, which is restated in Haskell's terms and elaborated as that."""

from collections.abc import Sequence

from fcore.driver.files import read_text
from fcore.driver.program import Input, Options, Program
from fcore.sources.haskell.facts.library import Facts
from fcore.sources.haskell.infer.setting import LAMBDA_EQUALS
from fcore.sources.haskell.parse import ast
from fcore.sources.haskell.project.model import ModuleFile, Package, Workspace
from fcore.sources.haskell.source import program_of
from fcore.sources.leq.clauses import parse_with_clauses
from fcore.sources.leq.synonyms import wrap_partial_synonyms

EXTENSIONS = (
    *("Haskell2010", "EmptyCase", "ExistentialQuantification", "FlexibleContexts", "FlexibleInstances", "GADTs"),
    *("KindSignatures", "LambdaCase", "RankNTypes", "ScopedTypeVariables", "StandaloneDeriving", "TypeOperators"),
    "UnicodeSyntax",
)


class LeqSource:
    whole_program = False

    def read(self, inputs: Sequence[Input], options: Options) -> Program:
        (given,) = inputs
        module = parse_with_clauses(read_text(given), str(given.path), EXTENSIONS)
        module.extensions |= {LAMBDA_EQUALS}
        wrap_partial_synonyms(module)
        _shadow_prelude(module)
        package = Package(name="", root=given.path.parent)
        package.modules[module.name] = ModuleFile(
            name=module.name, key=module.name, path=given.path, package=package, exposed=False, read=lambda: module
        )
        workspace = Workspace(packages=[package], dependencies=[], diagnostics=[], find=lambda _, each: each.module)
        return program_of(workspace, Facts(), options)


def _shadow_prelude(module: ast.Module) -> None:
    """The program's own names hide the Prelude's: the paper defines `lookup`."""
    if any(each.module == "Prelude" for each in module.imports):
        return
    hidden = []
    for declaration in module.declarations:
        if isinstance(declaration, ast.Binding):
            hidden += [ast.Item(0, "value", name) for name in declaration.names]
        elif isinstance(declaration, (ast.Data, ast.Synonym, ast.Class)):
            hidden.append(ast.Item(0, "type", declaration.name))
        if isinstance(declaration, ast.Data):
            hidden += [ast.Item(0, "type", each.name) for each in declaration.constructors]
    module.imports += (ast.Import(0, "Prelude", hiding=True, items=tuple(hidden)),)


SOURCE = LeqSource()
