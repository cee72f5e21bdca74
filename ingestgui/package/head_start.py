"""Hashes a payload while the program is still loading and the protocol is being examined.

It judges nothing and reports nothing. Verification opens each file itself, and goes on from where this has got to only
if it is the same file, unchanged. It must load in a few milliseconds, so it imports next to nothing.
"""

import hashlib
import os
import stat
import threading
from collections.abc import Iterator
from contextlib import suppress
from io import FileIO
from itertools import islice

from ingestgui.model.links import is_link

_CHUNK = 4 << 20
_SMALLEST = 1 << 16
"""A smaller file would take more time from the other thread than it saves."""
_FILES = 10_000


def _identity(status: os.stat_result) -> tuple[int, ...]:
    return status.st_dev, status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns


class Begun:
    """The SHA-256 of a file's first `size` bytes."""

    def __init__(self, status: os.stat_result) -> None:
        self.identity, self.sha256, self.size = _identity(status), hashlib.sha256(), 0


class HeadStart:
    """Begins at once. `folder` need not be a package, nor exist."""

    def __init__(self, folder: str) -> None:
        self._folder = folder
        self._begun: dict[str, Begun] = {}
        self._stopped = False
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    def stop(self) -> None:
        self._stopped = True
        self._thread.join()

    def take(self, path: str, status: os.stat_result) -> Begun | None:
        """After `stop`: what was hashed of the file that has this path in the package and this status."""
        begun = self._begun.pop(path, None)
        return begun if begun and begun.identity == _identity(status) else None

    def _run(self) -> None:
        buffer = memoryview(bytearray(_CHUNK))
        with suppress(OSError, ValueError):  # verification meets the same obstacle, and names it
            for path in islice(self._files("data"), _FILES):
                with FileIO(f"{self._folder}/{path}") as file:
                    self._begun[path] = begun = Begun(os.fstat(file.fileno()))
                    while not self._stopped and (size := file.readinto(buffer)):
                        begun.sha256.update(buffer[:size])
                        begun.size += size
                if self._stopped:
                    return

    def _files(self, payload: str) -> Iterator[str]:
        """Plain files, reached through no link. Tables come first, and in each folder the largest."""
        waiting = [(payload, os.lstat(f"{self._folder}/{payload}"))]
        while waiting and not self._stopped:
            path, status = waiting.pop()
            if is_link(status):
                continue
            if stat.S_ISDIR(status.st_mode):
                with os.scandir(f"{self._folder}/{path}") as listing:
                    found = [(f"{path}/{own.name}", own.stat(follow_symlinks=False)) for own in islice(listing, _FILES)]
                waiting += sorted(found, key=lambda own: (own[0] == "data/tables", own[1].st_size))
            elif stat.S_ISREG(status.st_mode) and status.st_size >= _SMALLEST:
                yield path
