"""What a protocol says."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum
from functools import cached_property

from ingestgui.model.catalog import Column, ForeignKey, Isolation, SourceInfo, TableName, TableType
from ingestgui.model.check import Check
from ingestgui.model.delivery import Layout
from ingestgui.model.documentation import Category, Meaning
from ingestgui.model.finding import Finding, Notice
from ingestgui.model.job import Description, Sample
from ingestgui.model.lineage import Ancestor, Descent
from ingestgui.model.signature import Role
from ingestgui.model.view import NamedView, View


def now() -> str:
    return datetime.now().astimezone().isoformat(timespec="seconds")


class Basis(StrEnum):
    """What a format identification rests on."""

    SIGNATURE = "signature"
    EXTENSION = "extension"
    WRITER = "writer"
    AMBIGUOUS = "ambiguous"
    NONE = "none"


@dataclass(frozen=True, slots=True)
class FileFormat:
    basis: Basis
    puid: str = ""
    name: str = ""
    candidates: str = ""
    """The PRONOM ids, separated by spaces, of several signatures that match equally well."""


@dataclass(frozen=True, slots=True)
class FileRecord:
    path: str
    size: int
    checksums: Mapping[str, str]
    format: FileFormat
    table: str = ""
    original: str = ""
    """Of a delivered file: its path in the delivery."""
    modified: str = ""


@dataclass(frozen=True)
class KeyRecord:
    key: ForeignKey
    parent: str
    """The parent's title."""
    orphans: int | None = None
    """Rows without a parent row in the package; None if the parent's key is not in the package."""
    partly_null: int = 0
    source_orphans: int | None = None
    """Of the orphans, those that had no parent row in the source either; None if that is not known."""
    across_states: bool = False
    """Child and parent were read in different states of the source."""


@dataclass(frozen=True)
class Sql:
    text: str
    parameters: tuple[str, ...] = ()

    @property
    def shown(self) -> str:
        return self.text + "".join(f"\n-- ?{number} = {value}" for number, value in enumerate(self.parameters, 1))


@dataclass(frozen=True)
class Share:
    """How many of a table's rows were taken, and on what ground."""

    source_rows: int
    chosen: int = 0
    """By the table's own filter and sample."""
    belonging: int = 0
    """They refer to a record, or to a row that belongs to one."""
    referred: int = 0
    """A row that was taken refers to them."""
    master: bool = False
    sample: Sample | None = None

    @property
    def rows(self) -> int:
        return self.chosen + self.belonging + self.referred


@dataclass(frozen=True)
class Changes:
    """Of a table in an increment, which holds the new and the changed rows."""

    earlier: str
    """Its title in the earlier package; empty if that does not have it."""
    whole_rows: int
    new: int
    changed: int
    gone: int


@dataclass(frozen=True)
class TableRecord:
    title: str
    """The name by which the package knows it: the source's, with the schema where two tables share a name."""
    id: TableName
    type: TableType
    path: str
    rows: int
    columns: tuple[Column, ...]
    primary_key: tuple[str, ...]
    keys: tuple[KeyRecord, ...]
    comment: str
    note: str
    filter: str
    selection: Sql
    statement: Sql
    made_by_archive: bool
    started: str
    finished: str
    layout: Layout | None = None
    key_declared: bool = True
    """False where the primary key is the archive's."""
    date_column: str = ""
    running_number: str = ""
    share: Share | None = None
    """Where whole records or a sample chose the rows."""
    state: int = 0
    """After a resume: in which of the states it was read, counted from 1."""
    changes: Changes | None = None

    @property
    def stem(self) -> str:
        return self.path.rpartition("/")[2].removesuffix(".csv")

    @property
    def whole_rows(self) -> int:
        return self.changes.whole_rows if self.changes else self.rows


@dataclass(frozen=True)
class Omission:
    what: str
    """"column", "rows", "file", or a table's type."""
    table: str
    column: str = ""
    reason: str = ""
    filter: str = ""
    """Of rows: the filter that they do not pass."""


@dataclass(frozen=True)
class Software:
    name: str
    version: str


@dataclass(frozen=True)
class SourceState:
    """What one run of a resumed export saw."""

    started: str
    isolation: Isolation


@dataclass(frozen=True)
class Contents:
    """The part of a protocol that the seal covers."""

    identifier: str
    language: str
    description: Description
    software: tuple[Software, ...]
    signatures: str
    source: SourceInfo
    isolation: Isolation
    started: str
    tables: tuple[TableRecord, ...]
    omissions: tuple[Omission, ...]
    notices: tuple[Notice, ...]
    files: tuple[FileRecord, ...]
    states: tuple[SourceState, ...] = ()
    """Only after a resume."""
    ancestors: tuple[Ancestor, ...] = ()

    @property
    def rows(self) -> int:
        return sum(table.rows for table in self.tables)

    @property
    def increment_to(self) -> Ancestor | None:
        return next((own for own in self.ancestors if own.descent is Descent.INCREMENT), None)

    @property
    def star_of(self) -> Ancestor | None:
        return next((own for own in self.ancestors if own.descent is Descent.STAR), None)

    @property
    def changed_tables(self) -> list[TableRecord]:
        """Of an increment."""
        return [table for table in self.tables if table.changes and (table.rows or table.changes.gone)]

    @property
    def originals(self) -> list[FileRecord]:
        return [file for file in self.files if file.original]

    @property
    def size(self) -> int:
        return sum(file.size for file in self.files)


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
