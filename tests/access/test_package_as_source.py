"""A smaller package from a package."""

import shutil

import pytest

from ingestgui.api import ExportIncomplete, add_note, export_job, load_job
from ingestgui.model.documentation import Meaning
from ingestgui.model.filter import Condition, Operator
from ingestgui.model.job import NamedQuery, Sample, Selection
from ingestgui.package.reader import open_package
from tests.sources.test_values import AWKWARD
from tests.support.packages import DESCRIBED, Read, edit, export, job_for, run, snapshot


def protocol(read):
    return open_package(getattr(read, "folder", read)).protocol


def where(column, operator, *values):
    return (Condition(column, Operator(operator), values),)


@pytest.fixture(scope="module")
def source(new_database):
    with new_database("sqlite") as sqlite:
        yield filled(sqlite)


@pytest.fixture(scope="module")
def awkward(source, tmp_path_factory):
    return export(source, tmp_path_factory.mktemp("awkward"), "t", "one", "v")


def filled(sqlite):
    sqlite.run(
        "CREATE TABLE t (name TEXT PRIMARY KEY COLLATE NOCASE, n INTEGER, words TEXT, data BLOB, anything)",
        "CREATE TABLE one (v TEXT)",
        "CREATE VIEW v AS SELECT n FROM t",
        "CREATE TRIGGER watch AFTER INSERT ON one BEGIN SELECT 1; END",
    )
    anything = [None, "", "12", 12, 9, 12.0, b"\1", b"y" * 5000, "lobs/x"]
    rows = [
        (f"{'aB'[n % 2]}{n:02}", n, text, [None, b"", b"x" * 5000][n % 3], anything[n % 9])
        for n, text in enumerate([*AWKWARD, None, "", "nul\0"])
    ]
    sqlite.insert("t", rows)
    sqlite.run("UPDATE t SET anything = CAST(x'ff' AS TEXT) WHERE n = 15")
    sqlite.insert("one", [("10",), (None,), ("",), ("2",)])
    return sqlite


def test_the_whole_comes_out_byte_for_byte_and_names_the_old_seal(awkward, tmp_path):
    before = snapshot(awkward.folder)
    again = export(str(awkward.folder), tmp_path).assert_valid()
    assert snapshot(awkward.folder) == before
    old, new = protocol(awkward), protocol(again)

    def kept(own):
        return {f.path: f.checksums for f in own.contents.files if f.path.split("/")[1] in ("tables", "lobs", "schema")}

    assert kept(new) == kept(old)
    assert {t.title: (t.type, t.columns, t.primary_key) for t in new.contents.tables} == {
        t.title: (t.type, t.columns, t.primary_key) for t in old.contents.tables
    }
    assert [own.seal for own in new.contents.ancestors] == [old.seal] != [new.seal]
    assert new.contents.source.product == "SQLite"
    assert old.seal[:8] in (again.folder / "receipt.html").read_text()


@pytest.mark.parametrize(
    "choice",
    [
        {"filter": where("n", ">", "9"), "exclude_columns": ("n",)},
        {"filter": where("words", "contains", "CR"), "exclude_columns": ("data", "anything")},
        {"filter": where("anything", "=", "12")},
        {"filter": where("anything", "<", "10")},
        {"filter": where("data", "is null")},
        {"filter": where("data", "is empty")},
        {"where": "length(data) > 100 AND typeof(anything) <> 'text'"},
        {"exclude_columns": ("name", "n", "data", "anything")},
        {"master": True, "sample": Sample(every=4), "exclude_columns": ("anything",)},
    ],
)
def test_a_selection_gives_what_it_gives_from_the_database(awkward, source, tmp_path, choice):
    direct, cut = (export(own, tmp_path, Selection("t", **choice)) for own in (source, str(awkward.folder)))
    assert direct.rows("t")
    assert cut.csv("t") == direct.csv("t")
    assert not list(cut.folder.glob("data/schema/trigger*"))


def test_a_new_key_sorts_and_a_query_keeps_the_types_of_a_mixed_column(awkward, tmp_path):
    query = NamedQuery("q", "SELECT anything FROM t WHERE n < 8 ORDER BY n")
    cut = export(str(awkward.folder), tmp_path, Selection("v", primary_key=("n",)), "one", queries=(query,))
    assert cut.values("v") == [str(n) for n in range(16)]
    assert cut.csv("q").split(b"\n")[1:8] == [b"", b'""', b'"12"', b"12", b"9", b"12.0", b"x'01'"]
    assert cut.binary(cut.values("q")[7]) == b"y" * 5000
    twice = protocol(export(str(cut.folder), tmp_path, "q")).contents.tables[0]
    assert (twice.type, twice.made_by_archive) == ("query", True)


