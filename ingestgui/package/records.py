"""What a protocol says of the export: the part that the seal covers."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum

from ingestgui.model.catalog import Column, ForeignKey, Isolation, SourceInfo, TableName, TableType
from ingestgui.model.delivery import Layout
from ingestgui.model.finding import Notice
from ingestgui.model.job import Description, Sample
from ingestgui.model.lineage import Ancestor, Descent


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
