"""Reads the texts of views, triggers and routines back from a package."""

import re
from collections.abc import Iterator

from ingestgui.model.catalog import Definition, TableName
from ingestgui.package import layout
from ingestgui.package.payload import Payload

_HEADING = re.compile(r"-- (materialised view|package body|type body|\S+) (.*)")
_NAME = r'(?:"[^"]*"|`[^`]*`|\[[^\]]*\]|\w+)'
_SUBJECT = re.compile(rf"\bON\s+(?:{_NAME}\.)?({_NAME})", re.IGNORECASE)


def read_definitions(payload: Payload, default_schema: str) -> Iterator[Definition]:
    """A file names only its kind and its label. Schema and a trigger's table are told from the package's tables."""
    ids = [table.id for table in payload.contents.tables]
    by_name = {id_.name.casefold(): id_ for id_ in ids}
    schemas = {id_.schema for id_ in ids}
    for file in payload.contents.files:
        if not file.path.startswith(layout.DEFINITIONS):
            continue
        heading, _, text = b"".join(payload.chunks(file)).decode(errors="replace").partition("\n")
        if found := _HEADING.fullmatch(heading):
            kind, label = found.groups()
            schema, _, name = label.partition(".")
            id_ = TableName(schema, name) if name and schema in schemas else TableName(default_schema, label)
            subject = _SUBJECT.search(text) if kind == "trigger" else None
            table = by_name.get(subject[1].strip('"`[]').casefold()) if subject else None
            yield Definition(kind, id_, text.removesuffix("\n"), table)
