"""The browser in the package window."""

import shutil

import pytest
from PySide6.QtCore import QPoint, QSize, Qt
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QApplication, QFileDialog

from ingestgui.gui.access.cell_dialog import _decoded
from ingestgui.gui.access.rows_model import RowsModel
from ingestgui.model.catalog import NUMBERS
from ingestgui.model.view import View
from tests.gui.user import LEFT
from tests.support.browsing import DOCUMENT, office_package
from tests.support.packages import Read, parse_csv


@pytest.fixture(scope="module")
def office(new_database, tmp_path_factory):
    return office_package(new_database, tmp_path_factory.mktemp("office"))


class Reader:
    def __init__(self, user, folder=None):
        if folder:
            user.open(folder)
            user.tab("Tables")
        self.user, self.tab = user, user.page.tables
        self.pane = self.tab.browser
        self.grid, self.cells = self.pane.grid, self.pane.grid.cells

    def table(self, title):
        self.tab.list.selectRow([row[0] for row in self.tab.list.cells.rows].index(title))

    def place(self, name):
        return [field.name for field in self.cells.fields].index(name)

    def sees(self, table, name, *texts):
        def shown():
            return [self.cells.index(row, self.place(name)).data() for row in range(min(9, self.cells.rowCount()))]

        self.user.wait(lambda: self.pane.view.table == table and not self.pane.busy and "…" not in shown())
        assert shown() == list(texts)

    def select(self, row, name):
        self.user.wait(lambda: self.cells.places(row))
        self.grid.setCurrentIndex(self.cells.index(row, self.place(name)))

    def click(self, row, name):
        self.user.wait(lambda: self.cells.places(row))
        box = self.grid.visualRect(self.cells.index(row, self.place(name)))
        x = box.right() - 10 if self.cells.fields[self.place(name)].column.kind in NUMBERS else box.left() + 10
        self.user.qtbot.mouseClick(self.grid.viewport(), LEFT, pos=QPoint(x, box.center().y()))

    def sort(self, name):
        header = self.grid.horizontalHeader()
        at = QPoint(header.sectionViewportPosition(self.place(name)) + 20, 10)
        self.user.qtbot.mouseClick(header.viewport(), LEFT, pos=at)

    def pick(self, text, button=None):
        menu = button.menu() if button else QApplication.activePopupWidget()
        if button:
            menu.aboutToShow.emit()
        (action,) = (own for own in menu.actions() if own.text() == text)
        action.trigger()
        menu.close()

    def key(self, key, modifier=Qt.KeyboardModifier.NoModifier):
        self.user.qtbot.keyClick(self.grid, key, modifier)


@pytest.fixture
def reader(user, office, no_stray_windows):
    return Reader(user, office.folder)


def test_rows_are_scrolled_sorted_searched_and_filtered(reader, user, tmp_path):
    reader.sees("client", "name", "berta", "Ärger", "Zed'); -- 50%", "‹empty›", "‹NULL›")
    reader.table("long")
    reader.grid.scrollToBottom()
    user.wait(lambda: reader.cells.value(20_500, 0) == "20501")
    assert reader.grid.columnWidth(0) >= reader.grid.fontMetrics().horizontalAdvance("20501") + 24
    reader.sort("n")
    reader.sort("n")
    user.type("Search this table", "1,2,70")
    user.qtbot.keyClick(reader.pane.bar.search, Qt.Key.Key_Return)
    user.click("Filter")
    user.choose("Operator", "is less than / before")
    user.type("Value", "7010")
    assert not reader.pane.view.filter
    user.click("Apply")
    reader.sees("long", "n", "7007", "7000", "707", "700", "70")
    assert reader.pane.count.text() == "Matching rows: 5 of 20,501"
    user.click("Save as…")
    user.type("File", str(tmp_path / "rows.csv"))
    user.click("Save")
    user.click("Close")
    assert [row[0] for row in parse_csv((tmp_path / "rows.csv").read_bytes())] == [
        "n",
        "7007",
        "7000",
        "707",
        "700",
        "70",
    ]
    user.type("Value", "many")
    user.click("Apply")
    assert "does not fit column “n”" in reader.pane.banner.text and reader.cells.rowCount() == 5
    user.click("Reset")
    assert reader.pane.view == View("long") and not reader.pane.bar.filter.rows


def test_selecting_everything_looks_only_at_the_rows_in_sight(user, office, monkeypatch):
    asked = set()

    class Watched(RowsModel):
        def flags(self, index):
            asked.add(index.row())
            return super().flags(index)

    monkeypatch.setattr("ingestgui.gui.access.rows_grid.RowsModel", Watched)
    reader = Reader(user, office.folder)
    reader.table("long")
    reader.select(0, "n")
    reader.key(Qt.Key.Key_A, Qt.KeyboardModifier.ControlModifier)
    user.window.grab()
    assert reader.grid.selectionModel().isSelected(reader.cells.index(20_500, 2)) and 0 < len(asked) < 200


