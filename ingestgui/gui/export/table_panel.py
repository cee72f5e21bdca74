"""The right side of Select: filter, preview, SQL, note and reasons of the current table or query."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QCheckBox, QFrame, QMessageBox

from ingestgui.export.readings import reading_of
from ingestgui.export.warnings import is_filtered
from ingestgui.gui.appraisal.profile_pane import SourceProfile
from ingestgui.gui.export.draft import Draft
from ingestgui.gui.export.filter_editor import FilterEditor
from ingestgui.gui.export.layout_dialog import LayoutDialog
from ingestgui.gui.export.preview_pane import PreviewPane
from ingestgui.gui.export.query_dialog import QueryDialog
from ingestgui.gui.kit.adaptive import Roomy
from ingestgui.gui.kit.banner import message_box
from ingestgui.gui.kit.focus import order_tab_stops
from ingestgui.gui.kit.grid import one_line
from ingestgui.gui.kit.widgets import (
    Line,
    button,
    clear,
    form,
    label,
    line_edit,
    padded,
    panel,
    row,
    scrolling,
    stack,
    tabs,
    text_edit,
    text_of,
)
from ingestgui.gui.kit.words import _, said
from ingestgui.gui.records.bar import RecordsBar
from ingestgui.model.catalog import Table
from ingestgui.model.job import NamedQuery
from ingestgui.package.wording import word
from ingestgui.sources.base import Reading, Source

_PROFILE, _REASONS = 1, 4


class TablePanel(QFrame):
    def __init__(self, draft: Draft) -> None:
        super().__init__()
        self.setObjectName("card")
        self._draft = draft
        self.table: Table | None = None
        self.query_name = ""
        self._shown: object = None
        self._name, self._about = Line(role="heading"), label(role="quiet")
        self.taken = QCheckBox(_("Take into the package"))
        self.taken.clicked.connect(lambda on: self.table and draft.tick([self.table], on))
        self.visible_rows = QCheckBox(_("Row-level security hides rows: take only those that this login sees"))
        self.visible_rows.clicked.connect(lambda on: self._revise(visible_rows_only=on))
        edit = button(_("Edit…"), lambda: QueryDialog(self, draft, self._query).open())
        self._query_actions = panel(row(edit, button(_("Remove"), self._remove_query)))
        self.filter, self.preview = FilterEditor(), PreviewPane(draft)
        self.records = RecordsBar(draft)
        self.records.changing.connect(self.keep_pending)
        self.filter.applied.connect(self.apply_filter)
        self.note = text_edit(_("Note"), _("What a later reader should know of this table. It goes into the protocol."))
        self.note.textChanged.connect(self._note_edited)
        self.reasons, self.profile = stack(), SourceProfile(draft)
        self.tabs = tabs(
            _("About this table"),
            (_("Preview"), self.preview),
            (_("Profile"), padded(self.profile)),
            ("SQL", padded(self.preview.sql)),
            (_("Note"), padded(self.note)),
            (_("Reasons for leaving out"), padded(scrolling(stack(self.reasons, None)))),
        )
        self.tabs.currentChanged.connect(self._order_reasons)
        self._layout_button = button(_("Layout…"), self._change_layout)
        heading = stack(self._name, self._about, gap=0)
        top = row(heading, self._layout_button, self.taken, self._query_actions, grow=heading)
        self._content = panel(stack(top, self.visible_rows, self.records, self.filter, self.tabs, grow=self.tabs))
        self._hint = label(_("Tick what is worth keeping. Click a table to see its rows and to filter them."), "quiet")
        self._hint.setAlignment(Qt.AlignmentFlag.AlignCenter)
        room = Roomy()
        room.hold(panel(stack(self._content, self._hint, margin=13)))
        self.setLayout(stack(room, margin=1))
        self.setMinimumWidth(520)
        draft.changed.connect(self._refresh)
        self.show_item(None, "")

    @property
    def _query(self) -> NamedQuery | None:
        return next((query for query in self._draft.base.queries if query.name == self.query_name), None)

    def show_item(self, table: Table | None, query_name: str, *, afresh: bool = False) -> None:
        if (table or query_name) and table is self.table and query_name == self.query_name and not afresh:
            return
        if not afresh:
            self.keep_pending()
        self.table, self.query_name, self._shown = table, query_name, None
        query = self._query
        self._content.setVisible(bool(table or query))
        self._hint.setVisible(not (table or query))
        for widget in (self.taken, self.records, self.filter):
            widget.setVisible(bool(table and not table.problem))
        self._query_actions.setVisible(query is not None)
        self.visible_rows.setVisible(
            bool(table and (table.row_security or self._draft.selection(table).visible_rows_only))
        )
        for index in (_PROFILE, _REASONS):
            self.tabs.setTabVisible(index, table is not None)
        self.profile.show_table(table)
        self.records.show_table(table)
        self._name.setText(table.name if table else query_name)
        about = [said(word(table.type)), table.id.schema, table.comment] if table else [said(word("query"))]
        self._layout_button.setVisible(bool(table and table.layout and not table.archived_as))
        if table and table.layout:
            about = [said(table.layout.summary)]
        self._about.setText(one_line(" · ".join(filter(None, about))))
        if table:
            self.filter.show_filter(table, self._draft.selection(table))
        with QSignalBlocker(self.note):
            self.note.setPlainText(self._draft.selection(table).note if table else query.note if query else "")
        self._refresh()

    def _change_layout(self) -> None:
        self.keep_pending()
        if self.table and self.table.layout:
            LayoutDialog(self, self._draft, self.table.layout).open()

    def _remove_query(self) -> None:
        box = message_box(
            self, QMessageBox.Icon.Question, _("Remove the query “{name}” and its SQL?", name=self.query_name)
        )
        box.addButton(_("Remove"), QMessageBox.ButtonRole.AcceptRole).clicked.connect(
            lambda: self._draft.replace_query(self._query, None)
        )
        box.addButton(QMessageBox.StandardButton.Cancel)
        box.open()

    def keep_pending(self) -> None:
        """A filter that was typed and not applied still counts: exporting without it would take too much."""
        if self.table and self.filter.pending:
            self.apply_filter()

    def apply_filter(self) -> None:
        assert self.table
        selection = self.filter.applied_to(self._draft.selection(self.table))
        self._shown = None
        if is_filtered(selection):
            self._draft.revise(self.table, selection)
            self._draft.tick([self.table], True)
        self._draft.revise(self.table, selection)
        self._draft.changed.emit()

    def _revise(self, **changes: Any) -> None:
        assert self.table
        self._draft.revise(self.table, replace(self._draft.selection(self.table), **changes))

    def _note_edited(self) -> None:
        if self.table:
            self._revise(note=text_of(self.note))
        elif query := self._query:
            self._draft.replace_query(query, replace(query, note=text_of(self.note)))

    def _refresh(self) -> None:
        table, query, catalog = self.table, self._query, self._draft.catalog
        if table:
            selection, taken = self._draft.selection(table), table.id in self._draft.ticked
            self.taken.setChecked(taken)
            self.visible_rows.setChecked(selection.visible_rows_only)
            reading = reading_of(table, selection)
            self.preview.say_narrowed(
                selection.sample is not None or (self._draft.is_cut(table) and not selection.master)
            )
            if (reading, taken, self.preview.narrowed) != self._shown:
                if not (isinstance(self._shown, tuple) and self._shown[0] == reading):
                    self.preview.show_reading(lambda _source: reading, with_rows=table.estimated_rows is not None)
                self._shown = reading, taken, self.preview.narrowed
                self._list_reasons(table)
        elif query and catalog and query.sql != self._shown:
            self._shown = query.sql
            self.preview.say_narrowed(False)

            def read(source: Source) -> Reading:
                described = source.describe_query(query.name, query.sql, catalog)
                return Reading(described, described.columns)

            self.preview.show_reading(read, with_rows=False)
        elif not query:
            self.preview.stop()

    def _list_reasons(self, table: Table) -> None:
        draft, selection = self._draft, self._draft.selection(table)
        fields: list[tuple[str, str, Callable[[str], None]]] = []
        for column in selection.exclude_columns if table.id in draft.ticked else ("",):
            title = _("Column {name}", name=one_line(column)[:40]) if column else _("The whole table")
            fields.append(
                (title, draft.reasons.get((table.id, column), ""), partial(draft.give_reason, [(table.id, column)]))
            )
        if table.id in draft.ticked and (is_filtered(selection) or draft.is_cut(table)):
            fields.append((_("The other rows"), selection.filter_reason, lambda text: self._revise(filter_reason=text)))
        clear(self.reasons)
        edits = []
        for title, text, store in fields:
            edit = line_edit(title, _("Why is it left out?"))
            edit.setText(text)
            edit.setCursorPosition(0)
            edit.textChanged.connect(store)
            edits.append((title, edit))
        self.reasons.addWidget(
            panel(form(*edits)) if edits else label(_("Nothing of this table is left out."), "quiet")
        )
        self._order_reasons()

    def _order_reasons(self) -> None:
        """It takes a walk through the whole page, which a tick should not wait for."""
        if self.isVisible() and self.tabs.currentIndex() == _REASONS:
            order_tab_stops(self)
