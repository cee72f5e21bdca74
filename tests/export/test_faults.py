"""Real faults. After each, the package verifies or is plainly incomplete, and finished work is kept."""

import os
import shutil
import signal
import stat
import subprocess
import sys
from contextlib import closing, suppress

import pytest

from ingestgui.api import DiskError, ExportIncomplete, add_note, export_job, verify_package
from ingestgui.model.progress import Stage
from tests.support import databases, servers
from tests.support.faults import Cable, assert_incomplete, resume
from tests.support.packages import DESCRIBED, Read, job_for, run_program, snapshot

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and limits")


@pytest.fixture
def target(tmp_path):
    return tmp_path / "p"


def three_tables(database, rows=1):
    database.run(*(f"CREATE TABLE {name} (id INTEGER PRIMARY KEY, v VARCHAR(500))" for name in "abc"))
    database.run("INSERT INTO a VALUES (1, 'a')", "INSERT INTO c VALUES (1, 'c')")
    database.run(f"INSERT INTO b SELECT n, '{'b' * 500}' FROM {database.numbers(rows)}")
    return database


def once(stage, table, action, least_rows=0):
    waiting = [action]

    def progress(own):
        if (own.stage, own.table) == (stage, table) and own.rows >= least_rows and waiting:
            waiting.pop()()

    return progress


@posix
def test_killed_work_leaves_a_package_or_a_folder_that_can_be_resumed(tmp_path):
    from benchmarks.kills import Trials

    trials = Trials(tmp_path, rows=20)
    assert {left.partition(",")[0] for _, left in trials.at_random(4, seed=7)} <= {"nothing", "incomplete", "intact"}
    # Between the removal of INCOMPLETE.txt and that of the journal.
    assert trials.kill("export", step=trials.undisturbed["export"].steps) == "incomplete"


@pytest.mark.parametrize("table", "abc")
def test_a_table_is_on_the_disk_with_its_line_in_the_journal_before_it_is_called_finished(
    sqlite, target, monkeypatch, table
):
    sqlite.run(
        *(f"CREATE TABLE {n} AS SELECT zeroblob({size}) AS v" for n, size in zip("abc", (1, 5000, 5000), strict=True))
    )
    flushed, fsync, missing = {}, os.fsync, []

    def state(file):
        status = os.fstat(file) if isinstance(file, int) else file.stat()
        return sorted(entry.name for entry in os.scandir(file)) if stat.S_ISDIR(status.st_mode) else status.st_size

    def recording(descriptor):
        before = state(descriptor)
        fsync(descriptor)
        flushed[os.fstat(descriptor).st_ino] = before

    def look():
        paths = [target, target / "INCOMPLETE.journal", target / "INCOMPLETE.txt", *(target / "data").rglob("*")]
        missing.append([path for path in paths if flushed.get(path.stat().st_ino) != state(path)])

    monkeypatch.setattr(os, "fsync", recording)
    export_job(job_for(sqlite), target, progress=once(Stage.DONE, table, look))
    assert [[path for path in own if path.is_file() or os.name == "posix"] for own in missing] == [[]]


def test_a_connection_that_is_cut_in_mid_table(on_server, target):
    three_tables(on_server, 4000)
    with closing(Cable(on_server.server, breaks_after=1_000_000)) as cable:
        job = job_for(on_server.url.replace(f":{on_server.server.port}/", f":{cable.port}/"))
        with pytest.raises(ExportIncomplete, match="b: The connection to the database was lost") as raised:
            export_job(job, target)
        assert raised.value.finished == ("a",)
        assert [path.name for path in (target / "data/tables").iterdir()] == ["a.csv"]
        assert_incomplete(target)
        assert resume(job, target) == ["b", "c"]
    assert len(Read(target).rows("b")) == 4000


@pytest.fixture
def own_server():
    try:
        server = servers.Postgresql()
    except servers.NotInstalled as missing:
        pytest.skip(str(missing))
    yield server
    server.stop()


@posix
def test_a_server_that_is_stopped_in_mid_table(own_server, target, monkeypatch):
    monkeypatch.setattr("ingestgui.export.meter._INTERVAL", 0)
    with databases.OnServer(own_server) as database:
        job = job_for(three_tables(database, 60_000))

    def stop():
        own_server.process.send_signal(signal.SIGQUIT)
        own_server.process.wait()

    with pytest.raises(ExportIncomplete, match="b: The connection to the database was lost"):
        export_job(job, target, progress=once(Stage.READING, "b", stop, least_rows=1))
    assert_incomplete(target)
    with (own_server.folder / "log").open("a") as log:
        user = "nobody" if servers.AS_ROOT else None
        own_server.process = subprocess.Popen(own_server.process.args, user=user, cwd=own_server.folder, stderr=log)
    own_server.wait()
    assert resume(job, target) == ["b", "c"]
    assert Read(target).csv("b").count(b"\n") == 60_001


