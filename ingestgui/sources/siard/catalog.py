"""The tables that a SIARD file's metadata describe, and where their rows are."""

import re
from collections.abc import Collection, Iterator
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from itertools import islice
from xml.etree.ElementTree import Element

from ingestgui.model.catalog import TEMPORAL, Catalog, Column, ForeignKey, Kind, SourceInfo, Table, TableName, TableType
from ingestgui.model.errors import SourceError
from ingestgui.model.finding import Level, Notice
from ingestgui.model.text import say, sentences
from ingestgui.model.version import __version__
from ingestgui.sources.siard.container import Container, refusal
from ingestgui.sources.siard.definitions import definitions_of, query_of
from ingestgui.sources.siard.markup import unescaped
from ingestgui.sources.siard.metadata import about_times, own_description, text_of, version_of
from ingestgui.sources.siard.shapes import BadType, Folders, Shape, Types

LINK_PATH = "dlurlpathonly"
MOST_COLUMNS = 10_000
_SHORTEST_ROW = len("<row/>")


@dataclass(frozen=True)
class Field:
    """Where a column's values are in a row."""

    place: int
    shape: Shape
    folders: Folders
    link_path: bool = False
    """The column is not the DATALINK's content, but the path that it had in the database."""


@dataclass(frozen=True)
class Storage:
    entry: str
    rows: int
    shapes: tuple[Shape, ...]
    fields: dict[str, Field]


