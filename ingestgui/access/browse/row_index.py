"""Any row of a table's CSV file, by its place."""

import os
import threading
from collections.abc import Iterator, Sequence
from itertools import accumulate, islice
from typing import BinaryIO

from ingestgui.access.browse.numbers import Numbers
from ingestgui.model import csv_writer
from ingestgui.model.errors import DamageError, IngestError, disk_errors
from ingestgui.model.progress import CancelToken
from ingestgui.model.text import say
from ingestgui.package.csv_reader import Block, Malformed
from ingestgui.package.payload import Payload, damaged
from ingestgui.package.records import TableRecord

_BLOCK = 4 << 20


class RowIndex:
    """Notes where each row begins, as far as somebody asks. Reading to the end holds the file against the protocol."""

    def __init__(self, payload: Payload, table: TableRecord) -> None:
        self.table = table
        self._folder = payload.package.folder
        self._blocks = payload.blocks(table)
        self._starts = Numbers()
        self._lock = threading.Lock()
        self._state: tuple[int, int] | None = None
        self.ended = False
        self.failure: IngestError | None = None

    @property
    def known(self) -> int:
        return max(0, len(self._starts) - 1)

    @property
    def size(self) -> int:
        """Of the file, once it has been opened."""
        return self._state[0] if self._state else 0

    def reach(self, rows: int, cancel: CancelToken) -> None:
        """Rows before any damage can still be read."""
        while self.known < rows and not self.ended:
            cancel.check()
            if self._lock.acquire(timeout=0.02):  # whoever holds it may be about to get far enough for us
                try:
                    self._advance()
                finally:
                    self._lock.release()
        if self.known < rows and self.failure:
            raise self.failure

    def check(self, cancel: CancelToken) -> None:
        self.reach(1 << 62, cancel)

    def _advance(self) -> None:
        try:
            if self._state is None:
                with disk_errors(self._folder.path / self.table.path), self._open() as file:
                    self._starts.extend([_header_size(file, self.table)])
            if (block := next(self._blocks, None)) is None:
                self.ended = True
            else:
                last = self._starts.read(self.known, 1)[0]
                self._starts.extend(islice(accumulate(_sizes(block), initial=last), 1, None))
        except IngestError as error:
            self.failure, self.ended = error, True

    def _open(self) -> BinaryIO:
        try:
            file = self._folder.open(self.table.path)
        except FileNotFoundError:
            raise damaged(self.table.path, say("The file is missing.")) from None
        status = os.fstat(file.fileno())
        self._state = self._state or (status.st_size, status.st_mtime_ns)
        if self._state != (status.st_size, status.st_mtime_ns):
            file.close()
            raise damaged(self.table.path, say("The file was changed."))
        return file

    def blocks(self, places: Sequence[int], cancel: CancelToken) -> Iterator[Block]:
        """These rows, in this order, a few megabytes at a time. For -1 stands a row of NULLs."""
        self.reach(max(places, default=-1) + 1, cancel)
        records: list[bytes] = []
        size = 0
        with disk_errors(self._folder.path / self.table.path), self._open() as file:
            for record in self._records(file, places):
                records.append(record)
                if (size := size + len(record)) > _BLOCK:
                    cancel.check()
                    yield self._block(records)
                    records, size = [], 0
        if records:
            yield self._block(records)

    def _records(self, file: BinaryIO, places: Sequence[int]) -> Iterator[bytes]:
        nothing = b"," * (len(self.table.columns) - 1) + b"\n"
        low, high = max(0, min(places, default=0)), max(places, default=0)
        near = self._starts.read(low, high - low + 2) if high - low < 50 * len(places) else None
        for place in places:
            if place < 0:
                yield nothing
            else:
                start, end = near[place - low : place - low + 2] if near else self._starts.read(place, 2)
                file.seek(start)
                yield file.read(end - start)

    def _block(self, records: list[bytes]) -> Block:
        try:
            block = Block.checked(b"".join(records), len(self.table.columns))
            if block.rows != len(records):
                raise Malformed
        except DamageError as error:
            raise damaged(self.table.path, error.message) from None
        return block


def _header_size(file: BinaryIO, table: TableRecord) -> int:
    longest = len(csv_writer.document([column.name for column in table.columns])) + 2 * len(table.columns)
    start = file.read(longest)
    return next(_sizes(Block(start, len(table.columns), -1)), 0)


def _sizes(block: Block) -> Iterator[int]:
    data = block.data
    if data.count(b"\n") != block.rows:
        parts = data.split(b'"')
        parts[1::2] = b'"'.join(parts[1::2]).replace(b"\n", b" ").split(b'"') if parts[1:] else []
        data = b'"'.join(parts)
    return iter([len(line) + 1 for line in data.split(b"\n")[:-1]])
