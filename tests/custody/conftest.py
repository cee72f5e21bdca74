import shutil
import sqlite3
from contextlib import closing

import pytest

from tests.support.packages import export


@pytest.fixture(scope="session")
def original(tmp_path_factory):
    """A package with a stored file that spans several of age's chunks. Tests work on copies."""
    folder = tmp_path_factory.mktemp("custody")
    with closing(sqlite3.connect(folder / "s.db")) as database:
        database.executescript(
            "CREATE TABLE t (id INTEGER PRIMARY KEY, v TEXT, b BLOB); INSERT INTO t VALUES (1, 'Confidential Name', randomblob(200000));"
        )
    return export(f"sqlite:///{folder / 's.db'}", folder).folder


@pytest.fixture
def package(original, tmp_path):
    return shutil.copytree(original, tmp_path / "p")
