import shutil
from dataclasses import replace
from itertools import product

import pytest

from ingestgui.access.engine import Engine
from ingestgui.access.star import build
from ingestgui.access.star.workspace import Workspace
from ingestgui.model.catalog import Kind
from ingestgui.model.job import Relation
from ingestgui.model.matching import by_value
from ingestgui.model.progress import CancelToken
from ingestgui.package.reader import open_package
from tests.support.databases import Sqlite
from tests.support.packages import Read, edit, export, run
from tests.support.stars import star_of

SCHEMA = """
CREATE TABLE store (id INTEGER PRIMARY KEY, manager_id INTEGER REFERENCES staff);
CREATE TABLE staff (id INTEGER PRIMARY KEY, store_id INTEGER REFERENCES store, boss_id INTEGER REFERENCES staff);
CREATE TABLE country (code TEXT PRIMARY KEY, name TEXT);
CREATE TABLE seal (id INTEGER PRIMARY KEY, picture BLOB);
CREATE TABLE tariff (id INTEGER PRIMARY KEY, fee DECIMAL(5, 2));
CREATE TABLE port (region TEXT, no INTEGER, country TEXT REFERENCES country, seal_id INTEGER REFERENCES seal,
    tariff_id INTEGER REFERENCES tariff, PRIMARY KEY (region, no));
CREATE TABLE kind (code TEXT, label TEXT);
CREATE TABLE voyage (id INTEGER PRIMARY KEY, from_region TEXT, from_no INTEGER, to_region TEXT, to_no INTEGER,
    kind TEXT, kind_key TEXT, row_no TEXT, anything, scan BLOB,
    FOREIGN KEY (from_region, from_no) REFERENCES port, FOREIGN KEY (to_region, to_no) REFERENCES port);
CREATE TABLE "a""b;
--" ("x y" TEXT);
CREATE TABLE nothing_yet (port_key INTEGER);
CREATE VIEW dim_port AS SELECT region FROM port;
INSERT INTO store VALUES (1, 2);
INSERT INTO staff VALUES (1, 1, 2), (2, 1, NULL);
INSERT INTO country VALUES ('NO', 'Norway'), ('SE', 'never used');
INSERT INTO seal VALUES (1, zeroblob(5000));
INSERT INTO tariff VALUES (1, 2.5);
INSERT INTO port VALUES ('N', 1, 'NO', 1, 1), ('N', 2, 'NO', 1, 1);
INSERT INTO kind VALUES ('a', 'once'), ('b', 'twice'), ('b', 'again'), (NULL, 'none');
INSERT INTO voyage VALUES (1, 'N', 1, 'N', 2, 'a', '', 'x' || char(0, 13) || ' ', 12, x''),
    (2, 'N', 2, 'N', NULL, 'b', NULL, '"', '12', randomblob(5000)), (3, 'S', 1, 'N', 1, NULL, 'NULL', char(10), x'00', NULL),
    (4, NULL, NULL, NULL, NULL, '', ',', '', zeroblob(6000), x'ff'), (5, 'N', 1, 'N', 1, 'a', 'a', 'a', '', NULL);
INSERT INTO "a""b;
--" VALUES (NULL), (''), (NULL);
"""


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    folder = tmp_path_factory.mktemp("awkward")
    with Sqlite(folder / "source.sqlite") as database:
        database.connection.executescript(SCHEMA)
        names = [name for (name,) in database.query("SELECT name FROM sqlite_schema WHERE type != 'index'")]
        relations = (Relation("voyage", ("kind",), "kind", ("code",)),)
        return export(database, folder, *names, relations=relations, row_checksums=True, profile=True)


@pytest.fixture(scope="module")
def star(original):
    return star_of(original, original.folder.parent)


def test_every_value_keeps_its_text_and_every_stored_file_its_bytes(star, original):
    star.assert_valid().assert_holds(original)
    assert b',12,""\n' in star.csv("fact_voyage")
    assert b',"12",lobs/' in star.csv("fact_voyage")
    paths = [path.relative_to(original.folder) for path in original.folder.glob("data/lobs/*/*/*")]
    assert len(paths) == 3
    assert all((star.folder / path).read_bytes() == (original.folder / path).read_bytes() for path in paths)
    run("siard", star.folder, "--to", star.folder.parent / "star.siard")


def test_circles_and_lone_tables_become_stars_and_views_are_copied(star, original):
    assert star.bus == {
        'fact_a"b;\n--': set(),
        "fact_nothing_yet": set(),
        "fact_staff": {"dim_store", "dim_staff"},
        "fact_voyage": {"dim_port_2", "dim_kind"},
    }
    assert star.pick("fact_staff", "store_key", "boss_key") == [("1", "2"), ("1", "0")]
    assert star.pick("dim_store", "staff_key") == [("0",), ("2",)]
    assert star.csv("dim_port") == original.csv("dim_port")


