from hypothesis import given
from hypothesis import strategies as st

from fcore.build import INT, STAR, Con, Family, Var, apply
from fcore.kernel import Kernel
from fcore.kernel.index import PatternIndex
from fcore.kernel.unify import Unifier

KERNEL = Kernel()
KERNEL.signature.add(Family("F", (Var("a", STAR),), STAR))


def types(prefix):
    variables = [Var(f"{prefix}{n}", STAR) for n in range(2)]
    heads = st.sampled_from([Con("List"), Con("Pair"), Con("F"), variables[0]])
    return st.recursive(
        st.sampled_from([INT, Con("Bool"), *variables]),
        lambda smaller: st.builds(apply, heads, st.lists(smaller, min_size=1, max_size=2)),
        max_leaves=4,
    )


@given(st.lists(st.lists(types("p"), max_size=3), max_size=8), st.lists(types("t"), max_size=3))
def test_no_pattern_that_unifies_is_missed(patterns, targets):
    index = PatternIndex(KERNEL.signature.arities)
    for number, pattern in enumerate(patterns):
        index.add(pattern, number)
    found = index.candidates(targets)
    assert found == sorted(set(found))
    assert {n for n, pattern in enumerate(patterns) if Unifier(KERNEL.kinds).unify_all(pattern, targets)} <= set(found)


def test_patterns_that_differ_below_the_head_are_not_offered():
    index = PatternIndex({})
    for number in range(100):
        index.add([apply(Con("List"), [Con(f"A{number}")]), Var("b", STAR)], number)
    assert index.candidates([apply(Con("List"), [Con("A7")]), INT]) == [7]
