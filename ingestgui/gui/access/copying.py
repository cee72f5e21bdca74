"""Whole values of the selected cells, for the clipboard."""

import html
from collections.abc import Sequence

from PySide6.QtCore import QMimeData
from PySide6.QtGui import QGuiApplication

from ingestgui.access.browse.listing import Listing
from ingestgui.access.result import Row
from ingestgui.model.csv_writer import quoted
from ingestgui.model.errors import InputError
from ingestgui.model.progress import CancelToken
from ingestgui.model.text import say

_MOST_CELLS = 100_000
_MOST_CHARACTERS = 10_000_000


def copied(listing: Listing, rows: range, columns: range, cancel: CancelToken) -> tuple[str, str]:
    """As text, and as a table whose cells a spreadsheet takes for text: not for formulas, nor for numbers to round."""
    too_much = InputError(say("That is too much for the clipboard. Select less, or use “Save as…”."))
    if len(rows) * len(columns) > _MOST_CELLS:
        raise too_much
    found: list[Row] = []
    characters = 0
    for batch in listing.batches(rows.start, rows.stop, cancel):
        found += (own := [row[columns.start : columns.stop] for row in batch])
        if (characters := characters + sum(len(cell or "") for row in own for cell in row)) > _MOST_CHARACTERS:
            raise too_much
    if len(found) == len(columns) == 1:
        return found[0][0] or "", ""
    return "".join("\t".join(map(_field, row)) + "\n" for row in found), _table(found)


def _field(cell: str | None) -> str:
    return quoted(cell) if cell == "" or (cell and not set(cell).isdisjoint('\t\r\n"')) else cell or ""


def _table(rows: Sequence[Row]) -> str:
    start = '<td style="mso-number-format:\\@;white-space:pre-wrap" sdnum="1033;0;@">'
    cells = ("".join(f"{start}{html.escape(cell or '')}</td>" for cell in row) for row in rows)
    body = "".join(f"<tr>{row}</tr>" for row in cells).replace("\n", '<br style="mso-data-placement:same-cell">')
    return f'<meta charset="utf-8"><table>{body}</table>'


def to_clipboard(forms: tuple[str, str]) -> None:
    if not forms[1]:
        QGuiApplication.clipboard().setText(forms[0])
        return
    data = QMimeData()
    data.setText(forms[0])
    data.setHtml(forms[1])
    QGuiApplication.clipboard().setMimeData(data)
