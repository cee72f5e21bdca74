import json
import random
import shutil
from dataclasses import replace

import pytest

from ingestgui.api import Cancelled, CancelToken, DamageError, InputError, add_note, export_job, verify_package
from ingestgui.increments.chain import chain_beside
from ingestgui.increments.merge import merge_packages
from ingestgui.model.documentation import Attachment, Category, Meaning
from ingestgui.model.filter import Condition, Operator
from ingestgui.model.job import Selection
from ingestgui.model.progress import Stage
from ingestgui.package.reader import open_package
from tests.support.databases import Sqlite
from tests.support.packages import DESCRIBED, Read, edit, export, job_for, parse_csv, run, snapshot

PDF = b"%PDF-1.4\n" + b"x" * 5000 + b"\n%%EOF\n"


def since(source, earlier, *tables, **more):
    return export(source, earlier.folder.parent, *tables, since=str(earlier.folder), **more)


def merged(*chain, **options):
    folder = chain[0].folder.parent
    target = folder / f"merged{len(list(folder.iterdir()))}"
    return Read(merge_packages([own.folder for own in chain], target, **options).folder)


def gone(package, stem):
    return parse_csv((package.folder / f"data/increment/{stem}.gone.csv").read_bytes())


def data_of(package):
    folders = (package.folder / "data" / name for name in ("tables", "lobs"))
    return {path.relative_to(package.folder): data for own in folders for path, data in snapshot(own).items()}


def codes(package):
    return [(own.get("code"), own.get("table"), own.get("column")) for own in package.protocol.xpath("//notice")]


def test_a_chain_holds_only_changes_and_merges_to_the_bytes_of_a_fresh_export(database, tmp_path):
    database.run(
        f"CREATE TABLE client (id INTEGER PRIMARY KEY, name {database.text}, scan {database.blob})",
        "CREATE TABLE log (client INTEGER, what VARCHAR(20), FOREIGN KEY (client) REFERENCES client (id))",
    )
    database.insert("client", [(2, "Ann", PDF), (4, 'B,"\n', None), (6, None, PDF + b"6"), (8, "", b"\0")])
    database.insert("log", [(2, "a"), (2, "a"), (2, "a"), (None, None), (6, "b")])
    first = export(database, tmp_path)
    untouched = snapshot(first.folder)
    database.insert("client", [(1, "new", PDF + b"1")])  # which renumbers the stored values after it
    database.run("UPDATE client SET name = '' WHERE id = 6", "DELETE FROM client WHERE id = 4")
    database.run("DELETE FROM log WHERE what = 'a'", "INSERT INTO log VALUES (2, 'a'), (2, 'a'), (8, 'c')")
    second = since(database, first).assert_valid()
    assert [row[:2] for row in second.rows("client")] == [("1", "new"), ("6", "")]
    assert [second.binary(cell) for cell in second.values("client")] == [PDF + b"1", PDF + b"6"]
    assert len(list(second.folder.glob("data/lobs/*/*/*"))) == 2
    assert [row[::2] for row in gone(second, "client")] == [("id", "earlier_row"), ("4", "2")]
    assert (second.rows("log"), len(gone(second, "log"))) == ([("8", "c")], 2)
    assert second.protocol.xpath("//ancestor[@descent='increment']/@seal") == [verify_seal(first)]
    assert snapshot(first.folder) == untouched

    database.run("UPDATE client SET name = NULL WHERE id = 8", "DELETE FROM log WHERE client = 6")
    database.run("DELETE FROM client WHERE id = 6")
    third = since(database, second)
    assert (third.rows("client"), third.rows("log"), gone(third, "client")[1][0]) == ([("8", None, "00")], [], "6")
    whole, fresh = merged(third, first, second).assert_valid(), export(database, tmp_path)
    assert data_of(whole) == data_of(fresh)
    assert whole.descriptor["resources"] == fresh.descriptor["resources"]
    assert whole.protocol.xpath("//ancestor/@seal") == [verify_seal(own) for own in (first, second, third)]
    assert verify_package(whole.folder).intact
    assert "since" not in (whole.folder / "data/job.toml").read_text()


def verify_seal(package):
    return package.protocol.xpath("//event/@hash")[0]


