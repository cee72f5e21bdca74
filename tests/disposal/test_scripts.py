"""What is left in each engine after its own client has run the script."""

import math
import random
import struct
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from ingestgui.model.filter import Condition, Operator
from ingestgui.model.job import Reason, Relation, Selection
from tests.sources.test_values import AWKWARD, NAMES
from tests.support.databases import quote
from tests.support.disposing import contents, deletes, execute, ids, script_for, stops
from tests.support.packages import export, run

OLD = (Condition("old", Operator.EQUAL, ("1",)),)
CLIENTS = Selection("client", filter=OLD, master=True)
OFFICE = ("worker", "client", "journal", "log")


def office(database):
    database.run(
        "CREATE TABLE worker (id int PRIMARY KEY, name varchar(20))",
        "CREATE TABLE client (id int PRIMARY KEY, old int, name varchar(20), worker_id int, "
        "FOREIGN KEY (worker_id) REFERENCES worker (id))",
        "CREATE TABLE journal (id int PRIMARY KEY, client_id int, "
        "FOREIGN KEY (client_id) REFERENCES client (id) ON DELETE CASCADE)",
        "CREATE TABLE log (id int PRIMARY KEY, client_id int, "
        "FOREIGN KEY (client_id) REFERENCES client (id) ON DELETE SET NULL)",
        "INSERT INTO worker VALUES (1, 'W'), (2, 'X')",
        "INSERT INTO client VALUES (1, 1, 'Ann', 1), (2, 0, 'Bob', 1), (3, 1, NULL, 2)",
        "INSERT INTO journal VALUES (10, 1), (11, 1), (20, 2)",
        "INSERT INTO log VALUES (1, 2)",
    )
    return database


def test_only_the_archived_records_go_and_any_change_stops_the_script(database, tmp_path):
    script = script_for(export(office(database), tmp_path, CLIENTS, reasons=(Reason("log", "none"),)))
    ann, alter = "UPDATE client SET name = '{}' WHERE id = 1", "ALTER TABLE client {} COLUMN born {}"
    changes = [
        (ann.format("ann"), ann.format("Ann"), "“client”, archived row 1: 1"),
        (ann.format("Ann "), ann.format("Ann"), "have changed"),
        ("UPDATE client SET name = '' WHERE id = 3", "UPDATE client SET name = NULL WHERE id = 3", "archived row 2: 3"),
        ("DELETE FROM journal WHERE id = 11", "INSERT INTO journal VALUES (11, 1)", "are gone"),
        ("INSERT INTO journal VALUES (12, 1)", "DELETE FROM journal WHERE id = 12", "journal"),
        ("INSERT INTO log VALUES (2, 3)", "DELETE FROM log WHERE id = 2", "They are in: log"),
        (alter.format("ADD", "int"), alter.format("DROP", ""), "columns that are new"),
    ]
    for change, undo, because in changes:
        database.run(change)
        stops(database, script, OFFICE, because)
        database.run(undo)
    database.run("INSERT INTO client VALUES (4, 1, 'old, not archived', 1)")
    deletes(database, script)
    assert ids(database, *OFFICE) == {"worker": [1, 2], "client": [2, 4], "journal": [20], "log": [1]}
    stops(database, script, OFFICE, "are gone")


def test_a_script_that_lost_a_part_deletes_nothing(database, tmp_path):
    script = script_for(export(office(database), tmp_path, CLIENTS))
    whole, before = script.read_text(), contents(database, *OFFICE)
    for broken in (
        whole[: whole.rindex("COMMIT")].rpartition("\n")[0],
        whole.replace("VALUES\n(1, 1, 10", "VALUES\n(no such thing", 1),
        whole.replace("- coalesce(sum(times)", "- coalesce(sum(absent)", 1),
    ):
        assert broken != whole
        script.write_text(broken)
        execute(database, script, careless=True)
        assert contents(database, *OFFICE) == before


def test_a_trigger_stops_the_script_unless_it_is_allowed(database, tmp_path):
    package, action = export(office(database), tmp_path, CLIENTS), "DELETE FROM log;"
    if database.engine == "postgresql":
        database.run(f"CREATE FUNCTION f() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN {action} RETURN OLD; END'")
    body = "EXECUTE FUNCTION f()" if database.engine == "postgresql" else f"BEGIN {action} END"
    database.run(f"CREATE TRIGGER tidy AFTER DELETE ON journal FOR EACH ROW {body}")
    stops(database, script_for(package), OFFICE, "triggers")
    deletes(database, script_for(package, "--allow-triggers"))
    assert ids(database, "client", "log") == {"client": [2], "log": []}


