"""The two views of a star model that are corrected by ticking: the central tables and the bus matrix."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from PySide6.QtCore import Qt, Signal

from ingestgui.access.star import wording
from ingestgui.access.star.describing import holders
from ingestgui.access.star.design import Design, Relation, Use
from ingestgui.access.star.model import Model
from ingestgui.gui.kit.grid import Cells, Grid, Index, Role
from ingestgui.gui.kit.lazy import Mapped
from ingestgui.gui.kit.words import _, number, said
from ingestgui.model.text import listed

Tick = Callable[[int, int], bool | None]
"""For a row and a column; None where there is no box."""


class _Boxes(Cells):
    ticked = Signal(int, int, bool)
    tick: Tick | None = None

    def _state(self, index: Index) -> bool | None:
        return self.tick(index.row(), index.column()) if self.tick and index.isValid() else None

    def flags(self, index: Index) -> Qt.ItemFlag:
        flags = super().flags(index)
        return flags if self._state(index) is None else flags | Qt.ItemFlag.ItemIsUserCheckable

    def data(self, index: Index, role: int = Role.DisplayRole) -> object:
        if role == Role.CheckStateRole and (state := self._state(index)) is not None:
            return Qt.CheckState.Checked if state else Qt.CheckState.Unchecked
        return super().data(index, role)

    def setData(self, index: Index, value: object, role: int = Role.EditRole) -> bool:
        self.ticked.emit(index.row(), index.column(), Qt.CheckState(value) == Qt.CheckState.Checked)
        self.dataChanged.emit(index, index)
        return True


class _TickGrid(Grid):
    """`design` gives the latest one, which the model that is shown may not have caught up with."""

    corrected = Signal(Design)

    def __init__(self, name: str, design: Callable[[], Design]) -> None:
        super().__init__(name, cells=_Boxes)
        assert isinstance(self.cells, _Boxes)
        self._design, self.cells.tick = design, self._tick
        self.cells.ticked.connect(self._ticked)

    def _tick(self, row: int, column: int) -> bool | None:
        raise NotImplementedError

    def _ticked(self, row: int, column: int, state: bool) -> None:
        raise NotImplementedError

    def _refill(self, header: Sequence[str], rows: Sequence[Sequence[str]], numeric: Sequence[int] = ()) -> None:
        """The reader keeps her place."""
        place, bars = self.currentIndex(), (self.verticalScrollBar(), self.horizontalScrollBar())
        row, column, scrolled = place.row(), place.column(), [bar.value() for bar in bars]
        self.show_rows(header, rows, numeric)
        self.setCurrentIndex(self.cells.index(row, column))
        for bar, value in zip(bars, scrolled, strict=True):
            bar.setValue(value)


class CentralTables(_TickGrid):
    def __init__(self, design: Callable[[], Design]) -> None:
        super().__init__(_("Central tables"), design)
        self._titles: list[str] = []
        self._proposed: Sequence[str] = ()

    def show_model(self, model: Model) -> None:
        proposal, names = model.proposal, holders(model)
        tables, self._proposed = proposal.survey.tables, tuple(proposal.central)
        self._titles = self._titles or sorted(tables, key=lambda title: title not in proposal.central)

        def cells(title: str) -> tuple[str, ...]:
            if title in model.homes:
                becomes = said(wording.ROLES[model.by_name[names[title]].role])
            else:
                becomes = _("level of {dimension}", dimension=names[title])
            cluster = sorted(proposal.clusters.get(title, frozenset()) - {title})
            about = [said(proposal.central.get(title, ""))]
            about += [_("Cluster: {tables}", tables=listed(cluster, 30))] * bool(cluster)
            return title, number(tables[title].rows), becomes, " ".join(about)

        self._refill((_("Table"), _("Rows"), _("Becomes"), _("Reason")), Mapped(cells, self._titles), (1,))
        self.setColumnWidth(0, self.columnWidth(0) + 28)

    @property
    def _central(self) -> Sequence[str]:
        chosen = self._design().central
        return self._proposed if chosen is None else chosen

    def _tick(self, row: int, column: int) -> bool | None:
        return None if column else self._titles[row] in self._central

    def _ticked(self, row: int, column: int, state: bool) -> None:
        others = [title for title in self._central if title != self._titles[row]]
        self.corrected.emit(replace(self._design(), central=(*others, *[self._titles[row]] * state)))


class BusMatrix(_TickGrid):
    """A column for each star, and a row for each table that one of them refers to, and for each of their groups."""

    def __init__(self, design: Callable[[], Design]) -> None:
        super().__init__(_("Bus matrix"), design)
        self._relations: dict[tuple[int, int], list[Relation]] = {}
        self.horizontalHeader().setStretchLastSection(False)

    def show_model(self, model: Model) -> None:
        proposal, self._relations = model.proposal, {}
        parents: dict[str, int] = {}
        for column, title in enumerate(proposal.central, 1):
            for relation in proposal.survey.outgoing[title]:
                row = parents.setdefault(relation.parent, len(parents))
                self._relations.setdefault((row, column), []).append(relation)
        groups = [group for group in proposal.design.groups if group.table in proposal.central]
        names, relations = [*parents, *(group.name for group in groups)], self._relations

        def cells(row: int) -> list[str]:
            if row >= len(parents):
                group = groups[row - len(parents)]
                return [group.name, *(f"✓ {listed(group.columns)}" * (own == group.table) for own in proposal.central)]
            found = (relations.get((row, column + 1), ()) for column in range(len(proposal.central)))
            return [names[row], *("; ".join(", ".join(own.columns) for own in cell) for cell in found)]

        self._refill((_("Dimension"), *proposal.central), Mapped(cells, range(len(names))))
        self.setSelectionBehavior(self.SelectionBehavior.SelectItems)
        for column in range(1, len(proposal.central) + 1):
            self.setColumnWidth(column, self.columnWidth(column) + 28)

    def _tick(self, row: int, column: int) -> bool | None:
        relations = self._relations.get((row, column))
        return any(self._design().use(own) is not Use.PLAIN for own in relations) if relations else None

    def _ticked(self, row: int, column: int, state: bool) -> None:
        design, changed = self._design(), dict.fromkeys(self._relations[row, column], Use.AUTO if state else Use.PLAIN)
        self.corrected.emit(replace(design, uses={**design.uses, **changed}))
