"""`.fc` files as a source."""

from collections.abc import Sequence

import attrs

from fcore.diagnostics import DiagnosticError
from fcore.driver.files import read_text
from fcore.driver.program import Goal, Input, Options, Program, TypeInfo
from fcore.driver.refusals import describe
from fcore.kernel import Kernel, KernelError
from fcore.syntax.declarations import Data, Family, Newtype, TypeDeclaration
from fcore.syntax.parser import parse_goal, parse_program
from fcore.syntax.reading import Names
from fcore.syntax.types import Eq


@attrs.define(kw_only=True, eq=False)
class CoreProgram(Program):
    names: Names

    def read_goal(self, text: str, kernel: Kernel) -> Goal:
        goal = parse_goal(text, self.names)
        try:
            if isinstance(goal, Eq):
                kernel.check_equality(goal)
            else:
                kernel.kind_of(goal)
        except KernelError as error:
            raise DiagnosticError(describe(error, kernel)) from None
        return Goal(goal)


class _CoreSource:
    whole_program = False

    def read(self, inputs: Sequence[Input], options: Options) -> Program:
        (given,) = inputs
        parsed = parse_program(read_text(given), str(given.path))
        types = {
            each.name: TypeInfo(given.path.stem, each.name, _flavour(each), tuple(range(len(each.params))))
            for each in parsed.declarations
            if isinstance(each, (Data, Newtype, Family))
        }
        return CoreProgram(
            calculus=parsed.calculus,
            declarations=parsed.declarations,
            diagnostics=parsed.diagnostics,
            types=types,
            places=parsed.places,
            names=parsed.names,
        )


def _flavour(declaration: TypeDeclaration) -> str:
    if isinstance(declaration, Family):
        return "data family" if declaration.is_data else "family"
    return "data" if isinstance(declaration, Data) else "newtype"


SOURCE = _CoreSource()
