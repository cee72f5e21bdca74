"""The objects and the events as CSV, in the same form as the package's tables."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from ingestgui.model import csv_writer
from ingestgui.package.history import Protocol
from ingestgui.package.metadata.entities import EVENT_TYPES, Entities
from ingestgui.package.metadata.output import Output

_OBJECTS = (
    *("identifier", "type", "part_of", "title", "table", "rows", "path", "original", "modified", "size"),
    *("sha256", "md5", "sha512", "puid", "format", "basis", "candidates", "category", "coverage", "seal"),
)
_EVENTS = (
    *("identifier", "number", "type", "premis_type", "time", "author", "software", "outcome", "findings"),
    *("objects", "detail", "hash"),
)


def _write(output: Output, header: Sequence[str], rows: Iterable[Mapping[str, object]]) -> None:
    output.write(",".join(header) + "\n")
    for row in rows:
        output.write(",".join(csv_writer.fields([str(row.get(name, "")) or None for name in header])) + "\n")


def write_objects(protocol: Protocol, output: Output) -> None:
    _write(output, _OBJECTS, _objects(protocol))


def _objects(protocol: Protocol) -> Iterator[Mapping[str, object]]:
    entities, contents = Entities(protocol), protocol.contents
    yield {
        "identifier": entities.package,
        "type": "package",
        "title": contents.description.name,
        "rows": contents.rows,
        "size": contents.size,
        "coverage": protocol.coverage,
        "seal": protocol.seal,
    }
    for table in contents.tables:
        yield {
            "identifier": entities.tables[table.title],
            "type": "table",
            "part_of": entities.package,
            "table": table.title,
            "rows": table.rows,
            "path": table.path,
        }
    for file in entities.files():
        record, attached = file.record, file.attachment
        yield {
            "identifier": file.identifier,
            "type": "attachment" if attached else "file",
            "part_of": file.part_of,
            "title": attached.title if attached else "",
            "table": record.table,
            "path": record.path,
            "original": record.original,
            "modified": record.modified,
            "size": record.size,
            **record.checksums,
            "puid": record.format.puid,
            "format": record.format.name,
            "basis": record.format.basis,
            "candidates": record.format.candidates,
            "category": attached.category if attached else "",
        }


def write_events(protocol: Protocol, output: Output) -> None:
    entities = Entities(protocol)
    rows = (
        {
            "identifier": entities.event(place),
            "number": event.number,
            "type": event.type,
            "premis_type": EVENT_TYPES.get(event.type, event.type),
            "time": event.time,
            "author": event.author,
            "software": event.software,
            "outcome": event.outcome,
            "findings": event.finding_count,
            "objects": " ".join(entities.concerned(event)),
            "detail": "\n\n".join(map(output.said, entities.details(event))),
            "hash": event.hash,
        }
        for place, event in enumerate(protocol.events, 1)
    )
    _write(output, _EVENTS, rows)
