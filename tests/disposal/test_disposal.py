"""What is proposed, what is refused, and what is recorded."""

import hashlib
import re
from dataclasses import replace

import pytest

from ingestgui.disposal.dialect import Options
from ingestgui.disposal.loading import Loader
from ingestgui.disposal.plan import propose
from ingestgui.disposal.script import script
from ingestgui.disposal.writer import plan_disposal, write_disposal
from ingestgui.model.catalog import Kind, TableName
from ingestgui.model.errors import Cancelled
from ingestgui.model.filter import Condition, Operator
from ingestgui.model.job import Sample, Selection
from ingestgui.model.progress import CancelToken, Stage, Tally, unreported
from ingestgui.package.event_wording import details
from ingestgui.package.folder import Folder
from ingestgui.package.payload import Payload
from ingestgui.package.reader import open_package
from tests.support.disposing import deletes, ids, script_for
from tests.support.packages import Read, edit, export, run

OLD = (Condition("old", Operator.EQUAL, ("1",)),)


@pytest.fixture
def office(sqlite):
    sqlite.run(
        "CREATE TABLE town (id INTEGER PRIMARY KEY)",
        "CREATE TABLE client (id INTEGER PRIMARY KEY, old int, name text, town REFERENCES town, boss REFERENCES client)",
        "CREATE TABLE journal (id INTEGER PRIMARY KEY, client REFERENCES client)",
        "INSERT INTO town VALUES (1)",
        "INSERT INTO client VALUES (1, 0, 'Ann', 1, NULL), (2, 1, 'Bob', 1, 1), (3, 0, 'Cy', 1, NULL)",
        "INSERT INTO journal VALUES (10, 1), (20, 2)",
    )
    return sqlite


def proposed(package):
    return {entry.table.title: entry.rows for entry in plan_disposal(package.folder, {}).entries}


def test_in_doubt_a_table_is_kept(office, tmp_path):
    assert proposed(export(office, tmp_path)) == {"client": 3, "journal": 2, "town": 0}
    filtered = export(office, tmp_path, Selection("client", filter=OLD), "journal", "town")
    assert proposed(filtered) == {"client": 1, "journal": 0, "town": 0}
    assert "journal: It is kept, but refers to client" in run("disposal", filtered.folder).stderr
    records = export(office, tmp_path, Selection("client", filter=OLD, master=True))
    assert (len(records.rows("client")), proposed(records)) == (2, {"client": 1, "journal": 1, "town": 0})


def test_the_example_names_its_seal_and_lost_columns_and_is_recorded(package, tmp_path):
    result = run("disposal", package, "--to", target := tmp_path / "d.sql", "--keep", "district", "--author", "Ada")
    text, protocol = target.read_text(), open_package(package).protocol
    assert "Deleting the rows loses their values for ever: phone." in result.stderr
    assert (protocol.seal in text[:500], "phone." in text[:3000], "password_hash" in text) == (True, True, False)
    order = re.findall(r'^DELETE FROM main."(\w+)"', text, re.MULTILINE)
    assert (sorted(order), order[-1]) == (["client", "document", "journal", "payment"], "client")
    event = protocol.events[-1]
    assert [own.type for own in protocol.events[-2:]] == ["verification", "disposal"]
    assert (event.author, event.disposal.sha256) == ("Ada", hashlib.sha256(target.read_bytes()).hexdigest())
    assert f"“client”: {len(Read(package).assert_valid().rows('client'))}" in next(details(protocol, event))


def test_rows_that_cannot_be_told_from_those_referred_to_need_a_decision(office, tmp_path):
    for master in (Selection("client", where="old = 1"), Selection("client", filter=OLD, sample=Sample(every=2))):
        package = export(office, tmp_path, replace(master, master=True))
        assert "does not tell which rows" in run("disposal", package.folder, "--to", tmp_path / "d", status=2).stderr
    deletes(office, script_for(package, "--keep", "client"))
    assert ids(office, "client", "journal") == {"client": [1, 2, 3], "journal": [10]}


