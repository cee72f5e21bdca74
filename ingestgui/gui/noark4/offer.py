"""Offers the checks, where the connected source is a Noark 4 extraction."""

from pathlib import Path

from PySide6.QtWidgets import QWidget

from ingestgui.gui.export.draft import Draft
from ingestgui.gui.kit.banner import Banner
from ingestgui.gui.kit.words import _
from ingestgui.model.address import parse_address
from ingestgui.sources.noark4.kind import PRODUCT


def open_checks(parent: QWidget, folder: Path | None = None) -> None:
    from ingestgui.gui.noark4.dialog import Noark4Dialog  # few need it, so it does not slow the start

    Noark4Dialog(parent, folder).open()


class Noark4Offer(Banner):
    def __init__(self, draft: Draft) -> None:
        super().__init__()
        self._draft = draft

    def _is_extraction(self) -> bool:
        catalog = self._draft.catalog
        return bool(catalog and catalog.info.product == PRODUCT and not catalog.ancestor)

    def refresh(self) -> None:
        if self._is_extraction():
            text = _("This is a Noark 4 extraction. You can check it before you export it.")
            self.say("info", text, (_("Check the extraction…"), self._open))
        else:
            self.hide()

    def _open(self) -> None:
        if catalog := self._draft.catalog:
            open_checks(self.window(), Path(parse_address(catalog.info.url)[0].path))
