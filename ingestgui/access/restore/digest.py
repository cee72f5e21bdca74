"""Compares what was sent with what comes back, in whatever order the rows come."""

import hashlib
import struct
from collections.abc import Hashable, Sequence
from typing import cast

from ingestgui.access.restore.cells import Cell, Texts
from ingestgui.access.restore.plan import ColumnPlan
from ingestgui.access.restore.storage import Form
from ingestgui.package.records import FileRecord

LONG = 4096
"""Of a longer value a server returns only the SHA-256, behind a #."""
_DOUBLE = struct.Struct("d")
_POINT = ord(".")


class Digest:
    """Sums of 64-bit hashes: of each column's values, and of the rows. Comparable within one process."""

    def __init__(self, width: int) -> None:
        self.rows = self.of_rows = 0
        self.of_columns = [0] * width

    def add(self, columns: Sequence[Sequence[Hashable]]) -> None:
        """Give strings or bytes: Python's hashes of numbers collide."""
        self.rows += len(columns[0])
        self.of_rows += sum(map(hash, zip(*columns, strict=True)))
        for place, column in enumerate(columns):
            self.of_columns[place] += sum(map(hash, column))


def is_long(column: ColumnPlan) -> bool:
    return column.storage.form in (Form.TEXT, Form.BYTES) and column.facts.longest > LONG


def expected(column: ColumnPlan, cells: Sequence[Cell]) -> Texts:
    """What `comparable` must give for the server's answer, in which binary values are hex."""
    binary = column.storage.form is Form.BYTES
    if binary or is_long(column):
        return [None if cell is None else _short(cell, binary) for cell in cells]
    return comparable(column, cast(Texts, cells))


def _short(cell: bytes | FileRecord, binary: bool) -> bytes:
    if isinstance(cell, FileRecord):
        return b"#" + cell.checksums["sha256"].encode()
    if len(cell) > LONG:
        return b"#" + hashlib.sha256(cell).hexdigest().encode()
    return cell.hex().encode() if binary else cell


def comparable(column: ColumnPlan, texts: Texts) -> Texts:
    """Spelt so that equal values are equal bytes."""
    form = column.storage.form
    if form is Form.FLOAT:
        return [text and (text if text == b"NaN" else _DOUBLE.pack(float(text))) for text in texts]
    if form is Form.ZONED:
        texts = [text and text.removesuffix(b"+00:00") for text in texts]
    if form in (Form.DECIMAL, Form.MOMENT, Form.ZONED) and _POINT in b"".join(filter(None, texts)):
        return [text.rstrip(b"0").rstrip(b".") if text and _POINT in text else text for text in texts]
    return texts
