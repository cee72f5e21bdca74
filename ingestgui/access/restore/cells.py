"""A table's values on their way into a database: as bytes, column by column, with few stored files at a time."""

from binascii import unhexlify
from collections.abc import Generator, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass

from ingestgui.model.catalog import Column, Kind
from ingestgui.package import layout
from ingestgui.package.payload import Payload
from ingestgui.package.records import FileRecord, TableRecord

Cell = bytes | FileRecord | None
"""Archival text in UTF-8, a binary value or the file that holds it, or NULL."""
Texts = Sequence[bytes | None]
SEPARATOR = b"\xff"
"""It cannot occur in UTF-8."""
_STORED = layout.LOBS.removeprefix(layout.PAYLOAD).encode()
_STORED_AT_ONCE = 8 << 20


def unquoted(fields: Sequence[bytes]) -> Texts:
    if b'"' in b"".join(fields):
        return [(own[1:-1].replace(b'""', b'"') if own[0] == 34 else own) if own else None for own in fields]
    return fields if all(fields) else [own or None for own in fields]


def stored_file(payload: Payload, field: bytes) -> FileRecord | None:
    """Of a binary or mixed column."""
    return payload.file(layout.PAYLOAD + field.decode(errors="replace")) if field.startswith(_STORED) else None


@dataclass(frozen=True)
class Batch:
    payload: Payload
    table: TableRecord
    fields: Sequence[Sequence[bytes]]
    """Column by column, as they stand in the file."""
    data: bytes = b""
    """The rows as CSV, if they name no stored file."""

    @property
    def rows(self) -> int:
        return len(self.fields[0])

    def cells(self, place: int, *, quotes: bool = False) -> Sequence[Cell]:
        """A mixed column gives text: each value as the package spells it, text with its `quotes` or without."""
        column, fields = self.table.columns[place], self.fields[place]
        if column.kind is Kind.BINARY:
            return [(stored_file(self.payload, own) or unhexlify(own.strip(b'"'))) if own else None for own in fields]
        if column.kind is Kind.MIXED:
            spelt = list(map(self._spelt, fields))
            return [own or None for own in spelt] if quotes else unquoted(spelt)
        return unquoted(fields)

    def _spelt(self, field: bytes) -> bytes:
        file = stored_file(self.payload, field)
        return b"x'%s'" % self.whole(file).hex().encode() if file else field

    def whole(self, file: FileRecord) -> bytes:
        return b"".join(self.payload.chunks(file))


def is_year(column: Column) -> bool:
    """MySQL writes its year zero as 0000."""
    return column.kind is Kind.INTEGER and column.source_type.startswith("year")


def batches(payload: Payload, table: TableRecord) -> Generator[Batch]:
    places = [place for place, column in enumerate(table.columns) if column.kind in (Kind.BINARY, Kind.MIXED)]
    years = [place for place, column in enumerate(table.columns) if is_year(column)]
    with closing(payload.blocks(table)) as blocks:
        for block in blocks:
            fields = list(map(block.column, range(len(table.columns))))
            for place in years:
                fields[place] = [b"0" if own == b"0000" else own for own in fields[place]]
            if not places or _STORED not in block.data:
                yield Batch(payload, table, fields, block.data)
                continue
            for rows in _runs(payload, [fields[place] for place in places]):
                yield Batch(payload, table, [column[rows] for column in fields])


def _runs(payload: Payload, columns: Sequence[Sequence[bytes]]) -> Iterator[slice]:
    start = total = 0
    for number, row in enumerate(zip(*columns, strict=True)):
        size = sum(file.size for own in row if (file := stored_file(payload, own)))
        if total + size > _STORED_AT_ONCE and number > start:
            yield slice(start, number)
            start, total = number, 0
        total += size
    yield slice(start, None)
