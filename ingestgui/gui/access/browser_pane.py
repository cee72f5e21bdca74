"""The browser: the rows of a view, the ways to change it, and the way back."""

import threading
from collections import deque
from dataclasses import replace
from functools import partial

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QGuiApplication, QKeySequence, QShortcut
from PySide6.QtWidgets import QFrame, QProgressBar

from ingestgui.access.browse.browser import Browser
from ingestgui.access.browse.fields import reshaped
from ingestgui.access.browse.listing import Listing
from ingestgui.gui.access.row_actions import RowActions, next_sort
from ingestgui.gui.access.rows_grid import Position, RowsGrid
from ingestgui.gui.access.rows_model import MOST_ROWS
from ingestgui.gui.access.saving import SaveDialog
from ingestgui.gui.access.view_bar import ViewBar
from ingestgui.gui.kit.banner import Banner
from ingestgui.gui.kit.grid import one_line, tooltip
from ingestgui.gui.kit.widgets import Line, button, label, row, stack
from ingestgui.gui.kit.words import _, said
from ingestgui.gui.kit.work import Worker
from ingestgui.gui.package.opened import Opened
from ingestgui.model.errors import IngestError, InputError
from ingestgui.model.progress import unreported
from ingestgui.model.view import View
from ingestgui.package.event_wording import view_parts
from ingestgui.package.records import TableRecord