@pytest.mark.parametrize("seed", range(3))
def test_random_changes_of_rows_and_columns_merge_exactly_and_lose_nothing_deleted(sqlite, tmp_path, seed):
    pick = random.Random(seed)
    values = [None, "", "a", 'q"', "x\ny", "1", ","]
    sqlite.run("CREATE TABLE keyed (id INTEGER PRIMARY KEY, c0 TEXT, c1 TEXT)", "CREATE TABLE bare (c0 TEXT, c1 TEXT)")
    names, chain, last_seen, number = ["c0", "c1"], [], {}, 0
    for step in range(5):
        for table in ("keyed", "bare"):
            for _ in range(6):
                number += 1
                key = [number * 37 % 101] * (table == "keyed")
                sqlite.insert(table, [(*key, *pick.choices(values, k=len(names)))])
            sqlite.run(f"DELETE FROM {table} WHERE rowid % 7 = {pick.randrange(7)}")
            sqlite.run(f"UPDATE {table} SET {pick.choice(names)} = 'step{step}' WHERE rowid % 5 = {pick.randrange(5)}")
        if step and (change := pick.choice(["ADD", "DROP", ""] if len(names) > 1 else ["ADD"])):
            name = f"c{step + 1}" if change == "ADD" else pick.choice(names)
            (names.append if change == "ADD" else names.remove)(name)
            kind = pick.choice([" TEXT", " TEXT DEFAULT 'd'"]) * (change == "ADD")
            sqlite.run(*(f"ALTER TABLE {table} {change} COLUMN {name}{kind}" for table in ("keyed", "bare")))
        chain.append(since(sqlite, chain[-1]) if chain else export(sqlite, tmp_path))
        for key, *row in sqlite.query("SELECT * FROM keyed"):
            last_seen.setdefault(str(key), {}).update(zip(names, row, strict=True))
    fresh, everything = export(sqlite, tmp_path), merged(*chain, keep_deleted=True)
    assert data_of(merged(*chain)) == data_of(fresh)
    rows = [dict(zip(everything.header("keyed"), row, strict=True)) for row in everything.rows("keyed")]
    assert [row["id"] for row in rows if not row.pop("deleted_before")] == fresh.values("keyed", 0)
    assert len(rows) == len(last_seen)
    present = {row.pop("id"): {name: own for name, own in row.items() if own is not None} for row in rows}
    assert present == {key: {n: own for n, own in row.items() if own is not None} for key, row in last_seen.items()}


@pytest.fixture(scope="module")
def evolved(tmp_path_factory):
    """Three packages of a source whose schema changes, and what the second export printed."""
    folder = tmp_path_factory.mktemp("evolved")
    (folder / "manual.txt").write_text("How it worked")
    with Sqlite(folder / "source.sqlite") as source:
        source.run(
            "CREATE TABLE t (id INTEGER PRIMARY KEY, fax TEXT, age TEXT, deleted_before TEXT)",
            "INSERT INTO t VALUES (1, 'f1', '10', NULL), (2, 'f2', 'ten', NULL), (3, 'f3', '30', NULL)",
            "CREATE TABLE old (v TEXT)",
            "INSERT INTO old VALUES ('kept')",
        )
        attachments = (Attachment(str(folder / "manual.txt"), Category.MANUALS),)
        first = export(source, folder, attachments=attachments, meanings=(Meaning("t", "age", "In years"),))
        add_note(first.folder, "Often wrong", table="t", column="fax", author="Ann")
        source.run(
            *("DROP TABLE old", "DROP TABLE t", "CREATE TABLE young (v TEXT)"),
            "CREATE TABLE t (id INTEGER PRIMARY KEY, mail TEXT, age INTEGER, deleted_before TEXT)",
            "INSERT INTO t VALUES (1, NULL, 10, NULL), (3, 'm3', 30, NULL)",
        )
        result = run("export", "--source", source.url, *DESCRIBED, "--since", first.folder, "--to", folder / "second")
        source.run("INSERT INTO t VALUES (2, 'again', 20, NULL)")
        second = Read(folder / "second")
        return first, second, since(source, second, row_checksums=True, profile=True), result


def test_changes_of_schema_are_reported_before_any_row_is_read(evolved):
    _, second, _, result = evolved
    before = result.stderr.partition("rows written")[0]
    for line in (
        "old: The table was dropped.",
        "young: The table was added.",
        "t: Column “fax” was dropped.",
        "t: Column “mail” was added.",
        "t: Column “age” was retyped from TEXT to INTEGER.",
    ):
        assert line in before
    assert "t: New: 0 · Changed: 1 · Gone: 1 · Whole table: 2" in result.stdout
    assert second.rows("t") == [("3", "m3", "30", None)]  # a new column that is NULL changes no row
    assert "THIS IS AN INCREMENT" in (second.folder / "data/README.txt").read_text()


def test_a_merge_has_the_newest_schema_and_the_documentation_of_the_whole_chain(evolved):
    whole = merged(*evolved[:3]).assert_valid()
    assert (list(whole.resources), whole.header("t")) == (["t", "young"], ["id", "mail", "age", "deleted_before"])
    assert (whole.folder / "documentation/manuals/manual.txt").read_text() == "How it worked"
    assert (whole.folder / "data/tables/t.csv.checksums").exists()
    assert whole.described("t", "profile")["id"]["rows"] == "3"
    protocol = open_package(whole.folder).protocol
    assert protocol.meanings["t", "age"].text == "In years"
    assert [(own.table, own.text, own.wordings[0].author) for own in protocol.notes] == [
        ("t", "t.fax: Often wrong", "Ann")
    ]
    assert codes(whole) == []


