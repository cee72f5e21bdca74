"""One pass over a table: its stored rows as records in the archival form."""

import pickle
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from ingestgui.model.catalog import TEMPORAL, Column, Kind, Table
from ingestgui.model.text import say, sentences
from ingestgui.sources.cells import NotText
from ingestgui.sources.siard import forms
from ingestgui.sources.siard.catalog import LINK_PATH, Field, Storage
from ingestgui.sources.siard.findings import Fault, Findings, Spot
from ingestgui.sources.siard.rows import Node, Row
from ingestgui.sources.siard.values import Far, Fetcher, Layout, Part, converted, failure
from ingestgui.sources.staged import Record
from ingestgui.sources.staged_tickets import Tickets

MOST_HELD = 256 << 20
"""Bytes of a value that a filter looks into."""


class Redescribe(Exception):
    """A column is not what it was announced as, so the stream must begin again."""


@dataclass
class Announced:
    """What a stream has said of its table's columns, against what the metadata say."""

    table: Table
    columns: Sequence[Column]
    as_text: set[str] = field(default_factory=set)
    with_nulls: set[str] = field(default_factory=set)

    def actual(self, column: Column) -> Column:
        if column.name in self.as_text and column.kind is not Kind.TEXT:
            form = sentences(say("text, since some values do not fit the type"), column.form, separator="; ")
            column = replace(column, kind=Kind.TEXT, form=form, size=None, scale=None)
        return replace(column, nullable=True) if column.name in self.with_nulls else column

    def allow(self, names: set[str], spot: Spot) -> None:
        if spot.asked_for and spot.column not in names and any(c.name == spot.column for c in self.columns):
            names.add(spot.column)
            raise Redescribe


class Converter:
    def __init__(self, fetcher: Fetcher, tickets: Tickets, announced: Announced) -> None:
        self._fetcher, self._tickets, self._announced = fetcher, tickets, announced
        self.findings = Findings()

    def records(
        self, table: Table, storage: Storage, columns: Sequence[Column], rows: Iterator[Row]
    ) -> Iterator[Record]:
        fields = [storage.fields[column.name] for column in columns]
        quick = [
            (own.place, own.shape.form if self._is_usual(table, column, own) else _with_care, column.nullable)
            for column, own in zip(columns, fields, strict=True)
        ]
        own_table = table.id == self._announced.table.id
        for number, row in enumerate(rows, 1):
            try:
                yield [
                    form(cell)
                    if isinstance(cell := row[place], str)
                    else None
                    if cell is None and may
                    else _with_care("")
                    for place, form, may in quick
                ]
            except forms.Misfit:
                key = self._key(table, storage, row)
                yield [
                    self._cell(
                        table, storage, column, row[own.place], Spot(table.id, column.name, number, own_table), key
                    )
                    for column, own in zip(columns, fields, strict=True)
                ]

    def _is_usual(self, table: Table, column: Column, own: Field) -> bool:
        return column.kind is own.shape.kind and not (own.link_path or self._is_text(table, column))

    def _is_text(self, table: Table, column: Column) -> bool:
        return table.id == self._announced.table.id and column.name in self._announced.as_text

    def _key(self, table: Table, storage: Storage, row: Row) -> str:
        """Findings reach the package, so they name a row by its key only if that is exported."""
        announced, key = self._announced, self._announced.table.primary_key
        if table.id != announced.table.id or not {column.name for column in announced.columns}.issuperset(key):
            return ""
        cells = ((name, row[storage.fields[name].place]) for name in key)
        return ", ".join(f"{name} = {cell[:60]}" for name, cell in cells if isinstance(cell, str))

    def _cell(
        self, table: Table, storage: Storage, column: Column, cell: str | Node | None, spot: Spot, key: str
    ) -> str | bytes | None:
        own, as_text = storage.fields[column.name], self._is_text(table, column)
        if own.link_path:
            return cell.attributes.get(LINK_PATH) if isinstance(cell, Node) else None
        if cell is None or (isinstance(cell, Node) and cell.is_null):
            self._null(column, spot)
            return None
        if isinstance(cell, str):
            value, fault = converted(cell, own.shape)
            parts: list[Part] = [value]
            faults = {fault} if fault else set()
        else:
            layout = Layout(cell, own.folders, spot, binary_as_text=as_text)
            parts, faults = layout.parts, layout.faults
            if LINK_PATH in cell.attributes and f"{column.name}.{LINK_PATH}" not in storage.fields:
                faults.add(Fault.LINK_PATH)
        for fault in faults:
            self.findings.note(fault, spot)
        # A date without a standard form is allowed for in every package; for other kinds the column must change.
        if faults & {Fault.MISFIT, Fault.EMPTY} and own.shape.kind not in (*TEMPORAL, Kind.NATIVE):
            self._announced.allow(self._announced.as_text, spot)
        if any(isinstance(part, Far) for part in parts):
            if self._tickets.allowed(table, column):
                return self._tickets.issue(column, pickle.dumps((parts, replace(spot, key=key))))
            return self._held(parts, column, spot, binary=column.kind is Kind.BINARY and not as_text)
        if isinstance(parts[0], bytes):
            return parts[0].hex() if as_text else parts[0]
        text = "".join(map(str, parts))
        return text.encode() if column.kind is Kind.BINARY and own.shape.kind is not Kind.BINARY else text

    def _null(self, column: Column, spot: Spot) -> None:
        if not column.nullable:
            self.findings.note(Fault.NULL, spot)
            self._announced.allow(self._announced.with_nulls, spot)

    def redeem(self, column: Column, reference: bytes) -> Iterator[bytes] | None:
        parts, spot = pickle.loads(reference)  # Made above: no value from the file can pass for a ticket.
        return self._pieces(parts, column, spot)

    def _pieces(self, parts: Sequence[Part], column: Column, spot: Spot) -> Iterator[bytes] | None:
        pieces = self._fetcher.pieces(parts, spot, self.findings)
        if pieces is None and not column.nullable:
            self._announced.allow(self._announced.with_nulls, spot)
        return pieces

    def _held(self, parts: Sequence[Part], column: Column, spot: Spot, *, binary: bool) -> str | bytes | None:
        if (pieces := self._pieces(parts, column, spot)) is None:
            return None
        data = bytearray()
        for piece in pieces:
            data += piece
            if len(data) > MOST_HELD:
                text = say(
                    "A value of over {limit} MB can be exported, but not filtered or queried.", limit=MOST_HELD >> 20
                )
                raise failure(spot, text)
        try:
            return bytes(data) if binary else data.decode()
        except UnicodeDecodeError:
            raise NotText([column.name]) from None


def _with_care(_text: str) -> str:
    """Sends the row the slow way."""
    raise forms.Misfit
