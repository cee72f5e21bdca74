"""Gives a package's rows as they stand in its files: the same fields, in the same order."""

import os
from collections import deque
from collections.abc import Generator, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import replace
from itertools import islice
from pathlib import Path

from ingestgui.access.source.catalog import package_catalog
from ingestgui.model.address import Address
from ingestgui.model.catalog import Catalog, Column, Consistency, Isolation, Kind, Table, TableType
from ingestgui.model.delivery import DeliveredFile
from ingestgui.model.errors import Cause, DamageError, SourceError
from ingestgui.model.progress import CancelToken
from ingestgui.model.text import say
from ingestgui.model.values import Bare, Cell, Lines, NewSpool, Piece, Rows, Start
from ingestgui.package import layout
from ingestgui.package.csv_reader import Block
from ingestgui.package.payload import InvalidText, Payload, Value, refuse_increment
from ingestgui.package.reader import open_package
from ingestgui.package.records import FileRecord, TableRecord
from ingestgui.sources.base import Reading
from ingestgui.sources.cells import Spooling
from ingestgui.sources.staged import Record, Staged


class PackageSource(Staged):
    """It is not verified, since that would be written into it. Each file that is used is checked instead."""

    def __init__(self, address: Address, cancel: CancelToken) -> None:
        path = Path(address.path).absolute()
        path = path.parent if path.name == layout.PROTOCOL else path
        self._payload = Payload(open_package(path), cancel)
        refuse_increment(self._payload.contents)
        super().__init__(replace(address, path=str(path)), cancel)
        self._records = {table.id: table for table in self._payload.contents.tables}
        self._originals = {file.original: file for file in self._payload.contents.originals}
        self._checked: set[str] = set()
        # While SQLite filters and sorts, the wanted fields of a row travel in this column as one CSV line.
        self._line = Column(f"line {os.urandom(8).hex()}", "", Kind.BINARY)
        self._in_line: Sequence[Column] = ()

    @contextmanager
    def guarded(self, reading: Reading | None = None) -> Iterator[None]:
        """Damage costs only the table that has it."""
        try:
            with super().guarded(reading):
                yield
        except DamageError as error:
            raise SourceError(Cause.VALUE, error.message) from None

    def read_catalog(self) -> Catalog:
        return package_catalog(self._payload, str(self.address))

    def isolation(self, tables: Sequence[Table]) -> Isolation:
        first = self._payload.contents.isolation
        if first.consistency is Consistency.PARTIAL:
            text = say(
                "The tables are those of the source package, which does not show one single state of its source."
            )
        else:
            text = say("All tables show the state of the source package. Each file is checked against its protocol.")
        return Isolation(first.consistency, "sealed package", text)

    def begin_snapshot(self, tables: Sequence[Table]) -> Isolation:
        return self.isolation(tables)

    def read_file(self, file: DeliveredFile) -> Generator[bytes]:
        with self.guarded():
            yield from self._payload.chunks(self._originals[file.path])

    def count(self, reading: Reading) -> int:
        if reading.filtered or reading.table.type is TableType.QUERY:
            return super().count(reading)
        return self._records[reading.table.id].rows

    def records(self, table: Table, columns: Sequence[Column]) -> Generator[Record]:
        record = self._records[table.id]
        with closing(self._payload.blocks(record)) as blocks:
            for block in blocks:
                yield from zip(*(self._staged(record, block, column) for column in columns), strict=True)

    def _staged(self, record: TableRecord, block: Block, column: Column) -> Iterator[str | bytes | None]:
        if column.name == self._line.name:
            yield from _lines(record, block, self._in_line)
            return
        blind = self.tickets.allowed(self.catalog().by_id[record.id], column)
        for value in self._payload.values(record, column, block.column(_place(record, column))):
            if isinstance(value, FileRecord):
                yield b"stored" if blind else b"".join(self._payload.chunks(value))
            else:
                yield value.data if isinstance(value, InvalidText) else value

    def stream(self, reading: Reading, spools: NewSpool, limit: int | None = None) -> Generator[Piece]:
        if reading.table.type is TableType.QUERY:
            yield from super().stream(reading, spools, limit)
            return
        record, columns = self._records[reading.table.id], reading.columns
        as_lines = limit is None and all(column.kind not in (Kind.BINARY, Kind.MIXED) for column in columns)
        with self.guarded():
            yield Start(columns, self.statement(reading))
            if limit is None:
                self._check(record)
            with closing(self._blocks(record, reading, limit)) as blocks:
                for block in blocks:
                    if as_lines:
                        yield Lines(block.data, block.rows)
                        continue
                    values = (self._payload.values(record, own, block.column(at)) for at, own in enumerate(columns))
                    yield Rows([self._cells(*pair, spools) for pair in zip(columns, values, strict=True)])

    def _check(self, record: TableRecord) -> None:
        """First, so that no damaged value is filtered, sorted or taken for a key."""
        if record.path not in self._checked:
            deque(self._payload.chunks(self._payload.file(record.path)), 0)
            self._checked.add(record.path)

    def _blocks(self, record: TableRecord, reading: Reading, limit: int | None) -> Generator[Block]:
        """The wanted fields of the wanted rows. Only a key that the package does not have calls for sorting."""
        table, width = reading.table, len(reading.columns)
        key = () if table.primary_key == record.primary_key else table.primary_key
        if not (reading.filtered or key or limit is not None):
            everything = [own.name for own in reading.columns] == [own.name for own in record.columns]
            with closing(self._payload.blocks(record)) as blocks:
                for block in blocks:
                    yield block if everything else Block.of(list(_lines(record, block, reading.columns)), width)
            return
        self._in_line = reading.columns
        staged = replace(table, columns=(*table.columns, self._line), primary_key=key)
        lines = replace(reading, table=staged, columns=(self._line,))
        with self.tickets.during(lines), closing(self._matching(lines)) as rows:
            for batch in self._batches(islice(rows, limit)):
                yield Block.of([line for (line,) in batch if isinstance(line, bytes)], width)

    def _cells(self, column: Column, values: list[Value], spools: NewSpool) -> Sequence[Cell]:
        def cell(value: Value) -> Cell:
            if isinstance(value, FileRecord):
                return Spooling(column, spools, binary=True).finish(self._payload.chunks(value))
            return Bare(f"cast(x'{value.data.hex()}' as text)") if isinstance(value, InvalidText) else value

        return list(map(cell, values))


def _place(record: TableRecord, column: Column) -> int:
    return next(place for place, own in enumerate(record.columns) if own.name == column.name)


def _lines(record: TableRecord, block: Block, columns: Sequence[Column]) -> Iterator[bytes]:
    return map(b",".join, zip(*(block.column(_place(record, column)) for column in columns), strict=True))


def connect(address: Address, password: str | None, cancel: CancelToken) -> PackageSource:
    return PackageSource(address, cancel)
