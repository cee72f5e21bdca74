"""The controls above the browser's grid. Each proposes another view."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QFrame, QLineEdit, QMenu, QPushButton

from ingestgui.access.browse.fields import Shape, has_codes, reshaped
from ingestgui.access.browse.links import Link
from ingestgui.access.browse.named import named_view
from ingestgui.gui.access.rows_model import heading
from ingestgui.gui.access.view_dialogs import ColumnsDialog, RemoveViewDialog, SaveViewDialog
from ingestgui.gui.export.filter_editor import FilterEditor
from ingestgui.gui.kit.grid import one_line
from ingestgui.gui.kit.theme import icon
from ingestgui.gui.kit.widgets import button, choice, choose, line_edit, row, stack
from ingestgui.gui.kit.words import _
from ingestgui.gui.package.opened import Opened
from ingestgui.model.catalog import Kind, Table
from ingestgui.model.errors import IngestError, InputError
from ingestgui.model.job import Selection
from ingestgui.model.view import Join, View


def entry(menu: QMenu, text: str, action: Callable[[], object], *, enabled: bool = True) -> QAction:
    own = menu.addAction(one_line(text)[:120].replace("&", "&&"))
    own.setEnabled(enabled)
    own.triggered.connect(lambda: action())
    return own


def link_name(link: Link, *, upwards: bool) -> str:
    name = f"{link.parent_title if upwards else link.child.title} ({', '.join(link.columns)})"
    return name if link.record.key.declared else _("{key}, added by the archive", key=name)


class _RowFilter(FilterEditor):
    """Without the condition in SQL."""

    def __init__(self) -> None:
        super().__init__()
        self._own_sql.hide()
        self._caption.setText(_("Show only the rows in which"))


class ViewBar(QFrame):
    proposed = Signal(View)
    refused = Signal(IngestError)

    def __init__(self, opened: Opened) -> None:
        super().__init__()
        self._opened = opened
        self._shape: Shape | None = None
        self.back = button(_("Back"), role="flat", symbol="back")
        self.back.setToolTip(_("To the rows that you saw before (Alt+Left)"))
        self.search = line_edit(_("Search this table"), _("Search, then press Enter"))
        self.search.addAction(icon("search"), QLineEdit.ActionPosition.LeadingPosition)
        self.search.setClearButtonEnabled(True)
        self.search_column = choice(_("Where to search"))
        self.search_column.setMinimumContentsLength(13)
        self.filter_button = button(_("Filter"), self._toggle_filter, "flat", "filter")
        self.filter_button.setCheckable(True)
        self.columns_button = self._menu_button(_("Columns"), "column", self._fill_columns)
        self.views_button = self._menu_button(_("Saved views"), "view", self._fill_views)
        self.save_button = button(_("Save as…"), role="flat", symbol="file")
        self.filter = _RowFilter()
        buttons = (self.filter_button, self.columns_button, self.views_button, self.save_button)
        top = row(self.back, self.search, self.search_column, *buttons, gap=6, grow=self.search)
        self.setLayout(stack(top, self.filter, gap=6))
        self.filter.hide()
        self.search.returnPressed.connect(self._search)
        self.search.textChanged.connect(lambda text: None if text else self._search())
        self.search_column.activated.connect(lambda: self._search() if self.search.text() else None)
        self.filter.applied.connect(self._apply_filter)

    def _menu_button(self, text: str, symbol: str, fill: Callable[[QMenu], None]) -> QPushButton:
        widget, menu = button(text, role="flat", symbol=symbol), QMenu(self)
        menu.aboutToShow.connect(menu.clear)
        menu.aboutToShow.connect(lambda: fill(menu))
        widget.setMenu(menu)
        return widget

    @property
    def shape(self) -> Shape:
        assert self._shape
        return self._shape

    def show_shape(self, shape: Shape) -> None:
        before, self._shape, view = self._shape, shape, shape.view
        self.search.setText(view.search)
        self.search_column.clear()
        self.search_column.addItem(_("in all columns"), "")
        for field in shape.fields:
            if field.column.kind is not Kind.BINARY:
                self.search_column.addItem(_("in {column}", column=one_line(heading(field))), field.name)
        choose(self.search_column, view.search_column)
        self.filter_button.setText(f"{_('Filter')} ({len(view.filter)})" if view.filter else _("Filter"))
        if before and before.table.title != shape.table.title:
            self.filter_button.setChecked(False)
            self.filter.hide()
        # Sorting must not wipe a condition that is being typed.
        elif before and replace(before.view, sort=view.sort, search=view.search, hidden=view.hidden) != view:
            self._show_filter()

    def _show_filter(self) -> None:
        if self.filter_button.isChecked():
            record, view = self.shape.table, self.shape.view
            table = Table(record.id, record.type, tuple(field.column for field in self.shape.fields))
            typing = self.filter.isAncestorOf(self.window().focusWidget())
            self.filter.show_filter(table, Selection(record.title, filter=view.filter, match_any=view.match_any))
            if typing:
                self.filter.add_button.setFocus()

    def _toggle_filter(self) -> None:
        self.filter.setVisible(self.filter_button.isChecked())
        self._show_filter()
        if self.filter_button.isChecked() and not self.filter.rows:
            self.filter.add_button.click()

    def _apply_filter(self) -> None:
        chosen = self.filter.applied_to(Selection(self.shape.table.title))
        self.proposed.emit(replace(self.shape.view, filter=chosen.filter, match_any=chosen.match_any))

    def _search(self) -> None:
        text, view = self.search.text(), self.shape.view
        if text or view.search:
            column = self.search_column.currentData() if text else ""
            self.proposed.emit(replace(view, search=text, search_column=column))

    def _fill_columns(self, menu: QMenu) -> None:
        shape, view = self.shape, self.shape.view
        for link in shape.possible:
            text = _("Join with {table}", table=link_name(link, upwards=True))
            own = entry(menu, text, partial(self._toggle_join, link.join))
            own.setCheckable(True)
            own.setChecked(link.join in view.joins)
        if len(shape.possible) > 1:
            every = tuple(link.join for link in shape.possible)
            entry(menu, _("Join with all of these"), lambda: self._reshape(replace(view, joins=every)))
        menu.addSeparator()
        own = entry(
            menu,
            _("Show the meanings of codes"),
            lambda: self._reshape(replace(view, meanings=not view.meanings)),
            enabled=view.meanings or has_codes(self._opened.protocol, shape.tables),
        )
        own.setCheckable(True)
        own.setChecked(view.meanings)
        entry(menu, _("Choose the columns…"), lambda: ColumnsDialog(self, shape, self.proposed.emit).open())

    def _toggle_join(self, join: Join) -> None:
        joins = self.shape.view.joins
        changed = tuple(own for own in joins if own != join) if join in joins else (*joins, join)
        self._reshape(replace(self.shape.view, joins=changed))

    def _reshape(self, view: View) -> None:
        self._propose(lambda: reshaped(self._opened.protocol, view))

    def _propose(self, make: Callable[[], View]) -> None:
        try:
            self.proposed.emit(make())
        except InputError as error:
            self.refused.emit(error)

    def _fill_views(self, menu: QMenu) -> None:
        opened, views = self._opened, self._opened.protocol.views
        entry(menu, _("Save this view…"), lambda: SaveViewDialog(self, opened, self.shape.view).open())
        entry(menu, _("Remove a view…"), lambda: RemoveViewDialog(self, opened).open(), enabled=bool(views))
        menu.addSeparator()
        for name in sorted(views, key=str.casefold):
            text = f"{name[:80]} ({views[name].table})"
            entry(menu, text, partial(self._propose, partial(named_view, opened.protocol, name)))