def test_a_part_has_the_meanings_of_its_columns_and_nothing_of_the_rest(package, tmp_path):
    add_note(package, "Ask about the secret case")
    whole, old = Read(package), protocol(package)
    part = export(str(package), tmp_path, Selection("client", exclude_columns=("left_on",)), "payment").assert_valid()
    text = part.everything().decode(errors="replace")
    assert part.rows("payment") == whole.rows("payment")
    for secret in ("secret case", "file was closed", old.meanings["payment", "benefit_code"].codes[0].meaning):
        assert secret not in text
    assert part.notices("documentation-not-taken") and part.notices("lookup-left-out")
    assert protocol(export(str(package), tmp_path)).meanings == old.meanings


def test_an_empty_meaning_withholds_that_of_the_source_also_when_the_job_runs_again(package, tmp_path):
    part = export(str(package), tmp_path, "client", meanings=(Meaning("client", "left_on"),))
    again = export_job(load_job(part.folder / "data/job.toml"), tmp_path / "again")
    assert protocol(part).meanings == again.protocol.meanings == {}


def test_whole_records_are_cut_out_on_the_command_line(package, tmp_path):
    run("export", "--source", package, *DESCRIBED, "--master", "client", "--every", 10, "--to", tmp_path / "part")
    whole, part = Read(package), Read(tmp_path / "part").assert_valid()
    assert part.rows("client") == whole.rows("client")[::10]
    clients, place = set(part.values("client", 0)), whole.header("journal").index("client_id")
    assert part.rows("journal") == [row for row in whole.rows("journal") if row[place] in clients] != []
    assert protocol(package).seal[:8] in run("show", part.folder).output


@pytest.mark.parametrize("path", ["tables/t.csv", "lobs/t/0000/*c4*"])
def test_damage_fails_its_table_by_name_and_spares_the_others(awkward, tmp_path, path):
    folder = shutil.copytree(awkward.folder, tmp_path / "copy")
    damaged = next(folder.glob(f"data/{path}"))
    edit(damaged, *(("trailing", "Trailing") if "csv" in path else ("x", "z")))
    with pytest.raises(ExportIncomplete, match=damaged.name) as caught:
        export_job(job_for(str(folder)), tmp_path / "part")
    assert [failure.table for failure in caught.value.failures] == ["t"]


def test_a_damaged_protocol_or_an_unfinished_export_is_no_source(package, tmp_path):
    edit(package / "protocol.xml", "Exampleton", "Elsewhere")
    assert "damaged" in run("tables", package, status=1).output
    (tmp_path / "half").mkdir()
    (tmp_path / "half/INCOMPLETE.journal").touch()
    assert "INCOMPLETE" in run("tables", tmp_path / "half", status=1).output


def test_delivered_files_come_along_unless_their_table_is_cut(tmp_path):
    (tmp_path / "in").mkdir()
    (tmp_path / "in/t.csv").write_text("name,secret\nAda,classified\nBo,words\n")
    (tmp_path / "in/letter.txt").write_text("Dear all")
    whole = export(str(tmp_path / "in"), tmp_path)
    assert protocol(export(str(whole.folder), tmp_path)).contents.originals == protocol(whole).contents.originals
    part = export(str(whole.folder), tmp_path, Selection("t", exclude_columns=("secret",)))
    assert [file.original for file in protocol(part).contents.originals] == ["letter.txt"]
    assert b"classified" not in part.everything()


def test_tables_of_several_schemas_and_names_that_differ_in_case(postgresql, tmp_path):
    postgresql.run(
        "CREATE SCHEMA other",
        'CREATE TABLE t (id int PRIMARY KEY, a numeric, "A" timestamp)',
        "CREATE TABLE other.t (id int REFERENCES public.t, ok boolean)",
        "INSERT INTO t VALUES (1, 9.50, 'infinity'), (2, 10.00, '2001-02-03 04:05:06')",
        "INSERT INTO other.t VALUES (2, true), (1, false)",
    )
    whole = export(postgresql, tmp_path)
    choice = (
        Selection("t", "public", filter=where("a", "<", "10")),
        Selection("t", "other", filter=where("ok", "=", "true")),
    )
    part = export(str(whole.folder), tmp_path, *choice).assert_valid()
    assert (part.rows("public.t"), part.rows("other.t")) == ([("1", "9.50", "infinity")], [("2", "true")])
    assert len(part.notices("orphans")) == 1
