from PySide6.QtWidgets import QApplication

from tests.support.packages import Read, export


def test_changes_are_exported_compared_and_merged_in_the_window(user, sqlite, tmp_path):
    sqlite.run("CREATE TABLE t (id INTEGER PRIMARY KEY, v TEXT)", "INSERT INTO t VALUES (1, 'a'), (2, 'b'), (3, 'c')")
    first = export(sqlite, tmp_path)
    sqlite.run("UPDATE t SET v = '<b>' WHERE id = 2", "DELETE FROM t WHERE id = 3", "ALTER TABLE t ADD COLUMN w TEXT")
    user.open(first.folder)
    user.use("Export what has changed since…")
    user.wait(lambda: hasattr(user.page, "step") and user.page.select_step.isVisible())
    user.click("Next")
    user.tab("Options")
    user.click("A checksum for each row, so that damaged rows can be named")
    user.click("Next")
    user.wait(lambda: "t: Column “w” was added." in user.page.review_step.remarks.texts)
    user.click("Start the export")
    user.wait(lambda: user.page.run_step.exported)
    assert "t: New: 0 · Changed: 1 · Gone: 1 · Whole table: 2" in user.page.run_step.remarks.texts
    second = user.page.run_step.exported.folder
    assert (second / "data/tables/t.csv.checksums").exists()

    user.open(second)
    assert user.page.badges.texts == ["Increment: only changes"]
    user.tab("Search and SQL")
    assert "is an increment" in user.page.queries.pane.banner.text
    user.use("Merge increments…")
    dialog = QApplication.activeModalWidget()
    user.wait(lambda: dialog.paths == [first.folder, second])
    user.click("Also keep the rows, columns and tables since deleted, marked so")
    user.click("Merge")
    user.click("Open the package")
    user.wait(lambda: user.page.opened.package.folder.path != second)
    assert user.page.badges.texts == ["Merged, with deleted data"]
    assert Read(user.page.opened.package.folder.path).values("t", 1) == ["a", "<b>", "c"]

    user.open(second)
    user.use("Compare with another package…")
    dialog = QApplication.activeModalWidget()
    user.wait(lambda: dialog.earlier.path == first.folder)
    user.click("Compare")
    user.wait(lambda: dialog.tables.cells.rows)
    assert list(dialog.tables.cells.rows) == [("t", "0", "1", "1")]
    assert list(dialog.rows.cells.rows) == [("changed", "id = 2", 'v "b" → "<b>"'), ("gone", "id = 3", "")]
    dialog.close()
