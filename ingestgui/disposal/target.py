"""A table that loses rows, and how its archived rows are recognised in the source."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass

from ingestgui.model.catalog import Column, Kind
from ingestgui.package.payload import Value
from ingestgui.package.records import FileRecord, TableRecord

PER_DIGEST = 50
"""Columns. Their tokens then fit into the 4,000 bytes of an Oracle string."""
NULL = "n"
_LONG = frozenset({Kind.TEXT, Kind.BINARY, Kind.NATIVE})


@dataclass(frozen=True)
class Target:
    """Its `stage` is a temporary table: the row's number `n`, how many `times` it occurs, and `v1`, `v2`….

    Those hold the `direct` columns' values, and then a digest for each group of `digested` ones. Every column is in
    one of the two, and a key is in both if the source's own comparison could take two values for the same.
    """

    table: TableRecord
    rows: int
    left_out: tuple[str, ...]
    stage: str
    direct: tuple[Column, ...]
    digested: tuple[tuple[Column, ...], ...]
    keys: int
    """The first so many direct columns are its key."""

    @property
    def width(self) -> int:
        return len(self.direct) + len(self.digested)

    @property
    def unique(self) -> bool:
        key = self.direct[: self.keys]
        return bool(key) and self.table.key_declared and not any(column.nullable for column in key)

    @property
    def known_columns(self) -> list[str]:
        return [*(column.name for column in self.table.columns), *self.left_out]


def is_hashed(column: Column) -> bool:
    """Whether its token is a checksum. Any other is the archival text, which is short and has no comma."""
    return column.kind in _LONG


def is_invalid_text(column: Column) -> bool:
    """Text in the source, and kept as bytes in the package."""
    return column.kind is Kind.BINARY and column.form.startswith("the stored bytes")


def tokens(column: Column, values: Sequence[Value], encoding: str) -> list[str]:
    if not is_hashed(column):
        return [NULL if value is None else str(value) for value in values]
    return [NULL if value is None else _checksum(value, encoding) for value in values]


def _checksum(value: Value, encoding: str) -> str:
    if isinstance(value, FileRecord):
        return value.checksums["sha256"]
    assert isinstance(value, str | bytes)
    return hashlib.sha256(value.encode(encoding) if isinstance(value, str) else value).hexdigest()


def digests(columns: Sequence[Sequence[str]]) -> list[str]:
    """Of each row's tokens, in hex."""
    return [hashlib.sha256(",".join(row).encode()).hexdigest() for row in zip(*columns, strict=True)]
