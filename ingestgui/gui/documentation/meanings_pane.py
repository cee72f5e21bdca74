"""The meanings and code lists of the draft, and of an opened package."""

from collections.abc import Sequence
from dataclasses import replace

from PySide6.QtWidgets import QFrame

from ingestgui.gui.documentation.books import DraftBook, PackageBook
from ingestgui.gui.documentation.meanings_editor import MeaningsEditor
from ingestgui.gui.documentation.on_show import FilledOnShow
from ingestgui.gui.documentation.sheet_actions import SheetActions
from ingestgui.gui.export.draft import Draft
from ingestgui.gui.kit.banner import Banner
from ingestgui.gui.kit.lazy import is_large
from ingestgui.gui.kit.widgets import Line, button, label, line_edit, panel, row, stack
from ingestgui.gui.kit.words import _
from ingestgui.gui.kit.work import Worker
from ingestgui.gui.package.opened import Opened
from ingestgui.model.errors import IngestError, InputError
from ingestgui.model.progress import CancelToken
from ingestgui.model.text import listed
from ingestgui.package.edits import Edit
from ingestgui.package.meanings import edit_meanings
from ingestgui.package.reader import Package, open_package
from ingestgui.package.update import current_user


class DraftMeanings(FilledOnShow):
    def __init__(self, draft: Draft) -> None:
        super().__init__()
        self._draft = draft
        self.book = DraftBook(draft, self)
        self.sheet, self.strays = SheetActions(self.book, self._take), Banner()
        self.editor = MeaningsEditor(self.book, _("Select some tables first. Here you can then say what they mean."))
        self.setLayout(stack(self.sheet, self.strays, self.editor, grow=self.editor))
        self.book.replaced.connect(self.refill)
        self.large = self.editor.large = is_large(draft.ticked)

    def fill(self) -> None:
        self.book.describe_queries()
        self.strays.hide()
        if self.book.placed and (strays := self.book.placed.strays):
            names = listed(".".join(filter(None, (own.table, own.column))) for own in strays)
            text = _("The job explains tables or columns that the source does not have: {names}", names=names)
            self.strays.say("warning", text, (_("Remove these meanings"), self._remove_strays))

    def _remove_strays(self) -> None:
        strays = set(self.book.placed.strays if self.book.placed else ())
        job = self._draft.base
        self._draft.edit(replace(job, meanings=tuple(own for own in job.meanings if own not in strays)))

    def _take(self, edits: Sequence[Edit]) -> None:
        try:
            self.book.edit(edits)
        except InputError as error:
            self.sheet.banner.fail(error)
        else:
            self.editor.refill()
            self.sheet.tell(_("Tables and columns changed: {count}", count=len(edits)))


class PackageMeanings(QFrame):
    def __init__(self, opened: Opened) -> None:
        super().__init__()
        self._opened = opened
        self._worker = Worker(self)
        self.book = PackageBook(opened, self)
        self.sheet = SheetActions(self.book, self._take)
        self.editor = MeaningsEditor(self.book, _("The package has no tables."))
        self.author = line_edit(_("Your name"), current_user())
        self.author.setMaximumWidth(200)
        self.author.setText(opened.settings.author)
        self.author.textEdited.connect(self._signed)
        self.status = Line(role="quiet")
        self._record_button = button(_("Record the changes"), self._record, "primary")
        self._discard = button(_("Discard"), self.book.discard)
        name = label(_("Your name"), "quiet", wrap=False)
        bar = panel(row(self.status, name, self.author, self._discard, self._record_button, grow=self.status))
        self.setLayout(stack(self.sheet, self.editor, bar, grow=self.editor))
        self.book.waiting_changed.connect(self._show_state)
        self._show_state()

    def _signed(self, text: str) -> None:
        self._opened.settings.author = text.strip()

    def _show_state(self) -> None:
        count = len(self.book.waiting)
        self._record_button.setEnabled(bool(count) and self.book.writable)
        self._discard.setEnabled(bool(count) and not self.book.recording)
        if not self._opened.package.writable:
            self.status.setText(_("The package is read-only."))
        elif count:
            self.status.setText(_("Changes not yet recorded: {count}", count=count))
        else:
            self.status.setText(_("Earlier wordings, the data and the seal stay as they are."))

    def _take(self, edits: Sequence[Edit]) -> None:
        self.author.setText(self._opened.settings.author)
        self._record(edits)

    def _record(self, more: Sequence[Edit] = ()) -> None:
        """A sheet was compared with what the window shows, so what is waiting is recorded with it."""
        path, author = self._opened.package.folder.path, self.author.text()
        edits = [*self.book.waiting.values(), *more]

        def write(cancel: CancelToken) -> tuple[int, Package]:
            return len(edit_meanings(path, edits, author=author, cancel=cancel)), open_package(path)

        def written(result: tuple[int, Package]) -> None:
            self.book.recording = False
            self.book.discard()
            self._opened.update(result[1])
            self.sheet.tell(_("Tables and columns changed: {count}", count=result[0]))

        def failed(error: IngestError) -> None:
            self._set_recording(False)
            self.sheet.banner.fail(error, _("The changes were not recorded"))

        self._set_recording(True)
        self._worker.run(write, written, failed)

    def _set_recording(self, on: bool) -> None:
        self.book.recording = on
        self.editor.refill()
        self._show_state()
