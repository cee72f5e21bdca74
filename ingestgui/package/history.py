"""The events in the life of a package, and the protocol, which joins them to the sealed contents."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property

from ingestgui.model.check import Check
from ingestgui.model.documentation import Category, Meaning
from ingestgui.model.finding import Finding
from ingestgui.model.lineage import Ancestor, Descent
from ingestgui.model.signature import Role
from ingestgui.model.view import NamedView, View
from ingestgui.package.records import Contents, FileRecord


@dataclass(frozen=True)
class NoteEntry:
    """One wording of a note. A later entry with the same number corrects it."""

    number: int
    text: str
    table: str = ""
    column: str = ""


@dataclass(frozen=True)
class AttachmentRecord:
    file: FileRecord
    category: Category
    title: str = ""
    generated: bool = False


@dataclass(frozen=True)
class DisposalRecord:
    """A script for deleting the archived rows in the source. Whether anybody ran it is not known."""

    file: str
    sha256: str
    tables: tuple[tuple[str, int], ...]
    """The title of each table that it deletes from, with the number of rows."""


class Protection(StrEnum):
    NONE = "none"
    PASSPHRASE = "passphrase"
    KEY = "key"


@dataclass(frozen=True)
class Transfer:
    """The one file that a package was packed into, or arrived in."""

    file: str
    size: int
    sha256: str
    protection: Protection


@dataclass(frozen=True)
class SignatureRecord:
    role: Role
    signer: str
    issuer: str
    fingerprint: str
    statement: FileRecord
    """The text that was signed, which names the seal."""
    cms: FileRecord
    certificate: FileRecord

    @property
    def files(self) -> tuple[FileRecord, ...]:
        return self.statement, self.cms, self.certificate


@dataclass(frozen=True)
class Event:
    type: str
    time: str
    author: str
    software: str
    outcome: str = ""
    findings: tuple[Finding, ...] = ()
    finding_count: int = 0
    note: NoteEntry | None = None
    coverage: str | None = None
    """Takes the place of the period stated before."""
    meanings: tuple[Meaning, ...] = ()
    """Each takes the place of an earlier one for the same table and column. An empty one withdraws it."""
    attachments: tuple[AttachmentRecord, ...] = ()
    checks: tuple[Check, ...] = ()
    disposal: DisposalRecord | None = None
    view: NamedView | None = None
    transfer: Transfer | None = None
    signature: SignatureRecord | None = None
    number: int = 0
    hash: str = ""

    @property
    def files(self) -> list[FileRecord]:
        """Those that it adds to documentation/."""
        return [*(own.file for own in self.attachments), *(self.signature.files if self.signature else ())]


@dataclass(frozen=True)
class Wording:
    text: str
    author: str
    time: str


@dataclass(frozen=True)
class Note:
    number: int
    table: str
    column: str
    wordings: tuple[Wording, ...]
    """The oldest first."""

    @property
    def text(self) -> str:
        return self.wordings[-1].text


@dataclass(frozen=True)
class Protocol:
    contents: Contents
    events: tuple[Event, ...]

    @property
    def seal(self) -> str:
        return self.events[0].hash

    def as_ancestor(self, descent: Descent) -> Ancestor:
        contents = self.contents
        return Ancestor(descent, self.seal, contents.identifier, contents.description.name, contents.started)

    @property
    def last_verification(self) -> Event | None:
        return next((event for event in reversed(self.events) if event.type == "verification"), None)

    @property
    def coverage(self) -> str:
        stated = (event.coverage for event in reversed(self.events) if event.coverage is not None)
        return next(stated, self.contents.description.coverage)

    @cached_property
    def meanings(self) -> Mapping[tuple[str, str], Meaning]:
        """As they stand now, by the table's title and the column."""
        latest = {(own.table, own.column): own for event in self.events for own in event.meanings}
        return {place: own for place, own in latest.items() if own != Meaning(*place)}

    @cached_property
    def views(self) -> Mapping[str, View]:
        """The named views as they stand now."""
        latest = {event.view.name: event.view.view for event in self.events if event.view}
        return {name: view for name, view in latest.items() if view}

    @property
    def attachments(self) -> list[AttachmentRecord]:
        return [attached for event in self.events for attached in event.attachments]

    @property
    def signatures(self) -> list[tuple[SignatureRecord, Event]]:
        return [(event.signature, event) for event in self.events if event.signature]

    @cached_property
    def notes(self) -> tuple[Note, ...]:
        """The notes of the job, numbered in the order of their tables, then those added since."""
        written = [table for table in self.contents.tables if table.note]
        entries = [(NoteEntry(n, table.note, table.title), self.events[0]) for n, table in enumerate(written, 1)]
        entries += [(event.note, event) for event in self.events if event.note]
        notes: dict[int, Note] = {}
        for entry, event in entries:
            earlier = notes[entry.number].wordings if entry.number in notes else ()
            wordings = (*earlier, Wording(entry.text, event.author, event.time))
            notes[entry.number] = Note(entry.number, entry.table, entry.column, wordings)
        return tuple(notes.values())
