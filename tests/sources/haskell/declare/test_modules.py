"""Imports, exports, boot files and packages."""

import pytest

from tests.sources.haskell.declare.projects import audit, findings, roles, write

BASE = """
    {-# LANGUAGE RoleAnnotations, TypeFamilies, TypeOperators #-}
    module Base (Sorted, Wrap (..), Hidden, Bag (..), Cell (..), type (+), Colour (Red)) where
    type role Sorted nominal
    newtype Sorted a = Sorted [a]
    newtype Wrap a = Wrap a
    newtype Hidden a = Hidden a
    data Private
    data Colour = Red | Green
    data a + b = Plus a
    infixr 5 +
    class Bag c where
      type Item c
    data family Cell a
    newtype instance Cell Int = IntCell Int
"""


def client(imports, body):
    return f"{{-# LANGUAGE DataKinds, TypeOperators #-}}\nmodule Client where\n{imports}\nimport Data.Proxy\n{body}\n"


@pytest.mark.parametrize(
    ("imports", "use", "is_in_scope"),
    [
        ("import Base", "Sorted Int", True),
        ("import Base", "Base.Sorted Int", True),
        ("import Base", "Private", False),
        ("import Base", "Proxy 'Red", True),
        ("import Base", "Proxy 'Green", False),
        ("import Base (Wrap)", "Sorted Int", False),
        ("import Base (Wrap)", "Proxy 'Wrap", False),
        ("import Base (Wrap (..))", "Proxy 'Wrap", True),
        ("import Base (Bag)", "Item Int", False),
        ("import Base (Bag (Item))", "Item Int", True),
        ("import Base (Item)", "Item Int", True),
        ("import Base (type (+))", "Int + Int", True),
        ("import Base hiding (Sorted)", "Sorted Int", False),
        ("import Base hiding (Red)", "Proxy 'Red", False),
        ("import Base hiding (Bag (..))", "Item Int", False),
        ("import qualified Base", "Sorted Int", False),
        ("import qualified Base as B", "B.Sorted Int", True),
        ("import qualified Base as B", "Base.Sorted Int", False),
        ("import Again", "Sorted Int", True),
        ("import Again", "Wrap Int", False),
        ("import Again", "Hidden Int", False),
        ("import Again", "Item Int", True),
        ("import Again", "Proxy 'Red", True),
        ("import Again; import Base", "Sorted Int", True),
    ],
)
def test_what_an_import_brings(tmp_path, imports, use, is_in_scope):
    again = """
        module Again (module Base, module Q, Q.Bag (..)) where
        import Base (Sorted, Colour (..))
        import qualified Base as Q
    """
    files = {"Base.hs": BASE, "Again.hs": again, "Client.hs": client(imports, f"type T = {use}")}
    assert findings(audit(tmp_path, files)) == ([] if is_in_scope else [("scope.unknown", "Client.hs", 5)])


def test_roles_and_fixities_cross_modules(tmp_path):
    analysis = audit(
        tmp_path, {"Base.hs": BASE, "Client.hs": client("import Base", "data T a b c d = T (a + b + c) (Sorted d)")}
    )
    assert roles(analysis, "Client.T") == "RPPN"


def test_an_export_must_be_in_scope(tmp_path):
    assert findings(audit(tmp_path, {"A.hs": "module A (Absent) where\n"})) == [("scope.unknown", "A.hs", 1)]


@pytest.mark.parametrize(("wrapper", "is_accepted"), [("Wrap", True), ("Hidden", False)])
def test_only_an_exported_constructor_unwraps(tmp_path, wrapper, is_accepted):
    user = f"""
        {{-# LANGUAGE DerivingVia #-}}
        module User where
        import qualified Base
        class C a where m :: a
        instance C (Base.{wrapper} a)
        newtype T = T Int deriving C via Base.{wrapper} Int
    """
    found = findings(audit(tmp_path, {"Base.hs": BASE, "User.hs": user}))
    assert found == ([] if is_accepted else [("deriving.role", "User.hs", 6)])


def test_instances_clash_although_no_module_imports_both(tmp_path):
    def instance(name, result):
        header = f"{{-# LANGUAGE TypeFamilies #-}}\nmodule {name} where\nimport Base\n"
        return f"{header}instance Bag Int where type Item Int = {result}\n"

    files = {"Base.hs": BASE, "One.hs": instance("One", "Bool"), "Two.hs": instance("Two", "Char")}
    assert [code for code, *_ in findings(audit(tmp_path, files))] == ["axiom.overlap"]


def cycle(boot, real):
    pragma = "{-# LANGUAGE RoleAnnotations, TypeFamilies #-}\n"
    return {
        "A.hs-boot": f"{pragma}module A where\n{boot}\n",
        "B.hs": "module B where\nimport {-# SOURCE #-} A\ndata U a = U (T a)\n",
        "A.hs": f"{pragma}module A where\nimport B\ntype family F a\n{real}\n",
    }


