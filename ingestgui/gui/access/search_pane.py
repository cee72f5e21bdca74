"""Searches all tables for a text, and leads to the rows that have it."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeySequence, QShortcut

from ingestgui.access.search import LONGEST, Found, Hit, search_package
from ingestgui.gui.access.asking import AskingPane
from ingestgui.gui.kit.grid import Grid, Remarks
from ingestgui.gui.kit.widgets import button, line_edit, row, stack
from ingestgui.gui.kit.words import _, number, said
from ingestgui.gui.package.opened import Opened


class SearchPane(AskingPane):
    hit_chosen = Signal(str, str, str)
    """The table's title, the column and the text."""

    def __init__(self, opened: Opened) -> None:
        text = line_edit(_("Text to search for"), _("A name, a number, a date such as 2009-01-17, or a part of one"))
        super().__init__(opened, text)
        self.text, self.grid, self.problems = text, Grid(_("Hits")), Remarks(_("Not searched"), 110)
        self._hits: Sequence[Hit] = ()
        self._wanted = ""
        text.setMaxLength(LONGEST + 1)  # one more, so that a longer text is refused and not cut
        self._start, self._open = button(_("Search"), self._search, "primary"), button(_("Show the rows"), self._choose)
        self._state_row.addWidget(self._open)
        top = row(text, self._start, grow=text)
        self.setLayout(stack(top, self.banner, self.problems, self.grid, self._state_row, grow=self.grid))
        text.returnPressed.connect(self._start.click)
        text.textChanged.connect(lambda wanted: self._start.setEnabled(bool(wanted)))
        self.grid.doubleClicked.connect(self._choose)
        for key in ("Return", "Enter"):
            QShortcut(key, self.grid, self._choose, context=Qt.ShortcutContext.WidgetShortcut)
        QShortcut(QKeySequence.StandardKey.Find, self, text.setFocus)
        self._start.setEnabled(False)
        self._list(Found((), ()))
        self.state.setText(_("All tables are searched, ignoring case. Stored files are not."))

    def _search(self) -> None:
        shared, wanted = self._shared, self.text.text()
        self._list(Found((), ()))
        self._ask(lambda *rest: search_package(shared.engine(), wanted, None, None, *rest), partial(self._show, wanted))

    def _list(self, found: Found) -> None:
        self._hits = found.hits
        rows = [(hit.table, hit.column, number(hit.rows), hit.example) for hit in found.hits]
        self.grid.show_rows((_("Table"), _("Column"), _("Rows"), _("Example")), rows, (2,))
        self.problems.show_remarks([("bad", f"{_('Not searched')}: {said(own)}") for own in found.problems])
        self._open.setEnabled(bool(rows))

    def _show(self, wanted: str, found: Found) -> None:
        self._wanted = wanted
        self._list(found)
        if found.hits:
            self.state.setText(_("Columns in which it was found: {count}", count=len(found.hits)))
            self.grid.selectRow(0)
        else:
            self.banner.say("info", _("“{text}” was not found.", text=wanted[:200]))

    def _choose(self) -> None:
        if (index := self.grid.currentIndex()).isValid():
            hit = self._hits[index.row()]
            self.hit_chosen.emit(hit.table, hit.column, self._wanted)