def test_two_composite_keys_lead_to_one_dimension(star):
    keys = star.pick("fact_voyage", "from_region_from_key", "to_region_to_key")
    assert keys == [("1", "2"), ("2", "0"), ("0", "1"), ("0", "0"), ("1", "1")]


def test_a_key_that_repeats_names_no_row_and_doubles_none(star):
    assert star.pick("fact_voyage", "kind", "kind_key_2") == [
        ("a", "1"),
        ("b", "0"),
        (None, "0"),
        ("", "0"),
        ("a", "1"),
    ]
    assert star.values("dim_kind") == [None, "once", "twice", "again", "none"]
    assert (
        dict(star.model.find("relation[@parent='kind']").attrib).items() >= {"ambiguous": "1", "orphans": "1"}.items()
    )


def test_a_snowflake_stays_where_a_join_would_lose_rows_or_repeat_files_or_amounts(star):
    reasons = {own.get("parent"): own.findtext("reason") for own in star.model.xpath("relation[@child='port']")}
    assert ["lose rows" in reasons["country"], "files" in reasons["seal"], "fee" in reasons["tariff"]] == [True] * 3
    assert star.values("dim_country") == [None, "Norway", "never used"]


JOIN = (
    '[[relation]]\nchild = "port"\ncolumns = ["country"]\nparent = "country"\nparent_columns = ["code"]\nuse = "join"\n'
)


def test_a_join_that_the_archivist_wants_loses_nothing_either(original, tmp_path):
    groups = '[[group]]\ntable = "country"\nname = "country"\ncolumns = ["code", "name"]\n'
    star = star_of(original, tmp_path, JOIN + groups).assert_holds(original)
    assert star.pick("dim_port_2", "country_code") == [(None,), ("NO",), ("NO",)]
    assert star.values("dim_country_2") == [None, "Norway", "never used"]


def test_rows_that_a_join_lost_fail_the_accounting(original, tmp_path, monkeypatch):
    def unaware(*arguments, take=build.take_survey):
        survey = take(*arguments)
        return replace(survey, fits={relation: replace(fit, unused=0) for relation, fit in survey.fits.items()})

    monkeypatch.setattr(build, "take_survey", unaware)
    message = run("star", original.folder, "--to", tmp_path / "star", status=1).stderr
    assert "Table “country”: No new table has all values of: code, name" in message
    assert not (tmp_path / "star").exists()


def test_a_damaged_original_gives_no_package(original, tmp_path):
    copy = Read(shutil.copytree(original.folder, tmp_path / "copy"))
    edit(copy.folder / "data/tables/dim_port.csv", "N", "M")
    assert "The file was changed." in run("star", copy.folder, "--to", tmp_path / "star", status=1).stderr
    assert not (tmp_path / "star").exists()


def test_keys_match_by_value_and_names_may_differ_in_case_alone(postgresql, tmp_path):
    postgresql.run(
        "CREATE SCHEMA other",
        'CREATE TABLE rate (value numeric(5, 2) PRIMARY KEY, "Name" text, name text)',
        "CREATE TABLE other.rate (day date PRIMARY KEY)",
        'CREATE TABLE "Sale" (rate int REFERENCES rate, at timestamp REFERENCES other.rate, is_unknown text)',
        'CREATE TABLE sale (rate int REFERENCES rate, "T0" text)',
        "INSERT INTO rate VALUES (0, 'A', 'a'), (70, 'B', '\\.')",
        "INSERT INTO other.rate VALUES ('2001-02-03')",
        """INSERT INTO "Sale" VALUES (70, '2001-02-03', 'x'), (0, NULL, '\\.')""",
    )
    original = export(postgresql, tmp_path)
    star = star_of(original, tmp_path).assert_holds(original)
    star.assert_log_replays(original)
    fact = next(name for name in star.resources if name.startswith("fact_Sale"))
    assert [row[:2] for row in star.rows(fact)] == [("2", "1"), ("1", "0")]


@pytest.mark.parametrize(
    ("macro", "kind", "parts"),
    [
        ("as_number", Kind.DECIMAL, (("", "+", "-"), ("", "0", "00", "010"), ("", ".", ".00", ".010"), ("", "e10"))),
        (
            "as_moment",
            Kind.ZONED,
            (("", "2001-02-03 "), ("00:00:00", "00:00:10"), ("", ".00", ".010"), ("", "+01:00", " BC")),
        ),
    ],
)
def test_sql_spells_keys_as_the_checks_do(original, macro, kind, parts):
    texts = list(map("".join, product(*parts)))
    with Engine(open_package(original.folder)) as engine:
        Workspace(engine, CancelToken())
        found = engine.all(f"SELECT {macro}(v) FROM unnest($1::VARCHAR[]) t(v)", [texts], CancelToken())
    assert [own for (own,) in found] == list(by_value(texts, kind))
