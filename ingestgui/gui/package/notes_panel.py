"""The notes on the package, or on one table and its columns."""

from functools import partial

from PySide6.QtCore import QSignalBlocker, QTimer
from PySide6.QtWidgets import QFrame, QWidget

from ingestgui.gui.kit.banner import Banner
from ingestgui.gui.kit.grid import one_line
from ingestgui.gui.kit.widgets import (
    Line,
    button,
    card,
    choice,
    choose,
    clear,
    label,
    line_edit,
    row,
    scrolling,
    stack,
    text_edit,
    text_of,
)
from ingestgui.gui.kit.words import _
from ingestgui.gui.kit.work import Worker
from ingestgui.gui.package.opened import Opened
from ingestgui.gui.settings import UnsentNote
from ingestgui.model.errors import IngestError
from ingestgui.model.progress import CancelToken
from ingestgui.package import wording
from ingestgui.package.history import Note, Wording
from ingestgui.package.notes import add_note, correct_note
from ingestgui.package.reader import Package, open_package
from ingestgui.package.records import TableRecord
from ingestgui.package.update import current_user


def _signature(entry: Wording) -> str:
    return f"{entry.author}, {wording.moment(entry.time)}"


class NotesPanel(QFrame):
    def __init__(self, opened: Opened) -> None:
        super().__init__()
        self._opened = opened
        self._table = ""
        self._corrects = 0
        self._worker = Worker(self)
        self._list = stack()
        self._area = scrolling(stack(self._list, None))
        self.banner = Banner()
        self.text = text_edit(_("Note"), _("A note for later readers. The data and the seal stay as they are."), 3)
        self.column = choice(_("What the note is about"))
        self.author = line_edit(_("Your name"), current_user())
        self.add_button = button("", self._submit, "primary")
        self._keep = button(_("Cancel"), partial(self._edit, UnsentNote("")))
        actions = row(self.column, label(_("Your name"), "quiet", wrap=False), self.author, self._keep, self.add_button)
        actions.setStretch(0, 1)
        actions.setStretch(2, 1)
        self.setLayout(stack(self._area, self.banner, self.text, actions, grow=self._area))
        self._pause = QTimer(self, singleShot=True, interval=500)
        self._pause.timeout.connect(opened.settings.save)
        self.text.textChanged.connect(self._typed)
        self.column.currentIndexChanged.connect(self._typed)
        opened.changed.connect(self._list_notes)

    @property
    def _key(self) -> str:
        return f"{self._opened.protocol.contents.identifier}/{self._table}"

    def show_notes(self, table: TableRecord | None) -> None:
        self._table = table.title if table else ""
        with QSignalBlocker(self.column):
            self.column.clear()
            self.column.addItem(_("On the whole table"), "")
            for column in table.columns if table else ():
                self.column.addItem(_("On column {name}", name=one_line(column.name)), column.name)
        self.column.setVisible(table is not None)
        self.author.setText(self._opened.settings.author)
        self.banner.hide()
        if not self._opened.package.writable:
            self.banner.say("info", _("The package is read-only, so no note can be added."))
        self._edit(self._opened.settings.unsent_notes.get(self._key, UnsentNote("")))
        self._list_notes()

    def _edit(self, note: UnsentNote) -> None:
        self._corrects = note.corrects
        with QSignalBlocker(self.text), QSignalBlocker(self.column):
            self.text.setPlainText(note.text)
            choose(self.column, note.column)
        self.column.setEnabled(not note.corrects)
        self._keep.setVisible(bool(note.corrects))
        self.add_button.setText(
            _("Correct note {number}", number=note.corrects) if note.corrects else _("Add the note")
        )
        self._typed()

    def _typed(self) -> None:
        """What is typed is kept with the settings until it is in the package."""
        unsent, text = self._opened.settings.unsent_notes, text_of(self.text)
        if text:
            unsent[self._key] = UnsentNote(text, self.column.currentData(), self._corrects)
        else:
            unsent.pop(self._key, None)
        self._pause.start()
        self.text.setReadOnly(self._worker.busy)
        self.add_button.setEnabled(bool(text.strip()) and self._opened.package.writable and not self._worker.busy)

    def _list_notes(self) -> None:
        clear(self._list)
        notes = [note for note in self._opened.protocol.notes if note.table == self._table]
        for note in reversed(notes):
            self._list.addWidget(self._card(note))
        if not notes:
            self._list.addWidget(label(_("No notes yet."), "quiet"))

    def _card(self, note: Note) -> QWidget:
        *earlier, latest = note.wordings
        about = f" · {_('Column {name}', name=note.column)}" if note.column else ""
        heading = Line(f"{_('Note')} {note.number}{about} · {_signature(latest)}", "quiet")
        correct = button(_("Correct…"), partial(self._correct, note), "flat")
        correct.setAccessibleName(_("Correct note {number}", number=note.number))
        correct.setEnabled(self._opened.package.writable)
        history = [
            label(f"{_('Earlier wording')} ({_signature(old)}): {old.text[:5000]}", "quiet")
            for old in reversed(earlier)
        ]
        return card(
            row(heading, correct, grow=heading),
            label(latest.text[:20_000], selectable=True),
            *history,
            gap=3,
            margin=10,
        )

    def _correct(self, note: Note) -> None:
        if text_of(self.text).strip() and not self._corrects:
            self.banner.say("warning", _("First add or delete the note that you have begun."))
        else:
            self._edit(UnsentNote(note.text, note.column, note.number))
        self.text.setFocus()

    def _submit(self) -> None:
        settings, path, key = self._opened.settings, self._opened.package.folder.path, self._key
        text, table, column, corrects = text_of(self.text), self._table, self.column.currentData(), self._corrects
        settings.author = author = self.author.text().strip()

        def write(_cancel: CancelToken) -> Package:
            if corrects:
                correct_note(path, corrects, text, author=author)
            else:
                add_note(path, text, table=table, column=column, author=author)
            return open_package(path)

        def written(package: Package) -> None:
            settings.unsent_notes.pop(key, None)
            self._edit(settings.unsent_notes.get(self._key, UnsentNote("")))
            self._opened.update(package)

        self.banner.hide()
        self._worker.run(write, written, self._failed)
        self.text.setFocus()
        self._typed()

    def _failed(self, error: IngestError) -> None:
        self.banner.fail(error, _("The note was not added"))
        self._typed()
