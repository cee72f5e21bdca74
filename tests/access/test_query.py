import os
import shutil
import tempfile
import threading

import pytest

from ingestgui.access.engine import Engine, text
from ingestgui.access.query import Console
from ingestgui.access.session import Session
from ingestgui.access.sql_names import identifier
from ingestgui.access.to_csv import write_csv
from ingestgui.model.errors import Cancelled, DamageError, InputError
from ingestgui.model.progress import CancelToken, unreported
from ingestgui.package.reader import open_package
from tests.support.packages import edit, export, run, snapshot

GO = CancelToken()
FLOATS = [
    "0",
    "1",
    "-1.5",
    "0.1",
    "1234567.9",
    "1e-5",
    "1.5e-14",
    "1e-20",
    "1e15",
    "1.25e15",
    "1e16",
    "1e300",
    "5e-324",
]
AWKWARD = {
    "postgresql": {
        "float8": ("DOUBLE", [*FLOATS, "-0", "NaN", "-Infinity"]),
        "float4": ("DOUBLE", FLOATS[:-2]),
        "numeric(10,2)": ("DECIMAL(18,2)", ["1.10", "-0.05", "0"]),
        "numeric": ("VARCHAR", ["1.10", "2.5", "NaN"]),
        "numeric(30)": ("DECIMAL(38,0)", ["9" * 30, "100"]),
        "date": ("VARCHAR", ["0044-03-15 BC", "infinity", "2001-02-03"]),
        "timestamp": ("TIMESTAMP", ["0207-01-01 00:00:00", "1582-10-10 01:02:03.5", "infinity"]),
        "timestamptz": ("TIMESTAMP WITH TIME ZONE", ["2015-03-29 02:30:00.25+02", "1500-01-01 00:00:00+00"]),
        "time": ("TIME", ["24:00:00", "04:05:06.789"]),
        "boolean": ("BOOLEAN", ["t", "f"]),
        "int[]": ("VARCHAR", ["{1,NULL}"]),
    },
    "mariadb": {
        "double": ("DOUBLE", FLOATS),
        "float": ("DOUBLE", FLOATS[:-2]),
        "decimal(65,30)": ("VARCHAR", ["9" * 35 + "." + "9" * 30, "1"]),
        "bigint unsigned": ("DECIMAL(38,0)", ["18446744073709551615", "0"]),
        "date": ("VARCHAR", ["0000-00-00", "2004-00-12", "2001-02-03"]),
        "datetime(6)": ("TIMESTAMP", ["2015-03-29 02:30:00", "2001-02-03 04:05:06.780"]),
        "timestamp(3) null": ("TIMESTAMP WITH TIME ZONE", ["2015-03-29 02:30:00", "2001-02-03 04:05:06.78"]),
        "time": ("VARCHAR", ["-838:59:59", "01:00:00"]),
        "text": ("VARCHAR", ["", "NULL", "\\N", "a\0b", "\r", ' "x",\n\n1,2\n', "\ufeff🙂 "]),
    },
}


def asked(console, sql, cancel=GO):
    pieces = []
    write_csv(console.ask(sql, unreported, cancel).result, pieces.append)
    return b"".join(pieces)


def assert_every_table_comes_back_as_its_file(read):
    with Engine(open_package(read.folder)) as engine:
        console = Console(engine)
        for title in read.resources:
            assert asked(console, f"SELECT * FROM {identifier(title)}") == read.csv(title), title


@pytest.fixture(scope="module")
def odd(new_database, tmp_path_factory):
    """In a folder whose name is a pattern, and what DuckDB would take for a partition."""
    with new_database("sqlite") as source:
        source.run(
            "CREATE TABLE pay (id INTEGER PRIMARY KEY, amount REAL, note TEXT)",
            "INSERT INTO pay VALUES (5, 1.5, 'abc'), (10, 2.0, ''), (11, NULL, NULL)",
            "CREATE TABLE lone (a TEXT)",
            "INSERT INTO lone VALUES (NULL), (''), ('NULL'), ('\\N'), (char(13)), (NULL)",
            "CREATE TABLE mixed (m, n INTEGER)",
            "INSERT INTO mixed VALUES (12, 1), ('12', 2), ('', 3), (NULL, 4), (x'00', 5), ('\"a\"', 6), (1e300, 7), ('x''00''', 8), ('abc', 9), (cast(x'ff' as text), 10), (9e999, 11), (zeroblob(5000), 12)",
            'CREATE TABLE "a""b.csv" ("order" TEXT, "x\ny" INTEGER)',
            "CREATE TABLE long (a TEXT)",
            "INSERT INTO long VALUES (printf('%.*c', 3000000, 'x')), ('y')",
            f"CREATE TABLE late AS SELECT CASE n WHEN 6000 THEN 1e300 ELSE n END + 0.5 AS f, '1,\"2\"' || char(10) || '3,4' AS t FROM {source.numbers(6000)}",
        )
        folder = tmp_path_factory.mktemp("query") / "c0=7" / "it's [1]"
        folder.mkdir(parents=True)
        return export(source, folder)


