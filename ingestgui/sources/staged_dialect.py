"""SQL over archival text: collations make staged values compare by what they mean."""

import sqlite3
from collections.abc import Callable
from contextlib import suppress
from decimal import Decimal, InvalidOperation
from typing import Any

from ingestgui.model.catalog import NUMBERS, Column, Kind, Table
from ingestgui.model.filter import Operand, Operator
from ingestgui.model.values import Statement
from ingestgui.sources.base import Reading
from ingestgui.sources.dialect import SLOT
from ingestgui.sources.own_sql import mentions
from ingestgui.sources.sqlite.dialect import SqliteDialect

TYPES = dict.fromkeys(NUMBERS, "TEXT COLLATE number") | {
    Kind.BINARY: "BLOB",
    Kind.MIXED: "",
    Kind.BOOLEAN: "TEXT COLLATE truth",
    Kind.TIMESTAMP: "TEXT COLLATE moment",
}


class StagedDialect(SqliteDialect):
    def table(self, table: Table) -> str:
        return ".".join(self.quote(part) for part in table.id if part)

    def compared(self, column: Column) -> str:
        # Inside a function the column would lose its collation.
        return self.quote(column.name)

    def bind(self, column: Column, value: Operand) -> Statement:
        if isinstance(value, bool):
            return Statement(SLOT, (str(value).lower(),))
        return Statement(SLOT, (str(value),)) if isinstance(value, int | Decimal) else super().bind(column, value)

    def search(self, column: Column, operator: Operator, text: str) -> Statement:
        found, name = super().search(column, operator, text), self.quote(column.name)
        if column.kind is not Kind.BOOLEAN:
            return found
        words = f"CASE {name} WHEN 1 THEN 'true' WHEN 0 THEN 'false' END"
        return Statement(found.sql.replace(f"CAST({name}", f"CAST({words}", 1), found.parameters)

    def key_order(self, table: Table) -> str:
        """Whole numbers are first sorted by SQLite itself, which is many times faster than the collation."""
        whole = {column.name for column in table.columns if column.kind is Kind.INTEGER}
        names = ((self.quote(key), key in whole) for key in table.primary_key)
        return ", ".join(f"CAST({name} AS INTEGER), {name}" if cast else name for name, cast in names)


def add_collations(connection: sqlite3.Connection) -> None:
    for name, key in (("number", _number), ("truth", _truth), ("moment", _moment)):
        connection.create_collation(name, _collation(key))


def _number(text: str) -> tuple[bool, Decimal | str]:
    with suppress(InvalidOperation):
        if not (number := Decimal(text)).is_nan():
            return False, number
    return True, text


def _truth(text: str) -> bool:
    return text.lower() not in ("0", "false")


def _moment(text: str) -> str:
    """A day is its midnight, and zeros at the end of a fraction do not count."""
    whole, _, fraction = text.replace("T", " ").partition(".")
    return f"{whole}{'0000-00-00 00:00:00'[len(whole) :]}.{fraction.rstrip('0')}"


def _collation(key: Callable[[str], Any]) -> Callable[[str, str], int]:
    def compare(left: str, right: str) -> int:
        first, second = key(left), key(right)
        return int(first > second) - int(first < second)

    return compare


def examined(reading: Reading, column: str) -> bool:
    """Whether the reading's filter may look at the values of this column."""
    return any(condition.column == column for condition in reading.conditions) or may_use(reading.where, column)


def may_use(sql: str, column: str) -> bool:
    """Errs towards yes. A name with a quotation mark is spelt differently in SQL, so it cannot be looked for."""
    unnamed = "*" in sql.replace("(*)", "") or mentions(sql, "natural") or not set(column).isdisjoint("\"'`")
    return bool(sql) and (unnamed or mentions(sql, column))
