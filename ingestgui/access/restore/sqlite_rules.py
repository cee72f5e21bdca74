"""SQLite's types. It holds any value in any column, but a declared type makes it convert some: its affinity."""

import re
from collections.abc import Iterator
from dataclasses import replace

from ingestgui.access.restore import storage as limits
from ingestgui.access.restore.facts import Facts, Trait
from ingestgui.access.restore.names import Naming
from ingestgui.access.restore.plan import ColumnPlan, Columns, Remark, TablePlan
from ingestgui.access.restore.rules import Rules
from ingestgui.access.restore.storage import EXACT, NO_MINUS_ZERO, NO_NAN, STANDARD, Form, Limit, Storage
from ingestgui.model.catalog import NUMBERS, Column, Kind
from ingestgui.model.text import say

_PLAIN = re.compile(
    r"(?:(?:tiny|small|medium|big)?int(?:eger)?|n?(?:var)?char|text|clob|blob|real|float|double(?: precision)?|numeric"
    r"|decimal|bool(?:ean)?|date|time|datetime|timestamp)(?: ?\(\d{1,9}(?:, ?\d{1,9})?\))?|",
    re.ASCII | re.IGNORECASE,
)
_CONVERTED = say("values that this type would convert")
_NUMERIC = (Trait.LIKE_NUMBER, Trait.WHOLE_REAL, Trait.MINUS_ZERO)
# In the order in which SQLite gives a declared type its affinity.
_AFFINITIES = (
    ("INT", _NUMERIC),
    ("CHAR|CLOB|TEXT", (Trait.INTEGER, Trait.REAL)),
    (r"BLOB|\A\Z", ()),
    ("REAL|FLOA|DOUB", (Trait.LIKE_NUMBER, Trait.INTEGER, Trait.MINUS_ZERO)),
    ("", _NUMERIC),
)
_MOMENTS = {Kind.DATE: "DATE", Kind.TIME: "TIME", Kind.TIMESTAMP: "DATETIME"}
_FITS = limits.at_most_bytes(999_000_000)
_WHOLE = limits.signed(64)


def _folded(name: str) -> bytes:
    return name.encode().lower()


def _unconverted(declared: str) -> Limit:
    return limits.without(_CONVERTED, *next(own for name, own in _AFFINITIES if re.search(name, declared, re.I | re.A)))


class SqliteRules(Rules):
    product = "SQLite"
    table_names = Naming(r"\A(?i:sqlite_)", bool, _folded)
    column_names = Naming("(?!)", bool, _folded)
    most_columns = 2000

    def __init__(self, source: str, *, same_encoding: bool) -> None:
        self.same_engine, self._same_encoding = source == self.product, same_encoding

    def storages(self, column: Column, facts: Facts, keyed: bool) -> Iterator[Storage]:
        kind = column.kind
        if self.same_engine or kind is Kind.MIXED:
            untyped = self._as_stored(column)
            if self.same_engine and len(name := column.source_type) < 200 and name.isprintable():
                # In quotes, whatever a package calls a type is only the name of one.
                spelt = name if _PLAIN.fullmatch(name) else '"' + name.replace('"', '""') + '"'
                yield replace(untyped, type=spelt, limits=(*untyped.limits, _unconverted(name)), kept=True)
            yield untyped
        elif kind is Kind.INTEGER:
            yield Storage("INTEGER", Form.INTEGER, (*EXACT, _WHOLE))
        elif kind is Kind.DECIMAL:
            sized = column.size and 0 <= (column.scale or 0) <= column.size
            name = f"DECIMAL({column.size},{column.scale or 0})" if sized else "DECIMAL"
            short = limits.without(limits.many_digits(), Trait.LONG_FRACTION)
            yield Storage(name, Form.DECIMAL, (*EXACT, _WHOLE, short))
        elif kind is Kind.FLOAT:
            yield Storage("REAL", Form.FLOAT, (STANDARD, NO_NAN, NO_MINUS_ZERO))
            yield Storage("", Form.FLOAT, (STANDARD, NO_NAN))
        elif kind is Kind.BOOLEAN:
            yield Storage("BOOLEAN", Form.BOOLEAN, (STANDARD,))
        elif kind in _MOMENTS:
            yield Storage(_MOMENTS[kind], Form.TEXT, (_unconverted("DATE"), _FITS))
        if kind is Kind.BINARY:
            yield Storage("BLOB", Form.BYTES, (_FITS,))
        else:
            yield Storage("TEXT", Form.TEXT, (_FITS,), quotes=kind is Kind.MIXED)

    def _as_stored(self, column: Column) -> Storage:
        kind = column.kind
        if kind is Kind.BINARY:
            was_text = column.form.startswith("the stored bytes") and self._same_encoding
            return Storage("", Form.RAW_TEXT if was_text else Form.BYTES, (_FITS,))
        if kind is Kind.BOOLEAN:
            return Storage("", Form.BOOLEAN, (STANDARD,))
        if kind not in NUMBERS and kind is not Kind.MIXED:
            return Storage("", Form.TEXT, (_FITS,))
        invalid = () if self._same_encoding else (limits.without(say("text that is not valid"), Trait.INVALID_TEXT),)
        form = {Kind.INTEGER: Form.INTEGER, Kind.FLOAT: Form.FLOAT}.get(kind, Form.AS_STORED)
        return Storage("", form, (STANDARD, NO_NAN, _WHOLE, _FITS, *invalid))

    def can_refer(self, child: ColumnPlan, parent: ColumnPlan) -> bool:
        return self.same_engine or _family(child) is _family(parent)

    def adjust(self, table: TablePlan) -> Iterator[Remark]:
        """As a primary key, INTEGER stands for the row id, which takes nothing but integers."""
        key: Columns = table.named(table.source.primary_key)
        if len(key) == 1 and key[0].storage.type.upper() == "INTEGER" and key[0].storage.form is not Form.INTEGER:
            key[0].storage = replace(key[0].storage, type="INT")
        return iter(())


def _family(column: ColumnPlan) -> Form:
    return Form.INTEGER if column.storage.form in (Form.DECIMAL, Form.FLOAT) else column.storage.form
