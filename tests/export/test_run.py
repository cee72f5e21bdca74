"""One snapshot, failures, cancelling, and what must not be in a package."""

import errno
import threading
from pathlib import Path

import bagit
import pytest

from ingestgui.api import (
    Cancelled,
    CancelToken,
    DiskError,
    ExportIncomplete,
    InputError,
    export_job,
    load_job,
    verify_package,
)
from ingestgui.model.filter import Condition, Operator
from ingestgui.model.job import Description, Job, Reason, Relation, Selection
from ingestgui.model.progress import Stage
from ingestgui.package import orphans
from ingestgui.package.checked_file import CheckedFile
from ingestgui.package.readback import ReadBack
from ingestgui.sources.registry import open_source
from tests.support.packages import Read, export, job_for, snapshot


def assert_incomplete(folder):
    assert [finding.kind for finding in verify_package(folder).findings] == ["incomplete"]
    with pytest.raises(bagit.BagError):
        bagit.Bag(str(folder))


def two_tables(database):
    database.run(*(f"CREATE TABLE {name} (id INTEGER PRIMARY KEY)" for name in "ab"))
    database.run(*(f"INSERT INTO {name} VALUES (1)" for name in "ab"))


def test_all_tables_show_one_state_while_others_write(database, tmp_path):
    two_tables(database)
    if database.engine == "sqlite":
        database.run("PRAGMA journal_mode = WAL")

    def write(progress):
        if (progress.stage, progress.table) == (Stage.DONE, "a"):
            assert_incomplete(tmp_path / "p")
            database.run("INSERT INTO a VALUES (2)", "INSERT INTO b VALUES (2)", "DELETE FROM b WHERE id = 1")

    read = Read(export_job(job_for(database), tmp_path / "p", progress=write).folder)
    assert database.query("SELECT id FROM b") == [(2,)]
    assert read.values("a") == read.values("b") == ["1"]
    assert read.protocol.find(".//isolation").get("consistency") == "snapshot"


def test_the_snapshot_outlasts_a_change_to_the_careful_path(on_server, tmp_path):
    on_server.run(f"CREATE TABLE a (id INTEGER PRIMARY KEY, v {on_server.blob})", "CREATE TABLE b (id INTEGER)")
    on_server.insert("a", [(0, b"x" * 5000)])
    on_server.run(f"INSERT INTO a SELECT n, NULL FROM {on_server.numbers(50_000)}")

    def write(progress):
        if (progress.stage, progress.table, progress.rows) == (Stage.READING, "a", 0):
            on_server.run("INSERT INTO b VALUES (1)")

    read = Read(export_job(job_for(on_server), tmp_path / "p", progress=write).folder)
    assert (len(read.rows("a")), read.rows("b")) == (50_001, [])


def test_sqlite_without_wal_says_that_writers_wait(sqlite, tmp_path):
    two_tables(sqlite)
    assert export(sqlite, tmp_path).protocol.find(".//isolation").get("consistency") == "locked"


def test_a_failing_view_names_row_and_column_and_costs_no_other_table(database, tmp_path):
    two_tables(database)
    failing = {
        "sqlite": "CASE WHEN n = 37 THEN json('top secret') END",
        "postgresql": "CASE WHEN n = 37 THEN ('top secret ' || n)::int END",
        "mariadb": "CASE WHEN n = 37 THEN 9223372036854775807 + CAST(n AS SIGNED) END",
    }[database.engine]
    database.run(
        f"CREATE TABLE base AS SELECT n FROM {database.numbers(100)}",
        f"CREATE VIEW v AS SELECT n, {failing} AS bad FROM base",
    )
    with pytest.raises(ExportIncomplete) as raised:
        export(database, tmp_path, "a", "v", "b")
    folder = raised.value.folder
    assert [failure.place for failure in raised.value.failures] == ["v, column “bad”, row 37"]
    assert sorted(path.name for path in (folder / "data/tables").iterdir()) == ["a.csv", "b.csv"]
    assert (folder / "data/tables/b.csv").read_text() == "id\n1\n"
    assert "FAILED: v" in (folder / "INCOMPLETE.txt").read_text()
    assert not any(b"top secret" in data for data in snapshot(folder).values())
    assert_incomplete(folder)


@pytest.mark.parametrize("engine", ["sqlite", "mariadb"])
def test_a_broken_view_is_listed_and_the_rest_exports(new_database, engine, tmp_path):
    with new_database(engine) as database:
        two_tables(database)
        database.run("CREATE VIEW broken AS SELECT id FROM b", "DROP TABLE b")
        assert list(export(database, tmp_path).assert_valid().resources) == ["a"]
        with pytest.raises(ExportIncomplete, match="broken: It cannot be read") as raised:
            export(database, tmp_path, "broken", "a")
    assert raised.value.finished == ("a",)


