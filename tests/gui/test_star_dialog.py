from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication

from ingestgui.gui.settings import save_later
from tests.support.packages import export
from tests.support.stars import PERSONNEL, Star


def press_space(user, view, row, column=0):
    view.setCurrentIndex(view.model().index(row, column))
    user.qtbot.keyClick(view, Qt.Key.Key_Space)


def place(grid, name):
    return [row[0] for row in grid.cells.rows].index(name)


def opened_dialog(user):
    user.use("Make a star model…")
    dialog = QApplication.activeModalWidget()
    user.wait(lambda: not dialog.busy)
    return dialog


def test_the_proposal_is_corrected_without_sql_kept_and_made_into_a_package(user, sqlite, tmp_path):
    sqlite.connection.executescript(PERSONNEL)
    original = export(sqlite, tmp_path)
    user.open(original.folder)
    dialog = opened_dialog(user)
    assert dialog.central.cells.rows[place(dialog.central, "Countries")][2] == "level of dim_Personnel"
    press_space(user, dialog.central, place(dialog.central, "Echelon"))
    user.wait(lambda: dialog.central.cells.rows[place(dialog.central, "Echelon")][2] == "copied unchanged")

    user.tab("Dimensions and levels")
    levels = dialog.levels
    levels.tables.selectRow(place(levels.tables, "dim_Personnel"))
    levels.tree.setCurrentItem(levels.tree.findItems("Countries", Qt.MatchFlag.MatchRecursive)[0])
    assert "1 without a match" in levels.reason.text()
    user.choose("What becomes of it", "Keep apart, as a snowflake")
    user.wait(lambda: levels.tree.currentItem().text(2) == "snowflake")

    levels.tables.selectRow(place(levels.tables, "fact_Trainings"))
    user.click("Group columns…")
    asking = QApplication.activeModalWidget()
    user.type("Name of the dimension", "Courses")
    user.click("Add")
    assert asking.banner.text == "Choose at least one column."
    for row in (3, 4):
        press_space(user, asking.columns, row)
    user.click("Add")
    user.wait(lambda: "dim_Courses" in dialog.model.by_name)

    user.tab("Bus matrix")
    press_space(
        user, dialog.matrix, place(dialog.matrix, "Organizations"), dialog.matrix.cells.header.index("Trainings")
    )
    user.wait(lambda: "dim_Organizations" not in dialog.model.bus["fact_Trainings"])

    user.click("Cancel")
    save_later(lambda: None).result()
    dialog = opened_dialog(user)
    user.click("Make the package")
    user.click("Open the package")
    user.wait(lambda: user.page.opened.package.folder.path != original.folder)
    star = Star(user.page.opened.package.folder.path).assert_holds(original)
    assert star.bus["fact_Trainings"] == {"dim_Personnel", "dim_Courses"}
    assert {"Echelon", "dim_Countries"} <= star.resources.keys()

    dialog = opened_dialog(user)
    assert "is a star model" in dialog.banner.text
    assert not dialog.main_button.isEnabled()
    dialog.close()
