"""A protocol as objects, events and agents, with the identifiers that PREMIS and CSV share."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain
from urllib.parse import quote

from ingestgui.package import event_wording
from ingestgui.package.event_wording import labelled
from ingestgui.package.history import AttachmentRecord, Event, Protocol
from ingestgui.package.metadata import facts
from ingestgui.package.records import FileRecord

EVENT_TYPES = {
    "export": "information package creation",
    "verification": "fixity check",
    "check": "validation",
    "attachment": "modification",
    "signature": "digital signature generation",
    "note": "metadata modification",
    "documentation": "metadata modification",
    "coverage": "metadata modification",
    "view": "metadata modification",
    "packing": "packing",
    "transfer": "transfer",
}
"""In the Library of Congress's vocabulary. Any other type keeps its own name."""


@dataclass(frozen=True, slots=True)
class FileObject:
    identifier: str
    part_of: str
    record: FileRecord
    attachment: AttachmentRecord | None


def address(path: str) -> str:
    """A path or a name as part of a URI."""
    return quote(path, errors="surrogatepass")


class Entities:
    """Each identifier begins with the package's, so that those of many packages can meet in one system."""

    def __init__(self, protocol: Protocol) -> None:
        self._protocol = protocol
        self.entity = protocol.contents.identifier
        self.package = f"{self.entity}/package"
        self.source = f"{self.entity}/source"
        self.tables = {
            table.title: f"{self.entity}/table/{number}" for number, table in enumerate(protocol.contents.tables, 1)
        }
        self._attachments = {own.file.path: own for own in protocol.attachments}
        self._signed = {file.path: file for own, _ in protocol.signatures for file in own.files}
        named = {finding.path for event in protocol.events for finding in event.findings}
        self._found = {file.path for file in protocol.contents.files if file.path in named} | self._attachments.keys()
        self._found |= self._signed.keys()

    def file(self, path: str) -> str:
        return f"{self.entity}/file/{address(path)}"

    def event(self, place: int) -> str:
        """`place` is counted from 1."""
        return f"{self.entity}/event/{place}"

    def files(self) -> Iterator[FileObject]:
        for record in self._protocol.contents.files:
            yield FileObject(self.file(record.path), self.tables.get(record.table, self.package), record, None)
        for path, attached in self._attachments.items():
            yield FileObject(self.file(path), self.package, attached.file, attached)
        for path, record in self._signed.items():
            yield FileObject(self.file(path), self.package, record, None)

    def concerned(self, event: Event) -> list[str]:
        """The package, and those of its tables and files that the event names."""
        titles = chain(
            [event.note.table] if event.note else [],
            [event.view.view.table] if event.view and event.view.view else [],
            (own.table for own in event.meanings),
            (own.table for own in event.checks),
            (own.table for own in event.findings),
        )
        paths = chain((file.path for file in event.files), (own.path for own in event.findings))
        return [
            self.package,
            *(self.tables[title] for title in dict.fromkeys(titles) if title in self.tables),
            *(self.file(path) for path in dict.fromkeys(paths) if path in self._found),
        ]

    def details(self, event: Event) -> Iterator[str]:
        """The export stands for the sealed description as well."""
        if event is self._protocol.events[0]:
            contents = self._protocol.contents
            yield from (labelled(*fact) for fact in (*facts.of_source(contents), *facts.of_export(contents)))
            yield from map(facts.omission, contents.omissions)
            yield from map(facts.notice, contents.notices)
        yield from event_wording.details(self._protocol, event)
