"""The rows of one view, a page at a time."""

from collections.abc import Callable, Generator, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from dataclasses import dataclass
from itertools import chain
from typing import TYPE_CHECKING

from ingestgui.access.browse.fields import Field, Shape
from ingestgui.access.browse.numbers import Numbers
from ingestgui.access.browse.row_index import RowIndex
from ingestgui.access.result import Result, ResultColumn, Row
from ingestgui.model.catalog import Kind
from ingestgui.model.errors import DamageError
from ingestgui.model.matching import by_value
from ingestgui.model.progress import CancelToken, OnProgress, Progress, Stage, unreported
from ingestgui.model.text import say
from ingestgui.model.values import Bare, Statement
from ingestgui.package.csv_reader import cell

if TYPE_CHECKING:
    from ingestgui.access.browse.copies import Copies

_BATCH_BYTES = 2 << 20
HEAD, MANY = 1000, 200_000
"""Of a table with many rows, the head is found on its own, which takes a fraction of the time."""


class Shortened(str):
    """The start of a value that is too long to show."""

    length: int


@dataclass(frozen=True, slots=True)
class Page:
    places: Sequence[tuple[int, ...]]
    """Of each row: where it stands in the table and in each joined parent, from 0; -1 without a parent."""
    rows: Sequence[Row]


