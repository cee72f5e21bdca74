"""Shows one of our HTML pages, and prints it or saves it as a PDF."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QBuffer, QEventLoop, QMarginsF
from PySide6.QtGui import QPagedPaintDevice, QPageLayout, QPageSize, QPdfWriter, QTextDocument
from PySide6.QtPrintSupport import QPrintDialog, QPrinter
from PySide6.QtWidgets import QFileDialog, QPushButton, QTextEdit, QWidget

from ingestgui.gui.kit.dialog import Dialog
from ingestgui.gui.kit.widgets import button
from ingestgui.gui.kit.words import _
from ingestgui.gui.kit.work import Worker
from ingestgui.model.errors import disk_errors
from ingestgui.model.progress import CancelToken
from ingestgui.package.outside import check_folder
from ingestgui.places import write_whole


def _print(page: str, device: QPagedPaintDevice) -> None:
    """From a document of its own, so that any thread may do it."""
    QEventLoop()  # gives this thread the dispatcher that the layout's timers need
    document = QTextDocument()
    document.setHtml(page)
    document.print_(device)


def _as_pdf(page: str) -> bytes:
    memory = QBuffer()
    memory.open(QBuffer.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(memory)
    writer.setPageLayout(QPageLayout(QPageSize(QPageSize.PageSizeId.A4), QPageLayout.Orientation.Portrait, QMarginsF()))
    _print(page, writer)
    return bytes(memory.data().data())


class PaperDialog(Dialog):
    def __init__(self, parent: QWidget, title: str, proposed: Path) -> None:
        """`proposed` is where to save it, without an extension."""
        super().__init__(parent, title, _("Print…"))
        self._worker, self._proposed, self._page = Worker(self), proposed, ""
        self.paper = QTextEdit(readOnly=True, tabChangesFocus=True)
        self.paper.setObjectName("paper")
        self.paper.setAccessibleName(title)
        self.paper.document().setDocumentMargin(24)
        self._savers = [button(_("Save as PDF…"), partial(self.save, _("Save as PDF…"), "pdf", _as_pdf))]

    def arrange_paper(self, width: int, *others: QPushButton) -> None:
        self._savers += others
        height = min(800, self.screen().availableSize().height() - 80)
        self.arrange(self.paper, grow=self.paper, size=(width, height), others=self._savers, titled=False)
        self._offer(False)

    def show_page(self, page: str) -> None:
        self._page = page
        self.paper.setHtml(page)
        self._offer(True)

    def _offer(self, offered: bool) -> None:
        for own in (*self._savers, self.main_button):
            own.setEnabled(offered)

    def confirm(self) -> None:
        printer, page = QPrinter(), self._page
        if QPrintDialog(printer, self).exec():
            self._worker.run(lambda _cancel: _print(page, printer), lambda _nothing: self.accept(), self.banner.fail)
            self.banner.say("waiting", _("Laying out the pages…"))

    def save(self, title: str, extension: str, convert: Callable[[str], bytes]) -> None:
        start, page = f"{self._proposed}.{extension}", self._page
        chosen = QFileDialog.getSaveFileName(self, title, start, f"{extension.upper()} (*.{extension})")[0]
        if not chosen:
            return

        def work(cancel: CancelToken) -> None:
            with disk_errors(chosen):
                check_folder(Path(chosen).parent)
                data = convert(page)
                cancel.check()
                write_whole(Path(chosen), data)

        saved = _("Saved as {name}", name=chosen)
        self._worker.run(work, lambda _nothing: self.banner.say("good", saved), self.banner.fail)
        self.banner.say("waiting", _("Laying out the pages…"))
