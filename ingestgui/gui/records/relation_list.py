"""The relations that whole records may follow. There can be thousands, so each is worded only when shown."""

from collections.abc import Sequence

from PySide6.QtCore import QAbstractListModel, QModelIndex, Qt, Signal
from PySide6.QtWidgets import QListView

from ingestgui.gui.kit.grid import ROOT, Index, Role, one_line, tooltip
from ingestgui.gui.kit.words import _
from ingestgui.model.catalog import Catalog
from ingestgui.model.relations import KnownRelation

_TICKABLE = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable | Qt.ItemFlag.ItemIsUserCheckable
State = Qt.CheckState


class _Relations(QAbstractListModel):
    switched = Signal(object, bool)
    catalog: Catalog
    relations: Sequence[KnownRelation] = ()
    follow: list[bool]

    def rowCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.relations)

    def flags(self, index: Index) -> Qt.ItemFlag:
        return _TICKABLE

    def data(self, index: Index, role: int = Role.DisplayRole) -> object:
        if role == Role.CheckStateRole:
            return State.Checked if self.follow[index.row()] else State.Unchecked
        if role == Role.DisplayRole:
            own, label = self.relations[index.row()], self.catalog.label
            return one_line(f"{label(own.child)} ({', '.join(own.key.columns)}) → {label(own.key.parent)}")
        return tooltip(self.relations[index.row()].label(self.catalog)) if role == Role.ToolTipRole else None

    def setData(self, index: Index, value: object, role: int = Role.EditRole) -> bool:
        if role != Role.CheckStateRole:
            return False
        follow = self.follow[index.row()] = State(value) is State.Checked
        self.dataChanged.emit(index, index)
        self.switched.emit(self.relations[index.row()], follow)
        return True


class RelationList(QListView):
    def __init__(self) -> None:
        super().__init__(uniformItemSizes=True)
        self.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.setAccessibleName(_("Relations to follow"))
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.lines = _Relations(self)
        self.setModel(self.lines)

    def show_relations(self, catalog: Catalog, relations: Sequence[KnownRelation]) -> None:
        lines, current, scrolled = self.lines, self.currentIndex().row(), self.verticalScrollBar().value()
        lines.beginResetModel()
        lines.catalog, lines.relations, lines.follow = catalog, relations, [own.follow for own in relations]
        lines.endResetModel()
        self.setCurrentIndex(lines.index(current) if 0 <= current < len(relations) else QModelIndex())
        self.verticalScrollBar().setValue(scrolled)
