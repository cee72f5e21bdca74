"""What the lists of suggestions and of keys share: the bar that runs the appraisal, filters, and the evidence."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

from PySide6.QtCore import QItemSelectionModel
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QAbstractItemView, QCheckBox, QFrame, QProgressBar, QPushButton

from ingestgui.appraisal.stock import Effort
from ingestgui.gui.appraisal.appraising import Appraising
from ingestgui.gui.export.draft import Draft
from ingestgui.gui.kit.banner import Banner
from ingestgui.gui.kit.grid import Grid
from ingestgui.gui.kit.widgets import Item, Line, button, choice, line_edit, row, stack, text_edit
from ingestgui.gui.kit.words import _, number
from ingestgui.model.progress import Stage

T = TypeVar("T")


@dataclass(slots=True)
class Entry(Generic[T]):
    subject: T
    cells: tuple[str, ...]
    symbol: tuple[str, str]
    groups: tuple[str, ...]
    """The choices of the filter under which it is shown."""
    details: str


class RunBar(QFrame):
    def __init__(self, draft: Draft, invitation: str) -> None:
        super().__init__()
        self._draft, self._appraising, self._invitation = draft, Appraising.of(draft), invitation
        self.status, self.banner = Line(role="quiet"), Banner()
        self._bar = QProgressBar(textVisible=False, maximum=1000)
        self._bar.setAccessibleName(_("Progress of the appraisal"))
        self._bar.setFixedWidth(180)
        self._all_rows = QCheckBox(_("Read all rows"))
        self._all_rows.setToolTip(_("Otherwise tables of more than {rows} rows are sampled.", rows=Effort().exact_rows))
        self._first = button(_("Appraise the source"), self._start, "primary")
        self._again = button(_("Appraise again"), self._start)
        self._cancel = button(_("Cancel"), self._appraising.cancel)
        controls = (self._bar, self._all_rows, self._first, self._again, self._cancel)
        line = row(self.status, *controls, gap=12, grow=self.status)
        self.setLayout(stack(line, self.banner))
        self._appraising.changed.connect(self._refresh)
        self._appraising.advanced.connect(self._refresh)
        draft.restructured.connect(self._refresh)
        self._refresh()

    def _start(self) -> None:
        self._appraising.start(Effort(None) if self._all_rows.isChecked() else Effort())
        self._cancel.setFocus()

    def _refresh(self) -> None:
        own, progress = self._appraising, self._appraising.progress
        for widget, shown in (
            (self._bar, own.busy),
            (self._cancel, own.busy),
            (self._all_rows, not own.busy),
            (self._first, not own.busy and not own.result),
            (self._again, not own.busy and own.result),
        ):
            widget.setVisible(bool(shown))
        self._first.setEnabled(self._draft.catalog is not None)
        self._bar.setValue(int(1000 * (progress.fraction or 0)))
        self.banner.fail(own.error) if own.error else self.banner.hide()
        if own.busy:
            reading = _("Reading {table}…", table=progress.table) if progress.table else _("Reading…")
            self.status.setText(reading if progress.stage is Stage.READING else _("Comparing keys…"))
        elif own.result:
            profiles = [own.profiles[id_] for id_ in own.result.profiles]
            counts = {
                _("Tables read"): sum(not profile.problem for profile in profiles),
                _("Sampled"): sum(profile.sampled for profile in profiles),
                _("Not readable"): sum(bool(profile.problem) for profile in profiles),
            }
            self.status.setText(" · ".join(f"{title}: {number(count)}" for title, count in counts.items() if count))
        else:
            self.status.setText(self._invitation)


class ReviewList(QFrame, Generic[T]):
    """It is filled only while it is in view."""

    def __init__(self, draft: Draft, name: str, invitation: str, groups: Sequence[tuple[str, str]]) -> None:
        super().__init__()
        self.draft, self.appraising = draft, Appraising.of(draft)
        self.run_bar, self.grid, self.notice = RunBar(draft, invitation), Grid(name), Banner()
        self.grid.setSelectionMode(QAbstractItemView.SelectionMode.ExtendedSelection)
        self._search = line_edit(_("Search the list"), _("Search the list"))
        self._search.setClearButtonEnabled(True)
        self._group = choice(_("Show"), [(_("Everything"), ""), *groups])
        self._group.setMinimumContentsLength(20)
        self.details = text_edit(_("Evidence"), lines=2, read_only=True)
        self.every: list[Entry[T]] = []
        self.shown: list[Entry[T]] = []
        self._search.textChanged.connect(self._filter)
        self._group.currentIndexChanged.connect(self._filter)
        self.grid.selectionModel().selectionChanged.connect(self._selected)
        for signal in (draft.changed, draft.restructured, self.appraising.changed):
            signal.connect(self.refresh)

    def arrange(self, main: QPushButton, *actions: Item) -> None:
        filters = row(self._search, self._group, main, grow=self._search)
        self.setLayout(
            stack(self.run_bar, filters, self.notice, self.grid, self.details, row(*actions), grow=self.grid)
        )

    def header(self) -> tuple[Sequence[str], Sequence[int]]:
        """The titles of the columns, and which of them hold numbers."""
        raise NotImplementedError

    def entries(self) -> list[Entry[T]]:
        raise NotImplementedError

    def enable_actions(self) -> None:
        raise NotImplementedError

    @property
    def selected(self) -> list[T]:
        spans = self.grid.selectionModel().selection()
        rows = {line for n in range(spans.count()) for line in range(spans.at(n).top(), spans.at(n).bottom() + 1)}
        return [self.shown[line].subject for line in sorted(rows) if line < len(self.shown)]

    def showEvent(self, event: QShowEvent) -> None:
        self.refresh()

    def refresh(self) -> None:
        if self.isVisible():
            self.every = self.entries() if self.draft.catalog else []
            current, scrolled = self.grid.currentIndex().row(), self.grid.verticalScrollBar().value()
            self._list(current)
            self.grid.verticalScrollBar().setValue(scrolled)

    def _filter(self) -> None:
        self._list(0)

    def _list(self, current: int) -> None:
        group, text = self._group.currentData(), self._search.text().strip().casefold()
        self.shown = [
            own
            for own in self.every
            if (not group or group in own.groups) and (not text or text in " ".join(own.cells).casefold())
        ]
        titles, numeric = self.header()
        self.grid.show_rows(titles, [own.cells for own in self.shown], numeric, [own.symbol for own in self.shown])
        states = {own.cells[0] for own in self.every} | {titles[0]}
        self.grid.setColumnWidth(0, max(map(self.fontMetrics().horizontalAdvance, states)) + 52)
        if self.shown:
            index = self.grid.cells.index(max(0, min(current, len(self.shown) - 1)), 0)
            flags = QItemSelectionModel.SelectionFlag
            self.grid.selectionModel().setCurrentIndex(index, flags.ClearAndSelect | flags.Rows)
        self._selected()

    def _selected(self) -> None:
        count, line = len(self.selected), self.grid.currentIndex().row()
        if count > 1:
            self.details.setPlainText(_("Selected: {count}", count=count))
        elif self.shown:
            self.details.setPlainText(self.shown[max(0, min(line, len(self.shown) - 1))].details)
        else:
            self.details.setPlainText(_("There is nothing to show here.") if self.appraising.result else "")
        self.enable_actions()
