"""How much room InnoDB gives a row, a key and comments. Text is in utf8mb4, where a character counts as four bytes."""

import re
from collections.abc import Iterator
from dataclasses import replace

from ingestgui.access.restore import storage as limits
from ingestgui.access.restore.facts import Facts
from ingestgui.access.restore.plan import ColumnPlan, Remark, TablePlan
from ingestgui.model.finding import Level
from ingestgui.model.text import listed, say

_STRING = re.compile(r"(?:var)?(char|binary)\((\d+)\)")
_LOB = re.compile(r"\w*(?:text|blob|geom|point|linestring|polygon|json)\w*")
_FIXED = {"tinyint": 1, "smallint": 2, "mediumint": 3, "int": 4, "float": 4, "date": 3, "year": 1, "enum": 2}
_FIXED |= {"uuid": 16, "inet6": 16}
_ROW = 65_535
_NO_INDEX = 1 << 20
_ALL_COMMENTS = 24_000
"""MariaDB keeps a table's names and comments in 64 KiB."""


def longest_key(page: int) -> int:
    return min(3072, page * 3 // 16)


def key_bytes(type_: str) -> int:
    if found := _STRING.fullmatch(type_):
        return int(found[2]) * (4 if found[1] == "char" else 1)
    if found := re.match(r"decimal\((\d+)", type_):
        return int(found[1]) * 4 // 9 + 2
    return _NO_INDEX if _LOB.fullmatch(type_) else _FIXED.get(re.split(r"\W", type_)[0], 8)


def capacity(type_: str) -> int:
    found = _STRING.fullmatch(type_)
    return int(found[2]) if found else 1 << 32


def string_type(facts: Facts, declared: int, *, binary: bool, keyed: bool) -> str:
    """An index needs a type with a length."""
    most = (3072 if binary else 768) if keyed else 16_000
    size = declared if facts.widest <= declared <= most else max(64, facts.widest) if keyed else 0
    if 0 < size <= most:
        return f"var{'binary' if binary else 'char'}({size})"
    return "longblob" if binary else "longtext"


def _narrowed(column: ColumnPlan, *, lob: bool) -> str:
    found = _STRING.fullmatch(column.storage.type)
    binary = found[1] == "binary" if found else "blob" in column.storage.type
    if lob:
        return "longblob" if binary else "longtext"
    return f"var{'binary' if binary else 'char'}({max(1, column.facts.widest)})"


def _retype(column: ColumnPlan, type_: str) -> None:
    room = limits.length(capacity(type_))
    column.storage = replace(column.storage, type=type_, limits=(*column.storage.limits, room))


def _retyped(table: TablePlan, columns: list[ColumnPlan]) -> Iterator[Remark]:
    if columns:
        text = say(
            "To keep within the size of a row or key, these columns get another type, which holds all their values: "
            "{columns}.",
            columns=listed(f"{column.source.name} ({column.storage.type})" for column in columns),
        )
        yield Remark(Level.INFO, "row-size", text, table.title)


def fit_key(table: TablePlan, page: int) -> Iterator[Remark]:
    keys = [table.source.primary_key, *(own.key.columns for own in table.source.keys)]
    changed = []
    for columns in map(table.named, keys):
        if sum(key_bytes(column.storage.type) for column in columns) > longest_key(page):
            for column in columns:
                if _STRING.fullmatch(column.storage.type) and capacity(column.storage.type) > max(
                    1, column.facts.widest
                ):
                    _retype(column, _narrowed(column, lob=False))
                    changed.append(column)
    yield from _retyped(table, changed)


def fit_row(table: TablePlan, page: int, *, mariadb: bool) -> Iterator[Remark]:
    def in_row(_column: ColumnPlan, type_: str) -> int:
        return 12 if _LOB.fullmatch(type_) else key_bytes(type_) + 2 * bool(_STRING.fullmatch(type_))

    def in_page(column: ColumnPlan, type_: str) -> int:
        """A long value leaves a pointer in the page, but one of up to 40 bytes stays there."""
        if key_bytes(type_) > 255:
            return max(21, min(41, column.facts.longest + 1)) if mariadb else 41
        return key_bytes(type_) + bool(_STRING.fullmatch(type_))

    flags, changed = len(table.columns) // 8 + 1, dict[ColumnPlan, None]()
    loose = [
        c for c in table.columns if not c.keyed and re.fullmatch(rf"{_STRING.pattern}|\w*text|\w*blob", c.storage.type)
    ]
    for cost, room in ((in_row, _ROW - flags), (in_page, page // 2 - 100 - flags)):
        excess = sum(cost(column, column.storage.type) for column in table.columns) - room
        for column in sorted(loose, key=lambda own: -cost(own, own.storage.type)):
            # A short VARCHAR takes less than a pointer does.
            best = _narrowed(column, lob=cost is in_row or key_bytes(_narrowed(column, lob=False)) > 20)
            gain = cost(column, column.storage.type) - cost(column, best)
            if excess > 0 and gain > 0:
                _retype(column, best)
                excess, changed[column] = excess - gain, None
        if excess > 0:
            text = say("Its rows are too wide for this server. Restore it into PostgreSQL or SQLite.")
            yield Remark(Level.FAILURE, "row-size", text, table.title)
            return
    yield from _retyped(table, list(changed))


def fit_comments(table: TablePlan) -> Iterator[Remark]:
    share = _ALL_COMMENTS // max(1, sum(bool(column.comment) for column in table.columns))
    crowded = sum(len(column.comment.encode()) for column in table.columns) > _ALL_COMMENTS
    owners: list[tuple[TablePlan | ColumnPlan, int]] = [(table, 2048)]
    owners += [(column, min(1024, share // 3) if crowded else 1024) for column in table.columns]
    changed = False
    for owner, most in owners:
        text = re.sub(r"[\U00010000-\U0010ffff]", "\ufffd", owner.comment)
        text = text if len(text) <= most else text[: most - 1] + "…"
        changed, owner.comment = changed or text != owner.comment, text
    if changed:
        text = say("The server cannot hold all of its comments in full. The package has them.")
        yield Remark(Level.INFO, "comment", text, table.title)
