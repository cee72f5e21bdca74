"""Profiles one table, and keeps what the search for keys needs of it."""

import hashlib
import heapq
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace

from ingestgui.appraisal.extremes import all_numbers, extremes
from ingestgui.appraisal.lobs import is_lob
from ingestgui.appraisal.results import ColumnProfile, TableProfile
from ingestgui.appraisal.runs import Run
from ingestgui.appraisal.stock import Effort, Stock
from ingestgui.appraisal.tally import Scratch, Tally, keep_within_budget
from ingestgui.model.catalog import NUMBERS, Column, Kind, Table
from ingestgui.model.errors import Cause, DamageError, DiskError, IngestError, InputError, SourceError
from ingestgui.model.matching import Texts
from ingestgui.model.text import say
from ingestgui.model.values import INLINE_LIMIT

FREQUENT = 5
SHOWN = 1000
"""Characters of a value. A longer one is counted by its checksum."""
LONGEST_KEY = 100
_STAND_IN = re.compile(r"sha256:[0-9a-f]{64}")

OnRows = Callable[[int], None]


@dataclass(frozen=True)
class Study:
    """A table's profile, and the values behind it."""

    table: Table
    profile: TableProfile
    tallies: Mapping[str, Tally] = field(default_factory=dict)
    """Of the columns whose values are short enough for a key."""
    first_row: tuple[str | None, ...] = ()
    examples: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """A few values of each text column."""


def profile_table(stock: Stock, table: Table, effort: Effort) -> Study:
    """Without tallies. Raises an IngestError where the table cannot be read."""
    with closing(Scratch(stock.cancel)) as scratch:
        return _study(stock, table, effort, scratch, lambda _rows: None, keep=False)


def study_table(stock: Stock, table: Table, effort: Effort, scratch: Scratch, on_rows: OnRows) -> Study:
    """A table that cannot be read has a profile that says why."""
    try:
        return _study(stock, table, effort, scratch, on_rows, keep=True)
    except IngestError as error:
        if not is_local(error):
            raise
        columns = tuple(ColumnProfile(column, None, lob=is_lob(column)) for column in table.columns)
        return Study(table, TableProfile(table.id, None, columns, problem=error.message))


def is_local(error: IngestError) -> bool:
    """Whether the other tables can still be read."""
    if isinstance(error, SourceError):
        return error.cause is not Cause.CONNECTION_LOST
    return isinstance(error, InputError | DamageError | DiskError)


def _study(stock: Stock, table: Table, effort: Effort, scratch: Scratch, on_rows: OnRows, *, keep: bool) -> Study:
    readable = [column for column in table.columns if column.readable]
    if table.problem or not readable:
        raise InputError(table.problem or say("This login may not read it."))
    if table.row_security:
        raise InputError(say("Row-level security hides rows from this login, so any figure would mislead."))
    caveat, rows = stock.caveat(table), stock.count(table)
    large = stock.too_large(table, readable) if rows else set()
    fetched, whole = [column for column in readable if column.name not in large], effort.reads_whole(rows)
    columns: Sequence[Column] = ()
    tallies: Sequence[Tally] = ()
    first: tuple[str | None, ...] = ()
    if fetched:
        runs = stock.runs(table, fetched) if whole else stock.sample(table, fetched, rows, effort.sample_rows)
        columns, tallies, first = _count_values(runs, scratch, on_rows)
    read = tallies[0].rows if tallies else rows
    rows = read if whole else max(rows, read)  # a source in use may have changed since it was counted
    profiles, kept, examples = {}, {}, {}
    for column, tally in zip(columns, tallies, strict=True):
        stock.cancel.check()
        tally.finish()
        profile = replace(_describe(column, tally), nulls_exact=read == rows)
        if read < rows and not tally.distinct:
            profile = _beyond_sample(profile, stock.count_filled(table, column), rows)
        profiles[column.name] = profile
        if column.kind in (Kind.TEXT, Kind.MIXED):
            examples[column.name] = [own[:LONGEST_KEY] for own in tally.examples]
        if keep and tally.longest <= LONGEST_KEY:
            tally.shelve()
            kept[column.name] = tally
    for column in table.columns:
        if column.name in large:
            remark = say("Its values are large and were not fetched.")
            nulls = max(0, rows - stock.count_filled(table, column))
            profiles[column.name] = ColumnProfile(column, nulls, lob=True, remark=remark)
        elif not column.readable:
            remark = say("This login may not read it.")
            profiles[column.name] = ColumnProfile(column, None, lob=is_lob(column), remark=remark)
    ordered = tuple(profiles[column.name] for column in table.columns)
    spread = read < rows and stock.spreads(table)
    return Study(table, TableProfile(table.id, rows, ordered, read, spread, caveat=caveat), kept, first, examples)


