"""What the archivist wants exported. The window edits this; the command line runs it."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from ingestgui.model.delivery import Layout
from ingestgui.model.documentation import Attachment, Meaning
from ingestgui.model.filter import Condition

CHECKSUMS = ("sha256", "md5", "sha512")
LANGUAGES = ("en", "de")
TEXT_LIMIT = 1_000_000
"""Characters in a description, note or reason."""


@dataclass(frozen=True)
class Description:
    provenance: str = ""
    content: str = ""
    title: str = ""
    agency: str = ""
    archive: str = ""
    reference: str = ""
    operator: str = ""
    coverage: str = ""
    """The period that the data covers, in EDTF."""

    @property
    def name(self) -> str:
        """The title, or the start of the content."""
        return self.title or self.content.strip().partition("\n")[0][:80]


@dataclass(frozen=True)
class Sample:
    """Every nth row in key order, or else so many rows at random."""

    every: int = 0
    rows: int = 0
    seed: int = 0


@dataclass(frozen=True)
class Selection:
    """One table or view to take."""

    name: str
    schema: str | None = None
    exclude_columns: tuple[str, ...] = ()
    filter: tuple[Condition, ...] = ()
    match_any: bool = False
    where: str = ""
    note: str = ""
    filter_reason: str = ""
    visible_rows_only: bool = False
    known_columns: Mapping[str, str] = field(default_factory=dict)
    """Column names and types as they were when the job was saved."""
    master: bool = False
    """Its rows are records, which bring along what belongs to them."""
    only_if_reached: bool = False
    """It is not taken for its own sake: what is said here holds if the records bring it along."""
    all_rows: bool = False
    """It is not cut down to the rows of the records."""
    cut: bool = False
    """The records decide on its rows. This follows from the job and the catalog, and is no part of the job file."""
    sample: Sample | None = None
    primary_key: tuple[str, ...] = ()
    """The archive's, for a table that declares none."""
    date_column: str = ""
    """For the checks: what dates a row."""
    running_number: str = ""

    def but(self, **changes: object) -> "Selection":
        """`replace` takes five times as long, which thousands of tables make a noticeable wait."""
        copy = object.__new__(Selection)
        vars(copy).update(vars(self), **changes)
        return copy


@dataclass(frozen=True)
class NamedQuery:
    name: str
    sql: str
    note: str = ""


@dataclass(frozen=True)
class Relation:
    """A key that only the application knows, or what the archivist says of a declared or a suggested one."""

    child: str
    child_columns: tuple[str, ...]
    parent: str
    parent_columns: tuple[str, ...]
    child_schema: str | None = None
    parent_schema: str | None = None
    follow: bool = True
    """Whether whole records are gathered along it."""
    rejected: bool = False
    """It was suggested and is no relation."""


@dataclass(frozen=True)
class Reason:
    """Why a table, or one of its columns, is left out."""

    table: str
    reason: str
    """May be empty where it only keeps whole records from bringing the table along."""
    schema: str | None = None
    column: str = ""


@dataclass(frozen=True)
class Job:
    source: str
    description: Description = Description()
    tables: tuple[Selection, ...] | None = None
    """None takes every table; an empty tuple takes none."""
    queries: tuple[NamedQuery, ...] = ()
    relations: tuple[Relation, ...] = ()
    reasons: tuple[Reason, ...] = ()
    default_reason: str = ""
    checksums: tuple[str, ...] = ("sha256",)
    language: str = "en"
    definitions: bool = True
    known_tables: tuple[str, ...] = ()
    """The tables and views of the source as they were when the job was saved."""
    files: tuple[str, ...] | None = None
    """Of a delivery. None takes every file; an empty tuple takes none."""
    file_reasons: Mapping[str, str] = field(default_factory=dict)
    layouts: tuple[Layout, ...] = ()
    profile: bool = False
    """Store a profile of the exported data in the package."""
    meanings: tuple[Meaning, ...] = ()
    attachments: tuple[Attachment, ...] = ()
    gentle: bool = False
    """Spare a busy server: one connection, which rests half of the time."""
    row_checksums: bool = False
    since: str = ""
    """The folder of an earlier package. Only the rows that are new or changed since then are kept."""
