"""The edits that might mend a finding in an `.fc` file. They are guesses, which the pipeline tries."""

import difflib
import re
from collections.abc import Iterator, Mapping
from functools import cached_property
from itertools import chain, islice

from lark import Token, Tree

from fcore.diagnostics import Diagnostic, DiagnosticError
from fcore.diagnostics.fixes import Fix, TextEdit
from fcore.diagnostics.place import Place
from fcore.syntax.parser import Misspelling, parse_text
from fcore.syntax.reading import Parsed, first_token
from fcore.syntax.spelling import write_name

_MOST_GUESSES = 5
"""At where a `sym` or a cast belongs."""
_BINDING_FORMS = ("abstraction", "type_abstraction", "let", "let_rec")


class Proposer:
    """Proposes fixes for one file. Only some need to know where a phrase ends, and for those it is parsed again."""

    def __init__(self, file: str, text: str, misspellings: Mapping[Place, Misspelling]) -> None:
        self._file, self._text, self._misspellings = file, text, misspellings

    def fixes(self, finding: Diagnostic) -> Iterator[Fix]:
        place = finding.place
        if place and place in self._misspellings:
            yield from _respellings(self._misspellings[place])
        elif place and finding.code in _CODES and (declaration := self._declaration_at(place)):
            if finding.code == "role.annotation":
                yield from self._role(declaration, finding)
            elif finding.code == "type.mismatch":
                yield from islice(self._casts(declaration, place), _MOST_GUESSES)
            elif finding.code == "coercion.hole":
                yield from self._coarser_claim(declaration, place)
            else:
                yield from self._coercions(declaration, place)

    @cached_property
    def _declarations(self) -> list[Parsed]:
        try:
            return parse_text(self._text, self._file, positions=True)
        except DiagnosticError:
            return []

    def _declaration_at(self, place: Place) -> Parsed | None:
        return next((each for each in self._declarations if _holds(each, place)), None)

    def _source(self, parsed: Parsed) -> str:
        return self._text[_span(parsed).start_pos : _span(parsed).end_pos]

    def _replace(self, message: str, parsed: Parsed, text: str) -> Fix:
        span = _span(parsed)
        return Fix(message, [TextEdit(self._file, span.line, span.column, span.end_line, span.end_column, text)])

    def _enclosed(self, parsed: Parsed, text: str) -> str:
        """In parentheses, unless the phrase that it replaces has them."""
        before, after = self._text[_span(parsed).start_pos - 1], self._text[_span(parsed).end_pos :][:1]
        return text if before + after == "()" else f"({text})"

    def _role(self, annotation: Parsed, finding: Diagnostic) -> Iterator[Fix]:
        if annotation.data == "role":
            word = finding.details["role"]
            yield self._replace(f"annotate it as {word}", annotation.children[1 + finding.details["position"]], word)

    def _coarser_claim(self, declaration: Parsed, place: Place) -> Iterator[Fix]:
        for hole in declaration.find_data("stated_hole"):
            if _starts_at(hole, place) and (tilde := hole.children[1].children[1]) in ("~", "~N", "~C"):
                yield self._replace("ask for a representational equality", tilde, "~T" if tilde == "~C" else "~R")

    def _casts(self, declaration: Parsed, place: Place) -> Iterator[Fix]:
        for term, is_operand in _terms(declaration.children[-1]) if declaration.data == "definition" else ():
            if _starts_at(term, place):
                source = self._source(term)
                cast = f"({source}) |> ?" if _form(term) in _BINDING_FORMS else f"{source} |> ?"
                message = "cast it, and let the solver find the coercion"
                yield self._replace(message, term, self._enclosed(term, cast) if is_operand else cast)

    def _coercions(self, declaration: Parsed, place: Place) -> Iterator[Fix]:
        """A coercion that is written twice is placed at its first use, so any in the declaration may be at fault."""
        wholes = sorted(_coercions_in(declaration), key=lambda whole: not _holds(whole, place))
        parts = sorted(chain(*map(_parts, wholes)), key=lambda part: not _starts_at(part[0], place))
        for part, is_argument in parts[:_MOST_GUESSES]:
            source = self._source(part)
            head = part.children[0] if _form(part) == "coercion_application" else part
            if _form(head) == "prefixed" and head.children[0] == "sym":
                yield self._replace("remove this `sym`", part, re.sub(r"^sym\s*", "", source))
            else:
                turned = f"sym {source}" if isinstance(part, Token) else f"sym ({source})"
                turned = self._enclosed(part, turned) if is_argument else turned
                yield self._replace("turn it round with `sym`", part, turned)
        for whole in wholes[:1]:
            yield self._replace("let the solver find the coercion", whole, "?")


