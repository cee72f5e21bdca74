"""Things to tell the archivist: notices about an export, findings about a package."""

from dataclasses import dataclass
from enum import StrEnum


class Level(StrEnum):
    INFO = "info"
    WARNING = "warning"
    FAILURE = "failure"
    """The table that it names will not be exported."""


@dataclass(frozen=True)
class Notice:
    level: Level
    code: str
    text: str
    table: str = ""
    column: str = ""


class Damage(StrEnum):
    CHANGED = "changed"
    TRUNCATED = "truncated"
    MISSING = "missing"
    ADDED = "added"
    UNREADABLE = "unreadable"
    UNSAFE = "unsafe"
    MANIFEST = "manifest"
    PROTOCOL = "protocol"
    ROW = "row"
    SEAL = "seal"
    SIGNATURE = "signature"
    INCOMPLETE = "incomplete"


@dataclass(frozen=True)
class Finding:
    kind: Damage
    path: str
    text: str
    table: str = ""