@pytest.fixture
def endless(database):
    """A view of 10^12 rows, and one that must count them before its first row."""
    database.run(f"CREATE TABLE t AS SELECT n FROM {database.numbers(1000)}")
    database.run("CREATE VIEW huge AS SELECT a.n FROM t a, t b, t c, t d")
    database.run("CREATE VIEW slow AS SELECT sum(a.n + b.n + c.n + d.n) AS n FROM t a, t b, t c, t d")
    return database


def test_a_huge_view_delays_neither_the_catalog_nor_the_rest(endless, tmp_path):
    with open_source(endless.url) as source:
        assert [table.name for table in source.catalog().tables] == ["huge", "slow", "t"]
    assert list(export(endless, tmp_path).resources) == ["t"]


@pytest.mark.parametrize("view", ["huge", "slow"])
def test_cancelling_stops_a_running_query_and_keeps_what_is_finished(endless, view, tmp_path):
    cancel = CancelToken()

    def cancel_soon(progress):
        if (progress.table, progress.rows) == (view, 0):
            threading.Timer(0.3, cancel.cancel).start()

    with pytest.raises(Cancelled):
        export_job(job_for(endless, "t", view), tmp_path / "p", progress=cancel_soon, cancel=cancel)
    assert [path.name for path in (tmp_path / "p/data/tables").iterdir()] == ["t.csv"]
    assert_incomplete(tmp_path / "p")
    endless.run("DROP VIEW huge, slow" if endless.engine != "sqlite" else "DROP VIEW slow")  # would wait for the query


def test_after_a_lost_connection_no_table_is_read_from_another_state(on_server, tmp_path):
    two_tables(on_server)
    on_server.run("CREATE TABLE c (id INTEGER)")

    def cut(progress):
        if (progress.stage, progress.table) != (Stage.DONE, "a"):
            return
        if on_server.engine == "postgresql":
            others = f"datname = '{on_server.name}' AND pid <> pg_backend_pid()"
            on_server.run(f"SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE {others}")
        else:
            others = f"db = '{on_server.name}' AND id <> CONNECTION_ID()"
            on_server.run(
                *(
                    f"KILL {id_}"
                    for (id_,) in on_server.query(f"SELECT id FROM information_schema.processlist WHERE {others}")
                )
            )

    with pytest.raises(ExportIncomplete, match="connection to the database was lost") as raised:
        export_job(job_for(on_server), tmp_path / "p", progress=cut)
    assert (raised.value.finished, [failure.table for failure in raised.value.failures]) == (("a",), ["b", "c"])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (b"2,y\n", b"", "1 rows instead of 2"),
        (b"2,y", b"2,y,z", "rows and columns"),
        (b"y", b"\xff", "not valid UTF-8"),
        (b"y", b"z", "checksum differs"),
        (b"id,v", b"id,w", "header"),
        (b"2,y", b"2,", "checksum differs"),
    ],
)
def test_a_file_that_reads_back_wrong_fails_its_table(sqlite, tmp_path, monkeypatch, old, new, message):
    sqlite.run("CREATE TABLE t (id INTEGER, v TEXT)", "INSERT INTO t VALUES (1, 'x'), (2, 'y')")
    catch_up = ReadBack.catch_up

    def faulty_disk(reader, written):
        path = Path(reader._file.name)
        if not reader._file.tell():
            path.write_bytes(path.read_bytes().replace(old, new))
        catch_up(reader, written)

    monkeypatch.setattr(ReadBack, "catch_up", faulty_disk)
    with pytest.raises(ExportIncomplete, match=message):
        export_job(job_for(sqlite), tmp_path / "p")
    assert_incomplete(tmp_path / "p")


def test_a_full_disk_is_named_and_leaves_no_package(database, tmp_path, monkeypatch):
    database.run(f"CREATE TABLE t AS SELECT n FROM {database.numbers(200_000)}")
    store = CheckedFile._store

    def little_room(file, pieces):
        if sum(map(len, pieces)) > 50_000:
            raise OSError(errno.ENOSPC, "No space left on device")
        store(file, pieces)

    monkeypatch.setattr(CheckedFile, "_store", little_room)
    with pytest.raises(DiskError, match="is full"):
        export_job(job_for(database), tmp_path / "p")
    assert_incomplete(tmp_path / "p")


