"""A package's protocol as a catalog."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from datetime import UTC, datetime, timedelta

from ingestgui.model.catalog import Catalog, Kind, Table, TableType
from ingestgui.model.delivery import DeliveredFile
from ingestgui.model.documentation import Meaning
from ingestgui.model.finding import Level, Notice
from ingestgui.model.lineage import PACKAGE_DRIVER, Descent
from ingestgui.model.text import say
from ingestgui.model.version import __version__
from ingestgui.package.definitions import read_definitions
from ingestgui.package.history import Protocol
from ingestgui.package.payload import Payload, damaged
from ingestgui.package.records import FileRecord, TableRecord
from ingestgui.sources.sqlite.dialect import UNTYPED


def package_catalog(payload: Payload, url: str) -> Catalog:
    protocol, contents = payload.protocol, payload.contents
    sizes = Counter[str]()
    for file in contents.files:
        sizes[file.table] += file.size
    schemas = Counter(table.id.schema for table in contents.tables if table.type is not TableType.QUERY)
    default_schema = max(schemas, key=schemas.__getitem__, default="")
    return Catalog(
        replace(contents.source, url=url, driver=PACKAGE_DRIVER, driver_version=__version__, encryption=""),
        default_schema,
        tuple(_table(record, sizes[record.title]) for record in contents.tables),
        tuple(read_definitions(payload, default_schema)),
        tuple(_notices(protocol)),
        tuple(map(_delivered, contents.originals)),
        protocol.as_ancestor(Descent.PART),
        tuple(_meanings(protocol)),
    )


def _table(record: TableRecord, size: int) -> Table:
    return Table(
        record.id,
        TableType.TABLE,
        tuple(replace(own, base_type=UNTYPED) if own.kind is Kind.MIXED else own for own in record.columns),
        record.primary_key,
        tuple(own.key for own in record.keys),
        record.comment,
        record.rows,
        size,
        layout=record.layout,
        key_declared=record.key_declared,
        archived_as=record.type,
        made_by_archive=record.made_by_archive,
    )


def _delivered(file: FileRecord) -> DeliveredFile:
    try:
        since = datetime.fromisoformat(file.modified) - datetime(1970, 1, 1, tzinfo=UTC)
    except (ValueError, TypeError):
        raise damaged(file.path, say("The protocol gives no valid time for this file.")) from None
    return DeliveredFile(file.original, file.size, since // timedelta(microseconds=1) * 1000)


def _meanings(protocol: Protocol) -> Iterator[Meaning]:
    """Codes that came from a lookup table are taken anew, and so only if that table is exported."""
    tables = {table.title: table for table in protocol.contents.tables}

    def has(title: str, *columns: str) -> bool:
        return title in tables and {"", *(column.name for column in tables[title].columns)} >= set(columns)

    for meaning in protocol.meanings.values():
        if not has(meaning.table, meaning.column):
            continue
        lookup, codes, id_ = None, meaning.codes, tables[meaning.table].id
        if (own := meaning.lookup) and has(own.table, own.code_column, own.meaning_column):
            lookup, codes = replace(own, table=tables[own.table].id.name, schema=tables[own.table].id.schema), ()
        yield replace(meaning, table=id_.name, schema=id_.schema, lookup=lookup, codes=codes)


def _notices(protocol: Protocol) -> Iterator[Notice]:
    attached = sum(not own.generated for own in protocol.attachments)
    if protocol.notes or attached:
        text = say(
            "The source package's notes ({notes}) and attachments ({attachments}) are not taken along, since they "
            "may speak of what is left out. Add those that the reader may see.",
            notes=len(protocol.notes),
            attachments=attached,
        )
        yield Notice(Level.INFO, "documentation-not-taken", text)
    if protocol.contents.omissions:
        text = say("The source package is itself a selection. Its own account says what was left out then.")
        yield Notice(Level.INFO, "source-is-selection", text)
