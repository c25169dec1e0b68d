"""Checking files, strings, and coercions built in code."""

from collections.abc import Iterable
from functools import partialmethod
from os import PathLike
from pathlib import Path

from fcore.diagnostics import Diagnostic, DiagnosticError, Verdict, codes
from fcore.driver.pipeline import analyse, analyse_paths, analyse_text, only
from fcore.driver.program import Analysis, Options, Program, question
from fcore.host.stack import deep
from fcore.kernel import KernelError
from fcore.syntax.binding import in_order
from fcore.syntax.coercions import Coercion
from fcore.syntax.declarations import Calculus, Declaration, Proof
from fcore.syntax.nodes import Node, sweep
from fcore.syntax.terms import Term
from fcore.syntax.types import Eq, Type


def check_file(path: str | PathLike[str], options: Options | None = None) -> Analysis:
    """Checks a file, or a folder of Haskell. Raises UsageError if it cannot be read, or holds several programs."""
    return only(analyse_paths([Path(path)], options), str(path))


def check_text(text: str, language: str = "fc", options: Options | None = None) -> Analysis:
    """`language` is a source's suffix, such as "fc" or "hs"."""
    return analyse_text(text, f"<text>.{language}", options)


def check_declarations(declarations: Iterable[Declaration], calculus: Calculus | str = Calculus.FCR) -> Analysis:
    """Checks a program built in code: its roles are inferred and its axioms checked, as for a file."""
    sweep()
    return analyse(Program(calculus=Calculus(calculus), declarations=list(declarations)))


@question
def check_coercion(analysis: Analysis, coercion: Coercion) -> Eq | Diagnostic:
    """The equality that the coercion proves, at its least role; or why it proves none.

    Its free variables are its assumptions. Nothing is proved in a rejected program, whose axioms
    may prove anything: the answer is then the program's first error. Nor is anything proved from
    a declaration that the kernel could not check, or from axioms that it did not find Good.
    """
    from fcore.driver.evidence import unsettled_ground

    if analysis.verdict is Verdict.REJECTED:
        return next(each for each in analysis.diagnostics if each.severity == "error")
    try:
        proved = analysis.kernel.coercion(coercion)
        proof = Proof("coercion", tuple(in_order(coercion.free)), proved, coercion)
        analysis.kernel.check(proof)
    except KernelError as error:
        return _refusal(error, analysis)
    except RecursionError:
        return codes.LIMIT_NESTING.at(None, "this coercion is nested too deeply to check")
    return unsettled_ground(analysis, proof) or proved


@question
def kind_of(analysis: Analysis, type_: Type) -> Type | Diagnostic:
    """The kind of a type; or why it has none."""
    try:
        for variable in in_order(type_.free):
            analysis.kernel.check_binder(variable)
        return analysis.kernel.kind_of(type_)
    except KernelError as error:
        return _refusal(error, analysis)


def _refusal(error: KernelError, analysis: Analysis) -> Diagnostic:
    from fcore.driver.refusals import describe

    return describe(error, analysis.kernel)


@question
def parse_type(analysis: Analysis, text: str) -> Type | Diagnostic:
    """A type or an equality, in the syntax of the program's own language."""
    try:
        return analysis.program.read_goal(text, analysis.kernel).type
    except DiagnosticError as error:
        return error.diagnostic


@question
def elaborate(analysis: Analysis) -> str:
    """The program as self-contained `.fc` text, without the declarations that the kernel refused."""
    from fcore.driver.evidence import elaboration

    return elaboration(analysis)


@deep
def show(syntax: Node | Term, most: int = 400) -> str:
    """One line in `.fc` syntax, cut after `most` characters."""
    from fcore.syntax import printer

    return printer.show(syntax, most=most)


# The printer needs every class of node, so the nodes cannot import it.
Node.__repr__ = partialmethod(show, most=200)  # type: ignore[method-assign,assignment]