def test_a_boot_file_makes_an_abstract_type_representational(tmp_path):
    analysis = audit(tmp_path, cycle("data T a", "data T a = T (U a)"))
    assert findings(analysis) == []
    assert (roles(analysis, "A.T"), roles(analysis, "B.U")) == ("R", "R")


def test_a_boot_annotation_reaches_importers(tmp_path):
    analysis = audit(tmp_path, cycle("type role T nominal\ndata T a", "data T a = T (F a)"))
    assert findings(analysis) == []
    assert roles(analysis, "B.U") == "N"


@pytest.mark.parametrize(
    ("real", "code"),
    [
        ("data T a = T (F a)", "role.annotation"),
        ("type role T nominal\ndata T a = T a", "role.declaration"),
        ("data T f = T (f Int)", "kind.mismatch"),
    ],
)
def test_a_module_must_keep_its_boot_file_s_promise(tmp_path, real, code):
    assert code in [found for found, *_ in findings(audit(tmp_path, cycle("data T a", real)))]


def test_the_clash_that_a_boot_file_hides_from_ghc(tmp_path):
    pragma = "{-# LANGUAGE TypeFamilies #-}\n"
    files = {
        "A.hs": f"{pragma}module A where\ntype family F a b\n",
        "B.hs-boot": "module B where\nimport A\noops :: F a b -> a -> b\n",
        "B.hs": f"{pragma}module B where\nimport A\nimport C\ntype instance F a b = b\noops = id\n",
        "C.hs": "module C where\nimport {-# SOURCE #-} B\n",
        "D.hs": f"{pragma}module D where\nimport A\nimport C\ntype instance F a b = a\n",
    }
    assert [code for code, *_ in findings(audit(tmp_path, files))] == ["axiom.overlap"]


def test_a_cycle_needs_a_boot_file(tmp_path):
    files = {"A.hs": "module A where\nimport B\ndata T = T U\n", "B.hs": "module B where\nimport A\ndata U = U T\n"}
    assert findings(audit(tmp_path, files)) == [("scope.import-cycle", "B.hs", 2)]


def package(name, modules, depends=""):
    return f"name: {name}\nversion: 1\nlibrary\n  exposed-modules: {modules}\n  build-depends: base{depends}\n"


def test_one_module_name_in_two_packages(tmp_path):
    files = {
        "one/one.cabal": package("one", "Types"),
        "one/Types.hs": "module Types where\ndata T a = T a\n",
        "two/two.cabal": package("two", "Types"),
        "two/Types.hs": "module Types where\ndata T a = T\n",
        "use/use.cabal": package("use", "Use", ", one, two"),
        "use/Use.hs": """
            {-# LANGUAGE PackageImports #-}
            module Use where
            import qualified "one" Types as One
            import qualified "two" Types as Two
            data U a b = U (One.T a) (Two.T b)
        """,
    }
    analysis = audit(tmp_path, files)
    assert findings(analysis) == []
    assert roles(analysis, "Use.U") == "RP"


def test_a_dependency_serves_imports_and_draws_no_findings(tmp_path):
    library = write(tmp_path / "library", {"Base.hs": BASE + "    data Broken = Broken Maybe\n"})
    analysis = audit(
        tmp_path / "own", {"Client.hs": client("import Base", "data T a = T (Sorted a)")}, dependencies=(library,)
    )
    assert findings(analysis) == []
    assert list(analysis.program.types) == ["Client.T"]
    assert roles(analysis, "Client.T") == "N"


def test_a_script_beside_a_package_may_be_built_with_any_extension(tmp_path):
    files = {"p/p.cabal": package("p", "A"), "p/A.hs": "module A where\n", "notes/Demo.hs": "type family F a\n"}
    assert findings(audit(tmp_path, files)) == [("unsupported.missing", "Demo.hs", 1)]


def test_a_superclass_from_a_later_library_is_undecided_in_a_package(tmp_path):
    files = {"p.cabal": package("p", "A"), "A.hs": "module A where\ndata T = T\ninstance Monoid T\n"}
    assert findings(audit(tmp_path, files)) == [("unsupported.version", "A.hs", 3)]


def test_a_name_from_a_later_library_is_undecided_in_a_package(tmp_path):
    files = {"p.cabal": package("p", "A"), "A.hs": "module A where\nimport Data.Tuple\ndata T = T (Duo Int)\n"}
    assert findings(audit(tmp_path, files)) == [("unsupported.version", "A.hs", 3)]


def test_an_imported_data_instance_is_not_promoted_either(tmp_path):
    files = {
        "A.hs": "{-# LANGUAGE TypeFamilies #-}\nmodule A where\ndata family D a\ndata instance D Int = K\n",
        "B.hs": "{-# LANGUAGE DataKinds #-}\nmodule B where\nimport A\ntype T = 'K\n",
    }
    assert findings(audit(tmp_path, files)) == [("kind.illegal", "B.hs", 4)]
