"""What the archivist can decide about a star model."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple


class Relation(NamedTuple):
    """Between two tables of the original, which go by their titles."""

    child: str
    columns: tuple[str, ...]
    parent: str
    parent_columns: tuple[str, ...]

    @property
    def label(self) -> str:
        return f"{self.child} ({', '.join(self.columns)}) → {self.parent}"


class Use(StrEnum):
    AUTO = "auto"
    JOIN = "join"
    SNOWFLAKE = "snowflake"
    PLAIN = "plain"
    """Not followed: its columns stay ordinary values."""


class Group(NamedTuple):
    """Columns that become a dimension of their own, with a row for each different combination."""

    table: str
    name: str
    columns: tuple[str, ...]


@dataclass(frozen=True)
class Design:
    central: tuple[str, ...] | None = None
    """None leaves the choice to the rules."""
    uses: Mapping[Relation, Use] = field(default_factory=dict)
    groups: tuple[Group, ...] = ()

    def use(self, relation: Relation) -> Use:
        return self.uses.get(relation, Use.AUTO)
