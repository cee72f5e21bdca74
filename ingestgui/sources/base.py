"""The interface of a source: a catalog, one snapshot, and a stream of rows."""

from abc import ABC, abstractmethod
from collections.abc import Generator, Sequence
from dataclasses import dataclass

from ingestgui.model.catalog import Catalog, Column, Isolation, Table
from ingestgui.model.delivery import DeliveredFile, Layout
from ingestgui.model.errors import InputError
from ingestgui.model.filter import Condition
from ingestgui.model.finding import Notice
from ingestgui.model.progress import CancelToken
from ingestgui.model.text import say
from ingestgui.model.values import NewSpool, Piece, Statement


@dataclass(frozen=True)
class Reading:
    """Which columns and rows of one table to read."""

    table: Table
    columns: tuple[Column, ...]
    conditions: tuple[Condition, ...] = ()
    match_any: bool = False
    where: str = ""
    visible_rows_only: bool = False

    @property
    def filtered(self) -> bool:
        return bool(self.conditions or self.where)

    @property
    def exported_key(self) -> tuple[str, ...]:
        """The primary key, unless a part of it is left out."""
        key = self.table.primary_key
        return key if {column.name for column in self.columns}.issuperset(key) else ()


@dataclass(frozen=True)
class Probe:
    """A SELECT of one literal value, and the text in which it must arrive. For a binary value that is its hex."""

    type: str
    sql: str
    expected: str | None


class Source(ABC):
    """One read-only connection, used by one thread at a time. Every failure is an IngestError."""

    has_indexes = True
    """Whether it finds rows by their key without reading the whole table."""
    checks_values = False
    """Whether it learns of faults only by reading every value, and then names their column and row itself."""
    gentle = False
    """Set to spare a busy server: then there is one connection and one process."""

    @abstractmethod
    def catalog(self) -> Catalog:
        """What there is. Must be quick: it runs no view and counts no large table."""

    @abstractmethod
    def describe_query(self, name: str, sql: str, catalog: Catalog) -> Table:
        """A named query as a table, without running it."""

    @abstractmethod
    def statement(self, reading: Reading) -> Statement:
        """The selection as plain SQL for people to read. Raises InputError if a filter does not fit."""

    @abstractmethod
    def concerns(self, reading: Reading) -> list[Notice]:
        """What the archivist should know before this is exported. Raises SourceError if it cannot be read."""

    @abstractmethod
    def isolation(self, tables: Sequence[Table]) -> Isolation:
        """The consistency that an export of these tables will have."""

    @abstractmethod
    def begin_snapshot(self, tables: Sequence[Table]) -> Isolation:
        """From now until `close`, read one state of the source. Returns what was really obtained."""

    @abstractmethod
    def count(self, reading: Reading) -> int: ...

    @abstractmethod
    def stream(self, reading: Reading, spools: NewSpool, limit: int | None = None) -> Generator[Piece]:
        """The rows in key order. A failure leaves the snapshot usable unless its cause is a lost connection."""

    def companion(self, tables: Sequence[Table], cancel: CancelToken) -> "Source | None":
        """After `begin_snapshot`: a second connection that sees these tables in the same state, if there can be one."""
        return None

    def state_layouts(self, layouts: Sequence[Layout]) -> None:
        """Before the catalog is read: what the archivist knows of the tables in delivered files."""
        if layouts:
            raise InputError(say("A layout applies to delivered files only, and this source is a database."))

    def read_file(self, file: DeliveredFile) -> Generator[bytes]:
        """The bytes of one of the catalog's files."""
        raise InputError(say("The source has no such file."))

    def probes(self) -> Sequence[Probe]:
        """With these a user can check on her own server, without writing, that each type arrives exactly."""
        return ()

    @abstractmethod
    def interrupt(self) -> None:
        """Stop what is running. Called from another thread; the source is not used afterwards."""

    @abstractmethod
    def close(self) -> None: ...
