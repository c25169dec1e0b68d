"""The macros and headers that GHC 9.0.2 and cabal supply on 64-bit Linux."""

import functools
from collections.abc import Callable

from fcore.sources.haskell.project import versions
from fcore.sources.haskell.project.macros import Macro
from fcore.sources.haskell.project.versions import Version

_COMPILER = {
    "__GLASGOW_HASKELL__": "900",
    "__GLASGOW_HASKELL_FULL_VERSION__": "9.0.2",
    "__GLASGOW_HASKELL_PATCHLEVEL1__": "2",
    "TOOL_VERSION_ghc": '"9.0.2"',
    "__DATE__": '"Jan  1 1970"',
    "__TIME__": '"00:00:00"',
} | dict.fromkeys(
    [
        *("__GLASGOW_HASKELL_TH__", "__IO_MANAGER_MIO__", "__SSE__", "__SSE2__"),
        *("linux_HOST_OS", "linux_BUILD_OS", "x86_64_HOST_ARCH", "x86_64_BUILD_ARCH"),
    ],
    "1",
)

_SIZES = {"HSCHAR": 4, "HSFLOAT": 4, "FLOAT": 4, "INT": 4, "UNSIGNED_INT": 4, "SHORT": 2, "CHAR": 1}
_SIZES |= dict.fromkeys(["HSINT", "HSWORD", "HSDOUBLE", "HSPTR", "HSFUNPTR", "HSSTABLEPTR", "DOUBLE", "VOID_P"], 8)
_SIZES |= dict.fromkeys(["LONG", "LONG_LONG", "UNSIGNED_LONG", "UNSIGNED_LONG_LONG"], 8)
_SIZES |= {f"{sign}{bits}": bits // 8 for sign in ("INT", "WORD") for bits in (8, 16, 32, 64)}
_MACHINE = (
    *[f"{measure}_{name} {size}" for measure in ("SIZEOF", "ALIGNMENT") for name, size in _SIZES.items()],
    *("WORD_SIZE_IN_BITS 64", "WORD_SIZE_IN_BITS_FLOAT 64.0", "TAG_BITS 3", "TAG_MASK 7"),
    *('HOST_OS "linux"', 'HOST_ARCH "x86_64"', "unknown_HOST_VENDOR 1"),
)
_C_TYPES = {
    "Double": "DOUBLE",
    "Float": "FLOAT",
    "Int16": "SHORT",
    "Int32": "CLOCKID_T INT KEY_T PID_T SIG_ATOMIC_T WCHAR_T",
    "Int64": "BLKCNT_T BLKSIZE_T CLOCK_T INTMAX_T INTPTR_T LONG LONG_LONG OFF_T PTRDIFF_T SSIZE_T SUSECONDS_T TIME_T",
    "Int8": "CHAR SIGNED_CHAR",
    "Word16": "UNSIGNED_SHORT",
    "Word32": "GID_T ID_T MODE_T SOCKLEN_T SPEED_T TCFLAG_T UID_T UNSIGNED_INT USECONDS_T",
    "Word64": "DEV_T FSBLKCNT_T FSFILCNT_T INO_T NFDS_T NLINK_T RLIM_T SIZE_T UINTMAX_T UINTPTR_T UNSIGNED_LONG "
    "UNSIGNED_LONG_LONG",
    "Word8": "BOOL CC_T UNSIGNED_CHAR",
}
HEADERS: dict[str, tuple[str, ...]] = {
    **dict.fromkeys(["MachDeps.h", "ghcconfig.h", "ghcautoconf.h", "ghcplatform.h"], _MACHINE),
    "HsBaseConfig.h": tuple(f"HTYPE_{name} {type_}" for type_, names in _C_TYPES.items() for name in names.split()),
    **dict.fromkeys(["ghcversion.h", "cabal_macros.h"], ()),
}
"""What each header defines."""


def predefined(version_of: Callable[[str], Version | None]) -> Callable[[str], Macro | None]:
    """`version_of` takes a package's name as a macro spells it, and gives None for one that is no dependency."""

    def macro(name: str) -> Macro | None:
        if name in _COMPILER:
            return Macro(None, _COMPILER[name])
        if name == "MIN_VERSION_GLASGOW_HASKELL":
            return _at_least(versions.GHC, "abcd")
        if name == "MIN_TOOL_VERSION_ghc":
            return _at_least(versions.GHC, "abc")
        if name.startswith("MIN_VERSION_") and (version := version_of(name.removeprefix("MIN_VERSION_"))):
            return _at_least(version, "abc")
        if name.startswith("VERSION_") and (version := version_of(name.removeprefix("VERSION_"))):
            return Macro(None, f'"{".".join(map(str, version))}"')
        return None

    return macro


@functools.lru_cache(maxsize=256)
def _at_least(version: Version, parameters: str) -> Macro:
    test = "1"
    for parameter, part in reversed(list(zip(parameters, (*version, 0, 0, 0)))):
        test = f"(({parameter}) < {part} || ({parameter}) == {part} && {test})"
    return Macro(tuple(parameters), test)
