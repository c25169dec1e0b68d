"""The built-in commands. Each attaches through the `fcore.commands` entry points."""
