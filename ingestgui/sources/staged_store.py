"""The temporary database in which staged rows are filtered and sorted.

It has no name: SQLite keeps it in memory while it is small, and in a file that it removes by itself.
Values are held as their archival text, so that none changes. Only booleans become 1 and 0 on the way, since SQL would
take the word `true` for false. A mixed column, which came from SQLite, holds what it held there.
"""

import sqlite3
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any

from ingestgui.model.catalog import Column, Kind, Table
from ingestgui.model.errors import Cause, SourceError
from ingestgui.model.text import say
from ingestgui.model.values import Bare
from ingestgui.sources.sqlite.dialect import add_functions
from ingestgui.sources.staged_dialect import TYPES, StagedDialect, add_collations
from ingestgui.sources.staged_names import Names

Record = Sequence[str | bytes | None]

_DIGITS: dict[str | bytes | None, str] = {"true": "1", "false": "0"}
_WORDS: dict[str | bytes | None, str] = {"1": "true", "0": "false"}
_DIALECT = StagedDialect()


class Store(sqlite3.Connection):
    """Takes statements with the source's own names."""

    names: Names | None = None

    def __init__(self) -> None:
        super().__init__("", isolation_level=None, check_same_thread=False)
        self.execute("PRAGMA journal_mode = OFF")
        add_collations(self)
        add_functions(self, "utf-8")

    def _respelt(self, sql: str) -> str:
        return self.names.respelt(sql) if self.names else sql

    def execute(self, sql: str, parameters: Any = (), /) -> sqlite3.Cursor:
        return super().execute(self._respelt(sql), parameters)

    def create(self, table: Table) -> None:
        if len(table.columns) > self.getlimit(sqlite3.SQLITE_LIMIT_COLUMN):
            raise SourceError(Cause.QUERY, say("A table with so many columns can be exported, but not filtered."))
        columns = (f"{_DIALECT.quote(column.name)} {TYPES.get(column.kind, 'TEXT')}" for column in table.columns)
        self.execute(f"CREATE TABLE {_DIALECT.table(table)} ({', '.join(columns)})")

    def insert(self, table: Table, batch: Sequence[Record]) -> None:
        sql = f"INSERT INTO {_DIALECT.table(table)} VALUES ({', '.join('?' * len(table.columns))})"
        self.execute("BEGIN")
        try:
            rows = _with_numbers(_with_booleans(batch, table.columns, _DIGITS), table.columns)
            self.executemany(self._respelt(sql), rows)
        finally:
            # Without a journal there is no rollback. After a failure the table is dropped anyway.
            self.commit()

    def drop(self, table: Table) -> None:
        with suppress(sqlite3.Error):
            self.execute(f"DROP TABLE {_DIALECT.table(table)}")


def as_archived(rows: Iterable[Record], columns: Sequence[Column]) -> Iterator[Record]:
    """Rows from the store, as they went in."""
    return _with_booleans(rows, columns, _WORDS)


def _with_booleans(
    records: Iterable[Record], columns: Sequence[Column], forms: Mapping[str | bytes | None, str]
) -> Iterator[Record]:
    places = [place for place, column in enumerate(columns) if column.kind is Kind.BOOLEAN]
    if not places:
        yield from records
        return
    for record in map(list, records):
        for place in places:
            record[place] = forms.get(record[place], record[place])
        yield record


def _with_numbers(records: Iterable[Record], columns: Sequence[Column]) -> Iterable[Sequence[object]]:
    if all(column.kind is not Kind.MIXED for column in columns):
        return records
    return ([_number(cell) if isinstance(cell, Bare) else cell for cell in record] for record in records)


def _number(text: str) -> int | float:
    whole = len(text) <= 20 and text.removeprefix("-").isdecimal() and -(2**63) <= int(text) < 2**63
    return int(text) if whole else float(text)
