"""A SIARD file as a source."""

from collections.abc import Generator, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from xml.etree.ElementTree import Element

from ingestgui.model.address import Address
from ingestgui.model.catalog import Catalog, Column, Consistency, Isolation, Kind, Table
from ingestgui.model.errors import Cause, InputError, SourceError, disk_errors
from ingestgui.model.filter import Operand, Operator
from ingestgui.model.finding import Level, Notice
from ingestgui.model.progress import CancelToken
from ingestgui.model.text import say, sentences
from ingestgui.model.values import NewSpool, Piece, Start, Statement
from ingestgui.sources.base import Reading
from ingestgui.sources.siard.catalog import Contents, Storage
from ingestgui.sources.siard.container import Container
from ingestgui.sources.siard.digests import check_content, content_size
from ingestgui.sources.siard.findings import RepeatedKeys
from ingestgui.sources.siard.lobs import Lobs
from ingestgui.sources.siard.metadata import read_metadata, text_of
from ingestgui.sources.siard.outside import Outside, normal
from ingestgui.sources.siard.overflow import Overflow
from ingestgui.sources.siard.records import Announced, Converter, Redescribe
from ingestgui.sources.siard.rows import Row, stored_rows
from ingestgui.sources.siard.values import Fetcher, remedy_for_missing
from ingestgui.sources.staged import Record, Staged, StagedDialect

DIGEST_AT_ONCE = 64 << 20
"""A larger file is compared with its digest only when it is exported, since a catalog must be quick."""


@dataclass(frozen=True)
class _Opened:
    container: Container
    root: Element
    contents: Contents
    lobs: Lobs


class SiardDialect(StagedDialect):
    def _compare(self, column: Column, operator: Operator, value: Operand) -> Statement:
        """Some writers leave an empty element for "no date", which is not before every date."""
        found = super()._compare(column, operator, value)
        if column.kind in (Kind.TEXT, Kind.NATIVE, Kind.BINARY) or operator is Operator.NOT_EQUAL:
            return found
        return Statement(f"({found.sql} AND length({self.quote(column.name)}) > 0)", found.parameters)


