"""One record with all that belongs to it, to read, print or save."""

import re
from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QWidget

from ingestgui.access.record import gather_record
from ingestgui.access.record_page import record_page
from ingestgui.gui.access.saving import file_name
from ingestgui.gui.access.shared_engine import shared_engine
from ingestgui.gui.kit.paper_dialog import PaperDialog
from ingestgui.gui.kit.widgets import button
from ingestgui.gui.kit.words import _, language
from ingestgui.gui.package.opened import Opened
from ingestgui.model.progress import CancelToken, Progress
from ingestgui.package.records import TableRecord

LONGEST = 500_000
"""In characters of HTML. Qt holds up the window while it lays out a page, and takes seconds for a few times this."""
_PICTURE = re.compile(r'src="data:[^"]*"')


def _fitting(page: str) -> str:
    """The page up to the last row that fits. Pictures are long, but quick, so they do not count."""
    end = length = 0
    for piece in re.split("(?<=</tr>)", page):
        if (length := length + len(_PICTURE.sub("", piece))) > LONGEST:
            break
        end += len(piece)
    return page[:end]


class RecordDialog(PaperDialog):
    """`number` counts the rows of the table's file from 1. Closing the dialog cancels its work."""

    def __init__(self, parent: QWidget, opened: Opened, table: TableRecord, number: int) -> None:
        name = f"{file_name(table.title, '')}-{number}"
        super().__init__(parent, _("The whole record"), opened.package.folder.path.parent / name)
        title = _("Save as web page…")
        self._web_page = button(title, partial(self.save, title, "html", str.encode))
        self.arrange_paper(980, self._web_page)
        self.banner.say("waiting", _("Gathering what belongs to this record…"))
        shared, worker, spoken = shared_engine(opened), self._worker, language()
        package = replace(opened.package, protocol=opened.protocol)

        def work(cancel: CancelToken) -> str:
            def report(progress: Progress) -> None:
                worker.post(cancel, partial(self._advance, progress))

            engine = shared.engine()
            own = next(own for own in engine.tables if own.title == table.title)
            return record_page(package, gather_record(engine, own, number, report, cancel), spoken, cancel).decode()

        worker.run(work, self._gathered, self.banner.fail)

    def _advance(self, progress: Progress) -> None:
        self.banner.reword(f"{_('Gathering what belongs to this record…')} {progress.table}")

    def _gathered(self, page: str) -> None:
        self.banner.hide()
        if (shown := _fitting(page)) == page:
            self.show_page(page)
        else:
            self._page = page
            self.paper.setHtml(shown)
            self._web_page.setEnabled(True)
            text = _("This record is too long for the window. Save it as a web page, to read or print all of it.")
            self.banner.say("warning", text, heading=_("Only the beginning is shown"))
        self.paper.setFocus()
