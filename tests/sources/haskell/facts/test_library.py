"""The shipped facts say what GHC says, in the shapes that the model promises."""

import pytest

from fcore.kernel import Kernel
from fcore.sources.haskell.facts.archive import block_for
from fcore.sources.haskell.facts.closure import Closure
from fcore.sources.haskell.facts.library import Library
from fcore.sources.haskell.facts.model import Dependency, Export, Fixity, Flavour, Overlap, Visibility
from fcore.syntax.builtins import CHAR, CONSTRAINT, INT, STAR
from fcore.syntax.declarations import Axiom
from fcore.syntax.printer import show
from fcore.syntax.types import App, Con, Role, Var

LIST, MAP, ITEM = Con("GHC.Types.[]"), Con("Data.Map.Internal.Map"), Con("GHC.Exts.Item")


@pytest.fixture(scope="module")
def library():
    return Library()


def test_exports_have_their_origins_parents_and_fixities(library):
    prelude = library.module("Prelude")
    assert prelude.package == "base"
    assert prelude.types["Int"] == Export("Int")
    assert prelude.values["Just"] == Export("GHC.Maybe.Just", "GHC.Maybe.Maybe")
    assert prelude.values[">>="] == Export("GHC.Base.>>=", "GHC.Base.Monad", Fixity("infixl", 1))
    assert library.module("GHC.Exts").types["Item"].parent == "GHC.Exts.IsList"
    assert library.module("GHC.Generics").types[":+:"].fixity == Fixity("infixr", 5)
    assert "Bin" not in library.module("Data.Map").values


def test_what_is_hidden_or_unknown_is_none(library):
    assert library.module("Data.OldList") is None
    assert library.module("Control.Lens") is None
    assert library.type("GHC.Maybe.Perhaps") is library.value("nowhere") is library.class_("GHC.Maybe.Maybe") is None


def test_orphans_are_visible_only_through_their_modules(library):
    (instance,) = library.class_instances("GHC.Show.Show", [Con("->")])
    assert instance.is_orphan
    assert instance.module in library.module("Text.Show.Functions").instance_modules
    assert instance.module not in library.module("Prelude").instance_modules


def test_versions(library):
    assert library.versions()["base"] == (4, 15, 1, 0)
    assert library.versions()["containers"] == (0, 6, 4, 1)


def test_roles_and_visibilities(library):
    assert library.type(MAP.name).declaration.annotation.roles == (Role.N, Role.R)
    proxy = library.type("Data.Proxy.Proxy")
    assert proxy.declaration.annotation.roles == (Role.N, Role.P)
    assert proxy.visibilities == (Visibility.INFERRED, Visibility.REQUIRED)
    assert library.type("GHC.Generics.V1").visibilities == (Visibility.SPECIFIED, Visibility.REQUIRED)


def test_synonyms_are_expanded(library):
    assert library.type("GHC.Base.String").body is App(LIST, (CHAR,))
    assert library.type("GHC.Types.Type").body is STAR
    assert show(library.type("Control.Monad.Trans.State.Strict.State").body) == "StateT s Identity"


def test_classes(library):
    state = library.class_("Control.Monad.State.Class.MonadState")
    assert library.type(state.name).declaration.result is CONSTRAINT
    assert state.params == library.type(state.name).declaration.params
    assert [show(each) for each in state.superclasses] == ["Monad m"]
    assert state.dependencies == (Dependency((1,), (0,)),)
    assert show(state.methods[1].type) == "s -> m ()"
    assert [each.has_default for each in library.class_("GHC.Base.Monad").methods] == [False, True, True]
    assert "Generic t" in show(library.class_("Data.Binary.Class.Binary").methods[0].default_signature)
    (item,) = library.class_("GHC.Exts.IsList").associated
    assert (item.family, item.class_positions, library.type(item.family).parent) == (ITEM.name, (0,), "GHC.Exts.IsList")
    assert show(library.class_("GHC.Types.Coercible").superclasses[0]) == "a ~R b"


