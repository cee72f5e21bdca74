from PySide6.QtGui import QAction
from PySide6.QtWidgets import QFileDialog

from ingestgui.gui.noark4.dialog import Noark4Dialog
from tests.gui.conftest import start, user  # noqa: F401
from tests.support.noark4 import change
from tests.support.packages import Read


def checked(user):  # noqa: F811
    dialog = user.window.findChild(Noark4Dialog)
    user.click("Check")
    user.wait(lambda: not dialog.busy)
    return dialog


def test_an_extraction_is_checked_from_the_menu_and_its_report_saved(user, folder, tmp_path, monkeypatch):  # noqa: F811
    change(folder / "AVSMOT.XML", "<AM.JPID>2<", "<AM.JPID>999<")
    next(own for own in user.window.findChildren(QAction) if "Noark 4" in own.text()).trigger()
    user.type("Extraction", str(folder))
    user.click("More settings")
    user.type("Period", "2001-2002")
    assert "Did you mean" in checked(user).banner.text
    user.type("Period", "2001/2003")
    dialog = checked(user)
    assert dialog.banner.text.startswith("Failed: 1 · Passed: 21")
    assert list(dialog.results.rows.cells.rows) == [["AVSMOT", "AM.JPID", "JOURNPOST", "JP.ID", "999", "2"]]
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda _parent, _title, proposed, **_more: (proposed, ""))
    user.click("Save the report…")
    user.wait(lambda: dialog.banner.text.startswith("Saved"))
    assert "2001/2003" in (tmp_path / "uttrekk-noark4.html").read_text()


def test_an_extraction_is_recognised_on_connecting_checked_and_exported(user, consistent):  # noqa: F811
    user.click("New export")
    user.choose("Kind of source", "Delivered files")
    user.type("File or folder", str(consistent))
    user.click("Connect")
    user.wait(lambda: user.page.step is user.page.select_step)
    user.click("Check the extraction…")
    assert checked(user).banner.tone == "good"
    user.click("Close")
    user.tick("NOARKSAK")
    assert set(user.page.draft.ticked_files) == {"NOARKSAK.XML", "NOARKSA2.XML"}
    assert len(Read(user.export()).rows("NOARKSAK")) == 30
