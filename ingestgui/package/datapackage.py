"""The Frictionless descriptor. It declares only the types and keys that the exported values really keep."""

import json
from collections.abc import Mapping, Sequence
from pathlib import PurePosixPath
from typing import Any

from ingestgui.model.catalog import TEMPORAL, Column, Kind
from ingestgui.model.job import Description
from ingestgui.package import layout, wording
from ingestgui.package.observations import Observations
from ingestgui.package.orphans import compared_as
from ingestgui.package.records import FileRecord, KeyRecord, TableRecord

_TYPES = {
    Kind.INTEGER: "integer",
    Kind.DECIMAL: "number",
    Kind.FLOAT: "number",
    Kind.BOOLEAN: "boolean",
    Kind.DATE: "date",
    Kind.TIME: "time",
    Kind.TIMESTAMP: "datetime",
    Kind.ZONED: "datetime",
}
# Spelt out in full, or readers guess: a text that starts with a space would then lose it.
_DIALECT = {"delimiter": ",", "lineTerminator": "\n", "quoteChar": '"', "doubleQuote": True, "skipInitialSpace": False}


_FILE_LIST = {
    "name": "files",
    "title": "Delivered files",
    "path": layout.FILE_LIST.removeprefix(layout.PAYLOAD),
    "type": "text",
}
"""A descriptor needs at least one resource. In a package without tables, it is the list of files."""


class _Resource:
    def __init__(self, table: TableRecord, seen: Observations) -> None:
        self.table = table
        self.seen = seen
        self.name = PurePosixPath(table.path).stem.lower()
        # Frictionless trims the names in a header, and wants them all different and none empty.
        trimmed = [column.name.strip() for column in table.columns]
        self.header_fits = all(trimmed) and len(set(trimmed)) == len(trimmed)
        names = trimmed if self.header_fits else [f"column{n}" for n in range(1, len(trimmed) + 1)]
        self.kinds = {column.name: column.kind for column in table.columns}
        self.fields = {c.name: self._field(c, name) for c, name in zip(table.columns, names, strict=True)}

    def _field(self, column: Column, name: str) -> dict[str, str]:
        kind = "string" if column.irregular else _TYPES.get(column.kind, "string")
        field = {"name": name, "type": kind, "sourceType": column.source_type, "form": wording.form(column)}
        if name != column.name:
            field["title"] = column.name
        return field | ({"description": column.comment} if column.comment else {})

    def of(self, columns: Sequence[str], what: str) -> list[str]:
        return [self.fields[name][what] for name in columns]


def descriptor(
    identifier: str,
    description: Description,
    tables: Sequence[tuple[TableRecord, Observations]],
    files: Mapping[str, FileRecord],
) -> bytes:
    resources = {table.title: _Resource(table, seen) for table, seen in tables}
    package = {
        "profile": "tabular-data-package" if tables else "data-package",
        "name": f"package-{identifier}",
        "id": f"urn:uuid:{identifier}",
        "title": description.name,
        "description": description.content,
        "sources": [{"title": description.provenance}],
        "resources": [_resource(own, resources, files[own.table.path]) for own in resources.values()] or [_FILE_LIST],
    }
    return (json.dumps(package, indent=2, ensure_ascii=False) + "\n").encode()


def _resource(own: _Resource, resources: Mapping[str, _Resource], file: FileRecord) -> dict[str, Any]:
    table = own.table
    schema: dict[str, Any] = {"fields": list(own.fields.values()), "missingValues": [""]}
    blurred = any(_blurs(column) for column in table.columns if column.name in table.primary_key)
    if table.primary_key and not own.seen.blank_keys and not blurred:
        schema["primaryKey"] = own.of(table.primary_key, "name")
    if keys := [key for record in table.keys if (key := _foreign_key(own, record, resources))]:
        schema["foreignKeys"] = keys
    dialect: dict[str, Any] = {"csv": _DIALECT} | ({} if own.header_fits else {"header": False, "commentRows": [1]})
    remarks = [table.comment]
    if own.seen.blank_rows:
        dialect["skipBlankRows"] = True
        remarks.append(
            f"Rows with only NULL or empty values: {own.seen.blank_rows}. They are in the CSV file, "
            "but Frictionless allows no such rows and skips them."
        )
    return {
        "profile": "tabular-data-resource",
        "name": own.name,
        "title": table.title,
        **({"description": "\n\n".join(filter(None, remarks))} if any(remarks) else {}),
        "path": table.path.removeprefix(layout.PAYLOAD),
        "format": "csv",
        "mediatype": "text/csv",
        "encoding": "utf-8",
        "bytes": file.size,
        "hash": f"sha256:{file.checksums['sha256']}",
        "dialect": _DIALECT | dialect,
        "schema": schema,
    }


def _foreign_key(own: _Resource, record: KeyRecord, resources: Mapping[str, _Resource]) -> dict[str, Any] | None:
    if record.orphans != 0 or record.partly_null or own.table.changes:
        return None
    key, parent = record.key, resources[record.parent]
    if own.of(key.columns, "type") != parent.of(key.parent_columns, "type"):
        return None
    # The check took 7.0 for 7.00. Frictionless does so only where it reads them as numbers, or as times.
    for mine, theirs in zip(key.columns, key.parent_columns, strict=True):
        respelt = compared_as(own.kinds[mine], parent.kinds[theirs]) is not Kind.TEXT
        if respelt and own.fields[mine]["type"] == "string":
            return None
    reference = {"resource": "" if parent is own else parent.name, "fields": parent.of(key.parent_columns, "name")}
    return {"fields": own.of(key.columns, "name"), "reference": reference}


def _blurs(column: Column) -> bool:
    """Whether Frictionless may take two different values for one: it knows no quotes, and only microseconds."""
    return column.kind is Kind.MIXED or (column.kind in TEMPORAL - {Kind.DATE} and column.scale not in range(7))
