"""What a restore refuses, and what it leaves behind when it fails."""

import json
from dataclasses import replace

import pytest

from ingestgui.access.restore.facts import Facts
from ingestgui.access.restore.mysql_rules import MysqlRules, Server
from ingestgui.access.restore.postgresql_rules import PostgresqlRules
from ingestgui.access.restore.prepare import prepare
from ingestgui.access.restore.run import restore
from ingestgui.access.restore.sqlite import Sqlite
from ingestgui.model.catalog import Column, Kind
from ingestgui.model.errors import Cancelled, DamageError, IngestError, InputError
from ingestgui.model.progress import CancelToken
from tests.support.databases import PASSWORD
from tests.support.packages import edit, export, run


@pytest.fixture(scope="module")
def small(new_database, tmp_path_factory):
    with new_database("sqlite") as source:
        source.run("CREATE TABLE a (id INTEGER PRIMARY KEY, v TEXT)", "INSERT INTO a VALUES (1, '1.50'), (2, '02')")
        source.run("CREATE TABLE b (id INTEGER REFERENCES a, r REAL)", "INSERT INTO b VALUES (1, 0.123456789)")
        return export(source, tmp_path_factory.mktemp("small")).folder


def tables(database):
    sql = {
        "sqlite": "SELECT name FROM sqlite_master",
        "postgresql": "SELECT tablename FROM pg_tables WHERE schemaname !~ '^pg_|information'",
        "mariadb": "SHOW TABLES",
    }
    return sorted(name for (name,) in database.query(sql[database.engine]))


def test_an_existing_table_stops_it_even_if_it_appears_after_the_report(small, database):
    plan = prepare(small, database.url)
    database.run("CREATE TABLE b (mine INTEGER)", "INSERT INTO b VALUES (7)")
    with pytest.raises(InputError, match="nothing is ever overwritten"):
        restore(plan)
    assert "CANNOT" in run("restore", small, "--to", database.url, "--check", status=1).stdout
    run("restore", small, "--to", database.url, status=2)
    assert tables(database) == ["b"]
    run("restore", small, "--to", database.url, "--table", "a", "--no-compare")
    assert (tables(database), database.query("SELECT * FROM b")) == (["a", "b"], [(7,)])


def test_the_packages_own_source_is_refused(database, tmp_path):
    database.run("CREATE TABLE t (n INTEGER)")
    folder = export(database, tmp_path).folder
    database.run("DROP TABLE t")
    other = database.url.replace("127.0.0.1", "localhost").replace("mariadb:", "mysql:")
    if database.engine == "sqlite":
        (other := tmp_path / "alias").hardlink_to(database.path)
    for url in (database.url, other):
        assert "never written to" in run("restore", folder, "--to", url, status=2).stderr
    assert not tables(database)


def test_targets_that_are_refused(small, tmp_path):
    (delivery := tmp_path / "delivery").mkdir()
    (delivery / "t.csv").write_text("a,b\n" + "1,2\n" * 300)
    delivered = export(str(delivery), tmp_path).folder
    for package, arguments, words in (
        (small, [small / "data" / "x.sqlite"], "inside a package"),
        (small, [delivery / "t.csv"], "not a SQLite database"),
        (small, [tmp_path], "is a folder"),
        (small, ["oracle://nobody@127.0.0.1/x"], "can be restored into SQLite"),
        (small, [tmp_path / "x.db", "--schema", "s"], "Only PostgreSQL"),
        (small, [tmp_path / "x.db", "--table", "c"], "no table “c”"),
        (delivered, [delivery / "x.db"], "never written to"),
    ):
        assert words in run("restore", package, "--to", *arguments, status=2).stderr
    assert not list(tmp_path.rglob("x.*")) and not list(small.rglob("x.*"))


def test_damage_before_or_after_the_report_leaves_no_file(package, tmp_path):
    plan = prepare(package, str(tmp_path / "x.db"))
    edit(package / plan.tables[-1].source.path, "1", "2")
    with pytest.raises(DamageError, match="None of the package's tables was left"):
        restore(plan)
    run("restore", package, "--to", tmp_path / "x.db", status=1)
    assert list(tmp_path.iterdir()) == [package]


