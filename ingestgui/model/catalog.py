"""What a source holds."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

from ingestgui.model.delivery import DeliveredFile, Layout
from ingestgui.model.documentation import Meaning
from ingestgui.model.finding import Notice
from ingestgui.model.lineage import Ancestor

T = TypeVar("T")


class Kind(StrEnum):
    """The archival form in which a column's values are written."""

    INTEGER = "integer"
    DECIMAL = "decimal"
    FLOAT = "float"
    BOOLEAN = "boolean"
    DATE = "date"
    TIME = "time"
    TIMESTAMP = "timestamp"
    ZONED = "zoned-timestamp"
    TEXT = "text"
    BINARY = "binary"
    NATIVE = "source-text"
    MIXED = "mixed"


NUMBERS = frozenset({Kind.INTEGER, Kind.DECIMAL, Kind.FLOAT})
TIMESTAMPS = frozenset({Kind.TIMESTAMP, Kind.ZONED})
TEMPORAL = TIMESTAMPS | {Kind.DATE, Kind.TIME}


class TableType(StrEnum):
    TABLE = "table"
    VIEW = "view"
    MATERIALISED_VIEW = "materialised view"
    PARTITIONED = "partitioned table"
    PARTITION = "partition"
    INTERNAL = "internal table"
    """Where a SQLite virtual table, such as a full-text index, keeps its rows."""
    FOREIGN = "foreign table"
    QUERY = "query"


_PARTS = (TableType.PARTITION, TableType.INTERNAL)


@dataclass(frozen=True, slots=True)
class Column:
    name: str
    source_type: str
    kind: Kind
    size: int | None = None
    scale: int | None = None
    nullable: bool = True
    default: str | None = None
    comment: str = ""
    form: str = ""
    """What a reader must know of the written form beyond `kind`."""
    irregular: int = 0
    """In a package: how many values of a date or time column are in the source's own text."""
    base_type: str = ""
    """The engine's plain name for the type, which decides how the column is fetched."""
    charset: str = ""
    readable: bool = True
    computed_from: str | None = None
    """Of a generated column: its expression, or empty if that is not known."""


class TableName(NamedTuple):
    """A tuple, which is hashed and compared several times faster than a dataclass: it is the key to everything."""

    schema: str
    name: str


@dataclass(frozen=True, slots=True)
class ForeignKey:
    columns: tuple[str, ...]
    parent: TableName
    parent_columns: tuple[str, ...]
    name: str = ""
    declared: bool = True
    """False for a key that the archive added."""


@dataclass(frozen=True)
class Table:
    """A table, a view or a named query."""

    id: TableName
    type: TableType
    columns: tuple[Column, ...]
    primary_key: tuple[str, ...] = ()
    foreign_keys: tuple[ForeignKey, ...] = ()
    comment: str = ""
    estimated_rows: int | None = None
    estimated_bytes: int | None = None
    definition: str = ""
    """The text of a view or of a named query."""
    parents: tuple[TableName, ...] = ()
    """What it is a partition of, or inherits from."""
    problem: str = ""
    """Why it cannot be read at all."""
    empty: bool = False
    """It cannot be read because there is nothing in it."""
    row_security: bool = False
    in_snapshot: bool = True
    layout: Layout | None = None
    """Where it comes from a delivered file."""
    key_declared: bool = True
    """False where the primary key is the archive's, so that nothing has kept it unique."""
    archived_as: TableType | None = None
    """In a package, views and queries are tables too. This is what it was in the first source."""
    made_by_archive: bool = False
    """In a package: its rows came from the archive's own SQL."""
    held_in: tuple[str, ...] = ()
    """The delivered files that hold its values, where it has no layout."""

    @property
    def name(self) -> str:
        return self.id.name

    @property
    def is_part(self) -> bool:
        """Whether its rows are also those of its parent."""
        return self.type in _PARTS

    @property
    def stores_rows(self) -> bool:
        """Whether it belongs to "every table": it holds rows that no other listed object holds."""
        return self.type in (TableType.TABLE, TableType.PARTITIONED, TableType.MATERIALISED_VIEW)

    def column(self, name: str) -> Column | None:
        for column in self.columns:
            if column.name == name:
                return column
        return None


@dataclass(frozen=True)
class Definition:
    """The text of a view, trigger or routine."""

    type: str
    id: TableName
    text: str
    table: TableName | None = None
    """The table of a trigger."""


@dataclass(frozen=True)
class SourceInfo:
    url: str
    product: str
    version: str
    charset: str
    driver: str
    driver_version: str
    encryption: str = ""


class Consistency(StrEnum):
    SNAPSHOT = "snapshot"
    LOCKED = "locked"
    PARTIAL = "partial"


@dataclass(frozen=True)
class Isolation:
    """Whether all tables of an export show one state of the source."""

    consistency: Consistency
    level: str
    explanation: str


@dataclass(frozen=True)
class Catalog:
    info: SourceInfo
    default_schema: str
    tables: tuple[Table, ...]
    definitions: tuple[Definition, ...] = ()
    notices: tuple[Notice, ...] = ()
    files: tuple[DeliveredFile, ...] = ()
    ancestor: Ancestor | None = None
    """Where the source is a package."""
    meanings: tuple[Meaning, ...] = ()
    """Those of a package. They hold for whatever the job gives no meaning."""

    @cached_property
    def file_by_path(self) -> dict[str, DeliveredFile]:
        return {file.path: file for file in self.files}

    @cached_property
    def by_id(self) -> dict[TableName, Table]:
        return {table.id: table for table in self.tables}

    @cached_property
    def _derived(self) -> dict[object, Any]:
        return {}

    def derived(self, work: Callable[["Catalog"], T]) -> T:
        """What follows from the catalog alone is worked out once, and lives as long as the catalog."""
        if work not in self._derived:
            self._derived[work] = work(self)
        result: T = self._derived[work]
        return result

    def label(self, table: TableName) -> str:
        """The name as people write it: with its schema only where that is not the default one."""
        return table.name if table.schema in ("", self.default_schema) else f"{table.schema}.{table.name}"

    def find(self, name: str, schema: str | None = None) -> list[Table]:
        """The tables that a name can mean; more than one when it needs a schema."""
        exact = self.by_id.get(TableName(self.default_schema if schema is None else schema, name))
        if exact or schema is not None:
            return [exact] if exact else []
        return list(self._by_spelling.get(name, ()))

    @cached_property
    def _by_spelling(self) -> dict[str, list[Table]]:
        tables: dict[str, list[Table]] = {}
        for table in self.tables:
            for name in (table.name, f"{table.id.schema}.{table.name}"):
                tables.setdefault(name, []).append(table)
        return tables
