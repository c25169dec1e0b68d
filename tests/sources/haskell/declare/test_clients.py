"""What the leak audit is told."""

import pytest

from fcore.driver.interface import Wrapper
from tests.sources.haskell.declare.projects import audit

FILES = {
    "p.cabal": "name: p\nversion: 1\nlibrary\n  exposed-modules: Bag\n  other-modules: Core\n  build-depends: base\n",
    "Core.hs": """
        module Core where
        import Data.IORef
        newtype Bag a = Bag [a] deriving Eq
        newtype Open a = Open a
        type Bags a = [Bag a]
        class Packs c where
          pack :: c -> Bag Int
        instance Show (Bag a)
        merge, both :: Ord a => Bags a -> IORef a
        merge = undefined
        both = merge
        broken :: Bag -> Int
        broken = undefined
        other :: Int
        other = 1
    """,
    "Bag.hs": "module Bag (Bag, Open (..), merge) where\nimport Core\n",
}


@pytest.fixture(scope="module")
def analysis(tmp_path_factory):
    return audit(tmp_path_factory.mktemp("package"), FILES)


@pytest.fixture
def interface(analysis):
    return analysis.program.interface(analysis.kernel)


def test_modules_have_their_re_exports(interface):
    [public] = [module for module in interface.modules() if module.exposed]
    assert (public.name, public.opened, public.values) == ("Bag", {"Core.Open"}, {"Core.Open", "Core.merge"})
    assert public.types == {"Core.Bag", "Core.Open"}


def test_signatures_are_found_through_synonyms_and_are_well_kinded(analysis, interface):
    signatures = list(interface.signatures("Core.Bag"))
    assert {each.name: analysis.program.show_type(each.type) for each in signatures} == {
        "Core.pack": "forall c. Packs c => c -> Bag Int",
        "Core.merge": "forall a. Ord a => [Bag a] -> IORef a",
        "Core.both": "forall a. Ord a => [Bag a] -> IORef a",
    }
    assert {analysis.program.show_type(analysis.kernel.kind_of(each.type)) for each in signatures} == {"Type"}


def test_instances_say_whether_they_are_derived(analysis, interface):
    found = {analysis.program.show_type(each.head): each.derived for each in interface.instances("Core.Bag")}
    assert found == {"Show (Bag a)": False, "Eq (Bag a)": True}


def test_a_wrapper_names_a_module_that_clients_can_import(analysis, interface):
    axioms = [analysis.kernel.signature.types[name].axiom for name in ("Core.Bag", "Core.Open")]
    assert [interface.wrapper(axiom) for axiom in axioms] == [Wrapper("Bag", None), Wrapper("Open", "Bag")]
