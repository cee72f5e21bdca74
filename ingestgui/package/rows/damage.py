"""Names the damaged rows of a table that has row checksums."""

import re
import tempfile
from collections.abc import Iterator, Sequence
from functools import partial
from hashlib import sha256
from itertools import islice
from typing import BinaryIO

from ingestgui.log import logger
from ingestgui.model.errors import DamageError, DiskError, disk_errors
from ingestgui.model.finding import Damage, Finding
from ingestgui.model.progress import CancelToken
from ingestgui.model.text import say
from ingestgui.package import layout
from ingestgui.package.csv_reader import Block
from ingestgui.package.fixity import CHUNK
from ingestgui.package.folder import Folder
from ingestgui.package.payload import TableFiles
from ingestgui.package.records import Contents, TableRecord
from ingestgui.package.rows.marks import SIZE, Marks
from ingestgui.package.rows.matching import Matching
from ingestgui.package.rows.whole import from_hex, side_table
from ingestgui.package.spill import Scratch

ROWS_NAMED = 1000
"""Of each table."""
_STORED_IN_ROW = re.compile(r"data/lobs/[^/]+/[0-9]+/r([0-9]{1,18})-c[0-9]+\.[^/]+")


def damaged_rows(folder: Folder, contents: Contents, findings: Sequence[Finding], cancel: CancelToken) -> list[Finding]:
    files = TableFiles(folder, {file.path: file for file in contents.files}, cancel)
    named = []
    for table in contents.tables:
        own = [finding for finding in findings if finding.table == table.title]
        path = layout.row_checksums_path(table.stem)
        if own and path in files.files and all(finding.path != path for finding in own):
            try:
                with disk_errors(tempfile.gettempdir()):
                    named += list(_Table(folder, files, table, cancel).findings(own))
            except (DamageError, DiskError) as error:  # the damage itself is reported all the same
                logger.warning("The rows of %s could not be compared", table.title, exc_info=error)
                text = say("The damaged rows could not be named. {reason}", reason=error.message)
                named.append(Finding(Damage.ROW, table.path, text, table.title))
    return named


class _Table:
    def __init__(self, folder: Folder, files: TableFiles, table: TableRecord, cancel: CancelToken) -> None:
        self._folder, self._files, self._table, self._cancel = folder, files, table, cancel
        names = (*table.primary_key, layout.ROW_CHECKSUM)
        self._checksums = side_table(table, layout.row_checksums_path(table.stem), names, table.rows)

    def findings(self, found: Sequence[Finding]) -> Iterator[Finding]:
        table = self._table
        if any(own.path == table.path and own.kind in (Damage.CHANGED, Damage.TRUNCATED) for own in found):
            yield from (Finding(Damage.ROW, table.path, text, table.title) for text in self._texts())
        # An increment's stored values are named after their rows in the whole table.
        paths = () if table.changes or not table.primary_key else sorted({own.path for own in found})[:ROWS_NAMED]
        rows = {path: int(own[1]) for path in paths if (own := _STORED_IN_ROW.fullmatch(path))}
        keys = self._keys(set(rows.values()))
        for path, row in rows.items():
            text = say("It belongs to row {row}, with {key}.", row=row, key=keys.get(row, "?"))
            yield Finding(Damage.ROW, path, text, table.title)

    def _texts(self) -> Iterator[str]:
        place, path = len(self._table.primary_key), self._checksums.path
        sealed = (Marks(from_hex(block.column(place), path)) for block in self._files.blocks(self._checksums))
        with self._folder.open(self._table.path) as file:
            present = _candidates(file, self._cancel)
            matching = Matching(sealed, present, self._table.rows, keyed=False, scratch=Scratch(self._cancel))
        with matching:
            rows = list(islice(matching.gone_rows(), ROWS_NAMED))
        keys = self._keys(set(rows))
        for row in rows:
            if row in keys:
                yield say("Row {row}, with {key}, is damaged or missing.", row=row, key=keys[row])
            else:
                yield say("Row {row} is damaged or missing.", row=row)
        if matching.gone > len(rows):
            yield say("Further rows that are damaged or missing: {count}.", count=matching.gone - len(rows))
        elif not rows:
            yield say("Every row is there unchanged. The header or the order was changed, or something was added.")

    def _keys(self, rows: set[int]) -> dict[int, str]:
        keys: dict[int, str] = {}
        start, key = 1, self._table.primary_key
        for block in self._files.blocks(self._checksums) if rows and key else ():
            keys |= {row: _key(key, block, row - start) for row in rows if start <= row < start + block.rows}
            start += block.rows
        return keys


def _key(names: Sequence[str], block: Block, row: int) -> str:
    fields = (block.column(place)[row][:200].decode(errors="replace") for place in range(len(names)))
    return ", ".join(f"{name} = {field or 'NULL'}" for name, field in zip(names, fields, strict=True))


def _candidates(file: BinaryIO, cancel: CancelToken) -> Iterator[Marks]:
    """The checksum of all that could be a row, so that a damaged quote does not cost the rows after it.

    A row of one line has an even number of quotes. A row of several runs from one line with an odd number to the next.
    """
    found: list[bytes] = []
    since_odd, line, quotes, read = sha256(), sha256(), 0, 0
    header = True
    for piece in iter(partial(file.readline, CHUNK), b""):
        ends = piece.endswith(b"\n")
        piece = piece[:-1] if ends else piece
        line.update(piece)
        since_odd.update(piece)
        quotes += piece.count(b'"')
        read += len(piece) + 32
        if ends:
            if quotes % 2:
                found.append(since_odd.digest()[:SIZE])
                since_odd = line
            elif not header:
                found.append(line.digest()[:SIZE])
            since_odd.update(b"\n")
            line, quotes, header = sha256(), 0, False
        if read > CHUNK:
            cancel.check()
            yield Marks(found)
            found, read = [], 0
    yield Marks(found)
