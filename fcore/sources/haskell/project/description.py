"""Configures a package as cabal would for GHC 9.0.2 on 64-bit Linux: its flags, conditionals and common stanzas."""

from __future__ import annotations

import re
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from fcore.diagnostics import Diagnostic, DiagnosticError
from fcore.diagnostics.place import Place
from fcore.driver.files import read_text
from fcore.sources.haskell.project import codes, versions
from fcore.sources.haskell.project.cabal import Field, Malformed, Section, read_cabal
from fcore.sources.haskell.project.conditions import evaluate

_KINDS = ("library", "foreign-library", "executable", "test-suite", "benchmark")
_OTHER_SECTIONS = ("flag", "common", "source-repository", "custom-setup")
_PLATFORM = {"os": ("linux",), "arch": ("x86_64", "amd64")}
_MOST_STEPS = 200_000  # Common stanzas that import each other twice over make a huge tree.
_MOST_AUTOMATIC_FLAGS = 32
_TEST = r"(?i)(os|arch|flag|impl)\s*\(((?:[^()]|\([^()]*\))*)\)|([a-z]\w*)"


class Component(NamedTuple):
    kind: str
    name: str
    """Empty for the main library."""
    fields: dict[str, list[Field]]

    def words(self, *names: str) -> list[str]:
        return [word for name in names for field in self.fields.get(name, ()) for word in words_of(field)]

    def options(self, name: str) -> list[str]:
        """Commas do not separate these."""
        found = re.findall(r'"((?:[^"\\]|\\.)*)"|(\S+)', " ".join([field.value for field in self.fields.get(name, ())]))
        return [re.sub(r"\\(.)", r"\1", quoted) or plain for quoted, plain in found]

    def items(self, name: str) -> list[str]:
        """What the commas outside brackets separate."""
        text = ",".join([_uncommented(field.value) for field in self.fields.get(name, ())])
        return [
            item
            for found in re.findall(r"(?>(?:\([^()]*+\)|\{[^{}]*+\}|[^,({]++|[({])+)", text)
            if (item := found.strip())
        ]

    def depends(self) -> dict[str, list[str]]:
        """The ranges given for each package. A sublibrary is `package:library`."""
        ranges: dict[str, list[str]] = {}
        for item in self.items("build-depends"):
            if found := re.match(r"(?s)([\w-]+)(?::\s*(\{[^}]*\}|[\w-]+))?(.*)", item):
                ranges.setdefault(found[1], []).append(found[3])
                for library in re.findall(r"[\w-]+", found[2] or ""):
                    ranges.setdefault(f"{found[1]}:{library}", [])
        return ranges

    @property
    def is_buildable(self) -> bool:
        return "false" not in [word.lower() for word in self.words("buildable")]


class Description(NamedTuple):
    file: Path
    name: str
    version: str
    components: list[Component]
    diagnostics: list[Diagnostic]


def _uncommented(value: str) -> str:
    return re.sub(r"(?<!\S)--.*", "", value) if "--" in value else value


def words_of(field: Field) -> list[str]:
    return [quoted or plain for quoted, plain in re.findall(r'"([^"]*)"|([^\s,]+)', _uncommented(field.value))]


def describe(file: Path, flags: Mapping[str, bool], text: str | None = None) -> Description:
    """Raises UsageError if the file cannot be opened."""
    try:
        text = read_text(file) if text is None else text
    except DiagnosticError as error:
        return Description(file, file.stem, "", [], [error.diagnostic])
    if file.suffix == ".yaml":
        from fcore.sources.haskell.project.hpack import read_hpack

        entries, faults = read_hpack(text)
    else:
        entries, faults = read_cabal(text)
    top = {entry.name: entry.value for entry in entries if isinstance(entry, Field)}
    configuration = _Configuration(entries, {name.lower(): value for name, value in flags.items()})
    components = configuration.solve()
    faults += configuration.faults
    if not components and not faults:
        faults.append(Malformed(1, "it describes no library and no program"))
    diagnostics = [
        codes.DESCRIPTION.at(Place(str(file), line), f"this package description could not be read: {message}")
        for line, message in sorted(set(faults))[:20]
    ]
    fallback = file.absolute().parent.name if file.suffix == ".yaml" else file.stem
    name = (top.get("name", "").split() or [fallback])[0].strip('"')
    return Description(file, name, top.get("version", "").strip(), components, diagnostics)


