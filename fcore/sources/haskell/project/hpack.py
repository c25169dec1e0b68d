"""Reads a `package.yaml` as the fields and sections of the `.cabal` file that hpack would write."""

import yaml

from fcore.sources.haskell.project.cabal import Field, Malformed, Section

_MOST_ENTRIES = 100_000  # Aliases can make a small file a huge or endless tree.
_RENAMED = {
    "source-dirs": "hs-source-dirs",
    "language": "default-language",
    "main": "main-is",
    "generated-exposed-modules": "autogen-modules",
    "generated-other-modules": "autogen-modules",
}
_KEPT = {
    "buildable", "cpp-options", "default-extensions", "exposed-modules", "ghc-options", "include-dirs", "other-modules",
    "reexported-modules",
}  # fmt: skip
_NAMED_COMPONENTS = {
    "internal-libraries": "library",
    "executables": "executable",
    "tests": "test-suite",
    "benchmarks": "benchmark",
}


def read_hpack(text: str) -> tuple[list[Field | Section], list[Malformed]]:
    try:
        # This loader builds only strings, lists and maps, so `version: 1.10` stays as it is written.
        document = _mapping(yaml.load(text, yaml.BaseLoader))
        if not document:
            raise ValueError("it holds no fields")
        entries = _Converter().package(document)
    except (yaml.YAMLError, ValueError, RecursionError) as error:
        mark = getattr(error, "problem_mark", None)
        return [], [Malformed(mark.line + 1 if mark else 1, getattr(error, "problem", None) or str(error))]
    return entries, [Malformed(1, "`defaults` are not read")] if "defaults" in document else []


def _mapping(value: object, depth: int = 0) -> dict[str, object]:
    if not isinstance(value, dict):
        return {}
    merged: dict[str, object] = {}
    for inherited in reversed(_listed(value.get("<<"))[:8] if depth < 4 else []):
        merged |= _mapping(inherited, depth + 1)
    return merged | {key: entry for key, entry in value.items() if key != "<<"}


def _listed(value: object) -> list[object]:
    return value if isinstance(value, list) else [value] if value else []


def _strings(value: object) -> list[str]:
    return [each for each in _listed(value) if isinstance(each, str)]


class _Converter:
    def __init__(self) -> None:
        self.room = _MOST_ENTRIES

    def package(self, document: dict[str, object]) -> list[Field | Section]:
        entries: list[Field | Section] = [
            Field(key, "".join(_strings(document.get(key))), 1) for key in ("name", "version")
        ]
        for name, flag in _mapping(document.get("flags")).items():
            said = _mapping(flag).items()
            entries.append(Section("flag", name, 1, [Field(key, "".join(_strings(value)), 1) for key, value in said]))
        components: list[tuple[str, str, object]]
        components = [(kind, "", document[kind]) for kind in ("library", "executable") if kind in document]
        for key, kind in _NAMED_COMPONENTS.items():
            components += [(kind, name, body) for name, body in _mapping(document.get(key)).items()]
        for kind, name, body in components:
            settings = _mapping(body)
            # hpack lists the modules that it finds, under whichever field is left out.
            unlisted = "other" if kind != "library" or "exposed-modules" in settings else "exposed"
            implied = [Field("default-language", "Haskell2010", 1)]
            if f"{unlisted}-modules" not in settings:
                implied.append(Field("unlisted-modules", unlisted, 1))
            entries.append(Section(kind, name, 1, [*implied, *self._body(document), *self._body(settings)]))
        return entries

    def _body(self, settings: dict[str, object]) -> list[Field | Section]:
        self.room -= 1 + len(settings)
        if self.room < 0:
            raise ValueError("its aliases expand too far")
        entries: list[Field | Section] = []
        for key, value in settings.items():
            if key in _KEPT or key in _RENAMED:
                words = [f'"{each}"' if key.endswith("-dirs") else each for each in _strings(value)]
                entries.append(Field(_RENAMED.get(key, key), (" " if "options" in key else ", ").join(words), 1))
        entries += _dependencies(settings.get("dependencies"))
        for case in map(_mapping, _listed(settings.get("when"))):
            condition = "".join(_strings(case.get("condition")))
            entries.append(Section("if", condition, 1, self._body(_mapping(case.get("then", case)))))
            entries.append(Section("else", "", 1, self._body(_mapping(case.get("else")))))
        return entries


def _dependencies(value: object) -> list[Field]:
    if isinstance(value, dict):
        named = list(_mapping(value).items())
    else:
        named = [(each, "") for each in _strings(value)]
        named += [(name, each) for each in _listed(value) for name in _strings(_mapping(each).get("name"))]
    fields = []
    for name, details in named:
        range_ = "".join(_strings(_mapping(details).get("version", details)))
        fields.append(Field("build-depends", f"{name} {'==' * range_[:1].isdigit()}{range_}", 1))
        fields += [Field("mixins", f"{name} {mixin}", 1) for mixin in _strings(_mapping(details).get("mixin"))]
    return fields
