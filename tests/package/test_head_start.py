"""What is hashed ahead of a verification, or parsed ahead of an update, never changes the verdict."""

import hashlib
import os

import pytest

from ingestgui.api import export_job
from ingestgui.model.progress import CancelToken, unreported
from ingestgui.package import head_start, verification
from ingestgui.package.head_start import HeadStart
from ingestgui.package.notes import add_note
from ingestgui.package.reader import open_package
from ingestgui.package.verification import verify_begun, verify_package
from tests.support.packages import job_for, run_program

TABLE = "data/tables/t.csv"


@pytest.fixture
def folder(sqlite, tmp_path):
    sqlite.run(f"CREATE TABLE t AS SELECT n, printf('%.*c', 100, 'x') AS v FROM {sqlite.numbers(2000)}")
    return export_job(job_for(sqlite), tmp_path / "p").folder


def ahead(folder):
    started = HeadStart(str(folder))
    started._thread.join()
    return started


def findings(folder, started):
    return [(own.kind, own.path) for own in verify_begun(folder, started, None, "", unreported, CancelToken()).findings]


def damage(path, position):
    path.write_bytes((data := path.read_bytes())[:position] + b"#" + data[position + 1 :])


@pytest.mark.parametrize("position", [None, 500, 150_000])
def test_verification_goes_on_in_the_middle_of_a_file(folder, monkeypatch, position):
    monkeypatch.setattr(verification, "_AHEAD", 7000)
    if position:
        damage(folder / TABLE, position)
    started = ahead(folder)
    begun, data = started._begun[TABLE], (folder / TABLE).read_bytes()
    assert (begun.size, begun.sha256.digest()) == (len(data), hashlib.sha256(data).digest())
    begun.size, begun.sha256 = 1000, hashlib.sha256(data[:1000])
    assert findings(folder, started) == ([("changed", TABLE)] if position else [])
    assert begun.sha256.digest() == hashlib.sha256(data).digest()


def test_a_file_that_was_changed_since_is_hashed_anew(folder):
    started = ahead(folder)
    damage(folder / TABLE, 500)
    assert findings(folder, started) == [("changed", TABLE)]


@pytest.mark.skipif(os.name != "posix", reason="needs links and pipes")
@pytest.mark.parametrize("linked", ["data", "data/tables", TABLE])
def test_no_link_is_followed_and_no_pipe_is_opened(folder, tmp_path, monkeypatch, linked):
    monkeypatch.setattr(head_start, "_SMALLEST", 0)
    os.mkfifo(folder / "data/pipe")
    (folder / linked).symlink_to((folder / linked).rename(tmp_path / "outside"))
    started = ahead(folder)
    assert not {TABLE, "data/pipe"} & started._begun.keys()
    assert ("unsafe", TABLE) in findings(folder, started)


def test_the_program_finds_damage_with_its_head_start(folder):
    damage(folder / TABLE, 500)
    result = run_program("verify", "--author", "A", folder)
    assert result.returncode == 1 and f"changed: {TABLE}" in result.stdout


def test_a_note_that_is_added_during_a_verification_is_kept(folder):
    waiting = ["Meanwhile"]
    assert verify_package(folder, progress=lambda _: waiting and add_note(folder, waiting.pop())).intact
    assert [event.type for event in open_package(folder).readable_protocol().events] == [
        "export",
        "note",
        "verification",
    ]
    assert verify_package(folder).intact
