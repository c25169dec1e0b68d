"""The manual names all that is public, and the plugins use nothing else."""

import os
import re
from collections import defaultdict

import pytest
from mypy import build as mypy_build
from mypy import nodes, types
from mypy.find_sources import create_source_list
from mypy.options import Options
from mypy.server.subexpr import get_subexpressions

import axioms
import fcore
import roles
from fcore import build, extend
from tests.support import ROOT

MANUAL = "\n".join([(ROOT / "docs" / page).read_text(encoding="utf-8") for page in ("python.md", "plugins.md")])
PROSE = re.sub(r"^```.*?^```$", "", MANUAL, flags=re.MULTILINE | re.DOTALL)
INTRUDER = """
from fcore import Analysis
def check(analysis: Analysis) -> object:
    return analysis.diagnostics, analysis.binder_names, [each.key for each in analysis.kernel.signature.arities]
"""


def documented_attributes():
    """The manual gives them as `Class.attribute`, as `Class(field, field)`, or in a table under the class's heading."""
    found, heading = defaultdict(set), None
    for line in PROSE.splitlines():
        if line.startswith("#"):
            heading = (re.findall(r"`(\w+)`$", line) or [None])[0]
        elif heading and line.startswith("|"):
            found[heading].update(re.findall(r"`(\w+)[^`]*`", line.split("|")[1]))
        for name, attribute in re.findall(r"`([A-Z]\w+)\.(\w+)[^`]*`", line):
            found[name].add(attribute)
        for name, fields in re.findall(r"`([A-Z]\w+)\(([^`]*)\)`", line):
            found[name].update(re.findall(r"(?:^|, )(\w+)", fields))
    return found


def classes_of(type_):
    match types.get_proper_type(type_):
        case types.Instance() as instance:
            return [instance.type]
        case types.TupleType() as row:
            return [row.partial_fallback.type]
        case types.LiteralType() as member:
            return [member.fallback.type]
        case types.UnionType() as union:
            return [each for item in union.items for each in classes_of(item)]
        case types.TypeVarType() as variable:
            return classes_of(variable.upper_bound)
        case types.FunctionLike() as function if function.is_type_obj():
            return [function.type_object()]
    return []


@pytest.fixture(scope="module")
def undocumented(tmp_path_factory):
    """By file, the attributes of fcore's classes that are used there and not documented. mypy knows the receivers."""
    intruder = tmp_path_factory.mktemp("plugin") / "intruder.py"
    intruder.write_text(INTRUDER)
    options = Options()
    options.export_types = options.preserve_asts = True
    options.incremental, options.cache_dir, options.mypy_path = False, os.devnull, [str(ROOT)]
    skipped = {"follow_imports": "skip", "follow_imports_for_stubs": True}
    options.per_module_options = {f"{library}.*": skipped for library in ("click", "lark", "networkx")}
    plugins = [ROOT / "roles", ROOT / "axioms", ROOT / "examples" / "plugin" / "fcore_units.py", intruder]
    sources = create_source_list([str(each) for each in plugins], options)
    result = mypy_build.build(sources, options)
    documented, found = documented_attributes(), defaultdict(set)
    for source in sources:
        expressions = get_subexpressions(result.files[source.module])
        for use in [each for each in expressions if isinstance(each, nodes.MemberExpr)]:
            for receiver in classes_of(result.types.get(use.expr)):
                owner = receiver.get_containing_type_info(use.name)
                is_ours = owner is not None and owner.fullname.startswith("fcore.")
                if is_ours and not any(use.name in documented[each.name] for each in receiver.mro):
                    found[source.module].add(f"{owner.name}.{use.name}")
    return found


def test_the_plugins_use_only_documented_attributes(undocumented):
    assert undocumented == {"intruder": {"Analysis.binder_names", "Node.key"}}


@pytest.mark.parametrize("module", [fcore, build, extend, roles, axioms])
def test_every_public_name_exists_and_is_documented(module):
    assert [name for name in module.__all__ if not hasattr(module, name)] == []
    mentioned = set(re.findall(r"`(?:(?:fcore|roles|axioms)\.)?(\w+)[^`]*`", PROSE))
    assert sorted(set(module.__all__) - mentioned) == []
