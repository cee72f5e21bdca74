import json
import shutil

import pytest

from tests.support.packages import edit, export, run

WORDS = [
    "Straße",
    "STRASSE",
    "ΟΔΟΣ",
    "Zoe\u0308",
    "İstanbul",
    "50%",
    "a_b",
    "it's",
    "a\\b",
    "x" * 500 + "Needle" + "y" * 500,
]


@pytest.fixture(scope="module")
def folder(new_database, tmp_path_factory):
    with new_database("sqlite") as source:
        source.run(
            "CREATE TABLE word (w TEXT)",
            "CREATE TABLE other (n INTEGER, b BLOB, m)",
            "INSERT INTO other VALUES (4711, x'4711', 4711), (NULL, NULL, '4711'), (1, NULL, 'strasse')",
            "CREATE TABLE empty (a TEXT)",
        )
        source.insert("word", [[word] for word in WORDS])
        return export(source, tmp_path_factory.mktemp("search")).folder


def hits(folder, *arguments, status=0):
    found = json.loads(run("search", folder, *arguments, "--json", status=status).stdout)
    return {f"{hit['table']}.{hit['column']}": hit["rows"] for hit in found["hits"]}


@pytest.mark.parametrize(
    ("text", "found"),
    [
        ("straße", {"other.m": 1, "word.w": 2}),
        *((text, {"word.w": 1}) for text in ("οδος", "ZOË", "istanbul", "%", "_", "'", "\\")),
        ("4711", {"other.n": 1, "other.m": 2}),
        ('"', {}),
        ("null", {}),
    ],
)
def test_case_is_ignored_and_no_sign_is_a_wildcard(folder, text, found):
    assert hits(folder, text) == found


def test_a_search_can_be_narrowed_and_shows_the_place_in_a_long_value(folder):
    assert hits(folder, "4711", "--table", "other", "--column", "b") == {"other.b": 1}
    assert hits(folder, "strasse", "--table", "word") == {"word.w": 2}
    assert f"…{'x' * 40}Needle{'y' * 40}…" in run("search", folder, "needle").stdout
    assert "no column" in run("search", folder, "a", "--table", "word", "--column", "x", status=2).stderr
    assert "Give a text" in run("search", folder, "", status=2).stderr


def test_a_damaged_table_is_named_and_the_others_are_searched(folder, tmp_path):
    copy = shutil.copytree(folder, tmp_path / "copy")
    edit(copy / "data/tables/word.csv", "STRASSE", "STRASSA")
    assert hits(copy, "strasse", status=1) == {"other.m": 1}
    assert "word" in run("search", copy, "strasse", status=1).stderr