def test_a_target_that_is_in_use_is_refused_and_untouched(sqlite, tmp_path, package):
    two_tables(sqlite)
    (tmp_path / "used").mkdir()
    (tmp_path / "used/.hidden").write_text("mine")
    before = snapshot(tmp_path)
    for target in ("used", "used/.hidden", "used/.hidden/below", "package/data/new"):
        with pytest.raises(InputError):
            export_job(job_for(sqlite), tmp_path / target)
    assert snapshot(tmp_path) == before
    (tmp_path / "empty").mkdir()
    assert verify_package(export_job(job_for(sqlite), tmp_path / "empty").folder).intact


@pytest.mark.parametrize(
    ("description", "missing"), [(Description("", "c"), "provenance"), (Description("p", " \n"), "content")]
)
def test_provenance_and_content_are_required(sqlite, tmp_path, description, missing):
    with pytest.raises(InputError, match=f"The {missing} is required"):
        export_job(Job(sqlite.url, description), tmp_path / "p")
    assert not (tmp_path / "p").exists()


def test_nothing_that_is_left_out_appears_anywhere(database, tmp_path):
    database.run(
        f"CREATE TABLE t (code VARCHAR(20) PRIMARY KEY, id INTEGER, v VARCHAR(20), phone VARCHAR(20) DEFAULT 'SECRET-d', scan {database.blob})",
        "CREATE TABLE other (v VARCHAR(20) DEFAULT 'SECRET-o')",
        "INSERT INTO other VALUES ('SECRET-table')",
    )
    database.insert(
        "t", [("SECRET-key", 1, "kept", "SECRET-column", b"SECRET" * 999), ("SECRET-2", 2, "SECRET-row", None, None)]
    )
    selection = Selection(
        "t", None, ("code", "phone", "scan"), (Condition("id", Operator.EQUAL, ("1",)),), filter_reason="Still open"
    )
    reasons = (Reason("t", "Personal", column="phone"), Reason("other", "Technical"))
    read = export(database, tmp_path, selection, reasons=reasons, default_reason="Not needed").assert_valid()
    assert read.rows("t") == [("1", "kept")]
    assert b"SECRET" not in read.everything()
    assert b"SECRET".hex().encode() not in read.everything()
    assert [(o.get("what"), o.get("column"), o.text) for o in read.protocol.iter("omission")] == [
        ("table", None, "Technical"),
        ("column", "code", "Not needed"),
        ("column", "phone", "Personal"),
        ("column", "scan", "Not needed"),
        ("rows", None, "Still open"),
    ]


@pytest.mark.parametrize("keys_in_memory", [1_000_000, 2])
def test_a_key_is_declared_only_if_it_holds_in_the_package(sqlite, tmp_path, monkeypatch, keys_in_memory):
    monkeypatch.setattr(orphans, "KEYS_IN_MEMORY", keys_in_memory)
    sqlite.run(
        "CREATE TABLE p (id INTEGER PRIMARY KEY, up INTEGER REFERENCES p)",
        "CREATE TABLE c (p_id INTEGER REFERENCES p, loose INTEGER)",
    )
    sqlite.run(
        f"INSERT INTO p SELECT n, 1 FROM {sqlite.numbers(9)}",
        "INSERT INTO c VALUES (1, 1), (8, 1), (9, 1), (9, 1), (NULL, 2)",
    )
    own = (Relation("c", ("loose",), "p", ("id",)),)
    whole = export(sqlite, tmp_path, relations=own).assert_valid()
    assert [len(whole.resources[name]["schema"]["foreignKeys"]) for name in "pc"] == [1, 2]
    assert whole.protocol.xpath("//table[@name='c']/foreignKey/@origin") == ["source", "archive"]
    cut = export(sqlite, tmp_path, "c", Selection("p", filter=(Condition("id", Operator.LESS, ("8",)),))).assert_valid()
    assert "foreignKeys" not in cut.resources["c"]["schema"]
    assert cut.protocol.xpath("//table[@name='c']/foreignKey/@orphans") == ["3"]
    for tables in (["c"], ["c", Selection("p", exclude_columns=("id",))]):
        alone = export(sqlite, tmp_path, *tables).assert_valid()
        assert "foreignKeys" not in alone.resources["c"]["schema"]
        assert alone.notices("parent-left-out")


def test_the_job_in_a_package_gives_the_same_tables_again(package, tmp_path):
    again = export_job(load_job(package / "data/job.toml"), tmp_path / "again").folder
    for folder in ("tables", "lobs"):
        assert sorted(snapshot(again / "data" / folder).values()) == sorted(
            snapshot(package / "data" / folder).values()
        )
