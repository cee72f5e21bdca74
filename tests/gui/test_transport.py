"""Packing, unpacking, keys and the holdings in the window."""

import shutil

import pytest
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QApplication

from ingestgui import drives
from ingestgui.custody import age_passphrase
from tests.support.packages import export

PHRASE = "seven bridges over the river"


@pytest.fixture
def package(sqlite, tmp_path, monkeypatch):
    monkeypatch.setattr(age_passphrase, "WORK", 8)
    sqlite.run("CREATE TABLE t (v TEXT)", "INSERT INTO t VALUES ('x')")
    return export(sqlite, tmp_path / "shelf").folder


def says(user, words):
    user.wait(lambda: (own := QApplication.activeModalWidget()) and own.banner.isVisible() and words in own.banner.text)
    return QApplication.activeModalWidget()


def from_menu(user, title):
    next(own for own in user.window.menuBar().findChildren(QAction) if own.text() == title).trigger()


def test_a_file_packed_with_a_passphrase_is_unpacked_when_it_is_opened(user, package, tmp_path, monkeypatch):
    user.open(package)
    user.use("Pack into one file…")
    with monkeypatch.context() as patch:
        patch.setattr(drives, "file_system", lambda _path: "vfat")
        patch.setattr(drives, "FAT_LARGEST_FILE", 10)
        user.type("Packed file", "stick")
        says(user, "formatted as FAT")
    user.type("Passphrase", PHRASE)
    user.click("Pack")
    says(user, "differ")
    user.type("Passphrase again", PHRASE)
    user.click("Pack")
    says(user, "read back and decrypted")
    user.click("Close")
    user.window.open_path(tmp_path / "shelf/stick.tar.age")
    user.type("Passphrase", "wrong")
    user.click("Unpack and verify")
    says(user, "The passphrase is wrong")
    user.type("Passphrase", PHRASE)
    user.click("Unpack and verify")
    user.click("Open the package")
    user.wait(lambda: user.page.opened.package.folder.path == tmp_path / "stick")
    assert user.page.status.text.startswith("Intact")
    assert user.page.opened.protocol.events[-1].transfer.protection == "passphrase"


def test_a_new_key_pair_packs_and_unpacks(user, package, tmp_path):
    from_menu(user, "Make a key pair…")
    user.type("Private key", str(tmp_path / "k"))
    user.click("Make the keys")
    public = says(user, "The key pair was made").public.text()
    user.click("Close")
    user.open(package)
    user.use("Pack into one file…")
    user.choose("Encryption", "For the archive's public key")
    user.click("Pack")
    says(user, "Enter a public key")
    user.type("Public keys", public)
    user.click("Pack")
    says(user, "Only the private key")
    user.click("Close")
    from_menu(user, "Unpack a package…")
    user.type("Packed file", f"{package}.tar.age")
    user.type("Private key", "k")
    user.type("Seal", user.page.opened.protocol.seal)
    user.click("Unpack and verify")
    says(user, "Every file matches the seal")
    user.click("Close")


def test_the_holdings_list_the_damaged_first_and_open_it(user, package, tmp_path):
    (shutil.copytree(package, tmp_path / "shelf/z") / "data/tables/t.csv").unlink()
    from_menu(user, "Verify the holdings…")
    user.click("Verify all")
    dialog = says(user, "need attention: 1 of 2")
    assert [row[:2] for row in dialog.grid.cells.rows] == [("Damaged", "shelf/z"), ("Intact", "shelf/package0")]
    assert "data/tables/t.csv" in dialog.remarks.texts[0]
    user.click("Open the package")
    user.wait(lambda: hasattr(user.page, "status") and user.page.status.text.startswith("Damaged"))