@pytest.fixture(scope="module")
def console(odd):
    with Engine(open_package(odd.folder)) as engine:
        yield Console(engine)


@pytest.fixture
def copy(odd, tmp_path):
    return shutil.copytree(odd.folder, tmp_path / "copy")


@pytest.mark.parametrize(("name", "engine"), [("chinook", "sqlite"), ("sakila", "mariadb")])
def test_select_star_gives_the_files_of_the_samples(sample, name, engine, tmp_path):
    assert_every_table_comes_back_as_its_file(export(sample(name, engine), tmp_path))


def test_select_star_gives_the_files_with_nulls_mixed_columns_and_long_rows(odd):
    assert_every_table_comes_back_as_its_file(odd)


def test_awkward_values_keep_their_text_and_get_a_type_only_if_it_is_exact(on_server, tmp_path):
    cases = AWKWARD[on_server.engine]
    if on_server.engine == "mariadb":
        on_server.run("SET sql_mode = 'ANSI_QUOTES'")
    on_server.run(f"CREATE TABLE t ({', '.join(f'c{n} {kind}' for n, kind in enumerate(cases))})")
    on_server.insert("t", [[(values[row:] or [None])[0] for _, values in cases.values()] for row in range(17)])
    read = export(on_server, tmp_path)
    assert_every_table_comes_back_as_its_file(read)
    with Engine(open_package(read.folder)) as engine:
        described = Console(engine).ask("DESCRIBE t", unreported, GO).result
        types = [row[1] for batch in described.batches() for row in batch]
    assert dict(zip(cases, types, strict=True)) == {kind: wanted for kind, (wanted, _) in cases.items()}


def test_numbers_and_dates_compute_and_compare(package):
    rows = run("query", package, "SELECT * FROM payment").stdout_bytes
    assert rows == (package / "data/tables/payment.csv").read_bytes()
    sql = (
        "SELECT 1.10 + 2.25 AS a, DATE '2001-02-03' + 1 AS a, 'a'::BLOB b, 'inf'::DOUBLE c, [1] d, '' e, NULL f; -- end"
    )
    assert run("query", package, sql).stdout == 'a,a,b,c,d,e,f\n3.35,2001-02-04,61,Infinity,[1],"",\n'


def test_typed_columns_sum_filter_and_sort(console):
    assert asked(console, "SELECT sum(amount) AS s, count(*) AS n FROM main.PAY WHERE id > 4") == b"s,n\n3.5,3\n"
    assert asked(console, "WITH p AS (FROM pay) SELECT id FROM p ORDER BY id DESC") == b"id\n11\n10\n5\n"
    assert asked(console, "SELECT n FROM mixed WHERE m IN ('abc', '\"12\"')") == b"n\n2\n9\n"
    assert asked(console, "SELECT '\"a\"' AS m FROM mixed LIMIT 1") == b'm\n"""a"""\n'
    assert b"pay,3\n" in asked(console, "SHOW TABLES")
    assert (
        "“m” of “mixed” is compared and sorted as text" in console.ask("SELECT m FROM mixed", unreported, GO).notes[0]
    )


def test_a_result_that_is_not_exact_says_so(console):
    notes = console.ask("SELECT sum(id) AS s, avg(id) AS a, max(id) / 3 AS d FROM pay", unreported, GO).notes
    assert [note[:34] for note in notes] == [f"“{name}” was computed in floating point" for name in "ad"]
    assert not console.ask("FROM pay", unreported, GO).notes


def test_names_that_differ_only_in_case_are_never_mistaken(postgresql, tmp_path):
    postgresql.run(
        'CREATE TABLE kunde AS SELECT 1 AS a, 2 AS "A"',
        'CREATE TABLE "Kunde" AS SELECT 3 AS b',
        "CREATE SCHEMA hr",
        "CREATE TABLE hr.t AS SELECT 4 AS c",
        "CREATE TABLE t AS SELECT 5 AS c",
    )
    read = export(postgresql, tmp_path)
    assert_every_table_comes_back_as_its_file(read)
    assert (
        run("query", read.folder, 'SELECT "A#2", x.c, y.c FROM public.kunde, hr.t x, public.t y').stdout
        == "A,c,c\n2,4,5\n"
    )
    assert "A#2" in run("query", read.folder, 'SELECT "A" FROM kunde', status=2).stderr
    assert '"hr.t"' in run("query", read.folder, "FROM t", status=2).stderr
    assert '"Kunde#' in run("query", read.folder, 'FROM kunde, "Kunde" k', status=2).stderr


