"""Large stored values pass through filtering and sorting as tickets, and are fetched only when their row is written."""

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import chain

from ingestgui.model.catalog import Column, Kind, Table, TableName, TableType
from ingestgui.model.filter import Operator
from ingestgui.model.progress import CancelToken
from ingestgui.model.values import Cell, Large, NewSpool, Rows
from ingestgui.sources.base import Reading
from ingestgui.sources.cells import LARGE, PIECE, NotText, Spooling
from ingestgui.sources.staged_dialect import may_use
from ingestgui.sources.staged_store import Record

Redeem = Callable[[Table, Column, bytes], Iterable[bytes] | None]
_BLIND = (Operator.IS_NULL, Operator.IS_NOT_NULL)


class Tickets:
    def __init__(self, redeem: Redeem, cancel: CancelToken) -> None:
        self._redeem, self._cancel = redeem, cancel
        self._mark = os.urandom(16)
        self._allowed: set[tuple[TableName, str]] = set()
        self._issued: set[str] = set()

    def allowed(self, table: Table, column: Column) -> bool:
        """Whether nothing looks into this column's values now, so that tickets may stand for them."""
        return (table.id, column.name) in self._allowed

    def issue(self, column: Column, reference: bytes) -> bytes:
        """The cell for a value that the source will find again by this reference."""
        self._issued.add(column.name)
        return self._mark + reference

    @contextmanager
    def during(self, reading: Reading) -> Iterator[None]:
        table = reading.table
        seen = {*table.primary_key, *(own.column for own in reading.conditions if own.operator not in _BLIND)}
        unseen = (own for own in table.columns if own.name not in seen and not may_use(reading.where, own.name))
        self._allowed = set() if table.type is TableType.QUERY else {(table.id, column.name) for column in unseen}
        try:
            yield
        finally:
            self._allowed, self._issued = set(), set()

    def rows(self, batch: Sequence[Record], reading: Reading, spools: NewSpool) -> Iterator[Rows]:
        """The batch with its values fetched, in portions that bound the memory. Raises NotText."""
        places = [(at, column) for at, column in enumerate(reading.columns) if column.name in self._issued]
        if not places:
            yield Rows(list(zip(*batch, strict=True)))
            return
        held: list[list[Cell]] = []
        size = 0
        for record in batch:
            row: list[Cell] = list(record)
            for at, column in places:
                if isinstance(cell := row[at], bytes) and cell.startswith(self._mark):
                    pieces = self._redeem(reading.table, column, cell[len(self._mark) :])
                    row[at] = value = None if pieces is None else self._fetched(iter(pieces), column, spools)
                    size += PIECE if isinstance(value, Large) else len(value or "")
            held.append(row)
            if size >= PIECE:
                yield Rows(list(zip(*held, strict=True)))
                held, size = [], 0
        if held:
            yield Rows(list(zip(*held, strict=True)))

    def _fetched(self, pieces: Iterator[bytes], column: Column, spools: NewSpool) -> str | bytes | Large:
        self._cancel.check()
        start, binary = bytearray(), column.kind is Kind.BINARY
        for piece in pieces:
            start += piece
            if len(start) > LARGE:
                return Spooling(column, spools, binary=binary).finish(chain([bytes(start)], pieces))
        try:
            return bytes(start) if binary else start.decode()
        except UnicodeDecodeError:
            raise NotText([column.name]) from None