def test_what_was_deleted_is_kept_on_request_and_marked(evolved, tmp_path):
    first, second, third, _ = evolved
    run("merge", first.folder, second.folder, third.folder, "--keep-deleted", "--to", tmp_path / "all")
    whole, when = Read(tmp_path / "all").assert_valid(), second.protocol.xpath("//description/@started")[0]
    assert whole.header("t") == ["id", "mail", "age", "deleted_before", "fax", "age (TEXT)", "deleted_before_2"]
    assert whole.rows("t") == [
        ("1", None, "10", None, "f1", None, None),
        ("2", "again", "20", None, None, None, None),
        ("3", "m3", "30", None, "f3", None, None),
        ("2", None, None, None, "f2", "ten", when.replace("T", " ")),
    ]
    assert whole.rows("old") == [("kept", when.replace("T", " "))]
    assert "It was dropped before" in whole.described("t")["fax"]["form"]
    assert {("unique-key", "t", None), ("deleted-kept", "old", None), ("deleted-kept", "t", "fax")} <= set(codes(whole))
    assert open_package(whole.folder).protocol.notes[0].column == "fax"
    run("restore", whole.folder, "--to", f"sqlite:///{tmp_path}/restored.sqlite")
    run("siard", whole.folder, "--to", tmp_path / "all.siard")
    with pytest.raises(InputError, match="also holds rows that were deleted"):
        export_job(job_for("unused.sqlite", since=str(whole.folder)), tmp_path / "next")


def test_a_merged_package_stands_for_its_last_link(evolved):
    first, second, third, _ = evolved
    assert data_of(merged(merged(first, second), third)) == data_of(merged(first, second, third))
    assert chain_beside(second.folder, CancelToken()) == [first.folder, second.folder, third.folder]


def test_a_missing_foreign_doubled_or_forked_link_is_refused_by_name(evolved, package, tmp_path):
    first, second, third = (own.folder for own in evolved[:3])
    fork = export(f"{first.parent}/source.sqlite", tmp_path, since=str(second)).folder
    for given, words in (
        ((first, third), ("A link is missing", third, verify_seal(evolved[1]))),
        ((second, third), ("A link is missing", second, verify_seal(evolved[0]))),
        ((package, first, second), ("does not belong", package)),
        ((first, second, first), ("are the same package", first)),
        ((first, second, third, fork), ("are both increments", third, fork)),
        ((first, package), ("None of these packages is an increment",)),
    ):
        error = run("merge", *given, "--to", tmp_path / "merged", status=2).stderr
        assert all(str(word) in error for word in words), error
        assert not (tmp_path / "merged").exists()


@pytest.mark.parametrize("path", ["tables/t.csv", "increment/t.state.csv"])
def test_damage_in_a_link_is_named_and_leaves_no_merged_package(evolved, tmp_path, path):
    second = shutil.copytree(evolved[1].folder, tmp_path / "second")
    edit(second / "data" / path, "3,", "4,")
    error = run("merge", evolved[0].folder, second, "--to", tmp_path / "merged", status=1).stderr
    assert f"{second}/data/{path}: The file was changed." in error
    assert not (tmp_path / "merged").exists()


def test_a_damaged_or_unrelated_earlier_package_is_refused_before_anything_is_written(evolved, package, tmp_path):
    job = job_for(f"{evolved[0].folder.parent}/source.sqlite", since=str(package))
    with pytest.raises(InputError, match="has none of the selected tables"):
        export_job(job, tmp_path / "next")
    second = shutil.copytree(evolved[1].folder, tmp_path / "second")
    edit(second / "data/increment/t.state.csv", "3,", "4,")
    with pytest.raises(DamageError, match=r"t\.state\.csv"):
        export_job(replace(job, since=str(second)), tmp_path / "next")
    assert not (tmp_path / "next").exists()


def test_an_increment_is_not_taken_for_the_whole_tables(evolved, tmp_path):
    folder = evolved[1].folder
    for command in (
        ("restore", folder, "--to", f"sqlite:///{tmp_path}/restored.sqlite"),
        ("siard", folder, "--to", tmp_path / "a.siard"),
        ("export", "--source", folder, *DESCRIBED, "--to", tmp_path / "part"),
        ("check", folder),
    ):
        assert "Merge it with the earlier ones first." in run(*command, status=2).stderr
    assert not list(tmp_path.iterdir())
    for command in (("query", folder, "SELECT count(*) FROM t"), ("browse", folder, "--table", "t")):
        assert "this package is an increment" in run(*command).stderr


