"""The script for SQLite. It has no checksums, so the values themselves are compared."""

import math
import re
from collections.abc import Iterator, Sequence

from ingestgui.disposal.dialect import Dialect, miscounted, number
from ingestgui.disposal.target import Target, is_invalid_text
from ingestgui.model.catalog import NUMBERS, Column, Kind, TableName
from ingestgui.model.text import say
from ingestgui.model.values import Bare
from ingestgui.package.payload import InvalidText, Value

_CONTROL = re.compile(r"[\x00-\x1f\ufffe\uffff]")
_WHOLE = re.compile(r"-?\d+", re.ASCII)
_CONDITIONS = 50
"""In one pair of brackets: an expression may be only 1,000 deep."""


class Sqlite(Dialect):
    client = "sqlite3 DATABASE < FILE.sql"
    holds_values = True
    checks_declared_keys = False

    def name(self, table: TableName) -> str:
        return f"main.{self.quote(table.name)}"

    def can_name(self, name: str) -> bool:
        return "\0" not in name and "\r\n" not in name

    def text(self, value: str) -> str:
        if _CONTROL.search(value):
            return f"CAST(x'{value.encode(self.contents.source.charset).hex()}' AS TEXT)"
        return "'" + value.replace("'", "''") + "'"

    def literals(self, column: Column, values: Sequence[Value]) -> list[str]:
        numeric, invalid = column.kind in NUMBERS, is_invalid_text(column)

        def literal(value: Value) -> str:
            if isinstance(value, str):
                if numeric or isinstance(value, Bare):
                    return value if _WHOLE.fullmatch(value) else _real(value)
                return str(int(value == "true")) if column.kind is Kind.BOOLEAN else self.text(value)
            if isinstance(value, bytes):
                return f"CAST(x'{value.hex()}' AS TEXT)" if invalid else f"x'{value.hex()}'"
            return f"CAST(x'{value.data.hex()}' AS TEXT)" if isinstance(value, InvalidText) else "NULL"

        return list(map(literal, values))

    def can_look_up(self, key: Sequence[Column]) -> bool:
        return True

    def is_direct(self, column: Column) -> bool:
        return True

    def same(self, staged: str, own: str, column: Column, *, key: bool) -> str:
        # The stage's column comes first, so its binary collation holds. The plus keeps '1' from becoming 1.
        return f"({staged} IS +{own} AND typeof({staged}) = typeof({own}))"

    def all_of(self, conditions: Sequence[str]) -> str:
        groups = [conditions[at : at + _CONDITIONS] for at in range(0, len(conditions), _CONDITIONS)]
        return "\n  AND ".join(f"({Dialect.all_of(self, group)})" for group in groups)

    def join(self, target: Target) -> str:
        return "CROSS JOIN"

    def as_text(self, expression: str, column: Column | None) -> str:
        return f"hex({expression})" if column and column.kind is Kind.BINARY else f"CAST({expression} AS text)"

    def begin(self) -> Iterator[str]:
        yield self.comment(
            say("Foreign keys are switched off, so that nothing cascades. The script checks them itself.")
        )
        yield "PRAGMA foreign_keys = OFF;"
        yield "BEGIN IMMEDIATE;"
        # If the file is busy and the client carries on, this still opens a transaction. It needs a line of its own.
        yield "SAVEPOINT disposal;"
        yield f"CREATE TEMP TABLE {self.ledger} (step, total, finding);"

    def create(self, target: Target) -> Iterator[str]:
        columns = ", ".join(f"v{at}" for at in range(1, target.width + 1))
        yield f"CREATE TEMP TABLE {target.stage} (n INTEGER PRIMARY KEY, times, {columns});"
        yield f"CREATE TEMP TABLE {target.stage}_found (n INTEGER PRIMARY KEY, times);"

    def indexed(self, target: Target) -> str:
        return ", ".join(f"v{at}" for at in range(1, (target.keys or min(target.width, _CONDITIONS)) + 1))

    def loaded(self, target: Target) -> Iterator[str]:
        yield f"CREATE INDEX temp.{target.stage}_index ON {target.stage} ({self.indexed(target)});"

    def lock(self, targets: Sequence[Target], children: Sequence[TableName]) -> Iterator[str]:
        yield self.check(
            say("Foreign keys are still on, or the journal is off"),
            "SELECT foreign_keys + (journal_mode = 'off') FROM pragma_foreign_keys, pragma_journal_mode",
        )

    def unknown_columns(self, target: Target) -> str:
        return (
            f"SELECT count(*) FROM pragma_table_xinfo({self.text(target.table.id.name)}, 'main')\n"
            f"WHERE hidden <> 1 AND name NOT IN ({', '.join(map(self.text, target.known_columns))})"
        )

    def triggers(self, target: Target) -> str:
        # Only its text tells a trigger's event, and the word stands before ON.
        return (
            f"SELECT count(*) FROM sqlite_master WHERE tbl_name = {self.text(target.table.id.name)} COLLATE NOCASE\n"
            "AND type = 'trigger' AND sql LIKE '%DELETE%ON%BEGIN%'"
        )

    def further_checks(self, target: Target) -> Iterator[str]:
        yield self.check(
            say("“{table}”: it is not an ordinary table", table=target.table.title),
            f"SELECT 1 - count(*) FROM sqlite_master WHERE type = 'table' AND name = {self.text(target.table.id.name)} "
            "AND rootpage > 0",
        )

    def _orphans(self, targets: Sequence[Target]) -> str:
        names = ", ".join(self.text(own.table.id.name) for own in targets)
        return (
            "SELECT m.name AS child, o.fkid AS fk, o.rowid AS id, count(*) AS times\n"
            "FROM (SELECT DISTINCT a.name FROM sqlite_master a, pragma_foreign_key_list(a.name, 'main') k\n"
            f"  WHERE a.type = 'table' AND k.\"table\" COLLATE NOCASE IN ({names})) m\n"
            "CROSS JOIN pragma_foreign_key_check(m.name, 'main') o GROUP BY 1, 2, 3"
        )

    def foreign_keys(self, targets: Sequence[Target]) -> Iterator[str]:
        """SQLite cannot build a query as it runs. So the orphans are listed now, and again after deleting."""
        orphans = self.temporary("orphans")
        yield f"CREATE TEMP TABLE {orphans} AS {self._orphans(targets)};"
        yield f"CREATE INDEX temp.{orphans}_index ON {orphans} (child, fk, id);"
        yield self.check(say("The foreign keys could not be checked"), f"SELECT 0 * count(*) FROM {orphans}")

    def finish(self, targets: Sequence[Target]) -> Iterator[str]:
        for own in targets:
            clean = self.clean
            yield f"DELETE FROM {self.ledger} WHERE 0;"  # changes() is then 0 if the next statement does not run
            yield f"DELETE FROM {self.name(own.table.id)} AS t WHERE ({clean}) AND {self.doomed(own, 't')};"
            yield self.check(miscounted(own), f"SELECT ({clean}) * ({own.rows} - changes())")
        before, after, verdict = map(self.temporary, ("orphans", "new_orphans", "verdict"))
        yield (
            f"CREATE TEMP TABLE {after} AS SELECT child, sum(times) AS times FROM ({self._orphans(targets)}) a\n"
            f"WHERE NOT EXISTS (SELECT 1 FROM {before} b WHERE b.child = a.child AND b.fk = a.fk AND b.id IS a.id\n"
            "AND b.times >= a.times) GROUP BY child;"
        )
        yield self.check(say("Tables in which rows would lose their parent"), f"SELECT count(*) FROM {after}")
        yield f"INSERT INTO {self.ledger} SELECT -{self.steps}, times, {self.staying()} || ' ' || child FROM {after};"
        yield f"{self.findings};"
        yield f"SELECT {self.stopped()} WHERE NOT ({self.clean});"
        yield self.comment(say("If the script has stopped, this fails, so that the client ends with an error"))
        yield f"CREATE TEMP TABLE {verdict} (clean CONSTRAINT STOPPED CHECK (clean = 1));"
        yield f"INSERT OR ROLLBACK INTO {verdict} {self.clean};"
        yield "COMMIT;"
        # BEGIN fails if COMMIT has, and the client then skips the rest of the line.
        yield f"BEGIN; SELECT {self.done(targets)} FROM {verdict}; END;"


def _real(text: str) -> str:
    """SQLite may read a decimal fraction into the neighbouring bits. Whole numbers and powers of two are exact."""
    if text.lstrip("-") == "Infinity":
        return text.replace("Infinity", "9e999")
    fraction, exponent = math.frexp(float(number(text)))
    whole, exponent = int(fraction * 2**53), exponent - 53
    if not whole:
        return "0.0"
    zeros = (whole & -whole).bit_length() - 1
    whole, exponent = whole >> zeros, exponent + zeros
    steps = [min(62, left) for left in range(abs(exponent), 0, -62)]
    return f"{whole} * 1.0" + "".join(f" {'/' if exponent < 0 else '*'} {2**step}" for step in steps)