class Contents:
    def __init__(self, container: Container, root: Element) -> None:
        self._container, self._root, self._types = container, root, Types(root)
        self.storage: dict[TableName, Storage] = {}
        self._tables: dict[TableName, Table] = {}
        self._notices = [own_description(root)]
        self._entries: set[str] = set()
        elements = {}
        for schema in root.iterfind("schemas/schema"):
            for element in schema.iterfind("tables/table"):
                id_ = TableName(text_of(schema, "name"), text_of(element, "name"))
                if id_ in elements or not id_.name or "\0" in "".join(id_):
                    raise refusal(say("The table name “{name}” is unusable, or is used twice.", name=id_.name))
                elements[id_] = element
                self._tables[id_] = self._table(id_, element, text_of(schema, "folder").strip())
        for id_, element in elements.items():
            self._tables[id_] = replace(self._tables[id_], foreign_keys=tuple(self._foreign_keys(id_, element)))
        for schema in root.iterfind("schemas/schema"):
            for element in schema.iterfind("views/view"):
                id_ = TableName(text_of(schema, "name"), text_of(element, "name"))
                self._tables.setdefault(id_, self._view(id_, element))
        self._report_strays()

    def catalog(self, url: str) -> Catalog:
        info = SourceInfo(url, "SIARD", version_of(self._root), "UTF-8", "ingestgui", __version__)
        tables = sorted(self._tables.values(), key=lambda table: (table.id.schema.casefold(), table.name.casefold()))
        schemas = {table.id.schema for table in tables}
        definitions = (own for schema in self._root.iterfind("schemas/schema") for own in definitions_of(schema))
        timed = any(column.kind in TEMPORAL for table in tables for column in table.columns)
        notices = (*self._notices, *([about_times(self._root)] if timed else []))
        return Catalog(info, schemas.pop() if len(schemas) == 1 else "", tuple(tables), tuple(definitions), notices)

    def _table(self, id_: TableName, element: Element, schema_folder: str) -> Table:
        bare = Table(id_, TableType.TABLE, (), comment=text_of(element, "description"))
        folder, rows = text_of(element, "folder").strip(), text_of(element, "rows").strip()
        entry = f"content/{schema_folder}/{folder}/{folder}.xml"
        if not re.fullmatch(r"\+?[0-9]{1,15}", rows):
            raise refusal(say("Table “{table}” has no row count of at most 15 digits.", table=id_.name))
        if entry in self._entries:
            raise refusal(say("Two tables have their rows in “{name}”.", name=entry))
        self._entries.add(entry)
        try:
            columns, fields = self._columns(id_, element)
        except BadType as bad:
            return replace(bare, problem=bad.problem)
        if entry not in self._container.entries:
            return replace(
                bare, columns=columns, problem=say("Its rows, “{name}”, are missing from the file.", name=entry)
            )
        shapes = tuple(field.shape for field in fields.values())
        key = tuple(_names(element.iterfind("primaryKey/column"), fields))
        if not fields.keys() >= set(key):
            self._unusable_key(id_, text_of(element, "primaryKey/name"))
            key = ()
        columns += tuple(self._link_paths(entry, fields))
        self.storage[id_] = Storage(entry, int(rows), shapes, fields)
        size = self._container.entries[entry].file_size
        return replace(
            bare,
            columns=tuple(replace(own, nullable=False) if own.name in key else own for own in columns),
            primary_key=key,
            estimated_rows=min(int(rows), size // _SHORTEST_ROW),
            estimated_bytes=self._container.folder_sizes[entry.rpartition("/")[0]],
        )

    def _columns(self, id_: TableName, element: Element) -> tuple[tuple[Column, ...], dict[str, Field]]:
        columns, fields = [], {}
        for place, own in enumerate(element.iterfind("columns/column")):
            name, shape = text_of(own, "name"), self._types.of(own, id_.schema)
            if name in fields or not name or "\0" in name:
                raise BadType(say("The column name “{name}” is unusable, or is used twice.", name=name))
            fields[name] = Field(place, shape, Folders.of(own))
            columns.append(_column(name, own, shape))
        if not 0 < len(columns) <= MOST_COLUMNS:
            raise BadType(say("It has no columns, or more than the limit of {limit}.", limit=MOST_COLUMNS))
        return tuple(columns), fields

    def _link_paths(self, entry: str, fields: dict[str, Field]) -> Iterator[Column]:
        """A column of its own for the original paths of a DATALINK, if the first rows have any."""
        links = {name: field for name, field in fields.items() if field.shape.base == "DATALINK"}
        with suppress(SourceError), closing(self._container.pieces(entry)) as pieces:
            if not links or LINK_PATH.encode() not in b"".join(islice(pieces, 16)):
                return
            for name, field in links.items():
                if (own := f"{name}.{LINK_PATH}") not in fields:
                    fields[own] = replace(field, link_path=True)
                    yield Column(own, "VARCHAR", Kind.TEXT, form=say("the path that “{column}” linked to", column=name))

    def _view(self, id_: TableName, element: Element) -> Table:
        columns: tuple[Column, ...] = ()
        with suppress(BadType):
            columns = self._columns(id_, element)[0]
        problem = say("A SIARD file holds only the definition of a view, and no rows.")
        comment = text_of(element, "description")
        return Table(
            id_, TableType.VIEW, columns, (), (), comment, definition=query_of(element), problem=problem, empty=True
        )

    def _foreign_keys(self, id_: TableName, element: Element) -> Iterator[ForeignKey]:
        if id_ not in self.storage:
            return
        for key in element.iterfind("foreignKeys/foreignKey"):
            schema, name = text_of(key, "referencedSchema") or id_.schema, text_of(key, "referencedTable")
            spellings = (name, _unquoted(name), _unquoted(name.partition(".")[2]))
            meant = (TableName(own, table) for own in (schema, _unquoted(schema)) for table in spellings)
            parent = next((own for own in meant if own in self._tables), TableName(schema, name))
            fields, theirs = self.storage[id_].fields, self.storage[parent].fields if parent in self.storage else {}
            columns = tuple(_names(key.iterfind("reference/column"), fields))
            referenced = tuple(_names(key.iterfind("reference/referenced"), theirs))
            known = fields.keys() >= set(columns) and (not theirs or theirs.keys() >= set(referenced))
            if known and 0 < len(columns) == len(referenced):
                yield ForeignKey(columns, parent, referenced, text_of(key, "name"))
            else:
                self._unusable_key(id_, text_of(key, "name"))

    def _unusable_key(self, id_: TableName, name: str) -> None:
        text = say("Key “{name}” names a column that does not exist, and is left out.", name=name)
        self._notices.append(Notice(Level.WARNING, "siard-key", text, id_.name))

    def _report_strays(self) -> None:
        for name in self._container.entries:
            if name not in self._entries and re.fullmatch(r"content/[^/]+/([^/]+)/\1\.xml", name):
                text = say("The file holds rows in “{name}” for a table that its metadata do not list.", name=name)
                self._notices.append(Notice(Level.WARNING, "siard-unlisted", text))


def _unquoted(name: str) -> str:
    return name[1:-1].replace('""', '"') if len(name) > 2 and name[0] == name[-1] == '"' else name


def _names(elements: Iterator[Element], known: Collection[str]) -> Iterator[str]:
    names = (unescaped(element.text or "") for element in elements)
    return (name if name in known else _unquoted(name) for name in names)


def _column(name: str, element: Element, shape: Shape) -> Column:
    original, named = text_of(element, "typeOriginal").strip(), text_of(element, "typeName")
    remarks = (
        _form(shape),
        say("distinct type {name}", name=named) if named and not shape.name.startswith(named) else "",
        say("originally {type}", type=original) if original else "",
        text_of(element, "mimeType").strip(),
    )
    return Column(
        name,
        shape.name,
        shape.kind,
        shape.size,
        shape.scale,
        nullable=text_of(element, "nullable").strip() not in ("false", "0"),
        default=None if element.find("defaultValue") is None else text_of(element, "defaultValue"),
        comment=text_of(element, "description"),
        form=sentences(*remarks, separator="; ") if any(remarks) else "",
        base_type=shape.base,
    )


def _form(shape: Shape) -> str:
    if shape.composite:
        return say("JSON, with binary values as hex")
    if shape.base.startswith("TIME") or shape.kind is Kind.DATE:
        return say("UTC according to SIARD, not shifted")
    if shape.base.startswith("INTERVAL"):
        return say("an ISO 8601 duration")
    return say("the SIARD file's own text") if shape.kind is Kind.NATIVE else ""
