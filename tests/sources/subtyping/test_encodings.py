"""The encodings of §3. The oracle is the kernel's unifier, which the encodings' own check does not use."""

import itertools
from random import Random

import networkx as nx
import pytest

from fcore.kernel import Kernel
from fcore.kernel.unify import Unifier
from fcore.sources.subtyping.encodings import PAIR, Encoding, encode
from fcore.sources.subtyping.reading import read
from fcore.syntax.builtins import STAR
from fcore.syntax.types import Var, spine
from tests.generators import cases
from tests.sources.subtyping.samples import FOLDER, random_order, sort_lines
from tests.support import fcore, report


def encoded(text, method=None):
    specification, diagnostics = read(text, "Test.sub")
    assert not diagnostics
    return encode(specification.hierarchy, specification.extensions, method)


def assert_respectful(encoding, order):
    kernel = Kernel()
    for upper in order:
        abstract = encoding.abstract(upper, lambda: Var("a", STAR))
        unifying = {sort for sort in order if Unifier(kernel.kinds).unify(abstract, encoding.concrete[sort])}
        assert unifying == nx.ancestors(order, upper) | {upper}


def tuple_size(type_):
    head, args = spine(type_)
    return 1 + tuple_size(args[1]) if head is PAIR else 1


def size(encoding):
    def nodes(type_):
        return 1 + sum(map(nodes, spine(type_)[1]))

    return sum(map(nodes, encoding.concrete.values()))


def test_every_encoding_is_respectful_and_the_default_is_the_smallest():
    for seed in cases(60):
        random = Random(seed)
        most_parents = random.choice([1, 2, 4])
        order = random_order(random, random.randint(1, 12), most_parents)
        text = "".join(random.sample(sort_lines(order).splitlines(keepends=True), len(order)))
        encodings = [encoded(text, each) for each in ["powerset", "width", *["tree"] * (most_parents == 1)]]
        for encoding in encodings:
            assert_respectful(encoding, order)
        assert size(encoded(text)) <= min(map(size, encodings))
        assert tuple_size(encodings[1].concrete["s0"]) == max(map(len, nx.antichains(order)))


def test_an_extension_is_respectful_and_changes_no_encoding():
    for seed in cases(30):
        random = Random(seed)
        order = random_order(random, random.randint(1, 8), random.choice([1, 3]))
        text, method = sort_lines(order), random.choice([None, "powerset", "width"])
        for prefix in "tuv":
            before, parent = encoded(text, method).concrete, random.choice(list(order))
            added = nx.relabel_nodes(
                random_order(random, random.randint(2, 6), random.choice([1, 3]), prefix), {f"{prefix}0": parent}
            )
            text += f"extend {parent} {{\n" + sort_lines(added).replace(f"sort {parent}\n", "") + "}\n"
            order = nx.compose(order, added)
            after = encoded(text, method)
            assert {sort: after.concrete[sort] for sort in before} == before
        assert_respectful(after, order)


def test_the_verifier_finds_a_disrespectful_encoding():
    hierarchy = read((FOLDER / "width.sub").read_text(), "width.sub")[0].hierarchy
    good = encode(hierarchy).concrete
    for one, two in itertools.permutations(good, 2):
        assert Encoding("width", {**good, one: good[two]}).disrespected_pair(hierarchy) is not None


@pytest.mark.parametrize(
    ("name", "flags", "method", "sort", "concrete", "abstract"),
    [
        ("tree", [], "tree", "D", "unit D C A", "'a1 D C A"),
        ("powerset", [], "powerset", "s2", "unit z * unit * unit z * unit z", "'a1 z * 'a2 * 'a3 z * 'a4 z"),
        ("embedding", [], "powerset", "A", "unit * unit * unit * unit", "'a1 * 'a2 * 'a3 * 'a4"),
        ("width", [], "width", "D", "unit z z * unit z", "'a1 z z * 'a2 z"),
        (
            "width",
            ["--encoding", "powerset"],
            "powerset",
            "A",
            " * ".join(["unit"] * 6),
            "'a1 * 'a2 * 'a3 * 'a4 * 'a5 * 'a6",
        ),
        ("bounded", [], "width", "nat", "unit z z * unit * unit", "'a1 z z * 'a2 * 'a3"),
        ("sockets", [], "tree", "udp", "unit udp sock", "'a1 udp sock"),
    ],
)
def test_the_papers_hierarchies(name, flags, method, sort, concrete, abstract):
    printed = report("encode", FOLDER / f"{name}.sub", *flags)
    assert printed["encoding"] == method
    assert {"name": sort, "concrete": concrete, "abstract": abstract} in printed["sorts"]


def test_the_papers_extension_keeps_its_base():
    base, extended = [report("encode", FOLDER / f"{name}.sub")["sorts"] for name in ("embedding", "extension")]
    assert (extended[:6], len(extended)) == (base, 12)


def test_the_tree_encoding_needs_a_tree():
    outcome = fcore("encode", FOLDER / "width.sub", "--encoding", "tree")
    assert (outcome.status, outcome.out) == (1, "")
    assert "`D` is directly below both `B` and `C`" in outcome.err


def test_an_implied_parent_leaves_a_tree_a_tree():
    assert encoded("sort a sort b <: a sort c <: a, b", "tree").method == "tree"
