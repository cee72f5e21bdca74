"""The checks on the left; on the right what the current one found, with the records concerned."""

from collections.abc import Sequence

from PySide6.QtWidgets import QFrame

from ingestgui.appraisal.checks.results import STATUS_WORDS
from ingestgui.gui.checks.results_tab import SYMBOLS
from ingestgui.gui.kit.grid import Grid
from ingestgui.gui.kit.lazy import Mapped
from ingestgui.gui.kit.widgets import Line, card, label, split, stack
from ingestgui.gui.kit.words import _, number, said
from ingestgui.model.check import Status
from ingestgui.noark4.results import Cell, Listing, Result

_KINDS = {**SYMBOLS, Status.PASS: ("table", "quiet")}


class ResultsPane(QFrame):
    def __init__(self) -> None:
        super().__init__()
        self._results: Sequence[Result] = ()
        self._listings: Sequence[Listing] = ()
        self.checks = Grid(_("Results"), stretch=2)
        self.findings, self.rows = Grid(_("Findings"), stretch=0), Grid(_("Records"))
        self.findings.setMinimumHeight(0)
        self._heading, self.remarks = Line(role="heading"), label(selectable=True)
        self._cut = Line(_("Only the first are listed."), "quiet")
        rows = stack(self.rows, self._cut, gap=4, grow=self.rows)
        detail = card(self._heading, self.remarks, self.findings, rows, margin=12, grow=rows)
        self.setLayout(stack(split(self.checks, detail, (590, 610))))
        self.checks.row_chosen.connect(self._show_result)
        self.findings.row_chosen.connect(self._show_listing)

    def show_results(self, results: Sequence[Result]) -> None:
        self._results = results
        rows = [(said(STATUS_WORDS[own.status]), own.id, said(own.title)) for own in results]
        self.checks.show_rows(
            (_("Result"), _("No."), _("What is checked")), rows, (), [SYMBOLS[own.status] for own in results]
        )
        self.checks.selectRow(next((place for place, own in enumerate(results) if own.status is Status.FAIL), 0))

    def _show_result(self, place: int) -> None:
        result = self._results[place]
        self._listings = listings = result.listings
        self._heading.setText(f"{result.id} · {said(result.title)}")
        self.remarks.setText("\n".join(map(said, result.remarks)) or ("" if listings else _("No fault was found.")))
        self.remarks.setVisible(bool(self.remarks.text()))
        rows = [(said(own.title), number(own.count)) for own in listings]
        self.findings.show_rows((_("What"), _("How many")), rows, (1,), [_KINDS[own.status] for own in listings])
        self.findings.fit_height(5)
        self.findings.setVisible(bool(rows))
        self.rows.hide()
        self._cut.hide()
        self.findings.selectRow(0)

    def _show_listing(self, place: int) -> None:
        listing = self._listings[place]
        self.rows.show_rows(list(map(said, listing.columns)), Mapped(_cells, listing.rows), listing.numeric)
        self.rows.setVisible(bool(listing.rows))
        self._cut.setVisible(listing.cut)


def _cells(row: Sequence[Cell]) -> list[str]:
    return [number(cell) if isinstance(cell, int) else said(cell or "") for cell in row]
