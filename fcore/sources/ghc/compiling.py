"""Runs GHC with the plugin, outside the source tree."""

import json
import os
import re
import subprocess
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from fcore.diagnostics import Diagnostic, DiagnosticError, UsageError
from fcore.diagnostics.place import Place
from fcore.driver.files import read_text
from fcore.driver.program import Options
from fcore.sources.ghc import codes
from fcore.sources.ghc.graph import Json
from fcore.sources.ghc.toolchain import Ghc, plugin_flags

STAGES = ("desugared", "optimised")
_SUFFIXES = (".hs", ".lhs")
_COMPILING = re.compile(r"\[ *(\d+) of (\d+)\] Compiling")
_HEADER = re.compile(r"\bmodule\s+([\w.']+)")
_PANIC = re.compile(r"panic! \(the 'impossible' happened\)(?:\n.*){0,2}")
_NUMBER = re.compile(r" *\[(GHC-\d+)\]")
_PLUGIN = re.compile(r"-fplugin[=\s]+([\w.']+)")
_ERROR = re.compile(r"^(\S.*?):(\d+):(\d+): error:(.*(?:\n[ \t].*)*)", re.M)


def dumps(
    ghc: Ghc, files: Sequence[Path], stages: Sequence[str], flags: Sequence[str], options: Options
) -> Iterator[Json | Diagnostic]:
    """What the plugin writes for each module that compiles, and GHC's errors. Raises UsageError."""
    texts = {file: _text_of(file) for file in files}
    roots = [f"-i{root}" for root in dict.fromkeys(_root(file, text) for file, text in texts.items())]
    with tempfile.TemporaryDirectory(prefix="fcore-") as name:
        folder = Path(name)
        command = [ghc.program, "--make", "-fkeep-going", *plugin_flags(ghc, options.progress)]
        # Named first, ours is installed last (`Fcore.Compat`), and so sees what all the others have done.
        command += ["-fplugin=Fcore.Plugin", "-fplugin-trustworthy", "-O" if "optimised" in stages else "-O0"]
        command += [f"-fplugin-opt=Fcore.Plugin:{option}" for option in (folder, *stages)]
        if _has_local_plugin([*flags, *roots], texts.values()):
            # It is written against GHC's own library, and GHC can load only its dynamic objects.
            command += ["-package=ghc", "-dynamic-too"]
        command += [*flags, *roots, "-no-link", "-outputdir", str(folder / "build")]
        command += ["-fdiagnostics-color=never", "-fno-diagnostics-show-caret", "-fno-error-spans"]
        complaint = _run([*command, *[f"./{file}" if str(file)[0] in "-+@" else str(file) for file in files]], options)
        errors = [_refusal(*found) for found in _ERROR.findall(complaint or "")]
        written = sorted(folder.glob("*.json"))
        if complaint is not None and written and (panic := _PANIC.search(complaint)):
            # A bad coercion is a likely cause, so what was written before still counts.
            message = "GHC panicked, so some of the Core was never made"
            errors.append(codes.UNSUPPORTED_CORE.at(None, message, notes=[" ".join(panic[0].split())]))
        if complaint is not None and not errors:
            raise UsageError(f"GHC stopped:\n{complaint.strip()}")
        if not written and not errors:
            raise UsageError("GHC made no Core: leave out flags such as -fno-code and -fclear-plugins")
        yield from errors
        for done, path in enumerate(written):
            options.progress("checking", done, len(written))
            yield json.loads(path.read_bytes())


def haskell_files(path: Path) -> list[Path]:
    """Raises UsageError if there are none."""
    if not path.exists():
        raise UsageError(f"cannot read {path}: there is no such file or folder")
    found = sorted(each for each in path.rglob("*") if each.stem != "Setup") if path.is_dir() else [path]
    files = [file for file in found if file.suffix in _SUFFIXES]
    if not files:
        raise UsageError(f"{path} is not Haskell: name .hs or .lhs files, or a folder of them")
    return files


def _text_of(file: Path) -> str:
    try:
        return read_text(file)
    except (UsageError, DiagnosticError):
        return ""  # GHC will say what is wrong with the file.


def _has_local_plugin(flags: Sequence[str], texts: Iterable[str]) -> bool:
    """Whether a flag or a pragma names a plugin that is compiled along with the files."""
    plugins = {name for text in [" ".join(flags), *texts] for name in _PLUGIN.findall(text)}
    searched = [".", *[folder for flag in flags if flag.startswith("-i") for folder in flag[2:].split(":")]]
    sources = [name.replace(".", "/") + suffix for name in plugins for suffix in _SUFFIXES]
    return any(os.path.isfile(Path(folder, source)) for folder in searched for source in sources)


def _root(file: Path, text: str) -> Path:
    """Where the modules that this one imports may be: `src`, for `module Data.Set` in `src/Data/Set.hs`."""
    names = _HEADER.findall(text)
    steps = file.absolute().with_suffix("").parts
    own = next((name for name in names if steps[-1 - name.count(".") :] == tuple(name.split("."))), "")
    return Path(os.path.normpath(file.parent.joinpath(*[os.pardir] * own.count("."))))


def _run(command: Sequence[str], options: Options) -> str | None:
    """What GHC said, if it failed."""
    said = []
    with subprocess.Popen(
        command,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        errors="replace",
    ) as process:
        for line in process.stdout or ():
            if found := _COMPILING.match(line):
                options.progress("compiling", int(found[1]), int(found[2]))
            else:
                said.append(line)
    return "".join(said) if process.returncode else None


def _refusal(file: str, line: str, column: str, text: str) -> Diagnostic:
    numbered = _NUMBER.match(text)
    text = text[numbered.end() :] if numbered else text
    first, *rest = [" ".join(part.split()) for part in re.split(r"\n +[•*] ", text) if part.strip()] or [""]
    notes = [*rest, f"this is {numbered[1]} in GHC's index of errors"] if numbered else rest
    return codes.TYPE_GHC.at(Place(file, int(line), int(column)), f"GHC refuses this: {first}", notes=notes)
