"""Keys, views and descriptions in a SIARD file."""

import zipfile

import pytest
from lxml import etree

from ingestgui.model.job import Selection
from ingestgui.siard.metadata_schema import OWN_SCHEMA
from ingestgui.siard.writer import write_siard
from tests.support.databases import quote
from tests.support.packages import export, run
from tests.support.siard_file import SiardRead, official, text


def written(read):
    result = write_siard(read.folder, read.folder.with_suffix(".siard"), verified=True)
    return [f"{own.table}: {own.text}" for own in result.notices], SiardRead(result.path).assert_valid()


def test_only_keys_that_hold_are_declared_and_the_others_are_named(sqlite, tmp_path):
    sqlite.run(
        "CREATE TABLE p (id INTEGER PRIMARY KEY, code TEXT, twice INTEGER, amount DECIMAL(2,1))",
        "INSERT INTO p VALUES (1, '1', 5, 700), (2, 'b', 5, 1.5)",
        "CREATE TABLE absent (id INTEGER PRIMARY KEY)",
        "CREATE TABLE holed (id TEXT PRIMARY KEY)",
        "INSERT INTO holed VALUES (NULL)",
        """CREATE TABLE c (good INTEGER REFERENCES p, code TEXT REFERENCES p (code), lost INTEGER REFERENCES p,
            away INTEGER REFERENCES absent, many INTEGER REFERENCES p (twice), worded TEXT REFERENCES p,
            respelt TEXT REFERENCES p (amount), PRIMARY KEY (code, good))""",
        "INSERT INTO c VALUES (1, 'b', 9, NULL, 5, '1', '1.50')",
    )
    said, siard = written(export(sqlite, tmp_path, "p", "c", "holed"))
    assert siard.foreign_keys("c") == {(("good",), "p"), (("code",), "p")}
    assert [own.text for own in siard.tables["c"].iterfind("{*}primaryKey/{*}column")] == ["code", "good"]
    assert text(siard.columns("c")["code"], "nullable") == "false"
    assert text(siard.tables["p"], "candidateKeys/candidateKey/column") == "code"
    assert text(siard.tables["holed"], "primaryKey/name") is None
    assert "holed: The primary key id is not declared. Some rows share its value, or have NULL in it." in said
    for column, parent, reason in [
        ("lost", "p", "Rows without a match: 1."),
        ("away", "absent", "That table is not in the package."),
        ("many", "p", "The values that it refers to repeat."),
        ("worded", "p", "SQL cannot compare the types of its two sides."),
        ("respelt", "p", "Rows without a match: 1."),
    ]:
        sentence = f"The foreign key from {column} to “{parent}” is not declared. {reason}"
        assert f"c: {sentence}" in said
        assert sentence in text(siard.tables["c"], "description")


def test_views_triggers_and_an_exported_views_rows(database, tmp_path):
    action = {"postgresql": "EXECUTE FUNCTION f()", "mariadb": "SET @n = 1", "sqlite": "BEGIN SELECT 1; END"}
    if database.engine == "postgresql":
        database.run("CREATE FUNCTION f() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RETURN NEW; END'")
    database.run(
        'CREATE TABLE "a b" (n INTEGER)',
        'INSERT INTO "a b" VALUES (20)',
        'CREATE VIEW taken AS SELECT n + 22 AS total FROM "a b"',
        'CREATE VIEW "not taken" AS SELECT n + 77 AS total FROM "a b"',
        f'CREATE TRIGGER watch AFTER UPDATE ON "a b" FOR EACH ROW {action[database.engine]}',
    )
    said, siard = written(export(database, tmp_path, "a b", "taken"))
    views, trigger = siard.named("view"), siard.tables["a b"].find("{*}triggers")[0]
    assert "22" in text(views["taken"], "queryOriginal") and "77" in text(views["not taken"], "queryOriginal")
    assert (text(views["taken"], "columns/column/name"), siard.rows("VIEW_taken")) == ("total", [("42",)])
    assert "taken: A view has no rows in SIARD, so its rows are in the table “VIEW_taken”." in said
    assert [text(trigger, tag) for tag in ("name", "actionTime", "triggerEvent")] == ["watch", "AFTER", "UPDATE"]
    assert list(siard.named("routine")) == ["f"] * (database.engine == "postgresql")


