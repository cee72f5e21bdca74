"""The catalog of a MySQL or MariaDB server, in a fixed number of queries however many tables there are.

It comes from information_schema: SHOW CREATE TABLE, which SQLAlchemy's reflection parses, is refused to a login
with rights on some columns only.
"""

import re
from collections import defaultdict
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import cache, partial
from typing import Any

import sqlalchemy

from ingestgui.model.catalog import Catalog, Column, Definition, SourceInfo, Table, TableName, TableType
from ingestgui.model.finding import Level, Notice
from ingestgui.model.text import say
from ingestgui.sources.keys import KeyPart, foreign_keys
from ingestgui.sources.mysql.types import column_of
from ingestgui.sources.mysql.wire import Result, fields_of, first_and_rest
from ingestgui.sources.own_sql import mentions

_SYSTEM_SCHEMAS = ("information_schema", "mysql", "performance_schema", "sys")
_WITH_SNAPSHOTS = ("InnoDB", "ROCKSDB", "TokuDB")
_TABLES = """
SELECT table_name, table_type, engine, table_rows, data_length, table_comment
FROM information_schema.tables WHERE table_schema = :schema AND table_type <> 'TEMPORARY'
"""
# Each field takes its time, so those that cannot hold a NUL come as one, in UTF-8.
_COLUMNS = """
SELECT CONCAT_WS(CAST(CHAR(0) AS BINARY), table_name, ordinal_position, column_name, IFNULL(data_type, ''),
           IFNULL(character_set_name, ''), COALESCE(character_maximum_length, numeric_precision, ''),
           COALESCE(numeric_scale, datetime_precision, ''), is_nullable, IFNULL(LOCATE('select', privileges), 0)),
       column_type, column_default, column_comment, generation_expression
FROM information_schema.columns WHERE table_schema = %s
"""
_PRIMARY_KEYS = """
SELECT table_name, column_name FROM information_schema.statistics
WHERE table_schema = :schema AND index_name = 'PRIMARY' ORDER BY seq_in_index
"""
_FOREIGN_KEYS = """
SELECT table_name, constraint_name, column_name, referenced_table_schema, referenced_table_name, referenced_column_name
FROM information_schema.key_column_usage WHERE table_schema = :schema AND referenced_table_name IS NOT NULL
ORDER BY constraint_name, ordinal_position
"""
_VIEWS = "SELECT table_name, view_definition FROM information_schema.views WHERE table_schema = :schema"
_TRIGGERS = """
SELECT trigger_name, action_timing, event_manipulation, event_object_table, action_statement
FROM information_schema.triggers WHERE trigger_schema = :schema ORDER BY trigger_name
"""
_ROUTINES = """
SELECT routine_type, routine_name, dtd_identifier, routine_definition
FROM information_schema.routines WHERE routine_schema = :schema ORDER BY routine_name
"""
_PARAMETERS = """
SELECT routine_type, specific_name, CONCAT_WS(' ', IF(routine_type = 'FUNCTION', NULL, parameter_mode), parameter_name,
       dtd_identifier)
FROM information_schema.parameters WHERE specific_schema = :schema AND ordinal_position > 0 ORDER BY ordinal_position
"""


