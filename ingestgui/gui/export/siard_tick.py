"""The wish for a SIARD file beside the package."""

from pathlib import Path

from PySide6.QtWidgets import QCheckBox, QWidget

from ingestgui.gui.export.draft import Draft
from ingestgui.gui.kit.words import _


def siard_tick(draft: Draft) -> QCheckBox:
    box = QCheckBox(_("Also write a SIARD file, beside the package"))
    box.setChecked(draft.also_siard)
    box.toggled.connect(lambda ticked: setattr(draft, "also_siard", ticked))
    return box


def write_if_ticked(parent: QWidget, draft: Draft, package: Path) -> None:
    if draft.also_siard and not draft.base.since:
        from ingestgui.gui.package.siard_dialog import SiardAfterExport

        SiardAfterExport(parent, package).open()