def test_without_a_key_just_as_many_equal_rows_go_and_no_collation_widens_the_match(database, tmp_path):
    loose = "COLLATE NOCASE" if database.engine == "sqlite" else ""
    database.run(f"CREATE TABLE t (name varchar(9) {loose}, amount double precision, old int)")
    database.insert("t", [("ab", 0.1, 1), ("ab", 0.1, 1), (None, None, 1), ("ab", 0.1, 0)])
    script = script_for(export(database, tmp_path, Selection("t", filter=OLD)))
    database.insert("t", near := [("AB", 0.1, 1), ("ab ", 0.1, 1), ("ab", math.nextafter(0.1, 1), 1), ("", None, 1)])
    deletes(database, script)
    assert contents(database, "t")["t"] == sorted([*near, ("ab", 0.1, 0)], key=repr)
    script = script_for(export(database, tmp_path, Selection("t", filter=OLD)))
    database.insert("t", near[:1])
    stops(database, script, ["t"], "twin")


def test_composite_keys_self_references_and_cycles(database, tmp_path):
    back = "FOREIGN KEY (file_id) REFERENCES file (id)"
    database.run(
        "CREATE TABLE person (id int NOT NULL, town varchar(9) NOT NULL, old int, boss int, file_id int, "
        "PRIMARY KEY (id, town), FOREIGN KEY (boss, town) REFERENCES person (id, town) ON DELETE RESTRICT"
        f"{', ' + back if database.engine == 'sqlite' else ''})",
        "CREATE TABLE file (id int PRIMARY KEY, owner int, town varchar(9), "
        "FOREIGN KEY (owner, town) REFERENCES person (id, town))",
        *([] if database.engine == "sqlite" else [f"ALTER TABLE person ADD {back}"]),
        # The chief is only referred to, and has the rows of others beneath her.
        "INSERT INTO person VALUES (1, 'a', 0, NULL, NULL), (2, 'a', 1, 1, NULL), (3, 'a', 1, 2, NULL), "
        "(4, 'a', 0, 1, NULL), (2, 'b', 0, NULL, NULL)",
        "INSERT INTO file VALUES (7, 2, 'a'), (8, 2, 'b'), (9, 1, 'a')",
        "UPDATE person SET file_id = 7 WHERE id = 2 AND town = 'a'",
        "UPDATE person SET file_id = 9 WHERE id = 1",
    )
    package = export(database, tmp_path, Selection("person", filter=OLD, master=True))
    assert (len(package.rows("person")), len(package.rows("file"))) == (3, 2)
    stops(database, script_for(package, "--delete", "person", "--delete", "file"), ["person", "file"], "would stay")
    deletes(database, script_for(package))
    assert sorted(database.query("SELECT id, town FROM person")) == [(1, "a"), (2, "b"), (4, "a")]
    assert ids(database, "file") == {"file": [8, 9]}


def test_a_relation_that_only_the_archive_knows_is_checked_also_from_a_table_that_was_left_out(database, tmp_path):
    office(database).run("CREATE TABLE memo (id int, client varchar(9))", "INSERT INTO memo VALUES (1, '003')")
    memo = Relation("memo", ("client",), "client", ("id",))
    script = script_for(export(database, tmp_path, CLIENTS, relations=(memo,), reasons=(Reason("memo", "none"),)))
    stops(database, script, OFFICE, "“memo”: rows that would stay")
    database.run("UPDATE memo SET client = '2'")
    deletes(database, script)


