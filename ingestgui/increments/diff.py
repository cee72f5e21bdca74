"""What has changed between two packages. An increment stands for the whole tables at its export."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum
from functools import partial
from itertools import chain, count, islice
from pathlib import Path

from ingestgui.export.since import incomparable
from ingestgui.model.finding import Level, Notice
from ingestgui.model.progress import CancelToken, OnProgress, Stage, Tally, unreported
from ingestgui.model.text import say
from ingestgui.model.values import Bare
from ingestgui.package import layout
from ingestgui.package.csv_reader import Block, cell
from ingestgui.package.history import Protocol
from ingestgui.package.payload import Payload, named_payload
from ingestgui.package.records import Changes
from ingestgui.package.rows.matching import Matching
from ingestgui.package.rows.row_file import Numbers, RowFile
from ingestgui.package.rows.whole import Whole, basis_of, match, picked
from ingestgui.package.schema_changes import Shape, paired, schema_changes
from ingestgui.package.spill import Scratch

EXAMPLES = 20
VALUE_SHOWN = 1000
"""Characters."""


class Change(StrEnum):
    NEW = "new"
    CHANGED = "changed"
    GONE = "gone"


CHANGES = {Change.NEW: say("new"), Change.CHANGED: say("changed"), Change.GONE: say("gone")}


@dataclass(frozen=True)
class ValueChange:
    column: str
    earlier: str | None
    later: str | None


@dataclass(frozen=True)
class RowChange:
    change: Change
    row: int
    """In the later table; for a row that is gone, in the earlier one."""
    key: dict[str, str | None]
    values: tuple[ValueChange, ...]
    """Those that differ, or without a key the row's own. None are known of a row that an increment does not hold."""


@dataclass(frozen=True)
class TableDiff:
    title: str
    earlier_rows: int | None
    """None where the package does not have the table."""
    later_rows: int | None
    new: int
    changed: int
    gone: int
    rows: tuple[RowChange, ...] = ()

    @property
    def differs(self) -> bool:
        return bool(self.new or self.changed or self.gone) or None in (self.earlier_rows, self.later_rows)


@dataclass(frozen=True)
class Diff:
    earlier: Protocol
    later: Protocol
    schema: tuple[Notice, ...]
    tables: tuple[TableDiff, ...]
    files: tuple[tuple[str, Change], ...]
    """Delivered files and definitions."""

    @property
    def differs(self) -> bool:
        return bool(self.schema or self.files) or any(table.differs for table in self.tables)


def diff_packages(
    first: Path,
    second: Path,
    *,
    examples: int = EXAMPLES,
    progress: OnProgress = unreported,
    cancel: CancelToken | None = None,
) -> Diff:
    """`examples` is the most rows that are listed for each table and each kind of change."""
    cancel = cancel or CancelToken()
    earlier, later = named_payload(first, cancel), named_payload(second, cancel)
    shapes = list(map(Shape.of, later.contents.tables))
    pairs, schema = paired(earlier.contents.tables, shapes), list(schema_changes(earlier.contents.tables, shapes))
    rows = sum(own.whole_rows + pairs[own.title].whole_rows for own in later.contents.tables if own.title in pairs)
    tally, tables = Tally(Stage.COMPARING, rows, progress), []
    for table in later.contents.tables:
        if not (before := pairs.get(table.title)):
            tables.append(TableDiff(table.title, None, table.whole_rows, table.whole_rows, 0, 0))
            continue
        sides = Whole(earlier, before), Whole(later, table)
        with ExitStack() as held:
            found: Matching | _Recorded
            if table.changes and (link := later.contents.increment_to) and link.seal == earlier.protocol.seal:
                found, has_values = _Recorded(*sides, table.changes), True
            else:
                advance, has_values = partial(tally.advance, table.title), sides[1].has_values
                found = held.enter_context(match(*sides, Scratch(cancel), advance))
            if not basis_of(before, sides[1].names, table.primary_key, has_values=has_values).columns:
                schema.append(incomparable(table.title))
            tables.append(_table_diff(*sides, found, examples))
    kept = {table.title for table in pairs.values()}
    dropped = (own for own in earlier.contents.tables if own.title not in kept)
    tables += (TableDiff(own.title, own.whole_rows, None, 0, 0, own.whole_rows) for own in dropped)
    return Diff(earlier.protocol, later.protocol, tuple(schema), tuple(tables), tuple(_files(earlier, later)))


def remarks(diff: Diff) -> Iterator[Notice]:
    """What a reader of the result should know."""
    if _is_reversed(diff):
        yield Notice(Level.INFO, "reversed", say("The second package is the older one."))
    if diff.earlier.contents.increment_to or diff.later.contents.increment_to:
        text = say("An increment stands for the whole tables at its export, but has values only for its own rows.")
        yield Notice(Level.INFO, "increment", text)


