"""A package's latest results of checks, and checking it again."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QFrame, QProgressBar

from ingestgui.appraisal.checks import gaps, years
from ingestgui.appraisal.checks.on_demand import Checked, Choice, check_package
from ingestgui.appraisal.checks.results import Result, latest_results, status_word, summary, title
from ingestgui.gui.checks.choose_dialog import ChooseDialog
from ingestgui.gui.checks.result_panel import ResultPanel
from ingestgui.gui.kit.banner import Banner
from ingestgui.gui.kit.grid import Grid
from ingestgui.gui.kit.widgets import button, line_edit, panel, row, split, stack
from ingestgui.gui.kit.words import _, duration, said
from ingestgui.gui.kit.work import Worker
from ingestgui.gui.package.opened import Opened
from ingestgui.model.check import Status
from ingestgui.model.errors import IngestError
from ingestgui.model.progress import CancelToken, Progress
from ingestgui.package.history import Event
from ingestgui.package.reader import Package, open_package

SYMBOLS = {
    Status.FAIL: ("bad", "bad"),
    Status.INFO: ("info", "info"),
    Status.SKIPPED: ("waiting", "quiet"),
    Status.PASS: ("good", "good"),
}


class ChecksTab(QFrame):
    def __init__(self, opened: Opened) -> None:
        super().__init__()
        self._opened = opened
        self._worker = Worker(self)
        self._unrecorded: list[Event] = []
        self._results: list[Result] = []
        self.listed: list[Result] = []
        self.status, self.remark = Banner(), Banner()
        self.run_button = button(
            _("Check the data again"), lambda: self.run(list(self._standing().values())), "primary"
        )
        self.choose_button = button(_("Choose and check…"), self._choose)
        self.cancel_button = button(_("Cancel"), self._cancel)
        self._bar = QProgressBar(textVisible=False, maximum=1000)
        self._bar.setAccessibleName(_("Progress"))
        self.search = line_edit(_("Search the results"), _("Search the results"))
        self.grid, self.detail = Grid(_("Results")), ResultPanel()
        top = row(self.status, self.run_button, self.choose_button, self.cancel_button, gap=10, grow=self.status)
        sides = split(panel(stack(self.search, self.grid)), self.detail, (620, 620))
        self.setLayout(stack(top, self._bar, self.remark, sides, grow=sides))
        self._show_buttons()
        self.search.textChanged.connect(self._list)
        self.grid.row_chosen.connect(lambda place: self.detail.show_result(self.listed[place]))
        opened.changed.connect(self._refresh)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._refresh()

    def _refresh(self) -> None:
        if not self.isVisible():
            return
        results = latest_results([*self._opened.protocol.events, *self._unrecorded])
        if results != self._results or not results:
            self._results = results
            self._list()
        self._show_buttons()
        if self._worker.busy:
            return
        statuses = {result.check.status for result in results}
        if not results:
            self.status.say("waiting", _("The data has not been checked yet."))
        else:
            tone = "warning" if Status.FAIL in statuses else "good" if Status.PASS in statuses else "info"
            self.status.say(tone, said(summary(result.check for result in results)))

    def _list(self) -> None:
        sought = self.search.text().strip().casefold()
        every = [
            (own, (said(status_word(own.check)), own.check.table, said(title(own.check)), ", ".join(own.check.columns)))
            for own in self._results
        ]
        found = [(own, cells) for own, cells in every if sought in " ".join(cells).casefold()]
        self.listed = [own for own, _cells in found]
        self.grid.show_rows(
            (_("Result"), _("Table"), _("What was checked"), _("Columns")),
            [cells for _own, cells in found],
            symbols=[SYMBOLS[own.check.status] for own in self.listed],
        )
        self.detail.show_result(None)
        self.grid.selectRow(0)

    def _show_buttons(self) -> None:
        for widget in (self.run_button, self.choose_button):
            widget.setVisible(not self._worker.busy)
        for own in (self.cancel_button, self._bar):
            own.setVisible(self._worker.busy)

    def _standing(self) -> dict[str, Choice]:
        """Each table with the date column and the running number that the list shows for it, or else the job's."""
        shown = {(own.check.table, own.check.kind): own.check.columns for own in self._results}
        choices = {}
        for table in self._opened.protocol.contents.tables:
            known = {column.name for column in table.columns}
            date, number = (
                "".join(shown.get((table.title, kind), ())[:1]) or stated
                for kind, stated in ((years.KIND, table.date_column), (gaps.KIND, table.running_number))
            )
            choices[table.title] = Choice(
                table.title, date if date in known else None, number if number in known else None
            )
        return choices

    def _choose(self) -> None:
        place = self.grid.currentIndex().row()
        table = self.listed[place].check.table if place >= 0 else ""
        ChooseDialog(self, self._opened.protocol, self._standing(), table, self.run).open()

    def run(self, choices: Sequence[Choice], period: str = "") -> None:
        path, author, worker = self._opened.package.folder.path, self._opened.settings.author, self._worker
        shown = -1

        def work(cancel: CancelToken) -> tuple[Checked, Package]:
            def report(progress: Progress) -> None:
                nonlocal shown
                if shown != (shown := int(200 * (progress.fraction or 0))):
                    worker.post(cancel, partial(self._advance, progress))

            checked = check_package(path, choices, period=period, author=author, progress=report, cancel=cancel)
            return checked, open_package(path)

        worker.run(work, partial(self._checked, choices[0].table if len(choices) == 1 else ""), self._failed)
        self.remark.hide()
        self.status.say("waiting", _("Checking…"))
        self._bar.setValue(0)
        self._show_buttons()
        self.cancel_button.setFocus()

    def _advance(self, progress: Progress) -> None:
        self._bar.setValue(int(1000 * (progress.fraction or 0)))
        left = _("Time left: {left}", left=f"≈ {duration(progress.seconds_left)}") if progress.seconds_left else ""
        self.status.say("waiting", " · ".join(filter(None, (_("Checking…"), progress.table[:60], left))))

    def _checked(self, table: str, outcome: tuple[Checked, Package]) -> None:
        checked, package = outcome
        if checked.not_recorded:
            self._unrecorded.append(checked.event)
            self.remark.say("info", f"{_('These results could not be recorded.')} {said(checked.not_recorded)}")
        else:
            self._unrecorded.clear()
        self.search.clear()
        self._opened.update(package)
        self._ended()
        self.grid.selectRow(next((n for n, own in enumerate(self.listed) if own.check.table == table), 0))

    def _failed(self, error: IngestError) -> None:
        self.remark.fail(error, _("Not checked"))
        self._ended()

    def _cancel(self) -> None:
        self._worker.cancel()
        self.remark.say("info", _("Cancelled."))
        self._ended()

    def _ended(self) -> None:
        self._refresh()
        if self.isVisible():
            self.run_button.setFocus()