def test_awkward_names_and_values_stay_text_whatever_the_settings(database, tmp_path):
    names = [*NAMES, "back\\", "new\n.line", "$$ --", "cr\r", "t", "n", "s"]
    names = [name + "x" * (database.engine == "mariadb" and name[-1] == "\r") for name in names]
    table, child, texts = "a`b\"c'\\;\n-- :x", "k`\"'\\!", [*AWKWARD, "\\'); DROP TABLE keep; --", "\\", ":x $$"]
    texts = [own for own in dict.fromkeys(texts) if own and not (database.engine == "postgresql" and "\0" in own)]
    columns = ", ".join(f"{quote(name)} varchar(99)" for name in names)
    database.run(
        f"CREATE TABLE {quote(table)} ({columns}, id int, old int, PRIMARY KEY ({quote(names[-7])}, id))",
        f"CREATE TABLE {quote(child)} (a varchar(99), id int, "
        f"CONSTRAINT fk FOREIGN KEY (a, id) REFERENCES {quote(table)} ({quote(names[-7])}, id))",
    )
    rows = [(*[text[:99]] * len(names), n, int(n > 0)) for n, text in enumerate(["stays", *texts])]
    database.insert(table, rows)
    database.insert(child, [(row[0], row[-2]) for row in rows])
    script = script_for(export(database, tmp_path, Selection(table, filter=OLD, master=True)))
    if database.engine == "postgresql":
        settings = ("standard_conforming_strings = off", "client_encoding = LATIN1")
        database.run(*(f"ALTER DATABASE {database.name} SET {own}" for own in settings))
    elif database.engine == "mariadb":
        script.write_bytes(b"SET NAMES latin1, sql_mode = 'NO_BACKSLASH_ESCAPES,ANSI';\n" + script.read_bytes())
    deletes(database, script)
    assert ids(database, table, child) == {table: [0], child: [0]}


TYPES = {
    "postgresql": {
        "numeric": "'NaN'|1.50", "money": "12.5|0", "float4": "0.1|'-0'", "float8": "1e-320|'Infinity'",
        "bool": "true|false", "date": "'0044-03-15 BC'|'infinity'", "time": "'24:00'|'01:02:03.5'",
        "timestamptz": "'2001-02-03 04:05+02'|'0044-03-15 12:00+00 BC'", "interval": "'1 mon 2 s'|'0'",
        "char(5)": "'a'|''", "inet": "'10.0.0.1'|'::1/64'", "uuid": "md5('a')::uuid|md5('b')::uuid",
        "bytea": "'\\x00ff'|''", "int[]": "'{1,NULL}'|'{}'", "json": "'{\"a\":  1}'|'null'", "bit(3)": "B'101'|B'000'",
        "xml": "'<?xml version=\"1.0\"?><a/>'|'b'", "money[]": "'{1}'|'{}'", "point": "'(1,2)'|'(0,0)'",
    },
    "mariadb": {
        "bigint unsigned": "18446744073709551615|0", "decimal(65,30)": "1.5|-0.1", "int(5) zerofill": "7|0",
        "float": "1234567.9|1e-30", "double": "1.2345678901234567e-300|1.7976931348623157e308", "year": "0|2001",
        "date": "'0000-00-00'|'2004-02-31'", "time(3)": "'-838:59:59'|'1:2:3.5'", "bit(9)": "5|0",
        "timestamp(2) NULL": "0|'2001-02-03 04:05:06'", "datetime": "0|'0207-01-01'", "char(5)": "'a '|''",
        "set('a','b')": "'a,b'|''", "enum('x','y')": "'x'|'y'", "binary(3)": "x'ff'|''", "uuid": "uuid()|uuid()",
        "varchar(9) CHARSET latin1": "'ä€'|''", "varchar(8) CHARSET utf16": "'😀'|'a'", "inet6": "'::1'|'::2'",
        "geometry": "ST_GeomFromText('POINT(1 2)', 4326)|POINT(0, 0)", "varchar(3) CHARSET ascii": "x'ff'|'a'",
    },
    "sqlite": {
        "": "'1'|1", "blob": "x'00'|1.0", "int": "'text'|-9223372036854775808", "real": "9e999|5e-324",
        "boolean": "1|0", "decimal": "1|0.1", "text": "CAST(x'ff' AS text)|'a'", "date": "'2001-02-03'|''",
        "any": "CAST(x'ff' AS text)|-1.5",
    },
}  # fmt: skip


