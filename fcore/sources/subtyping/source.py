"""`.sub` files as a source."""

from collections.abc import Sequence
from contextlib import suppress

import attrs

from fcore.diagnostics import DiagnosticError, UsageError, Verdict, verdict_of
from fcore.driver.files import read_text
from fcore.driver.program import Input, Options, Program
from fcore.sources.subtyping.checking import Checker
from fcore.sources.subtyping.elaboration import Elaborator
from fcore.sources.subtyping.encodings import INFINITE, Encoding, encode
from fcore.sources.subtyping.evaluation import Evaluator
from fcore.sources.subtyping.language import Binding
from fcore.sources.subtyping.names import BrokenNameError
from fcore.sources.subtyping.reading import Specification, read
from fcore.sources.subtyping.translation import Translator


@attrs.define(kw_only=True, eq=False)
class SubtypingProgram(Program):
    specification: Specification | None = None
    encoding: Encoding | None = None
    checked: list[Binding] = attrs.Factory(list)
    """The definitions that the source rules accept."""

    def run_source(self, name: str, options: Options) -> str:
        if self.specification is None or all(each.name != name for each in self.checked):
            raise UsageError(f"there is no definition named `{name}`")
        return Evaluator(self.checked, self.specification.operations, options.fuel).show(name)


class _SubtypingSource:
    whole_program = False

    def read(self, inputs: Sequence[Input], options: Options) -> Program:
        (given,) = inputs
        specification, diagnostics = read(read_text(given), str(given.path))
        program = SubtypingProgram(specification=specification, diagnostics=diagnostics, generated=True)
        if specification is None:
            return program
        checker = Checker(specification.hierarchy, specification.operations)
        for binding in specification.bindings if options.terms else ():
            try:
                with suppress(BrokenNameError):
                    program.checked.append(checker.binding(binding))
            except DiagnosticError as error:
                diagnostics.append(error.diagnostic)
        try:
            encoding = program.encoding = encode(
                specification.hierarchy, specification.extensions, specification.method
            )
            if encoding.method == INFINITE:  # §5.3 needs closed concrete types, and a program has finitely many sorts.
                encoding = encode(specification.hierarchy)
            if verdict_of(diagnostics) is Verdict.ACCEPTED:
                translator, elaborator = Translator(encoding), Elaborator(specification, encoding)
                definitions = [elaborator.definition(translator.binding(each)) for each in program.checked]
                program.declarations += [*elaborator.declarations(), *definitions]
        except DiagnosticError as error:
            diagnostics.append(error.diagnostic)
        return program


SOURCE = _SubtypingSource()