def _beyond_sample(profile: ColumnProfile, filled: int, rows: int) -> ColumnProfile:
    """A column that came into use late is NULL in the early rows only."""
    exact = replace(profile, nulls=max(0, rows - filled), nulls_exact=True)
    return replace(exact, distinct=None, remark=say("Its values all lie outside the sample.")) if filled else exact


def _count_values(
    runs: Iterable[Run], scratch: Scratch, on_rows: OnRows
) -> tuple[Sequence[Column], list[Tally], tuple[str | None, ...]]:
    columns: Sequence[Column] = ()
    tallies: list[Tally] = []
    first: tuple[str | None, ...] = ()
    for run in runs:
        if run.afresh:
            columns, tallies, first = run.columns, [Tally(scratch) for _ in run.columns], ()
        elif run.rows:
            for column, tally, cells in zip(columns, tallies, run.cells, strict=True):
                if column.kind not in NUMBERS:
                    longest = max(map(len, filter(None, cells)), default=0)
                    tally.longest = max(tally.longest, min(longest, SHOWN + 1))
                    cells = shortened(cells) if longest > SHOWN else cells
                tally.add(cells)
            first = first or tuple(own[0] and own[0][:LONGEST_KEY] for own in run.cells)
            keep_within_budget(tallies)
            on_rows(tallies[0].rows)
    return columns, tallies, first


def shortened(cells: Texts) -> Texts:
    return [
        f"{cell[:SHOWN]}{hashlib.sha256(cell.encode(errors='surrogatepass')).hexdigest()}{len(cell):12}"
        if cell and len(cell) > SHOWN
        else cell
        for cell in cells
    ]


def _shown(value: str) -> str:
    return f"{value[:SHOWN]}…" if len(value) > SHOWN else "".join(value)


def _describe(column: Column, tally: Tally) -> ColumnProfile:
    ends: list[str] = []
    numbers: list[str] = []
    frequent: list[tuple[int, str]] = []
    empty, numeric, large, unseen = 0, column.kind is Kind.TEXT, False, False
    for part in tally.parts():
        empty += part.get("", 0)
        if tally.longest > 70:
            unseen = unseen or any(map(_STAND_IN.fullmatch, part))
            large = large or any(len(value) > SHOWN and int(value[-12:]) > 2 * INLINE_LIMIT for value in part)
        ends += extremes(part, column.kind)
        if numeric and (numeric := all_numbers(filled := part.keys() - {""} if "" in part else part)):
            numbers += extremes(filled, Kind.DECIMAL)
        if tally.distinct < tally.rows - tally.nulls and part:
            least = max(2, heapq.nlargest(FREQUENT, part.values())[-1])
            frequent += heapq.nsmallest(FREQUENT, [(-count, value) for value, count in part.items() if count >= least])
    lob = is_lob(column) or large or unseen
    profile = ColumnProfile(column, tally.nulls, tally.distinct, empty, lob=lob)
    if unseen or (lob and column.kind is Kind.BINARY):
        return profile
    both, as_numbers = extremes(ends, column.kind), extremes(numbers, Kind.DECIMAL) if numeric else ()
    return replace(
        profile,
        least=_shown(both[0]) if both else None,
        greatest=_shown(both[1]) if both else None,
        frequent=tuple((_shown(value), -count) for count, value in sorted(frequent)[:FREQUENT]),
        numbers=(as_numbers[0], as_numbers[1]) if as_numbers else None,
    )
