"""Export, restore to the same engine and export again gives the same text in every cell."""

import random

import pytest

from tests.sources.test_values import AWKWARD, NAMES, ODD_DATES
from tests.support.databases import SAMPLES, quote


def table_of(database, columns):
    """`columns` maps types to SQL literals. Shorter columns are filled with NULL."""
    database.run(f"CREATE TABLE t ({', '.join(f'c{n} {own}' for n, own in enumerate(columns))})")
    for n in range(max(map(len, columns.values())) + 1):
        database.run(f"INSERT INTO t VALUES ({', '.join(v[n] if n < len(v) else 'NULL' for v in columns.values())})")


def keys(read):
    found = read.protocol.xpath("//table")
    assert found
    schemas = {title: own["schema"] for title, own in read.resources.items()}
    return {t: (own.get("primaryKey"), sorted(map(str, own.get("foreignKeys", [])))) for t, own in schemas.items()}


@pytest.mark.parametrize(("name", "engine"), SAMPLES)
def test_the_samples_keep_cells_types_and_keys(sample_package, trip, name, engine):
    done = trip(sample_package(name, engine), engine).assert_same_cells()
    assert keys(done.second) == keys(done.first)
    changed = {(remark.table, remark.column) for remark in done.plan.remarks}
    assert changed == ({("film", "release_year"), ("film", "rating")} if (name, engine) == SAMPLES[3] else set())
    for title in done.first.resources:
        for (column, old), new in zip(done.first.described(title).items(), done.types(title), strict=True):
            assert old["source_type"] == new or (title, column) in changed


def test_awkward_values_and_names(database, trip):
    texts = [*AWKWARD, "", "NULL", "\\N", "it's", "a\n\\.\nb", "a", "A", "a "]
    texts += [] if database.engine == "postgresql" else ["nul\0here", "\0"]
    database.run("CREATE TABLE alone (v VARCHAR(50))", "CREATE TABLE no_rows (v INTEGER)", "CREATE TABLE days (d DATE)")
    database.insert("alone", [(text,) for text in [*texts, None]])
    database.run(*(f"INSERT INTO days VALUES ('{day}')" for day in [*ODD_DATES[database.engine], "0207-01-02"]))
    database.run(f"CREATE TABLE {quote(' '.join(NAMES[:9]))} ({', '.join(f'{quote(name)} TEXT' for name in NAMES)})")
    database.insert(" ".join(NAMES[:9]), [NAMES])
    database.run(f"CREATE TABLE b (id INTEGER PRIMARY KEY, v {database.blob}, w {database.text}, x {database.blob})")
    dice = random.Random(1)
    blobs = [None, b"", b"\0\xff", dice.randbytes(4096), dice.randbytes(4097), dice.randbytes(9_000_000), b"after"]
    database.insert(
        "b", [(n, own, "é\"'😀,\n" * len(own or b"") if n < 5 else "", blobs[n - 2]) for n, own in enumerate(blobs)]
    )
    database.run("CREATE TABLE f (v DOUBLE PRECISION)", "BEGIN")
    numbers = [dice.uniform(-1, 1) * 10.0 ** (n - 308) for n in range(616)]
    database.insert("f", [(own,) for own in [*numbers, 5e-324, -1.7976931348623157e308]])
    database.run("COMMIT")
    assert not trip(database).assert_same_cells().plan.remarks


def test_postgresql_keeps_its_built_in_types(postgresql, trip):
    columns = {
        "smallint": ["-32768"],
        "oid": ["4294967295"],
        "numeric": ["'NaN'", "'-Infinity'", "1.500", "1e80"],
        "numeric(2,2)": ["0.99", "'NaN'"],
        "money": ["'-92233720368547758.08'", "1.5"],
        "real": ["0.1", "'NaN'", "'-0'", "3.4028235e38"],
        "double precision": ["'-0'", "'Infinity'"],
        "boolean": ["true", "false"],
        "time(3)": ["'24:00:00'", "'01:02:03.450'"],
        "timetz": ["'04:05:06+02:30'"],
        "timestamp": ["'infinity'", "'0044-03-15 12:00:00.5 BC'"],
        "timestamptz(2)": ["'2001-02-03 04:05:06.1+02'", "'-infinity'", "'0044-03-15 12:00:00+00 BC'"],
        "interval": ["'1 year -2 days 00:00:00.5'"],
        "interval day to second(2)": ["'3 days 1.25 seconds'"],
        "char(4)": ["'a'", "''"],
        "bit(3)": ["'101'"],
        "varbit": ["''", "'10'"],
        "int[]": ["'{1,NULL}'", "'[0:1]={1,2}'", "'{{1},{2}}'"],
        "text[]": ["""'{"a,b","\\"",NULL,""}'""", "array_fill('x'::text, '{3000}')"],
        "json": ["""'{"a":  1, "a": 2}'"""],
        "jsonb": ["""'{"a": 1.0}'"""],
        "xml": ["""'<?xml version="1.0"?><a/>'"""],
        "inet": ["'10.0.0.1'"],
        "tstzrange": ["'[2001-02-03,)'"],
        "point": ["'(0.1,1e300)'"],
    }
    table_of(postgresql, columns)
    done = trip(postgresql).assert_same_cells()
    assert done.types("t") == [column["source_type"] for column in done.first.described("t").values()]
    assert not done.plan.remarks


