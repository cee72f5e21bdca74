"""Runs SQL on the original under the source's names, and keeps every statement for the log."""

from collections.abc import Generator, Iterable, Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

from ingestgui.access import mixed
from ingestgui.access.engine import Engine
from ingestgui.access.sql_names import distinct_names, identifier
from ingestgui.access.star.design import Relation
from ingestgui.access.table_file import literal
from ingestgui.model.catalog import TEMPORAL, Column, Kind
from ingestgui.model.progress import CancelToken
from ingestgui.model.text import free_name, say, sentences
from ingestgui.package.orphans import compared_as
from ingestgui.package.records import TableRecord


class Rule(StrEnum):
    READ = "read"
    KEYS = "match-keys"
    CLUSTER = "cluster"
    LEVEL = "join-level"
    SNOWFLAKE = "snowflake"
    PLAIN = "not-followed"
    UNKNOWN = "unknown-member"
    CODES = "expand-codes"
    GROUP = "column-group"
    DIMENSION = "write-dimension"
    FACT = "write-fact"
    COPY = "copy"
    ACCOUNT = "account"


@dataclass(frozen=True)
class Action:
    rule: Rule
    text: str
    sql: str = ""
    writes: str = ""
    """The new table whose rows the SQL gave."""


# The first two spell a value as `model.matching.by_value` does.
_PREAMBLE = rf"""CREATE SCHEMA original;
CREATE SCHEMA work;
CREATE MACRO as_number(v) AS CASE WHEN regexp_full_match(v, '\+?-?[0-9]+(\.[0-9]*)?') THEN regexp_replace(
  regexp_replace(regexp_replace(v, '^\+?(-?)0*([0-9])', '\1\2'), '(\.[0-9]*[1-9])0*$|\.0*$', '\1'), '^-0$', '0')
  ELSE v END;
CREATE MACRO as_moment(v) AS regexp_replace(
  regexp_replace(v, '([0-9]{{2}}:[0-9]{{2}}:[0-9]{{2}})(?:(\.[0-9]*[1-9])0*|\.0*)([-+][0-9]{{2}}:[0-9]{{2}})?$',
    '\1\2\3'), ' 00:00:00$', '');
CREATE MACRO unquoted(v) AS {mixed.unmarked("v")}"""
_MIXED = say(
    "It was read from a copy in which a mixed column's text keeps its quotes where it could be taken for a number or "
    "a binary value, since DuckDB cannot tell these apart."
)


def column_named(table: TableRecord, name: str) -> Column:
    return next(column for column in table.columns if column.name == name)


def compared_kinds(relation: Relation, child: TableRecord, parent: TableRecord) -> tuple[Kind, ...]:
    pairs = zip(relation.columns, relation.parent_columns, strict=True)
    return tuple(compared_as(column_named(child, a).kind, column_named(parent, b).kind) for a, b in pairs)


def text_literal(text: str) -> str:
    return " || chr(0) || ".join(map(literal, text.encode(errors="replace").decode().split("\0")))


class Named:
    """A view or table that has columns of one of the original's tables, and numbers its rows."""

    def __init__(self, name: str, table: TableRecord) -> None:
        self.name, self._table = name, table
        names = [column.name for column in table.columns]
        spelt = distinct_names(names)
        self.columns = dict(zip(names, map(identifier, spelt), strict=True))
        self.row = free_name("row_no", {own.casefold() for own in spelt})

    def compared(self, alias: str, name: str, kind: Kind) -> str:
        value = f"{alias}.{self.columns[name]}"
        value = f"unquoted({value})" if column_named(self._table, name).kind is Kind.MIXED else value
        if kind in (Kind.DECIMAL, Kind.FLOAT):
            return f"as_number({value})"
        return f"as_moment({value})" if kind in TEMPORAL else value


class Workspace:
    def __init__(self, engine: Engine, cancel: CancelToken) -> None:
        self._engine, self._cancel = engine, cancel
        self.tables = {table.title: table for table in engine.tables}
        self.actions: list[Action] = []
        self._names = dict(zip(self.tables, distinct_names(list(self.tables)), strict=True))
        self._views: dict[str, Named] = {}
        self._made: dict[object, str] = {}
        text = say("Keys are compared by value: 7 equals 7.00, and a day its midnight. Text is compared exactly.")
        self.run(Action(Rule.READ, text, _PREAMBLE))

    def run(self, action: Action) -> list[tuple[Any, ...]]:
        return [row for batch in self.batches(action) for row in batch]

    def batches(self, action: Action) -> Generator[list[tuple[Any, ...]]]:
        self.actions.append(action)
        return self._engine.batches(action.sql, (), self._cancel)

    def view(self, title: str) -> Named:
        """The log has the same view on a relative path, where the engine has its own way to the file."""
        if title not in self._views:
            table = self.tables[title]
            view = self._views[title] = Named(f"original.{identifier(self._names[title])}", table)
            head = f"CREATE VIEW {view.name} ({', '.join([*view.columns.values(), view.row])}) AS\n"
            self._engine.all(f"{head}FROM {self._engine.checked_source(table, self._cancel)}", (), self._cancel)
            text = say("Read “{table}” as text, and number its rows from 1.", table=title)
            if any(column.kind is Kind.MIXED for column in table.columns):
                text = sentences(text, _MIXED)
            sql = f"{head}SELECT *, row_number() OVER () FROM {self._engine.portable_reading(table)}"
            self.actions.append(Action(Rule.READ, text, sql))
        return self._views[title]

    def made(self, what: object, stem: str, rule: Rule, text: str, select: str) -> str:
        """The name of a working table, which is made when it is first asked for."""
        if what not in self._made:
            name = self._made[what] = f"work.{stem}_{len(self._made) + 1}"
            self.run(Action(rule, text, f"CREATE TABLE {name} AS\n{select}"))
        return self._made[what]

    def key_join(self, relation: Relation, child: str, alias: str) -> str:
        """Gives `alias` the number of the parent's row, which is 0 where several have the key."""
        view, own = self.view(relation.parent), self.view(relation.child)
        kinds = compared_kinds(relation, self.tables[relation.child], self.tables[relation.parent])
        keys = _numbered(view, "p", relation.parent_columns, kinds)
        select = (
            f"SELECT {', '.join(f'{value} AS key{number}' for number, value in keys)},\n"
            f"  CASE WHEN count(*) = 1 THEN min(p.{view.row}) ELSE 0 END AS row_no\nFROM {view.name} p GROUP BY ALL"
        )
        names = {"table": relation.parent, "columns": ", ".join(relation.parent_columns)}
        text = say("List the keys ({columns}) of “{table}” with their rows. One that repeats names no row.", **names)
        table = self.made((relation.parent, relation.parent_columns, kinds), "keys", Rule.KEYS, text, select)
        same = (f"{alias}.key{number} = {value}" for number, value in _numbered(own, child, relation.columns, kinds))
        return f"LEFT JOIN {table} {alias} ON {' AND '.join(same)}"


def _numbered(view: Named, alias: str, names: Sequence[str], kinds: Sequence[Kind]) -> Iterable[tuple[int, str]]:
    return enumerate((view.compared(alias, name, kind) for name, kind in zip(names, kinds, strict=True)), 1)
