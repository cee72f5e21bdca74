"""The export page: a rail of steps, the current step, and Back and Next."""

from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QResizeEvent, QShortcut
from PySide6.QtWidgets import QFileDialog, QFrame, QPushButton, QSizePolicy, QStackedWidget

from ingestgui.export.resume import Unfinished
from ingestgui.gui.export.connect_step import ConnectStep
from ingestgui.gui.export.describe_step import DescribeStep
from ingestgui.gui.export.draft import Draft
from ingestgui.gui.export.review_step import ReviewStep
from ingestgui.gui.export.run_step import RunStep
from ingestgui.gui.export.select_step import SelectStep
from ingestgui.gui.export.step import Step
from ingestgui.gui.kit.banner import Banner, show_error
from ingestgui.gui.kit.lazy import LazyTab, after_painting
from ingestgui.gui.kit.theme import icon, step_icon
from ingestgui.gui.kit.widgets import Line, button, label, panel, row, scrolling, stack
from ingestgui.gui.kit.words import _
from ingestgui.gui.kit.work import Worker
from ingestgui.gui.settings import Recent, save_later
from ingestgui.package.records import now

S = TypeVar("S", bound=Step)
_KINDS: tuple[type[Step], ...] = (ConnectStep, SelectStep, DescribeStep, ReviewStep, RunStep)


