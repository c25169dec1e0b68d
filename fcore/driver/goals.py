"""Reads a question about any program in the syntax of `.fc`."""

from fcore.diagnostics import DiagnosticError
from fcore.driver.refusals import describe
from fcore.kernel import Kernel, KernelError
from fcore.kernel.signature import Signature
from fcore.syntax.parser import parse_goal
from fcore.syntax.reading import DeclaredNames
from fcore.syntax.types import Eq, Type


def read_goal(text: str, kernel: Kernel, names: DeclaredNames | None = None) -> Type:
    """A type or an equality that the kernel has checked. Raises DiagnosticError."""
    goal = parse_goal(text, names or _names_in(kernel.signature))
    try:
        if isinstance(goal, Eq):
            kernel.check_equality(goal)
        else:
            kernel.kind_of(goal)
    except KernelError as error:
        raise DiagnosticError(describe(error, kernel)) from None
    return goal


def _names_in(signature: Signature) -> DeclaredNames:
    names = DeclaredNames()
    names.types.update(signature.types)
    names.axioms = {name: [len(rule.equation.variables) for rule in rules] for name, rules in signature.axioms.items()}
    names.lemmas = {name: len(proof.binders) for name, proof in signature.proofs.items()}
    return names
