"""The views, triggers and routines in a package's data/schema/, each with the schema or table that it belongs to."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ingestgui.model.catalog import Definition, TableName
from ingestgui.package import layout
from ingestgui.package.payload import Payload
from ingestgui.package.records import TableRecord

_EVENT = r"(?:INSERT|DELETE|TRUNCATE|UPDATE(?:\s+OF\s+.{1,2000}?(?=\s+(?:ON|OR)\s))?)"
_TIMING = re.compile(
    rf"\s(?:(BEFORE|AFTER|INSTEAD\s+OF|FOR)\s+)?({_EVENT}(?:\s*(?:,|\sOR\s)\s*{_EVENT})*+)\s", re.IGNORECASE | re.DOTALL
)
_NAME = r'"(?:[^"]|"")+"|`[^`]+`|\[[^\]]+\]|[\w$#]+'
_ON = re.compile(rf"\sON\s+(?:({_NAME})\.)?({_NAME})", re.IGNORECASE)
_NEXT_TRIGGER = re.compile(r"\n\n(?=CREATE (?:CONSTRAINT )?TRIGGER )")
_START = 4000
"""Characters of a trigger in which its timing and its table are looked for."""


@dataclass(frozen=True)
class Trigger:
    table: TableName
    time: str
    event: str


def definitions(payload: Payload, schemas: Sequence[str], default_schema: str) -> Iterator[Definition]:
    """A file begins with `-- KIND NAME`, and its own name with the kind. NAME has a schema unless it is the default."""
    tables = {" ".join(table.id.name.splitlines()): table.id.name for table in payload.contents.tables}
    for file in payload.contents.files:
        if file.path.startswith(layout.DEFINITIONS):
            heading, _, text = b"".join(payload.chunks(file)).decode(errors="replace").partition("\n")
            words = file.path.removeprefix(layout.DEFINITIONS).partition(".")[0].count("_") + 1
            *kind, label = heading.removeprefix("-- ").split(" ", words)
            schema = max((own for own in schemas if label.startswith(f"{own}.")), key=len, default="")
            name = label.removeprefix(f"{schema}.") if schema else label
            id_ = TableName(schema or default_schema, tables.get(name, name))
            # PostgreSQL's triggers share a file if they share a name, though they are on different tables.
            for own in _NEXT_TRIGGER.split(text[:-1]) if kind == ["trigger"] else [text[:-1]]:
                yield Definition(" ".join(kind), id_, own)


def trigger_of(definition: Definition, tables: Sequence[TableRecord]) -> Trigger | None:
    """None where the text does not say it plainly."""
    start = definition.text[:_START]
    timing, on = _TIMING.search(start), _ON.search(start)
    if definition.type != "trigger" or not timing or not on:
        return None
    schema, name = _unquoted(on[1]) if on[1] else definition.id.schema, _unquoted(on[2])
    found = [own.id for own in tables if own.id.name.casefold() == name.casefold()]
    for narrower in (lambda id_: id_.schema.casefold() == schema.casefold(), lambda id_: id_.name == name):
        found = list(filter(narrower, found)) if len(found) > 1 else found
    if len(found) != 1:
        return None
    # Without a time, SQLite runs a trigger before the change. SQL Server's FOR means after it.
    time = " ".join((timing[1] or "BEFORE").upper().split())
    return Trigger(found[0], "AFTER" if time == "FOR" else time, " ".join(timing[2].split()))


def _unquoted(name: str) -> str:
    return name[1:-1].replace('""', '"') if name[0] in '"`[' else name