@pytest.fixture
def small_disk(tmp_path):
    """A drive of 2 MB, or None where this user may not mount one."""
    disk = tmp_path / "disk"
    disk.mkdir()
    command = ["mount", "-t", "tmpfs", "-o", "size=2m", "tmpfs", disk]
    mounted = sys.platform == "linux" and not subprocess.run(command, capture_output=True).returncode
    yield disk if mounted else None
    if mounted:
        subprocess.run(["umount", "--lazy", disk], check=True)


def fill_up(disk):
    with suppress(OSError), (disk / "filler").open("ab", 0) as file:
        while True:
            file.write(bytes(4096))


@posix
def test_a_disk_that_fills_up_in_a_table_in_sealing_or_under_a_note(sqlite, small_disk, target):
    job = job_for(three_tables(sqlite, 1000))
    if small_disk is None:
        return export_with_a_limit_on_files(sqlite, target)
    target = small_disk / "p"
    for stage, table in ((Stage.DONE, "a"), (Stage.SEALING, "")):
        with pytest.raises(DiskError, match="is full"):
            export_job(job, target, resume=True, progress=once(stage, table, lambda: fill_up(small_disk)))
        assert_incomplete(target)
        fill_up(small_disk)
        with pytest.raises(DiskError, match="is full"):
            export_job(job, target, resume=True)
        (small_disk / "filler").unlink()
    assert resume(job, target) == []
    fill_up(small_disk)
    before = snapshot(target)
    with pytest.raises(DiskError, match="is full"):
        add_note(target, "No room")
    verification = verify_package(target)
    assert verification.intact and "is full" in verification.not_recorded
    assert snapshot(target) == before
    return None


def export_with_a_limit_on_files(database, target):
    import resource

    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (200_000, 200_000))

    result = run_program("export", "--source", database.url, *DESCRIBED, "--to", target, preexec_fn=limit)
    assert result.returncode == 3 and "File too large" in result.stderr and "Traceback" not in result.stderr
    assert_incomplete(target)
    assert resume(job_for(database), target) == ["b", "c"]


MOMENTS = [(Stage.DONE, "a"), (Stage.CHECKING, "b"), (Stage.SEALING, "")]


@posix
@pytest.mark.parametrize(("stage", "table"), MOMENTS)
def test_a_folder_that_vanishes_is_not_made_anew_and_can_be_resumed_when_it_is_back(sqlite, target, stage, table):
    job, away = job_for(three_tables(sqlite)), target.with_name("away")
    with pytest.raises(DiskError, match="was removed or moved"):
        export_job(job, target, progress=once(stage, table, lambda: target.rename(away)))
    assert not target.exists()
    assert_incomplete(away)
    assert resume(job, away) == (["b", "c"] if table else [])


@posix
def test_a_folder_that_is_deleted_and_taken_by_another_export_is_left_to_that(sqlite, target):
    job, theirs = job_for(three_tables(sqlite)), {}

    def replace_folder():
        shutil.rmtree(target)
        theirs.update(snapshot(export_job(job, target).folder))

    with pytest.raises(DiskError, match="was removed or moved"):
        export_job(job, target, progress=once(Stage.DONE, "a", replace_folder))
    assert snapshot(target) == theirs


def test_a_column_dropped_as_the_export_begins_fails_its_table_and_no_other(database, target):
    job = job_for(three_tables(database))
    with pytest.raises(ExportIncomplete) as raised:
        export_job(job, target, on_plan=lambda _plan: database.run("ALTER TABLE b DROP COLUMN v"))
    assert (raised.value.finished, [failure.table for failure in raised.value.failures]) == (("a", "c"), ["b"])
    assert_incomplete(target)
    assert resume(job, target) == ["b"]
    assert Read(target).header("b") == ["id"]


def test_a_column_dropped_later_is_exported_as_the_snapshot_has_it(database, target):
    three_tables(database).run(
        {
            "sqlite": "PRAGMA journal_mode = WAL",
            "postgresql": "SET lock_timeout = 100",
            "mariadb": "SET lock_wait_timeout = 0",
        }[database.engine]
    )
    outcomes = []

    def drop():
        try:
            database.run("ALTER TABLE b DROP COLUMN v")
            outcomes.append("dropped")
        except Exception as error:  # each driver has its own
            outcomes.append("locked" if "lock" in str(error).lower() else error)

    export_job(job_for(database), target, progress=once(Stage.DONE, "a", drop))
    assert outcomes == ["dropped" if database.engine == "sqlite" else "locked"]
    assert Read(target).values("b") == ["b" * 500]
    assert verify_package(target).intact
