import hashlib
import json
import shutil

import pytest

from ingestgui.api import verify_package
from ingestgui.package.rows import damage
from tests.support.databases import Sqlite
from tests.support.packages import DESCRIBED, Read, export, parse_csv, run

TEXTS = ["plain", 'a "quote"', "two\nlines", None, "", 'three\n"odd\nlines', "last"]


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    folder = tmp_path_factory.mktemp("rows")
    with Sqlite(folder / "source.sqlite") as source:
        source.run("CREATE TABLE t (id INTEGER PRIMARY KEY, v TEXT, b BLOB)", "CREATE TABLE bare (v TEXT)")
        source.insert("t", [(10 * n, text, b"x" * 5000 if n == 7 else None) for n, text in enumerate(TEXTS, 1)])
        source.insert("bare", [("same",), (None,), ("same",), ("other",)])
        run("export", "--source", source.url, *DESCRIBED, "--row-checksums", "--to", folder / "with")
        return Read(folder / "with"), export(source, folder)


@pytest.fixture
def named(made, tmp_path):
    def damage_and_verify(path, change):
        folder = shutil.copytree(made[0].folder, tmp_path / "copy")
        file = next((folder / "data").glob(path))
        file.write_bytes(change(file.read_bytes()))
        result = verify_package(folder)
        assert not result.not_recorded
        return [finding.text for finding in result.findings if finding.kind == "row"]

    return damage_and_verify


def test_the_table_stays_as_it_is_and_anyone_can_compute_a_checksum(made):
    package, plain = made
    assert package.assert_valid().csv("t") == plain.csv("t")
    assert not list(plain.folder.rglob("*.checksums"))
    lines = parse_csv((package.folder / "data/tables/t.csv.checksums").read_bytes())
    assert lines[0] == ("id", "checksum")
    assert lines[3] == ("30", hashlib.sha256(b'30,"two\nlines",').hexdigest()[:32])
    assert len(lines) == 1 + len(TEXTS)


@pytest.mark.parametrize(
    ("old", "new", "rows"),
    [
        (b"plain", b"plaim", [1]),
        (b"10,", b"11,", [1]),
        (b'"a ""', b'"a "', [2]),  # every later quote now has the wrong parity
        (b"two\nlines", b"two lines", [3]),
        (b"odd", b"ood", [6]),
        (b"40,,\n", b"", [4]),
        (b"40,,\n", b"40,,", [4, 5]),
        (b"\n", b"\r\n", range(1, 8)),
    ],
)
def test_verify_names_just_the_damaged_rows_by_key(named, old, new, rows):
    texts = named("tables/t.csv", lambda data: data.replace(old, new))
    assert texts == [f"Row {row}, with id = {10 * row}, is damaged or missing." for row in rows]


def test_a_file_that_is_cut_off_loses_its_last_rows_and_only_so_many_are_named(named, monkeypatch):
    monkeypatch.setattr(damage, "ROWS_NAMED", 1)
    assert named("tables/t.csv", lambda data: data[: data.index(b"50,") + 2]) == [
        "Row 5, with id = 50, is damaged or missing.",
        "Further rows that are damaged or missing: 2.",
    ]


def test_without_a_key_a_row_has_its_number_and_equal_rows_each_count(named):
    assert named("tables/bare.csv", lambda data: data.replace(b"same\nother", b"other")) == [
        "Row 3 is damaged or missing."
    ]


def test_an_added_row_is_damage_although_no_row_is_missing(named):
    (text,) = named("tables/t.csv", lambda data: data + b"80,forged,\n")
    assert text.startswith("Every row is there unchanged.")


def test_a_damaged_stored_value_is_named_with_its_row(named):
    assert named("lobs/t/0000/*", lambda data: data[1:]) == ["It belongs to row 7, with id = 70."]


def test_damaged_checksums_are_reported_and_blame_no_row(made, tmp_path):
    folder = shutil.copytree(made[0].folder, tmp_path / "copy")
    for name in ("t.csv", "t.csv.checksums"):
        (folder / "data/tables" / name).write_bytes(b"lost")
    findings = json.loads(run("verify", folder, "--json", status=1).stdout)["findings"]
    assert [own["path"] for own in findings] == ["data/tables/t.csv", "data/tables/t.csv.checksums"]