def test_values_of_every_type_are_recognised_as_data_and_as_keys(database, tmp_path):
    types = TYPES[database.engine]
    database.run(f"CREATE TABLE t ({', '.join(f'c{n} {own}' for n, own in enumerate(types))})")
    for row in (*zip(*(own.split("|") for own in types.values()), strict=True), ["NULL"] * len(types)):
        database.run(f"INSERT INTO t VALUES ({', '.join(row)})")
    keyed = [n for n, own in enumerate(types) if own not in ("json", "xml", "point", "geometry")]
    for n in keyed:
        database.run(
            f"CREATE TABLE k{n} (c {list(types)[n].removesuffix(' NULL')} NOT NULL PRIMARY KEY)",
            f"INSERT INTO k{n} SELECT c{n} FROM t WHERE c{n} IS NOT NULL",
        )
    script = script_for(export(database, tmp_path))
    if database.engine == "postgresql":
        settings = ("DateStyle = German", "TimeZone = 'Asia/Kabul'", "extra_float_digits = -3")
        database.run(*(f"ALTER DATABASE {database.name} SET {own}" for own in settings))
    deletes(database, script)
    assert not any(contents(database, "t", *(f"k{n}" for n in keyed)).values())


def test_wide_rows_and_large_values_are_compared_to_their_last_byte(database, tmp_path):
    database.run(
        f"CREATE TABLE t (id int PRIMARY KEY, b {database.blob}, {', '.join(f'c{n} int' for n in range(120))})"
    )
    database.insert("t", [(1, b"x" * 9000, *range(120)), (2, b"y" * 9000, *range(120))])
    script = script_for(export(database, tmp_path))
    database.run("UPDATE t SET c119 = 0 WHERE id = 1", "DELETE FROM t WHERE id = 2")
    database.insert("t", [(2, b"y" * 8999 + b"z", *range(120))])
    said = stops(database, script, [], "archived row 1")
    assert "archived row 2" in said
    deletes(database, script_for(export(database, tmp_path)))
    assert ids(database, "t") == {"t": []}


@pytest.mark.parametrize("encoding", ["UTF-8", "UTF-16le"])
def test_sqlite_finds_every_floating_number_and_text_again(sqlite, tmp_path, encoding):
    dice = random.Random(1)
    numbers = [own for _ in range(1500) if math.isfinite(own := struct.unpack("d", dice.randbytes(8))[0])]
    sqlite.run(f"PRAGMA encoding = '{encoding}'", "CREATE TABLE t (id real, v text)", "BEGIN")
    sqlite.insert("t", [(own, "ä\r\n\0😀") for own in numbers])
    sqlite.run("COMMIT")
    deletes(sqlite, script_for(export(sqlite, tmp_path)))
    assert ids(sqlite, "t") == {"t": []}


def test_myisam_is_touched_only_on_request_and_only_after_all_checks(mariadb, tmp_path):
    mariadb.run(*(f"CREATE TABLE {own} (id int PRIMARY KEY) ENGINE = MyISAM SELECT 1 AS id" for own in "ab"))
    package = export(mariadb, tmp_path)
    stops(mariadb, script_for(package), "ab", "cannot roll back")
    script = script_for(package, "--allow-no-rollback")
    for table in "ab":
        mariadb.run(f"UPDATE {table} SET id = 2")
        stops(mariadb, script, "ab", "Nothing was deleted")
        mariadb.run(f"UPDATE {table} SET id = 1")
    deletes(mariadb, script)
    assert ids(mariadb, *"ab") == {"a": [], "b": []}


def test_partitions_lose_their_rows_and_heirs_and_views_do_not(postgresql, tmp_path):
    postgresql.run(
        "CREATE TABLE whole (id int PRIMARY KEY, old int) PARTITION BY RANGE (id)",
        "CREATE TABLE low PARTITION OF whole FOR VALUES FROM (0) TO (10)",
        "CREATE TABLE high PARTITION OF whole DEFAULT",
        "CREATE TABLE child (id int REFERENCES whole ON DELETE CASCADE) PARTITION BY LIST (id)",
        "CREATE TABLE children PARTITION OF child DEFAULT",
        "CREATE TABLE direct (id int REFERENCES high ON DELETE CASCADE)",
        "CREATE TABLE elder (id int, old int); CREATE TABLE heir () INHERITS (elder)",
        "INSERT INTO whole VALUES (1, 1), (2, 0), (11, 1); INSERT INTO child VALUES (1), (2), (11)",
        "INSERT INTO elder VALUES (1, 1); INSERT INTO heir VALUES (1, 1); CREATE VIEW seen AS SELECT * FROM whole",
    )
    package = export(postgresql, tmp_path, Selection("whole", filter=OLD, master=True), "elder", "seen")
    assert "not a table with rows" in run("disposal", package.folder, "--delete", "seen", status=2).stderr
    script = script_for(package, "--delete", "elder")
    postgresql.run("INSERT INTO direct VALUES (11)")
    stops(postgresql, script, ["whole", "direct"], "direct")
    postgresql.run("DELETE FROM direct")
    deletes(postgresql, script)
    assert ids(postgresql, "whole", "child", "elder") == {"whole": [2], "child": [2], "elder": [1]}
    part = script_for(export(postgresql, tmp_path, "low"))
    stops(postgresql, part, ["whole", "child"], "child")
    deletes(postgresql, script_for(export(postgresql, tmp_path, "low", "children"), "--delete", "low"))
    assert ids(postgresql, "whole", "child", "heir") == {"whole": [], "child": [], "heir": [1]}


