"""The shipped facts say what GHC says, in the shapes that the model promises."""

import pytest

from fcore.sources.haskell.facts.archive import block_for
from fcore.sources.haskell.facts.library import Facts
from fcore.sources.haskell.names.scope import Export
from fcore.sources.haskell.symbols.entities import Dependency, Flavour, Overlap, Visibility
from fcore.sources.haskell.symbols.table import Symbols
from fcore.syntax.builtins import CHAR, CONSTRAINT, INT, STAR
from fcore.syntax.printer import show
from fcore.syntax.types import App, Con, Role, Var
from tests.sources.haskell.facts.lookups import type_name, value_name

LIST, MAP, ITEM = Con("GHC.Types.[]"), Con("Data.Map.Internal.Map"), Con("GHC.Exts.Item")


@pytest.fixture(scope="module")
def library():
    return Facts()


def test_exports_have_their_origins_parents_and_fixities(library):
    prelude = library.module("Prelude")
    assert prelude.package == "base"
    assert prelude.types["Int"] == Export(type_name("Int"))
    assert prelude.values["Just"] == Export(value_name("GHC.Maybe.Just"), type_name("GHC.Maybe.Maybe"))
    assert prelude.values[">>="] == Export(value_name("GHC.Base.>>="), type_name("GHC.Base.Monad"), ("left", 1))
    assert library.module("GHC.Exts").types["Item"].parent.fc == "GHC.Exts.IsList"
    assert library.module("GHC.Generics").types[":+:"].fixity == ("right", 5)
    assert "Bin" not in library.module("Data.Map").values


def test_what_is_hidden_or_unknown_is_none(library):
    assert library.module("Data.OldList") is None
    assert library.module("Control.Lens") is None
    assert (
        library.type(type_name("GHC.Maybe.Perhaps"))
        is library.value(value_name("nowhere"))
        is library.class_(type_name("GHC.Maybe.Maybe"))
        is None
    )


def test_orphans_are_visible_only_through_their_modules(library):
    (instance,) = Symbols(library).class_instances(type_name("GHC.Show.Show"), [Con("->")])
    assert instance.is_orphan
    assert instance.module in library.module("Text.Show.Functions").instance_modules
    assert instance.module not in library.module("Prelude").instance_modules


def test_versions(library):
    assert library.versions()["base"] == (4, 15, 1, 0)
    assert library.versions()["containers"] == (0, 6, 4, 1)


def test_roles_and_visibilities(library):
    assert library.type(type_name(MAP.name)).declaration.annotation.roles == (Role.N, Role.R)
    proxy = library.type(type_name("Data.Proxy.Proxy"))
    assert proxy.declaration.annotation.roles == (Role.N, Role.P)
    assert proxy.visibilities == (Visibility.INFERRED, Visibility.REQUIRED)
    assert library.type(type_name("GHC.Generics.V1")).visibilities == (Visibility.SPECIFIED, Visibility.REQUIRED)


def test_synonyms_are_expanded(library):
    assert library.type(type_name("GHC.Base.String")).body is App(LIST, (CHAR,))
    assert library.type(type_name("GHC.Types.Type")).body is STAR
    assert show(library.type(type_name("Control.Monad.Trans.State.Strict.State")).body) == "StateT s Identity"


def test_classes(library):
    state = library.class_(type_name("Control.Monad.State.Class.MonadState"))
    assert library.type(state.name).declaration.result is CONSTRAINT
    assert state.params == library.type(state.name).declaration.params
    assert [show(each) for each in state.superclasses] == ["Monad m"]
    assert state.dependencies == (Dependency((1,), (0,)),)
    assert show(state.methods[1].type) == "s -> m ()"
    assert [each.has_default for each in library.class_(type_name("GHC.Base.Monad")).methods] == [False, True, True]
    assert "Generic t" in show(library.class_(type_name("Data.Binary.Class.Binary")).methods[0].default_signature)
    (item,) = library.class_(type_name("GHC.Exts.IsList")).associated
    assert (item.family.fc, item.class_positions, library.type(item.family).parent.fc) == (
        ITEM.name,
        (0,),
        "GHC.Exts.IsList",
    )
    assert show(library.class_(type_name("GHC.Types.Coercible")).superclasses[0]) == "a ~R b"


def test_constructors(library):
    cons = library.constructor(value_name("GHC.Base.:|"))
    assert (cons.parent.fc, cons.fixity, cons.is_infix) == ("GHC.Base.NonEmpty", ("right", 5), True)
    assert library.constructor(value_name("GHC.Real.:%")).strict == (True, True)
    assert library.constructor(value_name("Data.Tree.Node")).labels == (
        value_name("Data.Tree.rootLabel"),
        value_name("Data.Tree.subForest"),
    )
    refl = library.constructor(value_name("Data.Type.Equality.Refl"))
    assert show(refl.type).endswith(":~: k a a")
    assert "(b ~ a) =>" in show(refl.worker)
    assert library.type(type_name("'GHC.Maybe.Just")).flavour is Flavour.PROMOTED


def test_instances_are_narrowed_by_the_heads_of_their_arguments(library):
    (for_lists,) = Symbols(library).class_instances(type_name("GHC.Classes.Eq"), [App(LIST, (INT,))])
    assert (show(for_lists.context[0]), for_lists.overlap) == ("Eq a", Overlap.NONE)
    everything = Symbols(library).class_instances(type_name("GHC.Classes.Eq"), ())
    assert len(everything) > 300
    assert Symbols(library).class_instances(type_name("GHC.Classes.Eq"), [Var("a", STAR)]) == everything
    assert Symbols(library).class_instances(type_name("GHC.Classes.Eq"), [App(ITEM, (INT,))]) == everything
    (item,) = Symbols(library).instances_of_family(type_name(ITEM.name), [App(MAP, (INT, INT))])
    assert item.axiom.equation.left.args[0].head is MAP


def test_a_data_instance_names_its_representation(library):
    (instance,) = Symbols(library).instances_of_family(type_name("GHC.Generics.URec"), [STAR, INT])
    representation = library.type(instance.representation)
    assert (representation.flavour, representation.parent.fc) == (Flavour.DATA_INSTANCE, "GHC.Generics.URec")
    assert representation.constructors == (value_name("GHC.Generics.UInt"),)
    assert instance.axiom.role is Role.R


@pytest.mark.parametrize(
    ("name", "module"),
    [("GHC.Base..", "GHC.Base"), ("'GHC.Types.:", "GHC.Types"), ("A.B.:.:", "A.B"), ("my-lib:Ü.R:T", "my-lib:Ü")],
)
def test_the_module_of_a_name(name, module):
    assert block_for("types", name) == f"types {module}"
