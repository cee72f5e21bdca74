"""The SQL that finds a view's rows. No name and no value of the view is in its text."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal

from ingestgui.access import mixed
from ingestgui.access.browse.fields import Field, Shape
from ingestgui.access.browse.links import Link, column_of
from ingestgui.access.engine import ROW, text
from ingestgui.access.ordering import comparable
from ingestgui.access.search import containing, folded
from ingestgui.model.catalog import NUMBERS, TEMPORAL, TIMESTAMPS, Column, Kind
from ingestgui.model.filter import Condition, Operand, Operator, is_number, operands
from ingestgui.model.values import Statement
from ingestgui.package.orphans import compared_as

SORTED_LENGTH = 1000
"""Texts that agree in so many characters keep the order of the file."""
_ANY_NUMBER = Column("", "", Kind.DECIMAL)


def selecting(shape: Shape, sources: Sequence[str]) -> Statement:
    """For each row: its place in each part, from 0, or -1 without a parent; then whether it has several, by join."""
    return _Selecting(shape, sources).statement()


class _Selecting:
    def __init__(self, shape: Shape, sources: Sequence[str]) -> None:
        self._shape, self._sources = shape, sources
        self._values: list[object] = []
        self._used: dict[int, set[str]] = {part: set() for part in range(len(sources))}
        self._code_lists: dict[Field, str] = {}

    def statement(self) -> Statement:
        shape, view = self._shape, self._shape.view
        conditions = (" OR " if view.match_any else " AND ").join(f"({self._condition(own)})" for own in view.filter)
        where = " AND ".join(f"({own})" for own in (conditions, self._search()) if own)
        order = [
            f"{self._order(shape.field(own.column))} {'DESC' if own.descending else 'ASC'} NULLS LAST"
            for own in view.sort
        ]
        joins = [*(self._join(part, link) for part, link in enumerate(shape.joined, 1)), *self._code_lists.values()]
        parts = range(1, len(self._sources))
        found = [
            f"p0.{ROW} - 1",
            *(f"coalesce(p{part}.place - 1, -1)" for part in parts),
            *(f"coalesce(p{part}.several, false)" for part in parts),
        ]
        sql = f"SELECT {', '.join(found)} FROM {self._sources[0]} AS p0 {' '.join(joins)} WHERE {where or 'true'}"
        # A plain scan keeps the file's order, and gives its first rows at once. DuckDB makes a join of IN.
        if order or joins or any(own.operator is Operator.IN for own in view.filter):
            sql += f" ORDER BY {', '.join([*order, f'p0.{ROW}'])}"
        return Statement(sql, tuple(self._values))

    def _bind(self, value: object, sql_type: str = "VARCHAR") -> str:
        self._values.append(value)
        return f"CAST(${len(self._values)} AS {sql_type})"

    def _cell(self, field: Field) -> str:
        name = text(field.table, field.stored)
        self._used[field.part].add(name)
        if field.codes is None:
            return f"p{field.part}.{name}"
        alias = f"m{self._shape.fields.index(field)}"
        if field not in self._code_lists:
            kind = Kind.DECIMAL if field.stored.kind is Kind.FLOAT else compared_as(field.stored.kind, Kind.TEXT)
            common = replace(field.stored, kind=kind, size=None)
            codes, meanings = (self._bind(list(own), "VARCHAR[]") for own in (field.codes, field.codes.values()))
            self._code_lists[field] = (
                f"LEFT JOIN (SELECT {comparable(common, 'code')} AS k, min(meaning) AS meaning FROM "
                f"(SELECT unnest({codes}) AS code, unnest({meanings}) AS meaning) GROUP BY k) AS {alias} "
                f"ON {alias}.k = {comparable(common, _plain(field.stored, f'p{field.part}.{name}'))}"
            )
        return f"{alias}.meaning"

    def _join(self, part: int, link: Link) -> str:
        """Of several parents with one key the first is taken, so that no row is doubled."""
        assert link.parent
        keys, matches = [], []
        for number, names in enumerate(zip(link.columns, link.parent_columns, strict=True)):
            own, other = column_of(link.child, names[0]), column_of(link.parent, names[1])
            kind = Kind.INTEGER if own.kind is other.kind is Kind.INTEGER else compared_as(own.kind, other.kind)
            size = max(own.size or 0, other.size or 0) if kind is Kind.INTEGER else None
            common = Column("", "", kind, size, irregular=own.irregular + other.irregular)
            keys.append(f"{comparable(common, _plain(other, text(link.parent, other)))} AS k{number}")
            matches.append(f"p{part}.k{number} = {comparable(common, _plain(own, text(link.child, own, 'p0')))}")
        cells = "".join(f", arg_min_null({name}, {ROW}) AS {name}" for name in sorted(self._used[part]))
        return (
            f"LEFT JOIN (SELECT {', '.join(keys)}, min({ROW}) AS place, count(*) > 1 AS several{cells} "
            f"FROM {self._sources[part]} GROUP BY ALL) AS p{part} ON {' AND '.join(matches)}"
        )

    def _search(self) -> str:
        if not self._shape.view.search:
            return ""
        if not (fields := self._shape.searched):
            return "false"
        sought = self._bind(self._shape.view.search)
        return " OR ".join(containing(own.column, self._cell(own), sought) for own in fields)

    def _order(self, field: Field) -> str:
        cell = self._cell(field)
        if field.column.kind in (Kind.TEXT, Kind.NATIVE):
            return _alphabetical(f"left({cell}, {SORTED_LENGTH})")
        return comparable(field.column, cell)

    def _condition(self, condition: Condition) -> str:
        field, operator = self._shape.field(condition.column), condition.operator
        column, cell = field.column, self._cell(field)
        values = operands(condition, column)
        match operator:
            case Operator.IS_NULL:
                return f"{cell} IS NULL"
            case Operator.IS_NOT_NULL:
                return f"{cell} IS NOT NULL"
            case Operator.IS_EMPTY:
                return f"{cell} IN ('', 'x''''')" if column.kind is Kind.MIXED else f"{cell} = ''"
            case Operator.CONTAINS:
                return containing(column, cell, self._bind(values[0]))
            case Operator.STARTS_WITH:
                return f"starts_with({folded(f'({_plain(column, cell)})')}, {folded(self._bind(values[0]))})"
            case Operator.BETWEEN:
                ends = zip((Operator.AT_LEAST, Operator.AT_MOST), values, strict=True)
                return " AND ".join(f"({self._compare(column, cell, *end)})" for end in ends)
            case Operator.IN:
                return self._among(column, cell, values)
        return self._compare(column, cell, operator, values[0])

    def _among(self, column: Column, cell: str, values: Sequence[Operand]) -> str:
        by_form: dict[tuple[Column, str], list[str]] = {}
        for value in values:
            for common, own, spelt in _sides(column, cell, value):
                by_form.setdefault((common, own), []).append(spelt)
        return " OR ".join(
            f"{comparable(common, own)} IN (SELECT {comparable(common, 'v')} FROM "
            f"(SELECT unnest({self._bind(spelt, 'VARCHAR[]')}) AS v))"
            for (common, own), spelt in by_form.items()
        )

    def _compare(self, column: Column, cell: str, operator: Operator, value: Operand) -> str:
        if operator is Operator.NOT_EQUAL:
            return f"NOT ({self._compare(column, cell, Operator.EQUAL, value)})"
        if operator is not Operator.EQUAL and column.kind in (Kind.TEXT, Kind.NATIVE):
            return f"{_alphabetical(cell)} {operator.value} {_alphabetical(self._bind(value))}"
        sides = _sides(column, cell, value)
        return " OR ".join(
            f"{comparable(common, own)} {operator.value} {comparable(common, self._bind(spelt))}"
            for common, own, spelt in (sides if operator is Operator.EQUAL else sides[:1])
        )


def _sides(column: Column, cell: str, value: Operand) -> list[tuple[Column, str, str]]:
    """As what column to compare, SQL for the cell, and the value's text. To be equal, any of them may match."""
    if isinstance(value, bool):
        return [(column, cell, str(value).lower())]
    if isinstance(value, bytes):
        return [(column, cell, value.hex())]
    if column.kind in NUMBERS:
        assert isinstance(value, int | Decimal)
        spelt = format(Decimal(value), "f")
        exact = column.kind is Kind.FLOAT or (len(spelt) <= 15 and (column.kind is Kind.DECIMAL or "." not in spelt))
        return [(column if exact else _ANY_NUMBER, cell, spelt)]
    if column.kind in TEMPORAL:
        return [_moment(column, cell, value)]
    if column.kind is Kind.MIXED:
        word = str(value)
        as_text = (replace(column, kind=Kind.TEXT), _plain(column, cell), word)
        return [(column, cell, word if is_number(word) else mixed.to_sql(word) or ""), as_text]
    return [(column, cell, str(value))]


def _moment(column: Column, cell: str, value: Operand) -> tuple[Column, str, str]:
    spelt = str(value)
    usual = spelt[0].isdigit() and not spelt.endswith("BC") and spelt.find(":") != 3
    common = replace(column, irregular=column.irregular or not usual)
    if isinstance(value, date) and column.kind in TIMESTAMPS:  # the whole day, as it is written
        day = f"regexp_replace({cell}, ' [0-9][-+0-9:.]*', '')" if column.irregular else f"left({cell}, 10)"
        return replace(common, kind=Kind.DATE), day, spelt
    if column.kind is Kind.ZONED and not set("Z+-") & set(spelt[11:]):  # without an offset: the clock as it is written
        clock = f"regexp_replace({cell}, '( [0-9:.]+)[-+][0-9:]+', '\\1')"
        return replace(common, kind=Kind.TIMESTAMP), clock, spelt
    return common, cell, spelt


def _plain(column: Column, cell: str) -> str:
    return mixed.unmarked(cell) if column.kind is Kind.MIXED else cell


def _alphabetical(cell: str) -> str:
    return f"lower(strip_accents({cell}))"
