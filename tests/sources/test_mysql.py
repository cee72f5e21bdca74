import struct

import pytest

from ingestgui.api import ExportIncomplete, JobError
from ingestgui.model.filter import Condition, Operator
from ingestgui.model.job import NamedQuery, Selection
from ingestgui.sources.registry import open_source
from tests.support.databases import PASSWORD
from tests.support.packages import export

DIGITS = "12345678901234567890123456789012345.123456789012345678901234567890"
VALUES = [
    ("DATE", "'0000-00-00'", "0000-00-00"),
    ("DATE NOT NULL", "'0000-00-00'", "0000-00-00"),
    ("DATE", "'2004-00-12'", "2004-00-12"),
    ("DATE", "'2004-02-31'", "2004-02-31"),
    ("DATETIME", "'0000-00-00 00:00:00'", "0000-00-00 00:00:00"),
    ("DATETIME(3)", "'2001-02-03 04:05:06.780'", "2001-02-03 04:05:06.780"),
    ("TIMESTAMP(6) NULL", "'2001-02-03 06:05:06.000001'", "2001-02-03 04:05:06.000001+00:00"),
    ("TIMESTAMP NULL", "0", "0000-00-00 00:00:00"),
    ("BIGINT UNSIGNED", "18446744073709551615", "18446744073709551615"),
    ("INT(6) ZEROFILL", "42", "42"),
    ("DECIMAL(65,30)", f"-{DIGITS}", f"-{DIGITS}"),
    ("DECIMAL(8,2)", "5", "5.00"),
    ("FLOAT", "1234567.9", "1234567.875"),
    ("FLOAT(7,2)", "0.1", "0.10000000149011612"),
    ("DOUBLE", "0.1e0 + 0.2e0", "0.30000000000000004"),
    ("DOUBLE", "-1.2345678901234567e-300", "-1.2345678901234568e-300"),
    ("DOUBLE", "-1.2345678901234567e-14", "-0.000000000000012345678901234567"),
    ("TIME", "'-838:59:59'", "-838:59:59"),
    ("TIME(3)", "'04:05:06.789'", "04:05:06.789"),
    ("BIT(9)", "b'001010101'", "001010101"),
    ("BIT(64)", "18446744073709551615", "1" * 64),
    ("SET('a','b c','d')", "'a,d'", "a,d"),
    ("SET('a')", "''", ""),
    ("ENUM('x','y\"z')", "'y\"z'", 'y"z'),
    ("YEAR", "1901", "1901"),
    ("YEAR", "0", "0000"),
    ("TINYINT(1)", "2", "2"),
    ("BINARY(3)", "x'61'", "610000"),
    ("JSON", "'{\"a\":  1.10}'", '{"a":  1.10}'),
    ("UUID", "'123e4567-e89b-12d3-a456-426655440000'", "123e4567-e89b-12d3-a456-426655440000"),
    ("INET6", "'::1'", "::1"),
    ("VARCHAR(9) CHARACTER SET latin1", "x'e480812c'", "ä€\x81,"),
    ("VARCHAR(9) CHARACTER SET cp1250", "'ščž?'", "ščž?"),
    ("VARCHAR(9) CHARACTER SET utf16", "'😀\"'", '😀"'),
    ("VARCHAR(9) COLLATE utf8mb4_bin", "' '", " "),
    ("INT INVISIBLE", "3", "3"),
]


@pytest.mark.parametrize("way", ["fast", "careful", "view", "query"])
def test_values_keep_their_text_and_their_bits(mariadb, tmp_path, way):
    names = ", ".join(f"c{number}" for number in range(len(VALUES)))
    columns = ", ".join(f"c{number} {spelling}" for number, (spelling, _, _) in enumerate(VALUES))
    mariadb.run("SET time_zone = '+02:00'", f"CREATE TABLE t (big LONGBLOB, {columns})")
    big = "REPEAT('x', 5000)" if way == "careful" else "NULL"
    mariadb.run(f"INSERT INTO t (big, {names}) VALUES ({big}, {', '.join(literal for _, literal, _ in VALUES)})")
    mariadb.run(f"CREATE VIEW v AS SELECT big, {names} FROM t")
    query = NamedQuery("q", f"SELECT big, {names} FROM t")
    read = export(mariadb, tmp_path, "t", "v", queries=(query,)).assert_valid()
    title = {"view": "v", "query": "q"}.get(way, "t")
    assert list(zip(VALUES, read.rows(title)[0][1:], strict=True)) == [(value, value[2]) for value in VALUES]
    described = read.described(title)
    assert "unsigned" in described["c8"]["source_type"]
    assert "source's own text" in described["c0"]["form"]


def test_geometry_keeps_its_srid(mariadb, tmp_path):
    mariadb.run("CREATE TABLE t (g GEOMETRY)", "INSERT INTO t VALUES (ST_GeomFromText('POINT(0.1 2)', 4326)), (NULL)")
    read = export(mariadb, tmp_path).assert_valid()
    assert read.values("t") == [struct.pack("<IBIdd", 4326, 1, 1, 0.1, 2).hex(), None]
    assert "SRID" in read.described("t")["g"]["form"]


