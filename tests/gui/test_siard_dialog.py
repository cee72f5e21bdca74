"""Writing SIARD from the window."""

import pytest
from PySide6.QtWidgets import QApplication, QMenu

from tests.support.packages import export, run
from tests.support.siard_file import SiardRead, official


@pytest.fixture
def source(sqlite):
    sqlite.run("CREATE TABLE t (day DATE)", "INSERT INTO t VALUES ('0000-00-00')")
    return sqlite


def outcome(user):
    user.wait(lambda: (dialog := QApplication.activeModalWidget()) and dialog.banner.isVisible() and not dialog.busy)
    return QApplication.activeModalWidget()


def test_the_use_menu_writes_the_file_and_shows_its_warnings(user, source, tmp_path):
    user.open(export(source, tmp_path).folder)
    actions = [action for menu in user.page.findChildren(QMenu) for action in menu.actions()]
    next(action for action in actions if action.text() == "Write a SIARD file…").trigger()
    user.type("SIARD file", "mine")
    user.type("Official schema", "absent.xsd")
    user.click("Write the file")
    assert "is not the metadata.xsd" in outcome(user).banner.text
    user.type("Official schema", str(official()))
    user.click("Number the rows of tables that have no primary key")
    user.click("Write the file")
    dialog = outcome(user)
    assert dialog.banner.text.startswith("Written and read back, with warnings")
    assert "0000-00-00" in dialog.remarks.texts[0]
    siard = SiardRead(tmp_path / "mine.siard").assert_valid()
    assert (siard.files["header/metadata.xsd"], siard.rows("t")) == (official().read_bytes(), [("0000-00-00", "1")])
    user.click("Close")


def test_the_tick_on_review_says_both_things_on_failure_and_can_try_again(user, source, tmp_path):
    (taken := tmp_path / "p.siard").write_text("mine")
    user.connect(source.url)
    user.tick("t")
    user.describe_and_review()
    user.wait(user.page.review_step.target.text)
    user.type("Folder for the package", str(tmp_path / "p"))
    user.click("Also write a SIARD file, beside the package")
    user.click("Start the export")
    assert outcome(user).banner.text.startswith("The package is complete, but the SIARD file was not written")
    assert user.page.run_step.banner.text.startswith("Complete")
    assert taken.read_text() == "mine"
    taken.unlink()
    user.click("Write the file")
    assert outcome(user).banner.text.startswith("Written and read back")
    assert SiardRead(taken).rows("t") == [("0000-00-00",)]
    user.click("Close")
    run("verify", tmp_path / "p")