def test_keys_are_followed_and_back_returns(reader, user):
    reader.click(0, "id")
    reader.pick("List its rows in entry (client)")
    reader.sees("entry", "id", "1", "2")
    assert reader.tab.list.cells.rows[reader.tab.list.currentIndex().row()][0] == "entry"
    reader.select(1, "no")
    reader.key(Qt.Key.Key_Return)
    reader.sees("file", "title", "Second")
    reader.key(Qt.Key.Key_Backspace)
    reader.sees("entry", "id", "1", "2")
    assert reader.grid.currentIndex() == reader.cells.index(1, reader.place("no"))
    user.click("Back")
    assert reader.pane.view == View("client")
    reader.table("entry")
    reader.click(3, "client")
    user.wait(lambda: "is not in the package" in reader.pane.banner.text)
    assert reader.pane.view == View("entry")


def test_a_hit_of_the_package_search_leads_to_its_row_and_on_to_the_whole_record(user, office, no_stray_windows):
    user.open(office.folder)
    user.tab("Search and SQL")
    user.type("Text to search for", "a\u0308rger")
    user.click("Search")
    user.click("Show the rows")
    reader = Reader(user)
    reader.sees("client", "name", "Ärger")
    user.click("Show the whole record")
    dialog = QApplication.activeModalWidget()
    user.wait(lambda: "Ärger" in dialog.paper.toPlainText())
    assert "Twin" in dialog.paper.toPlainText() and "Second" not in dialog.paper.toPlainText()
    user.click("Close")


def test_a_view_with_joins_and_meanings_is_saved_opened_and_removed(user, office, tmp_path):
    reader = Reader(user, shutil.copytree(office.folder, tmp_path / "own"))
    bar = reader.pane.bar
    reader.table("entry")
    reader.pick("Join with client (client)", bar.columns_button)
    reader.pick("Show the meanings of codes", bar.columns_button)
    reader.pick("Save this view…", bar.views_button)
    user.type("Name", "Q & A")
    user.click("Save")
    user.wait(lambda: user.page.opened.protocol.views)
    reader.table("odd")
    reader.pick("Q && A (entry)", bar.views_button)
    reader.sees("entry", "client.state (meaning)", "taken on", "taken on", "barred", "‹no parent›", "‹no parent›")
    reader.pick("Remove a view…", bar.views_button)
    user.click("Remove")
    user.wait(lambda: not user.page.opened.protocol.views)
    assert reader.pane.view.joins
    assert Read(tmp_path / "own").protocol.xpath("//event[@type='view']/@outcome") == ["saved", "withdrawn"]


def test_values_are_shown_in_full_saved_and_copied(reader, user, tmp_path, monkeypatch):
    reader.select(0, "scan")
    user.click("Show the value")
    user.wait(lambda: QApplication.activeModalWidget().picture.pixmap().width() == 120)
    user.click("Close")
    reader.select(1, "scan")
    reader.key(Qt.Key.Key_Space)
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_, **__: (str(tmp_path / "letter"), ""))
    user.click("Save as a file…")
    dialog = QApplication.activeModalWidget()
    user.wait(lambda: dialog.banner.tone == "good")
    assert dialog.text.toPlainText().encode() == (tmp_path / "letter").read_bytes() == DOCUMENT
    user.click("Close")
    reader.table("odd")
    reader.select(3, "line\nbreak")
    assert reader.grid.currentIndex().data() == "y" * 300 + "…"
    reader.key(Qt.Key.Key_C, Qt.KeyboardModifier.ControlModifier)
    user.wait(lambda: QApplication.clipboard().text() == "y" * 999)
    reader.table("single")
    reader.grid.selectAll()
    reader.key(Qt.Key.Key_C, Qt.KeyboardModifier.ControlModifier)
    user.wait(lambda: QApplication.clipboard().text() == '\n""\nx\n\n')
    QApplication.clipboard().clear()


@pytest.mark.parametrize("kind", ["png", "jpeg", "gif", "bmp", "webp", "tiff"])
def test_every_kind_of_picture_is_decoded_and_a_cut_one_does_no_harm(qapp, tmp_path, kind):
    path, picture = tmp_path / f"picture.{kind}", QImage(1, 1, QImage.Format.Format_RGB32)
    picture.fill(0)
    if kind == "gif":  # which Qt cannot write
        path.write_bytes(b"GIF87a\1\0\1\0\x80\0\0" + bytes(6) + b",\0\0\0\0\1\0\1\0\0\2\2D\1\0;")
    else:
        picture.save(str(path))
    assert _decoded(path.read_bytes(), QSize(9, 9))[0].size() == QSize(1, 1)
    assert _decoded(path.read_bytes()[:12], QSize(9, 9))[0].isNull()
