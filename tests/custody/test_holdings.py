"""Verifying every package under a folder."""

import json
import os
import shutil

import pytest

from ingestgui.custody.holdings import verify_holdings
from ingestgui.model.errors import Cancelled
from ingestgui.model.progress import CancelToken
from ingestgui.package import verification
from tests.support.packages import DESCRIBED, Read, edit, run
from tests.support.signers import signer


@pytest.fixture
def shelf(tmp_path):
    (tmp_path / "shelf").mkdir()
    return tmp_path / "shelf"


def report(shelf, status):
    found = json.loads(run("holdings", shelf, "--json", status=status).stdout)
    assert found["fine"] == (status == 0)
    return found, {own["path"]: own for own in found["packages"]}


def test_intact_packages_at_any_depth_are_verified_and_recorded(original, shelf):
    for name in ("a", "2031/.hidden/b"):
        shutil.copytree(original, shelf / name)
    (shelf / "a/protocol.xml").chmod(0o444)
    (shelf / "loop").symlink_to(shelf)
    (shelf / "on-its-way.tar.age").write_text("")
    (shelf / "foreign").mkdir()
    (shelf / "foreign/bag-info.txt").write_text("Bag-Software-Agent: another\n")
    found, packages = report(shelf, 0)
    assert {path: own["recorded"] for path, own in packages.items()} == {"2031/.hidden/b": True, "a": False}
    assert {own["path"] for own in found["not_checked"]} == {"foreign", "loop", "on-its-way.tar.age"}
    assert Read(shelf / "2031/.hidden/b").protocol.xpath("//event/@type")[-1] == "verification"
    assert run("holdings", shelf / "a").stdout.endswith("Intact: 1\nAll packages are intact.\n")


def test_no_kind_of_damage_stops_the_run_or_hides_from_it(original, shelf):
    names = ("changed", "garbled", "incomplete", "no-protocol", "only-tables", "only-manifest", "stray/z")
    for name in names:
        shutil.copytree(original, shelf / name)
    edit(shelf / "changed/data/tables/t.csv", "Name", "name")
    (shelf / "garbled/protocol.xml").write_bytes(b"\0" * 100)
    (shelf / "incomplete/INCOMPLETE.txt").write_text("")
    (shelf / "no-protocol/protocol.xml").unlink()
    (shelf / "stray/protocol.xml").write_text("")
    for name, kept in (("only-tables", "t.csv"), ("only-manifest", "manifest-sha256.txt")):
        for path in (shelf / name).rglob("*"):
            if path.is_file() and path.name != kept:
                path.unlink()
    shutil.rmtree(shelf / "only-manifest/data")
    found, packages = report(shelf, 1)
    expected = dict.fromkeys((*names, "stray"), "damaged") | {"incomplete": "incomplete", "stray/z": "intact"}
    assert {path: own["state"] for path, own in packages.items()} == expected
    assert packages["changed"]["findings"][0]["path"] == "data/tables/t.csv"
    assert found["counts"]["damaged"] == 6
    assert run("holdings", shelf, status=1).stdout.endswith("Packages that need attention: 7 of 8\n")


def test_what_cannot_be_read_is_named_and_the_rest_is_checked(original, shelf, monkeypatch):
    for name in ("a", "closed/b", "z"):
        shutil.copytree(original, shelf / name)
    scandir, check = os.scandir, verification._Hashing._check

    def closed(path):
        if str(path).endswith("closed"):
            raise PermissionError(13, "Permission denied", str(path))
        return scandir(path)

    def failing(self, expected):
        return 1 / 0 if self._folder.path.name == "a" else check(self, expected)

    monkeypatch.setattr(os, "scandir", closed)
    monkeypatch.setattr(verification._Hashing, "_check", failing)
    packages = report(shelf, 3)[1]
    assert [own["state"] for own in packages.values()] == ["unreadable", "unreadable", "intact"]
    assert "no permission" in packages["closed"]["error"]


def test_no_package_is_not_fine(shelf):
    assert "No package was found" in run("holdings", shelf, status=2).stdout
    assert report(shelf, 2)[1] == {}
    assert "no folder" in run("holdings", shelf / "unmounted", status=2).stderr


def test_an_increment_names_its_missing_or_damaged_earlier_package(original, shelf):
    source = original.parent / "s.db"
    run("export", "--source", source, *DESCRIBED, "--since", original, "--to", shelf / "later")
    seal = Read(original).protocol.xpath("//event/@hash")[0]
    found, packages = report(shelf, 1)
    assert (packages["later"]["earlier"]["seal"], packages["later"]["earlier"]["path"]) == (seal, None)
    assert found["counts"]["earlier_missing"] == 1
    assert f"is missing from the holdings. It has the seal {seal}" in run("holdings", shelf, status=1).stdout
    shutil.copytree(original, shelf / "moved/renamed")
    assert report(shelf, 0)[1]["later"]["earlier"]["path"] == "moved/renamed"
    (shelf / "moved/renamed/data/tables/t.csv").unlink()
    assert "Its earlier package, moved/renamed, is damaged." in run("holdings", shelf, status=1).stdout


def test_cancel_ends_the_run(original, shelf):
    shutil.copytree(original, shelf / "a")
    cancel = CancelToken()
    with pytest.raises(Cancelled):
        verify_holdings(shelf, cancel=cancel, progress=lambda own: "Package 1" in own.table and cancel.cancel())


def test_signatures_survive_the_transport_and_are_shown(package, shelf, tmp_path):
    (office := signer(tmp_path, "The Office")).sign(package)
    run("pack", package, "--to", tmp_path / "p.tar")
    arrival = run("unpack", tmp_path / "p.tar", "--to", shelf / "p", "--trust", office.pem).stdout
    assert "the certificate is trusted" in arrival
    output = run("holdings", shelf).stdout
    assert "by The Office" in output
    assert "Signatures that are not trusted: 1" in output
    assert "not trusted" not in run("holdings", shelf, "--trust", office.pem).stdout
    run("holdings", shelf, "--trust", package / "bagit.txt", status=2)
    edit(shelf / "p/data/tables/t.csv", "Name", "name")
    assert [own["valid"] for own in report(shelf, 1)[1]["p"]["signatures"]] == [False]
