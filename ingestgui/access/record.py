"""Gathers one row with all that belongs to it: its parents, its children and theirs, and what those refer to."""

from collections import defaultdict, deque
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import StrEnum

from ingestgui.access import mixed
from ingestgui.access.engine import ROW, Engine, text
from ingestgui.access.ordering import comparable
from ingestgui.access.search import find_column
from ingestgui.model.catalog import TEMPORAL, Column, Kind
from ingestgui.model.errors import InputError
from ingestgui.model.progress import CancelToken, OnProgress, Progress, Stage
from ingestgui.model.text import listed, say
from ingestgui.package.orphans import compared_as
from ingestgui.package.records import KeyRecord, TableRecord

SECTION_ROWS, PAGE_ROWS, DEPTH, VALUE_LENGTH = 200, 2000, 6, 10_000


class Role(StrEnum):
    PARENT = "parent"
    CHILD = "child"
    REFERRED = "referred"
    """By a child."""


@dataclass(frozen=True)
class RecordRow:
    number: int
    cells: Sequence[str | None]
    """As SQL has them (see `mixed`). One that is longer than VALUE_LENGTH was cut, one character later."""


@dataclass(frozen=True)
class Link:
    child: TableRecord
    key: KeyRecord
    parent: TableRecord | None
    """None if the key cannot be followed: its table, or one of its columns, is not in the package."""


@dataclass(frozen=True)
class Section:
    role: Role
    link: Link
    rows: tuple[RecordRow, ...] = ()
    more: int = 0
    """Rows past the limits. What belongs to them is missing too."""
    elsewhere: int = 0
    """Rows that the page has in another section."""
    orphans: int = 0
    """Values that no parent row has."""
    too_deep: bool = False
    similar: int = 0
    """Children that are not shown, but that a source which ignores case, accents or outer spaces would have."""

    @property
    def table(self) -> TableRecord | None:
        return self.link.child if self.role is Role.CHILD else self.link.parent


@dataclass(frozen=True)
class Record:
    table: TableRecord
    row: RecordRow
    sections: tuple[Section, ...]

    @property
    def complete(self) -> bool:
        return not any(section.more or section.similar for section in self.sections)


def row_with_key(engine: Engine, table: TableRecord, key: Sequence[str], cancel: CancelToken) -> int:
    """The number of the row. Numbers and times are compared by their values."""
    if not table.primary_key:
        raise InputError(say("“{table}” has no primary key. Give the row's number.", table=table.title))
    if len(key) != len(table.primary_key) or any(own.encode(errors="replace").decode() != own for own in key):
        names = listed(table.primary_key, 32)
        raise InputError(say("Give one value for each column of the key, in this order: {names}", names=names))
    columns = [find_column(table, name) for name in table.primary_key]
    same = " AND ".join(
        f"{_spelt(text(table, own), own, own.kind)} = {_spelt(f'${number}::VARCHAR', own, own.kind)}"
        for number, own in enumerate(columns, 1)
    )
    source = engine.checked_source(table, cancel)
    numbers = [str(row[0]) for row in engine.all(f"SELECT {ROW} FROM {source} WHERE {same} LIMIT 9", key, cancel)]
    if not numbers:
        raise InputError(say("“{table}” has no row with the key {key}.", table=table.title, key=listed(key)[:300]))
    if len(numbers) > 1:
        raise InputError(say("Several rows have this key. Give the number of one: {numbers}", numbers=listed(numbers)))
    return int(numbers[0])


def gather_record(engine: Engine, table: TableRecord, number: int, progress: OnProgress, cancel: CancelToken) -> Record:
    """`number` counts the rows of the table's file from 1. Each row is shown once, which also ends every cycle."""
    if not 1 <= number <= table.rows:
        raise InputError(
            say("“{table}” has no row {number}; it has {rows}.", table=table.title, number=number, rows=table.rows)
        )
    sql = f"SELECT {_cells(table)} FROM {engine.checked_source(table, cancel)} WHERE {ROW} = $1 LIMIT 1"
    row = RecordRow(number, engine.all(sql, (number,), cancel)[0])
    walk, links = _Walk(engine, progress, cancel), _links(engine.tables)
    walk.shown[table.title].add(number)
    children: list[Section] = []
    waiting: deque[tuple[TableRecord, Sequence[RecordRow], int]] = deque([(table, [row], 1)])
    while waiting:
        parent, rows, depth = waiting.popleft()
        for link in links:
            if link.parent is parent:
                section = walk.follow(Role.CHILD, link, rows, too_deep=depth > DEPTH)
                children.append(section)
                if section.rows:
                    waiting.append((link.child, section.rows, depth + 1))
    # After the children, so that a row which is both, in a cycle, has its own children followed.
    parents = [walk.follow(Role.PARENT, link, [row], spared=True) for link in links if link.child is table]
    referring: dict[int, list[RecordRow]] = defaultdict(list)
    for section in children:
        for place, link in enumerate(links):
            if link.child is section.table and link is not section.link:
                referring[place] += section.rows
    referred = [walk.follow(Role.REFERRED, links[place], rows) for place, rows in referring.items()]
    kept = [
        *(own for own in (*parents, *children) if own.rows or own.more or own.elsewhere or own.orphans or own.similar),
        *(own for own in referred if own.rows or own.more or own.orphans),
    ]
    return Record(table, row, tuple(kept))


