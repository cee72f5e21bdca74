"""The packages that a package was made from."""

from dataclasses import dataclass
from enum import StrEnum

PACKAGE_DRIVER = "ingestgui package"
"""Stands for the driver where the source was a package. Product and types are still those of the first source."""


class Descent(StrEnum):
    PART = "part"
    INCREMENT = "increment"
    MERGED = "merged"
    MERGED_WITH_DELETED = "merged-with-deleted"
    STAR = "star"


@dataclass(frozen=True)
class Ancestor:
    descent: Descent
    seal: str
    identifier: str
    name: str
    started: str
    """When its export began."""
