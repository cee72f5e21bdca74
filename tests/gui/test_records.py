from PySide6.QtCore import Qt

from ingestgui.jobfile import load_job
from tests.support.packages import Read


def office(sqlite):
    sqlite.run(
        "CREATE TABLE worker (id INTEGER PRIMARY KEY)",
        "CREATE TABLE client (id INTEGER PRIMARY KEY, closed INTEGER, worker INTEGER REFERENCES worker)",
        "CREATE TABLE journal (id INTEGER PRIMARY KEY, client INTEGER REFERENCES client)",
        "CREATE TABLE log (id INTEGER PRIMARY KEY, client INTEGER REFERENCES client)",
        "INSERT INTO worker VALUES (1), (2)",
        "INSERT INTO client VALUES (1, 1, 1), (2, 0, 2), (3, 1, 1), (4, 1, 1)",
        "INSERT INTO journal VALUES (1, 1), (2, 2), (3, 3), (4, 4)",
    )
    return sqlite.url


def ticked(user):
    return sorted(id_.name for id_ in user.page.draft.ticked)


def counts(grid, column):
    return {row[0]: row[column] for row in grid.cells.rows}


def test_a_master_table_brings_its_tables_shows_their_rows_and_exports_them(user, sqlite):
    user.connect(office(sqlite))
    user.look_at("client")
    user.click("Master table")
    assert ticked(user) == ["client", "journal", "log", "worker"]
    user.add_filter("closed", "is", "1")
    user.click("Apply")
    user.click("Sample…")
    user.type("One row in", "2")
    user.click("Apply")
    user.tick("log")
    user.tab("Whole records")
    pane = user.page.select_step.records
    user.wait(lambda: counts(pane.tables, 1) == {"client": "2", "journal": "2", "worker": "1", "log": ""})
    first = pane.relations.lines.index(0)
    assert first.data() == "client (worker) → worker"
    pane.relations.setCurrentIndex(first)
    user.qtbot.keyClick(pane.relations, Qt.Key.Key_Space)
    user.wait(lambda: counts(pane.tables, 1) == {"client": "2", "journal": "2", "log": ""})
    user.describe_and_review()
    user.wait(lambda: counts(user.page.review_step.scope, 3) == {"client": "2", "journal": "2"})
    user.click("Start the export")
    user.wait(lambda: user.page.run_step.exported)
    package = Read(user.page.run_step.exported.folder)
    assert {title: package.values(title, 0) for title in package.resources} == {
        "client": ["1", "4"],
        "journal": ["1", "4"],
    }
    assert load_job(package.folder / "data/job.toml").relations[0].follow is False


def test_a_job_with_a_master_opens_with_its_tables_ticked_and_unmarking_it_unticks_them(user, sqlite, tmp_path):
    job = (
        f'[source]\nurl = "{office(sqlite)}"\n[[table]]\nname = "client"\nmaster = true\n[[left_out]]\ntable = "log"\n'
    )
    (tmp_path / "job.toml").write_text(job)
    user.open(tmp_path / "job.toml")
    user.wait(lambda: user.page.step is user.page.select_step)
    assert ticked(user) == ["client", "journal", "worker"]
    user.look_at("client")
    user.click("Master table")
    assert ticked(user) == ["client"]


def test_another_master_is_chosen_at_the_first_try(user, sqlite):
    user.connect(office(sqlite))
    user.tab("Whole records")
    box = user.page.select_step.records.master
    for name in ("client", "journal"):
        box.activated.emit(box.findText(name))
        user.wait(lambda name=name: box.currentText() == name)
    assert [own.name for own in user.page.draft.job().tables if own.master] == ["journal"]


def test_a_reason_does_not_hold_once_its_column_or_table_is_ticked_again(user, sqlite):
    user.connect(office(sqlite))
    draft = user.page.draft
    client = draft.catalog.find("client")[0]
    draft.give_reason([(client.id, ""), (client.id, "closed")], "Not wanted")
    user.tick("client")
    assert Read(user.export()).header("client") == ["id", "closed", "worker"]
