"""A DuckDB session on one package, straight on its CSV files.

    with Engine(package) as engine:
        source, name = engine.source(table, cancel), text(table, column)
        sql = f"SELECT {name} FROM {source} ORDER BY {comparable(column, name)} LIMIT 100"
        rows = engine.all(sql, (), cancel)

All SQL given to it is trusted. What a user wrote goes through `query`.
"""

import os
import re
import shutil
import tempfile
import threading
import time
import weakref
from collections.abc import Generator, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any, Self

import duckdb

from ingestgui.access import mixed
from ingestgui.access.result import Result, ResultColumn, Row
from ingestgui.access.table_file import TableFile, literal
from ingestgui.model.catalog import Column, Kind
from ingestgui.model.errors import Cancelled, DiskError, IngestError, InputError, disk_errors
from ingestgui.model.progress import CancelToken
from ingestgui.model.text import say
from ingestgui.package.csv_reader import Malformed
from ingestgui.package.outside import check_folder
from ingestgui.package.payload import damaged
from ingestgui.package.reader import Package
from ingestgui.package.records import TableRecord

ROW = "row_number"
"""A column of every source: the row's place in its file, counted from 1. Using it makes the scan single-threaded."""
MEMORY = 768 << 20
_BATCH_CHARACTERS = 4 << 20
_BATCH_ROWS = 10_000


def text(table: TableRecord, column: Column | str, alias: str = "") -> str:
    """SQL for the exact archival text; of a mixed column, see `mixed`. Columns go by number, as DuckDB ignores case."""
    place = [own.name for own in table.columns].index(column if isinstance(column, str) else column.name)
    return f"{alias}.c{place}" if alias else f"c{place}"


