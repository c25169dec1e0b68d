"""`.fc` files as a source."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING

from fcore.diagnostics import Diagnostic
from fcore.diagnostics.fixes import Fix
from fcore.driver.files import read_text
from fcore.driver.program import Goal, Input, Options, Program
from fcore.kernel import Kernel
from fcore.syntax.declarations import Declaration
from fcore.syntax.parser import parse_program

if TYPE_CHECKING:
    from fcore.driver.interface import RefusedCoercion
    from fcore.sources.core.fixes import Proposer


class CoreProgram(Program):
    """An `.fc` file. What has holes is declared late, once they are filled."""

    def __init__(self, file: str, text: str) -> None:
        self._file, self._text = file, text
        self._parsed = parsed = parse_program(text, file)
        super().__init__(
            calculus=parsed.calculus,
            declarations=parsed.declarations,
            diagnostics=parsed.diagnostics,
            places=parsed.places,
        )

    def elaborate(self, kernel: Kernel, options: Options) -> Iterable[Declaration | Diagnostic | RefusedCoercion]:
        if not self._parsed.waiting:
            return ()
        from fcore.sources.core.completing import complete

        return complete(self, self._parsed.waiting, kernel, options.fuel)

    def read_goal(self, text: str, kernel: Kernel) -> Goal:
        from fcore.driver.goals import read_goal

        return Goal(read_goal(text, kernel, self._parsed.names))

    def propose_fixes(self, diagnostic: Diagnostic) -> Iterable[Fix]:
        return self._proposer.fixes(diagnostic)

    @cached_property
    def _proposer(self) -> Proposer:
        from fcore.sources.core.fixes import Proposer

        return Proposer(self._file, self._text, self._parsed.misspellings)


class _CoreSource:
    whole_program = False

    def read(self, inputs: Sequence[Input], options: Options) -> Program:
        (given,) = inputs
        return CoreProgram(str(given.path), read_text(given))


SOURCE = _CoreSource()
