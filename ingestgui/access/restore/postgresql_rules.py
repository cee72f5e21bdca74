"""PostgreSQL's types and limits."""

import re
from collections.abc import Iterator
from dataclasses import replace

from ingestgui.access.restore import storage as limits
from ingestgui.access.restore.facts import Facts, Trait
from ingestgui.access.restore.names import Naming
from ingestgui.access.restore.plan import ColumnPlan, Columns
from ingestgui.access.restore.rules import Rules
from ingestgui.access.restore.storage import EXACT, NO_MINUS_ZERO, NO_NUL, STANDARD, Form, Limit, Storage
from ingestgui.model.catalog import TEMPORAL, Column, Kind
from ingestgui.model.text import say

_SIZE = r"(?:\(([1-9]\d{0,6})\))?"
_PLACES = r"(?:\(([0-6])\))?"
_TEXTS = rf"text|bpchar|character(?: varying)?{_SIZE}"
_NATIVE = (
    rf"uuid|jsonb?|jsonpath|xml|inet|cidr|macaddr8?|tsvector|tsquery|point|line|lseg|box|path|polygon|circle|pg_lsn"
    rf"|(?:int4|int8|num|ts|tstz|date)(?:multi)?range|bit(?: varying)?{_SIZE}|time{_PLACES} with time zone"
    rf"|interval(?: (?:year|month|day|hour|minute|second)(?: to (?:month|hour|minute|second))?)?{_PLACES}"
)
_ARRAYS = (
    rf"(?:{_NATIVE}|{_TEXTS}|smallint|integer|bigint|oid|numeric(?:\(\d{{1,3}},\d{{1,3}}\))?|real|double precision"
    rf"|boolean|bytea|date|time(?:stamp)?{_PLACES} with(?:out)? time zone)\[\]"
)
_MOMENTS = {
    Kind.DATE: "date",
    Kind.TIME: "time{} without time zone",
    Kind.TIMESTAMP: "timestamp{} without time zone",
    Kind.ZONED: "timestamp{} with time zone",
}
_INTEGERS = {
    "smallint": limits.signed(16),
    "integer": limits.signed(32),
    "bigint": limits.signed(64),
    "oid": limits.between(0, 2**32 - 1),
}
_FITS = limits.at_most_bytes(500_000_000)
"""COPY takes a line of 1 GB, in which a binary value is hex."""
_LONGEST_KEY = 2600


def _short(name: str) -> bool:
    return len(name.encode()) <= 63


