"""Which translations lead from one language to another, and the check of what they yield."""

from collections.abc import Callable

from fcore.diagnostics import Diagnostic, DiagnosticError, Severity, UsageError, codes
from fcore.diagnostics.place import Place
from fcore.driver.files import read_text
from fcore.driver.program import Input, Options
from fcore.host.stack import deep
from fcore.sources.intensional.check.definitions import check_module
from fcore.sources.intensional.codes import LIMIT_TYPE_WORK
from fcore.sources.intensional.languages import Language
from fcore.sources.intensional.listing import MOST_CHARACTERS, print_module
from fcore.sources.intensional.printer import TooLongError
from fcore.sources.intensional.reduction import Budget, type_steps
from fcore.sources.intensional.terms import Module
from fcore.sources.intensional.translate.higher_order import LkToLkr
from fcore.sources.intensional.translate.li_to_lir import LiToLir
from fcore.sources.intensional.translate.lir_to_lu import LirToLu
from fcore.sources.intensional.translate.lir_to_lxr import LirToLxr
from fcore.sources.intensional.translate.lx_to_lxr import LxToLxr
from fcore.sources.intensional.translate.translation import Translation

ROUTES: dict[tuple[str, str], tuple[Callable[[Budget], Translation], ...]] = {
    ("LI", "LIR"): (LiToLir,),
    ("LI", "LXR"): (LiToLir, LirToLxr),
    ("LI", "LU"): (LiToLir, LirToLu),
    ("LIR", "LXR"): (LirToLxr,),
    ("LIR", "LU"): (LirToLu,),
    ("LX", "LXR"): (LxToLxr,),
    ("LK", "LKR"): (LkToLkr,),
}


def translation_text(module: Module, target: str, budget: Budget) -> str:
    """Raises DiagnosticError and TooLongError."""
    for step in ROUTES[module.language, target]:
        module = step(budget).module(module)
    return print_module(module)


@deep
def translate_input(source: Input, target: str, options: Options) -> tuple[str, list[Diagnostic]]:
    """The text, which the target's parser and checker have accepted; or no text, and why. Raises UsageError."""
    file, route = str(source.path), (source.path.suffix[1:].upper(), target.upper())
    if route not in ROUTES:
        offered = ", ".join([f"{start} to {end}" for start, end in ROUTES])
        raise UsageError(f"cannot translate {file} to {route[1]}: the translations are {offered}")
    budget, home = Budget(type_steps(options.fuel)), Place(file, 1)
    try:
        module, diagnostics = check_module(Language(route[0]), read_text(source), file, budget)
        if diagnostics:
            return "", diagnostics
        text = translation_text(module, route[1], budget)
        refusals = check_module(Language(route[1]), text, "<translation>", budget)[1]
    except DiagnosticError as error:
        return "", [error.diagnostic]
    except TooLongError:
        return "", [LIMIT_TYPE_WORK.at(home, f"the translation is longer than {MOST_CHARACTERS:,} characters")]
    except RecursionError:
        return "", [codes.LIMIT_NESTING.at(home, "this is nested too deeply to translate")]
    if refusals:
        code = codes.UNSUPPORTED_INTERNAL if refusals[0].severity is Severity.ERROR else LIMIT_TYPE_WORK
        problem = f"{refusals[0].place}: {refusals[0].message}"
        return "", [code.at(home, f"{route[1]}'s checker did not accept the translation: {problem}")]
    return text, []
