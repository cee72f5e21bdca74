"""A package's attachments and meanings, and its own documents: report, account, receipt, README, job, definitions."""

import atexit
import tempfile
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path

from PySide6.QtCore import QUrl
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QFrame

from ingestgui.gui.documentation.meanings_pane import PackageMeanings
from ingestgui.gui.documentation.package_attachments import PackageAttachments
from ingestgui.gui.kit.banner import show_error
from ingestgui.gui.kit.grid import Grid
from ingestgui.gui.kit.widgets import button, padded, row, split, stack, tabs, text_edit
from ingestgui.gui.kit.words import _, language, said
from ingestgui.gui.kit.work import Worker
from ingestgui.gui.package.opened import Opened
from ingestgui.gui.receipt_dialog import ReceiptDialog
from ingestgui.model.errors import disk_errors
from ingestgui.package import layout, pages
from ingestgui.package.history import Protocol
from ingestgui.package.temporary import TemporaryFolder


@cache
def _scratch() -> Path:
    folder = TemporaryFolder(Path(tempfile.gettempdir()))
    atexit.register(folder.remove)
    return folder.path


def _write_page(name: str, render: Callable[[Protocol, str], bytes], protocol: Protocol, code: str) -> Path:
    # Made anew from the protocol: the page in a foreign package could hold a script.
    with disk_errors(tempfile.gettempdir()):
        path = _scratch() / name
        path.write_bytes(render(protocol, code))
    return path


class DocumentationTab(QFrame):
    def __init__(self, opened: Opened) -> None:
        super().__init__()
        self._opened = opened
        self._reading, self._reporting = Worker(self), Worker(self)
        titles = {
            layout.README: _("How to read this package"),
            layout.JOB: _("The job as it was run"),
            layout.DATAPACKAGE: _("Descriptor for programs"),
        }
        definitions = [file.path for file in opened.protocol.contents.files if file.path.startswith(layout.DEFINITIONS)]
        titles |= {path: path.removeprefix(layout.DEFINITIONS) for path in definitions}
        self._paths = list(titles)
        self.list, self.text = Grid(_("Documents")), text_edit(_("Document"), code=True, read_only=True)
        symbols = [("query" if path in definitions else "file", "quiet") for path in titles]
        self.list.show_rows((_("Document"),), [(title,) for title in titles.values()], symbols=symbols)
        actions = row(
            button(_("Open the report"), partial(self._open_page, layout.REPORT, pages.report)),
            button(_("Open the account"), partial(self._open_page, "account.html", pages.account)),
            button(_("Print the receipt…"), lambda: ReceiptDialog(self, opened.protocol).open()),
            button(_("Show the folder"), lambda: _open(opened.package.folder.path)),
            None,
        )
        sides = split(self.list, self.text, (300, 940))
        self.attachments, self.meanings = PackageAttachments(opened), PackageMeanings(opened)
        self.tabs = tabs(
            _("Documentation"),
            (_("Checklist and attachments"), padded(self.attachments)),
            (_("Meanings and codes"), padded(self.meanings)),
            (_("The package's own documents"), padded(sides)),
        )
        self.tabs.setTabVisible(1, bool(opened.protocol.contents.tables))
        self.setLayout(stack(padded(actions, self.tabs, grow=self.tabs)))
        self.list.row_chosen.connect(lambda index: self._show(self._paths[index]))
        self.list.selectRow(0)

    def _show(self, path: str) -> None:
        package = self._opened.package
        self._reading.run(
            lambda _cancel: package.text(path),
            self.text.setPlainText,
            lambda error: self.text.setPlainText(said(error.message)),
        )

    def _open_page(self, name: str, render: Callable[[Protocol, str], bytes]) -> None:
        write = partial(_write_page, name, render, self._opened.protocol, language())
        self._reporting.run(lambda _cancel: write(), _open, partial(show_error, self))


def _open(path: Path) -> None:
    QDesktopServices.openUrl(QUrl.fromLocalFile(path))
