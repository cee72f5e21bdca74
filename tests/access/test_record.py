import base64

import pytest
from lxml import html

from ingestgui.access.engine import Engine
from ingestgui.access.record import DEPTH, SECTION_ROWS, gather_record, row_with_key
from ingestgui.model.progress import CancelToken, unreported
from ingestgui.package.reader import find_table, open_package
from tests.support.packages import export, run, snapshot

GO = CancelToken()
GIF = b"GIF89a\x02\x00\x01\x00"
MARKUP = '<img src="x.png"><script>1</script> {{ 1 + 1 }}'


@pytest.fixture(scope="module")
def folder(new_database, tmp_path_factory):
    with new_database("sqlite") as source:
        source.run(
            "CREATE TABLE kind (code TEXT PRIMARY KEY, name TEXT)",
            "INSERT INTO kind VALUES ('a', 'wanted kind'), ('b', 'other kind')",
            "CREATE TABLE file (year INTEGER, n INTEGER, title TEXT, photo BLOB, scan BLOB, PRIMARY KEY (year, n))",
            f"INSERT INTO file VALUES (2001, 2, '{MARKUP}', x'{GIF.hex()}', x'{GIF.hex() + '00' * 5000}')",
            "INSERT INTO file VALUES (2001, 1, '', NULL, NULL), (2002, 2, 'full', NULL, NULL)",
            "CREATE TABLE entry (id INTEGER PRIMARY KEY, year INTEGER, n INTEGER, kind TEXT REFERENCES kind, "
            "FOREIGN KEY (year, n) REFERENCES file)",
            "INSERT INTO entry VALUES (1, 2001, 2, 'a'), (2, 2001, 1, 'b'), (3, 2001, 2, 'gone'), (4, 2001, NULL, 'b')",
            f"INSERT INTO entry SELECT n + 10, 2002, 2, NULL FROM {source.numbers(SECTION_ROWS + 5)}",
            "CREATE TABLE remark (entry NUMERIC REFERENCES entry, said TEXT)",
            "INSERT INTO remark VALUES (3, 'mine'), (2, 'not mine'), (3, 'mine'), (2.5, 'nobody')",
            "CREATE TABLE chain (id INTEGER PRIMARY KEY, above INTEGER REFERENCES chain)",
            f"INSERT INTO chain SELECT n, n - 1 FROM {source.numbers(20)}",
            "INSERT INTO chain VALUES (101, 102), (102, 101)",
        )
        return export(source, tmp_path_factory.mktemp("record")).folder


@pytest.fixture(scope="module")
def gathered(folder):
    with Engine(open_package(folder)) as engine:

        def gather(name, *key):
            table = find_table(engine.protocol, name)
            return gather_record(engine, table, row_with_key(engine, table, key, GO), unreported, GO)

        yield gather


def outline(record):
    return [(own.role, own.table.title, [row.cells[0] for row in own.rows]) for own in record.sections]


def test_a_record_has_its_children_theirs_and_what_they_refer_to_but_no_strangers(gathered):
    record = gathered("file", "2001", "2")
    assert outline(record) == [
        ("child", "entry", ["1", "3"]),
        ("child", "remark", ["3", "3"]),
        ("referred", "kind", ["a"]),
    ]
    assert (record.complete, record.sections[-1].orphans) == (True, 1)
    assert sorted(outline(gathered("entry", "4"))) == [("parent", "kind", ["b"])]


def test_a_cycle_ends_and_what_passes_a_limit_is_counted(gathered):
    assert [row for *_, rows in outline(gathered("chain", "101")) for row in rows] == ["102"]
    deep, wide = gathered("chain", "1"), gathered("file", "2002", "2")
    assert (deep.complete, sum(len(own.rows) for own in deep.sections)) == (False, DEPTH)
    assert (wide.complete, len(wide.sections[0].rows), wide.sections[0].more) == (False, SECTION_ROWS, 5)


def written(folder, target, *options):
    result = run("record", folder, *options, "--to", target)
    return html.fromstring(target.read_bytes()), result.stderr


def test_the_page_keeps_text_as_text_and_holds_its_pictures(folder, tmp_path):
    page, _ = written(folder, tmp_path / "a.html", "--table", "file", "--key", "2001", "--key", "2")
    assert (MARKUP in page.text_content(), page.xpath("//script")) == (True, [])
    pictures = [base64.b64decode(own.removeprefix("data:image/gif;base64,")) for own in page.xpath("//img/@src")]
    assert pictures == [GIF, GIF + bytes(5000)]
    page, _ = written(folder, tmp_path / "b.html", "--table", "file", "--row", "1", "--language", "de")
    assert page.xpath("(//table)[1]//td/i/text()") == ["‹leer›", "‹NULL›", "‹NULL›"]
    page, said = written(folder, tmp_path / "c.html", "--table", "file", "--row", "3")
    assert ("nor what belongs to them: 5." in page.text_content(), "what it lacks" in said) == (True, True)


@pytest.mark.parametrize(
    ("options", "said"),
    [
        (("--table", "file", "--key", "2001"), "year, n"),
        (("--table", "entry", "--key", "1' OR 1"), "no row with the key"),
        (("--table", "remark", "--key", "3"), "no primary key"),
        (("--table", "entry", "--row", "0"), "no row 0"),
        (("--table", "entry"), "either --key or --row"),
    ],
)
def test_a_wrong_request_names_its_cause(folder, tmp_path, options, said):
    assert said in run("record", folder, *options, "--to", tmp_path / "a.html", status=2).stderr
    assert not list(tmp_path.iterdir())


def test_the_page_is_never_put_into_the_package(folder):
    before = snapshot(folder)
    refused = run("record", folder, "--table", "kind", "--row", "1", "--to", folder / "a.html", status=2)
    assert ("inside a package" in refused.stderr, snapshot(folder)) == (True, before)


def test_children_that_only_the_sources_collation_joined_are_counted_and_an_increment_says_what_it_is(sqlite, tmp_path):
    sqlite.run(
        "CREATE TABLE p (k TEXT COLLATE NOCASE PRIMARY KEY)",
        "CREATE TABLE c (k TEXT REFERENCES p)",
        "INSERT INTO p VALUES ('Ab'), ('x')",
        "INSERT INTO c VALUES ('Ab'), ('aB'), ('Ab '), ('x'), ('other')",
    )

    def page(package, key):
        run("record", package.folder, "--table", "p", "--key", key, "--to", tmp_path / f"{key}.html")
        return (tmp_path / f"{key}.html").read_text("utf-8")

    first = export(sqlite, tmp_path)
    assert "differs in case, accents or outer spaces: 2." in (shown := page(first, "Ab")) and "increment" not in shown
    assert "not show" not in page(first, "x")
    sqlite.run("INSERT INTO p VALUES ('new')")
    assert "is an increment" in page(export(sqlite, tmp_path, since=str(first.folder)), "new")
