"""The read-only SQL console: the names to use, a query, and the beginning of its result."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication, QKeySequence, QShortcut
from PySide6.QtWidgets import QWidget

from ingestgui.access.query import Answer
from ingestgui.access.result import Beginning, Result, beginning
from ingestgui.access.sql_names import distinct_names, identifier
from ingestgui.gui.access.asking import AskingPane
from ingestgui.gui.access.names_tree import NamesTree
from ingestgui.gui.access.saving import SaveDialog
from ingestgui.gui.kit.dialog import Dialog
from ingestgui.gui.kit.grid import Grid, Remarks, one_line
from ingestgui.gui.kit.widgets import Line, button, panel, row, split, stack, text_edit, text_of
from ingestgui.gui.kit.words import _, said
from ingestgui.gui.package.opened import Opened
from ingestgui.model.catalog import Column
from ingestgui.model.progress import CancelToken, OnProgress, Progress, Stage, unreported

SHOWN_ROWS, _SHOWN_CHARACTERS, _VALUE_CHARACTERS = 10_000, 20_000_000, 100_000


class ValueDialog(Dialog):
    def __init__(self, parent: QWidget, column: str, value: str) -> None:
        super().__init__(parent, one_line(column)[:60], _("Copy"))
        self._value, self.text = value, text_edit(_("Value"), read_only=True)
        self.text.setPlainText(value[:_VALUE_CHARACTERS])
        self.cancel_button.setText(_("Close"))
        self.arrange(self.text, grow=self.text, size=(720, 460))
        if len(value) > _VALUE_CHARACTERS:
            self.banner.say("info", _("Only the beginning is shown. Copy takes the whole value."))

    def confirm(self) -> None:
        QGuiApplication.clipboard().setText(self._value)
        self.accept()


class ConsolePane(AskingPane):
    def __init__(self, opened: Opened) -> None:
        sql = text_edit("SQL", code=True)
        super().__init__(opened, sql)
        self.sql, self.grid, self.notes = sql, Grid(_("Result")), Remarks(_("Remarks"), 80)
        self._asked = ""
        tables = opened.protocol.contents.tables
        self.names = NamesTree(tables)
        sql.setPlainText(f"SELECT *\nFROM {identifier(distinct_names([own.title for own in tables])[0])}")
        self._start, self._save = button(_("Run"), self._run, "primary"), button(_("Save as…"), self._save_rows)
        self._state_row.addWidget(self._save)
        hint = Line(_("Ctrl+Enter runs the query. It can only read this package's tables."), "quiet")
        question = panel(stack(sql, row(hint, self._start, grow=hint), grow=sql))
        answer = panel(stack(self.banner, self.notes, self.grid, self._state_row, grow=self.grid))
        work = split(question, answer, (160, 340))
        work.setOrientation(Qt.Orientation.Vertical)
        self.setLayout(stack(split(self.names, work, (260, 980))))
        self.names.chosen.connect(self._insert)
        self.grid.activated.connect(self._open_value)
        for key in ("Ctrl+Return", "Ctrl+Enter", "F5"):
            QShortcut(key, self, self._run)
        QShortcut(QKeySequence.StandardKey.Copy, self.grid, self._copy, context=Qt.ShortcutContext.WidgetShortcut)
        self._save.setEnabled(False)

    def _insert(self, name: str) -> None:
        self.sql.insertPlainText(name)
        self.sql.setFocus()

    def _run(self) -> None:
        shared, sql = self._shared, text_of(self.sql)

        def work(progress: OnProgress, cancel: CancelToken) -> tuple[Answer, Beginning]:
            answer = shared.console().ask(sql, progress, cancel)
            progress(Progress(Stage.READING))
            return answer, beginning(answer.result, SHOWN_ROWS, _SHOWN_CHARACTERS)

        self._save.setEnabled(False)
        self.grid.show_rows((), ())
        self.notes.show_remarks(())
        self._ask(work, partial(self._show, sql))

    def _show(self, sql: str, outcome: tuple[Answer, Beginning]) -> None:
        (answer, begun), self._asked = outcome, sql
        self.grid.show_values([Column(own.name, "", own.kind) for own in answer.result.columns], begun.rows)
        self.notes.show_remarks([("warning", said(note)) for note in answer.notes])
        self._save.setEnabled(True)
        count = len(begun.rows)
        if begun.whole:
            self.state.setText(_("Rows: {count}", count=count))
        else:
            self.state.setText(_("Only the first rows are shown: {count}. “Save as…” takes all.", count=count))

    def _save_rows(self) -> None:
        """The query whose result is shown, whatever was typed since."""
        shared, sql = self._shared, self._asked

        def make(cancel: CancelToken) -> Result:
            return shared.console().ask(sql, unreported, cancel).result

        SaveDialog(self, self._opened, "SQL", make).open()

    def _current(self) -> tuple[str, str] | None:
        index, cells = self.grid.currentIndex(), self.grid.cells
        if not index.isValid():
            return None
        return cells.header[index.column()], cells.rows[index.row()][index.column()] or ""

    def _copy(self) -> None:
        """The grid itself would copy the value as it is shown: shortened."""
        if current := self._current():
            QGuiApplication.clipboard().setText(current[1])

    def _open_value(self) -> None:
        if (current := self._current()) and current[1]:
            ValueDialog(self, *current).open()
