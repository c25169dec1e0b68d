"""The cache folder, which may be deleted at any time."""

import os
from contextlib import suppress
from pathlib import Path


def cache_folder() -> Path:
    return Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"), "fcore")


def store(path: Path, content: bytes) -> None:
    """Writes a cache entry whole or not at all, so a crash or a second run sees no part of one. It never fails."""
    partial = path.with_name(f"{path.name}.{os.urandom(6).hex()}.partial")
    try:
        path.parent.mkdir(parents=True, exist_ok=True, mode=0o700)
        partial.write_bytes(content)
        partial.replace(path)
    except OSError:
        with suppress(OSError):
            partial.unlink()
