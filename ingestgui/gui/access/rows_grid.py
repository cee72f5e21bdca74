"""The browser's grid: one scroll bar over all rows, and keys that can be clicked."""

from PySide6.QtCore import QItemSelectionModel, QModelIndex, QPoint, Qt, Signal
from PySide6.QtGui import QContextMenuEvent, QKeyEvent, QKeySequence, QMouseEvent
from PySide6.QtWidgets import QAbstractItemView, QHeaderView, QTableView

from ingestgui.gui.access.rows_model import RowsModel, heading
from ingestgui.gui.kit.words import _
from ingestgui.model.catalog import NUMBERS

Position = tuple[int, int, int, int]
"""The top row, how far it is scrolled to the right (-1: to the current cell), and the current row and column."""


class RowsGrid(QTableView):
    follow = Signal()
    open_cell = Signal()
    copy = Signal()
    back = Signal()
    menu_wanted = Signal(QPoint)

    def __init__(self) -> None:
        super().__init__(showGrid=False, wordWrap=False)
        self.setAccessibleName(_("Data"))
        self.setAlternatingRowColors(True)
        self.setTabKeyNavigation(False)
        self.setCornerButtonEnabled(False)
        self.setMouseTracking(True)
        self.setMinimumHeight(80)
        self.cells = RowsModel(self)
        self.setModel(self.cells)
        self.setSelectionMode(QAbstractItemView.SelectionMode.ContiguousSelection)
        self.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.setVerticalScrollMode(QAbstractItemView.ScrollMode.ScrollPerItem)
        across, down = self.horizontalHeader(), self.verticalHeader()
        down.setDefaultSectionSize(self.fontMetrics().height() + 9)
        down.setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        for header in (across, down):
            header.setHighlightSections(False)
            # Or, to paint a heading, Qt would ask every row whether the whole column is selected.
            header.setSelectionModel(QItemSelectionModel(self.cells, header))
        # A click on a heading sorts, and must not select millions of cells.
        across.sectionPressed.disconnect()
        across.sectionEntered.disconnect()
        self._pressed: QModelIndex | None = None
        self._widths: dict[tuple[str, str], int] = {}
        self._fitted, self._to_current = True, False
        self._awaited: Position | None = None
        across.sectionResized.connect(self._resized)
        self.cells.modelReset.connect(self._begin)
        self.cells.rowsInserted.connect(self._return)
        self.cells.loaded.connect(self._loaded)
        for bar in (self.verticalScrollBar(), self.horizontalScrollBar()):
            bar.valueChanged.connect(self._widen)

    @property
    def position(self) -> Position:
        current = self.currentIndex()
        here = self.verticalScrollBar().value(), self.horizontalScrollBar().value(), current.row(), current.column()
        return self._awaited or here

    def return_to(self, position: Position) -> None:
        """As soon as there are so many rows."""
        self._awaited = position
        self._return()

    def _return(self) -> None:
        if self._awaited:
            top, left, row, column = self._awaited
            self.updateGeometries()
            if self.cells.rowCount() > max(top, row):
                self._awaited = None
                if row >= 0:
                    self.setCurrentIndex(self.cells.index(row, min(column, len(self.cells.fields) - 1)))
                self.verticalScrollBar().setValue(top)
            if left >= 0:
                self.horizontalScrollBar().setValue(left)
            self._to_current = left < 0

    def _begin(self) -> None:
        self._fitted, self._awaited = False, None
        self._fit(range(0))

    def _loaded(self) -> None:
        if not self._fitted:
            top = max(0, self.rowAt(0))
            self._fit(range(top, min(top + 30, self.cells.rowCount())))
            self._fitted = True
            for column in range(len(self.cells.fields)):
                self._resized(column)
            if self._to_current:  # the columns have only now got their widths
                self.updateGeometries()
                self.scrollTo(self.currentIndex())
        self._widen()
        self.viewport().update()

    def _widen(self) -> None:
        """Numbers grow further down, and one that is cut off says nothing."""
        if not self._fitted or self.rowAt(0) < 0:
            return
        for column, field in enumerate(self.cells.fields):
            in_sight = -self.columnWidth(column) < self.columnViewportPosition(column) < self.viewport().width()
            if in_sight and field.column.kind in NUMBERS:
                self.setColumnWidth(column, max(self.columnWidth(column), min(360, self.sizeHintForColumn(column))))

    def _fit(self, rows: range) -> None:
        """A column keeps its width through sorting and filtering."""
        metrics = self.fontMetrics()
        for column, field in enumerate(self.cells.fields):
            if not (width := self._widths.get(self._key(column), 0)):
                longest = sorted((self.cells.text(row, column)[0][:60] for row in rows), key=len)[-3:]
                title = int(metrics.horizontalAdvance(f"{heading(field)[:60]} ↓") * 1.1)
                width = min(360, 24 + max([title, *map(metrics.horizontalAdvance, longest)]))
            self.setColumnWidth(column, width)

    def _key(self, column: int) -> tuple[str, str]:
        return self.cells.fields[column].table.title, self.cells.fields[column].name

    def _resized(self, column: int) -> None:
        if self._fitted and column < len(self.cells.fields) and self.cells.rowCount():
            self._widths[self._key(column)] = self.columnWidth(column)

    def _link_at(self, point: QPoint) -> QModelIndex | None:
        """Only the text is the link, so that the rest of the cell can be clicked to select it."""
        index = self.indexAt(point)
        if not index.isValid() or not self.cells.is_link(index.row(), index.column()):
            return None
        box, width = self.visualRect(index), self.fontMetrics().horizontalAdvance(index.data()) + 18
        from_right = self.cells.fields[index.column()].column.kind in NUMBERS
        return index if (box.right() - point.x() if from_right else point.x() - box.left()) <= width else None

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        over_link = self._link_at(event.position().toPoint())
        self.viewport().setCursor(Qt.CursorShape.PointingHandCursor if over_link else Qt.CursorShape.ArrowCursor)
        super().mouseMoveEvent(event)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        plain = event.button() == Qt.MouseButton.LeftButton and event.modifiers() == Qt.KeyboardModifier.NoModifier
        self._pressed = self._link_at(event.position().toPoint()) if plain else None
        super().mousePressEvent(event)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        pressed, self._pressed = self._pressed, None
        followed = pressed is not None and pressed == self._link_at(event.position().toPoint())
        super().mouseReleaseEvent(event)
        if followed:
            self.follow.emit()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        point = event.position().toPoint()
        if self.indexAt(point).isValid() and self.indexAt(point) == self.currentIndex() and not self._link_at(point):
            self.open_cell.emit()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        current = self.currentIndex()
        if event.matches(QKeySequence.StandardKey.Copy):
            self.copy.emit()
        elif event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and current.isValid():
            (self.follow if self.cells.is_link(current.row(), current.column()) else self.open_cell).emit()
        elif event.key() == Qt.Key.Key_Space:
            self.open_cell.emit()
        elif event.key() == Qt.Key.Key_Backspace:
            self.back.emit()
        elif event.key() == Qt.Key.Key_Left and event.modifiers() & Qt.KeyboardModifier.AltModifier:
            event.ignore()
        else:
            super().keyPressEvent(event)

    def keyboardSearch(self, search: str) -> None:
        """Qt would walk through every row."""

    def sizeHintForColumn(self, column: int) -> int:
        rows = range(max(0, self.rowAt(0)), min(self.rowAt(0) + 30, self.cells.rowCount()))
        widths = (self.fontMetrics().horizontalAdvance(self.cells.text(row, column)[0]) for row in rows)
        return min(800, 24 + max(widths, default=0))

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        by_mouse = event.reason() == QContextMenuEvent.Reason.Mouse
        self.menu_wanted.emit(event.globalPos() if by_mouse else self.below_current())

    def below_current(self) -> QPoint:
        return self.viewport().mapToGlobal(self.visualRect(self.currentIndex()).bottomLeft())
