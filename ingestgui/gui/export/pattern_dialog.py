"""Ticks or unticks all tables or columns whose names match a pattern."""

from itertools import chain, islice

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QWidget

from ingestgui.gui.export.draft import Draft
from ingestgui.gui.export.searching import Search
from ingestgui.gui.kit.dialog import Dialog
from ingestgui.gui.kit.widgets import choice, form, label, line_edit, text_edit
from ingestgui.gui.kit.words import _
from ingestgui.model.catalog import Table
from ingestgui.model.delivery import DeliveredFile
from ingestgui.model.patterns import matches


class PatternDialog(Dialog):
    def __init__(self, parent: QWidget, draft: Draft) -> None:
        super().__init__(parent, _("Select by pattern"), _("Apply"))
        self._draft = draft
        actions = [
            (_("Tick tables and views"), "tick"),
            (_("Leave out tables and views"), "untick"),
            (_("Leave out columns of the ticked tables"), "columns"),
        ]
        if draft.catalog and draft.catalog.files:
            actions += [(_("Tick files"), "tick files"), (_("Leave out files"), "untick files")]
        self.action = choice(_("Action"), actions)
        self.pattern = line_edit(_("Pattern"), "case_*, *_log")
        self.reason = line_edit(_("Reason"), _("Why is it left out?"))
        self._count, self._names = label(role="strong"), text_edit(_("Matches"), read_only=True)
        text = _("* stands for any text, ? for one character. Separate several patterns by commas.")
        fields = form(*((field.accessibleName(), field) for field in (self.action, self.pattern, self.reason)))
        self.arrange(label(text, "quiet"), fields, self._count, self._names, grow=self._names, size=(580, 460))
        self._asked: object = None
        self._found: list[tuple[Table, list[str]]] = []
        pause = QTimer(self, singleShot=True, interval=200)
        pause.timeout.connect(self._refresh)
        self.pattern.textChanged.connect(lambda: pause.start())
        self.action.currentIndexChanged.connect(self._refresh)
        self._refresh()
        self.pattern.setFocus()

    def _matching(self) -> list[tuple[Table, list[str]]]:
        """Confirming takes what is listed already, unless she has typed on."""
        if (asked := (self.action.currentData(), self.pattern.text())) != self._asked:
            self._asked, self._found = asked, self._search()
        return self._found

    def _search(self) -> list[tuple[Table, list[str]]]:
        """Each table with its matching columns, or with one empty name where it matches as a whole."""
        catalog, pattern = self._draft.catalog, self.pattern.text()
        assert catalog
        if self.action.currentData().endswith("files"):
            return []
        search = Search(pattern, catalog, pattern=True)
        if self.action.currentData() != "columns":
            return [
                (own, [""]) for own in catalog.tables if search.finds(own.name) or search.finds(catalog.label(own.id))
            ]
        return [
            (table, [column.name for column in columns])
            for table in catalog.tables
            if table.id in self._draft.ticked and (columns := search.columns(table, qualified=True))
        ]

    def _files(self) -> list[DeliveredFile]:
        files = self._draft.catalog.files if self._draft.catalog and self.action.currentData().endswith("files") else ()
        return [file for file in files if matches(self.pattern.text(), file.path)]

    def _refresh(self) -> None:
        found, files = self._matching(), [file.path for file in self._files()]
        names = (f"{table.name}.{name}" if name else table.name for table, own in found for name in own)
        self._count.setText(_("Matches: {count}", count=sum(len(own) for _table, own in found) + len(files)))
        self._names.setPlainText("\n".join(islice(chain(names, files), 500)))
        self.reason.setEnabled(not self.action.currentData().startswith("tick"))

    def confirm(self) -> None:
        action, found = self.action.currentData(), self._matching()
        if files := self._files():
            self._draft.tick_files(files, action == "tick files")
            if self.reason.isEnabled() and self.reason.text():
                self._draft.give_file_reason(files, self.reason.text())
        elif not found:
            self.banner.say("warning", _("The pattern matches nothing."))
            return
        if action == "columns":
            self._draft.tick_columns(found, False)
        else:
            self._draft.tick((table for table, _names in found), action == "tick")
        if self.reason.isEnabled() and self.reason.text():
            self._draft.give_reason([(table.id, name) for table, names in found for name in names], self.reason.text())
        self.accept()
