"""Runs a program in every way that there is: by its own evaluator, in FC, and both after each translation."""

from fcore.diagnostics import DiagnosticError
from fcore.evaluate.running import run
from fcore.host.stack import deep
from fcore.sources.intensional import running
from fcore.sources.intensional.check.definitions import check_module
from fcore.sources.intensional.languages import Language
from fcore.sources.intensional.reduction import Budget
from fcore.sources.intensional.translate.routes import translation_text
from tests.sources.intensional.dialects import GENERATORS
from tests.support import analyse

TARGETS = {"li": ["lir"], "lir": ["lxr", "lu"], "lx": ["lxr"], "lxr": [], "lu": []}


def generated(language, seed):
    """There is no generator for LXR: its programs are the translations of those in LX and in LIR."""
    return GENERATORS[language](seed).program()


@deep
def values(text, language):
    """The value by the source's evaluator, and in FC. In place of a value, the code of what stopped it."""
    return _values(analyse(text, f"Test.{language}"))


def _values(analysis):
    codes = [diagnostic.code for diagnostic in analysis.diagnostics if diagnostic.severity != "warning"]
    if codes:
        return codes[0], codes[0]
    return _attempt(analysis.program.run_source, "result", analysis.options), _attempt(run, analysis)


def _attempt(function, *arguments):
    try:
        return function(*arguments)
    except DiagnosticError as error:
        return error.diagnostic.code


def _own_value(text, language):
    module, diagnostics = check_module(Language(language.upper()), text, "<translation>", Budget())
    return diagnostics[0].code if diagnostics else _attempt(running.run, module, module.definitions[-1], None)


@deep
def outcomes(text, language, in_fc=("lir", "lxr", "lu")):
    """By route, such as "lir in FC". Only translations to the languages `in_fc` are elaborated too.

    A program that is not iterative has no route through LU.
    """
    analysis = analyse(text, f"Test.{language}")
    found = dict(zip((language, f"{language} in FC"), _values(analysis)))
    for target in TARGETS[language] if analysis.program.module else ():
        translation = _attempt(translation_text, analysis.program.module, target.upper(), Budget())
        if translation == "unsupported.iteration":
            continue
        if target in in_fc:
            found.update(zip((target, f"{target} in FC"), values(translation, target)))
        else:
            found[target] = _own_value(translation, target)
    return found
