"""How DuckDB must read one table's CSV file so that it guesses nothing."""

import glob
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager, nullcontext
from pathlib import Path, PurePath

from ingestgui.access import mixed
from ingestgui.model.catalog import Kind
from ingestgui.model.errors import DamageError, disk_errors
from ingestgui.model.progress import CancelToken
from ingestgui.model.text import say
from ingestgui.package import layout
from ingestgui.package.csv_reader import Block, Malformed
from ingestgui.package.payload import Payload, damaged
from ingestgui.package.reader import Package
from ingestgui.package.records import FileRecord, TableRecord
from ingestgui.places import long_path

_USUAL_LINE = 2 << 20
_OPTIONS = (
    "header = true, auto_detect = false, delim = ',', quote = '\"', escape = '\"', new_line = '\\n', comment = '', "
    "allow_quoted_nulls = false, strict_mode = true, compression = 'none', hive_partitioning = false"
)


def literal(value: str) -> str:
    return "'" + value.replace("'", "''") + "'"


def spellings(path: PurePath) -> tuple[str, str]:
    """As it is, and as the pattern for which DuckDB takes every path."""
    return str(path), glob.escape(str(path))


def direct_path(package: Package, table: TableRecord) -> Path | None:
    """None where DuckDB needs a copy: for a mixed column, and for a path that no pattern can spell."""
    path = long_path(package.folder.path / table.path)
    text = str(path)
    unspellable = any("\\" in part for part in path.parts[1:]) or text.startswith("\\\\?\\")
    if unspellable or text.encode(errors="replace").decode() != text or not layout.is_safe(table.path):
        return None
    return None if any(column.kind is Kind.MIXED for column in table.columns) else path


def read_csv(path: PurePath, width: int, longest: int, *, parallel: bool) -> str:
    """The call that gives the text columns c0, c1, … `longest` is in bytes, and no row is longer."""
    columns, line = ", ".join(f"'c{place}': 'VARCHAR'" for place in range(width)), max(_USUAL_LINE, longest + 2)
    return (
        f"read_csv({literal(spellings(path)[1])}, columns = {{{columns}}}, {_OPTIONS}, parallel = {parallel}, "
        f"max_line_size = {line}, buffer_size = {max(8 * _USUAL_LINE, 2 * line)})"
    )


def room_for(longest: int) -> int:
    """The memory that rows of this length need beyond the usual."""
    return 12 * max(0, longest - _USUAL_LINE)


class TableFile:
    def __init__(self, package: Package, table: TableRecord, record: FileRecord | None, copy: Path) -> None:
        self.table, self._package, self._record = table, package, record
        self._mixed = [place for place, column in enumerate(table.columns) if column.kind is Kind.MIXED]
        self.path = direct_path(package, table) or copy
        self._copied = self.path == copy
        self._lock = threading.Lock()
        self._line, self._parallel = 0, True
        self._checked_state: tuple[int, int] | None = None

    @property
    def checked(self) -> bool:
        return self._checked_state is not None

    @property
    def memory(self) -> int:
        return room_for(self._line)

    def named(self, problem: str) -> str:
        return say("Table “{table}”: {problem}", table=self.table.title, problem=problem)

    def reading(self, cancel: CancelToken) -> str:
        state = self._state()
        if self._copied or (self.checked and state != self._checked_state):
            self.check(cancel)
        return self.call(self.path)

    def call(self, path: PurePath) -> str:
        return read_csv(path, len(self.table.columns), self._line, parallel=self._parallel)

    def check(self, cancel: CancelToken) -> None:
        """Holds checksum, header and rows against the protocol, and learns how long the rows are."""
        with self._turn(cancel):
            state = self._state()
            if state == self._checked_state:
                return
            longest, breaks = 0, False
            with (
                disk_errors(self.path),
                closing(Payload(self._package, cancel).blocks(self.table)) as blocks,
                self.path.open("wb") if self._copied else nullcontext() as copy,
            ):
                if copy:
                    copy.write(b"c," * (len(self.table.columns) - 1) + b"c\n")
                for block in blocks:
                    data = self._marked(block) if self._mixed else block.data
                    longest, breaks = max(longest, len(data)), breaks or data.count(b"\n") != block.rows
                    if copy:
                        copy.write(data)
            # The parallel reader guesses where a row begins, and text that itself looks like CSV misleads it.
            self._line, self._parallel = longest, not breaks
            self._checked_state = state

    @contextmanager
    def _turn(self, cancel: CancelToken) -> Iterator[None]:
        while not self._lock.acquire(timeout=0.1):
            cancel.check()
        try:
            yield
        finally:
            self._lock.release()

    def _marked(self, block: Block) -> bytes:
        columns = [block.column(place) for place in range(len(self.table.columns))]
        try:
            for place in self._mixed:
                columns[place] = mixed.marked_fields(columns[place])
        except UnicodeDecodeError:
            raise damaged(self.table.path, self.named(Malformed().message)) from None
        return b"\n".join(map(b",".join, zip(*columns, strict=True))) + b"\n"

    def _state(self) -> tuple[int, int]:
        folder, path = self._package.folder, self.table.path
        with disk_errors(folder.path / path):
            try:
                status = folder.locate(path).stat()
            except (FileNotFoundError, NotADirectoryError):
                raise damaged(path, self.named(say("The file is missing."))) from None
            except DamageError as error:
                raise damaged(path, self.named(error.message)) from None
        if self._record is None:
            raise damaged(path, self.named(say("The protocol does not list this file.")))
        if status.st_size != self._record.size:
            raise damaged(path, self.named(say("The file was changed.")))
        return status.st_size, status.st_mtime_ns
