"""Schemas, names that differ only in case, and tickets, in a source without an SQL engine."""

from contextlib import closing

import pytest

from ingestgui.model.address import Address
from ingestgui.model.catalog import Catalog, Column, Kind, SourceInfo, Table, TableName, TableType
from ingestgui.model.filter import Condition, Operator
from ingestgui.model.progress import CancelToken
from ingestgui.model.values import Rows
from ingestgui.sources.base import Reading
from ingestgui.sources.staged import Staged

NAMES = [("a", "t"), ("b", "t"), ("b", "T"), ("B", "t"), ("b", "sqlite_x"), ("c`d", 'e"`f')]
COLUMNS = tuple(Column(name, "", Kind.TEXT) for name in ("id", "order", "ORDER", "Name", "name", "story"))
TABLES = tuple(Table(TableName(*name), TableType.TABLE, COLUMNS, ("id",)) for name in NAMES)


class Lists(Staged):
    isolation = begin_snapshot = None

    def read_catalog(self):
        self.redeemed = []
        return Catalog(SourceInfo("", "", "", "", "", ""), "a", TABLES)

    def records(self, table, columns):
        for number in "21":
            values = {column: f"{'.'.join(table.id)} {column.name} {number}" for column in columns}
            yield [
                self.tickets.issue(column, text.encode())
                if column.name == "story" and self.tickets.allowed(table, column)
                else text
                for column, text in values.items()
            ]

    def redeem(self, table, column, reference):
        self.redeemed.append(reference)
        return [reference[:2], reference[2:]]


@pytest.fixture
def source():
    with closing(Lists(Address(), CancelToken())) as opened:
        opened.catalog()
        yield opened


def rows(source, reading):
    pieces = (piece for piece in source.stream(reading, None) if isinstance(piece, Rows))
    return [list(row) for piece in pieces for row in zip(*piece.columns, strict=True)]


@pytest.mark.parametrize("table", TABLES, ids=map(str, NAMES))
def test_namesakes_are_kept_apart_and_only_written_rows_are_fetched(source, table):
    label = ".".join(table.id)
    reading = Reading(table, COLUMNS, (Condition("ORDER", Operator.EQUAL, (f"{label} ORDER 2",)),))
    assert source.count(reading) == 1
    assert rows(source, reading) == [[f"{label} {column.name} 2" for column in COLUMNS]]
    assert source.redeemed == [f"{label} story 2".encode()]


def test_a_filter_sees_the_value_and_not_its_ticket(source):
    reading = Reading(TABLES[1], COLUMNS[-1:], where="story LIKE '%story 1' AND name = 'b.t name 1'")
    assert rows(source, reading) == [["b.t story 1"]]


def test_a_query_joins_across_schemas(source):
    sql = 'SELECT x.Name, "B".t.name, t.story FROM b."T" x, B.t, t order by 1, 2, 3 LIMIT 1'
    query = source.describe_query("q", sql, source.catalog())
    assert [column.name for column in query.columns] == ["Name", "name", "story"]
    assert rows(source, Reading(query, query.columns)) == [["b.T Name 1", "B.t name 1", "a.t story 1"]]