def test_a_login_that_cannot_see_triggers_is_stopped(mariadb, tmp_path):
    script = script_for(export(office(mariadb), tmp_path, CLIENTS)).read_bytes()
    user = f"clerk_{mariadb.name}"
    mariadb.run(f"CREATE USER {user}")
    for rights, said in (("SELECT, DELETE, CREATE TEMPORARY TABLES", b"lacks the TRIGGER"), ("TRIGGER", b"DONE")):
        assert ids(mariadb, "client") == {"client": [1, 2, 3]}
        mariadb.run(f"GRANT {rights} ON {mariadb.name}.* TO {user}")
        done = subprocess.run([*mariadb.server.client(mariadb.name), "-u", user], input=script, capture_output=True)
        assert said in done.stdout, done


def test_a_child_that_is_being_added_is_waited_for_and_noticed(on_server, tmp_path):
    script = script_for(export(office(on_server), tmp_path, CLIENTS))
    waiting = {
        "postgresql": "SELECT 1 FROM pg_locks WHERE NOT granted",
        "mariadb": "SHOW GLOBAL STATUS WHERE variable_name = 'Innodb_row_lock_current_waits' AND value > 0",
    }[on_server.engine]
    on_server.run("BEGIN", "INSERT INTO journal VALUES (12, 1)")
    with ThreadPoolExecutor() as pool:
        running = pool.submit(execute, on_server, script)
        while not running.done() and not on_server.query(waiting):
            time.sleep(0.02)
        on_server.run("COMMIT")
    assert "They are in: journal" in running.result()[1]
    assert ids(on_server, "journal") == {"journal": [10, 11, 12, 20]}


def test_a_busy_sqlite_file_loses_nothing(sqlite, tmp_path):
    script = script_for(export(office(sqlite), tmp_path, CLIENTS, reasons=(Reason("log", "none"),)))
    for hold in (["BEGIN IMMEDIATE"], ["BEGIN", "SELECT * FROM client"]):
        sqlite.run(*hold)
        assert "DONE" not in execute(sqlite, script, careless=True)[1]
        sqlite.run("ROLLBACK")
        assert ids(sqlite, "client") == {"client": [1, 2, 3]}
    # Busy only at first, and with a child that is found only after deleting.
    script.write_text(script.read_text().replace("BEGIN IMMEDIATE;", "BEGIN BUSY NOW;"))
    sqlite.run("INSERT INTO log VALUES (2, 1)")
    assert "They are in: log" in execute(sqlite, script, careless=True)[1]
    assert ids(sqlite, "client") == {"client": [1, 2, 3]}


def test_a_table_of_the_same_name_in_another_schema_is_told_apart(on_server, tmp_path):
    other = f"{on_server.name}_other"
    office(on_server).run(
        f"CREATE SCHEMA {other}",
        f"CREATE TABLE {other}.client (id int PRIMARY KEY, origin int, secret int)",
        f"INSERT INTO {other}.client VALUES (1, 2, 0), (2, 3, 0)",
    )
    url = on_server.url + (f"?schemas={other}" if on_server.engine == "mariadb" else "")
    copies = Relation("client", ("origin",), "client", ("id",), child_schema=other)
    package = export(url, tmp_path, CLIENTS, Selection("client", other, ("secret",)), relations=(copies,))
    assert run("disposal", package.folder).stderr.count("loses their values") == 1
    deletes(on_server, script_for(package))
    assert (ids(on_server, "client"), on_server.query(f"SELECT id FROM {other}.client")) == ({"client": [2]}, [(1,)])
