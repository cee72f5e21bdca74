"""Generated values and names go into each engine and must come out of the package unchanged."""

import math
import random
import struct
from datetime import date, datetime
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ingestgui.api import verify_package
from ingestgui.model.filter import Condition, Operator
from ingestgui.model.job import Selection
from ingestgui.package.reader import open_package
from tests.support.databases import quote
from tests.support.packages import export

SPICE = st.sampled_from([*"\"',`\\%?:;./ \t\r\n\v\x01[]()é中\ufeff", "--", "%s", "NULL", "\\N", "\\u0041"])


def texts(engine):
    letters = st.characters(codec="utf-8", min_codepoint=engine == "postgresql")
    return st.lists(letters | SPICE, max_size=12).map("".join)


def names(engine):
    letters = st.characters(codec="utf-8", min_codepoint=1, max_codepoint=0xFFFF)
    name = st.lists(letters | SPICE, min_size=1, max_size=3).map("".join)
    return name.map(lambda text: f"{text}x") if engine == "mariadb" else name  # MariaDB allows no space at the end


def rows(engine):
    exact = st.integers(-(10**38) + 1, 10**38 - 1).map(lambda number: Decimal(f"{number}e-12"))
    values = [
        texts(engine),
        st.integers(-(2**63), 2**63 - 1),
        st.floats(allow_nan=engine == "postgresql", allow_infinity=engine != "mariadb").map(lambda f: f + 0.0),
        exact.map(float) if engine == "sqlite" else exact,
        st.binary(max_size=20),
        st.dates().map(str),
        st.datetimes().map(str),
    ]
    return st.lists(st.tuples(*(st.none() | value for value in values)), max_size=12)


def bits(number):
    return "nan" if math.isnan(number) else struct.pack("d", number)


@settings(max_examples=40)
@given(data=st.data())
def test_values_and_names_round_trip(database, tmp_path, data):
    engine = database.engine
    table, inserted = data.draw(names(engine)), data.draw(rows(engine))
    columns = [f"{number}{data.draw(names(engine))}" for number in range(7)]
    moment = database.timestamp + "(6)"
    types = [database.text, "BIGINT", "DOUBLE PRECISION", "DECIMAL(38,12)", database.blob, "DATE", moment]
    definition = ", ".join(f"{quote(name)} {kind}" for name, kind in zip(columns, types, strict=True))
    database.run(f"CREATE TABLE {quote(table)} (id INTEGER PRIMARY KEY, big {database.blob}, {definition})")
    try:
        database.insert(table, [(number, None, *row) for number, row in enumerate(inserted)])
        always = (Condition(columns[0], Operator.IS_NULL), Condition(columns[0], Operator.CONTAINS, ("",)))
        selection = Selection(table, filter=always, match_any=True)
        fast = export(database, tmp_path, selection)
        database.insert(table, [(99, b"x" * 20_000, *[None] * 7)])
        careful = export(database, tmp_path, selection)
    finally:
        database.run(f"DROP TABLE {quote(table)}")
    assert careful.csv(table).startswith(fast.csv(table))
    assert fast.header(table)[2:] == columns
    exact = float if engine == "sqlite" else Decimal
    readers = [str, int, lambda t: bits(float(t)), exact, bytes.fromhex, date.fromisoformat, datetime.fromisoformat]
    for row, values in zip(fast.rows(table), inserted, strict=True):
        for read, cell, value in zip(readers, row[2:], values, strict=True):
            original = value.hex() if isinstance(value, bytes) else value
            assert (None if cell is None else read(cell)) == (None if value is None else read(original))
        assert "e" not in (row[5] or "").lower()
    (record,) = open_package(fast.folder).protocol.contents.tables
    assert (record.id.name, [column.name for column in record.columns[2:]]) == (table, columns)
    assert verify_package(fast.folder).intact


@settings(max_examples=10)
@given(numbers=st.lists(st.floats(width=32, allow_nan=False, allow_infinity=False), min_size=20, max_size=50))
def test_32_bit_numbers_read_back_to_the_same_bits(on_server, tmp_path, numbers):
    on_server.run("DROP TABLE IF EXISTS t", "CREATE TABLE t (id INTEGER PRIMARY KEY, v FLOAT4)")
    on_server.insert("t", [(position, number + 0.0) for position, number in enumerate(numbers)])
    written = export(on_server, tmp_path).values("t")
    assert [struct.pack("f", float(text)) for text in written] == [struct.pack("f", number + 0.0) for number in numbers]


@pytest.mark.parametrize("header", [[" a ", "b\n"], ["a", " a"], [" ", "\ufeffb"], ["\ufeffa", "#b"], ["#a", "A b"]])
def test_names_that_frictionless_dislikes_still_give_a_valid_descriptor(sqlite, tmp_path, header):
    sqlite.run(f"CREATE TABLE t ({quote(header[0])} INTEGER PRIMARY KEY, {quote(header[1])} TEXT)")
    sqlite.insert("t", [(1, " x;y;z"), (2, "'a'|'b'")])
    assert export(sqlite, tmp_path).assert_valid().header("t") == header


def test_thousands_of_doubles_of_every_magnitude_keep_their_bits(database, tmp_path):
    dice = random.Random(3)
    numbers = [dice.uniform(-1, 1) * 10.0 ** (n % 60 - 30 if n % 2 else n % 616 - 308) for n in range(3000)]
    numbers += [5e-324, -2.2250738585072014e-308, -1.7976931348623157e308]
    database.run("CREATE TABLE t (id INTEGER PRIMARY KEY, v DOUBLE PRECISION)", "BEGIN")
    database.insert("t", enumerate(numbers))
    database.run("COMMIT", "CREATE VIEW v AS SELECT DISTINCT id, v FROM t")
    database.run("CREATE VIEW w AS SELECT id, v FROM t WHERE id < 3002")  # the largest takes MySQL off its fast path
    read = export(database, tmp_path, "t", "v", "w")
    assert [float(text) for _, text in sorted(read.rows("w"), key=lambda row: int(row[0]))] == numbers[:-1]
    for title in "tv":
        assert {int(id_): float(text) for id_, text in read.rows(title)} == dict(enumerate(numbers))
