"""Writing a disposal script from the window."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication

from tests.support.disposing import deletes, ids
from tests.support.packages import export


def opened_dialog(user, package):
    user.open(package.folder)
    user.use("Write a disposal script…")
    user.wait(lambda: (dialog := QApplication.activeModalWidget()) and not dialog.busy)
    return QApplication.activeModalWidget()


def test_the_archivist_corrects_a_table_by_keyboard_and_writes_the_script(user, qtbot, sqlite, tmp_path):
    sqlite.run(
        "CREATE TABLE client (id INTEGER PRIMARY KEY)",
        "CREATE TABLE journal (id INTEGER PRIMARY KEY, client REFERENCES client)",
        "INSERT INTO client VALUES (1), (2)",
        "INSERT INTO journal VALUES (1, 1)",
    )
    dialog = opened_dialog(user, export(sqlite, tmp_path))
    assert dialog.total.text() == "Rows to delete: 1 · Tables: 1"
    dialog.view.setCurrentIndex(dialog.view.model().index(0, 0))
    qtbot.keyClick(dialog.view, Qt.Key.Key_Space)
    assert dialog.total.text() == "Rows to delete: 3 · Tables: 2"
    user.type("Script file", "mine.sql")
    user.click("Write the script")
    user.wait(lambda: dialog.banner.isVisible() and not dialog.busy)
    assert dialog.banner.text.startswith("The script is written. Nothing has been deleted.")
    assert ids(sqlite, "client") == {"client": [1, 2]}
    user.click("Close")
    deletes(sqlite, tmp_path / "mine.sql")
    assert ids(sqlite, "client", "journal") == {"client": [], "journal": []}


def test_a_package_of_files_is_refused_at_once(user, tmp_path):
    (tmp_path / "t.csv").write_text("a,b\n1,2\n")
    dialog = opened_dialog(user, export(str(tmp_path / "t.csv"), tmp_path))
    assert ("Delivered files" in dialog.banner.text, dialog.main_button.isVisible()) == (True, False)
    user.click("Close")
