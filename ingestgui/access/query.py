"""Runs a user's SQL on a package: read-only, on typed columns, with results in the archival form."""

import re
from collections.abc import Generator, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import count
from typing import TYPE_CHECKING

from ingestgui.access import mixed, sql_names
from ingestgui.access.engine import Engine
from ingestgui.access.exact_types import exact_types
from ingestgui.access.result import Result, ResultColumn, Row
from ingestgui.access.session import fetched
from ingestgui.access.spelling import AS_TEXT, Typing, kind_of, standard
from ingestgui.access.sql_names import distinct_names, folded, identifier
from ingestgui.access.statement import Statement, read_statement
from ingestgui.model.catalog import NUMBERS, TEMPORAL, Column, Kind
from ingestgui.model.progress import CancelToken, OnProgress, Progress, Stage
from ingestgui.model.text import say
from ingestgui.package.records import TableRecord

if TYPE_CHECKING:
    import duckdb

_FILE_LIKE = re.compile(r"[./\\]").search


@dataclass(frozen=True)
class Answer:
    result: Result
    notes: tuple[str, ...] = ()
    """About columns that had to stay text, and results that are not exact."""


@dataclass(frozen=True)
class _Field:
    """A table's column as SQL sees it."""

    table: TableRecord
    column: Column
    name: str
    typing: Typing


class Console:
    """Remembers what it has learnt of each table, so that only the first query on it has to read it twice more."""

    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self._types: dict[str, dict[int, Typing]] = {}
        self._catalogs = count()

    def ask(self, sql: str, progress: OnProgress, cancel: CancelToken) -> Answer:
        """Checks the SQL and its tables. The query itself runs when the result's rows are read."""
        statement = read_statement(self._engine, sql, cancel)
        if statement.lists_tables:
            return Answer(self._table_list())
        views, fields = {}, []
        for path, table in self._tables(statement).items():
            progress(Progress(Stage.VERIFYING, table.title))
            source = self._engine.checked_source(table, cancel)
            own = self._fields(table, source, statement, cancel)
            values = (f"{field.typing.value(f'c{at}')} AS {identifier(field.name)}" for at, field in enumerate(own))
            views[path] = f"SELECT {', '.join(values)} FROM memory.{source}"
            fields += own
        with self._cursor(views, cancel) as cursor:
            bound = cursor.sql(sql)
            outputs = [
                _output(name, str(type_), fields, statement)
                for name, type_ in zip(bound.columns, bound.types, strict=True)
            ]
        select = ", ".join(typing.text(f"#{number}") for number, (_, typing) in enumerate(outputs, 1))
        columns = tuple(column for column, _ in outputs)

        def batches() -> Generator[Sequence[Row]]:
            with self._cursor(views, cancel) as cursor:
                for batch in fetched(cursor.execute(f"SELECT {select} FROM query($1)", [sql]), cancel):
                    yield mixed.restored(batch, columns)

        notes = (*_text_notes(fields, statement), *_rounding_notes(columns, fields, statement))
        return Answer(Result(columns, batches), tuple(dict.fromkeys(notes)))

    def _table_list(self) -> Result:
        tables = self._engine.tables
        names = distinct_names([table.title for table in tables])

        def batches() -> Generator[Sequence[Row]]:
            if tables:
                yield [(name, str(table.rows)) for name, table in zip(names, tables, strict=True)]

        return Result((ResultColumn("name", Kind.TEXT), ResultColumn("rows", Kind.INTEGER)), batches, len(tables))

    def _tables(self, statement: Statement) -> dict[tuple[str, ...], TableRecord]:
        tables = self._engine.tables
        found: dict[tuple[bytes, ...], tuple[tuple[str, ...], TableRecord]] = {}
        for path in dict.fromkeys(statement.tables):
            meant = sql_names.tables_named(tables, path)
            # Outside the reach of its WITH, DuckDB would take a name like x.csv for a file.
            if not meant and len(path) == 1 and path[0].lower() in statement.own_tables and not _FILE_LIKE(path[0]):
                continue
            if not meant:
                raise sql_names.unknown(tables, path)
            earlier = found.setdefault(tuple(map(folded, path)), (path, meant[0]))[1]
            if len(meant) > 1 or earlier is not meant[0]:
                raise sql_names.ambiguous(tables, path, [*meant, earlier])
            sql_names.check_schema(tables, path, earlier)
        return dict(found.values())

    def _fields(self, table: TableRecord, source: str, statement: Statement, cancel: CancelToken) -> list[_Field]:
        names, known = distinct_names([own.name for own in table.columns]), self._types.setdefault(table.title, {})
        needed = {
            place: column
            for place, column in enumerate(table.columns)
            if place not in known and (statement.every_column or names[place].lower() in statement.columns)
        }
        known |= exact_types(self._engine, source, needed, table.rows, cancel)
        return [_Field(table, own, names[at], known.get(at, AS_TEXT)) for at, own in enumerate(table.columns)]

    @contextmanager
    def _cursor(self, views: dict[tuple[str, ...], str], cancel: CancelToken) -> Iterator["duckdb.DuckDBPyConnection"]:
        """One with a catalog of its own, which holds just these views."""
        with self._engine.cursor(cancel) as cursor:
            cursor.execute("BEGIN")  # never committed, so the views go with the cursor
            catalog = f"package_{next(self._catalogs)}"
            cursor.execute(f"ATTACH ':memory:' AS {catalog}")
            cursor.execute(f"USE {catalog}")
            for path, select in views.items():
                if len(path) > 1:
                    cursor.execute(f"CREATE SCHEMA IF NOT EXISTS {catalog}.{identifier(path[0])}")
                cursor.execute(f"CREATE OR REPLACE VIEW {catalog}.{'.'.join(map(identifier, path))} AS {select}")
            yield cursor


def _output(name: str, type_name: str, fields: Sequence[_Field], statement: Statement) -> tuple[ResultColumn, Typing]:
    """A column of the result is spelt as the table's column of the same name and type is."""
    same = [field for field in fields if folded(field.name) == folded(name) and field.typing.type == type_name]
    if not same:
        return ResultColumn(name, kind_of(type_name)), standard(type_name)
    kinds = {field.column.kind for field in same}
    computed = statement.combines or name.lower() in statement.aliases
    kind = kind_of(type_name) if computed or len(kinds) > 1 else same[0].column.kind
    return ResultColumn(same[0].column.name if name == same[0].name else name, kind), same[0].typing


def _text_notes(fields: Sequence[_Field], statement: Statement) -> Iterator[str]:
    for field in fields:
        typed = field.column.kind in NUMBERS | TEMPORAL | {Kind.MIXED}
        if typed and field.typing == AS_TEXT and field.name.lower() in statement.columns:
            yield say(
                "“{column}” of “{table}” is compared and sorted as text: no SQL type holds all its values exactly.",
                column=field.column.name,
                table=field.table.title,
            )


def _rounding_notes(columns: Sequence[ResultColumn], fields: Sequence[_Field], statement: Statement) -> Iterator[str]:
    """DuckDB divides and averages in floating point, even exact numbers."""
    stored = {field.column.name for field in fields if field.column.kind is Kind.FLOAT}
    for column in columns:
        computed = column.name not in stored or column.name.lower() in statement.aliases
        if column.kind is Kind.FLOAT and computed:
            yield say("“{column}” was computed in floating point, and is right to about 15 digits.", column=column.name)
