import json
from collections import Counter
from contextlib import closing
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ingestgui.appraisal import tally
from ingestgui.appraisal.extremes import extremes
from ingestgui.appraisal.run import appraise
from ingestgui.appraisal.stock import Effort, SourceStock
from ingestgui.model.catalog import Kind
from ingestgui.model.errors import Cancelled
from ingestgui.model.filter import Condition, Operator
from ingestgui.model.job import Selection
from ingestgui.model.progress import CancelToken
from ingestgui.sources.registry import open_source
from tests.support.databases import PASSWORD
from tests.support.keyless import appraised
from tests.support.packages import export, parse_csv, run


def columns_of(appraisal, table):
    profile = next(own for id_, own in appraisal.profiles.items() if id_.name == table)
    return profile, {own.column.name: own for own in profile.columns}


def flags(appraisal):
    return {(own.ground.value, own.table.name, own.column, own.sure) for own in appraisal.flags}


def test_figures_are_exact_and_numbers_are_compared_as_numbers(database):
    database.run(
        "CREATE TABLE t (n BIGINT, d DECIMAL(8,2), s VARCHAR(9), unused INTEGER)",
        "CREATE TABLE nothing_yet (a INTEGER)",
    )
    database.insert(
        "t", [(9, 9.25, "b", None), (10, 10.25, "", None), (2**63 - 1, -1.25, "b", None), (2**63 - 2, None, None, None)]
    )
    found = appraised(database.url)[0]
    profile, columns = columns_of(found, "t")
    assert (profile.rows, profile.sampled, profile.lob_columns) == (4, False, 0)
    assert {name: (own.nulls, own.distinct, own.least, own.greatest) for name, own in columns.items()} == {
        "n": (0, 4, "9", str(2**63 - 1)),
        "d": (1, 3, "-1.25", "10.25"),
        "s": (1, 2, "", "b"),
        "unused": (4, 0, None, None),
    }
    assert columns["s"].frequent == (("b", 2),)
    assert flags(found) == {("empty-table", "nothing_yet", "", True), ("empty-column", "t", "unused", True)}


@pytest.mark.parametrize(
    ("kind", "ordered"),
    [
        (Kind.FLOAT, ["-Infinity", "NaN", "1e+20"]),
        (Kind.TIME, ["-838:59:59", "-01:00:00", "99:00:00", "100:00:00"]),
        (Kind.DATE, ["0044-03-15 BC", "0001-01-01", "9999-01-01", "10000-01-01"]),
        (Kind.ZONED, ["2001-01-01 12:00:00+09:00", "2001-01-01 05:00:00+00:00"]),
        (Kind.MIXED, ["9", "10", "a"]),
    ],
)
def test_least_and_greatest_follow_the_kind(kind, ordered):
    assert extremes(ordered[::-1], kind) == (ordered[0], ordered[-1])


@given(st.lists(st.decimals(allow_nan=False, allow_infinity=False, places=30), min_size=1))
def test_no_digit_is_lost_in_comparing(numbers):
    assert tuple(map(Decimal, extremes([f"{own:f}" for own in numbers], Kind.DECIMAL))) == (min(numbers), max(numbers))


@given(st.lists(st.lists(st.none() | st.text("ab", max_size=3)), max_size=4))
def test_a_tally_that_spills_counts_the_same(runs):
    with closing(tally.Scratch(CancelToken())) as scratch:
        own = tally.Tally(scratch)
        for values in runs:
            own.spill()
            own.add(values)
        own.finish()
        own.shelve()
        expected = Counter(value for values in runs for value in values)
        assert (own.nulls, own.distinct) == (expected.pop(None, 0), len(expected))
        assert tally.summed(own.parts()) == expected


@pytest.mark.parametrize("key", ["", "PRIMARY KEY"])
def test_a_sample_is_labelled_and_calls_no_column_empty_that_is_filled_later(database, key):
    database.run(
        f"CREATE TABLE t (id INTEGER {key}, late INTEGER, never INTEGER)",
        f"INSERT INTO t SELECT n, CASE WHEN n = 2500 THEN 1 END, NULL FROM {database.numbers(3000)}",
    )
    found = appraised(database.url, effort=Effort(100))[0]
    profile, columns = columns_of(found, "t")
    assert (profile.rows, profile.rows_read, profile.spread) == (3000, 100, bool(key))
    assert profile.basis.startswith("Sample")
    assert columns["id"].greatest == ("3000" if key else "100")
    assert (columns["late"].nulls, columns["late"].distinct, columns["id"].nulls_exact) == (2999, None, False)
    assert flags(found) == {("empty-column", "t", "never", True)}
    assert [(own.exact, own.sure) for own in found.primary_keys] == ([] if key else [(False, False)])
    assert not columns_of(appraised(database.url, effort=Effort(None))[0], "t")[0].sampled


def test_large_values_stay_in_the_source(database):
    database.run(f"CREATE TABLE t (scan {database.blob}, body {database.text}, mark {database.blob})")
    database.insert("t", [(b"x" * 100_000, "y" * 100_000, b"a"), (None, "short", b"a")])
    profile, columns = columns_of(appraised(database.url)[0], "t")
    assert [(own.nulls, own.distinct) for own in columns.values()] == [(1, None), (0, None), (0, 1)]
    assert profile.lob_columns == 3


