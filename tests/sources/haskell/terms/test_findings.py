"""What is said of a program that is wrong, or that leaves the subset."""

import pytest

from fcore.diagnostics import DiagnosticError, UsageError
from fcore.evaluate.running import run
from tests.support import analyse, fcore, report

GADT = "{-# LANGUAGE GADTs #-}\nmodule Test where\ndata E a where { I :: Int -> E Int; B :: Bool -> E Bool }\n"


def check(body, header="module Test where\n"):
    return analyse(header + body + "\n", "Test.hs")


def summary(analysis):
    return sorted((each.place.line, each.code, each.subject) for each in analysis.diagnostics)


def test_a_mismatch_gives_the_place_the_wanted_the_givens_and_the_reason():
    (finding,) = check("f :: E a -> a\nf (I n) = n\nf (B b) = 'x'", GADT).diagnostics
    assert (finding.code, finding.subject, finding.place.line, finding.place.column) == ("type.mismatch", "f", 6, 11)
    assert finding.notes == ("wanted: Char ~ a", "given: a ~ Bool", "`Char` and `Bool` are different types")


@pytest.mark.parametrize(
    ("body", "reason"),
    [
        ("f (I n) = True", "untouchable"),
        ("f x = x x", "infinite type"),
        ("data S where S :: a -> S\nf (S x) = x", "would escape"),
        ("f :: a -> Int\nf x = x", "is rigid"),
    ],
)
def test_the_reason_is_named(body, reason):
    (finding,) = check(body, GADT).diagnostics
    assert reason in finding.notes[-1]


def test_each_binding_has_its_own_verdict():
    analysis = check("a = not 'a'\nb = print 1\nc :: Int\nc = length 'c' + missing\nd = c + 1\nresult = d")
    assert summary(analysis) == [(2, "type.mismatch", "a"), (3, "unsupported.library", "b"), (5, "scope.unknown", "c")]


def test_what_uses_a_broken_binding_adds_no_finding():
    assert summary(check("a = missing\nb = a + 1\nc = show b")) == [(2, "scope.unknown", "a")]


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("module Test where\nresult = 1.5 + 2", "unsupported.library"),
        ("module Test where\nimport qualified Data.Map as M\nresult = M.size M.empty", "unsupported.library"),
        ("module Test where\nimport Elsewhere\nresult = whatever 1", "unsupported.term"),
        ("module Test where\nimport Data.Typeable\nresult = typeOf 'a' == typeOf 'b'", "unsupported.term"),
        ('{-# LANGUAGE OverloadedStrings #-}\nmodule Test where\nresult = "a"', "unsupported.term"),
        ("{-# LANGUAGE Strict #-}\nmodule Test where\nresult = 'a'", "unsupported.term"),
        (
            "{-# LANGUAGE DatatypeContexts #-}\nmodule Test where\ndata Eq a => T a = T a\nresult = T not",
            "unsupported.term",
        ),
        (
            "{-# LANGUAGE TypeFamilies, UndecidableInstances #-}\nmodule Test where\n"
            "type family L a where L a = L [a]\nf :: L Int -> Int\nf x = x",
            "limit.constraint",
        ),
    ],
)
def test_what_cannot_be_told_is_undecided(text, code):
    analysis = analyse(text + "\n", "Test.hs", fuel=2000)
    assert analysis.verdict == "undecided"
    assert code in [each.code for each in analysis.diagnostics]


def test_a_type_error_is_found_even_where_the_code_is_not_shipped():
    assert summary(check("main :: IO ()\nmain = putStrLn True")) == [(3, "type.mismatch", "main")]


def test_main_must_be_an_action():
    assert summary(check("main = 'a'", header="")) == [(1, "type.mismatch", "main")]


@pytest.mark.parametrize(
    "body",
    [
        "f = \\case { _ -> 1 }",
        "f = if | True -> 'a'",
        "f = (, 'a')",
        "f x = case x of {}",
        "f (not -> True) = 'a'",
        "data R = R { x :: Int }\nf R{x} = x",
        "data R = R { x :: Int }\nf R{..} = x",
    ],
)
def test_syntax_needs_its_extension(body):
    assert [each.code for each in check(body).diagnostics] == ["type.extension"]


def test_a_failed_coerce_names_the_field_that_is_to_blame():
    header = "{-# LANGUAGE TypeFamilies #-}\nmodule Test where\nimport Data.Coerce\n"
    body = "type family F a\ndata T a = T (F a)\nnewtype Age = Age Int\nf :: [T Int] -> [T Age]\nf = coerce"
    (finding,) = check(body, header).diagnostics
    assert finding.code == "coercion.not-coercible"
    assert 5 in [each.place.line for each in finding.related]
    assert "but the `a` of `T` is nominal" in finding.notes


def test_a_failed_coerce_names_the_constructor_to_import():
    (finding,) = check("import Data.Coerce\nimport Data.Monoid (Sum)\nf :: Int -> Sum Int\nf = coerce").diagnostics
    assert "Sum" in finding.help[0]


