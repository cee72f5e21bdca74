"""The tables of a source or of a package, behind the few questions that an appraisal asks."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from ingestgui.appraisal.lobs import too_large
from ingestgui.appraisal.runs import Run, file_runs, source_runs
from ingestgui.model.catalog import Catalog, Column, Kind, Table
from ingestgui.model.errors import DamageError, InputError, disk_errors
from ingestgui.model.filter import Condition, Operator, operands
from ingestgui.model.progress import CancelToken
from ingestgui.model.text import say, sentences
from ingestgui.package import layout
from ingestgui.package.folder import Folder
from ingestgui.package.reader import Package
from ingestgui.package.records import FileRecord, TableRecord
from ingestgui.sources.base import Reading, Source
from ingestgui.sources.database import Database
from ingestgui.sources.staged import Staged

_STRETCHES = 10
_HIDING = frozenset({"row-security", "fewer-rows", "masked", "redaction", "hidden-columns", "siard-lobs-as-null"})


@dataclass(frozen=True)
class Effort:
    exact_rows: int | None = 500_000
    """A table with more rows is sampled. None reads everything."""

    @property
    def sample_rows(self) -> int:
        return min(100_000, self.exact_rows or 100_000)

    def reads_whole(self, rows: int) -> bool:
        return self.exact_rows is None or rows <= self.exact_rows

    def reads_keys(self, rows: int) -> bool:
        """A column or two of a table are worth reading where all of them are not."""
        return self.exact_rows is None or rows <= 10 * self.exact_rows


class Stock(ABC):
    catalog: Catalog
    cancel: CancelToken

    @abstractmethod
    def count(self, table: Table) -> int: ...

    @abstractmethod
    def count_filled(self, table: Table, column: Column) -> int:
        """The rows in which it is not NULL."""

    @abstractmethod
    def runs(self, table: Table, columns: Sequence[Column]) -> Iterator[Run]: ...

    @abstractmethod
    def sample(self, table: Table, columns: Sequence[Column], rows: int, size: int) -> Iterator[Run]:
        """About `size` of its `rows` rows, each at most once."""

    @abstractmethod
    def spreads(self, table: Table) -> bool:
        """Whether its sample is more than its first rows."""

    def among(self, table: Table, columns: Sequence[Column], keys: Collection[Sequence[str]]) -> Iterator[Run]:
        """At least the rows that have one of these keys."""
        return self.runs(table, columns)

    def too_large(self, table: Table, columns: Sequence[Column]) -> set[str]:
        """The columns whose values are not worth fetching."""
        return set()

    def caveat(self, table: Table) -> str:
        """Why this login may not see all that the table holds."""
        return ""

    @property
    def keys_at_once(self) -> int | None:
        """How many keys `among` takes; None for any number."""
        return None


class SourceStock(Stock):
    def __init__(self, source: Source, catalog: Catalog, cancel: CancelToken) -> None:
        self._source, self.catalog, self.cancel = source, catalog, cancel
        self._server = source if isinstance(source, Database) and not isinstance(source, Staged) else None

    def count(self, table: Table) -> int:
        return self._source.count(_whole(table))

    def caveat(self, table: Table) -> str:
        notices = self._source.concerns(_whole(table))
        return sentences(*(notice.text for notice in notices if notice.code in _HIDING)) or ""

    def count_filled(self, table: Table, column: Column) -> int:
        return self._source.count(_reading(table, [column], Condition(column.name, Operator.IS_NOT_NULL)))

    def runs(self, table: Table, columns: Sequence[Column]) -> Iterator[Run]:
        return source_runs(self._source, _reading(table, columns), self.cancel)

    def spreads(self, table: Table) -> bool:
        key = table.column(table.primary_key[0]) if len(table.primary_key) == 1 else None
        whole = key and key.readable and (key.kind is Kind.INTEGER or (key.kind is Kind.DECIMAL and not key.scale))
        return bool(self._server and whole)

    def sample(self, table: Table, columns: Sequence[Column], rows: int, size: int) -> Iterator[Run]:
        if not self.spreads(table):
            yield from source_runs(self._source, _reading(table, columns), self.cancel, size)
            return
        key, each = next(own for own in table.columns if own.name in table.primary_key), max(1, size // _STRETCHES)
        first, last = self._next_key(table, key, None), self._last_key(table, key)
        if first is None or last is None:
            yield from source_runs(self._source, _reading(table, columns), self.cancel, size)
            return
        # Stretches along the key's index. One reading returns them all, so the source may begin again as it likes.
        ranges, reached = [], first - 1
        for number in range(_STRETCHES):
            start = max(reached + 1, first + (last - each + 1 - first) * number // (_STRETCHES - 1))
            if keys := self._keys_from(table, key, start, each):
                reached = keys[-1]
                ranges.append(Condition(key.name, Operator.BETWEEN, (str(keys[0]), str(reached))))
        reading = replace(_reading(table, columns, *ranges), match_any=True)
        yield from source_runs(self._source, reading, self.cancel, 2 * size)

    def _keys_from(self, table: Table, key: Column, start: int | None, limit: int) -> list[int]:
        conditions = () if start is None else (Condition(key.name, Operator.AT_LEAST, (str(start),)),)
        found: list[str | None] = []
        for run in source_runs(self._source, Reading(table, (key,), conditions), self.cancel, limit):
            found = [] if run.afresh else [*found, *run.cells[0]]
        return [int(text) for text in found if text and text.removeprefix("-").isdecimal()]

    def _next_key(self, table: Table, key: Column, start: int | None) -> int | None:
        return next(iter(self._keys_from(table, key, start, 1)), None)

    def _last_key(self, table: Table, key: Column) -> int | None:
        """By bisection, since a source gives rows in rising order only."""
        low, step = self._next_key(table, key, None), 1 << 16
        if low is None:
            return None
        while (found := self._next_key(table, key, low + step)) is not None and found > low:
            low, step = found, step * 4
        while step > 1:
            step //= 2
            found = self._next_key(table, key, low + step)
            low = low if found is None else found
        return low

    def among(self, table: Table, columns: Sequence[Column], keys: Collection[Sequence[str]]) -> Iterator[Run]:
        if not self._server:
            return self.runs(table, columns)
        conditions = [
            Condition(column.name, Operator.IN, tuple({key[place] for key in keys if _fits(key[place], column)}))
            for place, column in enumerate(columns[:3])
        ]
        if not all(condition.values for condition in conditions):
            return iter(())
        return source_runs(self._source, _reading(table, columns, *conditions), self.cancel)

    def too_large(self, table: Table, columns: Sequence[Column]) -> set[str]:
        return too_large(self._server, self.catalog.info.product, table, columns) if self._server else set()

    @property
    def keys_at_once(self) -> int | None:
        return 300 if self._server else None


def _reading(table: Table, columns: Sequence[Column], *conditions: Condition) -> Reading:
    """Without a key, nothing has to be sorted."""
    return Reading(replace(table, primary_key=()), tuple(columns), conditions)


def _whole(table: Table) -> Reading:
    return _reading(table, [column for column in table.columns if column.readable])


def _fits(value: str, column: Column) -> bool:
    try:
        return "\0" not in value and bool(operands(Condition(column.name, Operator.EQUAL, (value,)), column))
    except InputError:
        return False


class PackageStock(Stock):
    def __init__(
        self,
        catalog: Catalog,
        folder: Folder,
        records: Sequence[TableRecord],
        files: Mapping[str, FileRecord],
        cancel: CancelToken,
    ) -> None:
        self.catalog, self.cancel = catalog, cancel
        self._folder, self._files = folder, files
        self._records = {record.id: record for record in records}

    @classmethod
    def of(cls, package: Package, cancel: CancelToken) -> "PackageStock":
        contents = package.readable_protocol().contents
        schemas = {record.id.schema for record in contents.tables} - {""}
        tables = tuple(map(table_of, contents.tables))
        catalog = Catalog(contents.source, schemas.pop() if len(schemas) == 1 else "", tables)
        return cls(catalog, package.folder, contents.tables, {file.path: file for file in contents.files}, cancel)

    def count(self, table: Table) -> int:
        return self._records[table.id].rows

    def count_filled(self, table: Table, column: Column) -> int:
        return sum(run.rows - run.cells[0].count(None) for run in self.runs(table, [column]))

    def runs(self, table: Table, columns: Sequence[Column]) -> Iterator[Run]:
        return self.sample(table, columns, 1, 1)

    def spreads(self, table: Table) -> bool:
        return True

    def sample(self, table: Table, columns: Sequence[Column], rows: int, size: int) -> Iterator[Run]:
        record, step, seen = self._records[table.id], -(-rows // size), 0
        with disk_errors(self._folder.path / record.path), self._folder.open(record.path) as file:
            for run in file_runs(file, record, [column.name for column in columns], self.cancel):
                cells = [
                    self._by_content(own[-seen % step :: step], column)
                    for own, column in zip(run.cells, run.columns, strict=True)
                ]
                seen += run.rows
                yield replace(run, cells=cells)
        if seen != record.rows:
            raise DamageError(say("The CSV file does not have the rows and columns that it should have."))

    def _by_content(self, cells: Sequence[str | None], column: Column) -> Sequence[str | None]:
        """Each large value has a path of its own, so only its checksum shows which are equal."""
        if column.kind not in (Kind.BINARY, Kind.MIXED):
            return cells
        files = (self._files.get(layout.PAYLOAD + cell) if cell and cell[:5] == "lobs/" else None for cell in cells)
        return [
            f"sha256:{file.checksums.get('sha256')}" if file else cell for cell, file in zip(cells, files, strict=True)
        ]


def table_of(record: TableRecord) -> Table:
    keys = tuple(own.key for own in record.keys)
    return Table(record.id, record.type, record.columns, record.primary_key, keys, key_declared=record.key_declared)


def is_package(path: Path) -> bool:
    """A delivery may be a bag too, so it takes one of our own files."""
    with disk_errors(path):
        bag = (path / layout.DECLARATION).exists() or (path / layout.DATAPACKAGE).exists()
        marked = any((path / name).exists() for name in (layout.PROTOCOL, layout.SCHEMA))
        return (bag and marked) or ((path / layout.INCOMPLETE).exists() and (path / layout.JOB).exists())
