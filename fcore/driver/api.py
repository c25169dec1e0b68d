"""Checking files, strings, and coercions built in code."""

from collections.abc import Iterable
from functools import partialmethod
from os import PathLike
from pathlib import Path

from fcore.diagnostics import Diagnostic, DiagnosticError, Verdict, WrongTypeError, WrongValueError, codes
from fcore.driver.pipeline import analyse, analyse_paths, analyse_text, only
from fcore.driver.program import Analysis, Options, Program, question
from fcore.host.stack import deep
from fcore.kernel import KernelError
from fcore.syntax.binding import in_order
from fcore.syntax.coercions import Coercion
from fcore.syntax.declarations import Calculus, Declaration, Definition, Family, Newtype, Proof
from fcore.syntax.nodes import Node, sweep
from fcore.syntax.spelling import unqualified
from fcore.syntax.terms import Term
from fcore.syntax.types import Con, Eq, Type, spine


def check_file(path: str | PathLike[str], options: Options | None = None) -> Analysis:
    """Checks a file, or a folder of Haskell. Raises UsageError if it cannot be read, or holds several programs."""
    return only(analyse_paths([Path(path)], options), str(path))


def check_text(text: str, language: str = "fc", options: Options | None = None) -> Analysis:
    """`language` is a source's suffix, such as "fc" or "hs"."""
    if not isinstance(text, str):
        raise WrongTypeError.of("text", "str", text)
    return analyse_text(text, f"<text>.{language}", options)


def check_declarations(
    declarations: Iterable[Declaration], calculus: Calculus | str = Calculus.FCR, options: Options | None = None
) -> Analysis:
    """Checks a program built in code: its roles are inferred and its axioms checked, as for a file."""
    from fcore.driver.arguments import require_declarations

    program = Program(calculus=_calculus_named(calculus), declarations=list(declarations))
    require_declarations(program.declarations)
    sweep()
    return analyse(program, options)


def _calculus_named(name: Calculus | str) -> Calculus:
    try:
        return Calculus(name)
    except ValueError:
        raise WrongValueError(f"there is no calculus {name!r}: choose fc, fc2 or fcr") from None


@question
def check_coercion(analysis: Analysis, coercion: Coercion) -> Eq | Diagnostic:
    """The equality that the coercion proves, at its least role; or why it proves none.

    Its free variables are its assumptions. Nothing is proved in a rejected program, whose axioms
    may prove anything: the answer is then the program's first error. Nor is anything proved from
    a declaration that the kernel could not check, or from axioms that it did not find Good.
    """
    if not isinstance(coercion, Node):
        raise WrongTypeError.of("the coercion", "Coercion, from `fcore.build`", coercion)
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
    return _unsettled_ground(analysis, proof) or proved


def _unsettled_ground(analysis: Analysis, proof: Proof) -> Diagnostic | None:
    """Why a proof that the kernel accepts shows nothing: it rests on what is unchecked, or may be inconsistent."""
    if analysis.violations == [] and not analysis.refused:
        return None
    rules = analysis.rules if analysis.violations is None else [each.rule for each in analysis.violations]
    unsettled: set[Declaration | None] = {*analysis.refused}
    for rule in rules:
        if not isinstance(rule.origin, Newtype):
            head = spine(rule.equation.left)[0]
            family = analysis.kernel.signature.types.get(head.name) if isinstance(head, Con) else None
            unsettled |= {rule.origin, family if isinstance(family, Family) else None}
    for declaration in analysis.theory.closure([proof]):
        if declaration in unsettled:
            name = unqualified(declaration.name)
            message = f"this rests on `{name}`, which could not be shown to be well formed and consistent"
            return codes.UNSUPPORTED_AXIOMS.at(declaration.place, message, subject=name)
    return None


@question
def kind_of(analysis: Analysis, type_: Type | str) -> Type | Diagnostic:
    """The kind of a type, which may be text in the program's own language; or why it has none."""
    if isinstance(type_, str):
        read = parse_type(analysis, type_)
        return read if isinstance(read, Diagnostic) else kind_of(analysis, read)
    if not isinstance(type_, Node):
        raise WrongTypeError.of("the type", "Type or str", type_)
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
    from fcore.driver.evidence import excerpt

    own = analysis.declarations
    if analysis.program.generated:  # What has no place in the input, as a library's types, appears only if it is used.
        own = [each for each in own if each.place or isinstance(each, (Definition, Proof))]
    else:  # A proof with holes is declared late.
        own = sorted(own, key=lambda each: each.place or ())
    accepted = [each for each in own if each not in analysis.refused]
    return excerpt(analysis.kernel.signature, accepted, analysis.program.comments)


@deep
def show(
    syntax: Node | Term | Declaration | Diagnostic, most: int = 400, calculus: Calculus | str = Calculus.FCR
) -> str:
    """One line in `.fc` syntax, cut after `most` characters. The calculus decides how roles are spelt."""
    from fcore.syntax import printer

    if isinstance(syntax, (Node, Term)):
        return printer.show(syntax, _calculus_named(calculus), most)
    if isinstance(syntax, Declaration):
        from fcore.syntax.listing import print_program

        _, *lines = print_program(_calculus_named(calculus), [syntax]).split("\n")
        text = " ".join([line.strip() for line in lines if line])
    elif isinstance(syntax, Diagnostic):
        text = str(syntax)
    else:
        raise WrongTypeError.of("what is shown", "Type, Coercion, Term, Declaration or Diagnostic", syntax)
    return text if len(text) <= most else text[:most] + "…"


# The printer needs every class of node, so the nodes cannot import it.
Node.__repr__ = partialmethod(show, most=200)  # type: ignore[method-assign,assignment]
