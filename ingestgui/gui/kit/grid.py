"""Read-only tables and lists of plain text."""

import html
from collections.abc import Collection, Iterable, Sequence

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, QSize, Qt, Signal
from PySide6.QtGui import QFont, QResizeEvent, QShowEvent
from PySide6.QtWidgets import QAbstractItemView, QHeaderView, QListWidget, QListWidgetItem, QTableView

from ingestgui.gui.kit.lazy import Mapped
from ingestgui.gui.kit.theme import colour, icon
from ingestgui.gui.kit.words import _, notice_text
from ingestgui.model.catalog import NUMBERS, Column
from ingestgui.model.finding import Level, Notice

Index = QModelIndex | QPersistentModelIndex
Role = Qt.ItemDataRole
ROOT = QModelIndex()
LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
_CONTROL_PICTURES = (
    {code: 0x2400 + code for code in range(32)} | {10: ord("↵")} | dict.fromkeys(range(0xD800, 0xE000), 0xFFFD)
)
_TONES = {Level.FAILURE: "bad", Level.WARNING: "warning", Level.INFO: "info"}
_ANSWERED = frozenset(
    (
        Role.DisplayRole,
        Role.TextAlignmentRole,
        Role.ForegroundRole,
        Role.FontRole,
        Role.DecorationRole,
        Role.ToolTipRole,
    )
)


def tooltip(text: str) -> str:
    """Qt would guess whether a tooltip is HTML, so it is made HTML that shows the text."""
    return f'<p style="white-space: pre-wrap">{html.escape(text[:1500])}</p>' if text else ""


def one_line(text: str) -> str:
    return text[:300] if text[:300].isprintable() else text[:300].translate(_CONTROL_PICTURES)


class Cells(QAbstractTableModel):
    header: Sequence[str] = ()
    rows: Sequence[Sequence[str | None]] = ()
    numeric: Collection[int] = ()
    symbols: Sequence[tuple[str, str] | None] = ()
    first_row: int | None = None
    """Set where the cells are a table's values."""

    def rowCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.rows)

    def columnCount(self, parent: Index = ROOT) -> int:
        return len(self.header)

    def shown(self, value: str | None) -> str:
        if value or self.first_row is None:
            return one_line(value or "")
        return "‹NULL›" if value is None else _("‹empty›")

    def data(self, index: Index, role: int = Role.DisplayRole) -> object:
        if role not in _ANSWERED:
            return None
        value = self.rows[index.row()][index.column()]
        if role == Role.DisplayRole:
            return self.shown(value)
        if role == Role.TextAlignmentRole:
            return RIGHT if index.column() in self.numeric else LEFT
        if role == Role.ForegroundRole and not value:
            return colour("faint")
        if role == Role.FontRole and not value:
            font = QFont()
            font.setItalic(True)
            return font
        if role == Role.DecorationRole and not index.column() and self.symbols:
            symbol = self.symbols[index.row()]
            return symbol and icon(*symbol)
        return tooltip(value) if role == Role.ToolTipRole and value and len(value) > 20 else None

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> object:
        across = orientation == Qt.Orientation.Horizontal
        if role == Role.DisplayRole:
            return one_line("".join(self.header[section : section + 1])) if across else section + (self.first_row or 1)
        if role == Role.TextAlignmentRole:
            return LEFT if across and section not in self.numeric else RIGHT
        return None