class BrowserPane(QFrame):
    table_shown = Signal(str)

    def __init__(self, opened: Opened) -> None:
        super().__init__()
        self._opened, self._meanings = opened, opened.protocol.meanings
        self._browser = browser = Browser(replace(opened.package, protocol=opened.protocol))
        self.destroyed.connect(lambda: threading.Thread(target=browser.close).start())
        self._history: deque[tuple[View, Position]] = deque(maxlen=200)
        self._worker, self._copier = Worker(self), Worker(self)
        self._copying = ""
        self._watch = QTimer(self, interval=80)
        self.bar, self.banner, self.grid = ViewBar(opened), Banner(), RowsGrid()
        self.row_actions = RowActions(self.grid, browser, opened)
        self.count, self.summary = label(wrap=False), Line(role="quiet")
        self._busy = QProgressBar(textVisible=False, maximum=0)
        self._busy.setAccessibleName(_("Progress"))
        self._busy.setFixedWidth(80)
        self._cancel = button(_("Cancel"), self._stop, "flat")
        self._reset = button(_("Reset"), lambda: self.go(View(self.view.table)), "flat")
        self._reset.setToolTip(_("Show the table as it was archived"))
        self._value = button(_("Show the value"), self.row_actions.open_cell, "flat")
        self._record = button(_("Show the whole record"), self.row_actions.show_record, "flat")
        state = (self.count, self._busy, self._cancel, self.summary, self._reset)
        foot = row(*state, self._value, self._record, gap=8, grow=self.summary)
        self.setLayout(stack(self.bar, self.banner, self.grid, foot, gap=6, grow=self.grid))
        self._connect()

    def _connect(self) -> None:
        for source in (self.bar, self.row_actions):
            source.proposed.connect(self.go)
            source.refused.connect(self._refuse)
        self.bar.back.clicked.connect(self.back)
        self.bar.save_button.clicked.connect(self._save)
        self.grid.horizontalHeader().sectionClicked.connect(self._sort)
        self.grid.cells.failed.connect(self.banner.fail)
        for signal in (self._watch.timeout, self.row_actions.looking, self.grid.cells.loaded):
            signal.connect(self._show_state)
        self.grid.selectionModel().currentChanged.connect(self._show_state)
        self._opened.changed.connect(self._renew)
        QShortcut("Alt+Left", self, self.bar.back.click)
        self.grid.back.connect(self.back)
        QShortcut(QKeySequence.StandardKey.Find, self, self.bar.search.setFocus)

    @property
    def view(self) -> View:
        listing = self.grid.cells.listing
        return listing.shape.view if listing else View("")

    @property
    def busy(self) -> bool:
        return self._worker.busy

    def go(self, view: View, *, remember: bool = True) -> None:
        before, position = self.view, self.grid.position
        if not self._open(view):
            return
        if remember and before.table and before != self.view:
            self._history.append((before, position))
        if before.table == view.table:
            same_rows = replace(before, joins=view.joins, meanings=view.meanings, hidden=view.hidden) == view
            self.grid.return_to(position if same_rows else (0, position[1], min(0, position[2]), position[3]))
        else:
            self.grid.return_to((0, 0, 0 if self.grid.hasFocus() else -1, 0))
        self._show_state()

    def choose_table(self, title: str) -> None:
        """Leafing through the list of tables is not a way that anybody wants to go back."""
        if title != self.view.table:
            self.go(View(title), remember=self.view != View(self.view.table))

    def show_column(self, name: str) -> None:
        """Its first cell becomes the current one, as soon as there is a row."""
        if name in (names := [field.name for field in self.grid.cells.fields]):
            self.grid.return_to((0, -1, 0, names.index(name)))

    def back(self) -> None:
        if self._history:
            view, position = self._history.pop()
            if self._open(reshaped(self._opened.protocol, view)):
                self.grid.return_to(position)
            self.grid.setFocus()
            self._show_state()

    def _open(self, view: View) -> bool:
        try:
            listing = self._browser.listing(view, self._opened.protocol)
        except InputError as error:
            self.banner.fail(error)
            return False
        self.banner.hide()
        self.grid.cells.show(listing, self.row_actions.show_shape(listing.shape))
        self.bar.show_shape(listing.shape)
        parts = [one_line(said(part)) for part in view_parts(listing.shape.view)]
        self.summary.setText(" · ".join(parts))
        self.summary.setToolTip(tooltip("\n".join(parts)))
        self._worker.run(lambda cancel: listing.prepare(unreported, cancel), self._prepared, self._failed)
        self._watch.start()
        self.table_shown.emit(listing.shape.table.title)
        return True

    def _prepared(self, _nothing: None) -> None:
        self._show_state()
        listing = self.grid.cells.listing
        assert listing
        remarks = [said(remark) for remark in listing.remarks]
        if listing.known > MOST_ROWS:
            remarks.append(_("Only the first {count} rows can be scrolled to. Filter or sort them.", count=MOST_ROWS))
        if remarks:
            self.banner.say("warning", "\n".join(remarks))
        self._speed_up(listing.shape.table)

    def _speed_up(self, table: TableRecord) -> None:
        """It goes on while the reader follows a key to another table. A failure only leaves things as they were."""
        if self._browser.is_large(table) and not (self._copier.busy and self._copying == table.title):
            self._copying = table.title
            self._copier.run(partial(self._browser.speed_up, table), lambda _nothing: None, lambda _error: None)

    def _failed(self, error: IngestError) -> None:
        self._show_state()
        self.banner.fail(error)

    def _refuse(self, error: IngestError) -> None:
        if isinstance(error, InputError):
            self.banner.say("warning", said(error.message), (_("Close"), self.banner.hide))
        else:
            self.banner.fail(error)

    def _stop(self) -> None:
        self.row_actions.worker.cancel()
        if (listing := self.grid.cells.listing) and not listing.complete:
            self._worker.cancel()
            again = (_("Try again"), lambda: self.go(self.view))
            self.banner.say("info", _("Cancelled before all rows were found."), again)
        self._show_state()

    def _show_state(self) -> None:
        if not (listing := self.grid.cells.listing):
            return
        counted = self._counted(listing)  # before the rows, which may be more by then but never fewer
        self.grid.cells.grow()
        if not self.busy:
            self._watch.stop()
        self.count.setText(counted)
        for widget in (self._busy, self._cancel):
            widget.setVisible((self.busy and not listing.complete) or self.row_actions.worker.busy)
        self._reset.setVisible(self.view != View(self.view.table))
        self.bar.back.setEnabled(bool(self._history))
        self._value.setEnabled(bool(self.row_actions.current))
        self._record.setEnabled(bool(self.row_actions.places))

    def _counted(self, listing: Listing) -> str:
        rows = listing.shape.table.rows
        if not listing.narrowed:
            return _("Rows: {count}", count=rows)
        if listing.complete:
            return _("Matching rows: {count} of {all}", count=listing.known, all=rows)
        return _("Found so far: {count}", count=listing.known)

    def _sort(self, column: int) -> None:
        further = bool(QGuiApplication.keyboardModifiers() & Qt.KeyboardModifier.ShiftModifier)
        self.go(next_sort(self.view, self.grid.cells.fields[column].name, further=further))

    def _save(self) -> None:
        browser, view, protocol = self._browser, self.view, self._opened.protocol
        SaveDialog(self, self._opened, view.table, lambda cancel: browser.listing(view, protocol).result(cancel)).open()

    def _renew(self) -> None:
        if self._meanings != (meanings := self._opened.protocol.meanings):
            self._meanings = meanings
            if self.view.meanings:
                self.go(reshaped(self._opened.protocol, self.view), remember=False)
