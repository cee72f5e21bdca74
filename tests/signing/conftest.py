import shutil
import sqlite3
from contextlib import closing

import pytest

from tests.support.packages import export


@pytest.fixture(scope="package")
def exported(tmp_path_factory):
    """Two packages of one source, in which one value was changed between them."""
    folder = tmp_path_factory.mktemp("signing")
    with closing(sqlite3.connect(folder / "source.db", isolation_level=None)) as database:
        database.executescript("CREATE TABLE t (id INTEGER PRIMARY KEY, name TEXT); INSERT INTO t VALUES (1, 'Ada')")
        first = export(f"sqlite:///{folder}/source.db", folder, checksums=("sha256", "md5")).folder
        database.execute("UPDATE t SET name = 'Eve'")
        return first, export(f"sqlite:///{folder}/source.db", folder, checksums=("sha256", "md5")).folder


@pytest.fixture
def package(exported, tmp_path):
    return shutil.copytree(exported[0], tmp_path / "package")


@pytest.fixture
def rebuilt(exported, tmp_path):
    return shutil.copytree(exported[1], tmp_path / "rebuilt")
