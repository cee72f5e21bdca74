"""Checks on demand."""

import json

import pytest

from ingestgui.api import Cancelled, CancelToken, verify_package
from ingestgui.appraisal.checks.on_demand import check_package
from ingestgui.export import checking
from ingestgui.model.filter import Condition, Operator
from ingestgui.model.job import Selection
from ingestgui.package.reader import open_package
from tests.support.packages import DESCRIBED, Read, edit, export, run, snapshot


def results(*arguments, status=0):
    return json.loads(run("check", *arguments, "--json", status=status).stdout)


def statuses(found, table):
    return [(own["kind"], own["status"]) for own in found["checks"] if own["table"] == table]


def test_a_check_is_recorded_and_changes_neither_data_nor_seal(package):
    before, seal = snapshot(package / "data"), open_package(package).protocol.seal
    assert "Failed: 0 · Passed: 13" in run("check", package, "--author", "Ada").stdout
    event = open_package(package).protocol.events[-1]
    assert (event.type, event.author, event.outcome, len(event.checks)) == ("check", "Ada", "passed", 13)
    assert snapshot(package / "data") == before
    assert verify_package(package, seal=seal).intact
    Read(package).assert_valid()


def test_other_columns_period_key_and_relation_can_be_chosen(package):
    chosen = ("--date-column", "paid_on", "--running-number", "id", "--period", "2008-01-01/2009-12-31")
    more = ("--key", "client_id", "--child-column", "id", "--parent", "district")
    found = results(package, "--table", "payment", *chosen, *more, status=1)
    assert statuses(found, "payment") == [
        *(("unique-key", "fail"), ("orphans", "fail"), ("period", "fail"), ("records-per-year", "info")),
        *(("unique-key", "pass"), ("orphans", "pass"), ("orphans", "pass"), ("running-number", "pass")),
    ]
    years = next(own for own in found["checks"] if own["kind"] == "records-per-year")["figures"]
    days = Read(package).values("payment", 3)
    assert {own["label"]: own["count"] for own in years} == {d[:4]: sum(e[:4] == d[:4] for e in days) for d in days}


def test_the_report_and_the_command_show_the_latest_results_of_each_table(package):
    for options, status, words in (
        (("--key", "client_id"), 1, "Failed: 1 · Passed: 13"),
        ((), 0, "Failed: 0 · Passed: 13"),
    ):
        run("check", package, "--table", "payment", *options, status=status)
        before = snapshot(package)
        assert words in run("check", package, "--recorded", status=status).stdout
        assert words in (package / "report.html").read_text("utf-8")
        assert snapshot(package) == before


def test_a_failed_check_warns_in_the_export_and_fails_the_command(sqlite, tmp_path):
    sqlite.run(
        "CREATE TABLE p (id INTEGER PRIMARY KEY)", "CREATE TABLE c (p INTEGER REFERENCES p)", "INSERT INTO c VALUES (1)"
    )
    assert (
        "Warning: c: Rows whose p" in run("export", "--source", sqlite.url, *DESCRIBED, "--to", tmp_path / "out").stderr
    )
    assert "Failed: c (orphans)" in run("check", tmp_path / "out", status=1).stdout


def test_on_demand_large_keys_are_counted_and_the_source_s_word_on_orphans_is_kept(sqlite, tmp_path, monkeypatch):
    monkeypatch.setattr(checking, "SMALL_ROWS", 0)
    sqlite.run("CREATE TABLE p (id INTEGER PRIMARY KEY)", "CREATE TABLE c (p INTEGER REFERENCES p)")
    sqlite.run("INSERT INTO p VALUES (1), (2)", "INSERT INTO c VALUES (1), (2), (3)")
    folder = export(sqlite, tmp_path, "c", Selection("p", filter=(Condition("id", Operator.EQUAL, ("1",)),))).folder
    assert statuses(results(folder, "--recorded", status=1), "p") == [("unique-key", "skipped")]
    found = results(folder, status=1)
    assert statuses(found, "p") == [("unique-key", "pass")]
    assert found["checks"][0]["text"].endswith("Already in the source: 1; made by the selection: 1.")


@pytest.mark.parametrize("damage", ["same size", "malformed", "longer", "missing", "link"])
def test_a_file_that_is_not_the_sealed_one_is_never_vouched_for(package, tmp_path, damage):
    path = package / "data/tables/district.csv"
    if damage in ("missing", "link"):
        path.rename(tmp_path / "moved.csv")
        if damage == "link":
            path.symlink_to(tmp_path / "moved.csv")
    else:
        edit(path, "Old", {"same size": "Odd", "malformed": "O,d", "longer": "Older"}[damage])
    for options in ((), ("--table", "case_worker")):
        found = results(package, *options, status=1)
        assert statuses(found, "district") == [("file", "fail")]
        assert statuses(found, "case_worker") == [("orphans", "skipped"), ("unique-key", "pass")]


def test_a_damaged_protocol_is_refused(package):
    edit(package / "protocol.xml", "Exampleton", "Elsewhere")
    assert "protocol is damaged" in run("check", package, status=1).stderr


def test_a_read_only_package_is_checked_and_left_alone(package):
    before = snapshot(package)
    package.chmod(0o555)
    try:
        assert "could not be recorded. The package is read-only." in run("check", package).stdout
        found = results(package)
    finally:
        package.chmod(0o755)
    assert (found["passed"], found["recorded"], len(found["checks"])) == (True, False, 13)
    assert snapshot(package) == before


def test_a_cancelled_check_records_nothing(package):
    before, cancel = snapshot(package), CancelToken()
    with pytest.raises(Cancelled):
        check_package(package, progress=lambda _progress: cancel.cancel(), cancel=cancel)
    assert snapshot(package) == before


def test_a_wrong_choice_is_refused_by_name(package):
    for options, words in [
        (("--table", "clients"), "Did you mean “client”?"),
        (("--table", "client", "--date-column", "left"), "Did you mean “left_on”?"),
        (("--table", "client", "--key", "phone"), "no column “phone”"),
        (("--key", "id"), "--table"),
        (("--table", "client", "--parent", "district"), "A relation needs"),
        (("--table", "client", "--parent", "district", *("--child-column", "id") * 2), "for each column"),
        (("--recorded", "--period", "2001"), "checks nothing"),
    ]:
        assert words in run("check", package, *options, status=2).stderr
    assert len(open_package(package).protocol.events) == 1
