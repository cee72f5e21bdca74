"""Shows the hand-over receipt, and prints it or saves it as a PDF."""

from pathlib import Path

from PySide6.QtWidgets import QWidget

from ingestgui.gui.kit.paper_dialog import PaperDialog
from ingestgui.gui.kit.words import _
from ingestgui.package import pages
from ingestgui.package.history import Protocol


class ReceiptDialog(PaperDialog):
    """The page is made anew from the protocol: the one in a foreign package could hold anything."""

    def __init__(self, parent: QWidget, protocol: Protocol) -> None:
        super().__init__(parent, _("Hand-over receipt"), Path(_("receipt.pdf")).with_suffix(""))
        self.arrange_paper(760)
        self._worker.run(lambda _cancel: pages.receipt(protocol).decode(), self.show_page, self.banner.fail)
