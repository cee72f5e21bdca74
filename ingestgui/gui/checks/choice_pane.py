"""Chooses, for each ticked table, the column that dates a row and its running number."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import QSignalBlocker
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QFrame

from ingestgui.appraisal.checks.proposals import may_date, may_number, propose_date, propose_number
from ingestgui.gui.checks.columns import offer
from ingestgui.gui.export.draft import Draft
from ingestgui.gui.kit.banner import show_error
from ingestgui.gui.kit.grid import Grid
from ingestgui.gui.kit.lazy import Mapped, after_painting, is_large
from ingestgui.gui.kit.widgets import Line, button, card, choice, label, line_edit, panel, row, scrolling, split, stack
from ingestgui.gui.kit.words import _
from ingestgui.gui.kit.work import Worker
from ingestgui.model.catalog import Catalog, Column, Table, TableName
from ingestgui.model.job import Selection
from ingestgui.model.progress import CancelToken

_PROPOSED_AT_ONCE = 200
"""For more tables than this, the proposals are made in the background."""
_Proposals = dict[tuple[TableName, tuple[str, ...]], tuple[str, str]]
"""The date column and the running number, by the table and the columns that are left out of it."""


def _proposals(tables: list[tuple[Table, Selection]], cancel: CancelToken | None = None) -> _Proposals:
    found = {}
    for table, own in tables:
        if cancel:
            cancel.check()
        columns = [column for column in table.columns if column.name not in own.exclude_columns]
        referring = {name for key in table.foreign_keys for name in key.columns}
        found[table.id, own.exclude_columns] = propose_date(columns), propose_number(columns, referring)
    return found


class CheckChoices(QFrame):
    def __init__(self, draft: Draft) -> None:
        super().__init__()
        self._draft = draft
        self._listed: list[Table] = []
        self._current: Table | None = None
        self._proposals: _Proposals = {}
        self._worker = Worker(self)
        self.search = line_edit(_("Search the ticked tables"), _("Search the ticked tables"))
        self.grid = Grid(_("Ticked tables"))
        self.take_all = button("", self._take_all)
        self.clear_all = button(_("Clear all"), self._clear_all, "flat")
        self._name = Line(role="heading")
        self.date_column, self.running_number = choice(_("Date column")), choice(_("Running number"))
        self.take = button(_("Take the proposal"), self._take)
        self._period = label(role="quiet")
        self._editor = card(
            self._name,
            stack(label(_("Date column"), "strong"), self.date_column, self._period, gap=4),
            stack(
                label(_("Running number"), "strong"),
                self.running_number,
                label(_("Gaps and repeats are looked for, year by year: in 42, 0042 or 2001/0042."), "quiet"),
                gap=4,
            ),
            self.take,
            None,
            gap=14,
        )
        left = stack(row(self.search, self.take_all, self.clear_all, grow=self.search), self.grid, grow=self.grid)
        sides = split(panel(left), scrolling(stack(self._editor)), (740, 380))
        self._intro = label(role="quiet")
        self.setLayout(stack(self._intro, sides, grow=sides))
        self.search.textChanged.connect(self._refresh)
        self.grid.row_chosen.connect(self._show_table)
        for box in (self.date_column, self.running_number):
            box.currentIndexChanged.connect(self._store)
        draft.changed.connect(self._refresh)
        draft.restructured.connect(self._restructured)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        after_painting(self, self._refresh) if is_large(self._draft.ticked) else self._refresh()

    def _restructured(self) -> None:
        self._worker.cancel()
        self._proposals.clear()
        self._refresh()

    def _exported(self, table: Table) -> list[Column]:
        excluded = set(self._draft.selection(table).exclude_columns)
        return [column for column in table.columns if column.name not in excluded]

    def _proposed(self, table: Table) -> Selection:
        """Its selection with a proposal wherever nothing is chosen."""
        own = self._draft.selection(table)
        date, number = self._proposal(table, own)
        return replace(own, date_column=own.date_column or date, running_number=own.running_number or number)

    def _proposal(self, table: Table, own: Selection) -> tuple[str, str]:
        if (table.id, own.exclude_columns) not in self._proposals:
            self._proposals |= _proposals([(table, own)])
        return self._proposals[table.id, own.exclude_columns]

    def _arrived(self, proposals: _Proposals) -> None:
        self._proposals |= proposals
        self._offer_all()

    def _refresh(self) -> None:
        if not self.isVisible():
            return
        draft, catalog, sought = self._draft, self._draft.catalog, self.search.text().strip().casefold()
        ticked = [catalog.by_id[id_] for id_ in draft.chosen()] if catalog else []
        self._listed = [own for own in ticked if sought in self._title(own).casefold()] if sought else ticked
        rows = Mapped(lambda table: (self._title(table), *self._cells(table)), self._listed)
        self._intro.setText(
            _(
                "Keys and relations are checked after every export. Choose here what else is checked. "
                "No check changes the data."
            )
            if ticked
            else _("Tick some tables first. Then choose here what is checked after the export.")
        )
        self._offer_all()
        place = next((n for n, table in enumerate(self._listed) if self._current and table.id == self._current.id), 0)
        self.grid.show_rows((_("Table"), _("Date column"), _("Running number"), _("Proposal")), rows)
        self._editor.setVisible(bool(rows))
        self._current = None
        self.grid.selectRow(place)

    def _title(self, table: Table) -> str:
        assert self._draft.catalog
        return self._draft.catalog.label(table.id)

    def _offer_all(self) -> None:
        chosen = self._draft.chosen()
        listed = [(table, chosen[table.id]) for table in self._listed if table.id in chosen]
        self.clear_all.setEnabled(any(own.date_column or own.running_number for _table, own in listed))
        unknown = [(table, own) for table, own in listed if (table.id, own.exclude_columns) not in self._proposals]
        if len(unknown) > _PROPOSED_AT_ONCE:
            after_painting(self, partial(self._propose, self._draft.catalog, unknown))
            self.take_all.setText(_("Take all proposals ({count})", count="…"))
            self.take_all.setEnabled(False)
            return
        found = ((own, *self._proposal(table, own)) for table, own in listed)
        count = sum(
            bool((date and not own.date_column) or (number and not own.running_number)) for own, date, number in found
        )
        self.take_all.setText(_("Take all proposals ({count})", count=count))
        self.take_all.setEnabled(bool(count))

    def _propose(self, catalog: Catalog | None, tables: list[tuple[Table, Selection]]) -> None:
        if catalog is self._draft.catalog:
            self._worker.run(partial(_proposals, tables), self._arrived, partial(show_error, self))

    def _cells(self, table: Table) -> tuple[str, str, str]:
        own, proposed = self._draft.selection(table), self._proposed(table)
        pairs = ((own.date_column, proposed.date_column), (own.running_number, proposed.running_number))
        date, number = (
            _("{column} (not available)", column=name) if name in own.exclude_columns else name for name, _new in pairs
        )
        return date, number, ", ".join(new for name, new in pairs if new != name)

    def _show_table(self, place: int) -> None:
        table = self._current = self._listed[place]
        own, columns = self._draft.selection(table), self._exported(table)
        self._name.setText(self.grid.cells.rows[place][0] or "")
        offer(self.date_column, filter(may_date, columns), own.date_column)
        offer(self.running_number, filter(may_number, columns), own.running_number)
        self.take.setEnabled(self._proposed(table) != own)
        period = self._draft.base.description.coverage
        self._period.setText(
            _("The rows are counted per year, and their dates compared with the period {period}.", period=period[:100])
            if period
            else _("The rows are counted per year. State the dates of coverage to have them compared with these too.")
        )

    def _store(self) -> None:
        if table := self._current:
            date, number = self.date_column.currentData(), self.running_number.currentData()
            self._draft.revise(table, replace(self._draft.selection(table), date_column=date, running_number=number))

    def _take(self) -> None:
        if self._current:
            self.grid.setFocus()
            self._draft.revise(self._current, self._proposed(self._current))

    def _take_all(self) -> None:
        self._revise_listed([self._proposed(table) for table in self._listed])

    def _clear_all(self) -> None:
        self._revise_listed(
            [replace(self._draft.selection(t), date_column="", running_number="") for t in self._listed]
        )

    def _revise_listed(self, selections: list[Selection]) -> None:
        """As one change, since every listener goes through all tables."""
        self.grid.setFocus()
        with QSignalBlocker(self._draft):
            for table, selection in zip(self._listed, selections, strict=True):
                self._draft.revise(table, selection)
        self._draft.changed.emit()