def _is_reversed(diff: Diff) -> bool:
    try:
        first, second = (datetime.fromisoformat(own.contents.started) for own in (diff.earlier, diff.later))
        return second < first
    except (ValueError, TypeError):
        return False


def _files(earlier: Payload, later: Payload) -> Iterator[tuple[str, Change]]:
    before, after = (
        {
            file.original or file.path.removeprefix(layout.PAYLOAD): file.checksums["sha256"]
            for file in own.contents.files
            if file.original or file.path.startswith(layout.DEFINITIONS)
        }
        for own in (earlier, later)
    )
    for name in sorted(before.keys() | after.keys()):
        if before.get(name) != after.get(name):
            yield name, Change.NEW if name not in before else Change.CHANGED if name in after else Change.GONE


class _Recorded:
    """The matching that an increment made with its earlier package, when it still had every value."""

    def __init__(self, earlier: Whole, later: Whole, changes: Changes) -> None:
        self._earlier, self._later = earlier, later
        self.new, self.changed, self.gone = changes.new, changes.changed, changes.gone

    def origins(self) -> Iterator[int]:
        return chain.from_iterable(self._later.origins(self._earlier.rows))

    def gone_rows(self) -> Iterator[int]:
        return chain.from_iterable(self._later.gone_rows(self._earlier))


def _table_diff(earlier: Whole, later: Whole, matching: Matching | _Recorded, examples: int) -> TableDiff:
    title = later.table.title
    with ExitStack() as held:
        new = (row for row, origin in enumerate(matching.origins(), 1) if not origin)
        changed = ((row, -origin) for row, origin in enumerate(matching.origins(), 1) if origin < 0)
        added = list(islice(new, min(examples, matching.new)))
        pairs = dict(islice(changed, min(examples, matching.changed)))
        gone = list(islice(matching.gone_rows(), min(examples, matching.gone)))
        before, after = _Rows(earlier, gone, held), _Rows(later, sorted([*added, *pairs]), held)
        rows = chain(
            (after.alone(Change.NEW, row) for row in added),
            (after.beside(row, before.values(origin)) for row, origin in pairs.items()),
            (before.alone(Change.GONE, row) for row in gone),
        )
        return TableDiff(title, earlier.rows, later.rows, matching.new, matching.changed, matching.gone, tuple(rows))


class _Rows:
    """Single rows of a whole table, by their numbers. `wanted` are those whose keys will be asked for."""

    def __init__(self, whole: Whole, wanted: Sequence[int], held: ExitStack) -> None:
        self._whole, self._held = whole, held
        self._keys = {row: key for row, key, _ in picked(whole, iter(wanted))} if whole.table.primary_key else {}
        self._file: RowFile | None = None
        self._places: Numbers | None = None

    def values(self, row: int) -> dict[str, bytes]:
        whole = self._whole
        if not self._file:
            self._file = self._held.enter_context(RowFile(whole.files, whole.table))
            if not whole.has_values:
                self._places, own = self._held.enter_context(Numbers()), count()
                for run in whole.origins():
                    self._places.extend([-1 if origin > 0 else next(own) for origin in run])
        place = self._places[row - 1] if self._places else row - 1
        if place < 0:
            return {}
        block = Block(self._file.read(place), len(whole.names), 1)
        return {name: whole.fields.column(block, name)[0] for name in whole.names}

    def _key(self, row: int) -> dict[str, str | None]:
        names = self._whole.table.primary_key
        block = Block(self._keys.get(row, b"") + b"\n", len(names), 1)
        return {name: _shown(block.column(place)[0]) for place, name in enumerate(names)}

    def alone(self, change: Change, row: int) -> RowChange:
        values = {} if self._whole.table.primary_key else self.values(row)
        sides = ((name, b"", own) if change is Change.NEW else (name, own, b"") for name, own in values.items())
        shown = tuple(ValueChange(name, _shown(earlier), _shown(later)) for name, earlier, later in sides)
        return RowChange(change, row, self._key(row), shown)

    def beside(self, row: int, before: dict[str, bytes]) -> RowChange:
        after = self.values(row) if before else {}
        differing = (name for name, own in after.items() if own != before.get(name, b""))
        values = tuple(_changed(name, before.get(name, b""), after[name]) for name in differing)
        return RowChange(Change.CHANGED, row, self._key(row), values)


def _changed(column: str, earlier: bytes, later: bytes) -> ValueChange:
    if cell(earlier) == cell(later):  # in a mixed column, only its quotes tell the text "1" from the number
        return ValueChange(column, *(Bare(own.decode(errors="replace")[:VALUE_SHOWN]) for own in (earlier, later)))
    return ValueChange(column, _shown(earlier), _shown(later))


def _shown(field: bytes) -> str | None:
    text = cell(field)
    return text if text is None or len(text) <= VALUE_SHOWN else text[:VALUE_SHOWN] + "…"
