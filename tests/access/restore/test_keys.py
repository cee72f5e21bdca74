"""The keys that hold are created, and each of the others is named with its reason."""

import pytest

from ingestgui.model.job import Relation, Selection
from tests.support.databases import ENGINES


def references(done):
    found = done.second.protocol.xpath("//*[@parentName]")
    return sorted((key.get("parentName"), *(part.get("column") for part in key)) for key in found)


@pytest.mark.parametrize("engine", ENGINES)
def test_keys_that_hold_and_keys_that_do_not(sqlite, trip, engine):
    sqlite.run(
        "CREATE TABLE word (w TEXT PRIMARY KEY, code INTEGER, kind INTEGER)",
        "INSERT INTO word VALUES ('a', 1, 1), ('A', 2, 1), ('a ', 3, 1), ('ä', NULL, 1), ('😀', NULL, 1), ('😁', 4, 1)",
        "CREATE TABLE pair (a INTEGER, b INTEGER, PRIMARY KEY (a, b))",
        "INSERT INTO pair VALUES (1, 2)",
        "CREATE TABLE holed (k TEXT PRIMARY KEY)",
        "INSERT INTO holed VALUES (NULL)",
        "CREATE TABLE twice (n INTEGER)",
        "INSERT INTO twice VALUES (1), (1), (1)",
        "CREATE TABLE child (w VARCHAR(5) REFERENCES word, lost TEXT REFERENCES word, code DECIMAL(5,0), kind INTEGER,"
        " x INTEGER, y INTEGER, FOREIGN KEY (y, x) REFERENCES pair (b, a))",
        "INSERT INTO child VALUES ('a ', 'b', 2, 1, 1, 2), (NULL, 'a', 3, 1, 9, NULL)",
    )
    relations = tuple(Relation("child", (name,), "word", (name,)) for name in ("code", "kind"))
    tables = ("word", "pair", "holed", "child", Selection("twice", primary_key=("n",)))
    done = trip(sqlite, engine, *tables, job={"relations": relations}).assert_same_cells()
    assert references(done) == [("pair", "x", "y"), ("word", "code"), ("word", "w")]
    assert done.second.resources["word"]["schema"]["primaryKey"] == ["w"]
    assert sorted(
        (own.table, own.text.partition("created. ")[2]) for own in done.remarks("no-primary-key", "no-foreign-key")
    ) == [
        ("child", "Rows without a parent row: 1."),
        ("child", "The columns that it refers to are not unique. Rows that repeat an earlier row's value: 5."),
        ("holed", "Some rows have NULL in it."),
        ("twice", "Rows that repeat an earlier row's value: 2."),
    ]
    assert not done.result.remarks


@pytest.mark.parametrize("engine", ENGINES[1:])
def test_a_key_too_long_for_an_index_is_left_out(sqlite, trip, engine):
    sqlite.run("CREATE TABLE long (k TEXT PRIMARY KEY)", "INSERT INTO long VALUES (hex(randomblob(2000)))")
    sqlite.run(
        "CREATE TABLE wide (a VARCHAR(700), b VARCHAR(700), PRIMARY KEY (a, b))", "INSERT INTO wide VALUES ('a', 'b')"
    )
    done = trip(sqlite, engine).assert_same_cells()
    assert [(own.table, "too long" in own.text) for own in done.remarks("no-primary-key")] == [("long", True)]
    assert done.second.resources["wide"]["schema"]["primaryKey"] == ["a", "b"]


def test_a_key_that_only_the_database_finds_broken_is_named_afterwards(sqlite, trip):
    sqlite.run("CREATE TABLE p (k PRIMARY KEY, n INTEGER UNIQUE)", "INSERT INTO p VALUES ('7', 1)")
    sqlite.run("CREATE TABLE c (k INTEGER REFERENCES p, n INTEGER REFERENCES p (n))", "INSERT INTO c VALUES (7, 1)")
    done = trip(sqlite).assert_same_cells()
    assert [own.text for own in done.result.remarks] == [
        "The foreign key (k) to “p” is not created. Rows without a parent row: 1."
    ]
    assert references(done) == [("p", "n")]
    assert done.target.query("PRAGMA integrity_check") == [("ok",)] and not done.target.query(
        "PRAGMA foreign_key_check"
    )
