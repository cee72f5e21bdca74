"""The columns that a view has: the table's own, those of joined parents, and the meanings of codes."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from ingestgui.access.browse.links import Link, parent_links
from ingestgui.jobfile.reader import arity_problem
from ingestgui.model.catalog import Column, Kind
from ingestgui.model.documentation import Code
from ingestgui.model.errors import InputError
from ingestgui.model.filter import operands
from ingestgui.model.matching import by_value
from ingestgui.model.text import listed, say, sentences, suggestion
from ingestgui.model.view import Join, View
from ingestgui.package.history import Protocol
from ingestgui.package.reader import find_table
from ingestgui.package.records import TableRecord

MOST_PARTS = 100
"""Of a view's conditions, joins and sort columns, each."""
MOST_VALUES = 10_000


@dataclass(frozen=True, eq=False)
class Field:
    name: str
    part: int
    """0 for the table itself; then its joined parents."""
    table: TableRecord
    place: int
    """Among that table's columns."""
    codes: Mapping[str, str] | None = None
    """Where it shows not the value but its meaning. The codes are spelt by value."""

    @property
    def stored(self) -> Column:
        return self.table.columns[self.place]

    @cached_property
    def column(self) -> Column:
        """As the view has it."""
        if self.codes is not None:
            return Column(self.name, "text", Kind.TEXT)
        return replace(self.stored, name=self.name, nullable=self.stored.nullable or bool(self.part))


class Shape:
    """A view held against a protocol. Raises InputError where it does not fit."""

    def __init__(self, protocol: Protocol, view: View) -> None:
        if max(map(len, (view.filter, view.joins, view.sort))) > MOST_PARTS:
            raise InputError(say("A view can have at most {limit} conditions, joins or sorts.", limit=MOST_PARTS))
        if sum(len(own.values) for own in view.filter) > MOST_VALUES:
            raise InputError(say("The conditions of a view can have at most {limit} values.", limit=MOST_VALUES))
        self.table = find_table(protocol, view.table)
        self.view = replace(view, table=self.table.title, joins=tuple(dict.fromkeys(view.joins)))
        self.possible = [link for link in parent_links(protocol, self.table) if link.parent]
        self.joined = [self._link(join) for join in self.view.joins]
        self.fields = _fields(protocol, self.view, self.table, self.joined, self.possible)
        self._by_name = {field.name: field for field in self.fields}
        hidden = set(map(self.field, view.hidden))
        self.shown = [field for field in self.fields if field not in hidden]
        if not self.shown:
            raise InputError(say("At least one column must be shown."))
        self._check()

    def _link(self, join: Join) -> Link:
        for link in self.possible:
            if link.join == join:
                return link
        raise InputError(
            say(
                "“{table}” has no key ({columns}) that refers to a table “{parent}” in this package.",
                table=self.table.title,
                columns=listed(join.columns),
                parent=join.parent,
            )
        )

    def _check(self) -> None:
        for condition in self.view.filter:
            if problem := arity_problem(condition.operator, len(condition.values)):
                raise InputError(problem)
            operands(condition, self.field(condition.column).column)
        for order in self.view.sort:
            self.field(order.column)
        if (name := self.view.search_column) and self.field(name).column.kind is Kind.BINARY:
            raise InputError(say("Column “{column}” is binary and cannot be searched for text.", column=name))
        for text in (self.view.search, *(value for own in self.view.filter for value in own.values)):
            if text.encode(errors="replace").decode() != text:
                raise InputError(say("“{value}” is not valid text.", value=ascii(text)[1:-1][:100]))

    def field(self, name: str) -> Field:
        if name not in self._by_name:
            problem = say("There is no column “{column}”.", column=name)
            raise InputError(sentences(problem, suggestion(name, self._by_name)))
        return self._by_name[name]

    @property
    def tables(self) -> list[TableRecord]:
        """By `Field.part`."""
        return [self.table, *(link.parent for link in self.joined if link.parent)]

    @property
    def searched(self) -> list[Field]:
        if self.view.search_column:
            return [self.field(self.view.search_column)]
        return [field for field in self.shown if field.column.kind is not Kind.BINARY]


def reshaped(protocol: Protocol, view: View) -> View:
    """After a join or the meanings were taken away: without whatever named their columns."""
    names = [field.name for field in Shape(protocol, View(view.table, joins=view.joins, meanings=view.meanings)).fields]
    hidden = tuple(name for name in view.hidden if name in names)
    searchable = not view.search_column or view.search_column in names
    return replace(
        view,
        filter=tuple(own for own in view.filter if own.column in names),
        search=view.search if searchable else "",
        search_column=view.search_column if searchable else "",
        sort=tuple(own for own in view.sort if own.column in names),
        hidden=hidden if len(hidden) < len(names) else (),
    )


def has_codes(protocol: Protocol, tables: Sequence[TableRecord]) -> bool:
    titles = {table.title for table in tables}
    return any(own.codes and own.table in titles for own in protocol.meanings.values())


def _fields(
    protocol: Protocol, view: View, table: TableRecord, joined: Sequence[Link], possible: Sequence[Link]
) -> list[Field]:
    uses = Counter([table.title, *(link.parent_title for link in possible)])
    own_names, taken = {column.name for column in table.columns}, set[str]()

    def unique(name: str) -> str:
        free, number = name, 1
        while free in own_names or free in taken:
            free = f"{name} ({(number := number + 1)})"
        taken.add(free)
        return free

    def of(part: int, source: TableRecord, prefix: str) -> Iterator[Field]:
        for place, column in enumerate(source.columns):
            name = unique(prefix + column.name) if part else column.name
            yield Field(name, part, source, place)
            meaning = protocol.meanings.get((source.title, column.name))
            if view.meanings and meaning and meaning.codes:
                yield Field(unique(f"{name} (meaning)"), part, source, place, code_meanings(meaning.codes, column))

    fields = list(of(0, table, ""))
    for part, link in enumerate(joined, 1):
        assert link.parent
        through = f"({', '.join(link.columns)})" if uses[link.parent_title] > 1 else ""
        fields += of(part, link.parent, f"{link.parent_title}{through}.")
    return fields


def code_meanings(codes: Sequence[Code], column: Column) -> dict[str, str]:
    """A lookup table can give one code several meanings, and none is dropped."""
    found: dict[str, dict[str, None]] = {}
    for value, code in zip(by_value([code.value for code in codes], column.kind), codes, strict=True):
        found.setdefault(value or "", {})[code.meaning] = None
    return {value: " | ".join(meanings) for value, meanings in found.items()}
