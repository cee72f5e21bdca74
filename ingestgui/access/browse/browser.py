"""Where browsing a package begins."""

import threading
from dataclasses import replace
from typing import TYPE_CHECKING, Self

from ingestgui.access.browse.fields import Field, Shape
from ingestgui.access.browse.links import Link, Values
from ingestgui.access.browse.listing import Listing
from ingestgui.access.browse.row_index import RowIndex
from ingestgui.model.errors import Cancelled, InputError
from ingestgui.model.progress import CancelToken, unreported
from ingestgui.model.view import View
from ingestgui.package.history import Protocol
from ingestgui.package.payload import Payload, Value
from ingestgui.package.reader import Package
from ingestgui.package.records import TableRecord

if TYPE_CHECKING:
    from ingestgui.access.browse.copies import Copies

LARGE = 32 << 20
"""Bytes. A smaller file is scanned in a moment."""


class Browser:
    """Any thread may use it. It reads nothing until asked, and starts DuckDB only to filter, sort or join."""

    def __init__(self, package: Package) -> None:
        # What is left of a damaged package can still be looked at. Whoever shows it says what was found.
        self._package = replace(package, findings=())
        self._payload = Payload(self._package, CancelToken())
        self._indexes: dict[str, RowIndex] = {}
        self._started: Copies | None = None
        self._lock = threading.Lock()
        self._closed = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        with self._lock:
            self._closed, self._indexes = True, {}
        if self._started:
            self._started.engine.close()

    def _copies(self) -> "Copies":
        from ingestgui.access.browse.copies import Copies
        from ingestgui.access.engine import Engine

        with self._lock:
            if self._closed:
                raise Cancelled
            self._started = self._started or Copies(Engine(self._package))
            return self._started

    def _index(self, table: TableRecord) -> RowIndex:
        """A file that could not be read gets another chance."""
        index = self._indexes.get(table.title)
        if index is None or index.failure:
            index = self._indexes[table.title] = RowIndex(self._payload, table)
        return index

    def listing(self, view: View, protocol: Protocol | None = None) -> Listing:
        """Reads nothing yet. `protocol` may be a later one, with other meanings."""
        shape = Shape(protocol or self._payload.protocol, view)
        return Listing(shape, [self._index(table) for table in shape.tables], self._copies)

    def is_large(self, table: TableRecord) -> bool:
        return self._index(table).size > LARGE

    def speed_up(self, table: TableRecord, cancel: CancelToken) -> None:
        """For a reader who stays with a large table. Raises DamageError where its file is not what was archived."""
        self.check(table, cancel)
        self._copies().make(table, self._index(table).size, cancel)

    def row(self, table: TableRecord, place: int, cancel: CancelToken) -> Values:
        """With its whole values."""
        (block,) = self._index(table).blocks([place], cancel)
        return dict(zip((column.name for column in table.columns), next(block.cells()), strict=True))

    def value(self, field: Field, place: int, cancel: CancelToken) -> Value:
        """`place` is the row's, in the field's own table."""
        (block,) = self._index(field.table).blocks([place], cancel)
        return self._payload.values(field.table, field.stored, block.column(field.place))[0]

    def check(self, table: TableRecord, cancel: CancelToken) -> None:
        self._index(table).check(cancel)

    def payload(self, cancel: CancelToken) -> Payload:
        return Payload(self._package, cancel)

    def parent_view(self, link: Link, place: int, cancel: CancelToken) -> View:
        """Raises InputError where the row has no parent in the package."""
        view = link.parent_view(self.row(link.child, place, cancel))
        found = self.listing(view)
        found.find(unreported, cancel, enough=1)
        if not found.known:
            raise InputError(link.missing())
        return view

    def children_view(self, link: Link, place: int, cancel: CancelToken) -> View:
        assert link.parent
        return link.children_view(self.row(link.parent, place, cancel))