@pytest.mark.parametrize("moment", ["Loading b", "Creating the keys"])
def test_cancelling_leaves_no_table(small, database, moment):
    cancel = CancelToken()
    with pytest.raises(Cancelled, match="None of the package's tables was left"):
        restore(
            prepare(small, database.url), cancel=cancel, progress=lambda now: now.table == moment and cancel.cancel()
        )
    assert not tables(database)


def test_a_value_that_the_database_changes_in_silence_fails_the_restore(small, database):
    plan = prepare(small, database.url)
    column = plan.tables[0].columns[1]
    column.storage = replace(column.storage, type="DECIMAL(5,2)")
    with pytest.raises(IngestError, match="changed values of table “a”, in these columns: v"):
        restore(plan)
    assert not tables(database)


@pytest.mark.parametrize("loss", ["DELETE FROM b", "DROP TABLE b"])
def test_rows_or_tables_that_go_missing_are_found_by_counting_again(small, tmp_path, monkeypatch, loss):
    monkeypatch.setattr(Sqlite, "add_keys", lambda target, _: target._connection.execute(loss))
    said = run("restore", small, "--to", tmp_path / "x.db", "--no-compare", status=3).stderr
    assert "but 0 in the database" in said or "no such table: b" in said
    assert not list(tmp_path.iterdir())


def test_a_warning_of_the_server_is_a_failure(small, mariadb):
    plan = prepare(small, mariadb.url)
    column = plan.tables[1].columns[1]
    column.storage = replace(column.storage, type="DECIMAL(5,2)")
    with pytest.raises(IngestError, match=r"(?s)could not take table “b”.*truncated"):
        restore(plan, compare=False)
    assert not tables(mariadb)


def test_a_login_that_may_only_read(small, on_server, monkeypatch):
    monkeypatch.setenv("INGESTGUI_PASSWORD", PASSWORD)
    status = 2 if on_server.engine == "postgresql" else 3
    said = run("restore", small, "--to", on_server.reader(), status=status).stderr
    assert "may not create" in said and "Cleaning up failed" not in said


def test_rights_on_the_one_database_are_enough(small, mariadb):
    plan = prepare(small, mariadb.login(f"ALL ON {mariadb.name}.*"), password=PASSWORD)
    assert not restore(plan, password=PASSWORD).remarks
    assert tables(mariadb) == ["a", "b"]


def test_tables_that_cannot_be_removed_are_named(small, mariadb):
    plan = prepare(small, mariadb.login(f"SELECT, CREATE ON {mariadb.name}.*"), password=PASSWORD)
    with pytest.raises(IngestError, match="Cleaning up failed") as caught:
        restore(plan, password=PASSWORD)
    assert [name in caught.value.message for name in tables(mariadb)] == [True, True]


@pytest.mark.parametrize("name", ["text DEFAULT 'mine'", "int, extra int", "enum('a') COMMENT 'mine'", "bit(1) mine"])
def test_no_unknown_source_type_reaches_a_definition(name):
    server = Server(True, (10, 11), 1 << 24, "utf8mb4_nopad_bin", False, 16384)
    for rules in (PostgresqlRules("PostgreSQL", "public", 2), MysqlRules("MariaDB", server)):
        types = [own.type for kind in Kind for own in rules.storages(Column("c", name, kind), Facts(), False)]
        assert types and not any("mine" in own or "extra" in own for own in types)


def test_the_check_creates_nothing_and_json_has_types_and_keys(small, tmp_path):
    target = tmp_path / "new" / "x.sqlite"
    report = json.loads(run("restore", small, "--to", target, "--check", "--json").stdout)
    assert (report["possible"], report["restored"], target.parent.exists()) == (True, False, False)
    assert [column["type"] for column in report["tables"][1]["columns"]] == ["INTEGER", "REAL"]
    assert report["tables"][1]["foreign_keys"] == [{"columns": ["id"], "parent": "a", "parent_columns": ["id"]}]
    assert "Rows: 3.\nEvery value was read back" in run("restore", small, "--to", target).stdout
    assert list(target.parent.iterdir()) == [target]
