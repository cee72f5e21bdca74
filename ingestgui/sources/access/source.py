"""An Access file as a source."""

from collections.abc import Generator, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from ingestgui.model.address import Address
from ingestgui.model.catalog import Catalog, Column, Consistency, Isolation, Kind, Table
from ingestgui.model.errors import Cause, InputError, SourceError, disk_errors
from ingestgui.model.finding import Level, Notice
from ingestgui.model.progress import CancelToken
from ingestgui.model.text import say
from ingestgui.model.values import NewSpool, Piece
from ingestgui.sources.access.catalog import Contents
from ingestgui.sources.access.layout import Field, Type
from ingestgui.sources.access.pages import MALFORMED, Pages, damaged_file, long_length
from ingestgui.sources.access.rows import Row, stored_rows
from ingestgui.sources.access.values import Value, decoder, pieces
from ingestgui.sources.base import Reading
from ingestgui.sources.cells import NotText
from ingestgui.sources.staged import Record, Staged

_LATER_ABOVE = 1 << 14
"""Stored bytes. Low, because an attachment can unpack to a thousand times its size."""


class Access(Staged):
    def __init__(self, address: Address, cancel: CancelToken) -> None:
        path = Path(address.path).absolute()
        with disk_errors(path):
            if not path.is_file():
                raise InputError(say("There is no database file at {path}.", path=path))
            self._pages = Pages(path, cancel)
        super().__init__(replace(address, path=str(path)), cancel)
        self._miscounts: dict[str, Notice] = {}
        try:
            with self.guarded():
                self._contents = self._read_contents()
        except BaseException:
            self.close()
            raise

    def _read_contents(self) -> Contents:
        try:
            return Contents(self._pages)
        except MALFORMED as error:
            raise damaged_file(self._pages.path) from error
        finally:
            self._pages.check_unchanged()

    def read_catalog(self) -> Catalog:
        catalog, path = self._contents.catalog(str(self.address)), self._pages.path
        if not any(path.with_suffix(suffix).exists() for suffix in (".ldb", ".laccdb")):
            return catalog
        text = say("A lock file shows that the database may be open in Access. Have it closed before the export.")
        return replace(catalog, notices=(*catalog.notices, Notice(Level.WARNING, "file-in-use", text)))

    def isolation(self, tables: Sequence[Table]) -> Isolation:
        text = say("All tables show one state of the file. If another program changes it, the export fails.")
        return Isolation(Consistency.SNAPSHOT, "unchanged file", text)

    def begin_snapshot(self, tables: Sequence[Table]) -> Isolation:
        with self.guarded():
            self._pages.check_unchanged()
        return self.isolation(tables)

    def concerns(self, reading: Reading) -> list[Notice]:
        notices, kept = super().concerns(reading), {column.name for column in reading.columns}
        for child in self._contents.children:
            if child.parent == reading.table.name and (reading.filtered or not kept.issuperset(child.columns)):
                text = say(
                    "What you leave out here is not left out of “{table}”, which holds the content of column "
                    "“{column}”. Filter that table too, or leave it out.",
                    table=child.name,
                    column=child.columns[-1],
                )
                notices.append(Notice(Level.WARNING, "values-in-child-table", text, column=child.columns[-1]))
        return notices

    def records(self, table: Table, columns: Sequence[Column]) -> Generator[Record]:
        pages, layout = self._pages, self._contents.layouts[table.name]
        fields = {field.name: field for field in layout.fields}
        readers = [
            (
                fields[column.name],
                decoder(pages, fields[column.name], as_bytes=column.kind is Kind.BINARY),
                column if self.tickets.allowed(table, column) and _is_stored_file(fields[column.name]) else None,
            )
            for column in columns
        ]
        count = 0
        try:
            for data in stored_rows(pages, layout):
                row = Row(data, pages.jet3)
                count += 1
                record: list[Value] = []
                for field, decode, by_ticket in readers:
                    try:
                        if (raw := row.value(field)) is None:
                            record.append(None)
                        elif by_ticket and raw and long_length(raw) > _LATER_ABOVE:
                            record.append(self.tickets.issue(by_ticket, count.to_bytes(4) + raw))
                        else:
                            record.append(decode(raw))
                    except UnicodeDecodeError:
                        raise NotText([field.name]) from None
                    except MALFORMED as error:
                        raise self._unreadable(field, count) from error
                yield record
        except MALFORMED as error:
            pages.check_unchanged()
            text = say(
                "The table is damaged in the file after {count} readable rows. Ask for a repaired copy, or leave it "
                "out.",
                count=count,
            )
            raise SourceError(Cause.VALUE, text) from error
        pages.check_unchanged()
        if count != layout.stored_count:
            text = say(
                "“{table}” has {found} rows, but Access has counted {stored}. The file may be damaged: compare the "
                "table in Access.",
                table=table.name,
                found=count,
                stored=layout.stored_count,
            )
            self._miscounts[table.name] = Notice(Level.WARNING, "count-differs", text)

    def _unreadable(self, field: Field, row: int) -> SourceError:
        self._pages.check_unchanged()
        if field.type not in list(Type):
            text = say(
                "Column “{column}” has a value of an unknown type in row {row}. Leave the column out.",
                column=field.name,
                row=row,
            )
            return SourceError(Cause.VALUE, text)
        text = say(
            "Column “{column}” cannot be read exactly in row {row}, counted as stored. Ask for a repaired copy, or "
            "leave the column out.",
            column=field.name,
            row=row,
        )
        return SourceError(Cause.VALUE, text)

    def stream(self, reading: Reading, spools: NewSpool, limit: int | None = None) -> Generator[Piece]:
        self._miscounts.clear()
        with self.guarded():
            yield from super().stream(reading, spools, limit)
            self._pages.check_unchanged()
        yield from self._miscounts.values()

    def redeem(self, table: Table, column: Column, reference: bytes) -> Iterator[bytes]:
        field = next(field for field in self._contents.layouts[table.name].fields if field.name == column.name)
        try:
            yield from pieces(self._pages, field, reference[4:])
        except MALFORMED as error:
            raise self._unreadable(field, int.from_bytes(reference[:4])) from error

    def close(self) -> None:
        self._pages.close()
        super().close()


def _is_stored_file(field: Field) -> bool:
    return field.type == Type.OLE and not field.calculated


def connect(address: Address, password: str | None, cancel: CancelToken) -> Access:
    return Access(address, cancel)