class ExportPage(QFrame):
    closed = Signal()
    open_path = Signal(Path)
    running_changed = Signal(bool)

    def __init__(self, draft: Draft, at: int = 0) -> None:
        super().__init__()
        self.draft = draft
        self.title = _("Export")
        self._saving = Worker(self)
        self._connect, self._select = self._later(ConnectStep), self._later(SelectStep)
        self._describe, self._review, self._run = (
            self._later(DescribeStep),
            self._later(ReviewStep),
            self._later(RunStep),
        )
        self._steps: list[LazyTab[Any]] = [self._connect, self._select, self._describe, self._review, self._run]
        self._shown = QStackedWidget()
        for step in self._steps:
            self._shown.addWidget(step)
        self._summary = Line(role="quiet")
        self.back_button = button(_("Back"), lambda: self.go_to(self._shown.currentIndex() - 1))
        self.next_button = button(_("Next"), lambda: self.step.go_on(), "primary")
        self.next_button.setMinimumWidth(120)
        footer = row(self._summary, self.back_button, self.next_button, grow=self._summary)
        footer.setContentsMargins(22, 9, 22, 9)
        self._unsaved, self.waiting = Banner(), Banner()
        self._just_opened: Unfinished | None = None
        self._reminded: tuple[Path | None, bool] = None, False
        main = stack(self._shown, self.waiting, self._unsaved, panel(footer, "footer"), gap=0, grow=self._shown)
        self.setLayout(row(self._build_rail(), main, gap=0, grow=main))
        QShortcut("Alt+Left", self, self.back_button.click)
        QShortcut("Alt+Right", self, self.next_button.click)
        draft.changed.connect(self._refresh)
        draft.saved.connect(self._autosaved)
        self._marks: list[tuple[bool, bool]] = []
        self._shown.setCurrentIndex(at)
        self._refresh()
        after_painting(self, lambda: self.select_step)  # while she fills in the form, not once the catalog is there

    def _later(self, kind: type[S]) -> LazyTab[S]:
        """A step is built when it is first needed: styling all five at once would hold up the window."""

        def build() -> S:
            step = kind(self.draft)
            step.state_changed.connect(self._refresh)
            step.finished.connect(partial(self._after, _KINDS.index(kind)))
            if isinstance(step, RunStep):
                step.open_path.connect(self.open_path)
            return step

        return LazyTab(build, top=0)

    @property
    def connect_step(self) -> ConnectStep:
        return self._connect.pane

    @property
    def select_step(self) -> SelectStep:
        return self._select.pane

    @property
    def describe_step(self) -> DescribeStep:
        return self._describe.pane

    @property
    def review_step(self) -> ReviewStep:
        return self._review.pane

    @property
    def run_step(self) -> RunStep:
        return self._run.pane

    @property
    def running(self) -> bool:
        return bool(self._run.built and self._run.built.running)

    @property
    def _unfinished(self) -> Path | None:
        return self._run.built.unfinished if self._run.built else None

    def _complete(self, index: int) -> bool:
        step: Step | None = self._steps[index].built
        return step.complete if step else _KINDS[index].complete_in(self.draft)

    def _build_rail(self) -> QFrame:
        titles = (_("Connect"), _("Select"), _("Describe"), _("Review"), _("Export"))
        self.rail: list[QPushButton] = [button(title, partial(self.go_to, index)) for index, title in enumerate(titles)]
        for index, stop in enumerate(self.rail):
            stop.setCheckable(True)
            stop.setIconSize(QSize(30, 24))
            stop.setAccessibleName(_("Step {number}: {title}", number=index + 1, title=titles[index]))
            QShortcut(f"Ctrl+{index + 1}", self, stop.click)
        self._home = button(f" {_('Start page')}", self.closed.emit)
        self._save = button(f" {_('Save the job…')}", self.save_job)
        self._home.setIcon(icon("back", "#dcebed"))
        self._save.setIcon(icon("file", "#dcebed"))
        for own in (*self.rail, self._home, self._save):
            own.setSizePolicy(QSizePolicy.Policy.Minimum, QSizePolicy.Policy.Fixed)
        self.saved_label = label(role="quiet")
        self.saved_label.setContentsMargins(10, 0, 0, 6)
        layout = stack(self._home, *self.rail, None, self._save, self.saved_label, gap=3, margin=10)
        layout.insertSpacing(1, 14)
        self._titles = {own: own.text() for own in (*self.rail, self._home, self._save)}
        for own in (self._home, self._save):
            own.setAccessibleName(own.text().strip())
        area = scrolling(layout)
        area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._rail_panel = panel(stack(area), "rail")
        return self._rail_panel

    def resizeEvent(self, event: QResizeEvent) -> None:
        """In a narrow window the rail keeps only its symbols."""
        wide = self.width() >= 1150
        for own, title in self._titles.items():
            own.setText(title if wide else "")
            own.setToolTip("" if wide else own.accessibleName())
        self.saved_label.setVisible(wide)
        self._rail_panel.setFixedWidth(max(178, self._save.sizeHint().width() + 24) if wide else 78)

    @property
    def step(self) -> Step:
        step: Step = self._steps[self._shown.currentIndex()].pane
        return step

    def go_to(self, index: int) -> None:
        self.step.leave()
        self._shown.setCurrentIndex(index)
        self.step.enter()
        self._refresh()

    def offer_resume(self, folder: Path, found: Unfinished | None = None) -> None:
        self._just_opened = found
        self.run_step.offer(folder, found)
        self._refresh()

    def _resume(self) -> None:
        self.go_to(4)
        self.run_step.resume()

    def _remind(self, folder: Path | None) -> None:
        """On the other steps, so that a selection can be corrected without starting afresh."""
        state = folder, self._complete(0)
        if state == self._reminded:
            return
        self._reminded = state
        if folder is None:
            self.waiting.hide()
        elif self._complete(0):
            text = _("An unfinished export is in {path}. Resuming it keeps the finished tables.", path=folder)
            self.waiting.say("info", text, (_("Resume the export"), self._resume))
        else:
            self.waiting.say("info", _("Connect to the source to resume the export in {path}.", path=folder))

    def _after(self, index: int) -> None:
        if self._just_opened and (catalog := self.draft.catalog) and not index:
            self.run_step.warn_of(sorted(map(catalog.label, self._just_opened.tables - catalog.by_id.keys())))
            self._just_opened = None
            # What no longer fits the source is shown, and put right, in Select.
            self.go_to(1 if self.draft.differences else 4)
            return
        if self._steps[index] is self._review:
            self.run_step.start()
        self.go_to(3 if self._steps[index] is self._run else index + 1)

    def _refresh(self) -> None:
        current, running, run = self._shown.currentIndex(), self.running, self._run.built
        marks = [(index == current, self._complete(index)) for index in range(len(self._steps))]
        connected = self._complete(0)
        for index, (stop, (here, complete)) in enumerate(zip(self.rail, marks, strict=True)):
            reachable = (
                run is not None and run.started and (connected or not run.unfinished)
                if self._steps[index] is self._run
                else not index or connected
            )
            stop.setEnabled(reachable and not running)
            stop.setChecked(here)
            if marks != self._marks:
                stop.setIcon(step_icon("" if complete and not here else str(index + 1), filled=here))
        self._marks = marks
        self._remind(None if self.step is run else self._unfinished)
        self._home.setEnabled(not running)
        self._save.setEnabled(bool(self.draft.base.source))
        self.back_button.setVisible(current > 0)
        self.back_button.setEnabled(current > 0 and not running)
        self.next_button.setText(self.step.next_title)
        self.next_button.setEnabled(self.step.can_go_on)
        self._summary.setText(self.step.summary)
        if run and run.hasFocus() and run.complete:
            self.next_button.setFocus()
        self.running_changed.emit(running)

    def _autosaved(self, worked: bool) -> None:
        self.saved_label.setText(_("Saved automatically") if worked else "")
        if worked:
            self._unsaved.hide()
        else:
            self._unsaved.say(
                "warning", _("Not saved automatically! Save the job."), (_("Save the job…"), self.save_job)
            )

    def save_job(self) -> None:
        self.step.leave()
        if not self.draft.base.source:
            return
        suggested = str(self.draft.job_path or Path(self.draft.settings.export_folder) / "job.toml")
        if chosen := QFileDialog.getSaveFileName(self, _("Save the job"), suggested, _("Jobs (*.toml)"))[0]:
            path = Path(chosen)
            saving = save_later(self.draft.writer(path))
            self._saving.run(
                lambda _cancel: saving.result(), lambda _result: self._saved(path), partial(show_error, self)
            )

    def _saved(self, path: Path) -> None:
        self.draft.job_path = path
        self.draft.settings.remember(Recent("job", str(path), self.draft.title, now()))
        self.saved_label.setText(_("Saved as {name}", name=path.name))

    def take_focus(self) -> None:
        self.step.enter()

    def keep_work(self) -> None:
        self.step.leave()
        self.draft.flush()

    def rebuilt(self) -> "ExportPage":
        folder = self._unfinished
        page = ExportPage(self.draft, min(4 if folder else 3, self._shown.currentIndex()))
        if folder:
            page.offer_resume(folder)
        return page
