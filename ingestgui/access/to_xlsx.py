"""Streams a result into a workbook. A value is a number or a date only if Excel shows it with the same digits.

The XML is written here because openpyxl refuses control characters and is several times slower.
"""

import re
import zipfile
from collections.abc import Callable, Iterator
from contextlib import closing
from datetime import datetime, timedelta
from typing import BinaryIO

from ingestgui.access.result import Result
from ingestgui.model.catalog import NUMBERS, Kind
from ingestgui.model.errors import InputError
from ingestgui.model.text import say, sentences
from ingestgui.model.values import Bare

ROWS, COLUMNS, CELL_LENGTH = 1_048_575, 16_384, 32_767
SHEET_BYTES = 2_000_000_000
_DIGITS, _PLACES = 15, 20
_NUMBER = re.compile(r"-?(?:0|[1-9][0-9]*)(?:\.([0-9]+))?").fullmatch
_SCIENTIFIC = re.compile(r"-?[1-9](?:\.([0-9]{1,14}))?[eE][-+]?([0-9]{1,3})").fullmatch
_LARGEST_POWER = 307
_MOMENT = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}( [0-9]{2}:[0-9]{2}:[0-9]{2})?").fullmatch
_DAY_ZERO, _FIRST_SAFE_DAY = datetime(1899, 12, 30), datetime(1900, 3, 1)  # Excel takes 1900 for a leap year
_SPECIAL = re.compile(r"[&<>\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=[xX][0-9a-fA-F]{1,4}[_\x00-\x1f\ufffe\uffff])")
_ENTITIES = {"&": "&amp;", "<": "&lt;", ">": "&gt;", "\r": "&#13;"}
_FORMATS = ["@", "yyyy\\-mm\\-dd", "yyyy\\-mm\\-dd\\ hh:mm:ss", "0", *(f"0.{'0' * n}" for n in range(1, _PLACES + 1))]
_FORMATS += [f"0{'.' * bool(n)}{'0' * n}E+00" for n in range(_DIGITS)]
_HEADER, _TEXT, _DATE, _TIMESTAMP, _WHOLE = range(1, 6)
"""Styles: the default, the header's, then one for each of the formats."""
_WITH_POWER = _WHOLE + _PLACES + 1

_OPEN_XML = "http://schemas.openxmlformats.org"
_MAIN = f'xmlns="{_OPEN_XML}/spreadsheetml/2006/main"'
_RELATION = f"{_OPEN_XML}/officeDocument/2006/relationships"
_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml"
_XML = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'


def write_xlsx(result: Result, file: BinaryIO) -> None:
    if len(result.columns) > COLUMNS:
        raise _too_large(say("A worksheet holds at most {limit} columns.", limit=COLUMNS))
    _check_rows(result.rows or 0)
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as book:
        for name, xml in _fixed_parts().items():
            book.writestr(name, _XML + xml)
        with book.open("xl/worksheets/sheet1.xml", "w") as sheet:
            size = 0
            for piece in _sheet(result):
                data = piece.encode()
                if (size := size + len(data)) > SHEET_BYTES:
                    raise _too_large(say("The worksheet would be larger than 2 GB."))
                sheet.write(data)


def _too_large(problem: str) -> InputError:
    return InputError(sentences(problem, say("Nothing was saved. Choose CSV or Parquet, or leave something out.")))


def _check_rows(rows: int) -> None:
    if rows > ROWS:
        raise _too_large(say("A worksheet holds at most {limit} rows below its header.", limit=ROWS))


def _sheet(result: Result) -> Iterator[str]:
    letters = [_letters(place) for place in range(len(result.columns))]
    writers = [_writer(column.kind) for column in result.columns]
    widths = "".join(
        f'<col min="{n}" max="{n}" width="{min(50, max(20, len(column.name) + 3))}" customWidth="1"/>'
        for n, column in enumerate(result.columns, 1)
    )
    frozen = '<pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/>'
    yield f'{_XML}<worksheet {_MAIN}><sheetViews><sheetView workbookViewId="0">{frozen}</sheetView></sheetViews>'
    names = (f'<c r="{at}1" {_text(own.name, _HEADER)}</c>' for at, own in zip(letters, result.columns, strict=True))
    number = 1
    try:
        yield f'<cols>{widths}</cols><sheetData><row r="1">{"".join(names)}</row>'
        with closing(result.batches()) as batches:
            for batch in batches:
                _check_rows(number - 1 + len(batch))
                parts = []
                for row in batch:
                    number += 1
                    cells = [
                        f'<c r="{at}{number}" {write(cell)}</c>'
                        for at, write, cell in zip(letters, writers, row, strict=True)
                        if cell is not None
                    ]
                    parts.append(f'<row r="{number}">{"".join(cells)}</row>')
                yield "".join(parts)
    except _TooLong as long:
        cells_at_fault = [column.name for column in result.columns] if number == 1 else list(row)
        problem = say(
            "Row {row} has a value in “{column}” that is longer than the {limit} characters of a cell.",
            row=number - 1,
            column=result.columns[cells_at_fault.index(long.text)].name[:200],
            limit=CELL_LENGTH,
        )
        raise _too_large(problem) from None
    yield "</sheetData></worksheet>"


