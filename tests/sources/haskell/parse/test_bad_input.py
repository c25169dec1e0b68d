"""Text that is not Haskell is reported, alone, and within limits."""

import pytest

from fcore.host.stack import deep
from fcore.sources.haskell.parse import ast, grammar
from fcore.sources.haskell.parse.bindings import read_binding
from tests.sources.haskell.parse.syntax import every_declaration, findings, mutants, parse, show


@pytest.mark.parametrize(
    ("text", "sort", "name"),
    [
        ("data Eq a => T a = K (a,", "data", "T"),
        ("data T = K of", "data", "T"),
        ("data T where { K :: T", "data", "T"),
        ("data T = K { a :: Int, }", "data", "T"),
        ("data T = K deriving Eq Ord", "data", "T"),
        ("newtype a :+ b = = K", "newtype", ":+"),
        ("type T = !Int", "synonym", "T"),
        ("type T a :: K", "kind signature", "T"),
        ("type family F a where F a", "family", "F"),
        ("type instance M.F [a] = ", "type instance", "F"),
        ("data instance D Int = |", "data instance", "D"),
        ("type role T (nominal)", "role", "T"),
        ("class D a => C [a]", "class", "C"),
        ("instance D a => C a)", "instance", "C"),
        ("deriving instance C (", "deriving", "C"),
        ("import Late", "import", "Late"),
        ("f :: Int ->", "signature", "f"),
        ("f x = (x", "binding", "f"),
        ("f :: a of a", "signature", "f"),
        ("f x =", "binding", "f"),
        ("f x = = x", "binding", "f"),
        ("f :: a -> -> a", "signature", "f"),
        ("f 0 = 1\nf 1 = [\nf 2 = 3", "binding", "f"),
        ("infixl 10 +", "unknown", None),
        ("This is prose.", "unknown", None),
        ("just some words", "unknown", None),
    ],
)
@pytest.mark.parametrize("terms", [True, False])
def test_a_bad_declaration_is_undecided_and_spares_its_neighbours(text, sort, name, terms):
    module = parse(f"data Before\n{text}\ndata After = After {{ a :: Int }}", terms=terms)
    before, unparsed, after = module.declarations
    assert (before.name, after.name) == ("Before", "After")
    assert (unparsed.sort, unparsed.name) == (sort, name)
    assert [(each.code, each.severity) for each in module.diagnostics] == [("syntax.unparsed", "undecided")]
    assert 2 <= module.diagnostics[0].place.line <= 2 + text.count("\n")
    assert module.is_complete == (sort not in ("unknown", "import"))


def test_a_bad_member_spares_the_rest_of_its_class():
    module = parse("class C a where\n  f :: a ->\n  type F a\n data G a\n  g :: a")
    assert [type(each) for each in module.declarations[0].body].count(ast.Unparsed) == 2
    assert module.declarations[0].body[1].name == "F"


@pytest.mark.parametrize("header", ["module M (a b) where", "module M (a,,b) where", "module where", "module M"])
def test_a_bad_header_spares_the_declarations(header):
    module = parse(f"{header}\ndata T where K :: T")
    assert [type(each) for each in module.declarations] == [ast.Unparsed, ast.Data]
    assert not module.is_complete


@pytest.mark.parametrize(
    "expression",
    [
        "= 3",
        "1 + * 2",
        "data",
        "if a then b",
        "let { a = 1 in a",
        "[1, ]",
        r'"\q"',
        r"'\1114112'",
        "f \\x -> x",
        "do { a <- b }",
    ],
)
def test_a_bad_body_is_found(expression):
    assert [each.code for each in findings(parse(f"x = {expression}"))] == ["syntax.unparsed"]


@pytest.mark.parametrize(
    ("text", "code", "column", "words"),
    [
        ("x = “a”", "syntax.lexical", 5, "LEFT DOUBLE QUOTATION MARK"),
        ("data T\u200b = T", "syntax.lexical", 7, "ZERO WIDTH SPACE"),
        ("x = 1 \x07", "syntax.lexical", 7, "U+0007"),
        ('x = "a', "syntax.lexical", 5, "never closed"),
        ("x = 1 {- {- -}", "syntax.lexical", 7, "never closed"),
        ("f ∷ Int", "syntax.unparsed", 3, "PROPORTION"),
        ("x = \\a –> a", "syntax.unparsed", 8, "EN DASH"),
    ],
)
def test_odd_characters_are_named(text, code, column, words):
    (found,) = parse(text).diagnostics
    assert (found.code, found.place.column) == (code, column)
    assert words in found.message


def test_odd_characters_are_harmless_as_spaces_and_in_comments():
    module = parse('data\u00a0T\u00a0= T -- “so”\n\x0c\nx = "’"')
    assert (module.declarations[0].name, module.diagnostics) == ("T", ())


def test_brackets_nest_far_deeper_than_the_grammar_can_follow():
    depth = 2_000
    module = parse(
        f"type T = {'(a `S` ' * depth}'[Z]{')' * depth}\nf {'(S ' * depth}x{')' * depth} = {'[' * depth}y{']' * depth}"
    )
    type_, clause = module.declarations[0].body, deep(read_binding)(module, module.declarations[1]).clauses[0]
    pattern, expression = clause.patterns[0], clause.branches[0].body
    for _ in range(depth):
        type_, pattern, expression = type_.operands[1], pattern.arguments[0], expression.items[0]
    assert (show(type_), pattern.name, expression.name) == ("(TList [Z] True)", "x", "y")
    assert module.text.source[expression.at] == "y"


@pytest.mark.parametrize(
    "text", ["type T = " + "(" * 100_000 + "a" + ")" * 100_000, "x = " + "do " * 200 + "a"], ids=["brackets", "blocks"]
)
def test_nesting_is_limited(text):
    module = parse(text + "\ndata After")
    assert [each.code for each in module.diagnostics] == ["limit.nesting"]
    assert module.declarations[1].name == "After"


def test_the_grammar_is_stopped_when_its_time_is_up(monkeypatch):
    monkeypatch.setattr(grammar, "MOST_SECONDS", -1)
    assert [each.code for each in parse("x = " + "a + " * 1000 + "a").diagnostics] == ["limit.nesting"]


def test_a_file_of_junk_is_given_up():
    module = parse("a b\n" * 5_000)
    assert len(module.declarations) == 1_001
    assert "the rest of the file is not read" in module.diagnostics[-1].message


def test_mutants_never_crash_and_nothing_is_dropped_unreported():
    for text in mutants(2_000):
        for terms in (True, False):
            module = parse(text, terms=terms)
            assert all(found.place.line <= text.count("\n") + 1 for found in findings(module)), text
            assert module.diagnostics or not any(type(each) is ast.Unparsed for each in every_declaration(module)), text
