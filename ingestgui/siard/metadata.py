"""header/metadata.xml. Names are given exactly as the source has them, as delimited identifiers (G_3.5-3)."""

from collections.abc import Iterable

from ingestgui.model.catalog import Definition
from ingestgui.model.text import say
from ingestgui.model.version import __version__
from ingestgui.package import wording
from ingestgui.package.history import Protocol
from ingestgui.siard.column_types import SiardColumn
from ingestgui.siard.definitions import Trigger
from ingestgui.siard.descriptions import Descriptions
from ingestgui.siard.escapes import HEAD, escaped
from ingestgui.siard.metadata_schema import NAMESPACE
from ingestgui.siard.plan import Plan, Schema, View
from ingestgui.siard.tables import Names, SiardKey, SiardTable

Lines = list[bytes]
UNKNOWN_COLUMNS = "COLUMNS_NOT_RECORDED"


def _text(tag: str, text: str) -> Lines:
    return [b"<%s>%s</%s>" % (tag.encode(), escaped(text), tag.encode())]


def _optional(tag: str, text: str) -> Lines:
    return _text(tag, text) if text else []


def _element(tag: str, *children: Lines) -> Lines:
    """Nothing, if there are no children."""
    inner = [b"  " + line for child in children for line in child]
    return [b"<%s>" % tag.encode(), *inner, b"</%s>" % tag.encode()] if inner else []


class Metadata:
    def __init__(self, protocol: Protocol, plan: Plan) -> None:
        self._protocol, self._plan, self._words = protocol, plan, Descriptions(protocol)
        self._schemas = _element("schemas", *map(self._schema, plan.schemas))

    def document(self, digest: str) -> bytes:
        """`digest` is the SHA-256 of the file up to its header/."""
        contents, words = self._protocol.contents, self._words
        own, unknown = contents.description, words.lines(say("not stated"))
        lines = _element(
            "siardArchive",
            _text("dbname", own.name or unknown),
            _text("description", words.of_database()),
            _optional("archiver", own.operator),
            _text("dataOwner", own.agency or own.provenance or unknown),
            _text("dataOriginTimespan", self._protocol.coverage or unknown),
            _text("producerApplication", f"ingestgui {__version__}"),
            _text("archivalDate", self._protocol.events[0].time[:10]),
            _element("messageDigest", _text("digestType", "SHA-256"), _text("digest", digest)),
            _optional("databaseProduct", words.lines(wording.product(contents.source))),
            _optional("connection", contents.source.url),
            self._schemas,
            [b"<users/>"],
        )
        lines[0] = (
            f'<siardArchive xmlns="{NAMESPACE}" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" '
            f'xsi:schemaLocation="{NAMESPACE} metadata.xsd" version="2.2">'
        ).encode()
        return HEAD + b"\n".join(lines) + b"\n"

    def _schema(self, schema: Schema) -> Lines:
        return _element(
            "schema",
            _text("name", schema.name),
            _text("folder", schema.folder),
            _optional("description", self._words.of_schema(schema.others)),
            _element("tables", *map(self._table, schema.tables)),
            _element("views", *map(self._view, schema.views)),
            _routines(schema.routines),
        )

    def _table(self, table: SiardTable) -> Lines:
        id_ = table.record.id
        return _element(
            "table",
            _text("name", table.id.name),
            _text("folder", table.folder),
            _optional("description", self._words.of_table(table, self._plan.queries.get(id_, ""))),
            self._columns(table, table.written_columns),
            self._unique_key("primaryKey", table.primary_key) if table.primary_key else [],
            _element("foreignKeys", *map(self._foreign_key, table.foreign_keys)),
            _element("candidateKeys", *(self._unique_key("candidateKey", key) for key in table.candidate_keys)),
            _element("triggers", *(self._trigger(*own) for own in self._plan.triggers.get(id_, ()))),
            _text("rows", str(table.record.rows)),
        )

    def _columns(self, table: SiardTable, which: Iterable[SiardColumn]) -> Lines:
        columns = (
            _element(
                "column",
                _text("name", column.source.name),
                _text("type", column.sql_type),
                _optional("typeOriginal", column.source.source_type),
                _text("nullable", str(column.nullable).lower()),
                [] if column.source.default is None else _text("defaultValue", column.source.default),
                _optional("description", self._words.of_column(table, column)),
            )
            for column in which
        )
        return _element("columns", *columns)

    def _unique_key(self, tag: str, key: SiardKey) -> Lines:
        description = _optional("description", self._words.lines(key.description))
        return _element(tag, _text("name", key.name), description, *(_text("column", name) for name in key.columns))

    def _foreign_key(self, key: SiardKey) -> Lines:
        assert key.parent
        pairs = zip(key.columns, key.parent_columns, strict=True)
        return _element(
            "foreignKey",
            _text("name", key.name),
            _text("referencedSchema", key.parent.schema),
            _text("referencedTable", key.parent.name),
            *(_element("reference", _text("column", own), _text("referenced", other)) for own, other in pairs),
            _optional("description", self._words.lines(key.description)),
        )

    def _trigger(self, definition: Definition, trigger: Trigger) -> Lines:
        return _element(
            "trigger",
            _text("name", definition.id.name),
            _text("actionTime", trigger.time),
            _text("triggerEvent", trigger.event),
            _text("triggeredAction", definition.text),
            _text("description", self._words.lines(say("The action is the whole definition, in the source's SQL."))),
        )

    def _view(self, view: View) -> Lines:
        start = _text("name", view.name) + _optional("queryOriginal", view.query)
        if table := view.rows:
            where = say("A view has no rows in SIARD, so its rows are in the table “{name}”.", name=table.id.name)
            rest = _text("description", self._words.lines(where)), self._columns(table, table.columns)
            return _element("view", start, *rest, _text("rows", str(table.record.rows)))
        why = say("This is no column of the view. SIARD demands one, and the package has only the view's definition.")
        column = _text("name", UNKNOWN_COLUMNS), _text("type", "CLOB"), _text("description", self._words.lines(why))
        return _element("view", start, _element("columns", _element("column", *column)))


def _routines(routines: Iterable[Definition]) -> Lines:
    names = Names()
    each = (
        _element(
            "routine",
            _text("specificName", names.new(own.id.name)),
            _text("name", own.id.name),
            _text("source", own.text),
        )
        for own in routines
    )
    return _element("routines", *each)