class _TooLong(Exception):
    def __init__(self, text: str) -> None:
        self.text = text


def _writer(kind: Kind) -> Callable[[str], str]:
    if kind is Kind.MIXED:
        return lambda cell: _number(cell) if isinstance(cell, Bare) else _text(cell)
    return _number if kind in NUMBERS else _moment if kind in (Kind.DATE, Kind.TIMESTAMP) else _text


def _text(text: str, style: int = _TEXT) -> str:
    if len(text) > CELL_LENGTH // 2 and len(text[: CELL_LENGTH + 1].encode("utf-16-le")) > 2 * CELL_LENGTH:
        raise _TooLong(text)
    return f's="{style}" t="inlineStr"><is><t xml:space="preserve">{_SPECIAL.sub(_escaped, text)}</t></is>'


def _escaped(found: re.Match[str]) -> str:
    return _ENTITIES.get(found[0]) or f"_x{ord(found[0]):04X}_"


def _number(text: str) -> str:
    if found := _NUMBER(text):
        places, digits = len(found[1] or ""), len(text.replace(".", "").lstrip("-0"))
        if digits <= _DIGITS and places <= _PLACES and (digits or text[0] != "-"):
            return f's="{_WHOLE + places}"><v>{text}</v>'
    elif (found := _SCIENTIFIC(text)) and int(found[2]) <= _LARGEST_POWER:
        return f's="{_WITH_POWER + len(found[1] or "")}"><v>{text}</v>'
    return _text(text)


def _moment(text: str) -> str:
    try:
        if (found := _MOMENT(text)) and (moment := datetime.fromisoformat(text)) >= _FIRST_SAFE_DAY:
            return f's="{_TIMESTAMP if found[1] else _DATE}"><v>{(moment - _DAY_ZERO) / timedelta(1)!r}</v>'
    except ValueError:
        pass
    return _text(text)


def _letters(place: int) -> str:
    return (_letters(place // 26 - 1) if place >= 26 else "") + chr(ord("A") + place % 26)


def _relations(*targets: tuple[str, str]) -> str:
    each = (
        f'<Relationship Id="rId{number}" Type="{_RELATION}/{kind}" Target="{target}"/>'
        for number, (kind, target) in enumerate(targets, 1)
    )
    return f'<Relationships xmlns="{_OPEN_XML}/package/2006/relationships">{"".join(each)}</Relationships>'


def _fixed_parts() -> dict[str, str]:
    ids = [49, *range(164, 163 + len(_FORMATS))]  # 49 is the built-in format for text
    formats = [f'<numFmt numFmtId="{own}" formatCode="{code}"/>' for own, code in zip(ids, _FORMATS, strict=True)][1:]
    styles = [
        f'<xf numFmtId="{own}" fontId="{font}" fillId="0" borderId="0" xfId="0" applyNumberFormat="1" applyFont="1"/>'
        for own, font in ((0, 0), (49, 1), *((own, 0) for own in ids))
    ]
    font = '<sz val="11"/><name val="Calibri"/>'
    fills = "".join(f'<fill><patternFill patternType="{own}"/></fill>' for own in ("none", "gray125"))
    parts = {"workbook": "sheet.main", "worksheets/sheet1": "worksheet", "styles": "styles"}
    overrides = (
        f'<Override PartName="/xl/{name}.xml" ContentType="{_TYPE}.{own}+xml"/>' for name, own in parts.items()
    )
    return {
        "[Content_Types].xml": f'<Types xmlns="{_OPEN_XML}/package/2006/content-types">'
        '<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>'
        f'<Default Extension="xml" ContentType="application/xml"/>{"".join(overrides)}</Types>',
        "_rels/.rels": _relations(("officeDocument", "xl/workbook.xml")),
        "xl/_rels/workbook.xml.rels": _relations(("worksheet", "worksheets/sheet1.xml"), ("styles", "styles.xml")),
        "xl/workbook.xml": f'<workbook {_MAIN} xmlns:r="{_RELATION}"><bookViews><workbookView/></bookViews>'
        '<sheets><sheet name="1" sheetId="1" r:id="rId1"/></sheets></workbook>',
        "xl/styles.xml": f'<styleSheet {_MAIN}><numFmts count="{len(formats)}">{"".join(formats)}</numFmts>'
        f'<fonts count="2"><font>{font}</font><font><b/>{font}</font></fonts><fills count="2">{fills}</fills>'
        '<borders count="1"><border/></borders><cellStyleXfs count="1"><xf/></cellStyleXfs>'
        f'<cellXfs count="{len(styles)}">{"".join(styles)}</cellXfs>'
        '<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles></styleSheet>',
    }
