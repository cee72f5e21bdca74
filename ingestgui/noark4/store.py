"""The temporary relational database, without constraints, into which tables and reports are imported."""

import sqlite3
from collections.abc import Iterator, Sequence
from itertools import chain, repeat
from typing import Any

from ingestgui.appraisal.checks.subject import Data
from ingestgui.appraisal.runs import Run
from ingestgui.model.catalog import Column, Kind
from ingestgui.model.progress import CancelToken
from ingestgui.sources.noark4.shortcut import Batch

_RUN = 20_000
_PARAMETERS = 240


class Store:
    """Its tables and columns have the standard's names. Any other name is numbered, so that none can clash."""

    def __init__(self, cancel: CancelToken) -> None:
        self._cancel = cancel
        self.connection = sqlite3.connect("", isolation_level=None, check_same_thread=False)
        self.connection.executescript("PRAGMA journal_mode = OFF; PRAGMA cache_size = -150000; BEGIN")
        self._columns: dict[str, dict[str, str]] = {}

    def create(self, table: str, fields: Sequence[str]) -> None:
        self._columns[table] = columns = {name: f'"{name}"' for name in fields}
        self.connection.execute(f"CREATE TABLE {table} ({', '.join(columns.values()) or 'unused'})")

    def insert(self, table: str, batch: Batch, *, known_only: bool = False, seen: set[object] | None = None) -> None:
        """Rows that are in `seen` are left out, and the others added to it."""
        columns = self._columns[table]
        for name in () if known_only else batch.columns.keys() - columns.keys():
            self.connection.execute(f"ALTER TABLE {table} ADD COLUMN field{len(columns)}")
            columns[name] = f"field{len(columns)}"
        cells = {columns[name]: own for name, own in batch.columns.items() if name in columns}
        cells = cells or {"rowid": [None] * batch.count}
        names = ", ".join(cells)
        rows = list(zip(*cells.values(), strict=True))
        if seen is not None:
            rows = [row for row in dict.fromkeys(rows) if (names, row) not in seen]
            seen.update(zip(repeat(names), rows))
        # Many rows to a statement take half the time.
        slots, many = f"({', '.join('?' * len(cells))})", max(1, _PARAMETERS // len(cells))
        sql, whole = f"INSERT INTO {table} ({names}) VALUES ", len(rows) - len(rows) % many
        groups = zip(*[chain.from_iterable(rows[:whole])] * (many * len(cells)), strict=True)
        self.connection.executemany(sql + ", ".join([slots] * many), groups)
        self.connection.executemany(sql + slots, rows[whole:])

    def rows(self, sql: str, *parameters: object) -> Iterator[Any]:
        self._cancel.check()
        return self.connection.execute(sql, parameters)

    def number(self, sql: str) -> int:
        return int(next(self.rows(sql))[0] or 0)

    def count(self, table: str) -> int:
        return self.number(f"SELECT max(rowid) FROM {table}")

    def runs(self, table: str, expressions: Sequence[str]) -> Iterator[Run]:
        columns = tuple(Column(own, "text", Kind.TEXT) for own in expressions)
        cursor = self.connection.execute(f"SELECT {', '.join(expressions)} FROM {table}")
        while rows := cursor.fetchmany(_RUN):
            self._cancel.check()
            yield Run(columns, [[row[place] for row in rows] for place in range(len(columns))])

    def data(self, table: str) -> Data:
        """For the general checks, to which an empty element is no value."""
        columns = tuple(Column(name, "text", Kind.TEXT) for name in self._columns[table])
        return Data(table, columns, lambda names: self.runs(table, list(map(given, names))))


def given(field: str, table: str = "") -> str:
    """SQL for a field's value, or NULL where it is blank."""
    name = f'{table}."{field}"' if table else f'"{field}"'
    return f"CASE WHEN {name} > '!' OR trim({name}, char(32, 9, 10)) != '' THEN {name} END"


def trimmed(field: str, table: str = "") -> str:
    """SQL for a field's value without outer white space; empty where it is absent."""
    name = f'{table}."{field}"' if table else f'"{field}"'
    return f"trim(coalesce({name}, ''), char(32, 9, 10))"


def _number(year: str, number: str, table: str) -> str:
    return f"{trimmed(year, table)} || '/' || ltrim({trimmed(number, table)}, '0')"


def case_number(table: str = "") -> str:
    """SQL for the year and the number by which tables and reports are matched."""
    return _number("SA.SAAR", "SA.SEKNR", table)


def entry_number(table: str = "") -> str:
    return _number("JP.JAAR", "JP.SEKNR", table)
