"""Signing and trusting in the window."""

from PySide6.QtWidgets import QApplication, QFileDialog

from tests.support.packages import edit, export
from tests.support.signers import PASSPHRASE, signer


def test_a_package_is_signed_verified_trusted_and_found_changed(user, sqlite, tmp_path, monkeypatch):
    sqlite.run("CREATE TABLE t (name TEXT)", "INSERT INTO t VALUES ('Ada')")
    package, own, other = export(sqlite, tmp_path).folder, signer(tmp_path, "<b>Office"), signer(tmp_path, "Other")
    user.open(package)
    pane = user.page.overview.signatures
    assert not pane.isVisible() and not user.page.badges.texts

    def shown(tone, words):
        user.wait(
            lambda: [(each.tone, words in each.text, each.isVisible()) for each in pane.banners] == [(tone, 1, 1)]
        )

    user.use("Sign the package…")
    user.type("Key file", own.p12.name)
    user.type("Passphrase", "wrong")
    user.click("Sign")
    dialog = QApplication.activeModalWidget()
    user.wait(lambda: "passphrase does not open" in dialog.banner.text)
    user.type("Passphrase", PASSPHRASE)
    user.click("Sign")
    user.wait(lambda: dialog.banner.text.startswith("Signed for the agency by <b>Office"))
    assert not dialog.passphrase.text()
    user.click("Close")
    shown("waiting", "Verify the package")
    assert user.page.badges.texts == ["Signed"]
    user.click("Verify")
    shown("warning", "Valid, but not trusted.")

    user.use("Trusted certificates…")
    user.click("Trust")
    grid = QApplication.activeModalWidget().grid
    user.wait(lambda: grid.cells.rows[0][3] == "yes")
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (str(other.pem), ""))
    user.click("Add from a file…")
    user.wait(lambda: len(grid.cells.rows) == 2)
    grid.selectRow(1)
    user.click("Remove")
    user.wait(lambda: [row[0] for row in grid.cells.rows] == ["<b>Office"])
    user.click("Close")
    shown("good", "the certificate is trusted")

    edit(package / "data/tables/t.csv", "Ada", "Eve")
    user.click("Verify")
    shown("bad", "NOT valid.")
