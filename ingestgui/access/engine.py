"""A DuckDB session on one package, straight on its CSV files.

    with Engine(package) as engine:
        source, name = engine.source(table, cancel), text(table, column)
        sql = f"SELECT {name} FROM {source} ORDER BY {comparable(column, name)} LIMIT 100"
        rows = engine.all(sql, (), cancel)

All SQL given to it is trusted. What a user wrote goes through `query`.
"""

import re
from collections.abc import Generator, Sequence
from contextlib import closing
from pathlib import PurePosixPath
from typing import TYPE_CHECKING, Any

from ingestgui.access import mixed
from ingestgui.access.result import Result, ResultColumn, Row
from ingestgui.access.session import Session
from ingestgui.access.table_file import TableFile, direct_path, spellings
from ingestgui.model.catalog import Column
from ingestgui.model.errors import DamageError, IngestError
from ingestgui.model.progress import CancelToken
from ingestgui.package.csv_reader import Malformed
from ingestgui.package.payload import damaged
from ingestgui.package.reader import Package
from ingestgui.package.records import TableRecord

if TYPE_CHECKING:
    import duckdb

ROW = "row_number"
"""A column of every source: the row's place in its file, counted from 1. Using it makes the scan single-threaded."""
SCHEMA = "ingestgui_files"


def text(table: TableRecord, column: Column | str, alias: str = "") -> str:
    """SQL for the exact archival text; of a mixed column, see `mixed`. Columns go by number, as DuckDB ignores case."""
    place = [own.name for own in table.columns].index(column if isinstance(column, str) else column.name)
    return f"{alias}.c{place}" if alias else f"c{place}"


class Engine(Session):
    def __init__(self, package: Package) -> None:
        self.package, self.protocol = package, package.readable_protocol()
        self.tables = self.protocol.contents.tables
        direct = (direct_path(package, table) for table in self.tables)
        super().__init__([spelling for path in direct if path for spelling in spellings(path)])
        paths = {table.path for table in self.tables}
        records = {file.path: file for file in self.protocol.contents.files if file.path in paths}
        self._files = {
            table.title: TableFile(package, table, records.get(table.path), self.scratch / f"{number}.csv")
            for number, table in enumerate(self.tables)
        }
        self._views = {table.title: f"{SCHEMA}.t{number}" for number, table in enumerate(self.tables)}
        self._defined: dict[str, str] = {}
        self._database.execute(f"CREATE SCHEMA {SCHEMA}")

    def source(self, table: TableRecord, cancel: CancelToken) -> str:
        """What to write after FROM. Ask anew for each piece of work, since it looks at the file's kind and size.

        It is immediate, except the first time for a table with a mixed column, which is copied.
        """
        file, view = self._files[table.title], self._views[table.title]
        reading = file.reading(cancel)
        with self._lock:
            if self._defined.get(view) != reading:
                self.make_room(file.memory, cancel)
                select = f"SELECT *, row_number() OVER () AS {ROW} FROM {reading}"
                self.all(f"CREATE OR REPLACE VIEW {view} AS {select}", (), cancel)
                self._defined[view] = reading
        return view

    def checked_source(self, table: TableRecord, cancel: CancelToken) -> str:
        """The same, once the whole file has been held against the protocol. For whatever must be complete."""
        self._files[table.title].check(cancel)
        return self.source(table, cancel)

    def portable_reading(self, table: TableRecord) -> str:
        """After `checked_source`: the same reading as any DuckDB can do it in the package's folder."""
        return self._files[table.title].call(PurePosixPath(table.path))

    def batches(self, sql: str, parameters: Sequence[object], cancel: CancelToken) -> Generator[list[tuple[Any, ...]]]:
        begun = False
        try:
            with closing(super().batches(sql, parameters, cancel)) as batches:
                for batch in batches:
                    begun = True
                    yield batch
        except _Unparsed as error:
            # A very long row, or line breaks that mislead the parallel reader: a check finds out how to read it.
            used = set(re.findall(rf"{SCHEMA}\.t[0-9]+", sql))
            files = error.files or [self._files[title] for title, view in self._views.items() if view in used]
            unchecked = [file for file in files if not file.checked]
            for file in unchecked:
                self.checked_source(file.table, cancel)
            if begun or not unchecked:
                raise
            yield from self.batches(sql, parameters, cancel)

    def result(
        self, columns: Sequence[ResultColumn], sql: str, parameters: Sequence[object], cancel: CancelToken
    ) -> Result:
        """`sql` selects a `text` for each of the columns."""

        def batches() -> Generator[Sequence[Row]]:
            with closing(self.batches(sql, parameters, cancel)) as found:
                for batch in found:
                    yield mixed.restored(batch, columns)

        return Result(tuple(columns), batches)

    def _translated(self, error: "duckdb.Error") -> IngestError:
        message = str(error)
        if not re.match(r"[\w ]+ Error: (CSV Error|The Parallel CSV|The CSV Parser)", message):
            return super()._translated(error)
        return _Unparsed([file for file in self._files.values() if f"file = {file.path}\n" in message])


class _Unparsed(DamageError):
    def __init__(self, files: Sequence[TableFile]) -> None:
        problem = Malformed().message
        super().__init__(damaged(files[0].table.path, files[0].named(problem)).message if files else problem)
        self.files = files
