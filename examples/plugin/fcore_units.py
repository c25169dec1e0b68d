"""A plugin for fcore: sums of quantities, in which each unit is a newtype of Int.

    unit Metre
    walked = 1200 Metre
    result = walked + 300 Metre

The source does no type checking. It casts by the unit of a sum's first term, and leaves it to the
kernel to refuse a sum of metres and seconds.
"""

from collections.abc import Iterator, Sequence

import click

from fcore import Analysis, Diagnostic, Options, Place, Severity
from fcore.build import INT, STAR, AxiomCo, CastTerm, Con, Definition, Global, Literal, Newtype, Sym, Term, call
from fcore.extend import Code, Example, Input, Program, Report, analyse, common_options, finish, read_text

BAD_LINE = Code(
    "syntax.units",
    Severity.ERROR,
    "A line is `unit NAME`, or `NAME = TERM + …`, where a term is a quantity or an earlier name.",
    Example("Example.units", "1200 Metre\n"),
)
UNUSED_UNIT = Code(
    "scope.unused-unit", Severity.WARNING, "No quantity has this unit.", Example("Example.units", "unit Metre\n")
)


class UnitsSource:
    whole_program = False

    def read(self, inputs: Sequence[Input], options: Options) -> Program:
        (given,) = inputs
        program = Program()
        units: dict[str, str] = {}
        for number, line in enumerate(read_text(given).split("\n"), 1):
            place = Place(str(given.path), number)
            try:
                match line.split():
                    case []:
                        pass
                    case ["unit", name]:
                        program.declarations.append(Newtype(name, (), STAR, INT, f"ax{name}", place=place))
                    case [name, "=", *_]:
                        total, units[name] = _sum([term.split() for term in line.split("=", 1)[1].split("+")], units)
                        program.declarations.append(Definition(name, Con(units[name]), total, place))
                    case _:
                        raise ValueError("expected a unit or a definition")
            except ValueError as error:
                program.diagnostics.append(BAD_LINE.at(place, str(error)))
        return program


def _sum(terms: list[list[str]], units: dict[str, str]) -> tuple[Term, str]:
    total, unit = _term(terms[0], units)
    unwrap = AxiomCo(f"ax{unit}", 0, ())
    for words in terms[1:]:
        added = call(Global("intAdd"), CastTerm(total, unwrap), CastTerm(_term(words, units)[0], unwrap))
        total = CastTerm(added, Sym(unwrap))
    return total, unit


def _term(words: list[str], units: dict[str, str]) -> tuple[Term, str]:
    match words:
        case [name] if name in units:
            return Global(name), units[name]
        case [amount, unit] if amount.isdigit():
            return CastTerm(Literal(int(amount)), Sym(AxiomCo(f"ax{unit}", 0, ()))), unit
    raise ValueError(f"`{' '.join(words)}` is neither a quantity nor an earlier name")


SOURCE = UnitsSource()


def unused_units(analysis: Analysis) -> Iterator[Diagnostic]:
    """A check sees every program, so it picks out its own."""
    used = {each.type for each in analysis.declarations if isinstance(each, Definition)}
    for each in analysis.declarations:
        if (
            isinstance(each, Newtype)
            and each.place
            and each.place.file.endswith(".units")
            and Con(each.name) not in used
        ):
            yield UNUSED_UNIT.at(each.place, f"no quantity is measured in `{each.name}`", subject=each.name)


@click.command()
@click.argument("file")
@common_options
def units(file: str) -> None:
    """List the units that FILE declares."""
    (analysis,) = analyse([file])
    names = [each.name for each in analysis.declarations if isinstance(each, Newtype)]
    finish(Report(diagnostics=analysis.diagnostics, text="\n".join(names), data={"units": names}))
