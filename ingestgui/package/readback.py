"""Reads a CSV file back, as it grows, and holds it against what the source delivered."""

import codecs
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from ingestgui.model.errors import DamageError, DiskError
from ingestgui.model.text import say, sentences
from ingestgui.package import csv_reader

_CHUNK = 1 << 18


class ReadBack:
    """Each method raises DiskError unless bytes, encoding, header, columns and rows are what was delivered."""

    def __init__(self, path: Path, names: Sequence[str]) -> None:
        self._file = path.open("rb", buffering=0)
        self._names = list(names)
        self._unread, self._differs = b"", False
        self._decoder = codecs.getincrementaldecoder("utf-8")()
        self._structure = csv_reader.Structure(len(names))

    def catch_up(self, written: bytes) -> None:
        """Check what has been written since the last call. Comparing is stricter than hashing again, and faster."""
        written, position = self._unread + written, 0
        while chunk := self._file.read(_CHUNK):
            self._differs |= not written.startswith(chunk, position)
            position += len(chunk)
            self._check(chunk)
        self._unread = written[position:]

    def _check(self, chunk: bytes) -> None:
        try:
            self._decoder.decode(chunk, final=not chunk)
            self._structure.feed(chunk)
        except UnicodeDecodeError:
            raise mismatch(say("It is not valid UTF-8.")) from None
        except DamageError as error:
            raise mismatch(error.message) from None

    def finish(self, rows: int) -> None:
        self.catch_up(b"")
        self._check(b"")
        self._file.seek(0)
        try:
            header = csv_reader.read(iter(partial(self._file.read, 1 << 14), b""), len(self._names))[0]
        except DamageError as error:
            raise mismatch(error.message) from None
        if header != self._names:
            raise mismatch(say("Its header does not name the columns."))
        if (found := self._structure.records - 1) != rows:
            raise mismatch(say("It has {found} rows instead of {expected}.", found=found, expected=rows))
        if self._differs or self._unread:
            raise mismatch(say("Its checksum differs from that of the data written."))

    def close(self) -> None:
        self._file.close()


def mismatch(problem: str) -> DiskError:
    return DiskError(sentences(say("The file that was read back is not what the source delivered."), problem))
