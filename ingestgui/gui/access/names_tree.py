"""The names of tables and columns, as SQL wants them."""

from collections.abc import Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QTreeWidget, QTreeWidgetItem

from ingestgui.access.sql_names import distinct_names, identifier
from ingestgui.gui.export.tree import symbol_of
from ingestgui.gui.kit.grid import one_line, tooltip
from ingestgui.gui.kit.theme import icon
from ingestgui.gui.kit.words import _
from ingestgui.package.records import TableRecord


def _item(parent: QTreeWidget | QTreeWidgetItem, name: str, symbol: str, about: str) -> QTreeWidgetItem:
    item = QTreeWidgetItem(parent, [one_line(name)])
    item.setData(0, Qt.ItemDataRole.UserRole, identifier(name))
    item.setIcon(0, icon(symbol, "quiet"))
    item.setToolTip(0, tooltip(about))
    return item


class NamesTree(QTreeWidget):
    chosen = Signal(str)

    def __init__(self, tables: Sequence[TableRecord]) -> None:
        super().__init__()
        self._tables = tables
        self.setAccessibleName(_("Tables and columns"))
        self.setHeaderLabel(_("Double-click to insert a name"))
        self.setExpandsOnDoubleClick(False)
        self.setUniformRowHeights(True)
        for table, name in zip(tables, distinct_names([own.title for own in tables]), strict=True):
            item = _item(self, name, symbol_of(table.type), table.comment)
            item.setChildIndicatorPolicy(QTreeWidgetItem.ChildIndicatorPolicy.ShowIndicator)
        self.itemExpanded.connect(self._list_columns)
        self.itemActivated.connect(lambda item: self.chosen.emit(item.data(0, Qt.ItemDataRole.UserRole)))

    def _list_columns(self, item: QTreeWidgetItem) -> None:
        if not item.childCount():
            table = self._tables[self.indexOfTopLevelItem(item)]
            for column, name in zip(table.columns, distinct_names([own.name for own in table.columns]), strict=True):
                about = " · ".join(filter(None, (column.source_type, column.comment)))
                _item(item, name, "key" if column.name in table.primary_key else "column", about)
