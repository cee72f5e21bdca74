"""No value changes on its way into a SIARD file."""

import re
import zipfile

import pytest
from hypothesis import given
from hypothesis import strategies as st
from lxml import etree

from ingestgui.model import csv_writer
from ingestgui.model.catalog import Kind
from ingestgui.siard.escapes import escaped
from ingestgui.siard.table_xml import _cells
from ingestgui.siard.writer import write_siard
from tests.support import siard_values
from tests.support.packages import export
from tests.support.siard_file import SiardRead, text, unescaped


def written(read, **options):
    result = write_siard(read.folder, read.folder.with_suffix(".siard"), verified=True, **options)
    return result, SiardRead(result.path).assert_valid()


def test_awkward_values_keep_their_type_or_become_text_with_a_warning(database, tmp_path):
    read = export(siard_values.fill(database), tmp_path)
    result, siard = written(read)
    types, warned = siard.types("awkward"), {own.column for own in result.notices if own.code == "siard-type"}
    for place, (name, (_, _, wanted)) in enumerate(siard_values.COLUMNS[database.engine].items(), 1):
        values, column = read.values("awkward", place), siard.columns("awkward")[name]
        assert (name in warned) == (wanted == siard_values.TEXT), name
        assert text(column, "typeOriginal") == read.described("awkward")[name]["source_type"]
        if name in warned:
            wanted = f"VARCHAR({max(len(value or '') for value in values)})"
            assert f"is written as {wanted}" in text(column, "description")
        elif re.match("DATE|TIME", wanted):
            values = [value and value.replace(" ", "T").removesuffix("+00:00") + "Z" for value in values]
        elif re.search("BINARY|BLOB", wanted):
            values = list(map(read.binary, values))
        assert (types[name], siard.values("awkward", name)) == (wanted, values), name
    assert siard.values("awkward", "words") == siard_values.TEXTS
    lobs = [name.rpartition("table0/")[2] for name in siard.files if "/record" in name]
    assert lobs == ["lob3/record0.txt", *["lob9/record2.bin"] * (database.engine == "postgresql")]


def test_escapes_are_those_of_the_specification():
    assert escaped("a b  c\\\r\x0e\x9f\"&'<>") == (
        rb"a b\u0020\u0020c\u005C\u000D\u000E\u009F&quot;&amp;&apos;&lt;&gt;"
    )
    assert escaped(" \udc80\ud7ff ").decode() == "\\u0020\\uDC80\ud7ff\\u0020"


@given(st.lists(st.none() | st.text(' "<>&;\\u0/c1,\n\r\0é\x85\uffff\u2003') | st.text(), min_size=1))
def test_cells_made_in_bulk_read_back_as_their_values(values):
    fields = [field.encode() for field in csv_writer.fields(values)]
    cells = _cells(1, Kind.TEXT, fields)
    assert [unescaped(etree.fromstring(cell).text or "") if cell else None for cell in cells] == values


def test_the_values_of_a_mixed_column_stay_apart(sqlite, tmp_path):
    values = {
        12: "12",
        "12": "'12'",
        1.5: "1.5",
        "abc": "abc",
        "'12'": "'''12'''",
        b"\1": "x'01'",
        "x'01'": "'x''01'''",
    }
    values |= {"": "", None: None}
    sqlite.run("CREATE TABLE t (id INTEGER PRIMARY KEY, v, w)")
    sqlite.insert("t", [(number, value, value) for number, value in enumerate(values)])
    sqlite.run("INSERT INTO t VALUES (99, CAST(x'ff' AS TEXT), zeroblob(5000))")
    result, siard = written(export(sqlite, tmp_path))
    assert siard.values("t", "v") == [*values.values(), "cast(x'ff' as text)"]
    assert siard.values("t", "w") == [*values.values(), f"x'{'00' * 5000}'"]
    assert [own.column for own in result.notices] == ["v", "w"]


def test_a_late_value_decides_the_type_and_large_objects_keep_their_rows(sqlite, tmp_path):
    sqlite.run(
        "CREATE TABLE t (id INTEGER PRIMARY KEY, day DATE, v TEXT)",
        f"INSERT INTO t SELECT n, iif(n = 300, '2001-02-30', '2001-02-03'), printf('%4001d', n) FROM {sqlite.numbers(300)}",
    )
    _, siard = written(export(sqlite, tmp_path))
    assert siard.rows("t") == [(str(n), "2001-02-30" if n == 300 else "2001-02-03", f"{n:4001}") for n in range(1, 301)]


@pytest.mark.parametrize("limit", ["ZIP64_LIMIT", "ZIP_FILECOUNT_LIMIT"])
def test_past_the_limits_of_zip_the_file_is_zip64(sqlite, tmp_path, monkeypatch, limit):
    sqlite.run("CREATE TABLE t (v TEXT, w BLOB)")
    sqlite.insert("t", [("\1" * 4000, bytes(9000))] * 9)
    read = export(sqlite, tmp_path)
    monkeypatch.setattr(zipfile, limit, 8000 if limit == "ZIP64_LIMIT" else 12)
    result, siard = written(read)
    assert b"PK\6\6" in result.path.read_bytes()[-200:] or siard.entries[siard.stem("t") + ".xml"].extract_version == 45
    assert siard.rows("t") == [("\1" * 4000, bytes(9000))] * 9
