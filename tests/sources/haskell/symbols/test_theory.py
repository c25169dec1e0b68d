"""The FC program holds as much of the libraries as it needs, and no more."""

from fcore.syntax.declarations import Axiom
from fcore.syntax.printer import show
from fcore.syntax.types import Con
from tests.sources.haskell.facts.lookups import environment

MAP, ITEM, HANDLE = Con("Data.Map.Internal.Map"), Con("GHC.Exts.Item"), Con("GHC.IO.Handle.Types.Handle")


def added(theory, *roots):
    before = len(theory.declarations)
    theory.close(roots)
    return theory.declarations[before:]


def names(declarations):
    return {each.name for each in declarations}


def test_datatypes_stay_abstract_unless_terms_are_checked():
    (alone,) = added(environment().theory, HANDLE)
    assert (alone.name, alone.constructors) == (HANDLE.name, None)
    assert "GHC.MVar.MVar" in names(added(environment(terms=True).theory, HANDLE))


def test_each_declaration_comes_once():
    theory = environment().theory
    assert "GHC.Prim.State#" in names(added(theory, Con("GHC.Types.IO")))
    assert names(added(theory, Con("GHC.Types.IO"), Con("GHC.ST.ST"))) == {"GHC.ST.ST"}
    assert show(theory.kernel().kind_of(Con("GHC.Types.IO"))) == "* -> *"


def test_a_family_brings_the_instances_of_the_types_in_use():
    def instances(declarations):
        return [show(each.equation.left) for each in declarations if isinstance(each, Axiom)]

    theory = environment().theory
    assert instances(added(theory, ITEM)) == []
    assert instances(added(theory, MAP)) == ["Item (Map k v)"]
