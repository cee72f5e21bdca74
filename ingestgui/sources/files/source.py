"""A delivered folder, or a single file, as a source."""

import re
from collections.abc import Generator, Sequence
from contextlib import closing
from itertools import islice

from ingestgui.model.address import Address
from ingestgui.model.catalog import Catalog, Column, Table, TableName
from ingestgui.model.delivery import Layout
from ingestgui.model.filter import Operand, Operator, is_number
from ingestgui.model.finding import Level, Notice
from ingestgui.model.progress import CancelToken
from ingestgui.model.text import say
from ingestgui.model.values import NewSpool, Piece, Statement
from ingestgui.places import long_path
from ingestgui.sources.base import Reading
from ingestgui.sources.dialect import SLOT
from ingestgui.sources.files.catalog import read_catalog
from ingestgui.sources.files.cells import is_empty
from ingestgui.sources.files.folder import FolderSource, changed
from ingestgui.sources.files.listing import described, list_files
from ingestgui.sources.files.remarks import remarks
from ingestgui.sources.files.tables import Offer, missing_result, read_rows
from ingestgui.sources.files.tally import Met, Tally
from ingestgui.sources.files.unclear import Unclear
from ingestgui.sources.staged import Record, StagedDialect

_ORDERING = (Operator.LESS, Operator.AT_MOST, Operator.GREATER, Operator.AT_LEAST, Operator.BETWEEN)
_ISO_DAY = re.compile(r"\d{4}-\d\d-\d\d")


class FilesDialect(StagedDialect):
    def _compare(self, column: Column, operator: Operator, value: Operand) -> Statement:
        """Every cell is text, but "more than 9" must take 10, and "until 31 December" that afternoon."""
        name = self.quote(column.name)
        if operator in _ORDERING and isinstance(value, str) and is_number(value):
            return Statement(f"{name} COLLATE number {operator} {SLOT}", (value,))
        if operator in _ORDERING and isinstance(value, str) and _ISO_DAY.fullmatch(value):
            return Statement(f"substr({name}, 1, 10) {operator} {SLOT}", (value,))
        return super()._compare(column, operator, value)


class Files(FolderSource):
    dialect = FilesDialect()

    def __init__(self, address: Address, cancel: CancelToken) -> None:
        super().__init__(address, cancel)
        self._layouts: Sequence[Layout] = ()
        self._offers: dict[TableName, Offer] = {}
        self._tallies: dict[TableName, Tally] = {}

    def state_layouts(self, layouts: Sequence[Layout]) -> None:
        self._layouts = layouts

    def read_catalog(self) -> Catalog:
        single = self._path != self._root
        files = [described(self._path.name, self._path.stat())] if single else list_files(self._root, self.cancel)
        catalog, self._offers = read_catalog(str(self.address), self._root, files, self._layouts, self.cancel)
        return catalog

    def _offer(self, table: Table) -> Offer:
        self.catalog()
        offer = self._offers.get(table.id)
        if offer is None or offer.layout != table.layout:
            raise changed()
        return offer

    def records(self, table: Table, columns: Sequence[Column]) -> Generator[Record]:
        offer = self._offer(table)
        shape, layout = offer.shape, offer.layout
        if shape is None:
            raise Unclear(say("Its layout is unclear."), offer.problem)
        wanted = [shape.positions[shape.names.index(column.name)] for column in columns]
        width = shape.positions[-1] + 1
        gaps = sorted(set(range(width)) - set(shape.positions))
        tally, fields, even = Tally(), shape.fields or width, False
        with closing(read_rows(long_path(self._root / layout.file), layout, tally)) as rows:
            for number, row in enumerate(rows, 1):
                if Met.NO_RESULT in tally.first:
                    raise Unclear(missing_result(layout, tally))
                if number <= shape.header_row:
                    tally.counts[Met.RULE] = 0  # only those among the rows are told
                    continue
                if is_empty(row):
                    tally.note(Met.EMPTY, number)
                    continue
                if len(row) <= fields:
                    even = True
                elif shape.fields:
                    tally.note(Met.LONG, number)
                if len(row) < width:
                    if layout.sheet is None:
                        tally.note(Met.SHORT, number)
                    row += [None] * (width - len(row))
                if any(row[width:]) or (gaps and any(row[index] for index in gaps)):
                    raise Unclear(
                        say(
                            "Row {row} has a value beyond the header's columns. A field may hold the separator "
                            "without quotes. Correct the layout, or keep the file without its table.",
                            row=number,
                        )
                    )
                yield [row[index] for index in wanted]
        self._check_unchanged(layout.file)
        tally.counts[Met.EMPTY] -= tally.counts[Met.RULE]  # a ruled line arrives as an empty row
        if not even:  # then every row ends with a separator
            del tally.counts[Met.LONG]
        if columns:
            self._tallies[table.id] = tally

    def stream(self, reading: Reading, spools: NewSpool, limit: int | None = None) -> Generator[Piece]:
        self._tallies = {}
        yield from super().stream(reading, spools, limit)
        if tally := self._tallies.get(reading.table.id):
            yield from tally.notices()

    def concerns(self, reading: Reading) -> list[Notice]:
        notices = super().concerns(reading)
        if reading.table.layout is None:
            return notices
        offer = self._offer(reading.table)
        if offer.fault:
            raise Unclear(offer.fault)
        whole = not reading.filtered and len(reading.columns) == len(reading.table.columns)
        return [*notices, *remarks(offer, whole=whole), *self._doubtful_filters(reading)]

    def _doubtful_filters(self, reading: Reading) -> list[Notice]:
        notices = []
        for condition in reading.conditions:
            column, value = reading.table.column(condition.column), "".join(condition.values[:1])
            if column is None or condition.operator not in _ORDERING:
                continue
            alike = is_number if is_number(value) else _ISO_DAY.match
            with self.guarded(), closing(self.records(reading.table, [column])) as records:
                cells = [cell for (cell,) in islice(records, 5000) if isinstance(cell, str)]
            if not all(map(alike, [value, *cells])):
                text = say(
                    "The filter compares “{column}” as text, except for numbers like 1234.5 and dates like 2010-12-31. "
                    "Not all values are written so. Check the preview.",
                    column=column.name,
                )
                notices.append(Notice(Level.WARNING, "filter-on-text", text, column=column.name))
        return notices


def connect(address: Address, password: str | None, cancel: CancelToken) -> Files:
    return Files(address, cancel)
