"""How rows leave a database server: on the fast path if they can, else on the careful one."""

from abc import abstractmethod
from collections.abc import Generator, Iterator, Sequence
from dataclasses import replace

from ingestgui.model.catalog import Consistency, Isolation, Kind, Table
from ingestgui.model.errors import Cause, SourceError
from ingestgui.model.text import listed, say
from ingestgui.model.values import NewSpool, Piece
from ingestgui.sources.base import Reading
from ingestgui.sources.cells import NotText, as_binary, kept_as_binary
from ingestgui.sources.database import Database


class NeedsCare(Exception):
    """The fast path met a value that it cannot carry: a large one, or text that is not valid."""


class Server(Database):
    level: str
    """The isolation level that is asked for."""

    def lines(self, reading: Reading) -> Iterator[Piece]:
        """The fast path, where there is one: the server builds the CSV lines. Raises NeedsCare.

        It marks as `standard` the lines that cannot hold a date or time without a standard form.
        """
        raise NeedsCare

    @abstractmethod
    def rows(self, reading: Reading, spools: NewSpool, limit: int | None) -> Iterator[Piece]:
        """The careful path: value by value. Raises NotText."""

    def stream(self, reading: Reading, spools: NewSpool, limit: int | None = None) -> Generator[Piece]:
        if limit is None:
            try:
                with self.guarded(reading):
                    yield from self.lines(reading)
                return
            except NeedsCare:
                pass
        invalid: set[str] = set()
        while True:
            columns = tuple(as_binary(column) if column.name in invalid else column for column in reading.columns)
            try:
                with self.guarded(reading):
                    yield from self.rows(replace(reading, columns=columns), spools, limit)
                break
            except NotText as found:
                fresh = {c.name for c in columns if c.name in found.columns and c.kind is not Kind.BINARY}
                if not fresh:
                    raise SourceError(Cause.VALUE, say("Some text is not valid in its character set.")) from None
                invalid |= fresh
        yield from (kept_as_binary(column) for column in reading.columns if column.name in invalid)

    def isolation(self, tables: Sequence[Table]) -> Isolation:
        outside = [table.name for table in tables if not table.in_snapshot]
        if not outside:
            text = say("All tables come from one snapshot, even while others keep writing.")
            return Isolation(Consistency.SNAPSHOT, self.level, text)
        text = say(
            "The server cannot include these in the snapshot, so they may show a later state than the rest: {tables}. "
            "Export while nobody is writing.",
            tables=listed(outside, 50),
        )
        return Isolation(Consistency.PARTIAL, self.level, text)
