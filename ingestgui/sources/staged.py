"""The base of sources that have rows but no SQL engine. A temporary SQLite database filters and sorts for them."""

import sqlite3
from abc import abstractmethod
from collections.abc import Generator, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from dataclasses import replace
from itertools import islice
from typing import Any

from ingestgui.model.address import Address
from ingestgui.model.catalog import Catalog, Column, Kind, Table, TableType
from ingestgui.model.errors import Cause, DiskError, IngestError, SourceError, disk_errors
from ingestgui.model.finding import Notice
from ingestgui.model.progress import CancelToken
from ingestgui.model.text import listed, say
from ingestgui.model.values import NewSpool, Piece, Start, Statement
from ingestgui.sources import failures
from ingestgui.sources.base import Reading
from ingestgui.sources.cells import PIECE, NotText, as_binary, kept_as_binary
from ingestgui.sources.database import Database
from ingestgui.sources.dialect import shown
from ingestgui.sources.own_sql import mentions
from ingestgui.sources.sqlite.catalog import query_columns
from ingestgui.sources.sqlite.rows import TableReader
from ingestgui.sources.staged_dialect import StagedDialect, examined, may_use
from ingestgui.sources.staged_names import Names
from ingestgui.sources.staged_store import Record, Store, as_archived
from ingestgui.sources.staged_tickets import Tickets

__all__ = ["Record", "Staged", "StagedDialect"]


