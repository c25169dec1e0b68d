"""Checks a few declarations after a common prelude."""

from tests.support import analyse

COMMON = """
data Bool where | False : Bool | True : Bool
data List (a : *) where | Nil : List a | Cons : a -> List a -> List a
data Pair (a : *) (b : *) where | Pair : a -> b -> Pair a b
newtype Age = Int by axAge
family F (a : *) : *
"""
PRELUDES = {
    "fc": COMMON,
    "fc2": COMMON,
    "fcr": COMMON
    + """
data Any (a : *) where | Any : Any a
role Map nominal representational
data Map (k : *) (v : *) where | One : k -> v -> Map k v
data Proxy (k : *) (a : k)
data family D (a : *) : *
newtype App (f : * -> *) (a : *) = f a by axApp
family Equal (a : *) (b : *) : * by axEqual where
  | forall a. Equal a a = Int
  | forall a b. Equal a b = Char
""",
}


def outcome(text, calculus="fcr"):
    """The code and the kernel rule of each error."""
    analysis = analyse(f"calculus {calculus}\n{PRELUDES[calculus]}{text}")
    found = [each for each in analysis.diagnostics if each.severity != "warning"]
    return " ".join(f"{each.code} {each.details.get('rule', '')}".strip() for each in found) or "accepted"


def table(text):
    """Rows are `declarations  ==>  outcome`; a row may span lines, and `#` starts a heading."""
    rows, pending, heading = [], [], ""
    for line in text.strip().splitlines():
        if line.startswith("#"):
            heading = line.lstrip("# ")
        elif "==>" in line:
            last, expected = line.split("==>")
            rows.append((heading, "\n".join([*pending, last]), expected.strip()))
            pending = []
        elif line:
            pending.append(line)
    return rows
