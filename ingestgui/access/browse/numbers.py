"""A long list of numbers that stays out of memory."""

import tempfile
import threading
import weakref
from array import array
from collections.abc import Iterable

from ingestgui.model.errors import disk_errors

_SIZE = array("q").itemsize


class Numbers:
    """One thread appends while others read. Its file has no name, so not even a crash leaves it behind."""

    def __init__(self) -> None:
        self._file = tempfile.SpooledTemporaryFile(1 << 18)  # noqa: SIM115
        weakref.finalize(self, self._file.close)
        self._lock = threading.Lock()
        self._count = 0

    def __len__(self) -> int:
        return self._count

    def extend(self, numbers: Iterable[int]) -> None:
        packed = array("q", numbers)
        with self._lock, disk_errors(tempfile.gettempdir()):
            self._file.seek(self._count * _SIZE)
            self._file.write(packed)
            self._count += len(packed)

    def read(self, start: int, count: int) -> "array[int]":
        with self._lock:
            self._file.seek(start * _SIZE)
            return array("q", self._file.read(count * _SIZE))
