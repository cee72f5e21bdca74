from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QApplication, QFileDialog

from ingestgui.gui.package.uses import GROUPS
from ingestgui.package.reader import open_package
from tests.support.packages import edit, export


def test_a_note_that_was_only_typed_survives_closing(start, package):
    user = start()
    user.open(package)
    user.type("Note", "Not yet added")
    user.window.close()
    user = start()
    user.open(package)
    user.click("Add the note")
    user.wait(lambda: len(user.page.opened.protocol.notes) == 2)
    assert open_package(package).protocol.notes[-1].text == "Not yet added"
    assert not user.window.settings.unsent_notes


def test_two_windows_keep_each_others_unsent_notes(start, package):
    first, second = start(), start()
    for user, tabs in ((first, ()), (second, ("Tables", "Notes"))):
        user.open(package)
        for title in tabs:
            user.tab(title)
        user.type("Note", f"Typed under {len(tabs)} tabs")
        user.window.close()
    assert len(start().window.settings.unsent_notes) == 2


def test_verifying_with_the_seal(user, package):
    user.open(package)
    for seal, state in (("0" * 64, "Damaged"), (open_package(package).protocol.seal.upper(), "Intact")):
        user.click("With the seal…")
        user.type("Seal", "too short")
        user.click("Verify")
        assert "64 characters" in QApplication.activeModalWidget().banner.text
        user.type("Seal", seal)
        user.click("Verify")
        user.wait(lambda state=state: user.page.status.text.startswith(state))


def test_a_read_only_package_is_verified_and_says_that_it_could_not_record(user, package):
    package.chmod(0o555)
    user.open(package)
    user.click("Verify")
    user.wait(lambda: user.page.status.tone == "good")
    package.chmod(0o755)
    assert user.page.findings.texts == ["This verification could not be recorded. The package is read-only."]


def test_a_package_with_an_unreadable_protocol_opens_as_damaged(user, package):
    edit(package / "protocol.xml", "<events>", "<events")
    (package / "data/job.toml").unlink()
    user.open(package)
    assert user.page.status.text.startswith("Damaged")
    user.click("Verify")
    user.wait(lambda: len(user.page.findings.texts) == 3)
    assert "data/job.toml: The file is missing." in user.page.findings.texts


def test_a_folder_that_is_no_package_gets_a_message(user, tmp_path):
    user.window.open_path(tmp_path)
    user.wait(QApplication.activeModalWidget)
    assert "is not a package" in QApplication.activeModalWidget().text()
    QApplication.activeModalWidget().close()


def test_the_receipt_is_saved_as_a_pdf(user, package, tmp_path, monkeypatch):
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(tmp_path / "receipt.pdf"), ""))
    user.open(package)
    user.tab("Documentation")
    user.click("Print the receipt…")
    dialog = QApplication.activeModalWidget()
    user.wait(lambda: open_package(package).protocol.seal[:8] in dialog.paper.toPlainText())
    user.click("Save as PDF…")
    user.wait(lambda: dialog.banner.tone == "good")
    dialog.close()
    assert (tmp_path / "receipt.pdf").read_bytes().startswith(b"%PDF")


def test_a_part_is_exported_from_the_open_package(user, package):
    user.open(package)
    seal = user.page.opened.protocol.seal
    user.use("Export a part…")
    user.wait(lambda: hasattr(user.page, "step") and user.page.select_step.isVisible())
    user.tick("district")
    user.export()
    contents = user.page.run_step.exported.protocol.contents
    assert ([table.title for table in contents.tables], contents.ancestors[0].seal) == (["district"], seal)


def test_the_keyboard_verifies_and_opens_the_use_menu_past_its_headings(user, sqlite, tmp_path):
    sqlite.run("CREATE TABLE t (v TEXT)")
    user.open(export(sqlite, tmp_path).folder)
    user.qtbot.keyClick(user.window, Qt.Key.Key_R, Qt.KeyboardModifier.ControlModifier)
    user.wait(lambda: user.page.status.text.startswith("Intact"))
    menu, reached = user.page.use_button.menu(), []

    def walk():
        for _step in menu.actions():
            user.qtbot.keyClick(menu, Qt.Key.Key_Down)
            reached.append(menu.activeAction().text())
        menu.close()

    menu.aboutToShow.connect(lambda: QTimer.singleShot(0, walk))
    user.qtbot.keyClick(user.window, Qt.Key.Key_U, Qt.KeyboardModifier.ControlModifier)
    user.wait(lambda: reached)
    assert set(reached) == {use.title for group in GROUPS.values() for use in group}
