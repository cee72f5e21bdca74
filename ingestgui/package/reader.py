"""Opens a package to look at it. Only `verification` reads the payload in full."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from itertools import islice
from pathlib import Path

from ingestgui.model.errors import DamageError, InputError, disk_errors
from ingestgui.model.finding import Finding
from ingestgui.model.text import say, sentences, suggestion
from ingestgui.package import csv_reader
from ingestgui.package.examination import examine
from ingestgui.package.folder import Folder
from ingestgui.package.history import Protocol
from ingestgui.package.lock import locked
from ingestgui.package.records import TableRecord

_TEXT_SHOWN = 1 << 20


@dataclass(frozen=True)
class Package:
    folder: Folder
    protocol: Protocol | None
    """None if the export is incomplete or the protocol cannot be read."""
    findings: tuple[Finding, ...]
    """What is wrong with the protocol and the manifests."""
    writable: bool

    def readable_protocol(self) -> Protocol:
        if self.protocol is None:
            raise DamageError(say("{place}: {problem}", place=self.findings[0].path, problem=self.findings[0].text))
        return self.protocol

    def rows(self, table: TableRecord, start: int, count: int) -> list[tuple[str | None, ...]]:
        """Some rows for viewing: long values are shortened, and a damaged file gives those before the damage."""
        rows: list[tuple[str | None, ...]] = []
        with self._file(table.path) as chunks:
            try:
                for block in csv_reader.read(chunks, len(table.columns))[1]:
                    if start < block.rows:
                        own = islice(block.cells(), start, start + count - len(rows))
                        rows += [tuple(cell and cell[:10_000] for cell in row) for row in own]
                    start = max(0, start - block.rows)
                    if len(rows) == count:
                        break
            except DamageError:
                if not rows:
                    raise
        return rows

    def text(self, path: str) -> str:
        """The start of one of the package's text files."""
        with self._file(path) as chunks:
            return b"".join(islice(chunks, 4)).decode(errors="replace")

    @contextmanager
    def _file(self, path: str) -> Iterator[Iterator[bytes]]:
        with disk_errors(self.folder.path / path), self.folder.open(path) as file:
            yield iter(partial(file.read, _TEXT_SHOWN // 4), b"")


def open_package(path: Path | str) -> Package:
    folder = Folder(path)
    with disk_errors(folder.path), locked(folder):
        state = examine(folder)
        return Package(
            folder, state.document.protocol if state.document else None, tuple(state.findings), folder.writable
        )


def find_table(protocol: Protocol, name: str) -> TableRecord:
    tables = protocol.contents.tables
    found = [table for table in tables if table.title == name] or [
        table for table in tables if name in (table.id.name, f"{table.id.schema}.{table.id.name}")
    ]
    if len(found) == 1:
        return found[0]
    problem = say("The package has no table “{table}”.", table=name)
    raise InputError(sentences(problem, suggestion(name, (table.title for table in found or tables))))