def test_names_schemas_and_whose_words_a_description_has(postgresql, tmp_path):
    names = ['a"b <&> \\', "../x", "Kunde", "kunde", " two  spaces"]
    postgresql.run(
        'CREATE SCHEMA "HR staff"',
        'CREATE TABLE "HR staff".t (id INTEGER PRIMARY KEY)',
        'CREATE VIEW "HR staff".v AS SELECT 1',
        "CREATE VIEW w AS SELECT 2",
        """COMMENT ON TABLE "HR staff".t IS 'theirs'""",
        """COMMENT ON COLUMN "HR staff".t.id IS E'line\\nbreak'""",
        *(f'CREATE TABLE {quote(name)} ({quote(name)} INTEGER REFERENCES "HR staff".t)' for name in names),
        "CREATE FUNCTION f() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RETURN NEW; END'",
        *(f"CREATE TRIGGER same BEFORE INSERT OR DELETE ON {quote(name)} EXECUTE FUNCTION f()" for name in names),
    )
    read = export(postgresql, tmp_path, Selection("t", "HR staff", note="ours"), *names)
    run("meaning", read.folder, "--table", "t", "--column", "id", "--text", "a number")
    _, siard = written(read)
    schemas = siard.named("schema")
    assert {name: text(own, "views/view/name") for name, own in schemas.items()} == {"HR staff": "v", "public": "w"}
    for name in names:
        assert (list(siard.columns(name)), siard.foreign_keys(name)) == ([name], {((name,), "t")})
        assert text(siard.tables[name], "foreignKeys/foreignKey/referencedSchema") == "HR staff"
        assert [text(own, "triggerEvent") for own in siard.tables[name].iter("{*}trigger")] == ["INSERT OR DELETE"]
    assert text(siard.tables["t"], "description") == "Comment in the source: theirs\nArchive's note: ours"
    assert (
        text(siard.columns("t")["id"], "description")
        == "Comment in the source: line\nbreak\nArchive's meaning: a number"
    )
    assert read.protocol.find("events")[0].get("hash") in text(siard.metadata, "description")


@pytest.mark.parametrize("name", ["2.2-sample.siard", "2.2-sakila-mysql.siard", "2.2-types-postgres.siard"])
def test_our_schema_accepts_what_other_programs_write_but_no_unknown_type(name):
    schema = etree.XMLSchema(etree.parse(OWN_SCHEMA))
    with zipfile.ZipFile(official().parents[1] / "files" / name) as archive:
        metadata = etree.fromstring(archive.read("header/metadata.xml"))
    schema.assertValid(metadata)
    metadata.find(".//{*}column/{*}type").text = "TINYINT"
    assert not schema.validate(metadata)


def test_rows_are_numbered_only_on_request_and_only_where_no_primary_key_holds(sqlite, tmp_path):
    sqlite.run(
        "CREATE TABLE keyed (id INTEGER PRIMARY KEY)",
        "CREATE TABLE holed (archive_row TEXT PRIMARY KEY)",
        "INSERT INTO holed VALUES (NULL), (NULL)",
        f"CREATE VIEW v AS SELECT printf('%.4000c', 'x') AS x FROM {sqlite.numbers(600)}",
    )
    read = export(sqlite, tmp_path, "keyed", "holed", "v")
    said, plain = written(read)
    assert any("have no primary key: holed, VIEW_v." in own for own in said)
    assert plain.rows("holed") == [(None,), (None,)]
    run("siard", read.folder, "--to", tmp_path / "numbered.siard", "--number-rows")
    siard = SiardRead(tmp_path / "numbered.siard").assert_valid()
    keys = {name: text(table, "primaryKey/column") for name, table in siard.tables.items()}
    assert keys == {"keyed": "id", "holed": "ARCHIVE_ROW_2", "VIEW_v": "ARCHIVE_ROW"}
    assert siard.rows("VIEW_v") == [("x" * 4000, str(number)) for number in range(1, 601)]
    assert "The source does not have it" in text(siard.columns("holed")["ARCHIVE_ROW_2"], "description")
    assert [len(own.find("{*}columns")) for own in (siard.tables["keyed"], siard.named("view")["v"])] == [1, 1]
