"""Archival text as the Python values that SQLite stores unchanged."""

from collections.abc import Callable, Hashable, Sequence
from types import NoneType
from typing import Any

from ingestgui.access.restore.cells import Batch
from ingestgui.access.restore.facts import Trait
from ingestgui.access.restore.plan import ColumnPlan
from ingestgui.access.restore.storage import Form
from ingestgui.model.catalog import Kind
from ingestgui.model.values import Bare
from ingestgui.package.payload import InvalidText, Value
from ingestgui.package.records import FileRecord


def lenient(data: bytes) -> str:
    return data.decode(errors="surrogateescape")


def _decimal(text: bytes) -> float:
    whole, _, fraction = text.partition(b".")
    return float(text) if fraction.strip(b"0") else int(whole)


def _as_stored(text: bytes) -> float:
    return int(text) if text.lstrip(b"-").isdigit() else float(text)


def _mixed(value: Value) -> object:
    if isinstance(value, InvalidText):
        return lenient(value.data)
    return _as_stored(value.encode()) if isinstance(value, Bare) else value


_CONVERSIONS: dict[Form, Callable[[Any], object]] = {
    Form.INTEGER: int,
    Form.DECIMAL: _decimal,
    Form.FLOAT: float,
    Form.AS_STORED: _as_stored,
    Form.BOOLEAN: {b"true": 1, b"false": 0}.__getitem__,
    Form.TEXT: bytes.decode,
}


def has_invalid_text(column: ColumnPlan) -> bool:
    form = column.storage.form
    return form is Form.RAW_TEXT or (form is Form.AS_STORED and Trait.INVALID_TEXT in column.facts.traits)


def values(batch: Batch, place: int, column: ColumnPlan) -> Sequence[Any]:
    """A stored file stays a FileRecord. In invalid text, surrogates stand for the invalid bytes."""
    form = column.storage.form
    if form is Form.AS_STORED and column.source.kind is Kind.MIXED:
        return list(map(_mixed, batch.payload.values(batch.table, column.source, batch.fields[place])))
    cells = batch.cells(place, quotes=column.storage.quotes)
    if form is Form.BYTES:
        return cells
    if form is Form.RAW_TEXT:
        whole = (batch.whole(cell) if isinstance(cell, FileRecord) else cell for cell in cells)
        return [None if cell is None else lenient(cell) for cell in whole]
    convert = _CONVERSIONS[form]
    if Trait.NULL in column.facts.traits:
        return [None if cell is None else convert(cell) for cell in cells]
    return list(map(convert, cells))


def comparable(column: ColumnPlan, values: Sequence[object]) -> Sequence[Hashable]:
    """Equal only for the same value in the same storage class."""
    if column.storage.form is Form.TEXT and set(map(type, values)) <= {str, NoneType}:
        return values
    return list(map(repr, values))
