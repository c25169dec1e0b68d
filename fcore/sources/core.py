"""`.fc` files as a source."""

from collections.abc import Sequence

import attrs

from fcore.driver.files import read_text
from fcore.driver.goals import read_goal
from fcore.driver.program import Goal, Input, Options, Program
from fcore.kernel import Kernel
from fcore.syntax.parser import parse_program
from fcore.syntax.reading import Names


@attrs.define(kw_only=True, eq=False)
class CoreProgram(Program):
    names: Names

    def read_goal(self, text: str, kernel: Kernel) -> Goal:
        return Goal(read_goal(text, kernel, self.names))


class _CoreSource:
    whole_program = False

    def read(self, inputs: Sequence[Input], options: Options) -> Program:
        (given,) = inputs
        parsed = parse_program(read_text(given), str(given.path))
        return CoreProgram(
            calculus=parsed.calculus,
            declarations=parsed.declarations,
            diagnostics=parsed.diagnostics,
            places=parsed.places,
            names=parsed.names,
        )


SOURCE = _CoreSource()
