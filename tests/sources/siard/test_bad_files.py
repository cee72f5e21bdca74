import random
import struct
import zipfile
from contextlib import suppress

import pytest

from ingestgui.export.preview import preview
from ingestgui.model.errors import IngestError
from ingestgui.sources.base import Reading
from ingestgui.sources.registry import open_source
from tests.sources.siard.files import METADATA, ROWS, column, failure, made, packed, parts, structured
from tests.support.packages import run

COLUMNS = [column("id", "INTEGER"), column("tags", "VARCHAR(9)", "<cardinality>3</cardinality>")]
GOOD = parts(COLUMNS, ["<c1>1</c1><c2><a1>x</a1></c2>", "<c1>2</c1>"], key="id")
ENTITIES = '<!DOCTYPE a [<!ENTITY b "bb"><!ENTITY c "&b;&b;">]>'


def refusal(path):
    result = run("tables", path, status=3)
    assert result.stdout == ""
    return result.stderr


def in_directory(offset, value):
    """Changes a field of the first entry in the ZIP file's directory."""

    def change(data):
        at = data.index(b"PK\1\2") + offset
        return data[:at] + value + data[at + len(value) :]

    return change


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda data: b"", "not a ZIP file"),
        (lambda data: b"id,name\n1,Ann\n", "not a ZIP file"),
        (lambda data: data[:-30], "cut off"),
        (in_directory(8, b"\1"), "encrypted"),
        (in_directory(10, b"\x09"), "another method than deflate"),
        (in_directory(20, struct.pack("<I", 5000)), "overlap"),
        (in_directory(24, struct.pack("<I", 3 << 30)), "over 1 GB and over 500 times"),
    ],
)
def test_a_bad_zip_file_is_refused_with_its_cause(tmp_path, change, words):
    path = packed(tmp_path, GOOD)
    path.write_bytes(change(path.read_bytes()))
    assert words in refusal(path)


@pytest.mark.parametrize(
    ("entries", "words"),
    [
        ({ROWS: GOOD[ROWS]}, "has no header/metadata.xml"),
        (GOOD | {ROWS.replace("/", "\\"): ""}, "twice"),
        (GOOD | {METADATA: "<html/>"}, "does not describe a SIARD archive"),
        (GOOD | {METADATA: GOOD[METADATA][:-5]}, "not well-formed XML in line 1"),
        (GOOD | {METADATA: ENTITIES + GOOD[METADATA]}, "DOCTYPE"),
        (GOOD | {METADATA: "<a>" * 101}, "100 levels"),
        (GOOD | {METADATA: "<a b='" + "x" * (3 << 20)}, "limit of 1 MB"),
        (parts(COLUMNS, [], version="3.0"), "version “3.0”"),
        (parts(COLUMNS, [], count="many"), "no row count"),
    ],
    ids=lambda own: own if isinstance(own, str) else "",
)
def test_bad_metadata_are_refused_with_their_cause(tmp_path, entries, words):
    assert words in refusal(packed(tmp_path, entries))


@pytest.mark.parametrize(
    ("limit", "words"),
    [
        ("container.MOST_DIRECTORY", "list of entries is larger"),
        ("metadata.MOST_BYTES", "metadata pass the limits"),
        ("metadata.MOST_ELEMENTS", "metadata pass the limits"),
    ],
)
def test_a_file_past_a_limit_is_refused(tmp_path, monkeypatch, limit, words):
    monkeypatch.setattr(f"ingestgui.sources.siard.{limit}", 10)
    assert words in refusal(packed(tmp_path, GOOD))


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("<c3>x</c3>", "<c3>, which the metadata do not know"),
        ("<c1>1<b>2</b></c1>", "<b>, which the metadata do not know"),
        ("<c1>1</c1><c1>2</c1>", "<c1> twice"),
        ("<c1>1</c1>stray", "belongs to no column"),
        ("<c2>stray</c2>", "belongs to no column"),
        ("<c1 unit='m'>1</c1>", "attribute “unit”"),
        ("<c2><a2000000>x</a2000000></c2>", "array longer than the limit"),
        ("<c1 file='content/a'>1</c1>", "both a value and a file"),
        ("<c1 length='5'/>", "neither a value nor a file"),
    ],
)
def test_what_the_metadata_do_not_account_for_fails_the_table_at_its_row(tmp_path, row, words):
    message = failure(made(tmp_path, COLUMNS, ["<c1>1</c1>", row]), tmp_path)
    assert words in message and "row 2" in message.lower()


@pytest.mark.parametrize(
    ("entries", "words"),
    [
        ({METADATA: GOOD[METADATA]}, "missing from the file"),
        (GOOD | {ROWS: GOOD[ROWS].removesuffix("</table>")}, "not well-formed"),
        (GOOD | {ROWS: ENTITIES + GOOD[ROWS]}, "DOCTYPE"),
        (parts([column("u", "loop")], [], types=structured("loop", again="loop")), "contains itself"),
        (parts([COLUMNS[0]] * 2, []), "used twice"),
    ],
    ids=lambda own: own if isinstance(own, str) else "",
)
def test_a_table_that_cannot_be_read_says_why(tmp_path, entries, words):
    assert words in failure(packed(tmp_path, entries), tmp_path, "t")


def test_a_changed_byte_in_the_rows_fails_their_table(tmp_path):
    path = packed(tmp_path, GOOD, zipfile.ZIP_STORED)
    path.write_bytes(path.read_bytes().replace(b"<c1>2", b"<c1>3"))
    assert f"“{ROWS}” is damaged" in failure(path, tmp_path)


def test_a_file_that_changes_while_it_is_open_is_not_read_on(tmp_path):
    path = packed(tmp_path, GOOD)
    with open_source(str(path)) as source:
        [table] = source.catalog().tables
        path.write_bytes(path.read_bytes() + b"more")
        with pytest.raises(IngestError, match="has changed"):
            preview(source, Reading(table, table.columns), 9)


def test_seeded_damage_gives_the_true_rows_or_an_error_of_ours(tmp_path):
    path, chance = packed(tmp_path, GOOD), random.Random(1)
    whole, read = path.read_bytes(), []
    for _ in range(400):
        data = bytearray(whole)
        data[chance.randrange(len(data))] = chance.randrange(256)
        path.write_bytes(data)
        with suppress(IngestError), open_source(str(path)) as source:
            [table] = source.catalog().tables
            read.append(list(preview(source, Reading(table, table.columns), 9).rows))
    assert 0 < len(read) < 400
    assert read == [[("1", '["x"]'), ("2", None)]] * len(read)