def test_postgresqls_own_types_become_plain_ones_and_views_tables(postgresql, trip):
    postgresql.run("CREATE TYPE mood AS ENUM ('a')", "CREATE TYPE pair AS (a int, b text)", "CREATE DOMAIN d AS date")
    table_of(postgresql, {"mood": ["'a'"], "pair": ["'(,)'"], "d DEFAULT now()": ["'infinity'"], "mood[]": ["'{a}'"]})
    postgresql.run("CREATE VIEW v AS SELECT c0, 1 AS n FROM t", "COMMENT ON COLUMN t.c0 IS 'it''s \\'")
    done = trip(postgresql, "", "t", "v").assert_same_cells()
    assert done.types("t") == ["text", "text", "date", "text"]
    assert len(done.remarks("other-type")) == 5
    described = done.second.described("t")
    assert (described["c0"]["comment"], described["c2"]["default"]) == ("it's \\", None)


def test_mariadb_keeps_its_types(mariadb, trip):
    columns = {
        "bigint unsigned": ["18446744073709551615"],
        "int(5) zerofill": ["42"],
        "decimal(65,30)": ["-" + "9" * 35 + "." + "9" * 30],
        "decimal(6,2) zerofill": ["1.5"],
        "float": ["1234567.9", "3.4e38", "1e-40"],
        "float(7,2)": ["1.1"],
        "year": ["0", "1901", "2000"],
        "time(2)": ["'-838:59:59'", "'00:00:00.10'"],
        "datetime(6)": ["'0000-00-00'", "'2004-00-12 01:02:03.000400'"],
        "timestamp(1) NULL": ["0", "'2001-02-03 04:05:06.7'"],
        "bit(9)": ["b'000000101'"],
        "bit(64)": ["18446744073709551615"],
        "enum('2','1','it''s','a\\\\b','x,\\ny')": ["'1'", "'it''s'", "4", "5"],
        "set('a','b c')": ["''", "'a,b c'"],
        "char(3) CHARACTER SET latin1": ["'é'"],
        "binary(3)": ["'a'"],
        "geometry": ["ST_GeomFromText('POINT(1 2)', 4326)"],
        "json": ["""'{"a":  1}'"""],
        "uuid": ["'123e4567-e89b-12d3-a456-426655440000'"],
        "inet6": ["'::1'"],
    }
    table_of(mariadb, columns)
    done = trip(mariadb).assert_same_cells()
    assert done.types("t") == [column["source_type"] for column in done.first.described("t").values()]
    assert not done.plan.remarks


def test_what_mariadb_stored_outside_a_type_gets_another(mariadb, trip):
    table_of(mariadb, {"enum('a')": ["'a'", "'refused'"], "varchar(9) CHARACTER SET ascii": ["x'ff'", "'a'"]})
    done = trip(mariadb).assert_same_cells()
    assert done.types("t") == ["longtext", "longblob"]
    assert [(r.column, r.count, r.first_row) for r in done.plan.remarks] == [("c0", 1, 2), ("c1", None, None)]


def test_sqlite_keeps_each_values_storage_class(sqlite, trip):
    mixed = ["1", "1.0", "'1'", "''", "x''", "x'00ff'", "CAST(x'ff' AS TEXT)", "-0.0", "9e999", "zeroblob(5000)"]
    columns = {
        "": mixed,
        "INTEGER": ["1", "'one'", "1.5"],
        "TEXT": ["'a'", "CAST(x'ff' AS TEXT)", "''"],
        "NUMERIC(9,2)": ["1", "0.1", "1e300", "-9e999"],
        "BOOLEAN": ["0", "1"],
        "DATE": ["'2001-02-03'", "2451944.5"],
        "UNSIGNED BIG INT": ["-9223372036854775808"],
        '"INT DEFAULT (5)"': ["2"],
    }
    table_of(sqlite, columns)
    done = trip(sqlite).assert_same_cells()
    sql = f"SELECT {', '.join(f'typeof(c{n}), hex(c{n})' for n in range(len(columns)))} FROM t"
    assert done.target.query(sql) == sqlite.query(sql)
    assert done.target.query("PRAGMA table_info(t)") == sqlite.query("PRAGMA table_info(t)")