class CatalogReader:
    def __init__(self, connection: sqlalchemy.Connection) -> None:
        self._connection = connection
        self._grants: list[str] = list(connection.exec_driver_sql("SHOW GRANTS").scalars())
        self.versioned: set[TableName] = set()
        """Tables whose earlier row versions the server keeps."""
        self.restricted: set[str] = set()
        """Schemas in which the login has rights on single tables or columns only."""

    def read(self, info: SourceInfo, wanted: Sequence[str]) -> Catalog:
        every = sqlalchemy.inspect(self._connection).get_schema_names() if not wanted else []
        schemas = wanted or [name for name in every if name not in _SYSTEM_SCHEMAS]
        tables = [table for schema in schemas for table in self._tables(schema)]
        definitions = [Definition("view", table.id, table.definition) for table in tables if table.definition]
        definitions += [definition for schema in schemas for definition in self._programs(schema)]
        notices = tuple(notice for schema in schemas for notice in self._rights(schema))
        return Catalog(info, wanted[0] if wanted else "", _with_views_covered(tables), tuple(definitions), notices)

    def _rows(self, sql: str, schema: str) -> Sequence[Any]:
        return self._connection.execute(sqlalchemy.text(sql), {"schema": schema}).all()

    def _tables(self, schema: str) -> list[Table]:
        driver: Any = self._connection.connection.driver_connection
        listed = Result(driver, driver.cursor().mogrify(_COLUMNS, (schema,))).packets()
        with ThreadPoolExecutor(1) as asking:  # the server works on the other lists while the columns are made
            lists = asking.submit(
                lambda: [self._rows(sql, schema) for sql in (_PRIMARY_KEYS, _FOREIGN_KEYS, _VIEWS, _TABLES)]
            )
            columns = _columns(listed)
        primary_rows, key_rows, view_rows, table_rows = lists.result()
        primary: dict[str, tuple[str, ...]] = defaultdict(tuple)
        for table, column in primary_rows:
            primary[table] += (column,)
        keys = foreign_keys(
            KeyPart(TableName(schema, row[0]), row[1], row[2], TableName(row[3], row[4]), row[5]) for row in key_rows
        )
        views = dict(view_rows)
        tables = []
        for name, kind, engine, rows, size, comment in table_rows:
            id_, is_view, own = TableName(schema, name), kind.endswith("VIEW"), columns.get(name, ())
            problem = ""
            if not own:
                problem = say("It cannot be read: {reason}.", reason=comment)
            elif not any(column.readable for column in own):
                problem = say("This login may not read it. Ask the administrator for read rights, or leave it out.")
            key = primary[name]
            if kind == "SYSTEM VERSIONED":
                self.versioned.add(id_)
                key = tuple(part for part in key if any(column.name == part for column in own))
            tables.append(
                Table(
                    id_,
                    TableType.VIEW if is_view else TableType.TABLE,
                    own,
                    key,
                    keys[id_],
                    comment="" if is_view or not own else comment,
                    estimated_rows=rows,
                    estimated_bytes=size,
                    definition=views.get(name) or "",
                    problem=problem,
                    in_snapshot=is_view or engine in _WITH_SNAPSHOTS,
                )
            )
        return sorted(tables, key=lambda table: (table.name.casefold(), table.name))

    def _programs(self, schema: str) -> list[Definition]:
        definitions = [
            Definition(
                "trigger",
                TableName(schema, name),
                f"CREATE TRIGGER `{name}` {timing} {event} ON `{table}` FOR EACH ROW\n{body}",
                TableName(schema, table),
            )
            for name, timing, event, table, body in self._rows(_TRIGGERS, schema)
            if body
        ]
        parameters: dict[tuple[str, str], list[str]] = defaultdict(list)
        for kind, name, parameter in self._rows(_PARAMETERS, schema):
            parameters[kind, name].append(_text(parameter))
        for kind, name, result, body in self._rows(_ROUTINES, schema):
            returns = f" RETURNS {_text(result)}" if result else ""
            if body:
                text = f"CREATE {kind} `{name}`({', '.join(parameters[kind, name])}){returns}\n{body}"
                definitions.append(Definition(kind.lower(), TableName(schema, name), text))
        return definitions

    def _rights(self, schema: str) -> list[Notice]:
        notices = []
        if not self._granted("SELECT", schema):
            self.restricted.add(schema)
            text = say(
                "This login has rights on parts of “{schema}” only, and the server hides the rest. "
                "Ask the administrator whether there are more tables or columns.",
                schema=schema,
            )
            notices.append(Notice(Level.WARNING, "partial-rights", text))
        if not (self._granted("SHOW VIEW", schema) and self._granted("TRIGGER", schema)):
            text = say(
                "This login may not see the text of all views, triggers and routines in “{schema}”, "
                "so the package may lack some. No table's data is affected.",
                schema=schema,
            )
            notices.append(Notice(Level.INFO, "hidden-definitions", text))
        return notices

    def _granted(self, right: str, schema: str) -> bool:
        for grant in self._grants:
            found = re.match(r"GRANT ([A-Z_, ]+) ON (?:\*|`((?:[^`]|``)+)`)\.\* TO", grant)
            if found and {right, "ALL PRIVILEGES"} & set(found[1].split(", ")) and _covers(found[2] or "%", schema):
                return True
        return False


def _columns(packets: Sequence[bytes]) -> dict[str, tuple[Column, ...]]:
    """From the rows as they came: most of them end alike, and so need not be taken apart."""
    typed = cache(partial(column_of, ""))

    @cache
    def decoded(texts: bytes) -> list[Any]:
        return list(map(_text, fields_of(texts)))

    @cache  # tables share the columns that they have in common
    def column(facts: str, texts: bytes) -> Column:
        name, base, charset, size, scale, nullable, right = facts.split("\0")
        spelling, default, comment, formula = decoded(texts)
        like = typed(spelling, base, charset)
        return Column(
            name,
            like.source_type,
            like.kind,
            int(size) if size else None,
            int(scale) if scale else None,
            nullable=nullable == "YES",
            default=f"GENERATED ALWAYS AS ({formula})" if formula else None if default == "NULL" else default,
            comment=comment,
            form=like.form,
            base_type=like.base_type,
            charset=like.charset,
            readable=right != "0",
            computed_from=formula or None,
        )

    placed: dict[str, dict[int, Column]] = defaultdict(dict)
    for first, texts in map(first_and_rest, packets):
        table, place, facts = first.decode(errors="backslashreplace").split("\0", 2)
        placed[table][int(place)] = column(facts, texts)
    return {table: tuple(map(own.__getitem__, sorted(own))) for table, own in placed.items()}


def _covers(pattern: str, schema: str) -> bool:
    """A grant names its databases by a LIKE pattern."""
    parts = re.findall(r"\\.|.", pattern.replace("``", "`"), re.DOTALL)
    return bool(re.fullmatch("".join({"%": ".*", "_": "."}.get(part, re.escape(part[-1])) for part in parts), schema))


def _text(value: Any) -> Any:
    """MySQL 8 delivers some columns of information_schema as bytes."""
    return value.decode(errors="backslashreplace") if isinstance(value, bytes) else value


def _with_views_covered(tables: list[Table]) -> tuple[Table, ...]:
    """A view is outside the snapshot if it uses, or for all we can see may use, a table that is."""
    outside = {table.name for table in tables if not table.in_snapshot}
    fresh = outside
    while fresh:
        views = [table for table in tables if table.type is TableType.VIEW and table.name not in outside]
        fresh = {v.name for v in views if not v.definition or any(mentions(v.definition, name) for name in fresh)}
        outside = outside | fresh
    return tuple(
        replace(table, in_snapshot=False) if table.type is TableType.VIEW and table.name in outside else table
        for table in tables
    )
