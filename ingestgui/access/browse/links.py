"""The keys along which a reader goes from a row to its parent or its children."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from ingestgui.model.catalog import TIMESTAMPS, Column, Kind
from ingestgui.model.errors import InputError
from ingestgui.model.filter import Condition, Operator, operands
from ingestgui.model.matching import by_value
from ingestgui.model.text import listed, say, sentences, suggestion
from ingestgui.model.view import Join, View
from ingestgui.package.history import Protocol
from ingestgui.package.records import KeyRecord, TableRecord

Values = Mapping[str, str | None]
"""A row, by its table's own column names."""


@dataclass(frozen=True, eq=False)
class Link:
    child: TableRecord
    record: KeyRecord
    parent: TableRecord | None
    """None if the parent, or a column of the key, is not in the package."""

    @property
    def columns(self) -> tuple[str, ...]:
        return self.record.key.columns

    @property
    def parent_columns(self) -> tuple[str, ...]:
        return self.record.key.parent_columns

    @property
    def parent_title(self) -> str:
        return self.record.parent

    @property
    def join(self) -> Join:
        return Join(self.columns, self.parent_title)

    def name(self, *, upwards: bool) -> str:
        return f"{self.parent_title if upwards else self.child.title}({', '.join(self.columns)})"

    def parent_view(self, row: Values) -> View:
        """Raises InputError where there can be no parent."""
        if self.parent is None:
            raise InputError(say("The key of “{table}” is not in this package.", table=self.parent_title))
        values = [row[name] for name in self.columns]
        if None in values:
            raise InputError(say("This row refers to no row of “{table}”: its key is NULL.", table=self.parent_title))
        return _having(self.parent, self.parent_columns, values)

    def children_view(self, row: Values) -> View:
        return _having(self.child, self.columns, [row[name] for name in self.parent_columns])

    def missing(self) -> str:
        return say("The row of “{table}” to which this key refers is not in the package.", table=self.parent_title)


def column_of(table: TableRecord, name: str) -> Column:
    return next(column for column in table.columns if column.name == name)


def _having(table: TableRecord, names: Sequence[str], values: Sequence[str | None]) -> View:
    pairs = zip(names, values, strict=True)
    return View(table.title, tuple(own for name, value in pairs for own in _equal(column_of(table, name), value)))


def _equal(column: Column, value: str | None) -> list[Condition]:
    nothing = [Condition(column.name, Operator.IS_NULL), Condition(column.name, Operator.IS_NOT_NULL)]
    if value is None:
        return nothing
    # In a filter a day stands for all its hours; in a key, for its midnight.
    if column.kind in TIMESTAMPS and len(value) == len("2001-02-03") and value[0].isdigit():
        value += " 00:00:00"
    elif column.kind is Kind.DATE:
        value = by_value([value], Kind.DATE)[0] or ""
    condition = Condition(column.name, Operator.EQUAL, (value,))
    try:
        operands(condition, column)
    except InputError:  # such as a word, where the other side has numbers
        return nothing
    return [condition]


def _links(tables: Mapping[str, TableRecord], child: TableRecord) -> list[Link]:
    links = []
    for record in child.keys:
        key, parent = record.key, tables.get(record.parent)
        if key.columns and _has(child, key.columns):
            whole = parent and len(key.columns) == len(key.parent_columns) and _has(parent, key.parent_columns)
            links.append(Link(child, record, parent if whole else None))
    return list({(link.join, link.parent_columns): link for link in links}.values())


def _has(table: TableRecord, names: Sequence[str]) -> bool:
    return set(names) <= {column.name for column in table.columns}


def parent_links(protocol: Protocol, table: TableRecord) -> list[Link]:
    return _links({own.title: own for own in protocol.contents.tables}, table)


def child_links(protocol: Protocol, table: TableRecord) -> list[Link]:
    children = (own for own in protocol.contents.tables if any(key.parent == table.title for key in own.keys))
    return [link for child in children for link in _links({table.title: table}, child) if link.parent]


def find_link(links: Sequence[Link], name: str, *, upwards: bool) -> Link:
    """By the table at its other end, or as `table(columns)` where several keys lead there."""
    names = {link.name(upwards=upwards): link for link in links}
    titles = [link.parent_title if upwards else link.child.title for link in names.values()]
    spelt = [link for own, link in names.items() if own.replace(", ", ",") == name.replace(", ", ",")]
    found = [link for link, title in zip(names.values(), titles, strict=True) if title == name] or spelt
    if len(found) == 1:
        return found[0]
    if found:
        choices = listed(link.name(upwards=upwards) for link in found)
        raise InputError(say("Several keys lead to “{table}”. Name one: {keys}", table=name, keys=choices))
    known = say("There are: {keys}", keys=listed(names)) if names else ""
    raise InputError(sentences(say("No key leads to “{table}”.", table=name), suggestion(name, titles) or known))
