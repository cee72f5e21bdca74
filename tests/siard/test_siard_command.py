"""`ingestgui siard`: the whole file, or none."""

import errno
import shutil

import pytest

from ingestgui.api import export_job
from ingestgui.demo import example_job
from ingestgui.model.errors import Cancelled, DamageError, DiskError
from ingestgui.model.progress import CancelToken
from ingestgui.siard import writer
from tests.support.packages import DESCRIBED, Read, edit, run, snapshot
from tests.support.siard_file import SiardRead, official


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("INGESTGUI_HOME", str(tmp_path_factory.mktemp("home")))
        return export_job(example_job(), tmp_path_factory.mktemp("example") / "package").folder


@pytest.fixture
def target(tmp_path):
    (tmp_path / "out").mkdir()
    return tmp_path / "out" / "a.siard"


def test_the_example_is_written_with_the_users_schema(example, target):
    before = snapshot(example / "data")
    result = run("siard", example, "--to", target, "--schema", official())
    siard, read = SiardRead(target).assert_valid(), Read(example)
    assert f"SIARD file written and read back: {target}" in result.stdout
    assert siard.files["header/metadata.xsd"] == official().read_bytes()
    assert {name: len(siard.rows(name)) for name in siard.tables} == {
        own: len(read.rows(own)) for own in read.resources
    }
    assert sum(len(siard.foreign_keys(name)) for name in siard.tables) == 6
    assert snapshot(example / "data") == before


def test_a_wrong_target_or_schema_is_refused_and_nothing_is_left(example, target, tmp_path):
    for wrong, reason in [(target.with_suffix(".zip"), "ends in .siard"), (example / "a.siard", "inside a package")]:
        assert reason in run("siard", example, "--to", wrong, status=2).stderr
    schema, good = tmp_path / "metadata.xsd", official().read_text()
    assert "no such file" in run("siard", example, "--to", target, "--schema", schema, status=2).stderr
    for content, reason in [
        ("no XML", "is not the metadata.xsd"),
        (" " * 1_000_001, "more than 1000000 bytes"),
        (official().with_name("metadata-2.1.1.xsd").read_text(), "another format or version"),
        (good.replace("</xs:schema>", '<xs:include schemaLocation="b.xsd"/></xs:schema>'), "refers to other files"),
        (good.replace('name="dbname"', 'name="other"'), "The metadata is not valid against"),
    ]:
        schema.write_text(content)
        assert reason in run("siard", example, "--to", target, "--schema", schema, status=2).stderr
    assert not any(target.parent.iterdir())
    target.write_text("mine")
    assert "never overwritten" in run("siard", example, "--to", target, status=2).stderr
    assert target.read_text() == "mine"


def test_damage_stops_it_also_where_it_came_after_the_verification(example, target, tmp_path):
    package = shutil.copytree(example, tmp_path / "package")
    edit(package / "data/tables/payment.csv", "\n1,", "\n0,")
    assert "tables/payment.csv" in run("siard", package, "--to", target, status=1).stderr
    with pytest.raises(DamageError, match=r"tables/payment\.csv"):
        writer.write_siard(package, target, verified=True)
    assert not any(target.parent.iterdir())


def test_cancelling_leaves_nothing(example, target):
    cancel = CancelToken()
    with pytest.raises(Cancelled):
        writer.write_siard(
            example, target, cancel=cancel, progress=lambda _: any(target.parent.iterdir()) and cancel.cancel()
        )
    assert not any(target.parent.iterdir())


@pytest.mark.parametrize(
    ("old", "new", "reason"),
    [
        (b"<c1>1<", b"<c1>one<", "not a valid value"),
        (b"</table>", b"", "table0.xml"),
        (b"<row><c1>1<", b"", "Rows: 7 instead of 8"),
    ],
)
def test_a_file_that_does_not_read_back_is_removed(example, target, monkeypatch, old, new, reason):
    right = writer.table_xml

    def faulty(*arguments):
        lines = b"".join(right(*arguments)).splitlines()
        return [line.replace(old, new) for line in lines if new or not line.startswith(old)]

    monkeypatch.setattr(writer, "table_xml", faulty)
    with pytest.raises(DiskError, match=reason):
        writer.write_siard(example, target, verified=True)
    assert not any(target.parent.iterdir())


def test_an_export_writes_both_and_says_both_if_the_siard_step_fails(sqlite, tmp_path, target, monkeypatch):
    sqlite.run("CREATE TABLE t (v TEXT)", "INSERT INTO t VALUES ('a')")
    export = ("export", "--source", sqlite.url, *DESCRIBED, "--to")
    assert "inside the package" in run(*export, tmp_path / "p", "--siard", tmp_path / "p/a.siard", status=2).stderr
    assert not (tmp_path / "p").exists()
    run(*export, tmp_path / "p", "--siard", target)
    assert SiardRead(target).assert_valid().rows("t") == [("a",)]

    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    target.unlink()
    monkeypatch.setattr(writer, "table_xml", full)
    result = run(*export, tmp_path / "q", "--siard", target, status=3)
    assert "Complete:" in result.stdout and "is full" in result.stderr
    assert "The package is complete, but the SIARD file was not written" in result.stderr
    assert not any(target.parent.iterdir())
    run("verify", tmp_path / "q")