REFUSED = [
    "COPY (SELECT 1) TO '{new}'",
    "COPY (SELECT 1) TO '{own}' (USE_TMP_FILE false)",
    "ATTACH '{new}'",
    "EXPORT DATABASE '{new}'",
    "INSTALL '{secret}'",
    "LOAD json",
    "SET enable_external_access = true",
    "PRAGMA version",
    "CALL checkpoint()",
    "CREATE TABLE x AS SELECT 1",
    "EXPLAIN ANALYZE COPY (SELECT 1) TO '{new}'",
    "WITH gone AS (DELETE FROM pay RETURNING *) SELECT 1",
    "SELECT 1; SELECT 2",
    "SELECT 1; COPY (SELECT 1) TO '{new}'",
    "FROM read_text('{secret}')",
    "SELECT (SELECT count(*) FROM Read_CSV('{secret}'))",
    "DESCRIBE FROM '{secret}'",
    "FROM (WITH \"{secret}\" AS (SELECT 1) SELECT 1), '{secret}'",
    "FROM glob('{secret}*')",
    "FROM query('SELECT 1')",
    "FROM enable_logging(storage_path = '{new}')",
    "SELECT getenv('INGESTGUI_HOME')",
    "FROM ingestgui_files.t0",
    "SELECT 1\0; x",
    "SELEC 1",
    "",
]


def test_sql_reads_no_other_file_and_writes_none(console, odd, tmp_path):
    secret, before = tmp_path / "secret.csv", snapshot(odd.folder)
    secret.write_text("a\nhidden\n")
    own = str(odd.folder / "data/tables/pay.csv").replace("'", "''")
    for sql in REFUSED:
        with pytest.raises(InputError, match=r"Only a query|exactly one|not allowed here|no table|valid text|line 1"):
            asked(console, sql.format(secret=secret, new=tmp_path / "new", own=own))
    assert (list(tmp_path.iterdir()), snapshot(odd.folder)) == ([secret], before)


def test_the_engine_itself_is_shut_in_and_leaves_nothing_behind(odd, tmp_path, monkeypatch):
    (secret := tmp_path / "secret.csv").write_text("a\nhidden\n")
    (temporary := tmp_path / "temp [1]").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(temporary))
    with Engine(open_package(odd.folder)) as engine:
        for sql in (
            f"FROM read_text('{secret}')",
            f"COPY (SELECT 1) TO '{tmp_path}/x'",
            "SET enable_external_access = true",
        ):
            with pytest.raises(InputError, match=r"disabled|locked"):
                engine.all(sql, (), GO)
        assert asked(Console(engine), "FROM mixed") == odd.csv("mixed")
        assert os.name == "nt" or engine.scratch.stat().st_mode & 0o077 == 0
    assert not list(temporary.iterdir())


def test_a_long_row_is_read_without_a_check_beforehand(odd):
    with Engine(open_package(odd.folder)) as engine:
        table = next(table for table in engine.tables if table.title == "long")
        sql = f"SELECT length({text(table, 'a')}) FROM {engine.source(table, GO)}"
        assert engine.all(sql, (), GO) == [(3_000_000,), (1,)]


@pytest.mark.parametrize(("old", "new"), [("11,,\n", ""), ("11,,\n", "\n\n\n\n\n"), ("abc", 'a"c'), ("abc", "abd")])
def test_a_changed_table_is_an_error_that_names_it(copy, old, new):
    edit(copy / "data/tables/pay.csv", old, new)
    result = run("query", copy, "SELECT count(*) FROM pay", status=1)
    assert ("pay" in result.stderr, result.stdout) == (True, "")
    assert run("query", copy, "SELECT count(*) AS n FROM lone").stdout == "n\n6\n"


@pytest.mark.parametrize("linked", ["data/tables/pay.csv", "data/tables"])
def test_a_link_in_the_package_is_not_followed(copy, tmp_path, linked):
    with Engine(open_package(copy)) as engine:
        console = Console(engine)
        asked(console, "FROM pay")
        (copy / linked).symlink_to((copy / linked).rename(tmp_path / "outside"))
        with pytest.raises(DamageError, match=r"“pay”.*link"):
            asked(console, "FROM pay")


def test_cancel_stops_a_running_query_and_the_console_goes_on(console):
    cancel = CancelToken()
    threading.Timer(0.2, cancel.cancel).start()
    with pytest.raises(Cancelled):
        asked(console, "SELECT sum(range) FROM pay, range(100000000000000)", cancel)
    assert asked(console, "SELECT count(*) AS n FROM pay") == b"n\n3\n"


def test_the_scratch_folder_of_a_crashed_session_is_removed_by_the_next_but_not_one_in_use(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    (left := tmp_path / f"ingestgui-run-{'0' * 16}").mkdir()
    (left / "copy-0.parquet").write_text("personal")
    left.with_suffix(".lock").touch()
    with Session() as first, Session() as second:
        assert {path for path in tmp_path.iterdir() if path.is_dir()} == {first.scratch, second.scratch}
    assert not list(tmp_path.iterdir())


def test_a_schema_whose_name_duckdb_needs_is_answered_with_the_name_to_write(postgresql, tmp_path):
    postgresql.run("CREATE SCHEMA system", "CREATE TABLE system.t AS SELECT 1 AS a", "CREATE TABLE t (b int)")
    with Engine(open_package(export(postgresql, tmp_path).folder)) as engine:
        with pytest.raises(InputError, match=r'Write "system\.t" for'):
            asked(Console(engine), "FROM system.t")
        assert asked(Console(engine), 'FROM "system.t"') == b"a\n1\n"
