"""Verifies every package under a folder, and lists them with those first that need attention."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from ingestgui.custody.holdings import STATES, Holding, Holdings, State, verify_holdings
from ingestgui.custody.shelves import Skipped
from ingestgui.gui.kit.grid import Grid, Remarks
from ingestgui.gui.kit.task_dialog import PathField, TaskDialog, a_folder
from ingestgui.gui.kit.widgets import button, form, label, panel, row, stack
from ingestgui.gui.kit.words import _, said
from ingestgui.gui.settings import Settings
from ingestgui.model.finding import Level

_FINDINGS_SHOWN = 50
_TONES = {Level.INFO: "info", Level.WARNING: "warning", Level.FAILURE: "bad"}


class HoldingsDialog(TaskDialog):
    open_path = Signal(Path, object)

    def __init__(self, parent: QWidget, settings: Settings) -> None:
        super().__init__(parent, _("Verify the holdings"), _("Verify all"))
        self._author, self._top = settings.author, Path(settings.export_folder)
        self._listed: list[Holding | Skipped] = []
        self.folder = PathField(_("Folder"), self._top, self._top, a_folder)
        self.grid, self.remarks = Grid(_("Packages")), Remarks(_("Findings"), 110)
        self._open = button(_("Open the package"), self._show_package)
        self._result = panel(stack(self.grid, self.remarks, row(self._open, None), grow=self.grid))
        about = _(
            "Every package in this folder and beneath it is verified, and the result is recorded in its protocol."
        )
        fields = form((_("Folder"), self.folder))
        self.arrange_task(label(about, "quiet"), fields, self._result, grow=self._result, size=(1040, 620))
        self._list([])
        self.grid.row_chosen.connect(self._explain)
        self.grid.doubleClicked.connect(self._open.click)
        self.folder.edit.textChanged.connect(lambda text: self.main_button.setEnabled(bool(text.strip())))

    def confirm(self) -> None:
        if folder := self.folder.path:
            self._list([])
            work = partial(verify_holdings, folder, author=self._author)
            self.run(lambda progress, cancel: work(progress=progress, cancel=cancel), self._done)

    def _done(self, found: Holdings) -> None:
        self._top = found.folder
        self._list([*sorted(found.packages, key=lambda own: own.fine), *found.skipped])
        tone = "good" if not found.exit_status else "bad" if found.packages else "warning"
        self.banner.say(tone, said(found.summary), heading=said(found.verdict))
        self.cancel_button.setText(_("Close"))
        if self._listed:
            self.grid.selectRow(0)
            self.grid.setFocus()

    def _list(self, listed: list[Holding | Skipped]) -> None:
        self._listed = listed
        header = (_("Result"), _("Folder"), _("Digital signatures"), _("Title"))
        self.grid.show_rows(header, list(map(_cells, listed)), symbols=list(map(_symbol, listed)))
        self.remarks.show_remarks([])
        self._open.setEnabled(False)

    def _explain(self, index: int) -> None:
        own = self._listed[index]
        remarks = [(Level.INFO, own.reason)] if isinstance(own, Skipped) else own.remarks(_FINDINGS_SHOWN)
        self.remarks.show_remarks([(_TONES[level], said(text)) for level, text in remarks])
        self._open.setEnabled(isinstance(own, Holding) and own.verification is not None)

    def _show_package(self) -> None:
        if isinstance(own := self._listed[self.grid.currentIndex().row()], Holding):
            self.open_path.emit(self._top / own.path, own.verification)
            self.accept()


def _cells(own: Holding | Skipped) -> tuple[str, str, str, str]:
    if isinstance(own, Skipped):
        return _("Not checked"), own.path, "", ""
    state = said(STATES[own.state])
    if own.state is State.INTACT and own.earlier and not own.fine:
        state = _("Earlier package damaged") if own.earlier.path else _("Earlier package missing")
    words = (
        _("trusted") if each.trusted else _("not trusted") if each.valid else _("not valid") for each in own.signatures
    )
    return state, own.path, ", ".join(words), own.title


def _symbol(own: Holding | Skipped) -> tuple[str, str]:
    if isinstance(own, Skipped):
        return "info", "info"
    tone = "good" if own.fine else "warning" if own.state is State.INTACT else "bad"
    return tone, tone
