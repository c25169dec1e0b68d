"""Interning: equal nodes are one object, whoever builds them and however."""

import copy
import pickle
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

import fcore
from fcore.build import INT, STAR, App, Cast, Con, Eq, Lit, Literal, Nth, QualCo, Refl, Role, Var, apply, arrow, forall
from fcore.syntax import nodes


def test_a_number_given_as_a_role_is_stored_as_that_role():
    assert Eq(1, Con("Unseen"), INT).role is Role.R
    assert QualCo(True, Refl(Con("Unseen")), Refl(INT), Refl(INT)).role is Role.R
    assert Var("a", STAR, 0).role is Role.N
    assert type(Nth(True, Refl(Con("Unseen"))).index) is type(Lit(True).value) is int


@pytest.mark.parametrize(
    "build", [lambda: Eq(3, INT, INT), lambda: Lit(1.0), lambda: Lit(-1), lambda: Literal("ab"), lambda: Con(nom="T")]
)
def test_a_meaningless_part_is_refused(build):
    with pytest.raises((TypeError, ValueError)):
        build()


def test_parts_may_be_named():
    assert Con(name="T") is Con("T")
    assert Nth(0, proof=Refl(type=INT)) is Nth(0, Refl(INT))


def test_nodes_can_be_copied_and_pickled():
    a = Var("a", STAR)
    deep = Cast(forall([a], arrow(a, Lit("text"))), Refl(STAR))
    for _ in range(50_000):
        deep = App(Con("S"), (deep,))
    assert copy.copy(deep) is copy.deepcopy(deep) is pickle.loads(pickle.dumps(deep)) is deep
    variable, function = pickle.loads(pickle.dumps((a, arrow(a, a))))
    assert variable is not a and function is arrow(variable, variable)


def test_only_unused_nodes_are_forgotten():
    kept = apply(Con("Kept"), [apply(Con("Inner"), [INT])])
    apply(Con("Dropped"), [apply(Con("Dropped"), [INT])])
    nodes.forget_unused()
    assert kept is apply(Con("Kept"), [apply(Con("Inner"), [INT])])
    assert (Con, "Dropped") not in nodes.TABLE


@pytest.fixture
def contention():
    usual = sys.getswitchinterval()
    sys.setswitchinterval(1e-6)
    yield threading.Barrier(3)
    sys.setswitchinterval(usual)


def test_threads_build_one_node_while_another_sweeps(contention):
    def build(is_sweeper):
        contention.wait()
        if is_sweeper:
            return [nodes.forget_unused() for _ in range(5)]
        return [Eq(Role.N, App(Con(f"Raced{n}"), (INT,)), INT) for n in range(20_000)]

    with ThreadPoolExecutor(3) as pool:
        one, two, _ = pool.map(build, [False, False, True])
    assert one == two


def test_threads_may_check_at_once(contention):
    def check(text):
        contention.wait()
        return fcore.check_text(text, "hs").verdict

    for round_ in range(3):
        text = "module M where\n" + "".join(
            f"newtype N{round_}_{n} = N{n} [Maybe Int]\nf{n} (N{n} x) = length x\n" for n in range(30)
        )
        with ThreadPoolExecutor(3) as pool:
            assert set(pool.map(check, [text] * 3)) == {"accepted"}


AUDITS = """
import pathlib, sys, roles
folder = pathlib.Path(sys.argv[1])
for round_ in range(100):
    lines = [f"data T{round_}_{n} a = A{n} [Maybe (T{round_}_{n} a)] (Int -> a)" for n in range(40)]
    (folder / "M.hs").write_text("\\n".join(["module M where", *lines]))
    assert roles.audit(folder).verdict == "accepted"
    print(sys.getallocatedblocks())
"""


def test_memory_levels_off_over_many_audits(tmp_path):
    done = subprocess.run([sys.executable, "-c", AUDITS, tmp_path], capture_output=True, text=True, check=True)
    blocks = [int(line) for line in done.stdout.split()]
    assert max(blocks[60:]) < 1.1 * max(blocks[:60])
