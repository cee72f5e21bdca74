"""Rows on their way to the screen or into a file, as exact archival text."""

from collections.abc import Callable, Generator, Sequence
from dataclasses import dataclass

from ingestgui.model.catalog import Kind

Row = Sequence[str | None]
"""None is NULL. A binary value is hex, or the path of its file. In a mixed column, what is not text is `Bare`."""


@dataclass(frozen=True)
class ResultColumn:
    name: str
    kind: Kind


@dataclass(frozen=True)
class Result:
    columns: tuple[ResultColumn, ...]
    batches: Callable[[], Generator[Sequence[Row]]]
    """Each call reads the rows anew. No batch is empty."""
    rows: int | None = None
    """How many there are, if that is known beforehand."""
