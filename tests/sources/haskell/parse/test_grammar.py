"""What is read without tree-sitter's grammar agrees with it, and each repair of the grammar is needed."""

import inspect

import pytest
import tree_sitter_haskell
from tree_sitter import Language, Parser

from fcore.sources.haskell.parse import ast, bindings, repairs
from fcore.sources.haskell.parse.text import Refusal
from tests.sources.haskell.parse.syntax import VALID, every_declaration, findings, mutants, parse, parts, show

TEXTS = [*VALID, *mutants(3_000)]
REPAIRS = sorted({*repairs.BY_WORD.values(), *repairs.BY_SORT.values()}, key=lambda repair: repair.__name__)
SHAPES = {
    ast.TFun: {"function", "linear_function"},
    ast.TForall: {"forall", "forall_required"},
    ast.TQualified: {"context"},
    ast.TList: {"list", "promoted"},
    ast.TTuple: {"tuple", "promoted", "unboxed_tuple", "unboxed_sum"},
    ast.TKinded: {"signature", "annotated"},
    ast.TInfix: {"infix"},
    ast.TApp: {"apply"},
}


def test_a_left_side_gives_the_names_that_the_grammar_finds():
    compared = 0
    for text in TEXTS:
        module = parse(text, terms=False)
        for binding in every_declaration(module):
            for start, end, _ in binding.equations if isinstance(binding, ast.Binding) else ():
                try:
                    equation = bindings.read_equation(module.text, start, end)
                except Refusal:
                    continue
                if hasattr(equation, "name"):
                    assert binding.names == (equation.name,), text
                    compared += 1
    assert compared > 300


def grammar_shapes(node):
    yield node.type, node.start_byte + len(node.text) - len(node.text.lstrip())
    for child in node.children:
        yield from grammar_shapes(child)


def test_each_part_of_a_type_starts_where_the_grammar_has_one_of_its_shape():
    parser = Parser(Language(tree_sitter_haskell.language()))
    compared = 0
    for text in TEXTS:
        module = parse(text)
        for declaration in module.declarations:
            code = " " * declaration.at + module.text.code[declaration.at : declaration.end]
            # The grammar reads these as if every extension were on.
            if (
                not isinstance(declaration, ast.Synonym | ast.Signature)
                or not code.isascii()
                or set(code) & set("#$%*")
            ):
                continue
            root = parser.parse(code.encode()).root_node
            shapes = set(grammar_shapes(root))
            for part in parts(declaration.body if isinstance(declaration, ast.Synonym) else declaration.type):
                if type(part) in SHAPES and not root.has_error and not code[: part.at].rstrip().endswith("("):
                    assert any((kind, part.at) in shapes for kind in SHAPES[type(part)]), (text, show(part))
                    compared += 1
    assert compared > 200


@pytest.mark.parametrize("repair", REPAIRS, ids=lambda repair: repair.__name__)
def test_a_repairs_example_goes_wrong_without_it(repair, monkeypatch):
    def read():
        module = parse(inspect.getdoc(repair).split("\n\n")[0], "NoImplicitParams")
        return findings(module) or show(bindings.read_binding(module, module.declarations[0]))

    repaired = read()
    assert isinstance(repaired, str)
    for table in (repairs.BY_WORD, repairs.BY_SORT):
        for key in [key for key, each in table.items() if each is repair]:
            monkeypatch.delitem(table, key)
    assert read() != repaired
