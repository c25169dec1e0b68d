"""Every diagnostic code that the installed plugins declare."""

from contextlib import suppress

from fcore.diagnostics import Code
from fcore.driver import plugins


def all_codes() -> dict[str, Code]:
    """A `fcore.codes` entry point names a module, whose module-level `Code`s these are."""
    found: dict[str, Code] = {}
    for plugin in plugins.installed("codes"):
        with suppress(Exception, SystemExit):  # `fcore plugins` reports a plugin that does not load.
            for value in vars(plugin.load()).values():
                if isinstance(value, Code):
                    found.setdefault(value.name, value)
    return dict(sorted(found.items()))