def test_constructors(library):
    cons = library.constructor("GHC.Base.:|")
    assert (cons.parent, cons.fixity, cons.is_infix) == ("GHC.Base.NonEmpty", Fixity("infixr", 5), True)
    assert library.constructor("GHC.Real.:%").strict == (True, True)
    assert library.constructor("Data.Tree.Node").fields == ("Data.Tree.rootLabel", "Data.Tree.subForest")
    refl = library.constructor("Data.Type.Equality.Refl")
    assert show(refl.type).endswith(":~: k a a")
    assert "(b ~ a) =>" in show(refl.worker)
    assert library.type("'GHC.Maybe.Just").flavour is Flavour.PROMOTED


def test_instances_are_narrowed_by_the_heads_of_their_arguments(library):
    (for_lists,) = library.class_instances("GHC.Classes.Eq", [App(LIST, (INT,))])
    assert (show(for_lists.context[0]), for_lists.overlap) == ("Eq a", Overlap.NONE)
    everything = library.class_instances("GHC.Classes.Eq")
    assert len(everything) > 300
    assert library.class_instances("GHC.Classes.Eq", [Var("a", STAR)]) == everything
    assert library.class_instances("GHC.Classes.Eq", [App(ITEM, (INT,))]) == everything
    (item,) = library.family_instances(ITEM.name, [App(MAP, (INT, INT))])
    assert item.axiom.equation.left.args[0].head is MAP


def test_a_data_instance_names_its_representation(library):
    (instance,) = library.family_instances("GHC.Generics.URec", [STAR, INT])
    representation = library.type(instance.representation)
    assert (representation.flavour, representation.parent) == (Flavour.DATA_INSTANCE, "GHC.Generics.URec")
    assert representation.constructors == ("GHC.Generics.UInt",)
    assert instance.axiom.role is Role.R


@pytest.mark.parametrize(
    ("name", "module"),
    [("GHC.Base..", "GHC.Base"), ("'GHC.Types.:", "GHC.Types"), ("A.B.:.:", "A.B"), ("my-lib:Ü.R:T", "my-lib:Ü")],
)
def test_the_module_of_a_name(name, module):
    assert block_for("types", name) == f"types {module}"


def names(declarations):
    return {each.name for each in declarations}


def test_a_closure_keeps_datatypes_abstract_unless_they_are_open(library):
    handle = Con("GHC.IO.Handle.Types.Handle")
    (alone,) = Closure(library, lambda name: False).add([handle])
    assert (alone.name, alone.constructors) == (handle.name, None)
    assert "GHC.MVar.MVar" in names(Closure(library, lambda name: name == handle.name).add([handle]))


def test_a_closure_gives_each_declaration_once(library):
    closure = Closure(library, lambda name: False, declared={"Mine.T"})
    first = closure.add([Con("GHC.Types.IO"), Con("Mine.T"), Con("Theirs.T")])
    assert "GHC.Prim.State#" in names(first)
    assert names(closure.add([Con("GHC.Types.IO"), Con("GHC.ST.ST")])) == {"GHC.ST.ST"}
    assert closure.missing == ["Theirs.T"]
    kernel = Kernel()
    for declaration in first:
        kernel.signature.add(declaration)
    assert show(kernel.kind_of(Con("GHC.Types.IO"))) == "* -> *"


def test_a_family_brings_the_instances_of_the_types_in_use(library):
    def instances(declarations):
        return [show(each.equation.left) for each in declarations if isinstance(each, Axiom)]

    closure = Closure(library, lambda name: False)
    assert instances(closure.add([ITEM])) == []
    assert instances(closure.add([MAP])) == ["Item (Map k v)"]
    assert instances(Closure(library, lambda name: False, declared={MAP.name}).add([ITEM, MAP])) == []
