"""Finds a text in a package's tables, whatever its case. The text is literal: no sign is a wildcard."""

from collections.abc import Sequence
from dataclasses import dataclass

from ingestgui.access import mixed
from ingestgui.access.engine import Engine, text
from ingestgui.model.catalog import Column, Kind
from ingestgui.model.errors import DamageError, InputError
from ingestgui.model.progress import CancelToken, OnProgress, Pace, Progress, Stage
from ingestgui.model.text import say, sentences, suggestion
from ingestgui.package.reader import find_table
from ingestgui.package.records import TableRecord

LONGEST = 10_000
_AROUND = 40


@dataclass(frozen=True)
class Hit:
    table: str
    column: str
    rows: int
    example: str
    """One of the values; of a long one, the part around the text."""


@dataclass(frozen=True)
class Found:
    hits: tuple[Hit, ...]
    problems: tuple[str, ...]
    """One for each table that is damaged, and so was not searched."""


def folded(value: str) -> str:
    """SQL under which Straße equals STRASSE, ς equals Σ, and an accent is the same in one code point or two."""
    unicode = f"replace(replace(lower(upper(nfc_normalize({value}))), 'ß', 'ss'), 'i\u0307', 'i')"
    return f"CASE WHEN strlen({value}) = length({value}) THEN lower({value}) ELSE {unicode} END"


def containing(column: Column, value: str, wanted: str) -> str:
    """The condition of a hit. `value` is SQL for the column's text, `wanted` for what is sought, such as `$1`."""
    own = f"({mixed.unmarked(value)})" if column.kind is Kind.MIXED else value
    return f"contains({folded(own)}, {folded(f'CAST({wanted} AS VARCHAR)')})"


def find_column(table: TableRecord, name: str) -> Column:
    for column in table.columns:
        if column.name == name:
            return column
    problem = say("The table “{table}” has no column “{column}”.", table=table.title, column=name)
    raise InputError(sentences(problem, suggestion(name, (column.name for column in table.columns))))


def search_package(
    engine: Engine, wanted: str, table: str | None, column: str | None, progress: OnProgress, cancel: CancelToken
) -> Found:
    """Binary columns are searched only if named, since their hex digits would give hits by chance."""
    if not wanted or len(wanted) > LONGEST or wanted.encode(errors="replace").decode() != wanted:
        raise InputError(say("Give a text to search for, of at most {limit} characters.", limit=LONGEST))
    tables = engine.tables if table is None else [find_table(engine.protocol, table)]
    cells, done, pace = sum(map(_cells, tables)), 0, Pace()
    hits: list[Hit] = []
    problems = []
    for own in tables:
        progress(
            Progress(Stage.READING, own.title, fraction=done / cells, seconds_left=pace.seconds_left(done / cells))
        )
        columns = [one for one in own.columns if one.kind is not Kind.BINARY]
        try:
            hits += _hits(engine, own, columns if column is None else [find_column(own, column)], wanted, cancel)
        except DamageError as error:
            problems.append(error.message)
        done += _cells(own)
    return Found(tuple(hits), tuple(dict.fromkeys(problems)))


def _cells(table: TableRecord) -> int:
    return 1 + table.rows * len(table.columns)


def _hits(engine: Engine, table: TableRecord, columns: Sequence[Column], wanted: str, cancel: CancelToken) -> list[Hit]:
    source = engine.checked_source(table, cancel)
    parts: list[str] = []
    if not columns or not table.rows:
        return []
    for column in columns:
        value = text(table, column)
        # Folding can change the length, so the place is only near the text's.
        start = f"greatest(1, strpos({folded(value)}, {folded('$1::VARCHAR')}) - {_AROUND})"
        length = 2 * _AROUND + min(len(wanted), 200)
        excerpt = (
            f"CASE WHEN {start} > 1 THEN '…' ELSE '' END || substr({value}, {start}, {length}) "
            f"|| CASE WHEN length({value}) >= {start} + {length} THEN '…' ELSE '' END"
        )
        parts.append(f"CASE WHEN {containing(column, value, '$1')} THEN {excerpt} END AS e{len(parts)}")
    totals = ", ".join(f"count(e{number}), min(e{number})" for number in range(len(parts)))
    (found,) = engine.all(f"SELECT {totals} FROM (SELECT {', '.join(parts)} FROM {source})", (wanted,), cancel)
    counted = zip(columns, found[::2], found[1::2], strict=True)
    return [Hit(table.title, column.name, rows, example) for column, rows, example in counted if rows]
