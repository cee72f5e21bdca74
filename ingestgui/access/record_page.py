"""A record as one printable HTML page, without script and without anything from outside."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from ingestgui.access import mixed
from ingestgui.access import record as records
from ingestgui.access.pictures import Picture, picture_of
from ingestgui.access.record import VALUE_LENGTH, Record, RecordRow
from ingestgui.model.catalog import Column, Kind
from ingestgui.model.errors import InputError
from ingestgui.model.matching import by_value
from ingestgui.model.progress import CancelToken
from ingestgui.model.text import say
from ingestgui.package import pages
from ingestgui.package.outside import check_new, new_file
from ingestgui.package.payload import Payload
from ingestgui.package.reader import Package
from ingestgui.package.records import FileRecord, TableRecord

PICTURE_BYTES, ALL_PICTURES_BYTES = 4 << 20, 24 << 20
_HEX_SHOWN = 64
_LINE, _WORD = 90, 24
"""The characters that fit across a sheet of A4, and the longest word for which a column is widened."""
_CONTROL_PICTURES = {code: 0x2400 + code for code in range(32) if chr(code) not in "\t\n"}


@dataclass(frozen=True)
class Cell:
    text: str | None
    meaning: str = ""
    cut: bool = False
    size: int | None = None
    """Of a binary value."""
    picture: Picture | None = None


@dataclass(frozen=True)
class Heading:
    name: str
    meaning: str


@dataclass(frozen=True)
class Shown:
    headings: Sequence[Heading]
    rows: Sequence[tuple[int, Sequence[Cell]]]
    meaning: str

    @property
    def side_by_side(self) -> bool:
        """Else each row is a list of its fields, since words and dates would break apart."""
        if len(self.rows) < 2:
            return False
        columns = zip(self.headings, zip(*(cells for _, cells in self.rows), strict=True), strict=True)
        return len(str(self.rows[-1][0])) + sum(_width(*column) for column in columns) <= _LINE


def _width(heading: Heading, cells: Sequence[Cell]) -> int:
    if any(cell.picture for cell in cells):
        return _LINE // 2 + 5
    texts = (heading.name, *(cell.text or "‹NULL›" for cell in cells))
    return 1 + min(_WORD, max((len(word) for text in texts for word in text[:300].split()), default=0))


def record_page(package: Package, record: Record, language: str, cancel: CancelToken) -> bytes:
    """`language` is empty for the package's own."""
    cells, protocol = _Cells(Payload(package, cancel)), package.readable_protocol()
    names = [column.name for column in record.table.columns]
    key = [
        (name, (record.row.cells[names.index(name)] or "")[:100]) for name in record.table.primary_key if name in names
    ]
    return pages.render(
        "record.html",
        language or protocol.contents.language,
        protocol=protocol,
        record=record,
        key=", ".join(f"{name} = {value}" for name, value in key),
        own=cells.shown(record.table, [record.row]),
        sections=[(own, cells.shown(own.table, own.rows) if own.table else None) for own in record.sections],
        limits=records,
    )


def check_page_target(target: Path) -> None:
    if target.suffix.lower() not in (".html", ".htm"):
        raise InputError(say("The name {path} must end with .html.", path=target.name))
    check_new(target)


def save_page(page: bytes, target: Path) -> None:
    with new_file(target) as part:
        part.write_bytes(page)


class _Cells:
    def __init__(self, payload: Payload) -> None:
        self._payload, self._meanings = payload, payload.protocol.meanings
        self._picture_bytes = 0

    def shown(self, table: TableRecord, rows: Sequence[RecordRow]) -> Shown:
        headings = [Heading(own.name, self._meaning(table, own.name) or own.comment) for own in table.columns]
        columns = [self._column(table, own, [row.cells[at] for row in rows]) for at, own in enumerate(table.columns)]
        numbered = zip((row.number for row in rows), zip(*columns, strict=True), strict=True)
        return Shown(headings, list(numbered), self._meaning(table, "") or table.comment)

    def _meaning(self, table: TableRecord, column: str) -> str:
        meaning = self._meanings.get((table.title, column))
        return meaning.text if meaning else ""

    def _column(self, table: TableRecord, column: Column, values: Sequence[str | None]) -> list[Cell]:
        meaning = self._meanings.get((table.title, column.name))
        listed = meaning.codes if meaning else ()
        codes: dict[str | None, list[str]] = {}
        for code, spelt in zip(listed, by_value([code.value for code in listed], column.kind), strict=True):
            codes.setdefault(spelt, []).append(code.meaning)
        cells = []
        for value, spelt in zip(values, by_value(values, column.kind), strict=True):
            if value and (column.kind is Kind.BINARY or (column.kind is Kind.MIXED and mixed.is_binary(value))):
                cells.append(self._binary(table, column, value))
            else:
                plain = mixed.from_sql(spelt) if column.kind is Kind.MIXED else spelt
                text = value and value[:VALUE_LENGTH].replace("\r\n", "\n").translate(_CONTROL_PICTURES)
                cells.append(Cell(text, " / ".join(codes.get(plain, ())), len(value or "") > VALUE_LENGTH))
        return cells

    def _binary(self, table: TableRecord, column: Column, text: str) -> Cell:
        (value,) = self._payload.values(table, column, [text.encode()])
        if isinstance(value, FileRecord):
            fits = value.size <= min(PICTURE_BYTES, ALL_PICTURES_BYTES - self._picture_bytes)
            picture = picture_of(b"".join(self._payload.chunks(value))) if fits else None
            self._picture_bytes += value.size if picture else 0
            return Cell(value.path, value.format.name, size=value.size, picture=picture)
        data = value if isinstance(value, bytes) else b""
        return Cell(text[:_HEX_SHOWN], cut=len(text) > _HEX_SHOWN, size=len(data), picture=picture_of(data))
