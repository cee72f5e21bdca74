from ingestgui.api import verify_package
from ingestgui.model.documentation import Attachment, Category, Meaning
from ingestgui.model.job import Selection
from tests.support.databases import PASSWORD
from tests.support.faults import interrupt
from tests.support.packages import Read, job_for


def states(step):
    return {row[0]: row[2] for row in step.tables.cells.rows}


def test_what_failed_is_left_out_and_the_rest_resumed_in_the_same_folder(user, sqlite, tmp_path):
    sqlite.run("CREATE TABLE t AS SELECT 'not json' AS v", "CREATE VIEW bad AS SELECT json(v) AS j FROM t")
    user.connect(sqlite.url)
    user.tick("t")
    user.tick("bad")
    user.describe_and_review()
    user.click("Start the export")
    user.click("Leave out what failed and resume")
    step = user.page.run_step
    user.wait(lambda: step.complete)
    assert list(tmp_path.iterdir()) == [step.exported.folder]
    assert states(step) == {"t": "checked again and kept"}
    assert not step.resume_card.isVisible()


def test_a_cancelled_export_is_resumed_after_its_selection_and_the_language_were_changed(user, sqlite, tmp_path):
    sqlite.run(f"CREATE TABLE a AS SELECT n FROM {sqlite.numbers(1000)}")
    sqlite.run("CREATE VIEW huge AS SELECT w.n FROM a w, a x, a y, a z")
    user.connect(sqlite.url)
    user.tick("a")
    user.tick("huge")
    user.describe_and_review()
    for name in ("Start the export", "Resume the export"):
        user.click(name)
        user.wait(lambda: user.page.run_step.current.text().endswith("2 of 2: huge"))
        user.click("Cancel")
    (folder,) = tmp_path.iterdir()
    assert str(folder) in [item.path for item in user.window.settings.recent]
    user.click("Step 2: Select")
    user.tick("huge")
    user.window.change("language", "de")
    user.click("Export fortsetzen")
    user.wait(lambda: user.page.run_step.complete)
    assert states(user.page.run_step) == {"a": "erneut geprüft und behalten"}
    assert verify_package(folder).intact


def test_an_incomplete_folder_is_resumed_days_later_and_asks_for_the_password(user, postgresql, tmp_path):
    postgresql.run("CREATE TABLE a (id int, phone text); CREATE TABLE b (id int)")
    (tmp_path / "manual.txt").write_text("How to")
    job = job_for(
        postgresql.reader(),
        Selection("a", exclude_columns=("phone",)),
        "b",
        meanings=(Meaning("b", "id", "A number"),),
        attachments=(Attachment(str(tmp_path / "manual.txt"), Category.MANUALS),),
    )
    interrupt(job, tmp_path / "p", after="a", password=PASSWORD)
    user.open(tmp_path / "p")
    user.click("Resume the export…")
    user.click("Connect")
    user.wait(lambda: user.page.connect_step.banner.text.startswith("The login was refused"))
    user.type("Password", PASSWORD)
    user.click("Connect")
    step = user.page.run_step
    user.wait(lambda: user.page.step is step)
    assert step.banner.text.endswith("Tables finished so far: 1")
    user.click("Resume the export")
    user.wait(lambda: step.complete)
    assert states(step) == {"a": "checked again and kept", "b": "written and read back"}
    assert step.exported.protocol.meanings["b", "id"].text == "A number"
    assert b"How to" in Read(tmp_path / "p").everything()
    assert step.remarks.texts[0].startswith("The export was resumed")


def test_a_finished_table_that_the_source_has_lost_is_named_before_resuming(user, sqlite, tmp_path):
    sqlite.run("CREATE TABLE a (id INTEGER)", "CREATE TABLE b (id INTEGER)")
    interrupt(job_for(sqlite), tmp_path / "p", after="a")
    sqlite.run("DROP TABLE a")
    user.open(tmp_path / "p")
    user.click("Resume the export…")
    user.wait(lambda: hasattr(user.page, "step") and user.page.step is user.page.run_step)
    assert "no longer shows them: a." in user.page.run_step.remarks.texts[0]
