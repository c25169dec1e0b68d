import random
import subprocess
import sys

import pytest

import roles
from fcore.kernel import Kernel, KernelError
from fcore.syntax.parser import parse_program
from fcore.syntax.types import Role
from roles.inference import infer_roles, types_of
from tests.support import analyse, report

N, R, P = "nominal", "representational", "phantom"
FAMILY = "family F (a : *) : *\n"


def roles_of(text, name="Test.fc"):
    analysis = analyse(text, name)
    assert [each.message for each in analysis.diagnostics if each.severity == "error"] == []
    return {row.name: list(row.roles) for row in roles.infer(analysis)}


@pytest.mark.parametrize(
    ("field", "expected"),
    [
        ("Int", P),
        ("a", R),
        ("(a -> Int)", R),
        ("F a", N),
        ("Ghost a", P),
        ("Ghost (F a)", P),
        ("F (Ghost a)", N),
        ("Box (Box a)", R),
        ("Abstract a", N),
        ("(forall (f : * -> *). f a)", N),
        ("((a ~N Int) => Int)", N),
        ("((a ~R Int) => Int)", R),
        ("((a ~P Int) => Int)", P),
        ("(forall (b : a). Int)", N),
        ("T (Box a)", P),
    ],
)
def test_each_use_in_fcr(field, expected):
    program = f"""calculus fcr
        {FAMILY}
        assume data Abstract (a : *)
        data Ghost (a : *) where | Ghost : Ghost a
        data Box (a : *) where | Box : a -> Box a
        data T (a : *) where | T : {field} -> T a"""
    assert roles_of(program)["T"] == [expected]


@pytest.mark.parametrize(
    ("head", "field", "expected"),
    [
        ("(a : *)", "Int", [R]),
        ("(a : *)", "F a", [N]),
        ("(a : */C)", "a", [N]),
        ("(a : *)", "Parametric a", [R]),
        ("(a : *)", "Higher Int a", [R]),
        ("(a : *)", "(forall (f : */T -> *). f a)", [R]),
        ("(a : *)", "(forall (f : */C -> *). f a)", [N]),
        ("(a : *)", "((a ~ Int) => Int)", [N]),
    ],
)
def test_each_use_in_fc2(head, field, expected):
    program = f"""calculus fc2
        {FAMILY}
        family Parametric (a : */T) : *
        family Higher (a : *) : */T -> *
        data T {head} where | T : {field} -> T a"""
    assert roles_of(program)["T"] == expected


def test_fc_has_one_role():
    assert roles_of("calculus fc\ndata T (a : *) (b : *) where | T : a -> T a b") == {"T": [N, N]}


def test_a_role_travels_round_a_long_cycle():
    size = 1200
    lines = [f"data T{n} (a : *) (b : *) where | K{n} : T{(n + 1) % size} b a -> T{n} a b" for n in range(size)]
    found = roles_of(f"calculus fcr\n{FAMILY}" + "\n".join(lines) + f" | Stop : F a -> T{size - 1} a b")
    assert (found["T0"], found["T1"], found[f"T{size - 1}"]) == ([P, N], [N, P], [N, P])


def random_program(seed):
    dice = random.Random(seed)

    def type_(depth):
        if depth == 0 or dice.random() < 0.25:
            return dice.choice(["a", "b", "Int", "Int"])
        head = dice.choice([*[f"T{n} {{}} {{}}" for n in range(5)] * 4, "F {}", "{} -> {}"])
        return f"({head.format(type_(depth - 1), type_(depth - 1))})"

    lines = [f"data T{n} (a : *) (b : *) where | K{n} : {type_(1)} -> {type_(3)} -> T{n} a b" for n in range(5)]
    return parse_program(f"calculus fcr\n{FAMILY}" + "\n".join(lines), "Random.fc")


def kernel_accepts(program, assigned):
    kernel = Kernel(program.calculus)
    for declaration in program.declarations:
        kernel.signature.add(declaration, assigned[declaration.name])
    try:
        for declaration in program.declarations:
            kernel.check(declaration)
    except KernelError:
        return False
    return True


@pytest.mark.parametrize("seed", range(60))
def test_inferred_roles_are_valid_and_none_could_be_coarser(seed):
    program = random_program(seed)
    inferred = infer_roles(types_of(program.declarations), program.calculus)
    assert kernel_accepts(program, inferred)
    for name, found in inferred.items():
        for position, role in enumerate(found):
            if role is not Role.P:
                coarser = (*found[:position], Role(role + 1), *found[position + 1 :])
                assert not kernel_accepts(program, inferred | {name: coarser})


def test_a_permissive_annotation_is_one_error_with_its_chain():
    program = f"""calculus fcr
        {FAMILY}role Table representational _
        data Table (k : *) (v : *) where | Table : Slots k -> v -> Table k v
        data Slots (k : *) where | Slots : F k -> Slots k"""
    analysis = analyse(program)
    (error,) = analysis.diagnostics
    assert (error.code, error.subject, error.place.line) == ("role.annotation", "Table", 3)
    assert [each.place.line for each in error.related] == [4, 5]
    assert analysis.kernel.signature.roles["Table"] == (Role.N, Role.R)


MISSING = """{-# LANGUAGE RoleAnnotations #-}
module M where
import Data.Set (Set)
import Nowhere (Table)
import Unneeded (Thing)
data Direct a b = Direct (Table a) b Thing
data Indirect a = Indirect (Direct a Int)
data Anyway a = Anyway (Table a) (Set a)
data MayBeDropped a = MayBeDropped (Set (Table a))
type role Promised representational
data Promised a = Promised (Table a)
"""


def test_a_missing_import_is_one_finding_and_only_where_it_matters():
    answer = report("roles", "-", "--language", "hs", stdin=MISSING)
    assert {row["name"]: row["roles"] for row in answer["roles"]} == {
        "Direct": ["unknown", R],
        "Indirect": ["unknown"],
        "Anyway": [N],
        "MayBeDropped": ["unknown"],
        "Promised": ["unknown"],
    }
    (finding,) = answer["diagnostics"]
    assert (answer["verdict"], finding["code"], finding["line"]) == ("undecided", "role.unknown", 4)
    assert "Nowhere" in finding["message"]


def test_types_with_no_mutual_recursion_need_no_graph_library():
    program = "calculus fcr\\ndata L (a : *) where | C : L a -> a -> L a\\ndata M (a : *) where | M : L a -> M a"
    script = f"import fcore, sys; print(fcore.check_text('{program}').verdict, 'networkx' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "accepted False\n"
