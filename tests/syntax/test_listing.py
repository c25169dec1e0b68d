import pytest

from fcore.host.stack import deep
from fcore.syntax.listing import print_program
from fcore.syntax.parser import parse_program
from fcore.syntax.wrapping import WIDTH
from tests.support import codes_of

PAIR = "data P a b where | P : a -> b -> P a b\n"


def wide(one, two):
    return f"P (P (P {one} {two}) (P {one} Int)) (P (P Char {two}) (P (P Int Int) (P {two} Char)))"


@deep
def listed(text, **options):
    """The listing, which must be accepted, and must say what the text says."""
    first = parse_program(text)
    printed = print_program(first.calculus, first.declarations, **options)
    assert codes_of(printed) == []
    types = [[getattr(each, "type", None) for each in read.declarations] for read in (first, parse_program(printed))]
    assert types[0] == types[1]
    return printed


def test_one_abbreviation_serves_under_any_names():
    printed = listed(f"{PAIR}assume x : forall a b. {wide('a', 'b')}\nassume y : forall c d. Int -> {wide('d', 'c')}")
    assert printed.count("type T") == 1
    assert printed.index("type T1") < printed.index("assume x")
    assert "Int -> T1 d c" in printed


def test_shapes_differ_where_variables_repeat_or_are_bound():
    bodies = [wide("a", "b"), wide("a", "a"), f"forall c. {wide('a', 'c')}", f"forall c. {wide('c', 'a')}"]
    listed(PAIR + "".join(f"assume x{n} : forall a b. Int -> {body}\n" for n, body in enumerate(bodies * 2)))


@pytest.mark.parametrize(
    "text",
    [
        "assume x : " + " -> ".join(["Int"] * 90),
        "def x : Int = " + "intAdd (charToInt ' ') (" * 40 + "1" + ")" * 40,
        "data S (s : Symbol)\nassume x : " + " -> ".join([f'S "a ) b \\" {n}"' for n in range(30)]),
        "data `a b ( c`\nassume x : " + " -> ".join(["`a b ( c`"] * 30),
    ],
)
def test_lines_break_outside_quotes(text):
    lengths = [len(line) for line in listed(text).splitlines()]
    assert WIDTH // 2 < max(lengths) <= WIDTH


def test_a_deep_type_grows_little_by_wrapping():
    text = "data S a\nassume x : " + "S (" * 5000 + "Int" + ")" * 5000
    assert len(listed(text)) < 2 * len(text)


def test_a_comment_stays_a_comment():
    printed = listed("def x : Int = 1", comments={("definition", "x"): "one\ntwo " + "word " * 40})
    assert "-- one\n-- two word" in printed
    assert printed.count("\n--") == 4
