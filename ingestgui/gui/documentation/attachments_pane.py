"""The files that the draft is going to attach, and the checklist."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import PurePath

from PySide6.QtGui import QShowEvent

from ingestgui.documentation.job_outline import job_checklist
from ingestgui.gui.documentation.attach_dialog import DraftAttachDialog
from ingestgui.gui.documentation.books import DraftBook
from ingestgui.gui.documentation.checklist_view import ChecklistView
from ingestgui.gui.export.draft import Draft
from ingestgui.gui.kit.banner import show_error
from ingestgui.gui.kit.grid import one_line
from ingestgui.gui.kit.lazy import is_large
from ingestgui.gui.kit.widgets import Line, button, row
from ingestgui.gui.kit.words import _, said, size
from ingestgui.gui.kit.work import Worker
from ingestgui.model.documentation import Attachment, Category
from ingestgui.model.errors import InputError
from ingestgui.package.checklist import Item, category_title
from ingestgui.package.copying import attachment_size

_COUNTED_AT_ONCE = 200
"""For more tables than this, what is explained is counted in the background."""


def _size_or_problem(attachment: Attachment) -> int | str:
    try:
        return attachment_size(attachment)
    except InputError as error:
        return error.message


class DraftAttachments(ChecklistView):
    def __init__(self, draft: Draft) -> None:
        super().__init__()
        self._draft = draft
        self._book, self._worker = DraftBook(draft, self), Worker(self)
        self._counting = Worker(self)
        self.attach_button.setEnabled(False)  # it attaches to the chosen line of the checklist
        self._path = Line(role="quiet")
        self._change = button(_("Change…"), self._change_chosen)
        self._remove = button(_("Remove"), self._remove_chosen)
        self.arrange(row(self._path, self._change, self._remove, grow=self._path))
        self.files.row_chosen.connect(self._show_file)
        self._book.replaced.connect(self.refill)
        self.large = is_large(draft.ticked)

    def showEvent(self, event: QShowEvent) -> None:
        self._stale = True  # a file may have gone meanwhile
        super().showEvent(event)

    def fill(self) -> None:
        self._book.describe_queries()
        attachments = self._draft.base.attachments
        self._list_checklist()
        self._list_files([""] * len(attachments))
        self._worker.run(
            lambda _cancel: list(map(_size_or_problem, attachments)), self._list_files, partial(show_error, self)
        )

    def _list_checklist(self) -> None:
        job, outline = self._draft.base, self._book.outline
        self._counting.cancel()
        if len(outline.tables) <= _COUNTED_AT_ONCE:
            self._counted(job_checklist(job, outline))
        else:
            self._counting.run(lambda _cancel: job_checklist(job, outline), self._counted, partial(show_error, self))

    def _counted(self, items: Sequence[Item]) -> None:
        self.show_items(items)
        self.attach_button.setEnabled(True)

    def _list_files(self, found: Sequence[int | str]) -> None:
        attachments, chosen = self._draft.base.attachments, self.files.currentIndex().row()
        if len(found) != len(attachments):
            return
        rows = [
            (
                own.title or PurePath(own.path).name,
                said(category_title(own.category)),
                size(at) if isinstance(at, int) else "",
            )
            for own, at in zip(attachments, found, strict=True)
        ]
        problems = [said(own) if isinstance(own, str) else "" for own in found]
        symbols = [("bad", "bad") if problem else ("file", "quiet") for problem in problems]
        self.show_files((_("Attachment"), _("Category"), _("Size")), rows, symbols, (2,))
        self.banner.say("bad", "\n".join(filter(None, problems))) if any(problems) else self.banner.hide()
        self._path.setText(_("No files yet. The diagram and the account are made by the export."))
        for widget in (self._change, self._remove):
            widget.setEnabled(bool(rows))
        self.files.selectRow(chosen if 0 <= chosen < len(rows) else len(rows) - 1)

    def _show_file(self, index: int) -> None:
        self._path.setText(one_line(self._draft.base.attachments[index].path))

    def _chosen_file(self) -> Attachment:
        return self._draft.base.attachments[self.files.currentIndex().row()]

    def attach(self, paths: Sequence[str], category: Category) -> None:
        DraftAttachDialog(self, [Attachment(path, category) for path in paths], self._take).open()

    def _change_chosen(self) -> None:
        DraftAttachDialog(self, [self._chosen_file()], self._take).open()

    def _take(self, attachments: list[Attachment]) -> None:
        """A file that is listed already keeps its place."""
        job, new = self._draft.base, {own.path: own for own in attachments}
        kept = [new.pop(own.path, own) for own in job.attachments]
        self._draft.edit(replace(job, attachments=(*kept, *new.values())))

    def _remove_chosen(self) -> None:
        job, at = self._draft.base, self.files.currentIndex().row()
        self._draft.edit(replace(job, attachments=job.attachments[:at] + job.attachments[at + 1 :]))
