"""Rows on their way to the screen or into a file, as exact archival text."""

from collections.abc import Callable, Generator, Sequence
from contextlib import closing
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


@dataclass(frozen=True)
class Beginning:
    rows: Sequence[Row]
    whole: bool


def beginning(result: Result, most_rows: int, most_characters: int) -> Beginning:
    """Whole rows, up to the one with which a limit is reached."""
    rows: list[Row] = []
    characters = 0
    with closing(result.batches()) as batches:
        for batch in batches:
            for row in batch:
                if len(rows) == most_rows or characters >= most_characters:
                    return Beginning(rows, whole=False)
                rows.append(row)
                characters += sum(50 + len(cell or "") for cell in row)
    return Beginning(rows, whole=True)
