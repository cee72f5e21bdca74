"""Across engines values stay equal, if need be in another type, which is said beforehand."""

from decimal import Decimal

import pytest

from ingestgui.access.restore.facts import Facts
from ingestgui.access.restore.mysql_rules import MysqlRules, Server
from ingestgui.access.restore.prepare import prepare
from ingestgui.access.restore.run import restore
from ingestgui.model.catalog import Column, Kind
from ingestgui.model.errors import InputError
from ingestgui.model.progress import CancelToken
from ingestgui.package.payload import Payload
from ingestgui.package.reader import open_package
from tests.access.restore.conftest import cells
from tests.access.restore.test_same_engine import table_of
from tests.support.databases import ENGINES, SERVERS, quote
from tests.support.packages import export


def fallbacks(done):
    return {remark.column: (remark.count, remark.first_row) for remark in done.remarks("fallback-type")}


@pytest.mark.parametrize(("source", "target"), [ENGINES[:2], ENGINES[1:], (ENGINES[2], ENGINES[0])])
def test_chinook_has_equal_values_and_all_keys(sample_package, trip, source, target):
    done = trip(sample_package("chinook", source), target)
    assert not done.plan.remarks and not done.result.remarks
    for title, resource in done.first.resources.items():
        numbers = [field["type"] == "number" for field in resource["schema"]["fields"]]
        one, other = (
            [[Decimal(cell) if n else cell for cell, n in zip(row, numbers, strict=True)] for row in read.rows(title)]
            for read in (done.first, done.second)
        )
        assert one == other
    assert len(done.second.protocol.xpath("//*[@parentName]")) == 11


def test_postgresqls_odd_values_fall_back_to_text(postgresql, trip):
    columns = {
        "numeric": ["1.5", "'NaN'", "'NaN'"],
        "numeric(70)": ["1", "9" * 66],
        "float8": ["1.5", "2.5", "'NaN'"],
        "float4": ["'-0'"],
        "date": ["'2001-02-03'", "'infinity'"],
        "timestamptz": ["'1960-01-01 00:00+00'"],
        "char(3)": ["'a'"],
        "int[]": ["'{1,NULL}'"],
        "numeric(30,20)": ["0.12345678901234567891"],
    }
    table_of(postgresql, columns)
    done = trip(postgresql, "mariadb").assert_same_cells()
    assert fallbacks(done) == {"c0": (2, 2), "c1": (1, 2), "c2": (1, 3), "c3": (1, 1), "c4": (1, 2), "c5": (1, 1)}
    assert "has NaN or infinity (count: 2, first in row 2)" in done.plan.remarks[0].text
    done = trip(done.first, "sqlite")
    assert fallbacks(done) == {"c0": (2, 2), "c1": (1, 2), "c2": (1, 3), "c3": (1, 1), "c8": (1, 1)}
    assert done.second.rows("t")[1:] == done.first.rows("t")[1:]
    assert done.second.rows("t")[0] == tuple("-0.0" if cell == "-0" else cell for cell in done.first.rows("t")[0])


def test_mariadbs_odd_values_in_postgresql(mariadb, trip):
    columns = {
        "date": ["'2001-02-03'", "'0000-00-00'"],
        "time": ["'-838:59:59'"],
        "text": ["'é'", "'a\\0b'"],
        "bigint unsigned": ["18446744073709551615"],
        "year": ["0"],
        "timestamp(3) NULL": ["FROM_UNIXTIME(1.5)"],
    }
    table_of(mariadb, columns)
    done = trip(mariadb, "postgresql")
    assert fallbacks(done) == {"c0": (1, 2), "c1": (1, 1), "c2": (1, 2)}
    assert done.second.rows("t")[:2] == [
        ("2001-02-03", "-838:59:59", "c3a9", "18446744073709551615", "0", "1970-01-01 00:00:01.5+00:00"),
        ("0000-00-00", None, "610062", None, None, None),
    ]


@pytest.mark.parametrize("engine", SERVERS)
def test_sqlites_loose_values_on_a_server(sqlite, trip, engine):
    columns = {
        "": ["1", "'1'", "x'ff'", "zeroblob(5000)", "''"],
        "INTEGER": ["1", "'one'", "''"],
        "DATETIME": ["'2001-02-03 04:05:06.100000000'", "'2001-02-03 04:05:06.123456789'"],
        "TIMESTAMP": ["'2001-02-03 04:05:06.100000000'"],
        "VARCHAR(2)": ["'too long  '"],
        "BOOLEAN": ["1"],
    }
    table_of(sqlite, columns)
    done = trip(sqlite, engine)
    assert fallbacks(done) == {"c0": (1, 2), "c2": (1, 2)}
    assert "instead of" not in done.remarks("fallback-type")[0].text
    assert [remark.column for remark in done.remarks("mixed-types")] == ["c1"]
    assert done.second.values("t", 0) == ["1", '"1"', "x'ff'", f"x'{'00' * 5000}'", '""', None]
    assert [done.second.values("t", n) for n in (1, 2, 4)] == [done.first.values("t", n) for n in (1, 2, 4)]
    assert done.second.values("t", 3)[0].rstrip("0") == "2001-02-03 04:05:06.1"
    assert done.second.values("t")[0] == {"postgresql": "true", "mariadb": "1"}[engine]


