"""Rows as INSERT statements that stay below the size of a packet.

Every value is a quoted literal. LOAD DATA LOCAL would turn errors into warnings, and let the server ask for any file.
"""

import re
from collections.abc import Iterator, Sequence
from typing import cast

from ingestgui.access.restore.cells import Batch, Cell, Texts
from ingestgui.access.restore.plan import ColumnPlan, TablePlan
from ingestgui.access.restore.storage import Form
from ingestgui.package.records import FileRecord

_BOOLEANS = {b"true": b"1", b"false": b"0", None: b"NULL"}
_SMALL = 256


def statements(
    head: bytes, table: TablePlan, batch: Batch, cells: Sequence[Sequence[Cell]], room: int
) -> Iterator[bytes]:
    """`head` is all up to the first row, and `room` the most that the rows of one statement may take."""
    if batch.data and 2 * len(batch.data) + 6 * batch.rows * len(cells) <= room:
        columns = [_literals(column, cast(Texts, own)) for column, own in zip(table.columns, cells, strict=True)]
        yield b"%s(%s)" % (head, b"),(".join(map(b",".join, zip(*columns, strict=True))))
        return
    waiting: list[bytes] = []
    size = 0
    for row in zip(*cells, strict=True):
        length = sum(2 * _size(cell) + 8 for cell in row)
        if waiting and size + length > room:
            yield head + b",".join(waiting)
            waiting, size = [], 0
        if length > room:
            yield from _in_pieces(head, table, batch, row, room // 2)
            continue
        whole = [batch.whole(cell) if isinstance(cell, FileRecord) else cell for cell in row]
        waiting.append(
            b"(%s)" % b",".join(_literals(c, [cell])[0] for c, cell in zip(table.columns, whole, strict=True))
        )
        size += length
    if waiting:
        yield head + b",".join(waiting)


def _size(cell: Cell) -> int:
    return cell.size if isinstance(cell, FileRecord) else len(cell or b"")


def _in_pieces(head: bytes, table: TablePlan, batch: Batch, row: Sequence[Cell], piece: int) -> Iterator[bytes]:
    """Long values go into variables of the session first, and the server joins them."""
    values, variables = [], list[bytes]()
    for column, cell in zip(table.columns, row, strict=True):
        if cell is None or (isinstance(cell, bytes) and len(cell) <= _SMALL):
            values.append(_literals(column, [cell])[0])
            continue
        first = len(variables)
        for chunk in batch.payload.chunks(cell) if isinstance(cell, FileRecord) else [cell]:
            for start in range(0, len(chunk), piece):
                variables.append(b"@p%d" % len(variables))
                yield b"SET %s = x'%s'" % (variables[-1], chunk[start : start + piece].hex().encode())
        joined = b"CONCAT(%s)" % b",".join([*variables[first:], b"x''"])
        values.append(joined if column.storage.form is Form.BYTES else b"CONVERT(%s USING utf8mb4)" % joined)
    yield b"%s(%s)" % (head, b",".join(values))
    if variables:
        yield b"SET " + b",".join(name + b" = NULL" for name in variables)


def _literals(column: ColumnPlan, cells: Texts) -> list[bytes]:
    form = column.storage.form
    if form is Form.BYTES:
        return [b"NULL" if cell is None else b"x'%s'" % cell.hex().encode() for cell in cells]
    if form is Form.BOOLEAN:
        return [_BOOLEANS[cell] for cell in cells]
    if form is Form.ZONED:
        cells = [cell and cell.removesuffix(b"+00:00") for cell in cells]
    elif form is Form.YEAR:  # '0' would be the year 2000
        cells = [cell and cell.zfill(4) for cell in cells]
    opening = b"b'" if form is Form.BITS else b"'"
    # All at once, with two bytes that UTF-8 does not have: FF between the values, and FE for NULL.
    marked = [b"\xfe" if cell is None else cell for cell in cells] if None in cells else cast(Sequence[bytes], cells)
    joined = opening + b"\xff".join(marked).replace(b"'", b"''").replace(b"\xff", b"'\xff" + opening) + b"'"
    if form in (Form.MOMENT, Form.ZONED) and column.facts.scale == 6:  # the server warns even of further zeros
        joined = re.sub(rb"(?<=\.\d{6})0+'", b"'", joined)
    return joined.replace(opening + b"\xfe'", b"NULL").split(b"\xff")
