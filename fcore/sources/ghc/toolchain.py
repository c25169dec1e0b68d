"""Finds GHC, and compiles the Haskell modules into a package in the user's cache on first use."""

import hashlib
import os
import shutil
import subprocess
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from fcore.diagnostics import UsageError
from fcore.host import cache

SUPPORTED = ("9.0", "9.2", "9.4", "9.6", "9.8", "9.10", "9.12")
TRIED = ("9.0", "9.6", "9.10")
"""`Fcore.Compat` follows the source of the others, but has never been compiled with them."""
_UNIT = "fcore-plugin"
_SOURCES = Path(__file__).with_name("haskell")
_NEEDS = ("base", "bytestring", "containers", "ghc", "ghc-boot")


class Ghc(NamedTuple):
    program: str
    version: str
    library_folder: Path

    @property
    def series(self) -> str:
        return _series_of(self.version)

    @property
    def caveat(self) -> str | None:
        """What a user should be told of this version."""
        if self.series in TRIED:
            return None
        return f"GHC {self.series} is untried; the versions that have been tried are {', '.join(TRIED)}"

    def run(self, arguments: Sequence[str], folder: Path | None = None) -> subprocess.CompletedProcess[str]:
        return _run([self.program, *arguments], folder)


def _series_of(version: str) -> str:
    return ".".join(version.split(".")[:2])


def _run(command: Sequence[str], folder: Path | None = None) -> subprocess.CompletedProcess[str]:
    try:
        return subprocess.run(
            command, cwd=folder, stdin=subprocess.DEVNULL, capture_output=True, encoding="utf-8", errors="replace"
        )
    except OSError as error:
        raise UsageError(f"cannot run {command[0]}: {error.strerror}") from None


def output_of(finished: subprocess.CompletedProcess[str], task: str) -> str:
    if finished.returncode:
        raise UsageError(f"GHC could not {task}:\n{finished.stderr.strip()}")
    return finished.stdout.strip()


def find_ghc(accepted: Sequence[str] = ("9.0",)) -> Ghc:
    """The `ghc` on the PATH. Raises UsageError if there is none, or its version is another.

    The default is the GHC of the shipped facts: beside them, another GHC's facts would give false errors.
    """
    need = f"this needs GHC {accepted[0]}" + (f" to {accepted[-1]}" if len(accepted) > 1 else "")
    program = shutil.which("ghc")
    if program is None:
        raise UsageError(f"{need}, and there is no `ghc` on the PATH")
    version = output_of(_run([program, "--numeric-version"]), "tell its version")
    if _series_of(version) not in accepted:
        raise UsageError(f"{need}, but {program} is version {version}: put such a GHC first on the PATH")
    return Ghc(program, version, Path(output_of(_run([program, "--print-libdir"]), "find its libraries")))


def cache_folder(ghc: Ghc) -> Path:
    """For what this GHC makes of these Haskell modules."""
    digest = hashlib.sha256(os.fsencode(ghc.library_folder))
    for source in sorted(_SOURCES.rglob("*.hs")):
        digest.update(source.read_bytes())
    return cache.cache_folder().absolute() / f"ghc-{ghc.version}-{digest.hexdigest()[:16]}"


@contextmanager
def workspace(beside: Path) -> Iterator[Path]:
    """A temporary folder from which finished work can be renamed into place, so that no run sees half of it."""
    try:
        beside.parent.mkdir(parents=True, exist_ok=True)
        folder = tempfile.TemporaryDirectory(dir=beside.parent)
    except OSError as error:
        raise UsageError(f"cannot write to {beside.parent} ({error.strerror}): set XDG_CACHE_HOME") from None
    with folder as name:
        yield Path(name)


def plugin_flags(ghc: Ghc, progress: Callable[[str, int, int], None] = lambda stage, done, total: None) -> list[str]:
    """The flags with which GHC finds `Fcore.Plugin` and `Fcore.Facts`."""
    package = cache_folder(ghc) / "package"
    if not package.exists():
        progress("compiling the GHC plugin, once", 0, 1)
        with workspace(package) as folder:
            _build(ghc, folder / "package")
            try:
                (folder / "package").rename(package)
            except OSError:
                if not package.exists():  # Otherwise another run was quicker.
                    raise
        progress("compiling the GHC plugin, once", 1, 1)
    return ["-package-db", str(package / "db"), "-plugin-package-id", _UNIT]


def _package_manager(ghc: Ghc) -> Path:
    """This GHC's own `ghc-pkg`, wherever its build system put it."""
    folders = [ghc.library_folder / "bin", ghc.library_folder.parent / "bin", Path(ghc.program).resolve().parent]
    candidates = [folder / name for name in (f"ghc-pkg-{ghc.version}", "ghc-pkg") for folder in folders]
    return next((each for each in candidates if each.is_file()), candidates[-1])


def _build(ghc: Ghc, package: Path) -> None:
    task = "compile fcore's plugin" + (f" ({ghc.caveat})" if ghc.caveat else "")
    database = package / "db"
    database.mkdir(parents=True)
    modules = sorted(".".join(path.relative_to(_SOURCES).with_suffix("").parts) for path in _SOURCES.rglob("*.hs"))
    registry = [str(_package_manager(ghc)), "--global-package-db", str(ghc.library_folder / "package.conf.d")]
    needs = [output_of(_run([*registry, "--global", "--simple-output", "field", name, "id"]), task) for name in _NEEDS]
    needs = [found.split()[0] for found in needs]
    suffix = "dylib" if os.uname().sysname == "Darwin" else "so"
    flags = ["-v0", "-this-unit-id", _UNIT, "-package-env", "-", "-hide-all-packages"]
    flags += [f"-package-id={unit}" for unit in needs]
    # GHC reads a plugin's plain interfaces, and loads its shared library.
    compiling = ["--make", "-O0", "-XHaskell2010", "-dynamic-too", "-i", f"-i{_SOURCES}"]
    compiling += ["-hidir", ".", "-odir", "../objects"]
    output_of(ghc.run([*flags, *compiling, *modules], package), task)
    objects = sorted(str(path) for path in package.parent.rglob("*.dyn_o"))
    linking = ["-dynamic", "-shared", "-o", f"libHS{_UNIT}-ghc{ghc.version}.{suffix}"]
    output_of(ghc.run([*flags, *linking, *objects], package), task)
    fields = {
        **dict.fromkeys(("name", "id", "key"), _UNIT),
        **dict.fromkeys(("import-dirs", "library-dirs", "dynamic-library-dirs"), "${pkgroot}"),
        "version": "0",
        "exposed-modules": " ".join(modules),
        "hs-libraries": f"HS{_UNIT}",
        "depends": " ".join(needs),
    }
    (database / f"{_UNIT}.conf").write_text("".join(f"{field}: {value}\n" for field, value in fields.items()))
    output_of(_run([*registry, "recache", "--package-db", str(database)]), task)
