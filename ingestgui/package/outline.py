"""The tables and columns that can be given a meaning, and the meanings that they have."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from ingestgui.model.catalog import Column, Kind, TableName
from ingestgui.model.documentation import Lookup, Meaning
from ingestgui.model.errors import InputError
from ingestgui.model.text import say, sentences, suggestion
from ingestgui.package.history import Protocol

Place = tuple[str, str]
"""A table's title, and a column's name or nothing."""


@dataclass(frozen=True)
class Subject:
    title: str
    id: TableName
    comment: str
    columns: tuple[Column, ...]

    @cached_property
    def by_name(self) -> dict[str, Column]:
        return {column.name: column for column in self.columns}


@dataclass(frozen=True)
class Outline:
    """Only what is exported is in it."""

    tables: tuple[Subject, ...]
    meanings: Mapping[Place, Meaning]

    @cached_property
    def _by_name(self) -> dict[str, list[Subject]]:
        named = defaultdict(list)
        for table in self.tables:
            for name in {table.id.name, f"{table.id.schema}.{table.id.name}"}:
                named[name].append(table)
        return {**named, **{table.title: [table] for table in self.tables}}

    def meaning(self, place: Place) -> Meaning:
        return self.meanings.get(place) or Meaning(*place)

    def table(self, name: str, *, suggest: bool = True) -> Subject:
        found = self._by_name.get(name, [])
        if len(found) != 1:
            hint = suggestion(name, (table.title for table in found or self.tables)) if suggest else ""
            raise InputError(sentences(say("No table “{table}” is exported.", table=name), hint))
        return found[0]

    def place(self, table: str, column: str, *, suggest: bool = True) -> Place:
        subject = self.table(table, suggest=suggest)
        if column and column not in subject.by_name:
            problem = say("No column “{column}” of “{table}” is exported.", column=column, table=subject.title)
            raise InputError(sentences(problem, suggestion(column, subject.by_name) if suggest else ""))
        return subject.title, column

    def lookup(self, lookup: Lookup) -> Lookup:
        """With its table's title. Raises InputError unless codes can be taken from it."""
        subject = self.table(lookup.table)
        if not (lookup.code_column and lookup.meaning_column):
            raise InputError(say("A lookup needs a table, its column of codes and its column of meanings."))
        for name in (lookup.code_column, lookup.meaning_column):
            self.place(subject.title, name)
        if subject.by_name[lookup.meaning_column].kind is Kind.BINARY:
            raise InputError(say("Column “{column}” is binary, so it holds no meanings.", column=lookup.meaning_column))
        return Lookup(subject.title, lookup.code_column, lookup.meaning_column)


def package_outline(protocol: Protocol) -> Outline:
    tables = tuple(Subject(own.title, own.id, own.comment, own.columns) for own in protocol.contents.tables)
    return Outline(tables, protocol.meanings)