class _Configuration:
    def __init__(self, entries: list[Field | Section], chosen: dict[str, bool]) -> None:
        sections = [entry for entry in entries if isinstance(entry, Section)]
        self.faults = [
            Malformed(section.line, f"`{section.name}` is neither a field nor a section")
            for section in sections
            if section.name not in _KINDS + _OTHER_SECTIONS
        ]
        self.commons = {section.argument: section for section in sections if section.name == "common"}
        self.sections = [section for section in sections if section.name in _KINDS] or _old_style(entries)
        self.flags: dict[str, bool] = {}
        self.automatic = []
        for section in sections:
            if section.name == "flag":
                name = section.argument.lower()
                said = {entry.name: entry.value.lower() for entry in section.entries if isinstance(entry, Field)}
                self.flags[name] = chosen.get(name, not said.get("default", "").startswith("false"))
                if name not in chosen and not said.get("manual", "").startswith("true"):
                    self.automatic.append(name)
        self.steps = 0

    def solve(self) -> list[Component]:
        """Like cabal, flips an automatic flag whose default asks for other libraries than the compiler's."""
        best = self._components()
        for name in self.automatic[:_MOST_AUTOMATIC_FLAGS]:
            if not (conflicts := _conflicts(best)):
                break
            self.flags[name] = not self.flags[name]
            if _conflicts(flipped := self._components()) < conflicts:
                best = flipped
            else:
                self.flags[name] = not self.flags[name]
        return best

    def _components(self) -> list[Component]:
        components = []
        for section in self.sections:
            components.append(Component(section.name, section.argument.strip('"'), {}))
            self._collect(section, components[-1].fields, ())
        return components

    def _collect(self, section: Section, fields: dict[str, list[Field]], importing: tuple[str, ...]) -> None:
        is_settled = True
        for entry in section.entries:
            self.steps += 1
            if self.steps > _MOST_STEPS:
                self.faults.append(Malformed(1, "its common stanzas expand too far"))
                return
            if isinstance(entry, Section):
                if entry.name not in ("if", "elif", "else"):
                    self.faults.append(Malformed(entry.line, f"`{entry.name}` is neither a field nor a condition"))
                elif entry.name == "if" or not is_settled:
                    is_settled = entry.name == "else" or self._holds(entry)
                    if is_settled:
                        self._collect(entry, fields, importing)
            elif entry.name != "import":
                fields.setdefault(entry.name, []).append(entry)
            else:
                for name in words_of(entry):
                    if name in self.commons and name not in importing:
                        self._collect(self.commons[name], fields, (*importing, name))
                    else:
                        self.faults.append(Malformed(entry.line, f"the common stanza `{name}` cannot be imported"))

    def _holds(self, section: Section) -> bool:
        try:
            return bool(evaluate(re.sub(_TEST, lambda test: str(int(self._test(test))), section.argument)))
        except ValueError as error:
            self.faults.append(Malformed(section.line, f"in this condition, {error}"))
            return False

    def _test(self, test: re.Match[str]) -> bool:
        if test[3]:
            if test[3].lower() not in ("true", "false"):
                raise ValueError(f"`{test[3]}` is no test")
            return test[3].lower() == "true"
        function, argument = test[1].lower(), test[2].strip().lower()
        if function == "flag":
            if argument not in self.flags:
                raise ValueError(f"the flag `{argument}` is not declared")
            return self.flags[argument]
        if function == "impl":
            return bool(re.match(r"ghc\b", argument)) and versions.within(versions.GHC, argument[3:])
        return argument in _PLATFORM[function]


def _conflicts(components: list[Component]) -> int:
    return sum(
        not versions.allows(ranges, versions.WITH_GHC[name])
        for component in components
        if component.kind in ("library", "executable") and component.is_buildable
        for name, ranges in component.depends().items()
        if name in versions.WITH_GHC
    )


def _old_style(entries: list[Field | Section]) -> list[Section]:
    """Before Cabal 1.2, the library's fields came first, and each `executable:` field began a program."""
    sections = [Section("library", "", 1, [])]
    fields = [entry for entry in entries if isinstance(entry, Field)]
    for field in fields:
        if field.name == "executable":
            shared = [each for each in sections[0].entries if each.name == "build-depends"]
            sections.append(Section("executable", field.value, field.line, shared))
        else:
            sections[-1].entries.append(field)
    return sections if any(field.name == "exposed-modules" for field in fields) else sections[1:]