@pytest.mark.parametrize("engine", ENGINES)
def test_names_that_do_not_fit_are_changed_and_named(postgresql, sqlite, trip, engine):
    source = postgresql if engine == "sqlite" else sqlite
    names = {
        "sqlite": (["Kunde", "kunde", "sqlite_x"], ["a", "A"], 2 + 3),
        "postgresql": (["ä" * 40 + "1", "ä" * 40 + "2"], ["xmin", ""], 2 + 4),
        "mariadb": (["x" * 65, "😀", "/" * 60], ["a ", "É", "é"], 3 + 6),
    }
    tables, columns, changes = names[engine]
    for table in tables:
        source.run(f"CREATE TABLE {quote(table)} ({', '.join(f'{quote(name)} TEXT' for name in columns)})")
        source.insert(table, [[table + name for name in columns]])
    done = trip(source, engine)
    assert len(done.remarks("renamed")) == changes
    for table in done.plan.tables:
        assert done.second.header(table.id.name) == [column.name for column in table.columns]
        assert done.second.rows(table.id.name) == done.first.rows(table.title)


def test_schemas_stay_in_postgresql_and_become_part_of_the_name_elsewhere(postgresql, trip):
    postgresql.run('CREATE SCHEMA "HR staff"', "CREATE TABLE t (id int PRIMARY KEY)", "INSERT INTO t VALUES (1)")
    postgresql.run('CREATE TABLE "HR staff".t (id int REFERENCES t)', 'INSERT INTO "HR staff".t VALUES (1), (1)')
    done = trip(postgresql).assert_same_cells()
    assert done.target.query('SELECT count(*) FROM "HR staff".t') == [(2,)]
    assert trip(done.first, "sqlite").target.query('SELECT count(*) FROM "HR staff.t"') == [(2,)]
    done = trip(done.first, "postgresql", schema="old", tables=["HR staff.t"])
    assert done.target.query('SELECT count(*) FROM old."HR staff.t"') == [(2,)]
    assert [remark.text[-27:] for remark in done.plan.remarks] == ["That table is not restored."]


def test_wide_rows_and_long_comments_are_fitted_to_mariadb(postgresql, trip):
    for table, size, count in (("long", 5000, 10), ("many", 60, 150)):
        postgresql.run(f"CREATE TABLE {table} ({', '.join(f'c{n} varchar({size})' for n in range(count))})")
        postgresql.insert(table, [["😀" * size] * count, ["x" * 40] * count])
    postgresql.run(f"COMMENT ON COLUMN long.c0 IS '😀{'x' * 2000}'")
    done = trip(postgresql, "mariadb").assert_same_cells()
    assert sorted(remark.code for remark in done.plan.remarks) == ["comment", "row-size", "row-size"]


def test_values_up_to_the_packet_arrive_and_larger_ones_stop_the_restore(sqlite, mariadb, tmp_path):
    ((before,),) = mariadb.query("SELECT @@global.max_allowed_packet")
    mariadb.run("SET GLOBAL max_allowed_packet = 1048576")
    try:
        sqlite.run("CREATE TABLE fits (a BLOB, b TEXT)", "CREATE TABLE large (a BLOB)")
        sqlite.insert("fits", [(b"'\xff" * 500_000, "é'" * 340_000), *[(b"x" * 4000, "y")] * 300])
        sqlite.insert("large", [(b"",), (b"x" * 1_100_000,)])
        first = export(sqlite, tmp_path)
        plan = prepare(first.folder, mariadb.url)
        assert [(own.table, own.column, own.count, own.first_row) for own in plan.obstacles] == [("large", "a", 1, 2)]
        with pytest.raises(InputError, match="max_allowed_packet"):
            restore(plan)
        assert not mariadb.query("SHOW TABLES")
        restore(prepare(first.folder, mariadb.url, tables=["fits"]))
    finally:
        mariadb.run(f"SET GLOBAL max_allowed_packet = {before}")
    assert cells(export(mariadb, tmp_path), "fits") == cells(first, "fits")


@pytest.mark.parametrize("engine", ENGINES)
def test_a_delivered_file_stays_text(tmp_path, trip, engine):
    (delivery := tmp_path / "delivery").mkdir()
    (delivery / "t.csv").write_text("code,amount\n007,1.50\n1e3,2\n")
    trip(export(str(delivery), tmp_path), engine).assert_same_cells()


def test_json_that_mysql_would_spell_differently_becomes_text(package):
    payload, column = Payload(open_package(package), CancelToken()), Column("c", "json", Kind.NATIVE)
    rules = MysqlRules("MySQL", Server(False, (9, 6), 1 << 24, "utf8mb4_0900_bin", False, 16384))

    def type_for(field):
        facts = Facts().add(payload, payload.contents.tables[0], column, [field])
        return next(own.type for own in rules.storages(column, facts, False) if not own.exceeded(facts))

    assert type_for(b"[1.10]") == type_for(b"0.12345678901234567") == type_for(b"1e300") == "longtext"
    assert type_for(b'"[1.0, 2.5, true, ""1.10"", 1234567890123456]"') == "json"
