import shutil

import pytest

from ingestgui.model.errors import DamageError, InputError
from ingestgui.model.progress import CancelToken
from ingestgui.model.values import Bare
from ingestgui.package.outside import new_file
from ingestgui.package.payload import InvalidText, Payload
from ingestgui.package.reader import open_package
from tests.support.packages import edit, export

LONG = 'a"\nand more' * 850_000


@pytest.fixture(scope="module")
def exported(new_database, tmp_path_factory):
    with new_database("sqlite") as sqlite:
        sqlite.run("CREATE TABLE t (id INTEGER PRIMARY KEY, words TEXT, data BLOB, anything)")
        rows = [(1, None, None, None), (2, "", b"", ""), (3, LONG, b"x" * 5000, 1.5), (4, "x", b"\0", b"\1")]
        sqlite.insert("t", rows)
        sqlite.run("INSERT INTO t VALUES (5, 'y', NULL, CAST(x'ff' AS TEXT)), (6, 'z', NULL, '12')")
        return export(sqlite, tmp_path_factory.mktemp("payload")).folder


@pytest.fixture
def folder(exported, tmp_path):
    return shutil.copytree(exported, tmp_path / "copy")


def read(folder):
    payload = Payload(open_package(folder), CancelToken())
    return payload, [row for batch in payload.batches(payload.contents.tables[0]) for row in zip(*batch, strict=True)]


def test_every_value_comes_back_whole_and_in_its_own_kind(folder):
    payload, rows = read(folder)
    _, words, data, anything = zip(*rows, strict=True)
    assert words == (None, "", LONG, "x", "y", "z")
    assert (data[:2], b"".join(payload.chunks(data[2])), data[3]) == ((None, b""), b"x" * 5000, b"\0")
    assert anything == (None, "", "1.5", b"\1", InvalidText(b"\xff"), "12")
    assert [isinstance(value, Bare) for value in (anything[2], anything[5])] == [True, False]


@pytest.mark.parametrize("new", ["5,Y,", "5,y,,", '5,"y,', "5,y,q"])
def test_a_changed_table_is_named(folder, new):
    edit(folder / "data/tables/t.csv", "5,y,", new)
    with pytest.raises(DamageError, match=r"tables/t\.csv"):
        read(folder)


def test_a_new_file_is_whole_or_absent_and_never_in_a_package(package, tmp_path):
    target = tmp_path / "out" / "file"
    with pytest.raises(KeyError), new_file(target) as part:
        part.write_text("half")
        raise KeyError
    assert not any(target.parent.iterdir())
    with new_file(target) as part:
        part.write_text("whole")
    for refused, reason in ((target, "never overwritten"), (package / "data/new", "inside a package")):
        with pytest.raises(InputError, match=reason), new_file(refused):
            pass
    assert target.read_text() == "whole"
