"""A table's CSV file on its way to the disk.

Once it is large, a thread writes, hashes and reads it back while the source is still delivering, and another has the
disk take it, so that little is left to do after the last row.
"""

import os
from collections import deque
from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

from ingestgui.package.fixity import Hasher
from ingestgui.package.readback import ReadBack

_BATCH = 1 << 20
_BATCHES_WAITING = 8
_UNSYNCED = 32 << 20


class CheckedFile:
    def __init__(self, path: Path, algorithms: Sequence[str], names: Sequence[str]) -> None:
        self.path = path
        self.hasher = Hasher(algorithms)
        self._file = path.open("xb")
        self._read_back = ReadBack(path, names)
        self._held: list[bytes] = []
        self._held_size = self._synced_size = 0
        self._writer, self._syncer = ThreadPoolExecutor(1), ThreadPoolExecutor(1)
        self._writes: deque[Future[None]] = deque()
        self._sync: Future[None] | None = None

    def write(self, piece: bytes) -> None:
        """May raise what went wrong with an earlier piece."""
        self._held.append(piece)
        self._held_size += len(piece)
        if self._held_size >= _BATCH:
            while self._writes and (self._writes[0].done() or len(self._writes) >= _BATCHES_WAITING):
                self._writes.popleft().result()
            self._writes.append(self._writer.submit(self._store, self._held))
            self._held, self._held_size = [], 0

    def _store(self, pieces: Sequence[bytes]) -> None:
        data = b"".join(pieces)
        self._file.write(data)
        self._file.flush()
        self.hasher.update(data)
        self._read_back.catch_up(data)
        if self.hasher.size - self._synced_size >= _UNSYNCED and (self._sync is None or self._sync.done()):
            self._await_sync()
            self._synced_size, self._sync = self.hasher.size, self._syncer.submit(os.fsync, self._file.fileno())

    def _await_sync(self) -> None:
        """The system reports a failed write only once, so no answer may be missed."""
        if self._sync:
            self._sync.result()

    def finish(self, rows: int) -> None:
        while self._writes:
            self._writes.popleft().result()
        self._store(self._held)
        self._await_sync()
        self._file.close()
        self._read_back.finish(rows)
        self.close()

    def close(self) -> None:
        self._writer.shutdown(cancel_futures=True)
        self._syncer.shutdown()
        self._read_back.close()
        with suppress(OSError):
            self._file.close()