class Engine:
    """Any thread may use it, and several at once. What it spills holds personal data, and is removed by `close`."""

    def __init__(self, package: Package) -> None:
        self.package, self.protocol = package, package.readable_protocol()
        self.tables = self.protocol.contents.tables
        with disk_errors(tempfile.gettempdir()):
            check_folder(Path(tempfile.gettempdir()))
            self.scratch = Path(tempfile.mkdtemp(prefix="ingestgui-query-"))
        self._remove = weakref.finalize(self, shutil.rmtree, self.scratch, ignore_errors=True)
        paths = {table.path for table in self.tables}
        records = {file.path: file for file in self.protocol.contents.files if file.path in paths}
        self._files = {
            table.title: TableFile(package, table, records.get(table.path), self.scratch / f"{number}.csv")
            for number, table in enumerate(self.tables)
        }
        self._views = {table.title: f"archive.t{number}" for number, table in enumerate(self.tables)}
        self._defined: dict[str, str] = {}
        self._lock = threading.RLock()
        self._cursors: set[duckdb.DuckDBPyConnection] = set()
        self._memory, self._closed = MEMORY, False
        self._database = connect(self.scratch, [path for file in self._files.values() for path in file.spellings])
        self._database.execute("CREATE SCHEMA archive")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Work that is still running ends with Cancelled."""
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

    def source(self, table: TableRecord, cancel: CancelToken) -> str:
        """What to write after FROM. Ask anew for each piece of work, since it looks at the file's kind and size.

        It is immediate, except the first time for a table with a mixed column, which is copied.
        """
        file, view = self._files[table.title], self._views[table.title]
        reading = file.reading(cancel)
        with self._lock, self.cursor(cancel) as cursor:
            if self._defined.get(view) != reading:
                if file.memory > self._memory - MEMORY:
                    self._memory = MEMORY + file.memory
                    cursor.execute(f"SET memory_limit = '{self._memory}B'")
                cursor.execute(
                    f"CREATE OR REPLACE VIEW {view} AS SELECT *, row_number() OVER () AS {ROW} FROM {reading}"
                )
                self._defined[view] = reading
        return view

    def checked_source(self, table: TableRecord, cancel: CancelToken) -> str:
        """The same, once the whole file has been held against the protocol. For whatever must be complete."""
        self._files[table.title].check(cancel)
        return self.source(table, cancel)

    def batches(self, sql: str, parameters: Sequence[object], cancel: CancelToken) -> Generator[list[tuple[Any, ...]]]:
        """Streams the rows, a few megabytes at a time. Close it if you stop early."""
        with self.cursor(cancel) as cursor:
            try:
                batch = cursor.execute(sql, list(parameters)).fetchmany(16)
            except duckdb.Error as error:
                # A very long row, or line breaks that mislead the parallel reader: a check finds out how to read it.
                unchecked = [file for file in self._blamed(error, sql) if not file.checked]
                if not unchecked or cancel.cancelled:
                    raise
                for file in unchecked:
                    self.checked_source(file.table, cancel)
                yield from self.batches(sql, parameters, cancel)
                return
            while batch:
                sample = batch[:: len(batch) // 16 + 1]
                size = sum(len(cell) + 50 if isinstance(cell, str) else 50 for row in sample for cell in row)
                yield batch
                cancel.check()
                batch = cursor.fetchmany(max(1, min(_BATCH_ROWS, _BATCH_CHARACTERS * len(sample) // size)))

    def all(self, sql: str, parameters: Sequence[object], cancel: CancelToken) -> list[tuple[Any, ...]]:
        """Also for statements, such as the CREATE TABLE of a cache, which all threads then see."""
        return [row for batch in self.batches(sql, parameters, cancel) for row in batch]

    def result(
        self, columns: Sequence[ResultColumn], sql: str, parameters: Sequence[object], cancel: CancelToken
    ) -> Result:
        """`sql` selects a `text` for each of the columns."""
        marked = [column.kind is Kind.MIXED for column in columns]

        def batches() -> Generator[Sequence[Row]]:
            with closing(self.batches(sql, parameters, cancel)) as found:
                for batch in found:
                    yield [_unmarked(row, marked) for row in batch] if any(marked) else batch

        return Result(tuple(columns), batches)

    @contextmanager
    def cursor(self, cancel: CancelToken) -> Iterator[duckdb.DuckDBPyConnection]:
        """A connection for one thread, which `cancel` interrupts and whose errors are translated."""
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
            if blamed := self._blamed(error, ""):
                raise damaged(blamed[0].table.path, blamed[0].named(Malformed().message)) from None
            raise translated(error, self.scratch) from None
        finally:
            with suppress(duckdb.Error):
                cursor.close()
            self._cursors.discard(cursor)

    def _blamed(self, error: duckdb.Error, sql: str) -> list[TableFile]:
        message = str(error)
        if "CSV" not in message[:200]:
            return []
        named = [file for file in self._files.values() if f"file = {file.path}\n" in message]
        used = set(re.findall(r"archive\.t[0-9]+", sql))
        return named or [self._files[title] for title, view in self._views.items() if view in used]


def connect(scratch: Path, paths: Sequence[str]) -> duckdb.DuckDBPyConnection:
    """A database that reaches only these files and the scratch folder, and loads no extension."""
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
        f"allowed_directories = [{literal(str(scratch))}]",
        "allowed_configs = ['memory_limit']",
        "enable_external_access = false",
        "lock_configuration = true",
    ):
        database.execute(f"SET GLOBAL {setting}")
    return database


def translated(error: duckdb.Error, scratch: Path) -> IngestError:
    detail = str(error).partition("\n\nLINE ")[0][:1000]
    if isinstance(error, duckdb.OutOfMemoryException):
        problem = say("This needs more memory or more room in {path} than there is. Ask for less.", path=scratch.parent)
        return DiskError(problem)
    if isinstance(error, duckdb.IOException):
        return DiskError(say("A file could not be read or written: {reason}", reason=detail))
    return InputError(say("The query failed: {reason}", reason=detail))


def _unmarked(row: Row, marked: Sequence[bool]) -> Row:
    return [mixed.from_sql(cell) if own else cell for cell, own in zip(row, marked, strict=True)]