class Grid(QTableView):
    row_chosen = Signal(int)

    def __init__(self, name: str, stretch: int | None = None, cells: type[Cells] = Cells) -> None:
        """`stretch` is the column that takes the free width; by default the last."""
        super().__init__(showGrid=False, wordWrap=False)
        self.setAlternatingRowColors(True)
        self.setTabKeyNavigation(False)
        self.setAccessibleName(name)
        self._stretch = stretch
        self._most_rows = 0
        self.cells = cells(self)
        self.setModel(self.cells)
        self.setCornerButtonEnabled(False)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.horizontalHeader().setHighlightSections(False)
        self.horizontalHeader().setStretchLastSection(stretch is None)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 9)
        self.verticalHeader().setHighlightSections(False)
        self.setMinimumHeight(80)
        self.selectionModel().currentRowChanged.connect(self._chosen)

    def _chosen(self, index: QModelIndex) -> None:
        if index.isValid():
            self.row_chosen.emit(index.row())

    def show_rows(
        self,
        header: Sequence[str],
        rows: Sequence[Sequence[str | None]],
        numeric: Collection[int] = (),
        symbols: Sequence[tuple[str, str] | None] = (),
        first_row: int | None = None,
    ) -> None:
        cells, metrics = self.cells, self.fontMetrics()
        cells.beginResetModel()
        cells.header, cells.rows, cells.numeric, cells.symbols, cells.first_row = (
            header,
            rows,
            numeric,
            symbols,
            first_row,
        )
        cells.endResetModel()
        self.verticalHeader().setVisible(first_row is not None)
        behaviour = QAbstractItemView.SelectionBehavior
        self.setSelectionBehavior(behaviour.SelectRows if first_row is None else behaviour.SelectItems)
        first = rows[:50]
        for index, title in enumerate(header):
            longest = sorted((cells.shown(row[index])[:60] for row in first), key=len)[-3:]
            width = max([metrics.horizontalAdvance(title[:60]) * 1.1, *map(metrics.horizontalAdvance, longest)])
            self.setColumnWidth(index, min(420, int(width) + 24 + (24 if symbols and not index else 0)))
        if self._stretch is not None and header:
            self.horizontalHeader().setSectionResizeMode(self._stretch, QHeaderView.ResizeMode.Stretch)

    def show_values(self, columns: Sequence[Column], rows: Sequence[Sequence[str | None]], first_row: int = 1) -> None:
        """A table's own values, where NULL and the empty text are told apart."""
        numeric = {index for index, column in enumerate(columns) if column.kind in NUMBERS}
        self.horizontalHeader().setStretchLastSection(len(columns) - 1 not in numeric)
        self.show_rows([column.name for column in columns], rows, numeric, first_row=first_row)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        if self._most_rows:  # the header's height is known only once the window has styled it
            self.fit_height(self._most_rows)

    def fit_height(self, most_rows: int) -> None:
        self._most_rows = most_rows
        rows = max(1, min(most_rows, len(self.cells.rows)))
        self.setFixedHeight(
            self.horizontalHeader().sizeHint().height() + rows * self.verticalHeader().defaultSectionSize() + 4
        )


class Remarks(QListWidget):
    """Sentences, each with the symbol of its tone. It is as high as they need, up to a limit, and hidden when empty."""

    def __init__(self, name: str, highest: int) -> None:
        super().__init__()
        self.setWordWrap(True)
        self.setIconSize(QSize(18, 18))
        self.setTextElideMode(Qt.TextElideMode.ElideNone)
        self.setAccessibleName(name)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setVerticalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self._highest = highest
        self.total = 0
        self._listed: list[tuple[str, str]] = []
        self._fitted_to = 0
        self.hide()

    @property
    def texts(self) -> list[str]:
        return [self.item(index).text() for index in range(self.count())]

    def show_remarks(self, remarks: Sequence[tuple[str, str]], most: int = 300) -> None:
        self.total = len(remarks)
        more = [("info", _("… and {count} more", count=len(remarks) - most))] if len(remarks) > most else []
        if (listed := [*remarks[:most], *more]) != self._listed:
            self.clear()
            self._listed, self._fitted_to = listed, 0
            symbols = {tone: icon(tone, tone) for tone in {tone for tone, _text in listed}}
            for tone, text in listed:
                self.addItem(QListWidgetItem(symbols[tone], text[:1000]))
        self.setVisible(bool(remarks))
        self._fit()

    def _fit(self) -> None:
        room, metrics, total = max(100, self.width() - 70), self.fontMetrics(), 4
        if room == self._fitted_to or not self.isVisible():  # until it is shown, its width is a guess
            return
        self._fitted_to = room
        for item in map(self.item, range(self.count())):
            height = metrics.boundingRect(0, 0, room, 0, Qt.TextFlag.TextWordWrap, item.text()).height() + 12
            item.setSizeHint(QSize(room, height))
            total += height
        self.setFixedHeight(min(self._highest, total))

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._fit()


def remarks_of(notices: Iterable[Notice]) -> Sequence[tuple[str, str]]:
    """The gravest first."""
    ranks = {level: rank for rank, level in enumerate(_TONES)}
    ordered = sorted(notices, key=lambda notice: ranks[notice.level])
    return Mapped(lambda notice: (_TONES[notice.level], notice_text(notice)), ordered)
