"""A table as it stood at an export, whether the package holds all its rows or is an increment."""

from binascii import Error, unhexlify
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from ingestgui.model.catalog import Column, Kind
from ingestgui.model.errors import DamageError
from ingestgui.package import layout
from ingestgui.package.csv_reader import Block, Malformed
from ingestgui.package.payload import TableFiles, damaged
from ingestgui.package.records import TableRecord
from ingestgui.package.rows.marks import Fields, Marks, checksums, joined, names_of
from ingestgui.package.rows.matching import Matching
from ingestgui.package.spill import Scratch

STATE_COLUMNS = ("checksum", "change", "earlier_row")
GONE_COLUMNS = ("checksum", "earlier_row")
"""In each file they follow the columns of the key."""
NEW, CHANGED = b"new", b"changed"


def side_table(table: TableRecord, path: str, names: Sequence[str], rows: int) -> TableRecord:
    """A file beside the table, in the form in which `TableFiles` reads it."""
    return replace(table, path=path, rows=rows, columns=tuple(Column(name, "", Kind.TEXT) for name in names))


def unreadable(path: str) -> DamageError:
    return damaged(path, Malformed().message)


def from_hex(fields: Sequence[bytes], path: str) -> list[bytes]:
    try:
        return list(map(unhexlify, fields))
    except Error:
        raise unreadable(path) from None


class Whole:
    def __init__(self, files: TableFiles, table: TableRecord) -> None:
        self.files, self.table, self.names = files, table, names_of(table)
        self.fields = Fields(files, table)
        self.rows = table.whole_rows
        self.has_values = table.changes is None
        self.path = table.path if self.has_values else layout.state_path(table.stem)
        """Of the file that speaks of every row."""

    def _state(self) -> Iterator[Block]:
        names = (*self.table.primary_key, *STATE_COLUMNS)
        return self.files.blocks(side_table(self.table, self.path, names, self.rows))

    def marks(self, compared: Sequence[str] = (), added: Sequence[str] = (), *, keyed: bool = True) -> Iterator[Marks]:
        """Without values, the checksums are those of all columns. Otherwise that is the default."""
        key = self.table.primary_key if keyed else ()
        if not self.has_values:
            for block in self._state():
                keys = joined([block.column(place) for place in range(len(key))], block.rows) if key else None
                yield Marks(from_hex(block.column(len(self.table.primary_key)), self.path), keys)
            return
        for block in self.files.blocks(self.table):
            extra = [self.fields.column(block, name) for name in added]
            yield Marks(
                checksums(self.fields.lines(block, compared or self.names)),
                self.fields.lines(block, key) if key else None,
                list(map(any, zip(*extra, strict=True))) if added else None,
            )

    def origins(self, earlier_rows: int | None = None) -> Iterator[list[int]]:
        """Of an increment, in runs: what `Matching.origins` gave when it was made."""
        place, own = len(self.table.primary_key) + 1, 0
        for block in self._state():
            try:
                run = [
                    0 if change == NEW else -int(row) if change else int(row)
                    for change, row in zip(block.column(place), block.column(place + 1), strict=True)
                ]
            except ValueError:
                raise unreadable(self.path) from None
            own += sum(origin <= 0 for origin in run)
            if own > self.table.rows or (earlier_rows is not None and max(map(abs, run)) > earlier_rows):
                raise unreadable(self.path)
            yield run

    def gone_rows(self, earlier: "Whole") -> Iterator[list[int]]:
        """Of an increment, in runs."""
        names, path = (*earlier.table.primary_key, *GONE_COLUMNS), layout.gone_path(self.table.stem)
        count = self.table.changes.gone if self.table.changes else 0
        for block in self.files.blocks(side_table(self.table, path, names, count)) if count else ():
            run = [int(field) if field.isdigit() and len(field) < 20 else 0 for field in block.column(len(names) - 1)]
            if min(run) < 1 or max(run) > earlier.rows:
                raise unreadable(path)
            yield run


@dataclass(frozen=True)
class Basis:
    """On what two states of a table can be compared."""

    columns: tuple[str, ...]
    """Empty if no row can be shown to be the same."""
    added: tuple[str, ...]
    keyed: bool


def basis_of(earlier: TableRecord, names: Sequence[str], key: Sequence[str], *, has_values: bool = True) -> Basis:
    """An increment has only the checksums of most rows, which hold for its own columns in their order."""
    before, keyed = names_of(earlier), bool(key) and tuple(key) == earlier.primary_key
    if not has_values:
        return Basis(tuple(names) if earlier.changes is None or before == list(names) else (), (), keyed)
    common, added = tuple(own for own in before if own in names), tuple(own for own in names if own not in before)
    return Basis(common if earlier.changes is None or list(common) == before else (), added, keyed)


def match(earlier: Whole, later: Whole, scratch: Scratch, advance: Callable[[int], None]) -> Matching:
    """`advance` is told of the rows that were read, on either side."""
    basis = basis_of(earlier.table, later.names, later.table.primary_key, has_values=later.has_values)

    def marks(side: Whole, added: Sequence[str], salt: bytes) -> Iterator[Marks]:
        for own in side.marks(basis.columns, added, keyed=basis.keyed):
            advance(len(own.checksums))
            yield own if basis.columns else replace(own, checksums=[salt + value for value in own.checksums])

    rows = max(earlier.rows, later.rows)
    return Matching(marks(earlier, (), b"<"), marks(later, basis.added, b">"), rows, keyed=basis.keyed, scratch=scratch)


def picked(whole: Whole, numbers: Iterator[int]) -> Iterator[tuple[int, bytes, bytes]]:
    """Number, key and checksum of these rows, which come in order."""
    wanted, start = next(numbers, 0), 1
    for marks in whole.marks() if wanted else ():
        end = start + len(marks.checksums)
        while 0 < wanted < end:
            yield wanted, marks.keys[wanted - start] if marks.keys else b"", marks.checksums[wanted - start]
            wanted = next(numbers, 0)
        start = end
