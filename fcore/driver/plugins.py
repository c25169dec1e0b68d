"""Finds plugins through entry points. The built-in ones attach in the same way."""

import functools
import os
import sys
from typing import Any, NamedTuple

from fcore.diagnostics import Diagnostic, UsageError, codes
from fcore.diagnostics.place import Place

DISTRIBUTION = "fcore-check"
GROUPS = ("sources", "inference", "checks", "commands", "codes")
_REQUIRED = (("inference", "roles"), ("checks", "axioms"), ("checks", "roles"), ("sources", "fc"))


class Plugin(NamedTuple):
    group: str
    name: str
    target: str
    """`module:attribute`"""
    distribution: str

    @property
    def is_built_in(self) -> bool:
        return self.distribution == DISTRIBUTION

    def load(self) -> Any:
        """Raises whatever importing the plugin does."""
        module, _, attribute = self.target.partition("[")[0].strip().partition(":")
        __import__(module)
        return (
            functools.reduce(getattr, attribute.split("."), sys.modules[module]) if attribute else sys.modules[module]
        )

    def __str__(self) -> str:
        return f"plugin `{self.name}` ({self.target}, from {self.distribution})"


def installed(group: str) -> list[Plugin]:
    """Built-in ones first. Where two have one name, users get the first."""
    return [plugin for plugin in _discover(tuple(sys.path)) if plugin.group == group]


def find(group: str, name: str) -> Plugin | None:
    return next((plugin for plugin in installed(group) if plugin.name == name), None)


def crash_report(plugin: Plugin | None, place: Place | None, error: BaseException) -> Diagnostic:
    """With FCORE_DEBUG set, it raises the error instead."""
    if os.environ.get("FCORE_DEBUG"):
        raise error
    crash, help_ = f"{type(error).__name__}: {error}", ["set FCORE_DEBUG=1 to see where"]
    if plugin is None or plugin.is_built_in:
        return codes.UNSUPPORTED_INTERNAL.at(place, f"internal error in {plugin or 'fcore'}: {crash}", help=help_)
    return codes.UNSUPPORTED_PLUGIN.at(place, f"{plugin} failed: {crash}", subject=plugin.name, help=help_)


@functools.cache
def _discover(search_path: tuple[str, ...]) -> list[Plugin]:
    """Reads `entry_points.txt` as `importlib.metadata` does, which alone takes a tenth of a small run to import."""
    found: dict[str, list[Plugin]] = {}
    for folder in search_path:
        try:
            entries = sorted(os.listdir(folder or "."))
        except OSError:
            continue
        for entry in entries:
            if entry.endswith((".dist-info", ".egg-info")):
                distribution = entry.rpartition(".")[0].partition("-")[0].replace("_", "-").lower()
                if distribution not in found:
                    found[distribution] = _entry_points(os.path.join(folder, entry, "entry_points.txt"), distribution)
    plugins = sorted([each for some in found.values() for each in some], key=lambda each: (not each.is_built_in, each))
    present = {(plugin.group, plugin.name) for plugin in plugins if plugin.is_built_in}
    for group, name in _REQUIRED:
        if (group, name) not in present:
            raise UsageError(f"the built-in plugin `{name}` of fcore.{group} is missing: reinstall {DISTRIBUTION}")
    return plugins


def _entry_points(file: str, distribution: str) -> list[Plugin]:
    try:
        with open(file, encoding="utf-8", errors="replace") as opened:
            lines = [line.strip() for line in opened]
    except OSError:
        return []
    plugins, section = [], ""
    for line in lines:
        if line.startswith("["):
            section = line.strip("[]")
        elif section.startswith("fcore.") and "=" in line and not line.startswith("#"):
            name, _, target = line.partition("=")
            plugins.append(Plugin(section.removeprefix("fcore."), name.strip(), target.strip(), distribution))
    return plugins
