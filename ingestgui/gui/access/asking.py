"""What the search and the SQL console share: a button that starts work, its progress, and Cancel."""

from collections.abc import Callable
from functools import partial
from typing import TypeVar

from PySide6.QtCore import Qt
from PySide6.QtGui import QShortcut
from PySide6.QtWidgets import QFrame, QProgressBar, QWidget

from ingestgui.gui.access.shared_engine import shared_engine
from ingestgui.gui.kit.banner import Banner
from ingestgui.gui.kit.task_dialog import progress_text
from ingestgui.gui.kit.widgets import Line, button, row
from ingestgui.gui.kit.words import _
from ingestgui.gui.kit.work import Worker
from ingestgui.gui.package.opened import Opened
from ingestgui.model.errors import IngestError
from ingestgui.model.progress import CancelToken, OnProgress, Progress

T = TypeVar("T")


class AskingPane(QFrame):
    def __init__(self, opened: Opened, field: QWidget) -> None:
        """`field` is where the question is typed."""
        super().__init__()
        self._opened, self._shared, self._field = opened, shared_engine(opened), field
        self._worker = Worker(self)
        self.banner, self.state = Banner(), Line(role="quiet")
        self._bar = QProgressBar(textVisible=False, maximum=0)
        self._bar.setAccessibleName(_("Progress"))
        self._bar.setFixedWidth(120)
        self._cancel = button(_("Cancel"), self._stop)
        self._state_row = row(self._bar, self._cancel, self.state, gap=10, grow=self.state)
        QShortcut("Esc", self, self._stop, context=Qt.ShortcutContext.WidgetWithChildrenShortcut)
        self._rest("")

    @property
    def busy(self) -> bool:
        return self._worker.busy

    def _ask(self, work: Callable[[OnProgress, CancelToken], T], done: Callable[[T], None]) -> None:
        worker = self._worker

        def report(cancel: CancelToken, progress: Progress) -> None:
            worker.post(cancel, partial(self._advance, progress))

        def succeeded(result: T) -> None:
            self._rest("")
            done(result)

        def failed(error: IngestError) -> None:
            self._rest("")
            self.banner.fail(error)

        worker.run(lambda cancel: work(partial(report, cancel), cancel), succeeded, failed)
        self.banner.hide()
        self.state.clear()
        self._bar.setRange(0, 0)
        self._bar.show()
        self._cancel.show()

    def _advance(self, progress: Progress) -> None:
        self._bar.setRange(0, 1000 if progress.fraction else 0)
        self._bar.setValue(int(1000 * (progress.fraction or 0)))
        self.state.setText(progress_text(progress))

    def _stop(self) -> None:
        if self.busy:
            self._worker.cancel()
            self._rest(_("Cancelled."))

    def _rest(self, state: str) -> None:
        if self._cancel.hasFocus():
            self._field.setFocus()
        self._bar.hide()
        self._cancel.hide()
        self.state.setText(state)
