"""A Noark 4 extraction as a source."""

import re
from collections.abc import Generator, Sequence
from contextlib import closing
from functools import cached_property
from itertools import repeat

from ingestgui.model.address import Address
from ingestgui.model.catalog import Catalog, Column, Table
from ingestgui.model.errors import Cause, InputError, SourceError
from ingestgui.model.filter import Operand, Operator
from ingestgui.model.finding import Level, Notice
from ingestgui.model.progress import CancelToken
from ingestgui.model.text import listed, say
from ingestgui.model.values import NewSpool, Piece, Statement
from ingestgui.sources.base import Reading
from ingestgui.sources.files.folder import FolderSource, changed
from ingestgui.sources.files.source import FilesDialect
from ingestgui.sources.noark4.catalog import read_catalog, table_records
from ingestgui.sources.noark4.extraction import Extraction, Holding, Part
from ingestgui.sources.staged import Record

_ISO_DAY = re.compile(r"\d{4}-\d\d-\d\d")
_DATE_FIELDS = ("DATO", "SISTEJP", "OBS", "FRIST", "SISTEVEDT", "ETABLERT", "NEDLAGT")


class NoarkDialect(FilesDialect):
    def _compare(self, column: Column, operator: Operator, value: Operand) -> Statement:
        """Dates are written as 20101231, and a filter may spell them either way."""
        if isinstance(value, str) and _ISO_DAY.fullmatch(value) and column.name.endswith(_DATE_FIELDS):
            value = value.replace("-", "")
        return super()._compare(column, operator, value)

    def key_order(self, table: Table) -> str:
        return ", ".join(f"CAST({name} AS INTEGER), {name}" for name in map(self.quote, table.primary_key))


class Noark4(FolderSource):
    dialect = NoarkDialect()
    checks_values = True

    def __init__(self, address: Address, cancel: CancelToken) -> None:
        super().__init__(address, cancel)
        self._notices: dict[str, Notice] = {}

    @cached_property
    def _extraction(self) -> Extraction:
        extraction = Extraction(self._root, self.cancel)
        if not extraction.index_path:
            raise InputError(say("There is no NOARKIH.XML in {path}.", path=self._root))
        if extraction.index_problem:
            raise SourceError(Cause.DATABASE, extraction.index_problem)
        return extraction

    def read_catalog(self) -> Catalog:
        return read_catalog(str(self.address), self._extraction, survey_all=self.address.options.get("survey") == "all")

    def records(self, table: Table, columns: Sequence[Column]) -> Generator[Record]:
        known = self.catalog().by_id.get(table.id)
        if known is None:
            raise changed()
        if known.problem:
            raise SourceError(Cause.DATABASE, known.problem)
        holding = self._extraction.tables[table.name]
        for part in holding.parts:
            yield from self._records(holding, part, {column.name for column in known.columns}, columns)

    def _records(self, holding: Holding, part: Part, known: set[str], columns: Sequence[Column]) -> Generator[Record]:
        self._check_unchanged(part.path)
        file, count = self._extraction.open(part.path), 0
        with closing(table_records(file, holding, file.refuse).batches()) as batches:
            for batch in batches:
                if unknown := [name for name in batch.columns if name not in known]:
                    text = say(
                        "“{file}” has elements that neither the standard nor the index names: {elements}. To keep "
                        "them as columns, have the whole of each file searched for undeclared elements (survey=all).",
                        file=part.path,
                        elements=listed(unknown),
                    )
                    raise SourceError(Cause.VALUE, text)
                count += batch.count
                cells = (batch.columns.get(column.name) or repeat(None, batch.count) for column in columns)
                yield from zip(*cells, strict=True) if columns else repeat((), batch.count)
        self._check_unchanged(part.path)
        if file.doubt:
            self._notices[file.doubt] = Notice(Level.WARNING, "noark4-encoding", file.doubt)
        if part.name and part.records.lstrip("0") != str(count).lstrip("0"):
            text = say(
                "“{file}” has {found} records, but the index says {stated}.",
                file=part.path,
                found=count,
                stated=part.records or "–",
            )
            self._notices[text] = Notice(Level.WARNING, "count-differs", text)

    def stream(self, reading: Reading, spools: NewSpool, limit: int | None = None) -> Generator[Piece]:
        self._notices = {}
        yield from super().stream(reading, spools, limit)
        yield from self._notices.values()


def connect(address: Address, password: str | None, cancel: CancelToken) -> Noark4:
    return Noark4(address, cancel)