@pytest.mark.parametrize(("charset", "stored"), [("cp1250", "6181"), ("ascii", "61e4"), ("utf8mb4", "eda080")])
def test_bytes_without_a_character_make_the_column_binary(mariadb, tmp_path, charset, stored):
    mariadb.run(f"CREATE TABLE t (id INT PRIMARY KEY, v VARCHAR(9) CHARACTER SET {charset}, w TEXT)")
    mariadb.run(f"INSERT INTO t VALUES (1, 'ok', 'é'), (2, x'{stored}', 'é'), (3, NULL, 'é')")
    assert mariadb.query("SELECT LOWER(HEX(v)) FROM t WHERE id = 2") == [(stored,)]
    read = export(mariadb, tmp_path, "t", queries=(NamedQuery("q", "SELECT * FROM t ORDER BY id"),)).assert_valid()
    assert read.rows("t") == read.rows("q") == [("1", "6f6b", "é"), ("2", stored, "é"), ("3", None, "é")]
    assert [notice.get("column") for notice in read.notices("invalid-text")] == ["v", "v"]


@pytest.fixture
def hostile_settings(mariadb):
    settings = {
        "sql_select_limit": 1,
        "max_allowed_packet": 16384,
        "group_concat_max_len": 4,
        "max_error_count": 0,
        "time_zone": "'+05:00'",
        "sql_mode": "'ORACLE,NO_BACKSLASH_ESCAPES,EMPTY_STRING_IS_NULL,PAD_CHAR_TO_FULL_LENGTH'",
        "tx_isolation": "'READ-UNCOMMITTED'",
    }
    mariadb.run(*(f"SET @{name} = @@global.{name}, GLOBAL {name} = {value}" for name, value in settings.items()))
    yield
    mariadb.run(*(f"SET GLOBAL {name} = @{name}" for name in settings))


def test_the_servers_own_settings_cut_nothing(mariadb, hostile_settings, tmp_path):
    rows = [(1, '"' * 9000, "a\\"), (2, "x" * 60_000, ""), (3, "", "b")]
    mariadb.run("CREATE TABLE t (id INT PRIMARY KEY, v TEXT, c CHAR(5))")
    mariadb.run("CREATE VIEW v AS SELECT GROUP_CONCAT(id, '....' ORDER BY id) AS ids FROM t")
    mariadb.insert("t", rows)
    read = export(mariadb, tmp_path, "t", "v")
    assert read.rows("t") == [(str(id_), v, c) for id_, v, c in rows]
    assert read.values("v") == ["1....,2....,3...."]
    assert read.protocol.find(".//isolation").get("level").startswith("repeatable read")


def test_more_warnings_than_the_server_lists_are_not_passed_over(mariadb, tmp_path):
    mariadb.run("CREATE VIEW v AS SELECT CONCAT('x', seq) + 0 AS n FROM seq_1_to_70000")
    assert export(mariadb, tmp_path, "v").notices("server-warnings-unlisted")


def test_a_value_that_the_server_turns_into_null_fails_its_table(mariadb, hostile_settings, tmp_path):
    mariadb.run("CREATE TABLE t (id INT PRIMARY KEY, n INT)", "INSERT INTO t VALUES (1, 5), (2, 50000), (3, 5)")
    mariadb.run("CREATE VIEW v AS SELECT id, REPEAT('x', n) AS filler FROM t")
    with pytest.raises(ExportIncomplete) as raised:
        export(mariadb, tmp_path, "v")
    assert raised.value.failures[0].place == "v, column “filler”, row 2"


def test_tables_outside_the_snapshot_are_named(mariadb, tmp_path):
    mariadb.run(
        "CREATE TABLE safe (id INT)", "CREATE TABLE old (id INT) ENGINE MyISAM", "CREATE VIEW v AS SELECT * FROM old"
    )
    assert export(mariadb, tmp_path, "safe").protocol.find(".//isolation").get("consistency") == "snapshot"
    isolation = export(mariadb, tmp_path, "safe", "old", "v").protocol.find(".//isolation")
    assert isolation.get("consistency") == "partial"
    assert "old, v." in isolation.text


def test_rights_on_some_columns_or_tables_are_said(mariadb, tmp_path):
    mariadb.run("CREATE TABLE t (id INT, part INT, secret INT, PRIMARY KEY (id, part))", "CREATE TABLE hidden (id INT)")
    mariadb.run("INSERT INTO t VALUES (1, 1, 2), (1, 2, 3)")
    read = export(mariadb.login("SELECT (id) ON t"), tmp_path, password=PASSWORD).assert_valid()
    assert read.rows("t") == [("1",), ("1",)]
    assert len(read.notices("partial-rights")) == len(read.notices("hidden-columns")) == 1
    assert not export(mariadb.reader(), tmp_path, password=PASSWORD).notices("partial-rights")


