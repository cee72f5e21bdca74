"""A dialog whose main action is long work, with progress, Cancel and the outcome."""

import os
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TypeVar

from PySide6.QtCore import QUrl, Signal
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QFileDialog, QFrame, QProgressBar, QWidget

from ingestgui.gui.kit.banner import Action
from ingestgui.gui.kit.dialog import Dialog
from ingestgui.gui.kit.widgets import Item, Line, button, line_edit, panel, row, stack
from ingestgui.gui.kit.words import _, duration, said
from ingestgui.gui.kit.work import Worker
from ingestgui.model.errors import IngestError
from ingestgui.model.progress import CancelToken, OnProgress, Progress, Stage

T = TypeVar("T")


def progress_text(progress: Progress) -> str:
    if progress.stage is Stage.VERIFYING:
        what = _("Verifying…")
    elif progress.stage is Stage.SEALING:
        what = _("Checking keys, describing and sealing…")
    else:
        what = _("{table}: {rows} rows", table=progress.table, rows=progress.rows) if progress.rows else progress.table
    left = _("Time left: {left}", left=f"≈ {duration(progress.seconds_left)}") if progress.seconds_left else ""
    return " · ".join(filter(None, (said(what), left))) or _("Working…")


def show_folder(folder: Path) -> Action:
    return _("Show the folder"), lambda: QDesktopServices.openUrl(QUrl.fromLocalFile(folder))


class PathField(QFrame):
    """A typed path with Choose…. `choose` gets the present path and gives another, or nothing."""

    def __init__(self, name: str, start: Path | None, base: Path, choose: Callable[[QWidget, str, str], str]) -> None:
        super().__init__()
        self._base = base
        self.edit = line_edit(name)
        self.edit.setText(str(start or ""))
        chooser = button(
            _("Choose…"), lambda: self.edit.setText(choose(self, name, str(self.path or base)) or self.edit.text())
        )
        self.setLayout(row(self.edit, chooser, grow=self.edit))

    @property
    def path(self) -> Path | None:
        """A bare name lies in `base`, not where the program happened to start."""
        text = self.edit.text().strip()
        return self._base / os.path.expanduser(text) if text else None  # noqa: PTH111 (Path's can raise)


def a_folder(parent: QWidget, title: str, start: str) -> str:
    return QFileDialog.getExistingDirectory(parent, title, start)


def a_file(parent: QWidget, title: str, start: str) -> str:
    return QFileDialog.getOpenFileName(parent, title, start)[0]


def a_new_file(parent: QWidget, title: str, start: str) -> str:
    return QFileDialog.getSaveFileName(parent, title, start, options=QFileDialog.Option.DontConfirmOverwrite)[0]


class TaskDialog(Dialog):
    """Closing it cancels the work. `ended` follows each piece of work, whatever its outcome."""

    ended = Signal()

    def __init__(self, parent: QWidget, title: str, action: str) -> None:
        super().__init__(parent, title, action)
        self._worker, self._leave = Worker(self), ""
        self._bar, self._doing = QProgressBar(textVisible=False), Line(role="quiet")
        self._bar.setAccessibleName(_("Progress"))
        self._progress = panel(stack(self._doing, self._bar, gap=4))
        self.finished.connect(self._worker.cancel)

    @property
    def busy(self) -> bool:
        return self._worker.busy

    def arrange_task(self, *items: Item, grow: Item = None, size: tuple[int, int] = (720, 0)) -> None:
        self._fields = panel(stack(*items, gap=12, grow=grow))
        height = min(size[1], self.screen().availableSize().height() - 40)
        self.arrange(self._fields, self._progress, grow=self._fields, size=(size[0], height))
        self._progress.hide()

    def run(self, work: Callable[[OnProgress, CancelToken], T], done: Callable[[T], None]) -> None:
        worker, due = self._worker, 0.0

        def report(cancel: CancelToken, progress: Progress) -> None:
            nonlocal due
            if time.monotonic() >= due:
                due = time.monotonic() + 0.1
                worker.post(cancel, partial(self._advance, progress))

        def succeeded(result: T) -> None:
            self._rest()
            done(result)

        def failed(error: IngestError) -> None:
            self._rest()
            self.fail(error)

        if not self.busy:
            self._leave = self.cancel_button.text()  # Close, once there is a result
        worker.run(lambda cancel: work(partial(report, cancel), cancel), succeeded, failed)
        self.banner.hide()
        self._advance(Progress(Stage.READING))
        self._show_state()

    def fail(self, error: IngestError) -> None:
        self.banner.fail(error)

    def finish(self, tone: str, text: str, *actions: Action, heading: str = "") -> None:
        """The work is done for good: only Close is left."""
        self.banner.say(tone, text, *actions, heading=heading)
        self.main_button.hide()
        self.cancel_button.setText(_("Close"))
        self.cancel_button.setFocus()

    def _advance(self, progress: Progress) -> None:
        self._bar.setRange(0, 0 if progress.fraction is None else 1000)
        self._bar.setValue(int(1000 * (progress.fraction or 0)))
        self._doing.setText(progress_text(progress))

    def _rest(self) -> None:
        self._show_state()
        self.ended.emit()

    def _show_state(self) -> None:
        self._progress.setVisible(self.busy)
        self.cancel_button.setText(_("Cancel") if self.busy else self._leave)
        for widget in (self._fields, self.main_button):
            widget.setEnabled(not self.busy)
        (self.cancel_button if self.busy else self.main_button).setFocus()
