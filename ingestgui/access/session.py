"""A DuckDB database that reaches only the files named to it, with a private folder for what it spills.

DuckDB is imported by the first session, in its thread: the window imports this module, and must not wait for that.
"""

import glob
import os
import tempfile
import threading
import time
import weakref
from collections.abc import Generator, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from ingestgui.access.table_file import literal
from ingestgui.model.errors import Cancelled, DiskError, IngestError, InputError, disk_errors
from ingestgui.model.progress import CancelToken
from ingestgui.model.text import say
from ingestgui.package.outside import check_folder
from ingestgui.package.temporary import TemporaryFolder

if TYPE_CHECKING:
    import duckdb

MEMORY = 768 << 20
_BATCH_CHARACTERS = 4 << 20
_BATCH_ROWS = 10_000


class Session:
    """Any thread may use it, and several at once. What it spills holds personal data, and is removed by `close`."""

    def __init__(self, paths: Sequence[str] = ()) -> None:
        with disk_errors(tempfile.gettempdir()):
            check_folder(Path(tempfile.gettempdir()))
            folder = TemporaryFolder(Path(tempfile.gettempdir()))
        self.scratch, self._remove = folder.path, weakref.finalize(self, folder.remove)
        self._lock = threading.RLock()
        self._cursors: set[duckdb.DuckDBPyConnection] = set()
        self._memory, self._closed = MEMORY, False
        self._database = _connect(self.scratch, paths)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Work that is still running ends with Cancelled."""
        import duckdb

        with self._lock:
            self._closed = True
            cursors = list(self._cursors)
        for cursor in cursors:
            with suppress(duckdb.Error):
                cursor.interrupt()
        patience = time.monotonic() + 0.5
        while self._cursors and time.monotonic() < patience:
            time.sleep(0.01)
        with suppress(duckdb.Error):
            self._database.close()
        self._remove()

    def make_room(self, more: int, cancel: CancelToken) -> None:
        """Allows this many bytes beyond the usual, for rows that are very long."""
        if MEMORY + more > self._memory:
            self._memory = MEMORY + more
            self.all(f"SET memory_limit = '{self._memory}B'", (), cancel)

    def batches(self, sql: str, parameters: Sequence[object], cancel: CancelToken) -> Generator[list[tuple[Any, ...]]]:
        """Streams the rows, a few megabytes at a time. Close it if you stop early."""
        with self.cursor(cancel) as cursor:
            yield from fetched(cursor.execute(sql, list(parameters)), cancel)

    def all(self, sql: str, parameters: Sequence[object], cancel: CancelToken) -> list[tuple[Any, ...]]:
        """Also for statements, such as the CREATE TABLE of a cache, which all threads then see."""
        return [row for batch in self.batches(sql, parameters, cancel) for row in batch]

    @contextmanager
    def cursor(self, cancel: CancelToken) -> Iterator["duckdb.DuckDBPyConnection"]:
        """A connection for one thread, which `cancel` interrupts and whose errors are translated."""
        import duckdb

        with self._lock:
            if self._closed:
                raise Cancelled
            cursor = self._database.cursor()
            self._cursors.add(cursor)

        def interrupt() -> None:
            with suppress(duckdb.Error):
                cursor.interrupt()

        try:
            with cancel.interrupting(interrupt):
                yield cursor
        except duckdb.Error as error:
            if cancel.cancelled or self._closed:
                raise Cancelled from None
            raise self._translated(error) from None
        finally:
            with suppress(duckdb.Error):
                cursor.close()
            self._cursors.discard(cursor)

    def _translated(self, error: "duckdb.Error") -> IngestError:
        import duckdb

        detail = str(error).partition("\n\nLINE ")[0][:1000]
        if isinstance(error, duckdb.OutOfMemoryException):
            place = self.scratch.parent
            return DiskError(
                say("This needs more memory or more room in {path} than there is. Ask for less.", path=place)
            )
        if isinstance(error, duckdb.IOException):
            return DiskError(say("A file could not be read or written: {reason}", reason=detail))
        return InputError(say("The query failed: {reason}", reason=detail))


def fetched(cursor: "duckdb.DuckDBPyConnection", cancel: CancelToken) -> Iterator[list[tuple[Any, ...]]]:
    wanted = 16
    while batch := cursor.fetchmany(wanted):
        sample = batch[:: len(batch) // 16 + 1]
        size = sum(len(cell) + 50 if isinstance(cell, str) else 50 for row in sample for cell in row)
        wanted = max(1, min(_BATCH_ROWS, _BATCH_CHARACTERS * len(sample) // size))
        yield batch
        cancel.check()


def _connect(scratch: Path, paths: Sequence[str]) -> "duckdb.DuckDBPyConnection":
    """A database that reaches only these files and the scratch folder, and loads no extension."""
    import duckdb

    off = (
        *("autoinstall_known_extensions", "autoload_known_extensions", "allow_community_extensions"),
        *("allow_persistent_secrets", "python_enable_replacements", "enable_external_file_cache"),
    )
    database = duckdb.connect(
        config={
            **dict.fromkeys(off, False),
            "memory_limit": f"{MEMORY}B",
            "threads": min(4, os.cpu_count() or 1),
            "temp_directory": str(scratch / "spill"),
        }
    )
    for setting in (
        "TimeZone = 'UTC'",
        "Calendar = 'gregorian'",
        f"allowed_paths = [{', '.join(map(literal, paths))}]",
        f"allowed_directories = [{literal(str(scratch))}, {literal(glob.escape(str(scratch)))}]",
        "allowed_configs = ['memory_limit']",
        "enable_external_access = false",
        "lock_configuration = true",
    ):
        database.execute(f"SET GLOBAL {setting}")
    return database