class Siard(Staged):
    dialect = SiardDialect()
    checks_values = True

    def __init__(self, address: Address, cancel: CancelToken) -> None:
        self._path, options = normal(Path(address.path).absolute()), dict(address.options)
        self._named = normal(Path(options["lob_dir"]).absolute()) if options.get("lob_dir") else None
        with disk_errors(self._path):
            if not self._path.is_file():
                raise InputError(say("There is no database file at {path}.", path=self._path))
            if self._named and not self._named.is_dir():
                raise InputError(say("There is no folder of large objects at {path}.", path=self._named))
        options |= {"lob_dir": str(self._named)} if self._named else {}
        super().__init__(replace(address, path=str(self._path), options=options), cancel)
        self._bears_missing = options.get("missing_lobs") == "null"
        self._container: Container | None = None
        self._overflow = Overflow()
        self._converter: Converter | None = None
        self._untold: list[Notice] = []

    @cached_property
    def _opened(self) -> _Opened:
        """On first use, since a list of a million entries can take longer than connecting may."""
        self._container = container = self._container or Container(self._path, self.cancel)
        root = read_metadata(container)
        outside = Outside(self._path, text_of(root, "lobFolder").strip(), self._named)
        return _Opened(container, root, Contents(container, root), Lobs(container, outside, self.cancel))

    def read_catalog(self) -> Catalog:
        opened = self._opened
        catalog = opened.contents.catalog(str(self.address))
        if content_size(opened.container) > DIGEST_AT_ONCE:
            return catalog
        return replace(catalog, notices=(*catalog.notices, *check_content(opened.container, opened.root)))

    def isolation(self, tables: Sequence[Table]) -> Isolation:
        text = say("All tables show one state of the file. If another program changes it, the export fails.")
        return Isolation(Consistency.SNAPSHOT, "unchanged file", text)

    def begin_snapshot(self, tables: Sequence[Table]) -> Isolation:
        with self.guarded():
            container = self._opened.container
            if content_size(container) > DIGEST_AT_ONCE:
                self._untold = check_content(container, self._opened.root)
            container.check_unchanged()
        return self.isolation(tables)

    def concerns(self, reading: Reading) -> list[Notice]:
        notices = super().concerns(reading)
        with self.guarded():
            storage, lobs = self._opened.contents.storage.get(reading.table.id), self._opened.lobs
            for column in reading.columns if storage and reading.table.stores_rows else ():
                chains = self._storage(reading.table).fields[column.name].folders.named()
                if absent := next((chain for chain in chains if not lobs.has_folder(chain)), None):
                    text = say(
                        "The large objects of column “{column}” belong in “{folder}”, which was not found.",
                        column=column.name,
                        folder=lobs.name(absent, outside=True),
                    )
                    text = sentences(text, "" if self._bears_missing else remedy_for_missing())
                    notices.append(Notice(Level.WARNING, "siard-lob-folder", text, column=column.name))
        if self._bears_missing and any(own.kind in (Kind.BINARY, Kind.TEXT, Kind.NATIVE) for own in reading.columns):
            notices.append(
                Notice(Level.INFO, "siard-lobs-as-null", say("A large object that is missing counts as NULL."))
            )
        return notices

    def _storage(self, table: Table) -> Storage:
        storage = self._opened.contents.storage.get(table.id)
        if storage is None or not storage.fields.keys() >= {column.name for column in table.columns}:
            changed = say("The file has changed since it was listed. Connect again.")
            raise SourceError(Cause.DATABASE, table.problem or changed)
        return storage

    @contextmanager
    def _converting(self, announced: Announced) -> Iterator[Converter]:
        with self.guarded():
            fetcher = Fetcher(self._opened.lobs, self._overflow, bears_missing=self._bears_missing)
        self._converter = converter = Converter(fetcher, self.tickets, announced)
        try:
            yield converter
        finally:
            if self._converter is converter:
                self._overflow.clear()

    def records(self, table: Table, columns: Sequence[Column]) -> Generator[Record]:
        assert self._converter
        storage = self._storage(table)
        with closing(self._rows(table, storage, self._converter)) as rows:
            yield from self._converter.records(table, storage, columns, rows)

    def _rows(self, table: Table, storage: Storage, converter: Converter) -> Generator[Row]:
        count, container = 0, self._opened.container
        with closing(stored_rows(container, storage, self._overflow)) as batches:
            for batch in batches:
                count += len(batch)
                yield from batch
        container.check_unchanged()
        if count != storage.rows:
            text = say(
                "“{table}” has {found} rows in the SIARD file, but its metadata say {stated}.",
                table=table.name,
                found=count,
                stated=storage.rows,
            )
            converter.findings.miscounts[table.id] = Notice(Level.WARNING, "count-differs", text)

    def redeem(self, table: Table, column: Column, reference: bytes) -> Iterable[bytes] | None:
        assert self._converter
        return self._converter.redeem(column, reference)

    def count(self, reading: Reading) -> int:
        with self._converting(Announced(reading.table, ())):
            return super().count(reading)

    def stream(self, reading: Reading, spools: NewSpool, limit: int | None = None) -> Generator[Piece]:
        announced = Announced(reading.table, reading.columns)
        while True:
            # The filter goes by the declared types. Only a column of bytes must be known to hold text now.
            columns = (announced.actual(own) if own.kind is Kind.BINARY else own for own in reading.columns)
            stream = super().stream(replace(reading, columns=tuple(columns)), spools, limit)
            try:
                with self._converting(announced) as converter, closing(stream):
                    for piece in stream:
                        if isinstance(piece, Start):
                            repeats = RepeatedKeys(reading)
                            if reading.table.stores_rows:  # a query's tables have been read by now
                                converter.findings.clear()
                            yield replace(piece, columns=tuple(map(announced.actual, piece.columns)))
                        else:
                            repeats.watch(piece)
                            yield piece
                    self._opened.container.check_unchanged()
                break
            except Redescribe:
                continue
        yield from converter.findings.notices()
        yield from repeats.notices()
        if limit is None:
            yield from self._untold
            # A warning goes with every table, since not every reading ends in a package.
            self._untold = [notice for notice in self._untold if notice.level is not Level.INFO]

    def close(self) -> None:
        if self._container:
            self._container.close()
        self._overflow.clear()
        super().close()


def connect(address: Address, password: str | None, cancel: CancelToken) -> Siard:
    return Siard(address, cancel)
