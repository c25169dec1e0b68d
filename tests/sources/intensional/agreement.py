"""Runs a program in every way that there is: by its own evaluator, in FC, and both after each translation."""

from typing import NamedTuple

from fcore.diagnostics import DiagnosticError
from fcore.evaluate.running import run
from fcore.host.stack import deep
from fcore.sources.intensional import running
from fcore.sources.intensional.check.definitions import check_module
from fcore.sources.intensional.languages import Language
from fcore.sources.intensional.reduction import Budget
from fcore.sources.intensional.translate.routes import translation_text
from tests.sources.intensional.dialects import Li, Lir, Lu, Lx
from tests.sources.intensional.higher_order import Lh, Lk
from tests.support import analyse

GENERATORS = {"li": Li, "lir": Lir, "lx": Lx, "lu": Lu, "lh": Lh, "lk": Lk}
TARGETS = {"li": ["lir"], "lir": ["lxr", "lu"], "lx": ["lxr"], "lh": ["lk"], "lk": ["lh", "lkr"]}
"""LH and LK have one syntax, so between them the text stays as it is."""
NO_ROUTE = ("unsupported.iteration", "unsupported.large-motive", "syntax.other-language")


class Outcomes(NamedTuple):
    values: dict
    """By route, such as "lir in FC". In place of a value, the code of what stopped it."""
    assuming: set
    """The routes whose FC needs a hypothesis."""


def generated(language, seed):
    """There is no generator for LXR or LKR: their programs are translations."""
    return GENERATORS[language](seed).program()


@deep
def values(text, language):
    """The value by the source's evaluator, and in FC."""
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
def all_outcomes(text, language, in_fc=("lir", "lxr", "lu", "lkr")):
    """Only translations to the languages `in_fc` are elaborated too."""
    found = Outcomes({}, set())

    def elaborate(text, language):
        analysis = analyse(text, f"Test.{language}")
        found.values.update(zip((language, f"{language} in FC"), _values(analysis)))
        if any(each.code == "unsupported.extensionality" for each in analysis.diagnostics):
            found.assuming.add(f"{language} in FC")
        return analysis.program.module

    module = elaborate(text, language)
    for target in TARGETS.get(language, ()) if module else ():
        translation = text if target in ("lh", "lk") else _attempt(translation_text, module, target.upper(), Budget())
        if translation in NO_ROUTE:
            continue
        if target in in_fc:
            elaborate(translation, target)
        elif (value := _own_value(translation, target)) not in NO_ROUTE or translation is not text:
            found.values[target] = value
    return found


def outcomes(text, language, **options):
    return all_outcomes(text, language, **options).values