def test_a_merged_package_works_and_other_derived_ones_are_refused(office, tmp_path):
    clients = Selection("client", filter=OLD, master=True)
    first = export(office, tmp_path, clients)
    office.run("UPDATE journal SET id = 21 WHERE id = 20")
    second = export(office, tmp_path, clients, since=str(first.folder))
    run("merge", first.folder, second.folder, "--to", tmp_path / "merged")
    run("merge", first.folder, second.folder, "--to", tmp_path / "all", "--keep-deleted")
    (tmp_path / "t.csv").write_text("a,b\n1,2\n")
    refused = {
        "is an increment": second.folder,
        "keeps rows that the source no longer has": tmp_path / "all",
        "a part of another package": export(str(first.folder), tmp_path).folder,
        "is “Delivered files”": export(str(tmp_path / "t.csv"), tmp_path).folder,
    }
    for cause, folder in refused.items():
        assert cause in run("disposal", folder, "--to", tmp_path / "d.sql", status=2).stderr
    deletes(office, script_for(Read(tmp_path / "merged")))
    assert ids(office, "client", "journal") == {"client": [1, 3], "journal": [10]}


def test_bad_input_damage_and_cancelling_leave_no_script(office, tmp_path):
    folder, target = export(office, tmp_path).folder, tmp_path / "out" / "d.sql"
    for cause, options in {
        "Did you mean “client”": ("--keep", "cleint"),
        "both with": ("--keep", "town", "--delete", "town"),
        "nothing to delete": ("--keep", "client", "--keep", "journal"),
        "inside a package": ("--to", folder / "d.sql"),
        "never overwritten": ("--to", office.path),
    }.items():
        assert cause in run("disposal", folder, "--to", target, *options, status=2).stderr
    cancel = CancelToken()
    with pytest.raises(Cancelled):
        write_disposal(
            folder, target, progress=lambda own: own.stage is Stage.READING and cancel.cancel(), cancel=cancel
        )
    edit(folder / "data/tables/town.csv", "1", "2")
    run("disposal", folder, "--to", target, status=1)
    assert not list(target.parent.iterdir())
    assert "disposal" not in [event.type for event in open_package(folder).protocol.events]


def test_a_read_only_package_gives_its_script_with_a_warning(office, tmp_path, monkeypatch):
    folder = export(office, tmp_path).folder
    monkeypatch.setattr(Folder, "writable", False)
    assert "the protocol does not record it" in run("disposal", folder, "--to", tmp_path / "d.sql").stderr


@pytest.mark.parametrize(
    ("product", "driver", "types", "expected"),
    [
        (
            "Microsoft SQL Server",
            "pymssql",
            ("nvarchar(9)", "real"),
            ("[s]]].[t]", "0x2400280078", "1.5000000000000000e+00"),
        ),
        (
            "Oracle",
            "oracledb (thin)",
            ("VARCHAR2(9)", "BINARY_FLOAT"),
            ('"s]"."t"', "UNISTR('$(x)''\\000a\\00e4')", "1.5f"),
        ),
    ],
)
def test_scripts_for_engines_that_cannot_run_here_say_so(sqlite, tmp_path, product, driver, types, expected):
    sqlite.run("CREATE TABLE t (k varchar(9) NOT NULL PRIMARY KEY, f real)")
    sqlite.insert("t", [(key := "$(x)'\nä", 1.5)])
    payload = Payload(open_package(export(sqlite, tmp_path).folder), cancel := CancelToken())
    contents, table = payload.contents, payload.contents.tables[0]
    columns = tuple(replace(own, source_type=name) for own, name in zip(table.columns, types, strict=True))
    assert [own.kind for own in columns] == [Kind.TEXT, Kind.FLOAT]
    contents = replace(
        contents,
        source=replace(contents.source, product=product, driver=driver),
        tables=(replace(table, id=TableName("s]", "t"), columns=columns),),
    )
    loader = Loader(payload, {}, Tally(Stage.READING, 1, unreported), cancel)
    text = "\n".join(script(propose(replace(payload.protocol, contents=contents)), [], Options(), loader.statements))
    token = hashlib.sha256(key.encode("utf-8" if product == "Oracle" else "utf-16-le")).hexdigest()
    for part in (*expected, hashlib.sha256(token.encode()).hexdigest(), "have not been tested"):
        assert part in text
    assert key not in text
    assert text.count("(") == text.count(")")


def test_whole_records_leave_a_real_database_without_orphans(sample, new_database, tmp_path):
    with new_database("sqlite") as copy:
        sample("chinook", "sqlite").connection.backup(copy.connection)
        germans = Selection("Customer", filter=(Condition("Country", Operator.EQUAL, ("Germany",)),), master=True)
        counts = "SELECT " + ", ".join(f"(SELECT count(*) FROM {own})" for own in ("Customer", "Invoice", "Track"))
        deletes(copy, script_for(export(copy, tmp_path, germans)))
        assert (copy.query(counts), copy.query("PRAGMA foreign_key_check")) == ([(59 - 4, 412 - 28, 3503)], [])
