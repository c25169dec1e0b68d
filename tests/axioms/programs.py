"""Small programs over one set of datatypes."""

from fcore import check_file, check_text, show
from fcore.diagnostics import Severity
from fcore.driver.pipeline import analyse_text
from fcore.driver.program import Options
from tests.support import EXAMPLES

DATATYPES = """
data Bool
data List (a : *) where | Cons : a -> List a -> List a
data Pair (a : *) (b : *) where | Pair : a -> b -> Pair a b
newtype Age = Int by axAge
"""


def fc(text, calculus="fcr", **options):
    return analyse_text(f"calculus {calculus}\n{DATATYPES}\n{text}", "Case.fc", Options(**options))


def haskell(text, extensions="", **options):
    header = f"{{-# LANGUAGE {', '.join(['TypeFamilies', *extensions.split()])} #-}}\nmodule Case where\n"
    return analyse_text(header + text, "Case.hs", Options(**{"terms": False, **options}))


def codes(analysis):
    return [found.code for found in analysis.diagnostics]


def conditions(analysis):
    """What each error is about: the condition of an axiom's finding, or else its message."""
    errors = [found for found in analysis.diagnostics if found.severity is not Severity.WARNING]
    return [found.details.get("condition", found.message) for found in errors]


def example(name, **options):
    return check_file(EXAMPLES / "axioms" / name, Options(**{"terms": False, **options}))


def error_groups(evidence):
    return {found.code.split(".")[0] for found in check_text(evidence).diagnostics if found.severity != "warning"}


def proved_by(evidence, name="absurd"):
    """The claim of a proof in the evidence, which the kernel must accept."""
    analysis = check_text(evidence)
    proof = analysis.kernel.signature.proofs[name]
    assert proof not in analysis.refused
    return f"{show(proof.claim.left)} ~ {show(proof.claim.right)}"
