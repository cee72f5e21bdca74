import shutil
import subprocess
import sys
import tempfile

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QFileDialog

from ingestgui.api import export_job
from ingestgui.demo import example_job
from ingestgui.gui.access import record_dialog
from ingestgui.gui.access.record_dialog import RecordDialog
from tests.support.packages import edit, snapshot

CONTROL = Qt.KeyboardModifier.ControlModifier


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    return export_job(example_job(), tmp_path_factory.mktemp("queries") / "package").folder


def queries(user, package):
    user.open(package)
    user.tab("Search and SQL")
    return user.page.queries.pane


def ask(user, console, sql):
    console.sql.setPlainText(sql)
    console.sql.setFocus()
    user.qtbot.keyClick(console.sql, Qt.Key.Key_Return, CONTROL)
    user.wait(lambda: not console.busy)


def test_a_hit_leads_to_its_rows_and_a_damaged_table_is_named(user, example, tmp_path):
    package = shutil.copytree(example, tmp_path / "copy")
    edit(package / "data/tables/benefit.csv", "Foster", "Faster")
    search = queries(user, package).search
    user.type("Text to search for", "MÜLLER")
    user.click("Search")
    user.wait(lambda: not search.busy)
    assert [row[:3] for row in search.grid.cells.rows] == [
        ("case_worker", "name", "1"),
        ("client", "family_name", "26"),
    ]
    assert "benefit" in search.problems.texts[0]
    user.type("Text to search for", "typed since")
    search.grid.selectRow(1)
    user.click("Show the rows")
    browser = user.page.tables.browser
    user.wait(lambda: not browser.busy and browser.grid.model().rowCount() == 26)
    assert (browser.isVisible(), browser.view.table, browser.view.search) == (True, "client", "MÜLLER")


def test_the_console_shows_a_beginning_and_saves_all(user, example, tmp_path):
    console = queries(user, example).console
    user.tab("SQL")
    ask(user, console, "SELECT range AS n, repeat('ab', 400) AS t FROM range(10001)")
    assert (len(console.grid.cells.rows), "Only the first" in console.state.text()) == (10_000, True)
    console.grid.setFocus()
    console.grid.setCurrentIndex(console.grid.cells.index(0, 1))
    user.qtbot.keyClick(console.grid, Qt.Key.Key_C, CONTROL)
    assert QApplication.clipboard().text() == "ab" * 400
    console.sql.setPlainText("typed since")
    user.click("Save as…")
    dialog = QApplication.activeModalWidget()
    user.type("File", str(tmp_path / "all.csv"))
    user.click("Save")
    user.wait(lambda: dialog.banner.tone == "good")
    dialog.close()
    assert (tmp_path / "all.csv").read_text().count("\n") == 10_002


def test_the_console_refuses_cancels_goes_on_and_leaves_nothing(user, example, tmp_path, monkeypatch):
    (temporary := tmp_path / "temp").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(temporary))
    before, console = snapshot(example), queries(user, example).console
    user.tab("SQL")
    ask(user, console, "DELETE FROM client")
    assert "Only a query" in console.banner.text
    console.sql.setPlainText("SELECT sum(range) FROM range(100000000000000)")
    user.click("Run")
    user.click("Cancel")
    assert (console.busy, console.state.text()) == (False, "Cancelled.")
    console.sql.setPlainText("FROM ")
    console.sql.moveCursor(console.sql.textCursor().MoveOperation.End)
    console.names.setCurrentItem(console.names.topLevelItem(2))
    user.qtbot.keyClick(console.names, Qt.Key.Key_Return)
    user.click("Run")
    user.wait(lambda: console.state.text() == "Rows: 150")
    assert list(temporary.iterdir())
    user.click("Start page")
    user.wait(lambda: not list(temporary.iterdir()))
    assert snapshot(example) == before


def first_client(user, package):
    user.open(package)
    opened = user.page.opened
    client = next(table for table in opened.protocol.contents.tables if table.title == "client")
    dialog = RecordDialog(user.page, opened, client, 1)
    dialog.open()
    user.wait(lambda: dialog.banner.tone != "waiting" or dialog.banner.isHidden())
    return dialog


def test_of_a_very_long_record_the_beginning_is_shown_and_all_is_saved(user, example, tmp_path, monkeypatch):
    monkeypatch.setattr(record_dialog, "LONGEST", 3000)
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(tmp_path / "a.html"), ""))
    dialog = first_client(user, example)
    shown = dialog.paper.toPlainText()
    assert ("Inventáñez" in shown, "Foster care" in shown, dialog.main_button.isEnabled()) == (True, False, False)
    assert "Only the beginning" in dialog.banner.text
    user.click("Save as web page…")
    user.wait(lambda: dialog.banner.tone == "good")
    dialog.close()
    assert "Foster care" in (tmp_path / "a.html").read_text("utf-8")


def test_a_picture_does_not_make_a_record_too_long():
    page = f'<tr><td><img src="data:image/png;base64,{"A" * 2 * record_dialog.LONGEST}"></td></tr><p>end</p>'
    assert record_dialog._fitting(page) == page


@pytest.mark.qt_log_level_fail("WARNING")
@pytest.mark.qt_log_ignore("^(?!QBasicTimer|QObject)")
def test_a_record_is_shown_and_saved_but_not_into_the_package(user, example, tmp_path, monkeypatch):
    dialog = first_client(user, example)
    assert "Foster care" in dialog.paper.toPlainText()
    for button, target, tone in (
        ("Save as PDF…", tmp_path / "a.pdf", "good"),
        ("Save as web page…", tmp_path / "a.html", "good"),
        ("Save as PDF…", example / "a.pdf", "bad"),
    ):
        monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_, target=target: (str(target), ""))
        user.click(button)
        user.wait(lambda: dialog.banner.tone != "waiting")
        assert (dialog.banner.tone, target.exists()) == (tone, tone == "good")
    dialog.close()
    assert (tmp_path / "a.pdf").read_bytes().startswith(b"%PDF")
    assert "Inventáñez" in (tmp_path / "a.html").read_text("utf-8")


def test_the_panes_are_imported_without_duckdb_which_would_hold_up_the_window():
    panes = ", ".join(f"ingestgui.gui.access.{name}" for name in ("browser_pane", "query_tabs", "record_dialog"))
    subprocess.run([sys.executable, "-c", f"import sys, {panes}; assert 'duckdb' not in sys.modules"], check=True)