class Listing:
    """`prepare` is called once. Meanwhile other threads may read the rows that are `known`."""

    def __init__(self, shape: Shape, indexes: Sequence[RowIndex], copies: Callable[[], "Copies"]) -> None:
        self.shape, self._indexes, self._copies = shape, indexes, copies
        view = shape.view
        self.narrowed = bool(view.filter or view.search)
        self._places = Numbers() if self.narrowed or view.sort or view.joins else None
        self._several = [0] * len(shape.joined)
        self._watched = False
        self.complete = self._places is None
        """Whether all its rows are known."""

    @property
    def known(self) -> int:
        return self.shape.table.rows if self._places is None else len(self._places) // len(self._indexes)

    @property
    def remarks(self) -> list[str]:
        return [
            say(
                "The key of “{table}” is not unique, so the first row that has it is joined. Rows concerned: {count}",
                table=link.parent_title,
                count=count,
            )
            for link, count in zip(self.shape.joined, self._several, strict=True)
            if count
        ]

    def prepare(self, progress: OnProgress, cancel: CancelToken, *, watched: bool = True) -> None:
        """Finds all rows, and holds their files against the protocol. After that, any page comes at once.

        If `watched`, somebody is waiting for the first rows.
        """
        stop, self._watched = CancelToken(), watched
        with ThreadPoolExecutor(1) as beside, cancel.interrupting(stop.cancel):
            checks = [beside.submit(index.check, stop) for index in self._indexes]
            try:
                self.find(progress, cancel)
                for check in checks:
                    check.result()
            finally:
                stop.cancel()

    def find(self, progress: OnProgress, cancel: CancelToken, enough: int | None = None) -> None:
        """Only the rows, and perhaps only the first."""
        if self.complete:
            return
        try:
            self._find_in(self._copies().source, progress, cancel, enough)
        except DamageError:  # or only a very long row, for which a check of the file prepares DuckDB
            self._find_in(self._copies().engine.checked_source, progress, cancel, enough)

    def _find_in(
        self, source: Callable[..., str], progress: OnProgress, cancel: CancelToken, enough: int | None
    ) -> None:
        from ingestgui.access.browse.selecting import selecting

        shape = self.shape
        sources = [source(table, cancel) for table in shape.tables]
        if self._watched and shape.table.rows > MANY:
            if shape.view.sort:
                self._collect(selecting(shape, sources), progress, cancel, HEAD)
            else:  # what the table's first rows give is the start of the whole
                first = f"(FROM {sources[0]} LIMIT {HEAD})"
                self._collect(selecting(shape, [first, *sources[1:]]), progress, cancel, None)
        self._collect(selecting(shape, sources), progress, cancel, enough)
        self.complete = enough is None or self.known < enough

    def _collect(self, statement: Statement, progress: OnProgress, cancel: CancelToken, enough: int | None) -> None:
        """Rows that are known already are passed over."""
        assert self._places is not None
        limit = "" if enough is None else f" LIMIT {min(enough, 1 << 60)}"
        parts, had = len(self._indexes), self.known
        with closing(self._copies().engine.batches(statement.sql + limit, statement.parameters, cancel)) as batches:
            for found in batches:
                batch, had = found[had:], max(0, had - len(found))
                for join in range(parts - 1):
                    self._several[join] += sum(row[parts + join] for row in batch)
                self._places.extend(chain.from_iterable(batch if parts == 1 else (row[:parts] for row in batch)))
                progress(Progress(Stage.READING, self.shape.table.title, self.known))

    def page(self, start: int, count: int, cancel: CancelToken, longest: int | None = None) -> Page:
        """Of the columns that are shown. A value of more than `longest` characters is `Shortened`."""
        count, parts = max(0, min(count, self.known - start)), len(self._indexes)
        if not count:
            return Page((), ())
        if self._places is None:
            with suppress(DamageError):  # the rows before the damage are shown
                self._indexes[0].reach(start + count, cancel)
            places: list[Sequence[int]] = [range(start, max(start + 1, min(start + count, self._indexes[0].known)))]
        else:
            numbers = self._places.read(start * parts, count * parts)
            places = [numbers[part::parts] for part in range(parts)]
        columns: dict[Field, list[str | None]] = {field: [] for field in self.shape.shown}
        for part, index in enumerate(self._indexes):
            fields = [field for field in columns if field.part == part]
            for block in index.blocks(places[part], cancel) if fields else ():
                for field in fields:
                    columns[field] += _shortened(_cells(field, block.column(field.place)), longest)
        return Page(list(zip(*places, strict=True)), list(zip(*columns.values(), strict=True)))

    def batches(self, start: int, end: int, cancel: CancelToken) -> Generator[Sequence[Row]]:
        """Whole values, a few megabytes at a time."""
        count = 4
        while start < end and (rows := self.page(start, min(count, end - start), cancel).rows):
            yield rows
            start += len(rows)
            sample = rows[:: len(rows) // 16 + 1]
            size = sum(len(value or "") + 50 for row in sample for value in row)
            count = max(1, min(4 * count, 10_000, _BATCH_BYTES * len(sample) // size))

    def result(self, cancel: CancelToken, offset: int = 0, limit: int | None = None, *, checked: bool = True) -> Result:
        """For a listing that nobody else prepares. Unless `checked`, no more of a file is read than is needed."""
        if checked:
            self.prepare(unreported, cancel, watched=False)
        else:
            self.find(unreported, cancel, None if limit is None else offset + limit)
        end = self.known if limit is None else min(self.known, offset + limit)
        columns = tuple(ResultColumn(field.name, field.column.kind) for field in self.shape.shown)
        return Result(columns, lambda: self.batches(offset, end, cancel), max(0, end - offset))


def _cells(field: Field, fields: Sequence[bytes]) -> Sequence[str | None]:
    texts = list(map(cell, fields))
    if field.codes is not None:
        return [None if code is None else field.codes.get(code) for code in by_value(texts, field.stored.kind)]
    if field.stored.kind is Kind.MIXED:
        return [Bare(text) if text and own[:1] != b'"' else text for text, own in zip(texts, fields, strict=True)]
    return texts


def _shortened(cells: Sequence[str | None], longest: int | None) -> Iterable[str | None]:
    def start_of(text: str) -> Shortened:
        start = Shortened(text[:longest])
        start.length = len(text)
        return start

    return cells if longest is None else (start_of(text) if text and len(text) > longest else text for text in cells)
