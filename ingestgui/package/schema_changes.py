"""How the tables and columns of two exports differ."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from ingestgui.model.catalog import Catalog, Column, TableName
from ingestgui.model.finding import Level, Notice
from ingestgui.model.text import say
from ingestgui.package.records import TableRecord

CODES = ("table-added", "table-dropped", "column-added", "column-dropped", "column-retyped", "key-changed")


@dataclass(frozen=True)
class Shape:
    """Of a table that is planned or exported."""

    title: str
    id: TableName
    columns: Sequence[Column]
    key: tuple[str, ...]

    @classmethod
    def of(cls, table: TableRecord) -> "Shape":
        return cls(table.title, table.id, table.columns, table.primary_key)


def paired(earlier: Sequence[TableRecord], later: Sequence[Shape]) -> dict[str, TableRecord]:
    """By each later title. The title decides only where the name does not, as after a database was renamed."""
    by_id, ids = {table.id: table for table in earlier}, {shape.id for shape in later}
    by_title = {table.title: table for table in earlier if table.id not in ids}
    return {shape.title: own for shape in later if (own := by_id.get(shape.id) or by_title.get(shape.title))}


def schema_changes(
    earlier: Sequence[TableRecord], later: Sequence[Shape], catalog: Catalog | None = None
) -> Iterator[Notice]:
    """With the source's catalog, what it has lost is told apart from what is no longer selected."""
    pairs = paired(earlier, later)
    kept, tables = {table.title for table in pairs.values()}, catalog.by_id if catalog else {}
    for table in earlier:
        if table.title not in kept:
            text = say("The table is no longer selected.") if table.id in tables else say("The table was dropped.")
            yield Notice(Level.WARNING, "table-dropped", text, table.title)
    for shape in later:
        if shape.title not in pairs:
            yield Notice(Level.INFO, "table-added", say("The table was added."), shape.title)
            continue
        in_source = {column.name: column for column in tables[shape.id].columns} if shape.id in tables else {}
        yield from _column_changes(pairs[shape.title], shape, in_source)


def _column_changes(earlier: TableRecord, later: Shape, in_source: Mapping[str, Column]) -> Iterator[Notice]:
    before, after = ({column.name: column.source_type for column in own} for own in (earlier.columns, later.columns))
    for name in before:
        if name in after:
            continue
        if name in in_source:
            text = say("Column “{column}” is no longer selected.", column=name)
        else:
            text = say("Column “{column}” was dropped.", column=name)
        yield Notice(Level.WARNING, "column-dropped", text, later.title, name)
    for name, now in after.items():
        if name not in before:
            text = say("Column “{column}” was added.", column=name)
            yield Notice(Level.INFO, "column-added", text, later.title, name)
        elif now != before[name]:
            types = {"earlier": before[name] or "–", "later": now or "–"}
            text = say("Column “{column}” was retyped from {earlier} to {later}.", column=name, **types)
            yield Notice(Level.INFO, "column-retyped", text, later.title, name)
    if earlier.primary_key != later.key:
        keys = {"earlier": ", ".join(earlier.primary_key) or "–", "later": ", ".join(later.key) or "–"}
        text = say("The key has changed from {earlier} to {later}, so a changed row counts as gone and new.", **keys)
        yield Notice(Level.WARNING, "key-changed", text, later.title)
