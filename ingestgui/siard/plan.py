"""What the SIARD file will hold, and what the user must know of it."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from urllib.parse import unquote

from ingestgui.model.catalog import Definition, Kind, TableName, TableType
from ingestgui.model.finding import Level, Notice
from ingestgui.model.text import listed, say, sentences
from ingestgui.package.payload import Payload
from ingestgui.package.records import Contents, TableRecord
from ingestgui.package.spill import Scratch
from ingestgui.siard.column_types import SiardColumn, siard_column
from ingestgui.siard.definitions import Trigger, definitions, trigger_of
from ingestgui.siard.keys import KeyJudge
from ingestgui.siard.meter import Meter
from ingestgui.siard.survey import survey
from ingestgui.siard.tables import Names, SiardTable

UNNAMED_SCHEMA = "main"
"""For a source without schemas."""
_LONGEST_NAME = 128


@dataclass(frozen=True)
class View:
    name: str
    query: str
    rows: SiardTable | None
    """The table that holds its exported rows."""


@dataclass
class Schema:
    name: str
    folder: str
    tables: list[SiardTable] = field(default_factory=list)
    views: list[View] = field(default_factory=list)
    routines: list[Definition] = field(default_factory=list)
    others: list[Definition] = field(default_factory=list)
    """Definitions for which SIARD has no element."""


@dataclass(frozen=True)
class Plan:
    schemas: list[Schema]
    triggers: dict[TableName, list[tuple[Definition, Trigger]]]
    queries: dict[TableName, str]
    """Of the materialised views. Both are by the table's name in the package."""

    @property
    def tables(self) -> list[SiardTable]:
        return [table for schema in self.schemas for table in schema.tables]


def plan_siard(payload: Payload, meter: Meter, scratch: Scratch, *, number_rows: bool) -> Plan:
    records = payload.contents.tables
    sources = list(dict.fromkeys(record.id.schema for record in records))
    unnamed = Names(*sources).new(UNNAMED_SCHEMA)
    schemas = {name: Schema(name or unnamed, f"schema{number}") for number, name in enumerate(sources)}
    names = {name: Names(*(own.id.name for own in records if own.id.schema == name)) for name in sources}
    for record in records:
        schema = schemas[record.id.schema]
        # In SQL a view and a table cannot share a name, and in SIARD only a table has rows.
        name = (
            names[record.id.schema].new(f"VIEW_{record.id.name}") if record.type is TableType.VIEW else record.id.name
        )
        schema.tables.append(_table(payload, record, schema, name, meter))
    plan = Plan(list(schemas.values()), defaultdict(list), {})
    judge = KeyJudge(payload, plan.tables, scratch)
    for table in plan.tables:
        judge.declare_primary(table)
        if number_rows and not table.primary_key:
            judge.number_rows(table)
    for table in plan.tables:
        judge.declare_foreign(table)
    _place_definitions(payload, plan, schemas)
    return plan


def _table(payload: Payload, record: TableRecord, schema: Schema, name: str, meter: Meter) -> SiardTable:
    seen = list(zip(record.columns, survey(payload, record, meter.surveying(record)), strict=True))
    return SiardTable(
        record,
        TableName(schema.name, name),
        schema.folder,
        f"table{len(schema.tables)}",
        [siard_column(column, own, column.name in record.primary_key) for column, own in seen],
        {column.name for column, own in seen if column.kind is Kind.INTEGER and own.ascending and not own.unfit},
        {column.name for column, own in seen if not own.nulls},
    )


def _default_schema(contents: Contents) -> str:
    """The protocol does not name it. It is among those of the tables whenever a definition is from it."""
    used = Counter(table.id.schema for table in contents.tables)
    address = unquote(contents.source.url.partition("://")[2].partition("?")[0])
    likely = ["", address.rpartition("/")[2]] if contents.source.product in ("MySQL", "MariaDB") else [""]
    likely += [address.partition("@")[0], "public", "dbo"]
    found = (name for guess in likely for name in used if name.casefold() == guess.casefold())
    return next(found, used.most_common(1)[0][0])


def _place_definitions(payload: Payload, plan: Plan, schemas: dict[str, Schema]) -> None:
    tables = {table.record.id: table for table in plan.tables}
    queries = {}
    for own in definitions(payload, list(schemas), _default_schema(payload.contents)):
        schema, table = schemas[own.id.schema], tables.get(own.id)
        if own.type in ("view", "materialised view", "query"):
            if table is None:
                schema.views.append(View(own.id.name, own.text, None))
            else:
                queries[own.id] = own.text
        elif trigger := trigger_of(own, payload.contents.tables):
            plan.triggers[trigger.table].append((own, trigger))
        elif own.type.startswith(("function", "procedure", "package", "aggregate", "routine")):
            schema.routines.append(own)
        else:
            schema.others.append(own)
    for id_, table in tables.items():
        if table.record.type is TableType.VIEW:
            schemas[id_.schema].views.append(View(id_.name, queries.pop(id_, ""), table))
    plan.queries.update(queries)


def change_text(column: SiardColumn) -> str:
    names = {"column": column.source.name, "original": column.source.source_type or "–", "type": column.sql_type}
    return sentences(say("Column “{column}” ({original}) is written as {type}.", **names), column.reason)


def _named(table: SiardTable) -> str:
    """With its schema where that is needed, and a view's rows by the name that they have in the file."""
    return table.id.name if table.record.type is TableType.VIEW else table.record.title


def notices(plan: Plan) -> Iterator[Notice]:
    for table in plan.tables:
        title = table.record.title
        for column in table.columns:
            if column.reason:
                yield Notice(Level.WARNING, "siard-type", change_text(column), title, column.source.name)
        yield from table.keys_left_away
        if long := [name[:40] for name in (*table.id, *table.by_name) if len(name) > _LONGEST_NAME]:
            text = say("These names are kept, but are longer than SQL allows: {names}.", names=listed(long))
            yield Notice(Level.WARNING, "siard-name", text, title)
        if table.record.type is TableType.VIEW:
            text = say("A view has no rows in SIARD, so its rows are in the table “{name}”.", name=table.id.name)
            yield Notice(Level.INFO, "siard-view", text, title)
    if numbered := [_named(table) for table in plan.tables if table.row_number]:
        text = say(
            "These tables got a column that numbers their rows, as primary key: {names}.", names=listed(numbered)
        )
        yield Notice(Level.INFO, "siard-numbered", text)
    if keyless := [_named(table) for table in plan.tables if not table.primary_key]:
        text = say(
            "These tables have no primary key: {names}. SIARD allows that, but SIARD Suite cannot load them into "
            "PostgreSQL. If you need that, write the file again with numbered rows (--number-rows).",
            names=listed(keyless),
        )
        yield Notice(Level.INFO, "siard-keyless", text)
    zoned = [f"{t.record.title}.{own.source.name}" for t in plan.tables for own in t.columns if own.kind is Kind.ZONED]
    if zoned:
        text = say("These columns have a time zone, and are written as TIMESTAMP in UTC: {names}.", names=listed(zoned))
        yield Notice(Level.INFO, "siard-zone", text)
    if bare := [view.name for schema in plan.schemas for view in schema.views if not view.rows]:
        text = say("These views were not exported, so only their definitions are given: {names}.", names=listed(bare))
        yield Notice(Level.INFO, "siard-view", text)
