"""A package's attachments and its checklist. An attachment is never opened here: it could be anything."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtWidgets import QFileDialog

from ingestgui.gui.documentation.attach_dialog import PackageAttachDialog, advancing, progress_bar
from ingestgui.gui.documentation.checklist_view import ChecklistView
from ingestgui.gui.kit.grid import one_line, tooltip
from ingestgui.gui.kit.widgets import Line, button, row, stack
from ingestgui.gui.kit.words import _, said, size
from ingestgui.gui.kit.work import Worker
from ingestgui.gui.package.opened import Opened
from ingestgui.model.documentation import Category
from ingestgui.model.errors import IngestError
from ingestgui.model.progress import CancelToken
from ingestgui.package import layout, wording
from ingestgui.package.attachments import save_copy
from ingestgui.package.checklist import attachment_title, category_title, package_checklist
from ingestgui.package.history import AttachmentRecord, Event
from ingestgui.package.reader import open_package


class PackageAttachments(ChecklistView):
    def __init__(self, opened: Opened) -> None:
        super().__init__()
        self._opened = opened
        self._saving, self._reopening = Worker(self), Worker(self)
        self._listed: list[tuple[AttachmentRecord, Event]] = []
        self._about, self._checksum, self._bar = Line(role="quiet"), Line(role="quiet"), progress_bar()
        self._save = button(_("Save a copy…"), self._save_chosen)
        about = stack(self._about, self._checksum, gap=0)
        self.arrange(self._bar, row(about, self._save, grow=about))
        self.files.row_chosen.connect(self._show_file)
        opened.changed.connect(self.refill)

    def fill(self) -> None:
        protocol, damaged = self._opened.protocol, {finding.path for finding in self._opened.findings}
        self.show_items(package_checklist(protocol))
        before, chosen = len(self._listed), self.files.currentIndex().row()
        self._listed = [(own, event) for event in protocol.events for own in event.attachments]
        rows = [
            (
                said(attachment_title(own)),
                said(category_title(own.category)),
                said(wording.format_name(own.file.format)),
                size(own.file.size),
            )
            for own, _event in self._listed
        ]
        symbols = [("bad", "bad") if own.file.path in damaged else ("file", "quiet") for own, _event in self._listed]
        self.show_files((_("Attachment"), _("Category"), _("Format"), _("Size")), rows, symbols, (3,))
        self._save.setEnabled(bool(rows))
        self.attach_button.setEnabled(self._opened.package.writable)
        if not self._opened.package.writable:
            self.banner.say("info", _("The package is read-only."))
        self.files.selectRow(len(rows) - 1 if 0 < before < len(rows) else max(0, chosen))

    def _show_file(self, index: int) -> None:
        own, event = self._listed[index]
        about = (own.file.path, event.author, wording.moment(event.time))
        self._about.setText(one_line(" · ".join(about)))
        self._about.setToolTip(
            tooltip("\n".join([*about, own.file.original, said(wording.word(own.file.format.basis))]))
        )
        self._checksum.setText(f"SHA-256 {own.file.checksums['sha256']}")

    def attach(self, paths: Sequence[str], category: Category) -> None:
        dialog = PackageAttachDialog(self, paths, category, self._opened)
        dialog.rejected.connect(self._reopen)
        dialog.open()

    def _reopen(self) -> None:
        """Cancel may have come just too late."""
        path = self._opened.package.folder.path
        self._reopening.run(lambda _cancel: open_package(path), self._opened.update, self.banner.fail)

    def _save_chosen(self) -> None:
        own, folder = self._listed[self.files.currentIndex().row()][0], self._opened.package.folder
        name = own.file.path.rpartition("/")[2] if layout.is_attachment(own.file.path) else ""
        chosen = QFileDialog.getSaveFileName(self, _("Save a copy…"), name)[0]
        if not chosen:
            return
        worker, bar = self._saving, self._bar

        def work(cancel: CancelToken) -> None:
            save_copy(folder, own, Path(chosen), progress=advancing(bar, worker, cancel), cancel=cancel)

        def saved(_nothing: None) -> None:
            self._stop()
            self.banner.say("good", _("Saved as {name}", name=chosen), (_("Close"), self.banner.hide))

        def failed(error: IngestError) -> None:
            self._stop()
            self.banner.fail(error, _("No copy was saved"))

        bar.reset()
        bar.show()
        self.banner.say("waiting", _("Copying {name}…", name=name), (_("Cancel"), self._stop))
        worker.run(work, saved, failed)

    def _stop(self) -> None:
        self._saving.cancel()
        self._bar.hide()
        self.banner.hide()
