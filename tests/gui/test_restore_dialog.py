import sqlite3
import threading
from contextlib import closing

from PySide6.QtWidgets import QApplication

from ingestgui.access.restore.sqlite import Sqlite
from tests.support.databases import PASSWORD
from tests.support.packages import export


def restore_dialog(user, package):
    user.open(package)
    next(own for own in user.page.use_button.menu().actions() if own.text().startswith("Restore")).trigger()
    user.wait(QApplication.activeModalWidget)
    return QApplication.activeModalWidget()


def press(user, dialog, name):
    user.click(name)
    user.wait(lambda: not dialog.busy)
    return dialog.banner.text


def test_the_report_comes_first_and_the_file_only_after_restore(user, package):
    dialog, file = restore_dialog(user, package), package.with_suffix(".sqlite")
    assert "nothing was created yet" in press(user, dialog, "Next")
    assert not file.exists()
    assert "Every value was read back" in press(user, dialog, "Restore")
    with closing(sqlite3.connect(file)) as restored:
        ((rows,),) = restored.execute("SELECT count(*) FROM client")
    assert rows > 0
    user.click("Close")


def test_a_wrong_password_and_a_taken_name_can_be_put_right(user, sqlite, postgresql, tmp_path):
    sqlite.run("CREATE TABLE t (v TEXT)", "INSERT INTO t VALUES ('a' || char(0))")
    postgresql.run("CREATE TABLE t (mine int)")
    login = postgresql.login(f"CREATE ON DATABASE {postgresql.name}", "ALL ON SCHEMA public").split("//")[1]
    dialog = restore_dialog(user, export(sqlite, tmp_path).folder)
    user.choose("Restore into", "PostgreSQL")
    fields = {"Host": "127.0.0.1", "Port": str(postgresql.server.port), "Database": postgresql.name}
    for name, text in {**fields, "User": login.split("@")[0], "Password": "wrong"}.items():
        user.type(name, text)
    assert "refused the login" in press(user, dialog, "Next")
    user.type("Password", PASSWORD)
    assert "cannot be restored there" in press(user, dialog, "Next")
    assert (
        "nothing is ever overwritten: public.t" in dialog.remarks.item(0).text() and not dialog.main_button.isEnabled()
    )
    user.click("Change the target")
    user.type("Into this schema", "old")
    press(user, dialog, "Next")
    assert "it becomes bytea instead of text" in dialog.remarks.item(0).text()
    assert "Restored" in press(user, dialog, "Restore")
    assert postgresql.query("SELECT v FROM old.t") == [(b"a\0",)]
    user.click("Close")


def test_cancel_stays_to_say_that_nothing_was_left(user, package, monkeypatch):
    loading = threading.Event()

    def load_until_cancelled(target, *_):
        loading.set()
        while True:
            target.cancel.check()
            threading.Event().wait(0.01)

    monkeypatch.setattr(Sqlite, "load", load_until_cancelled)
    dialog = restore_dialog(user, package)
    press(user, dialog, "Next")
    user.click("Restore")
    user.wait(loading.is_set)
    assert "None of the package's tables was left" in press(user, dialog, "Cancel")
    assert list(package.parent.iterdir()) == [package] and dialog.main_button.isEnabled()
    user.click("Cancel")
