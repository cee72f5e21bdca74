"""All rows of a listing as one Qt model, of which only the pages that were looked at are in memory."""

from collections.abc import Collection

from PySide6.QtCore import QAbstractTableModel, QObject, Qt, QTimer, Signal
from PySide6.QtGui import QFont

from ingestgui.access.browse.fields import Field
from ingestgui.access.browse.listing import Listing, Page, Shortened
from ingestgui.gui.kit.grid import LEFT, RIGHT, ROOT, Index, Role, one_line, tooltip
from ingestgui.gui.kit.theme import colour
from ingestgui.gui.kit.words import _, size
from ingestgui.gui.kit.work import Worker
from ingestgui.model.catalog import NUMBERS, Kind
from ingestgui.model.errors import IngestError
from ingestgui.model.progress import CancelToken
from ingestgui.model.values import Bare

MOST_ROWS = 50_000_000
"""Qt counts the pixels of all rows in 32 bits."""
_PAGE = 100
_PAGES_KEPT = 20
_LONGEST = 300
_ANSWERED = frozenset((Role.DisplayRole, Role.TextAlignmentRole, Role.ForegroundRole, Role.FontRole, Role.ToolTipRole))
_FLAGS = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable


def heading(field: Field) -> str:
    stem, mark, rest = field.name.rpartition(" (meaning)")
    return _("{column} (meaning)", column=stem) + rest if mark and field.codes is not None else field.name


class RowsModel(QAbstractTableModel):
    loaded = Signal()
    failed = Signal(IngestError)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.listing: Listing | None = None
        self.fields: list[Field] = []
        self.linked: Collection[int] = ()
        self._count = 0
        self._pages: dict[int, tuple[Page, int]] = {}
        """Each with the number of rows that it was asked for, which grows while rows are being found."""
        self._wanted: dict[int, None] = {}
        self._loading: list[int] = []
        self._worker = Worker(self)
        self._soon = QTimer(self, singleShot=True, interval=0)
        self._soon.timeout.connect(self._load)

    def show(self, listing: Listing, linked: Collection[int]) -> None:
        self._worker.cancel()
        self.beginResetModel()
        self.listing, self.fields, self.linked = listing, listing.shape.shown, linked
        self._count, self._pages, self._wanted, self._loading = min(listing.known, MOST_ROWS), {}, {}, []
        self.endResetModel()

    def grow(self) -> None:
        if self.listing and (count := min(self.listing.known, MOST_ROWS)) > self._count:
            self.beginInsertRows(ROOT, self._count, count - 1)
            self._count = count
            self.endInsertRows()

    def rowCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else self._count

    def columnCount(self, parent: Index = ROOT) -> int:
        return len(self.fields)

    def flags(self, index: Index) -> Qt.ItemFlag:
        return _FLAGS

    def _page(self, row: int) -> Page | None:
        """None while it is being fetched, and for a row that cannot be read."""
        number, place = divmod(row, _PAGE)
        page, asked = self._pages.get(number, (None, 0))
        if row >= 0 and place >= asked:
            self._wanted[number] = None
            self._soon.start()
        return page if page and place < len(page.rows) else None

    def places(self, row: int) -> tuple[int, ...] | None:
        page = self._page(row)
        return page.places[row % _PAGE] if page else None

    def value(self, row: int, column: int) -> str | None:
        page = self._page(row)
        return page.rows[row % _PAGE][column] if page else None

    def _load(self) -> None:
        wanted, self._wanted, listing = list(self._wanted)[-4:], {}, self.listing
        if not listing or set(wanted) <= set(self._loading):
            return
        self._loading = wanted
        counts = {number: min(_PAGE, self._count - number * _PAGE) for number in wanted}

        def work(cancel: CancelToken) -> tuple[dict[int, tuple[Page, int]], IngestError | None]:
            pages, failure = {}, None
            for number, count in counts.items():
                try:
                    pages[number] = listing.page(number * _PAGE, count, cancel, _LONGEST), count
                except IngestError as error:
                    pages[number], failure = (Page((), ()), count), error
            return pages, failure

        self._worker.run(work, self._arrived, self.failed.emit)

    def _arrived(self, result: tuple[dict[int, tuple[Page, int]], IngestError | None]) -> None:
        self._pages, self._loading = dict(list(self._pages.items())[-_PAGES_KEPT:]) | result[0], []
        self.loaded.emit()
        if result[1]:
            self.failed.emit(result[1])

    def is_link(self, row: int, column: int) -> bool:
        return column in self.linked and self.value(row, column) is not None

    def text(self, row: int, column: int) -> tuple[str, bool]:
        """What is shown, and whether that stands for the value instead of being it."""
        field, value = self.fields[column], self.value(row, column)
        if (places := self.places(row)) is None:
            return "…", True
        if places[field.part] < 0:
            return _("‹no parent›"), True
        if field.codes is not None and not value:
            return "", True
        if not value:
            return "‹NULL›" if value is None else _("‹empty›"), True
        length = value.length if isinstance(value, Shortened) else len(value)
        if field.column.kind is Kind.BINARY or isinstance(value, Bare):
            if value.startswith("lobs/"):
                return _("‹stored file: {name}›", name=one_line(value.rpartition("/")[2])), True
            if field.column.kind is Kind.BINARY and length > 64:
                return _("‹binary, {size}›", size=size(length // 2)), True
        return one_line(value) + "…" * isinstance(value, Shortened), False

    def data(self, index: Index, role: int = Role.DisplayRole) -> object:
        if role not in _ANSWERED or not index.isValid():
            return None
        row, column = index.row(), index.column()
        if role == Role.TextAlignmentRole:
            return RIGHT if self.fields[column].column.kind in NUMBERS else LEFT
        text, stands_for = self.text(row, column)
        if role == Role.DisplayRole:
            return text
        link = self.is_link(row, column)
        if role == Role.ForegroundRole:
            return colour("accent_text") if link else colour("faint") if stands_for else None
        if role == Role.FontRole:
            if not (link or stands_for):
                return None
            font = QFont()
            font.setItalic(stands_for)
            font.setUnderline(link)
            return font
        value = self.value(row, column)
        if isinstance(value, Shortened) and not stands_for:
            rest = _("Shortened here. Double-click to see all {count} characters.", count=value.length)
            return tooltip(f"{value}…\n\n{rest}")
        return tooltip(value) if value and len(value) > 20 and not stands_for else None

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> object:
        if orientation == Qt.Orientation.Vertical:
            return str(section + 1) if role == Role.DisplayRole else RIGHT if role == Role.TextAlignmentRole else None
        if not self.listing or not 0 <= section < len(self.fields):
            return None
        field = self.fields[section]
        if role == Role.DisplayRole:
            ways = [own.descending for own in self.listing.shape.view.sort if own.column == field.name]
            return one_line(heading(field)) + "".join(" ↓" if descending else " ↑" for descending in ways[:1])
        if role == Role.ToolTipRole:
            about = (heading(field), field.column.source_type, field.column.comment, _("Click to sort."))
            return tooltip("\n".join(filter(None, about)))
        return (RIGHT if field.column.kind in NUMBERS else LEFT) if role == Role.TextAlignmentRole else None
