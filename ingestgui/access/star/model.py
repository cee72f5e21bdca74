"""The tables of a star package, and where each of their columns comes from."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property

from ingestgui.access.star.design import Group, Relation
from ingestgui.access.star.proposal import Proposal
from ingestgui.export.outcome import Exported
from ingestgui.model.catalog import Column
from ingestgui.package.records import TableRecord


class Role(StrEnum):
    FACT = "fact"
    DIMENSION = "dimension"
    COPY = "copy"


class Purpose(StrEnum):
    VALUE = "value"
    KEY = "key"
    """The number of the level's row in its table, or 0."""
    MARK = "mark"
    REFERENCE = "reference"
    MEANING = "meaning"


@dataclass(frozen=True)
class Level:
    table: TableRecord
    below: int = 0
    relation: Relation | None = None
    """That leads here from the level `below`. The first level has none."""


@dataclass(frozen=True)
class StarColumn:
    column: Column
    purpose: Purpose
    level: int = 0
    source: str = ""
    """The column of the level's table, for a value and for its meaning."""
    via: Relation | Group | None = None
    """What a reference follows."""
    target: str = ""
    """The dimension whose key it holds."""

    @property
    def name(self) -> str:
        return self.column.name


@dataclass(frozen=True)
class StarTable:
    name: str
    role: Role
    levels: tuple[Level, ...]
    columns: tuple[StarColumn, ...]
    group: Group | None = None

    @property
    def source(self) -> TableRecord:
        return self.levels[0].table

    @property
    def unknown_rows(self) -> int:
        """A dimension begins with its unknown member."""
        return int(self.role is Role.DIMENSION)

    def of(self, level: int, purpose: Purpose) -> list[StarColumn]:
        return [own for own in self.columns if own.level == level and own.purpose is purpose]

    def values(self, level: int) -> dict[str, str]:
        """The new name of each column that the level has from its table."""
        return {own.source: own.name for own in self.of(level, Purpose.VALUE)}

    def key(self, level: int = 0) -> str:
        return self.of(level, Purpose.KEY)[0].name

    def hierarchies(self) -> Iterator[list[int]]:
        """Each way from the first level to a highest one."""
        ways = [[0]]
        for number, level in enumerate(self.levels[1:], 1):
            ways.append([*ways[level.below], number])
        lower = {level.below for level in self.levels[1:]}
        return (way for way in ways if way[-1] not in lower)


@dataclass(frozen=True)
class Model:
    proposal: Proposal
    tables: tuple[StarTable, ...]
    homes: Mapping[str, str]
    """For each table of the original that has one, the new table that holds each of its rows exactly once."""

    @cached_property
    def by_name(self) -> dict[str, StarTable]:
        return {table.name: table for table in self.tables}

    @cached_property
    def bus(self) -> dict[str, list[str]]:
        """The bus matrix: each fact table with the dimensions that it refers to."""
        facts = (table for table in self.tables if table.role is Role.FACT)
        return {fact.name: list(dict.fromkeys(own.target for own in fact.of(0, Purpose.REFERENCE))) for fact in facts}

    @cached_property
    def bus_dimensions(self) -> list[str]:
        return list(dict.fromkeys(name for own in self.bus.values() for name in own))

    @cached_property
    def relation_numbers(self) -> dict[Relation, int]:
        return {relation: number for number, relation in enumerate(self.proposal.decisions, 1)}

    def shown_name(self, name: str) -> str:
        """Without its prefix."""
        table = self.by_name[name]
        return table.group.name if table.group else table.source.title


@dataclass(frozen=True)
class Account:
    """Of one table of the original."""

    table: TableRecord
    found_in: Mapping[str, Sequence[tuple[str, str]]]
    """For each column, the new tables and columns that have its value for every row."""
    tables: Sequence[str]
    files: int


@dataclass(frozen=True)
class StarPackage:
    exported: Exported
    model: Model
    accounts: Sequence[Account]
