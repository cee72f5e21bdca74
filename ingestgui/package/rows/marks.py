"""What stands for a row when tables are compared: a checksum and its key."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from hashlib import sha256

from ingestgui.model.catalog import Kind
from ingestgui.package import layout
from ingestgui.package.csv_reader import Block
from ingestgui.package.payload import TableFiles
from ingestgui.package.records import FileRecord, TableRecord

SIZE = 16
"""Bytes of a SHA-256 that are kept."""
STORED = layout.LOBS.removeprefix(layout.PAYLOAD).encode()


@dataclass(frozen=True)
class Marks:
    """Of some rows."""

    checksums: Sequence[bytes]
    keys: Sequence[bytes] | None = None
    grown: Sequence[bool] | None = None
    """The row has a value in a column that the checksum leaves out, because the earlier table did not have it."""


def checksums(lines: Iterable[bytes]) -> list[bytes]:
    return [sha256(line).digest()[:SIZE] for line in lines]


def joined(columns: Sequence[Sequence[bytes]], rows: int) -> Sequence[bytes]:
    if len(columns) == 1:
        return columns[0]
    return list(map(b",".join, zip(*columns, strict=True))) if columns else [b""] * rows


def names_of(table: TableRecord) -> list[str]:
    return [column.name for column in table.columns]


class Fields:
    """A table's fields as they stand in its file, except that a stored value is named by its content.

    Its path would not do, since that changes with the number of its row.
    """

    def __init__(self, files: TableFiles, table: TableRecord) -> None:
        self._files, self._names = files, names_of(table)
        self._places = {name: place for place, name in enumerate(self._names)}
        self.storing = [place for place, own in enumerate(table.columns) if own.kind in (Kind.BINARY, Kind.MIXED)]

    def stored(self, field: bytes) -> FileRecord | None:
        """For a field of a column in `storing`."""
        return self._files.file(layout.PAYLOAD + field.decode(errors="replace")) if field.startswith(STORED) else None

    def neutral(self, field: bytes) -> bytes:
        file = self.stored(field)
        return STORED + file.checksums["sha256"].encode() if file else field

    def column(self, block: Block, name: str) -> Sequence[bytes]:
        """One that the table does not have is NULL."""
        if (place := self._places.get(name)) is None:
            return [b""] * block.rows
        fields = block.column(place)
        return list(map(self.neutral, fields)) if place in self.storing and STORED in block.data else fields

    def lines(self, block: Block, names: Sequence[str]) -> Sequence[bytes]:
        if list(names) == self._names and not (self.storing and STORED in block.data):
            return block.lines()
        return joined([self.column(block, name) for name in names], block.rows)
