import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QFileDialog

from ingestgui.api import verify_package
from tests.support.compare import assert_equals_database
from tests.support.databases import PASSWORD, SAMPLES
from tests.support.packages import Read, edit, run_program, snapshot


def test_from_connect_to_a_verified_package_a_note_and_a_finding(start, sample, monkeypatch, tmp_path, home):
    database, user = sample("chinook", "mariadb"), start()
    user.connect(database.reader(), PASSWORD)
    user.tick("Customer")
    user.tick("Customer", "Email")
    user.tab("Reasons")
    user.type("Column Email", "Personal data")
    user.tick("Invoice")
    user.tab("Preview")
    user.add_filter("InvoiceDate", "is less than / before", "1.1.2022")
    user.click("Apply")
    user.wait(lambda: user.page.select_step.table_panel.preview.status.text() == "Matching rows: 83.")
    user.wait(
        lambda: (
            user.page.select_step.warnings.texts == ["Customer: SupportRepId refers to “Employee”, which is left out."]
        )
    )
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(tmp_path / "job.toml"), ""))
    folder = user.export()
    user.click("Save the job…")
    user.click("Open the package")
    user.click("Verify")
    user.wait(lambda: user.page.status.text.startswith("Intact"))
    read = Read(folder).assert_valid()
    assert_equals_database(read, database, "Invoice", "InvoiceDate < '2022-01-01'")
    assert "Email" not in read.header("Customer")
    assert read.protocol.xpath("//omission[@column='Email']/text()") == ["Personal data"]
    user.window.close()

    user = start()
    recent = user.page.recent
    user.qtbot.mouseClick(
        recent.viewport(), Qt.MouseButton.LeftButton, pos=recent.visualRect(recent.cells.index(0, 0)).center()
    )
    user.wait(lambda: hasattr(user.page, "status"))
    assert user.page.status.text.startswith("Not yet verified Last found intact")
    user.tab("Tables")
    user.wait(lambda: user.page.tables.browser.grid.cells.value(58, 0) == "59")
    user.tab("Notes")
    user.choose("What the note is about", "On column Fax")
    user.type("Note", "Rarely filled in")
    user.type("Your name", "Ann")
    user.click("Add the note")
    user.click("Correct note 1")
    user.type("Note", "Filled in for firms only")
    user.qtbot.mouseClick(user.page.tables.notes.add_button, Qt.MouseButton.LeftButton)
    user.wait(lambda: user.page.opened.protocol.notes[0].text == "Filled in for firms only")
    (note,) = user.page.opened.protocol.notes
    assert (note.table, note.column, note.wordings[0].text, note.wordings[0].author) == (
        "Customer",
        "Fax",
        "Rarely filled in",
        "Ann",
    )

    monkeypatch.setenv("INGESTGUI_PASSWORD", PASSWORD)
    assert run_program("export", tmp_path / "job.toml", "--to", tmp_path / "again").returncode == 0
    assert [Read(tmp_path / "again").csv(name) for name in read.resources] == [
        read.csv(name) for name in read.resources
    ]
    assert not [path for path, data in (snapshot(home) | snapshot(tmp_path)).items() if b"w0rd" in data]

    edit(folder / "data/tables/Invoice.csv", "1.98", "1.89")
    user.click("Verify")
    user.wait(lambda: user.page.status.text.startswith("Damaged"))
    assert user.page.findings.texts == ["data/tables/Invoice.csv (table Invoice): The file was changed."]
    user.open(folder)
    assert user.page.status.text.startswith("Damaged when last verified")


@pytest.mark.parametrize(("name", "engine"), SAMPLES)
def test_the_samples_export_whole_and_in_part(user, sample, name, engine):
    database = sample(name, engine)
    user.connect(database.url)
    user.tick("Tables")
    whole = Read(user.export())
    assert len(whole.resources) >= 11
    for title in whole.resources:
        assert_equals_database(whole, database, title)
    customer = next(title for title in whole.resources if title.lower() == "customer")
    key = whole.header(customer)[0]
    user.click("Step 2: Select")
    user.tick("Tables")
    user.look_at(customer)
    user.add_filter(key, "is one of", "3; 5;")
    user.click("Apply")
    part = Read(user.export()).assert_valid()
    assert (list(part.resources), part.values(customer, 0)) == ([customer], ["3", "5"])


def test_the_main_path_works_by_keyboard_alone(user):
    def press(key, modifier=Qt.KeyboardModifier.NoModifier):
        assert QApplication.focusWidget(), "the keyboard's focus is nowhere"
        user.qtbot.keyClick(QApplication.focusWidget(), key, modifier)

    def reach(name):
        for _ in range(60):
            widget = QApplication.focusWidget()
            if name in (widget.accessibleName(), getattr(widget, "text", str)()):
                return
            press(Qt.Key.Key_Tab)
        pytest.fail(f"Tab never reaches {name}")

    reach("Try the example")
    press(Qt.Key.Key_Space)
    user.wait(lambda: hasattr(user.page, "step") and user.page.step is user.page.select_step)
    press(Qt.Key.Key_Home)
    press(Qt.Key.Key_Down)
    press(Qt.Key.Key_Space)
    assert user.state("benefit") == "Unchecked"
    for name in ("Next", "Next", "Start the export", "Open the package"):
        user.find(name, type(user.page.next_button))
        reach(name)
        press(Qt.Key.Key_Space)
    user.wait(lambda: hasattr(user.page, "status"))
    press(Qt.Key.Key_Space)
    user.wait(lambda: user.page.status.text.startswith("Intact"))
    assert "benefit" not in Read(user.page.opened.package.folder.path).resources
    assert verify_package(user.page.opened.package.folder.path).intact
