"""Puts a merged table's rows together from the files of the chain."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from functools import partial
from itertools import chain, groupby, islice, repeat
from typing import TypeVar

from ingestgui.increments.columns import Life, Merged
from ingestgui.increments.history import NOWHERE, ROW_BITS, Group, History
from ingestgui.model.errors import DamageError
from ingestgui.model.text import say
from ingestgui.model.values import Lines
from ingestgui.package.csv_reader import Block
from ingestgui.package.records import FileRecord
from ingestgui.package.rows.marks import checksums, joined
from ingestgui.package.rows.row_file import RowFile
from ingestgui.package.rows.whole import Whole
from ingestgui.package.table_writer import TableWriter

T = TypeVar("T")
_ROWS, _BYTES = 5000, 8 << 20
"""The most that is put together at a time, unless one row is larger."""
_Stored = tuple[Whole, FileRecord] | None


class Assembly:
    def __init__(self, history: History, columns: Sequence[Merged], writer: TableWriter, held: ExitStack) -> None:
        self._stands, self._columns, self._writer = history.stands, columns, writer
        self._files = [held.enter_context(RowFile(own.files, own.table)) for own in self._stands]
        newest, names = self._stands[-1], [own.column.name for own in columns]
        self._as_they_are = all(own.names == names and not own.fields.storing for own in self._stands)
        self._expected = chain.from_iterable(marks.checksums for marks in newest.marks(keyed=False))

    def write(self, group: Group, advance: Callable[[int], None]) -> None:
        for start in range(0, group.rows, _ROWS):
            rows = range(start, min(start + _ROWS, group.rows))
            self._write(group, {at: [numbers[row] for row in rows] for at, numbers in group.places.items()})
            advance(len(rows))
        if group.stand == len(self._stands) - 1:
            self._confirm([], 1)  # which also reads the checksums to their end, where their own is checked

    def _write(self, group: Group, places: dict[int, list[int]]) -> None:
        parts = {at: _Part(self._stands, self._files, own) for at, own in places.items()}
        rows = len(places[group.stand])
        if rows > 1 and sum(part.size for part in parts.values()) > _BYTES:
            for half in (slice(rows // 2), slice(rows // 2, None)):
                self._write(group, {at: own[half] for at, own in places.items()})
            return
        is_newest = group.stand == len(self._stands) - 1
        if self._as_they_are:
            lines = parts[group.stand].gather(lambda _stand, block: block.lines(), b"")
            if is_newest:
                self._confirm(lines, rows)
        else:
            if is_newest:
                lives = (own.life for own in self._columns if own.life and not own.remark)
                self._confirm(joined([parts[group.stand].neutral(life) for life in lives], rows), rows)
            fields = [self._fields(group, parts, index, rows) for index in range(len(self._columns))]
            lines = joined(fields, rows)
        self._writer.add(Lines(b"\n".join(lines) + b"\n", rows))

    def _confirm(self, lines: Sequence[bytes], rows: int) -> None:
        """Each row must be the one that the last export read from the source."""
        if checksums(lines) != list(islice(self._expected, rows)):
            raise DamageError(
                say(
                    "The rows of “{table}” that the chain gives are not those that its last export read.",
                    table=self._stands[-1].table.title,
                )
            )

    def _fields(self, group: Group, parts: dict[int, "_Part"], index: int, rows: int) -> Sequence[bytes]:
        merged = self._columns[index]
        if not (life := merged.life):
            return [group.deleted_before.replace("T", " ").encode()] * rows
        if group.stand not in merged.stands:
            return [b""] * rows
        part = parts[min(life.last, group.stand)]
        fields = list(part.fields(life))
        for row, stored in enumerate(part.stored(life)):
            if stored:
                with self._writer.new_spool() as spool:
                    for chunk in stored[0].files.chunks(stored[1]):
                        spool.write(chunk)
                fields[row] = self._writer.keep(spool, self._writer.rows + row + 1, index).encode()
        return fields


class _Part:
    """Some rows, each read from the file that holds it."""

    def __init__(self, stands: Sequence[Whole], files: Sequence[RowFile], places: Sequence[int]) -> None:
        self._stands, self._files = stands, files
        self._holders = [place >> ROW_BITS for place in places]
        self._runs: dict[int, list[tuple[int, int]]] = {}
        self._blocks: dict[int, Block] = {}
        for _, neighbours in groupby(enumerate(places), lambda pair: pair[1] - pair[0]):
            run = [place for _, place in neighbours if place != NOWHERE]
            if run:
                holder, row = divmod(run[0], 1 << ROW_BITS)
                self._runs.setdefault(holder, []).append((row, len(run)))
        self.size = sum(files[holder].size(*run) for holder, runs in self._runs.items() for run in runs)

    def _block(self, holder: int) -> Block:
        if holder not in self._blocks:
            runs, width = self._runs[holder], len(self._stands[holder].names)
            data = b"".join(self._files[holder].read(*run) for run in runs)
            self._blocks[holder] = Block(data, width, sum(rows for _, rows in runs))
        return self._blocks[holder]

    def gather(self, of: Callable[[Whole, Block], Sequence[T]], missing: T, first: int = 0) -> Sequence[T]:
        """`missing` is for rows that are nowhere, or in a stand before `first`."""
        sources: list[Iterator[T]] = [repeat(missing)] * (len(self._stands) + 1)  # the last is for NOWHERE
        for holder in self._runs:
            if holder >= first:
                sources[holder] = iter(of(self._stands[holder], self._block(holder)))
        return [next(sources[holder]) for holder in self._holders]

    def fields(self, life: Life) -> Sequence[bytes]:
        return self.gather(lambda stand, block: block.column(stand.names.index(life.name)), b"", life.first)

    def neutral(self, life: Life) -> Sequence[bytes]:
        return self.gather(lambda stand, block: stand.fields.column(block, life.name), b"", life.first)

    def stored(self, life: Life) -> Sequence[_Stored]:
        stands = self._stands[life.first : life.last + 1]
        if not any(stand.names.index(life.name) in stand.fields.storing for stand in stands):
            return ()
        return self.gather(partial(_stored, life.name), None, life.first)


def _stored(name: str, stand: Whole, block: Block) -> Sequence[_Stored]:
    place = stand.names.index(name)
    if place not in stand.fields.storing:
        return [None] * block.rows
    return [(stand, file) if file else None for file in map(stand.fields.stored, block.column(place))]