def test_partitions_are_exported_once_and_row_history_is_mentioned(mariadb, tmp_path):
    mariadb.run(
        "CREATE TABLE p (id INT PRIMARY KEY) PARTITION BY HASH (id) PARTITIONS 3", "INSERT INTO p VALUES (3), (1), (2)"
    )
    mariadb.run("CREATE TABLE h (id INT PRIMARY KEY, v INT) WITH SYSTEM VERSIONING", "INSERT INTO h VALUES (1, 1)")
    mariadb.run("UPDATE h SET v = 2")
    read = export(mariadb, tmp_path).assert_valid()
    assert (read.values("p"), read.rows("h")) == (["1", "2", "3"], [("1", "2")])
    assert read.notices("row-history")[0].get("table") == "h"


def test_filters_mean_what_the_export_shows(mariadb, tmp_path):
    mariadb.run(
        "SET time_zone = '+00:00'",
        "CREATE TABLE t (id INT PRIMARY KEY, f FLOAT, d DATE NOT NULL, b BIT(3), s TIMESTAMP NULL)",
    )
    mariadb.run("INSERT INTO t VALUES (1, 0.1, '0000-00-00', 5, '2001-01-01 10:00'), (2, 0.2, '2001-01-01', 1, NULL)")
    cases = [("f", "=", "0.1"), ("d", "=", "0000-00-00"), ("b", "=", "101"), ("s", "=", "2001-01-01 12:00:00+02:00")]
    for column, operator, value in cases:
        selection = Selection("t", filter=(Condition(column, Operator(operator), (value,)),))
        assert export(mariadb, tmp_path, selection).values("t", 0) == ["1"], column
    assert export(mariadb, tmp_path, Selection("t", filter=(Condition("d", Operator.IS_NULL),))).rows("t") == []


def test_several_databases_go_into_one_package(mariadb, new_database, tmp_path):
    with new_database("mariadb") as other:
        for own in (mariadb, other):
            own.run("CREATE TABLE t (v TEXT)", f"INSERT INTO t VALUES ('{own.name}')")
        read = export(f"{mariadb.url}?schemas={other.name}", tmp_path).assert_valid()
    assert [read.values(f"{name}.t") for name in (mariadb.name, other.name)] == [[mariadb.name], [other.name]]


def test_a_mistyped_uuid_is_refused_and_an_enum_error_value_is_reported(mariadb, tmp_path):
    mariadb.run("CREATE TABLE t (u UUID, e ENUM('', 'a'))", "INSERT INTO t VALUES (UUID(), '')")
    with pytest.raises(JobError, match="no valid uuid"):
        export(mariadb, tmp_path, Selection("t", filter=(Condition("u", Operator.NOT_EQUAL, ("c4498069",)),)))
    assert not export(mariadb, tmp_path).notices("enum-error-value")
    mariadb.run("INSERT INTO t VALUES (NULL, 'refused')")
    assert export(mariadb, tmp_path).notices("enum-error-value")


def test_texts_are_quoted_only_where_needed_and_none_passes_for_a_mark(mariadb, tmp_path):
    mariadb.run("CREATE TABLE t (id INT PRIMARY KEY, v TEXT, w VARCHAR(9) CHARACTER SET latin1)")
    texts = ["plain", "", None, "a,b", '"', "\r", "a\nb", "ÿ", "þ\0þ", "ý"]
    mariadb.insert("t", [(n, text, text) for n, text in enumerate(texts)])
    package = export(mariadb, tmp_path)
    assert package.values("t", 1) == package.values("t", 2) == texts
    assert package.csv("t").startswith(b'id,v,w\n0,plain,plain\n1,"",""\n2,,\n3,"a,b","a,b"\n')
    assert "CONCAT_WS" in package.described("t", "export")["t"]["sql"]


def test_the_catalog_keeps_long_names_and_texts_across_the_blocks_that_it_arrives_in(mariadb):
    name, comment, default = "é" * 40, "語" * 1000, "x" * 300
    names = [f"{'語' * 60}{n}" for n in range(15)]
    columns = [f"\"{own}\" TEXT COMMENT '{comment}{n}'" for n, own in enumerate(names)]
    columns += [f"a VARCHAR(300) DEFAULT '{default}'", "b CHAR(1) DEFAULT ''", "c INT NOT NULL"]
    for n in range(8):
        mariadb.run(f'CREATE TABLE "{name}{n}" ({", ".join(columns)})')
    with open_source(mariadb.url) as source:
        tables = source.catalog().tables
    expected = [(own, f"{comment}{n}", None) for n, own in enumerate(names)]
    expected += [("a", "", f"'{default}'"), ("b", "", "''"), ("c", "", None)]
    assert [table.name for table in tables] == [f"{name}{n}" for n in range(8)]
    for table in tables:
        assert [(own.name, own.comment, own.default) for own in table.columns] == expected