class Staged(Database):
    dialect: StagedDialect = StagedDialect()
    driver_error = sqlite3.Error
    has_indexes = False

    def __init__(self, address: Address, cancel: CancelToken) -> None:
        super().__init__(address, cancel)
        self._catalog: Catalog | None = None
        self._stage = Store()
        self.tickets = Tickets(self.redeem, cancel)

    @abstractmethod
    def read_catalog(self) -> Catalog:
        """Its tables may have schemas, and names that differ only in case."""

    @abstractmethod
    def records(self, table: Table, columns: Sequence[Column]) -> Generator[Record]:
        """Every row, with these columns only: archival text, bytes for a binary column, or None.

        Raises SourceError, naming column and row, for a value that cannot be read exactly.
        May raise NotText, and is then asked again with those columns as binary ones.
        Where `tickets.allowed`, a large value may be given as `tickets.issue(column, reference)`.
        """

    def redeem(self, table: Table, column: Column, reference: bytes) -> Iterable[bytes] | None:
        """The value for which `records` issued a ticket, piece by piece; text in UTF-8. None is NULL."""
        raise NotImplementedError

    def catalog(self) -> Catalog:
        if self._catalog is None:
            with self.guarded():
                self._catalog = self.read_catalog()
        return self._catalog

    def _names(self) -> Names:
        return self.catalog().derived(Names)

    @contextmanager
    def guarded(self, reading: Reading | None = None) -> Iterator[None]:
        try:
            with super().guarded(), disk_errors(self.address.path):
                yield
        except NotText as invalid:
            text = say(
                "Column “{column}” holds bytes that are not valid text, so no filter or query can use it. "
                "Export it without one.",
                column=listed(invalid.columns),
            )
            raise SourceError(Cause.VALUE, text) from None

    def explain(self, error: BaseException) -> IngestError:
        if getattr(error, "sqlite_errorcode", 0) & 0xFF in (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR):
            return DiskError(say("There is no room in the temporary folder to sort and filter the rows."))
        return failures.query_failed(str(error))

    def fetch(self, statement: Statement) -> Sequence[Sequence[Any]]:
        return self._stage.execute(shown(statement).sql, statement.parameters).fetchall()

    def query_columns(self, statement: Statement) -> Sequence[Column]:
        with self._tables(self._mentioned(statement.sql), filled=False):
            return [replace(own, name=self._names().true(own.name)) for own in query_columns(self._stage, statement)]

    def concerns(self, reading: Reading) -> list[Notice]:
        if reading.where:
            with self.guarded(), self._tables(self._needed(reading), filled=False):
                return super().concerns(reading)
        return []

    def count(self, reading: Reading) -> int:
        with self.guarded():
            if reading.table.type is TableType.QUERY:
                with self._tables(self._needed(reading), filled=True):
                    return super().count(reading)
            slim = replace(reading, table=replace(reading.table, primary_key=()), columns=reading.columns[:1])
            while True:
                try:
                    with self.tickets.during(slim):
                        return sum(1 for _ in self._matching(slim))
                except NotText as invalid:
                    slim = _with_binary(slim, invalid)

    def stream(self, reading: Reading, spools: NewSpool, limit: int | None = None) -> Generator[Piece]:
        with self.guarded():
            if reading.table.type is TableType.QUERY:
                with self._tables(self._needed(reading), filled=True):
                    yield from TableReader(self._stage, "utf-8", reading, spools, self.cancel).stream(limit)
                return
            actual = reading
            while True:
                yield Start(actual.columns, self.statement(reading))
                try:
                    with self.tickets.during(actual), closing(self._matching(actual)) as rows:
                        for batch in self._batches(islice(rows, limit)):
                            yield from self.tickets.rows(batch, actual, spools)
                    break
                except NotText as invalid:
                    actual = _with_binary(actual, invalid)
            yield from (kept_as_binary(column) for column in actual.columns if column not in reading.columns)

    def _matching(self, reading: Reading) -> Generator[Record]:
        table = reading.table
        if not reading.filtered and not table.primary_key:
            yield from self.records(table, reading.columns)
            return
        names = [self.dialect.quote(column.name) for column in reading.columns]
        select, needed = shown(self.dialect.select(reading, names, ordered=False)), self._needed(reading)
        if reading.where or table.primary_key:
            sql = f"{select.sql}\nORDER BY {self.dialect.key_order(table) or '_rowid_'}"
            with self._tables(needed, filled=True), closing(self._stage.execute(sql, select.parameters)) as rows:
                yield from as_archived(rows, reading.columns)
            return
        # Conditions alone can be tried batch by batch, so a preview need not wait for the whole table.
        with self._tables(needed, filled=False), closing(self.records(table, needed[0].columns)) as records:
            for batch in self._batches(records):
                self._stage.insert(needed[0], batch)
                found = self._stage.execute(select.sql, select.parameters).fetchall()
                yield from as_archived(found, reading.columns)
                self._stage.execute(f"DELETE FROM {self.dialect.table(table)}")

    def _batches(self, records: Iterable[Record]) -> Iterator[list[Record]]:
        batch: list[Record] = []
        size = 0
        for record in records:
            batch.append(record)
            size += sum(map(len, filter(None, record))) + 60 * len(record)
            if size >= PIECE // 4:
                self.cancel.check()
                yield batch
                batch, size = [], 0
        if batch:
            yield batch

    def _mentioned(self, sql: str) -> list[Table]:
        usable = (table for table in self.catalog().tables if table.columns and not table.problem)
        meant = (table for table in usable if mentions(sql, table.name) and self._names().can_mean(sql, table.id))
        return [_used_by(sql, _readable(table)) for table in meant]

    def _needed(self, reading: Reading) -> list[Table]:
        """The reading's own table first. A column that is not needed is not read, so it cannot make the table fail."""
        table = reading.table
        if table.type is TableType.QUERY:
            return self._mentioned(table.definition)
        names = {*table.primary_key, *(column.name for column in reading.columns)}
        own = tuple(column for column in table.columns if column.name in names or examined(reading, column.name))
        others = [other for other in self._mentioned(reading.where) if other.id != table.id]
        return [_readable(replace(table, columns=own)), *others]

    @contextmanager
    def _tables(self, tables: Sequence[Table], *, filled: bool) -> Iterator[None]:
        self._stage.names = self._names()
        made: list[Table] = []
        try:
            for table in tables:
                self._stage.create(table)
                made.append(table)
                if filled:
                    whole = self.catalog().by_id[table.id]
                    with closing(self.records(whole, table.columns)) as records:
                        for batch in self._batches(records):
                            self._stage.insert(table, batch)
            yield
        finally:
            for table in made:
                self._stage.drop(table)

    def interrupt(self) -> None:
        with suppress(sqlite3.Error):
            self._stage.interrupt()

    def close(self) -> None:
        self._stage.close()


def _readable(table: Table) -> Table:
    return replace(table, columns=tuple(column for column in table.columns if column.readable))


def _used_by(sql: str, table: Table) -> Table:
    return replace(table, columns=tuple(c for c in table.columns if may_use(sql, c.name)) or table.columns[:1])


def _with_binary(reading: Reading, invalid: NotText) -> Reading:
    """The reading with its invalid columns as bytes, unless a filter needs them as text."""

    def changed(columns: Sequence[Column]) -> tuple[Column, ...]:
        return tuple(as_binary(c) if c.name in invalid.columns and c.kind is not Kind.BINARY else c for c in columns)

    table = replace(reading.table, columns=changed(reading.table.columns))
    if table == reading.table or any(examined(reading, name) for name in invalid.columns):
        raise invalid
    return replace(reading, table=table, columns=changed(reading.columns))
