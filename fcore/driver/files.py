"""The one place where source files are decoded."""

import codecs
import os
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import NamedTuple

from fcore.diagnostics import DiagnosticError, UsageError, codes
from fcore.diagnostics.place import Place

MOST_FILE_BYTES = 16 * 2**20

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_STRAY_BYTE = re.compile("[\udc80-\udcff]")


class Input(NamedTuple):
    """A file or a folder. With `text`, the path only names it."""

    path: Path
    text: str | None = None


class Texts:
    """What one analysis has read, and the overlay that it reads in place of files."""

    def __init__(self, overlay: Mapping[str, str]) -> None:
        self._overlay = {os.path.realpath(path): text for path, text in overlay.items()}
        self.read: dict[str, str] = {}

    def overlaid(self, path: Path) -> str | None:
        return self._overlay.get(os.path.realpath(path)) if self._overlay else None


_TEXTS: ContextVar[Texts | None] = ContextVar("texts", default=None)


@contextmanager
def reading(overlay: Mapping[str, str]) -> Iterator[Texts]:
    """Within it, `read_text` on this thread honours the overlay, whoever calls it and however the path is spelt."""
    texts = Texts(overlay)
    outer = _TEXTS.set(texts)
    try:
        yield texts
    finally:
        _TEXTS.reset(outer)


class TextEncoding(NamedTuple):
    """`mark + text.encode(codec, "surrogateescape")` gives back the bytes that `text` came from."""

    mark: bytes
    codec: str


def detect_encoding(raw: bytes) -> TextEncoding:
    for mark, codec in _MARKS:
        if raw.startswith(mark):
            return TextEncoding(mark, codec)
    # Source text is mostly ASCII, so UTF-16 without a mark has a zero in every other byte.
    even, odd, pairs = raw[:400:2].count(0), raw[1:400:2].count(0), len(raw[:400]) // 2
    if len(raw) % 2 == 0 and max(even, odd) > pairs * 0.7 and min(even, odd) < pairs * 0.1:
        return TextEncoding(b"", "utf-16-le" if odd > even else "utf-16-be")
    return TextEncoding(b"", "utf-8")


def decode(raw: bytes, file: str) -> str:
    """The text, with `\\n` for every line end. Bytes that are not UTF-8 are read as Windows-1252."""
    if len(raw) > MOST_FILE_BYTES:
        message = f"this file is larger than {MOST_FILE_BYTES // 2**20} MiB"
        raise DiagnosticError(codes.LIMIT_FILE_SIZE.at(Place(file, 1), message))
    mark, codec = detect_encoding(raw)
    try:
        text = raw[len(mark) :].decode(codec)
    except UnicodeDecodeError:
        if codec != "utf-8":
            message = f"this file is not text: it starts like {codec.upper()}, but does not go on so"
            raise DiagnosticError(codes.SYNTAX_ENCODING.at(Place(file, 1), message)) from None
        escaped = raw[len(mark) :].decode(codec, "surrogateescape")
        text = _STRAY_BYTE.sub(lambda stray: bytes([ord(stray[0]) - 0xDC00]).decode("cp1252", "replace"), escaped)
    return _normalise(text, file)


def _normalise(text: str, file: str) -> str:
    text = text.lstrip("\ufeff").removesuffix("\x1a")  # Ctrl-Z once ended files on DOS.
    if "\r" in text:
        text = re.sub("\r+\n|\r", "\n", text)
    if (zero := text.find("\0")) >= 0:
        place = Place(file, text.count("\n", 0, zero) + 1, zero - text.rfind("\n", 0, zero))
        raise DiagnosticError(codes.SYNTAX_ENCODING.at(place, "this file is not text: it holds a zero byte"))
    return text


def read_text(source: Input | Path) -> str:
    """Raises UsageError if the file cannot be opened, and DiagnosticError if it is no source text."""
    path, given = source if isinstance(source, Input) else (source, None)
    texts = _TEXTS.get() or Texts({})
    if (overlaid := texts.overlaid(path)) is not None:
        given = overlaid
    texts.read[str(path)] = text = _read_file(path) if given is None else _normalise(given, str(path))
    return text


def _read_file(path: Path) -> str:
    try:
        with path.open("rb") as file:
            size = os.fstat(file.fileno()).st_size or MOST_FILE_BYTES  # A pipe has none.
            return decode(file.read(min(size, MOST_FILE_BYTES) + 1), str(path))
    except OSError as error:
        raise UsageError(f"cannot read {path}: {error.strerror}") from None
