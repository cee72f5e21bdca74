"""A tar archive (POSIX pax) as a stream of pieces, in both directions. It holds plain files and nothing else.

`tarfile` makes and reads the headers. Its own streams will not do: the cipher pulls what we write and pushes what we
read, and `tarfile` reads an extended header of any size into memory.
"""

import re
import tarfile
from collections.abc import Callable, Generator
from contextlib import AbstractContextManager

from ingestgui.custody.packed import is_tar
from ingestgui.model.errors import DamageError
from ingestgui.model.text import say
from ingestgui.package import layout
from ingestgui.package.fixity import CHUNK, MANIFEST_LINES

BLOCK = tarfile.BLOCKSIZE
END = bytes(2 * BLOCK)
MOST_ENTRIES = MANIFEST_LINES
LONGEST_NAME = 1000
DEEPEST = 32
LARGEST_HEADER = 1 << 16
_DEVICE = re.compile(r"(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[0-9¹²³]) *(\..*)?", re.IGNORECASE)
_RECORD = re.compile(rb"([0-9]{1,6}) ([^=]+)=")

Write = Callable[[bytes], object]
Receive = Callable[[str, int, float], AbstractContextManager[Write]]
"""Takes a file's path, size and time, and then its content."""


def header(path: str, size: int, modified: float) -> bytes:
    """Without an owner: login names are nobody's business on the way."""
    entry = tarfile.TarInfo(path)
    entry.size, entry.mtime, entry.mode = size, max(0, int(modified)), 0o644
    return entry.tobuf(tarfile.PAX_FORMAT, "utf-8")


def padding(size: int) -> bytes:
    return bytes(-size % BLOCK)


def cut_off() -> DamageError:
    return DamageError(say("The file is cut off. Copy it again from where it came."))


def altered() -> DamageError:
    return DamageError(say("The file was altered or cut off. Copy it again from where it came."))


class Reader:
    """Is written to, and hands each file to `receive`. `most` is a size that the archive cannot exceed."""

    def __init__(self, receive: Receive, most: int) -> None:
        self._receive, self._most = receive, most
        self._waiting = bytearray()
        self._ended = False
        self._steps = self._read()
        self._wanted = next(self._steps)

    def write(self, piece: bytes) -> None:
        self._waiting += piece
        while len(self._waiting) >= self._wanted:
            taken = bytes(self._waiting[: self._wanted])
            del self._waiting[: self._wanted]
            self._wanted = self._steps.send(taken)

    def finish(self) -> None:
        if not self._ended:
            raise cut_off()
        if any(self._waiting):
            raise altered()

    def close(self) -> None:
        self._steps.close()

    def _read(self) -> Generator[int, bytes]:
        """Yields how many bytes it wants next."""
        extended: dict[bytes, bytes] = {}
        entries = 0
        while any(block := (yield BLOCK)):
            if not entries and not is_tar(block):
                raise DamageError(say("What was encrypted is not a packed package: it is no plain tar archive."))
            if (entries := entries + 1) > MOST_ENTRIES:
                raise DamageError(say("The file has more than {limit} entries.", limit=MOST_ENTRIES))
            entry = _entry(block)
            if entry.type in (tarfile.XHDTYPE, tarfile.XGLTYPE, tarfile.GNUTYPE_LONGNAME):
                if entry.size > LARGEST_HEADER:
                    raise DamageError(say("The file has a header of more than {limit} bytes.", limit=LARGEST_HEADER))
                data = (yield entry.size + len(padding(entry.size)))[: entry.size]
                if entry.type == tarfile.GNUTYPE_LONGNAME:
                    extended[b"path"] = data.rstrip(b"\0")
                elif entry.type == tarfile.XHDTYPE:
                    extended |= _records(data)
            else:
                yield from self._member(entry, extended)
                extended = {}
        if any((yield BLOCK)):
            raise altered()
        self._ended = True
        while not any((yield BLOCK)):
            pass
        raise altered()

    def _member(self, entry: tarfile.TarInfo, extended: dict[bytes, bytes]) -> Generator[int, bytes]:
        name = extended[b"path"].decode(errors="replace") if b"path" in extended else entry.name
        if entry.isdir() and name.rstrip("/") == ".":
            return
        path = _checked(name.removeprefix("./").removesuffix("/"))
        if entry.isdir():
            return
        if entry.type not in (tarfile.REGTYPE, tarfile.AREGTYPE) or any(b"sparse" in key for key in extended):
            text = say("The entry “{name}” is a link or a special file, which a package never holds.", name=path)
            raise DamageError(text)
        if not re.fullmatch(rb"[0-9]{1,30}", stated := extended.get(b"size", b"%d" % entry.size)):
            raise altered()
        if (size := int(stated)) > self._most:
            raise cut_off()
        with self._receive(path, size, entry.mtime) as write:
            for start in range(0, size, CHUNK):
                write((yield min(CHUNK, size - start)))
        if any((yield len(padding(size)))):
            raise altered()


def _entry(block: bytes) -> tarfile.TarInfo:
    try:
        entry = tarfile.TarInfo.frombuf(block, "utf-8", "replace")
    except (tarfile.HeaderError, ValueError):
        raise altered() from None
    if entry.size < 0:
        raise altered()
    return entry


def _records(data: bytes) -> dict[bytes, bytes]:
    """Of an extended header, those that bear on a file's name or content. Each is `LENGTH key=value` and a line end."""
    records, at = {}, 0
    while at < len(data):
        found = _RECORD.match(data, at)
        if not found or not found.end() < (at := at + int(found[1])) <= len(data):
            raise altered()
        if found[2] in (b"path", b"size"):
            records[found[2]] = data[found.end() : at - 1]
        elif found[2].startswith(b"GNU.sparse"):
            records[b"sparse"] = b""
    return records


def _checked(path: str) -> str:
    parts = path.split("/")
    if len(path) > LONGEST_NAME or len(parts) > DEEPEST:
        limits = {"length": LONGEST_NAME, "depth": DEEPEST}
        raise DamageError(say("An entry's path has more than {length} characters or {depth} parts.", **limits))
    if not layout.is_safe(path):
        raise DamageError(say("The entry “{name}” points outside the folder.", name=path))
    if any(_DEVICE.fullmatch(part) or part.endswith((".", " ")) or len(part.encode()) > 255 for part in parts):
        raise DamageError(say("The entry “{name}” has a name that no file of a package has.", name=path))
    return path
