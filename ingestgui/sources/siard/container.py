"""The ZIP file around a SIARD archive. Nothing in it is ever unpacked to a name of its own."""

import io
import os
import struct
import zipfile
import zlib
from collections import Counter
from collections.abc import Generator
from functools import cached_property
from itertools import pairwise
from pathlib import Path

from ingestgui.model.errors import Cause, SourceError
from ingestgui.model.progress import CancelToken
from ingestgui.model.text import say, sentences

CHUNK = 1 << 16
MOST_DIRECTORY = 256 << 20
MOST_RATIO, RATIO_ABOVE = 500, 1 << 30
_LOCAL_HEADER = 30
_BROKEN = (zipfile.BadZipFile, zlib.error, EOFError, ValueError, NotImplementedError, OverflowError, struct.error)


def refusal(reason: str) -> SourceError:
    return SourceError(Cause.DATABASE, sentences(say("This cannot be read as a SIARD file."), reason))


class _File(io.BufferedReader):
    def read(self, size: int | None = -1, /) -> bytes:
        # zipfile takes the list of entries in one piece, and keeps an object for each.
        if size and size > MOST_DIRECTORY:
            raise refusal(
                say("Its list of entries is larger than the limit of {limit} MB.", limit=MOST_DIRECTORY >> 20)
            )
        return super().read(size)


class Container:
    def __init__(self, path: Path, cancel: CancelToken) -> None:
        self.path, self._cancel = path, cancel
        self._file = _File(io.FileIO(path))
        try:
            self.state = self._state()
            self._zip = self._opened()
            self.entries = self._listed()
        except BaseException:
            self.close()
            raise

    def _state(self) -> tuple[int, int]:
        status = os.fstat(self._file.fileno())
        return status.st_size, status.st_mtime_ns

    def check_unchanged(self) -> None:
        if self._state() != self.state:
            raise SourceError(Cause.DATABASE, say("The file has changed since it was listed. Connect again."))

    def _opened(self) -> zipfile.ZipFile:
        begins_well = self._file.read(4) == b"PK\3\4"
        try:
            return zipfile.ZipFile(self._file)
        except _BROKEN as error:
            cut = say("It is cut off or damaged. If it came in parts, join them first; else ask for a new copy.")
            raise refusal(cut if begins_well else say("It is not a ZIP file.")) from error

    def _listed(self) -> dict[str, zipfile.ZipInfo]:
        entries: dict[str, zipfile.ZipInfo] = {}
        for entry in self._zip.infolist():
            name = entry.filename.replace("\\", "/")
            if entry.flag_bits & 1:
                raise refusal(say("It is encrypted. Ask for a copy without a password."))
            if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise refusal(
                    say("“{name}” is packed by another method than deflate, the only one allowed.", name=name)
                )
            if entries.setdefault(name, entry) is not entry and not name.endswith("/"):
                raise refusal(say("It holds “{name}” twice, so it is unclear which is meant.", name=name))
        size, unpacked = self.state[0], sum(entry.file_size for entry in entries.values())
        if unpacked > max(RATIO_ABOVE, MOST_RATIO * size):
            raise refusal(
                say(
                    "It would unpack to over 1 GB and over {limit} times its size, which is the limit.",
                    limit=MOST_RATIO,
                )
            )
        spans = sorted((entry.header_offset, _LOCAL_HEADER + entry.compress_size) for entry in entries.values())
        if any(start + length > following for (start, length), (following, _) in pairwise([(0, 0), *spans, (size, 0)])):
            raise refusal(say("Its entries overlap, or lie outside the file. Ask for a new copy."))
        return entries

    @cached_property
    def folder_sizes(self) -> Counter[str]:
        """The unpacked bytes below each table's folder."""
        sizes: Counter[str] = Counter()
        for name, entry in self.entries.items():
            sizes["/".join(name.split("/", 3)[:3])] += entry.file_size
        return sizes

    def pieces(self, name: str) -> Generator[bytes]:
        """An entry's bytes. Its size and its CRC are checked at the end."""
        entry, size = self.entries[name], 0
        try:
            with self._zip.open(entry) as file:
                while piece := file.read(CHUNK):
                    self._cancel.check()
                    size += len(piece)
                    yield piece
            if size != entry.file_size:
                raise EOFError
        except _BROKEN as error:
            self.check_unchanged()
            text = say("“{name}” is damaged in the ZIP file. Ask for a new copy.", name=name)
            raise SourceError(Cause.VALUE, text) from error

    def start(self, size: int) -> Generator[bytes]:
        """The first bytes of the file itself."""
        for at in range(0, size, CHUNK):
            self._cancel.check()
            self._file.seek(at)
            yield self._file.read(min(CHUNK, size - at))

    def close(self) -> None:
        self._file.close()