def test_a_table_that_cannot_be_read_costs_no_other_and_views_wait_to_be_asked(postgresql, monkeypatch):
    postgresql.run(
        "CREATE TABLE a (x int)", "CREATE TABLE b AS SELECT 1 AS x", "CREATE VIEW v AS SELECT 1 / (x - 1) AS y FROM b"
    )
    monkeypatch.setenv("INGESTGUI_PASSWORD", PASSWORD)
    url = postgresql.login("SELECT ON b, v")
    for options, expected in (((), {"a": None, "b": 1}), (("--views",), {"a": None, "b": 1, "v": None})):
        result = run("appraise", url, "--json", *options)
        found = json.loads(result.stdout)
        assert {table["name"]: table["rows"] for table in found["tables"]} == expected
        assert not found["suggested_omissions"]
    assert "Not read: a" in run("appraise", url, "--table", "a", status=3).stderr


def test_cancelling_stops_it(sample):
    cancel = CancelToken()
    with open_source(sample("chinook", "sqlite").url, None, cancel) as source, pytest.raises(Cancelled):
        catalog = source.catalog()
        appraise(SourceStock(source, catalog, cancel), catalog.tables, Effort(), (), lambda _: cancel.cancel())


def test_a_copy_is_sure_only_if_none_of_its_rows_would_be_lost(sqlite):
    sqlite.run(
        f"CREATE TABLE akte AS SELECT n AS id, 'Akte ' || n AS titel, n % 3 AS art FROM {sqlite.numbers(50)}",
        "CREATE TABLE akte_bak AS SELECT * FROM akte LIMIT 40",
        'CREATE TABLE "Kopie von akte" AS SELECT * FROM akte',
        "CREATE TABLE akte_alt AS SELECT id + 45 AS id, titel, art FROM akte",
        "CREATE TABLE akte_2019 AS SELECT id + 100 AS id, titel, art FROM akte",
        "CREATE TABLE xyzzy AS SELECT * FROM akte",
        "CREATE TABLE tmp_import AS SELECT 1 AS a",
    )
    assert {(table, sure) for _, table, _, sure in flags(appraised(sqlite.url)[0])} == {
        *(("akte_bak", True), ("Kopie von akte", True)),
        *(("akte_alt", False), ("xyzzy", False), ("tmp_import", False)),
    }


def test_personal_data_is_known_by_names_and_by_values_and_no_value_is_quoted(sqlite):
    sqlite.run(
        "CREATE TABLE tblKunden (KD_NAME, GebDat, f7, f8, firma_name, address_id, Straße)",
        "CREATE TABLE genre (name, ort)",
    )
    sqlite.insert(
        "tblKunden", [("Muster", "1970-01-01", "m@example.org", "DE89 3704 0044 0532 0130 00", "AG", 1, "Weg")]
    )
    sqlite.insert("genre", [("Jazz", "Regal")])
    found = appraised(sqlite.url)[0]
    assert flags(found) == {
        ("personal", "tblKunden", name, False) for name in ("KD_NAME", "GebDat", "f7", "f8", "Straße")
    }
    assert not [own for own in found.flags for value in ("Muster", "example", "3704") if value in own.reason]


def test_a_stored_profile_describes_only_what_was_exported(sqlite, tmp_path):
    sqlite.run("CREATE TABLE t (id INTEGER PRIMARY KEY, word TEXT, hidden TEXT, scan BLOB)")
    sqlite.insert(
        "t", [(1, "kept", "secret", b"x" * 9000), (2, "kept", "secret", b"x" * 9000), (3, "zsecret", "", None)]
    )
    selection = Selection("t", exclude_columns=("hidden",), filter=(Condition("id", Operator.LESS, ("3",)),))
    package = export(sqlite, tmp_path, selection, profile=True).assert_valid().folder
    assert parse_csv((package / "data/descriptions/t.profile.csv").read_bytes())[1:] == [
        ("1", "id", "2", "0", "0", "2", "1", "2", "false", "[]"),
        ("2", "word", "2", "0", "0", "1", "kept", "kept", "false", '[["kept", 2]]'),
        ("3", "scan", "2", "0", "0", "1", None, None, "true", "[]"),
    ]
    assert not [path for path in package.rglob("*") if path.is_file() and b"secret" in path.read_bytes()]


def test_a_table_with_columns_hidden_from_the_login_gives_no_sure_suggestion(mariadb, monkeypatch):
    mariadb.run("CREATE TABLE t (a int, b int, unseen int)", "INSERT INTO t VALUES (1, NULL, 3)")
    monkeypatch.setenv("INGESTGUI_PASSWORD", PASSWORD)
    found = appraised(mariadb.login("SELECT (a, b) ON t"))[0]
    assert flags(found) == {("empty-column", "t", "b", False)}
    assert "may not see" in columns_of(found, "t")[0].caveat
