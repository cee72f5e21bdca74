"""Writes a script, and runs it with the engine's own client."""

import subprocess

import pytest

from tests.support.databases import quote
from tests.support.packages import run
from tests.support.servers import NotInstalled, program


def script_for(package, *options):
    path = next(own for n in range(1000) if not (own := package.folder.parent / f"disposal{n}.sql").exists())
    run("disposal", package.folder, "--to", path, *options)
    return path


def execute(database, script, *, careless=False):
    """A careless client carries on after each error."""
    if database.engine == "sqlite":
        try:
            command = [program("sqlite3"), "-cmd", "PRAGMA foreign_keys = ON", *([] if careless else ["-bail"])]
        except NotInstalled as missing:
            pytest.skip(str(missing))
        command.append(database.path)
    else:
        command = database.server.client(database.name)
        if careless:
            command += ["--force"] if database.engine == "mariadb" else ["-vON_ERROR_STOP=0", "-vON_ERROR_ROLLBACK=on"]
    done = subprocess.run(command, input=script.read_bytes(), capture_output=True, timeout=100)
    return done.returncode, (done.stdout + done.stderr).decode(errors="replace")


def deletes(database, script):
    status, said = execute(database, script)
    assert (status, "DONE" in said, "rror" in said) == (0, True, False), said


def stops(database, script, tables, because):
    before = contents(database, *tables)
    status, said = execute(database, script)
    assert (status != 0, "DONE" in said, because in said) == (True, False, True), said
    assert "DONE" not in execute(database, script, careless=True)[1]
    assert contents(database, *tables) == before
    return said


def contents(database, *tables):
    return {table: sorted(database.query(f"SELECT * FROM {quote(table)}"), key=repr) for table in tables}


def ids(database, *tables):
    return {table: [row[0] for row in database.query(f"SELECT id FROM {quote(table)} ORDER BY id")] for table in tables}