class PostgresqlRules(Rules):
    product = "PostgreSQL"
    table_names = Naming("(?!)", _short, str)
    column_names = Naming(r"\A(?:tableoid|[xc]min|[xc]max|ctid)\Z", _short, str)
    most_columns = 1600

    def __init__(self, source: str, default_schema: str, money_places: int) -> None:
        self.same_engine, self.default_schema, self._money_places = source == self.product, default_schema, money_places

    def storages(self, column: Column, facts: Facts, keyed: bool) -> Iterator[Storage]:
        if self.same_engine and (own := self._own(column)):
            yield replace(own, kept=own.type == column.source_type)
        for natural in _by_kind(column, facts):
            yield replace(natural, kept=self.same_engine and natural.type == column.source_type)
        mixed = column.kind is Kind.MIXED
        if column.kind is not Kind.BINARY:
            yield Storage("text", Form.TEXT, (NO_NUL, _FITS), quotes=mixed)
        yield Storage("bytea", Form.BYTES, (_FITS,), column.source_type == "bytea", quotes=mixed)

    def _own(self, column: Column) -> Storage | None:
        name, kind = column.source_type, column.kind
        if kind is Kind.INTEGER and name in _INTEGERS:
            return Storage(name, Form.INTEGER, (*EXACT, _INTEGERS[name]))
        if kind is Kind.FLOAT and name == "real":
            return Storage(name, Form.FLOAT, (STANDARD,))
        # What an amount of money means depends on the database's locale.
        if kind is Kind.DECIMAL and name == "money" and self._money_places == 2:
            cents = Limit(limits.many_digits(), lambda facts: facts.scale == 2 or not facts.longest)
            return Storage(name, Form.DECIMAL, (*EXACT, cents, limits.digits(19, 2)))
        if kind in TEMPORAL:
            found = re.fullmatch(_MOMENTS[kind].format(_PLACES) + "()", name)
            places = limits.fraction(int(found[1] or 6) if found else 6)
            spelling = name if found else _MOMENTS[kind].format("")
            return Storage(spelling, Form.ZONED if kind is Kind.ZONED else Form.MOMENT, (places, limits.UTC))
        if kind is Kind.TEXT and (found := re.fullmatch(_TEXTS, name, re.ASCII)) and name != "character":
            size = int(found[1] or 1 << 30)
            padded = name.startswith("character(")
            return Storage(name, Form.TEXT, (NO_NUL, _FITS, limits.length(size, size if padded else 0)))
        if kind is Kind.NATIVE and re.fullmatch(f"{_NATIVE}|{_ARRAYS}", name, re.ASCII):
            # Without a length, as in a view, the name would stand for a single bit.
            return None if name in ("bit", "bit[]") else Storage(name, Form.TEXT, (NO_NUL, _FITS))
        return None

    def can_refer(self, child: ColumnPlan, parent: ColumnPlan) -> bool:
        one, other = _family(child.storage), _family(parent.storage)
        return one == other or (one, other) in (("bigint", "numeric"), ("date", "timestamp"), ("timestamp", "date"))

    def unfit_key(self, columns: Columns) -> str:
        if len(columns) > 32 or sum(column.facts.longest + 8 for column in columns) > _LONGEST_KEY:
            return say("It is too long for an index of {product}.", product=self.product)
        return ""


def _family(storage: Storage) -> str:
    name = re.sub(r"\(.*\)| without time zone", "", storage.type)
    alike = {"smallint": "bigint", "integer": "bigint", "real": "double precision"}
    return "text" if re.fullmatch(_TEXTS, name) else alike.get(name, name)


def _by_kind(column: Column, facts: Facts) -> Iterator[Storage]:
    kind, size, scale = column.kind, column.size or 0, column.scale or 0
    if kind is Kind.INTEGER and _INTEGERS["bigint"].holds(facts):
        yield Storage("bigint", Form.INTEGER, (*EXACT, _INTEGERS["bigint"]))
    elif kind in (Kind.INTEGER, Kind.DECIMAL):
        declared = limits.digits(size, scale)
        if 0 <= scale <= size and 0 < size <= 1000 and declared.holds(facts) and Trait.INFINITE not in facts.traits:
            finite = limits.without(limits.FINITE.what, Trait.INFINITE)
            yield Storage(f"numeric({size},{scale})", Form.DECIMAL, (STANDARD, NO_MINUS_ZERO, declared, finite))
        yield Storage("numeric", Form.DECIMAL, (STANDARD, NO_MINUS_ZERO, limits.digits(131072 + 16383, 16383)))
    elif kind is Kind.FLOAT:
        yield Storage("double precision", Form.FLOAT, (STANDARD,))
    elif kind is Kind.BOOLEAN:
        yield Storage("boolean", Form.BOOLEAN, (STANDARD,))
    elif kind in TEMPORAL:
        form = Form.ZONED if kind is Kind.ZONED else Form.MOMENT
        yield Storage(_MOMENTS[kind].format(""), form, (STANDARD, limits.fraction(6), limits.UTC))
    elif kind is Kind.MIXED:
        yield Storage("text", Form.TEXT, (NO_NUL, _FITS, limits.UNAMBIGUOUS))
    elif kind is Kind.TEXT and "char" in column.source_type.lower() and max(1, facts.widest) <= size <= 10_485_760:
        yield Storage(f"character varying({size})", Form.TEXT, (NO_NUL, limits.length(size)))
