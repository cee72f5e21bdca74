"""A package's table as the SIARD file has it."""

from dataclasses import dataclass, field
from functools import cached_property

from ingestgui.model.catalog import TableName
from ingestgui.model.finding import Level, Notice
from ingestgui.package.records import TableRecord
from ingestgui.siard.column_types import SiardColumn


@dataclass(frozen=True)
class SiardKey:
    """A primary or candidate key, or with a parent a foreign key."""

    name: str
    columns: tuple[str, ...]
    description: str = ""
    parent: TableName | None = None
    parent_columns: tuple[str, ...] = ()


@dataclass
class SiardTable:
    record: TableRecord
    id: TableName
    schema_folder: str
    folder: str
    columns: list[SiardColumn]
    ascending: set[str]
    """Columns that are known to repeat no value."""
    complete: set[str]
    """Columns without NULL."""
    primary_key: SiardKey | None = None
    row_number: SiardColumn | None = None
    """A last column that the package does not have, as the primary key of a table without one."""
    candidate_keys: list[SiardKey] = field(default_factory=list)
    foreign_keys: list[SiardKey] = field(default_factory=list)
    keys_left_away: list[Notice] = field(default_factory=list)

    @property
    def path(self) -> str:
        return f"content/{self.schema_folder}/{self.folder}/"

    @property
    def written_columns(self) -> list[SiardColumn]:
        return [*self.columns, self.row_number] if self.row_number else self.columns

    @cached_property
    def by_name(self) -> dict[str, SiardColumn]:
        return {column.source.name: column for column in self.columns}

    def leave_away(self, text: str) -> None:
        self.keys_left_away.append(Notice(Level.WARNING, "siard-key", text, self.record.title))


class Names:
    """Gives out names that differ from all before them in more than case."""

    def __init__(self, *taken: str) -> None:
        self._taken = {name.casefold() for name in taken}

    def new(self, wish: str) -> str:
        name, number = wish, 1
        while name.casefold() in self._taken:
            number += 1
            name = f"{wish}_{number}"
        self._taken.add(name.casefold())
        return name
