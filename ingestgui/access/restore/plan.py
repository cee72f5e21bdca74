"""What a restore will create, and what there is to say about it beforehand."""

from dataclasses import dataclass, field

from ingestgui.access.restore.facts import Facts, Trait
from ingestgui.access.restore.storage import Storage
from ingestgui.model.address import Address
from ingestgui.model.catalog import Column, TableName
from ingestgui.model.finding import Level
from ingestgui.package.reader import Package
from ingestgui.package.records import TableRecord


@dataclass(frozen=True)
class Remark:
    level: Level
    """A failure stops the restore before anything is created."""
    code: str
    text: str
    table: str = ""
    column: str = ""
    count: int | None = None
    first_row: int | None = None


@dataclass(eq=False)
class ColumnPlan:
    source: Column
    name: str
    facts: Facts
    storage: Storage
    keyed: bool = False
    """It is part of a key that is to be created."""
    comment: str = ""

    @property
    def required(self) -> bool:
        return not self.source.nullable and Trait.NULL not in self.facts.traits


Columns = tuple[ColumnPlan, ...]


@dataclass(eq=False)
class TablePlan:
    source: TableRecord
    id: TableName
    columns: Columns
    comment: str = ""
    primary_key: Columns = ()
    unique: list[Columns] = field(default_factory=list)
    """What foreign keys refer to besides the primary key."""
    references: list["Reference"] = field(default_factory=list)

    @property
    def title(self) -> str:
        return self.source.title

    def named(self, names: tuple[str, ...]) -> Columns:
        """Empty unless the table has all of them, each once."""
        columns = {column.source.name: column for column in self.columns}
        whole = len(set(names)) == len(names) and columns.keys() >= set(names)
        return tuple(map(columns.__getitem__, names)) if whole else ()


@dataclass(frozen=True, eq=False)
class Reference:
    columns: Columns
    parent: TablePlan
    parent_columns: Columns


@dataclass(frozen=True)
class Plan:
    package: Package
    address: Address
    product: str
    tables: tuple[TablePlan, ...]
    remarks: tuple[Remark, ...]

    @property
    def obstacles(self) -> list[Remark]:
        return [remark for remark in self.remarks if remark.level is Level.FAILURE]

    @property
    def rows(self) -> int:
        return sum(table.source.rows for table in self.tables)


def shown(table: TableName) -> str:
    return ".".join(filter(None, table))