_CODES = ("role.annotation", "type.mismatch", "coercion.hole", "coercion.mismatch")


def _respellings(misspelling: Misspelling) -> Iterator[Fix]:
    """A name that differs in case alone comes first."""
    written, known = misspelling.name, sorted(set().union(*misspelling.known))
    same_letters = [name for name in known if name.lower() == written.lower()]
    for name in dict.fromkeys([*same_letters, *difflib.get_close_matches(written, known)]):
        spelt = name if name in misspelling.keywords else write_name(name)
        yield Fix(f"write `{spelt}`", [TextEdit.at(place, spelt) for place in misspelling.places])


def _form(parsed: Parsed) -> str:
    return str(parsed.data) if isinstance(parsed, Tree) else ""


def _span(parsed: Parsed) -> Parsed:
    return parsed.meta if isinstance(parsed, Tree) else parsed


def _holds(parsed: Parsed, place: Place) -> bool:
    span = _span(parsed)
    return bool((span.line, span.column) <= (place.line, place.column) < (span.end_line, span.end_column))


def _starts_at(parsed: Parsed, place: Place) -> bool:
    token = first_token(parsed)
    return token is not None and (token.line, token.column) == (place.line, place.column)


def _terms(root: Parsed) -> Iterator[tuple[Parsed, bool]]:
    """Outermost first, each with whether it is a part of an application."""
    pending = [(root, False)]
    for term, is_operand in pending:
        yield term, is_operand
        form = _form(term)
        if form == "application":
            pending += [(each, True) for each in term.children if _form(each) not in _NOT_TERMS]
        elif form == "cast":
            pending.append((term.children[0], False))
        elif form == "case":
            pending += [(term.children[0], False), *[(each.children[-1], False) for each in term.children[2:]]]
        elif form in _BINDING_FORMS:
            values = [each.children[-1] for each in term.children if _form(each) == "binding"]
            pending += [(each, False) for each in (*values, term.children[-1])]


_NOT_TERMS = ("type_argument", "coercion_argument", "stated_hole")


def _coercions_in(declaration: Parsed) -> list[Parsed]:
    """Those that are no part of another."""
    if declaration.data == "proof":
        return [declaration.children[-1]]
    found = []
    for term, _ in _terms(declaration.children[-1]) if declaration.data == "definition" else ():
        if _form(term) == "cast":
            found += term.children[1:]
        elif _form(term) == "application":
            found += [each.children[0] for each in term.children if _form(each) == "coercion_argument"]
    return found


def _parts(whole: Parsed) -> Iterator[tuple[Parsed, bool]]:
    """The coercions in one that could be turned round, each with whether it is an argument. The smallest come first."""
    pending, found = [(whole, False)], []
    for part, is_argument in pending:
        form = _form(part)
        if form == "chain" and len(part.children) == 1:
            pending.append((part.children[0], False))
            continue
        if form not in ("reflexivity", "hole", "type_argument", "coercion_argument"):
            found.append((part, is_argument))
        if form in ("chain", "arrow_coercion", "fat_arrow_coercion", "coercion_argument"):
            pending += [(each, False) for each in part.children]
        elif form == "forall_coercion":
            pending.append((part.children[-1], False))
        elif form == "coercion_application":
            pending += [(each, True) for each in part.children[1:]]
    return reversed(found)
