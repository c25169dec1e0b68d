"""The kernel's refusals, as data. `fcore.driver.refusals` words them."""

from fcore.diagnostics.place import Place
from fcore.syntax.nodes import Node
from fcore.syntax.terms import Term


class KernelError(Exception):
    """`rule` failed on `subject`: where it needed one type or equality, it found another."""

    def __init__(
        self,
        code: str,
        rule: str,
        problem: str,
        subject: Node | None = None,
        needed: Node | None = None,
        found: Node | None = None,
    ) -> None:
        super().__init__(f"{rule}: {problem}")
        self.code, self.rule, self.problem = code, rule, problem
        self.subject, self.needed, self.found = subject, needed, found
        self.term: Term | None = None
        """The innermost term around the subject."""
        self.place: Place | None = None
        """The constructor or equation at fault."""


class BrokenLemmaError(KernelError):
    """A proof uses one that was refused, which is where the fault lies."""