def _links(tables: Sequence[TableRecord]) -> list[Link]:
    by_title, links = {table.title: table for table in tables}, []
    for child in tables:
        for own in child.keys:
            parent = by_title.get(own.parent)
            if _has(child, own.key.columns):
                fits = parent and _has(parent, own.key.parent_columns)
                links.append(
                    Link(child, own, parent if fits and len(own.key.columns) == len(own.key.parent_columns) else None)
                )
    return links


def _has(table: TableRecord, names: Sequence[str]) -> bool:
    return bool(names) and set(names) <= {column.name for column in table.columns}


class _Walk:
    def __init__(self, engine: Engine, progress: OnProgress, cancel: CancelToken) -> None:
        self._engine, self._progress, self._cancel = engine, progress, cancel
        self.shown: dict[str, set[int]] = defaultdict(set)

    def follow(
        self, role: Role, link: Link, rows: Sequence[RecordRow], *, too_deep: bool = False, spared: bool = False
    ) -> Section:
        """`spared` rows are taken even if the page is full."""
        ends = [(link.child, link.key.key.columns), (link.parent or link.child, link.key.key.parent_columns)]
        (start, start_names), (target, target_names) = reversed(ends) if role is Role.CHILD else ends
        own = [find_column(start, name) for name in start_names]
        places = [start.columns.index(column) for column in own]
        keys = [key for key in dict.fromkeys(tuple(row.cells[at] for at in places) for row in rows) if None not in key]
        if not keys or link.parent is None:
            return Section(role, link, orphans=len(keys))
        if any(len(value or "") > VALUE_LENGTH for key in keys for value in key):
            problem = say(
                "A key of “{table}” is longer than {limit} characters, and cannot be followed.",
                table=start.title,
                limit=VALUE_LENGTH,
            )
            raise InputError(problem)
        room = 0 if too_deep else SECTION_ROWS if spared else PAGE_ROWS - sum(map(len, self.shown.values()))
        pairs = list(zip(own, (find_column(target, name) for name in target_names), strict=True))
        section = self._matching(Section(role, link, too_deep=too_deep), target, pairs, keys, min(SECTION_ROWS, room))
        self.shown[target.title].update(row.number for row in section.rows)
        if role is not Role.CHILD:
            return section
        similar = 0
        if link.key.orphans and any(column.kind is Kind.TEXT for column in own):
            similar = self._matching(section, target, pairs, keys, 0, loosely=True).more - section.more
        return replace(section, orphans=0, similar=similar)

    def _matching(
        self,
        section: Section,
        table: TableRecord,
        pairs: Sequence[tuple[Column, Column]],
        keys: Sequence[Sequence[str | None]],
        room: int,
        *,
        loosely: bool = False,
    ) -> Section:
        self._progress(Progress(Stage.READING, table.title))
        wanted, same = [], []
        for number, (one, other) in enumerate(pairs):
            kind = compared_as(one.kind, other.kind)
            sides = [_spelt(f"k{number}", one, kind), _spelt(text(table, other), other, kind)]
            if loosely:
                sides = [f"lower(strip_accents(trim({side})))" for side in sides]
            wanted.append((f"unnest(${number + 2}::VARCHAR[]) AS k{number}", sides[0]))
            same.append(sides[1])
        found = (
            f"WITH wanted AS (SELECT DISTINCT [{', '.join(own for _, own in wanted)}] AS key "
            f"FROM (SELECT {', '.join(own for own, _ in wanted)})), "
            f"found AS MATERIALIZED (SELECT {ROW}, list_contains($1::BIGINT[], {ROW}) AS shown, "
            f"[{', '.join(same)}] AS key, {_cells(table)} FROM {self._engine.checked_source(table, self._cancel)} "
            f"WHERE {same[0]} IN (SELECT key[1] FROM wanted) AND [{', '.join(same)}] IN (FROM wanted)), "
            "counts AS (SELECT count(*) FILTER (NOT shown), count(*) FILTER (shown), "
            "(SELECT count(*) FROM wanted) - count(DISTINCT key) FROM found) "
            "SELECT * FROM counts LEFT JOIN (SELECT * EXCLUDE (shown, key) FROM found WHERE NOT shown "
            f"ORDER BY {ROW} LIMIT {max(0, room)}) ON true ORDER BY {ROW}"
        )
        parameters = [sorted(self.shown[table.title]), *map(list, zip(*keys, strict=True))]
        answer = self._engine.all(found, parameters, self._cancel)
        rows = tuple(RecordRow(row[3], row[4:]) for row in answer if row[3] is not None)
        fresh, elsewhere, orphans = answer[0][:3]
        return replace(section, rows=rows, more=fresh - len(rows), elsewhere=elsewhere, orphans=orphans)


def _cells(table: TableRecord) -> str:
    return ", ".join(f"left(c{place}, {VALUE_LENGTH + 1}) AS v{place}" for place in range(len(table.columns)))


def _spelt(value: str, column: Column, kind: Kind) -> str:
    """As `model.matching.by_value` has it: 7 equals 7.00, and a day its midnight."""
    value = f"({mixed.unmarked(value)})" if column.kind is Kind.MIXED else value
    if kind in TEMPORAL:
        trimmed = f"regexp_replace({value}, '(?:(\\.[0-9]*[1-9])0*|\\.0*)($|[-+])', '\\1\\2')"
        return f"regexp_replace({trimmed}, ' 00:00:00$', '')"
    if kind in (Kind.DECIMAL, Kind.FLOAT):
        number = comparable(Column("", "", Kind.DECIMAL), value)
        return f"CASE WHEN regexp_full_match({value}, '[-+]?[0-9]+(\\.[0-9]*)?') THEN {number} ELSE '=' || {value} END"
    return value
