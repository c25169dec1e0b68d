import pytest

import roles
from fcore import UsageError
from tests.support import analyse, fcore, report

FILES = {
    "Table.hs": """module Table where
import Slots
data Long k = Long (Slots k)
data Table k v p = Far (Long k) | Near [Slots k] (Maybe v)
""",
    "Slots.hs": """{-# LANGUAGE TypeFamilies #-}
module Slots where
type family Layout k
data Slots k = Slots (Layout k)
""",
}


@pytest.fixture
def package(tmp_path):
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)
    return tmp_path


def last_reason(declarations, name="T"):
    header = "{-# LANGUAGE GADTs, PolyKinds, RankNTypes, RoleAnnotations #-}\n"
    header += "import Data.Set\nimport Control.Monad.Trans.State\n"
    return roles.explain(analyse(header + declarations, "M.hs", terms=False), name)[0].chain[-1].reason


def test_the_chain_is_the_shortest_and_crosses_files(package):
    key, value, phantom = report("roles", package, "--why", "Table")["why"]
    assert [(link["type"], link["file"].rpartition("/")[2], link["line"]) for link in key["chain"]] == [
        ("Table", "Table.hs", 4),
        ("Slots", "Slots.hs", 4),
    ]
    assert key["chain"][-1]["message"] == "`Slots` holds `Layout k`, and `Layout` is a type family"
    assert (value["role"], [link["type"] for link in value["chain"]]) == ("representational", ["Table", "Maybe"])
    assert (phantom["role"], len(phantom["chain"])) == ("phantom", 1)


@pytest.mark.parametrize(
    ("declarations", "reason"),
    [
        ("data T a = forall f. T (f a)", "`f` could be any type constructor"),
        ("data T a where T :: T Int", "matching on it reveals what `a` is"),
        ("data T k (a :: k) = T", "`k` occurs in a kind"),
        ("type role T nominal\ndata T a = T a", "is annotated nominal"),
        ("data T a = T (Set a)", "of `Set` is nominal where it is declared"),
        ("data T a = Ord a => T a", "`Ord` is a class"),
        ("data T a = T (StateT Int Maybe a)", "`m` could be any type constructor"),
        ("class T a", "`T` is a class"),
    ],
)
def test_each_cause_is_named(declarations, reason):
    assert reason in last_reason(declarations)


def test_a_library_type_can_be_asked_about():
    assert "of `Set` is nominal" in last_reason("data T a = T (Set a)", "Set")


def test_an_unknown_name_is_a_usage_error(package):
    outcome = fcore("roles", package, "--why", "Tabel")
    assert outcome.status == 2
    assert "did you mean `Table`?" in outcome.err
    with pytest.raises(UsageError):
        roles.explain(roles.audit(package), "Tabel")


def test_listing_graph_and_page(package):
    assert "data Table k v p  nominal representational phantom" in fcore("roles", package).out
    assert '"Table.Table/0" -> "Slots.Slots/0"' in fcore("roles", package, "--format", "dot").out
    assert "is a type family" in fcore("audit", package, "--format", "html").out


def test_a_finding_abridges_a_long_chain():
    links = [f"data T{n} (a : *) where | K{n} : T{n + 1} a -> T{n} a" for n in range(50)]
    (error,) = analyse("calculus fcr\nrole T0 phantom\nassume data T50 (a : *)\n" + "\n".join(links)).diagnostics
    assert len(error.related) == 12
    assert error.related[-1].message == "`T50` is abstract, so `a` is nominal"
    assert error.notes == ("39 links are left out: `fcore roles --why T0` gives them all",)
