"""A temporary file for values that are written out in a table's XML and are too long to be held."""

import codecs
import re
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from typing import IO

from ingestgui.model.errors import disk_errors
from ingestgui.sources.siard.container import CHUNK
from ingestgui.sources.siard.markup import SPACE

_NOT_HEX = re.compile(rb"[^0-9a-fA-F]")


@dataclass
class Long:
    """Where its XML text is kept."""

    start: int
    size: int = 0
    digits: int | None = 0
    """None once it has held something else than hex digits and space."""

    @property
    def is_hex(self) -> bool:
        return self.digits is not None and self.digits % 2 == 0


class Overflow:
    def __init__(self) -> None:
        self._file: IO[bytes] | None = None
        self.size = 0

    def add(self, text: str, value: Long | None) -> Long:
        """Begin a value, or go on with the last."""
        value, data = value or Long(self.size), text.encode()
        with disk_errors(tempfile.gettempdir()):
            self._file = self._file or tempfile.TemporaryFile()  # noqa: SIM115
            self._file.seek(self.size)
            self._file.write(data)
        self.size += len(data)
        value.size += len(data)
        if value.digits is not None:
            bare = data.translate(None, SPACE.encode())
            value.digits = None if _NOT_HEX.search(bare) else value.digits + len(bare)
        return value

    def text(self, value: Long) -> Iterator[str]:
        return codecs.iterdecode(self._read(value), "utf-8")

    def binary(self, value: Long) -> Iterator[bytes]:
        odd = b""
        for piece in self._read(value):
            digits = odd + piece.translate(None, SPACE.encode())
            even = len(digits) & ~1
            odd = digits[even:]
            yield bytes.fromhex(digits[:even].decode())

    def _read(self, value: Long) -> Iterator[bytes]:
        assert self._file
        for at in range(0, value.size, CHUNK):
            self._file.seek(value.start + at)
            yield self._file.read(min(CHUNK, value.size - at))

    def clear(self) -> None:
        if self._file:
            self._file.close()
        self._file, self.size = None, 0
