"""How an export ends."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from ingestgui.model.errors import IngestError
from ingestgui.model.text import say, sentences
from ingestgui.package.history import Protocol


@dataclass(frozen=True)
class Exported:
    """A package that is complete: every file was read back and matched."""

    folder: Path
    protocol: Protocol
    already_complete: bool = False
    """A resume found it so, and changed nothing."""

    @property
    def seal(self) -> str:
        return self.protocol.seal


@dataclass(frozen=True)
class Resumption:
    """What a resume made of the earlier work."""

    kept: Mapping[str, int]
    """The rows of each table that was checked again and is kept."""
    kept_files: int
    redone: Mapping[str, str]
    """For each table that was finished and is read again, the reason."""
    removed: int
    """Finished tables that the job no longer takes."""


@dataclass(frozen=True)
class Failure:
    table: str
    message: str
    summary: str
    """The message without the server's own words."""
    column: str = ""
    row: int | None = None

    @property
    def place(self) -> str:
        if self.row and self.column:
            return say("{table}, column “{column}”, row {row}", table=self.table, column=self.column, row=self.row)
        return say("{table}, row {row}", table=self.table, row=self.row) if self.row else self.table

    @property
    def text(self) -> str:
        return say("{place}: {problem}", place=self.place, problem=self.message)


class ExportIncomplete(IngestError):
    """Some tables failed. The others are in the folder, which is marked as incomplete."""

    def __init__(self, folder: Path, finished: Sequence[str], failures: Sequence[Failure]) -> None:
        heading = say(
            "The export is incomplete. Tables finished: {finished}; failed: {failed}. "
            "The finished ones are kept in {path}, but that folder is not a package.",
            finished=len(finished),
            failed=len(failures),
            path=folder,
        )
        super().__init__(sentences(heading, *(failure.text for failure in failures), separator="\n- "))
        self.heading = heading
        self.folder = folder
        self.finished = tuple(finished)
        self.failures = tuple(failures)
