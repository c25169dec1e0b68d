"""The file format of facts: compressed blocks of keyed JSON records, so that reading one record is cheap.

A file has the size of its index in four bytes, the index, and the blocks. Inflated, a block has a line
`key <tab> JSON` for each record, in sorted order. The index is a block that gives the others' extents.
"""

import json
import re
import zlib
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

SHIPPED = Path(__file__).with_name("shipped.facts")
_MODULE = re.compile(r"'?((?:[\w-]+:)?(?:[^\W\d_][\w']*\.)+)")


def block_for(space: str, name: str) -> str:
    """An entity is filed under its module. The built-ins, whose names have none, are GHC.Types'."""
    found = _MODULE.match(name)
    return f"{space} {found[1][:-1] if found else 'GHC.Types'}"


def pack(blocks: Mapping[str, Iterable[tuple[str, str]]]) -> bytes:
    index, body = [], bytearray()
    for name in sorted(blocks):
        packed = _deflate(blocks[name])
        index.append((name, f"[{len(body)},{len(packed)}]"))
        body += packed
    packed = _deflate(index)
    return len(packed).to_bytes(4) + packed + body


def _deflate(records: Iterable[tuple[str, str]]) -> bytes:
    return zlib.compress("".join(["\n", *[f"{key}\t{record}\n" for key, record in sorted(records)]]).encode(), 9)


class Archive:
    def __init__(self, path: Path) -> None:
        self._path = path
        with path.open("rb") as file:
            size = int.from_bytes(file.read(4))
            self._index = zlib.decompress(file.read(size))
        self._start = 4 + size
        self._blocks: dict[str, bytes] = {}

    def _block(self, name: str) -> bytes:
        if name not in self._blocks:
            self._blocks[name] = b""
            if (extent := _find(self._index, name)) is not None:
                with self._path.open("rb") as file:
                    file.seek(self._start + extent[0])
                    self._blocks[name] = zlib.decompress(file.read(extent[1]))
        return self._blocks[name]

    def record(self, block: str, key: str) -> Any:
        """None if there is none."""
        return _find(self._block(block), key)

    def lines(self, block: str) -> list[tuple[str, str]]:
        """Each key with its record, which is left as text."""
        return _split(self._block(block))

    def blocks(self) -> list[str]:
        return [name for name, _ in _split(self._index)]


def _find(block: bytes, key: str) -> Any:
    needle = f"\n{key}\t".encode(errors="replace")
    start = block.find(needle)
    return None if start < 0 else json.loads(block[start + len(needle) : block.index(b"\n", start + len(needle))])


def _split(block: bytes) -> list[tuple[str, str]]:
    return [line.partition("\t")[::2] for line in block.decode().split("\n")[1:-1]]
