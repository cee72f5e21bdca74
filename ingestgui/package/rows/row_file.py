"""Rows and numbers on the disk, to be fetched in any order."""

import tempfile
from array import array
from collections.abc import Iterable
from itertools import accumulate
from typing import Self

from ingestgui.package.payload import TableFiles
from ingestgui.package.records import TableRecord

_PAGE = 512


class Numbers:
    """A list that first grows and is then read. Nearby places are the fastest to read."""

    def __init__(self) -> None:
        self._file = tempfile.SpooledTemporaryFile(1 << 18)  # noqa: SIM115
        self._page, self._start = array("q"), -_PAGE
        self.count = 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._file.close()

    def extend(self, numbers: Iterable[int]) -> None:
        run = array("q", numbers)
        self._file.write(run)
        self.count += len(run)

    def __getitem__(self, place: int) -> int:
        if not 0 <= (within := place - self._start) < _PAGE:
            within = place % _PAGE
            self._start = place - within
            self._file.seek(8 * self._start)
            self._page = array("q", self._file.read(8 * _PAGE))
        return self._page[within]


class RowFile:
    """A table's file, which is held against the protocol as it is opened."""

    def __init__(self, files: TableFiles, table: TableRecord) -> None:
        self._ends, end = Numbers(), 0
        self._ends.extend([0])
        for block in files.blocks(table):
            ends = list(accumulate((len(line) + 1 for line in block.lines()), initial=end))
            self._ends.extend(ends[1:])
            end = ends[-1]
        self._header = files.file(table.path).size - end
        self._file = files.folder.open(table.path)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._file.close()
        self._ends.close()

    def read(self, first: int, count: int = 1) -> bytes:
        """Whole lines. Rows are counted from 0."""
        start = self._ends[first]
        self._file.seek(self._header + start)
        return self._file.read(self._ends[first + count] - start)

    def size(self, first: int, count: int = 1) -> int:
        return self._ends[first + count] - self._ends[first]