def test_another_selection_is_told_apart_from_a_change_in_the_source(sqlite, tmp_path):
    sqlite.run("CREATE TABLE t (id INTEGER PRIMARY KEY, a, b)", "INSERT INTO t VALUES (1, 1, 1), (2, 2, 2)")
    first = export(sqlite, tmp_path)
    narrower = Selection("t", exclude_columns=("b",), filter=(Condition("id", Operator("<"), ("2",)),))
    second = since(sqlite, first, narrower)
    assert second.notices("column-dropped")[0].text == "Column “b” is no longer selected."
    assert (second.rows("t"), len(second.notices("filter-differs"))) == ([], 1)
    third = since(sqlite, second, replace(narrower, exclude_columns=("a", "b")))
    assert (third.rows("t"), len(third.notices("rows-incomparable"))) == ([("1",)], 1)
    whole = merged(first, second, third, keep_deleted=True)
    assert whole.rows("t")[0] == ("1", "1", "1", None)
    assert whole.notices("deleted-in-doubt")
    assert not whole.protocol.xpath("//omission[@what='column']")


def test_an_increment_that_is_cancelled_while_comparing_resumes_without_reading_again(sqlite, tmp_path):
    sqlite.run("CREATE TABLE t (id INTEGER PRIMARY KEY)", "INSERT INTO t VALUES (1)")
    job = job_for(sqlite, since=str(export(sqlite, tmp_path).folder))
    sqlite.run("INSERT INTO t VALUES (2)")
    cancel, kept = CancelToken(), []
    with pytest.raises(Cancelled):
        export_job(
            job, tmp_path / "next", cancel=cancel, progress=lambda at: at.stage is Stage.COMPARING and cancel.cancel()
        )
    sqlite.run("INSERT INTO t VALUES (3)")
    export_job(job, tmp_path / "next", resume=True, on_resume=kept.append)
    assert (kept[0].kept, Read(tmp_path / "next").rows("t")) == ({"t": 2}, [("2",)])


def test_diff_shows_schema_rows_and_values_between_any_two_packages(evolved):
    first, second, third = (own.folder for own in evolved[:3])
    shown = run("diff", first, merged(*evolved[:2]).folder).stdout
    assert "t: Column “fax” was dropped." in shown
    assert 'changed id = 3: mail NULL → "m3"' in shown
    assert "gone    id = 2" in shown
    tables = json.loads(run("diff", second, third, "--json").stdout)["tables"]
    assert tables[0] == {
        "title": "t",
        "earlier_rows": 2,
        "later_rows": 3,
        "new": 1,
        "changed": 0,
        "gone": 0,
        "rows": [{"change": "new", "row": 2, "key": {"id": "2"}, "values": []}],
    }
    assert "No differences" in run("diff", third, merged(*evolved[:3]).folder).stdout
    skipping = json.loads(run("diff", first, third, "--json").stdout)["tables"][0]
    assert [(row["change"], row["key"]["id"]) for row in skipping["rows"]] == [("changed", "2"), ("changed", "3")]
    assert "No row counts as unchanged" in run("diff", third, first).stdout
    assert "id = 2" not in run("diff", second, third, "--rows", 0).stdout


def test_diff_gives_an_increments_own_values_and_the_rows_of_a_table_without_a_key(sqlite, tmp_path):
    sqlite.run("CREATE TABLE t (id INTEGER PRIMARY KEY, v TEXT)", "CREATE TABLE bare (a TEXT, b TEXT)")
    sqlite.insert("t", [(1, "same"), (2, "x" * 200 + "old")])
    sqlite.insert("bare", [("a", None), ("a", None)])
    first = export(sqlite, tmp_path)
    sqlite.run("UPDATE t SET v = replace(v, 'old', 'new')", "UPDATE bare SET b = '' WHERE rowid = 2")
    shown = run("diff", first.folder, since(sqlite, first).folder).stdout
    assert f'id = 2: v "…{"x" * 12}old" → "…{"x" * 12}new"' in shown
    assert 'new     row 2: "a", ""' in shown
    assert 'gone    row 2: "a", NULL' in shown


def test_diff_tells_a_number_from_the_text_that_it_became(sqlite, tmp_path):
    sqlite.run("CREATE TABLE t (id INTEGER PRIMARY KEY, v)", "INSERT INTO t VALUES (1, 1), (2, 'a'), (3, 3)")
    first = export(sqlite, tmp_path)
    sqlite.run("UPDATE t SET v = '1' WHERE id = 1")
    assert 'id = 1: v 1 → "1"' in run("diff", first.folder, export(sqlite, tmp_path).folder).stdout


def test_a_merged_package_beside_its_own_link_is_not_called_foreign(evolved):
    with pytest.raises(InputError, match="was merged from"):
        merged(evolved[0], merged(*evolved[:2]), evolved[2])
