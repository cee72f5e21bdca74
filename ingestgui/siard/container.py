"""The ZIP file. It turns to ZIP64 wherever a size or the number of entries needs that."""

import hashlib
import time
import zipfile
from collections.abc import Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import BinaryIO

from ingestgui.model.progress import CancelToken
from ingestgui.package.fixity import CHUNK

_LEVEL = 3
"""Of deflate. The usual 6 takes twice as long, for a few per cent."""


class Container:
    def __init__(self, file: BinaryIO, archive: zipfile.ZipFile, cancel: CancelToken) -> None:
        self._file, self._archive, self._cancel = file, archive, cancel
        self._folders = {""}
        self._time = max(time.localtime()[:6], (1980, 1, 1, 0, 0, 0))

    def folder(self, path: str) -> None:
        """With all above it. `path` ends in a slash."""
        if path not in self._folders:
            self.folder(_above(path[:-1]))
            self._folders.add(path)
            entry = zipfile.ZipInfo(path, self._time)
            entry.external_attr, entry.CRC = 0o40755 << 16 | 0x10, 0
            self._archive.mkdir(entry)

    def add(self, path: str, chunks: Iterable[bytes], most: int = 0) -> None:
        """`most` is a size that it cannot exceed; it matters only from 2 GB on."""
        self.folder(_above(path))
        entry = zipfile.ZipInfo(path, self._time)
        entry.external_attr, entry.compress_type, entry.file_size = 0o100644 << 16, zipfile.ZIP_DEFLATED, most
        entry._compresslevel = _LEVEL  # type: ignore[attr-defined]  # public only from Python 3.13
        # A large chunk is compressed in another thread while the next one is made.
        with self._archive.open(entry, "w") as opened, ThreadPoolExecutor(1) as compressor:
            pending: Future[int] | None = None
            for chunk in chunks:
                self._cancel.check()
                if pending:
                    pending.result()
                if len(chunk) >= CHUNK:
                    pending = compressor.submit(opened.write, chunk)
                else:
                    opened.write(chunk)
            if pending:
                pending.result()

    def digest(self) -> str:
        """The SHA-256 of all that has been written, in upper case: SIARD Suite compares it as text."""
        digest = hashlib.sha256()
        self._file.seek(0)
        while chunk := self._file.read(CHUNK):
            self._cancel.check()
            digest.update(chunk)
        return digest.hexdigest().upper()


def _above(path: str) -> str:
    return path[: path.rfind("/") + 1]
