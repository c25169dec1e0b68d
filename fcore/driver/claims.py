"""Which source reads which path."""

import os
from contextlib import suppress
from pathlib import Path

from fcore.diagnostics import UsageError
from fcore.driver import plugins
from fcore.driver.plugins import Plugin
from fcore.driver.program import Input


def claims_on(given: Input) -> list[tuple[Plugin, Input]]:
    """The inputs that a file or a folder stands for, each with its source. Raises UsageError if there is none."""
    path = given.path
    if given.text is None and not os.path.exists(path):
        raise UsageError(f"cannot read {path}: there is no such file or folder")
    sources = {plugin.name: plugin for plugin in reversed(plugins.installed("sources"))}
    if given.text is None and path.is_dir():
        return _claims_on_folder(given, sources)
    if (source := _source_of(path.name.lower(), sources)) is None:
        known = [name if "." in name else f".{name}" for name in sorted(sources)]
        raise UsageError(f"cannot tell the language of {path}: known suffixes are {', '.join(known)}")
    return [(source, given)]


def _source_of(file_name: str, sources: dict[str, Plugin]) -> Plugin | None:
    """An entry point is named for a suffix or, if its name has a dot, for a whole file name."""
    suffix = os.path.splitext(file_name)[1]
    return sources.get(file_name, sources.get(suffix[1:])) if suffix else None


def _claims_on_folder(given: Input, sources: dict[str, Plugin]) -> list[tuple[Plugin, Input]]:
    """A project is read by its own source alone, since a package may hold a stranger such as `config.sub`."""
    whole: dict[str, tuple[Plugin, Input]] = {}
    single: list[tuple[Plugin, Input]] = []
    for folder, subfolders, names in os.walk(given.path):
        subfolders[:] = sorted(name for name in subfolders if not name.startswith("."))
        for name in sorted(names):
            if (source := _source_of(name.lower(), sources)) is None:
                continue
            project_files = _project_files(source)
            if project_files is None:
                if _source_of(name, sources) and Path(folder, name).is_file():  # `FILM.SUB` is no program.
                    single.append((source, Input(Path(folder, name))))
            elif source.name in project_files:
                return [(source, given)]
            else:
                whole[source.target] = source, given
    if not (whole or single):
        raise UsageError(f"there are no source files under {given.path}")
    return [*whole.values(), *single]


def _project_files(source: Plugin) -> tuple[str, ...] | None:
    """None for a source that takes no folders."""
    with suppress(Exception, SystemExit):  # One that does not load is reported when its files are read.
        return tuple(source.load().project_files)
    return None
