"""The tables of a running export, each with its rows so far and its state."""

from collections.abc import Mapping

from ingestgui.export.plan import Plan
from ingestgui.gui.kit.grid import Grid
from ingestgui.gui.kit.words import _, number
from ingestgui.model.progress import Progress, Stage

_GOOD, _BAD, _BUSY = ("good", "good"), ("bad", "bad"), ("waiting", "accent_text")


class RunTables(Grid):
    def __init__(self) -> None:
        super().__init__(_("Tables"))
        self.positions: dict[str, int] = {}
        self._rows: list[list[str]] = []
        self._symbols: list[tuple[str, str] | None] = []

    def forget(self) -> None:
        """Before another run, which may end without a plan."""
        self._rows = []
        self.hide()

    def show_plan(self, plan: Plan) -> None:
        self.positions = {planned.title: index for index, planned in enumerate(plan.tables)}
        self._rows = [[planned.title, "", _("waiting")] for planned in plan.tables]
        self._rows += [[_("Delivered files"), "", _("waiting")]] if plan.files else []
        self._symbols = [("waiting", "faint")] * len(self._rows)
        self.show_rows((_("Table"), _("Rows"), _("State")), self._rows, (1,), self._symbols)
        self.setColumnWidth(1, 130)
        self.fit_height(12)
        self.show()

    def _mark(self, index: int, rows: str, state: str, symbol: tuple[str, str]) -> None:
        self._rows[index][1:], self._symbols[index] = (rows, state), symbol
        self.viewport().update()

    def mark_kept(self, kept: Mapping[str, int]) -> None:
        for title, rows in kept.items():
            self._mark(self.positions[title], number(rows), _("checked again and kept"), _GOOD)

    def advance(self, progress: Progress) -> None:
        state, symbol = {
            Stage.READING: (_("being read"), _BUSY),
            Stage.CHECKING: (_("being read back"), _BUSY),
            Stage.DONE: (_("written and read back"), _GOOD),
            Stage.FAILED: (_("failed"), _BAD),
        }[progress.stage]
        index = self.positions[progress.table]
        self._mark(index, "" if progress.stage is Stage.FAILED else number(progress.rows), state, symbol)
        self.scrollTo(self.cells.index(index, 0))

    def mark_files_done(self) -> None:
        self._mark(-1, self._rows[-1][1], _("written and read back"), _GOOD)

    def mark_the_rest_unfinished(self) -> None:
        unfinished = _("not finished")
        for index in range(len(self._rows)):
            if self._symbols[index] not in (_GOOD, _BAD):
                self._mark(index, "", unfinished, ("remove", "quiet"))