def test_a_failed_deriving_clause_is_reported_once():
    header = "{-# LANGUAGE GeneralizedNewtypeDeriving #-}\nmodule Test where\n"
    body = "class C a where c :: f a -> f a\ninstance C Int where c = id\nnewtype N = N Int deriving C"
    assert [each.code.partition(".")[0] for each in check(body, header).diagnostics] == ["deriving"]


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ('result = error "boom" :: Int', "boom"),
        ("f (Just x) = x\nresult = f Nothing :: Int", "no match in `f`"),
        ("data P = P !Int\nresult = case P undefined of P _ -> 1", "Prelude.undefined"),
        ("class C a where c :: a\ninstance C Int\nresult = c :: Int", "does not define `c`"),
    ],
)
def test_a_failure_at_run_time_is_a_message(body, message):
    with pytest.raises(DiagnosticError, match=message):
        run(check(body))


def test_an_entry_must_exist_and_be_showable():
    with pytest.raises(UsageError):
        run(check("other = 'a'"))
    with pytest.raises(DiagnosticError, match="no instance for `Show"):
        run(check("result = not"))


def test_modules_see_each_others_types_and_only_imported_instances(tmp_path):
    (tmp_path / "A.hs").write_text("module A where\ndata T = T\ntwice f = f . f\nlimit = 2\n")
    (tmp_path / "B.hs").write_text('module B () where\nimport A\ninstance Show T where show _ = "t"\n')
    (tmp_path / "C.hs").write_text(
        "module C where\nimport qualified A\nimport B\nresult = (A.T, A.twice (* A.limit) 1)\n"
    )
    assert fcore("run", tmp_path / "C.hs").out == "(t,4)\n"
    (tmp_path / "D.hs").write_text("module D where\nimport A\nshown = show T\n")
    assert [(each["code"], each["subject"]) for each in report("check", tmp_path)["diagnostics"]] == [
        ("type.no-instance", "shown")
    ]


def test_a_kind_that_a_missing_import_hides_draws_no_error():
    header = "module Test where\nimport Missing (Array)\ndata V a = V (Array a)\n"
    analysis = check("g :: v a -> v Int -> v a\ng x _ = x\nf :: V a -> V Int -> V a\nf = g", header)
    assert (7, "unsupported.term", "f") in summary(analysis)
    assert analysis.verdict == "undecided"
    instance = "import Data.Typeable\ndata V n a = V (Array a)\nclass C a\ninstance Typeable (V n) => C (V n a)"
    flexible = "{-# LANGUAGE FlexibleContexts, PolyKinds #-}\nmodule Test where\nimport Missing (Array)\n"
    assert check(instance, flexible).verdict == "undecided"
    assert check("f :: V a -> Int\nf x = x", header).verdict == "rejected"


@pytest.mark.parametrize(
    ("header", "code"),
    [
        ("module Test (module Data.List) where", "scope.unknown"),
        ("module Test (T (B)) where", "scope.unknown"),
        ("module Test (T (U)) where", "scope.unknown"),
        ("module Test (Test.map, Prelude.map) where", "scope.ambiguous"),
        ("module Test (module Test, module Prelude) where", "scope.ambiguous"),
        ("module Test (pattern U) where", "type.extension"),
        ("{-# LANGUAGE GADT #-} module Test where", "unsupported.term"),
        ("{-# LANGUAGE NegativeLiterals #-} module Test where", "unsupported.term"),
        ("module Test where\nforeign export ccall map :: Char", "unsupported.term"),
    ],
)
def test_a_faulty_or_unknown_header_is_not_accepted(header, code):
    analysis = check("data T = A\ndata U = U\nmap = 'x'", header + "\n")
    assert [each.code for each in analysis.diagnostics] == [code]


def test_a_written_rep_that_may_clash_with_a_derived_one_is_undecided():
    header = "{-# LANGUAGE DeriveGeneric, FlexibleInstances, TypeFamilies #-}\nmodule Test where\nimport GHC.Generics\n"
    body = "data T a = T deriving Generic\ninstance Generic (T Int) where type Rep (T Int) = U1"
    assert [(each.place.line, each.severity) for each in check(body, header).diagnostics] == [(5, "undecided")]


@pytest.mark.parametrize(("bound", "verdict"), [(">= 4.9", "rejected"), (">= 4.16", "undecided")])
def test_an_error_is_in_doubt_where_the_package_needs_other_libraries(tmp_path, bound, verdict):
    library = f"library\n  default-language: Haskell2010\n  exposed-modules: A\n  build-depends: base {bound}\n"
    (tmp_path / "p.cabal").write_text(f"name: p\nversion: 1\n{library}")
    (tmp_path / "A.hs").write_text("module A where\nf (Just x y) = x\n")
    assert report("check", tmp_path)["verdict"] == verdict


def test_a_function_may_have_a_thousand_type_variables():
    assert check(f"f {' '.join(f'x{n}' for n in range(1000))} = ()").verdict == "accepted"


def test_a_string_has_a_limit():
    assert summary(check(f'x = "{"a" * 200_001}"')) == [(2, "limit.nesting", "x")]


def test_a_module_beside_packages_may_be_built_with_extensions_that_it_does_not_name(tmp_path):
    (tmp_path / "Script.hs").write_text("module Script where\nsame (x :: Int) = x\n")
    assert report("check", tmp_path)["verdict"] == "rejected"
    (tmp_path / "p").mkdir()
    (tmp_path / "p" / "p.cabal").write_text(
        "name: p\nversion: 1\nlibrary\n  exposed-modules: A\n  build-depends: base\n"
    )
    (tmp_path / "p" / "A.hs").write_text("module A where\n")
    assert report("check", tmp_path)["verdict"] == "undecided"
