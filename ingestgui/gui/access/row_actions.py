"""What can be done with the current cell: follow its keys, look at it in full, copy it, or show its record."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TypeVar

from PySide6.QtCore import QObject, QPoint, Qt, Signal
from PySide6.QtWidgets import QMenu

from ingestgui.access.browse.browser import Browser
from ingestgui.access.browse.fields import Field, Shape
from ingestgui.access.browse.links import Link, child_links, parent_links
from ingestgui.gui.access.cell_dialog import CellDialog
from ingestgui.gui.access.copying import copied, to_clipboard
from ingestgui.gui.access.rows_grid import RowsGrid
from ingestgui.gui.access.view_bar import entry, link_name
from ingestgui.gui.kit.words import _
from ingestgui.gui.kit.work import Worker
from ingestgui.gui.package.opened import Opened
from ingestgui.model.errors import IngestError
from ingestgui.model.progress import CancelToken
from ingestgui.model.view import Order, View

S = TypeVar("S")
T = TypeVar("T")
Way = tuple[Link, bool]
"""A key, and whether it is followed up to the parent."""


def next_sort(view: View, column: str, *, further: bool) -> View:
    """Ascending, descending, and then as in the file again. `further` keeps the other sort columns."""
    now = next((own for own in view.sort if own.column == column), None)
    new = [Order(column)] if now is None else [] if now.descending else [Order(column, True)]
    kept = [own for order in view.sort for own in (new if order is now else [order])] + (new if now is None else [])
    return replace(view, sort=tuple(kept if further else new))


class RowActions(QObject):
    proposed = Signal(View)
    refused = Signal(IngestError)
    looking = Signal()
    """Work has begun or ended."""

    def __init__(self, grid: RowsGrid, browser: Browser, opened: Opened) -> None:
        super().__init__(grid)
        self._grid, self._cells, self._browser, self._opened = grid, grid.cells, browser, opened
        self._ways: list[list[Way]] = []
        self._view = View("")
        self.worker = Worker(self)
        grid.follow.connect(self.follow)
        grid.open_cell.connect(self.open_cell)
        grid.copy.connect(self.copy)
        grid.menu_wanted.connect(self._cell_menu)
        header = grid.horizontalHeader()
        header.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        header.customContextMenuRequested.connect(self._header_menu)

    def show_shape(self, shape: Shape) -> set[int]:
        """Returns the columns whose values are links."""
        self.worker.cancel()
        protocol, self._view = self._opened.protocol, shape.view
        links = [(parent_links(protocol, table), child_links(protocol, table)) for table in shape.tables]

        def ways(field: Field) -> list[Way]:
            (parents, children), name = links[field.part], field.stored.name
            up = [(link, True) for link in parents if name in link.columns]
            return up + [(link, False) for link in children if name in link.parent_columns]

        self._ways = [ways(field) if field.codes is None else [] for field in shape.shown]
        return {column for column, own in enumerate(self._ways) if own}

    @property
    def places(self) -> tuple[int, ...] | None:
        """Of the current row, once it has been read."""
        return self._cells.places(self._grid.currentIndex().row()) if self._grid.currentIndex().isValid() else None

    @property
    def current(self) -> tuple[Field, int] | None:
        """The current cell's column, and its row's place in that column's table."""
        if not (places := self.places):
            return None
        field = self._cells.fields[self._grid.currentIndex().column()]
        return (field, places[field.part]) if places[field.part] >= 0 else None

    def _menu(self) -> QMenu:
        menu = QMenu(self._grid)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        return menu

    def _add_ways(self, menu: QMenu) -> None:
        for link, upwards in self._ways[self._grid.currentIndex().column()] if self.current else ():
            name = link_name(link, upwards=upwards)
            text = (
                _("Go to its parent in {table}", table=name) if upwards else _("List its rows in {table}", table=name)
            )
            entry(menu, text, partial(self._go, link, upwards))

    def follow(self) -> None:
        ways = self._ways[self._grid.currentIndex().column()]
        if len(ways) == 1:
            self._go(*ways[0])
        elif ways:
            self._add_ways(menu := self._menu())
            menu.popup(self._grid.below_current())

    def _go(self, link: Link, upwards: bool) -> None:
        if current := self.current:
            find, meanings = self._browser.parent_view if upwards else self._browser.children_view, self._view.meanings
            self._run(
                partial(find, link, current[1]), lambda view: self.proposed.emit(replace(view, meanings=meanings))
            )

    def _run(self, work: Callable[[CancelToken], T], done: Callable[[T], None]) -> None:
        def ended(then: Callable[[S], None], outcome: S) -> None:
            self.looking.emit()
            then(outcome)

        self.worker.run(work, partial(ended, done), partial(ended, self.refused.emit))
        self.looking.emit()

    def open_cell(self) -> None:
        if current := self.current:
            CellDialog(self._grid, self._browser, *current, self._opened.package.folder.path.parent).open()

    def copy(self) -> None:
        selection = self._grid.selectionModel().selection()
        if (listing := self._cells.listing) and (ranges := [selection.at(n) for n in range(selection.count())]):
            rows = range(min(own.top() for own in ranges), max(own.bottom() for own in ranges) + 1)
            columns = range(min(own.left() for own in ranges), max(own.right() for own in ranges) + 1)
            self._run(partial(copied, listing, rows, columns), to_clipboard)

    def show_record(self) -> None:
        from ingestgui.gui.access.record_dialog import RecordDialog  # only for those who come here

        if (listing := self._cells.listing) and (places := self.places):
            RecordDialog(self._grid, self._opened, listing.shape.table, places[0] + 1).open()

    def _cell_menu(self, point: QPoint) -> None:
        if (column := self._grid.currentIndex().column()) < 0:
            return
        self._add_ways(menu := self._menu())
        menu.addSeparator()
        entry(menu, _("Show the value"), self.open_cell, enabled=bool(self.current))
        entry(menu, _("Show the whole record"), self.show_record, enabled=bool(self.places))
        entry(menu, _("Copy"), self.copy)
        menu.addSeparator()
        self._add_column_entries(menu, column)
        menu.popup(point)

    def _header_menu(self, point: QPoint) -> None:
        header = self._grid.horizontalHeader()
        if (column := header.logicalIndexAt(point)) >= 0:
            self._add_column_entries(menu := self._menu(), column)
            menu.popup(header.viewport().mapToGlobal(point))

    def _add_column_entries(self, menu: QMenu, column: int) -> None:
        view, name = self._view, self._cells.fields[column].name
        for text, changed, enabled in (
            (_("Sort ascending"), replace(view, sort=(Order(name),)), True),
            (_("Sort descending"), replace(view, sort=(Order(name, True),)), True),
            (_("Hide this column"), replace(view, hidden=(*view.hidden, name)), len(self._cells.fields) > 1),
        ):
            entry(menu, text, partial(self.proposed.emit, changed), enabled=enabled)
