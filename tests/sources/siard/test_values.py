import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ingestgui.model.filter import Condition, Operator
from ingestgui.model.job import Selection
from ingestgui.sources.siard.markup import unescaped, unescaped_pieces
from tests.sources.siard.files import METADATA, ROWS, column, lob, made, packed, parts, structured, told
from tests.support.packages import export

ID = column("id", "INTEGER")
FORMS = [
    ("BIGINT", " +18446744073709551615 ", "18446744073709551615"),
    ("DECIMAL(65,30)", "1" * 35 + "." + "0" * 29 + "7", "1" * 35 + "." + "0" * 29 + "7"),
    ("NUMERIC", "1.50E-7", "0.000000150"),
    ("DOUBLE PRECISION", "4.9E-324", "4.9E-324"),
    ("REAL", "-INF", "-Infinity"),
    ("BOOLEAN", "1", "true"),
    ("BIT(8)", "0A", "0a"),
    ("VARBINARY(9)", "", ""),
    ("VARCHAR(9)", "", ""),
    ("VARCHAR(9)", r"\u0000\u000D&#13;\u005Cu0041 \u0020&lt;\uD83D\uDE00 ", "\0\r\r\\u0041  <😀 "),
    ("CLOB", r"C:\new<![CDATA[<b>]]>", r"C:\new<b>"),
    ("DATE", "0207-01-02Z", "0207-01-02"),
    ("DATE", "2001-02-03+01:00", "2001-02-03+01:00"),
    ("TIME(3)", "04:05:06.780Z", "04:05:06.780"),
    ("TIMESTAMP(9)", "2015-03-29T02:30:00.123456789Z", "2015-03-29 02:30:00.123456789"),
    ("TIMESTAMP WITH TIME ZONE(0)", "2001-02-03T04:05:06-03:30", "2001-02-03 04:05:06-03:30"),
    ("TIMESTAMP WITH TIME ZONE", "2001-02-03T04:05:06Z", "2001-02-03 04:05:06+00:00"),
    ("INTERVAL YEAR TO MONTH", "-P1Y3M", "-P1Y3M"),
]


def test_each_type_gets_its_archival_form_and_an_absent_element_is_null(tmp_path):
    columns = [column(f"v{at}", type_) for at, (type_, _, _) in enumerate(FORMS)]
    row = "".join(f"<c{at}>{stored}</c{at}>" for at, (_, stored, _) in enumerate(FORMS, 1))
    package = export(made(tmp_path, columns, [row, ""]), tmp_path)
    assert package.rows("t") == [tuple(form for *_, form in FORMS), (None,) * len(FORMS)]


def test_structured_types_and_arrays_become_json_with_every_digit(tmp_path):
    types = structured("inner", n="DECIMAL", b="BLOB") + structured("outer", note="CLOB", at="inner", ok="BOOLEAN")
    columns = [column("u", "outer"), column("a", "VARCHAR(5)", "<cardinality>9</cardinality>")]
    note = lob("u1", "content/n.txt", 'a"ä\n')
    first = f"<c1>{note}<u2><u1>0.10000000000000000001</u1><u2>00FF</u2></u2></c1>"
    rows = [first + "<c2><a1/><a3>x</a3></c2>", "<c1/><c2/>", ""]
    package = export(made(tmp_path, columns, rows, {"content/n.txt": 'a"ä\n'}, types=types), tmp_path).assert_valid()
    assert package.rows("t") == [
        (r'{"note":"a\"ä\n","at":{"n":0.10000000000000000001,"b":"00ff"},"ok":null}', '["",null,"x"]'),
        ('{"note":null,"at":null,"ok":null}', "[]"),
        (None, None),
    ]


def test_long_values_written_out_in_the_xml_arrive_whole(tmp_path):
    data, text = bytes(range(256)) * 900, 'ä\\"\0' * 40_000
    stored = text.replace("\\", r"\u005C").replace("\0", r"\u0000")
    columns = [ID, column("b", "BLOB"), column("s", "CLOB"), column("a", "CLOB", "<cardinality>1</cardinality>")]
    row = f"<c1>2</c1><c2>{data.hex()}</c2><c3>{stored}</c3><c4><a1>{stored}</a1></c4>"
    package = export(made(tmp_path, columns, [row, "<c1>1</c1>"], key="id"), tmp_path)
    _, blob, clob, array = package.rows("t")[1]
    assert (package.binary(blob), clob, json.loads(array)) == (data, text, [text])


@given(
    st.lists(st.sampled_from(["\\", "u", "0", r"\u005C", r"\uD83D", r"\uDE00", r"\u0041", "x" * 9])), st.integers(1, 20)
)
def test_escapes_are_read_alike_wherever_a_long_text_is_cut(words, size):
    text = "".join(words)
    assert "".join(unescaped_pieces(text[at : at + size] for at in range(0, len(text), size))) == unescaped(text)


@pytest.mark.parametrize(
    ("type_", "stored", "code"),
    [
        ("INTEGER", "12,5", "siard-misfit"),
        ("BLOB", "no hex", "siard-misfit"),
        ("BOOLEAN", "", "siard-empty"),
        ("VARCHAR(9)", r"a\uD83D", "siard-escape"),
    ],
)
def test_a_value_that_does_not_fit_is_kept_as_text_and_named(tmp_path, type_, stored, code):
    source = made(tmp_path, [ID, column("v", type_)], ["<c1>1</c1>", f"<c1>2</c1><c2>{stored}</c2>"], key="id")
    package = export(source, tmp_path).assert_valid()
    assert package.values("t") == [None, stored]
    assert "“v”, row 2" in told(package, code)


def test_what_the_metadata_promise_and_the_rows_do_not_keep_is_reported(tmp_path):
    columns = [ID, column("v", "INTEGER", "<nullable>false</nullable>")]
    source = made(tmp_path, columns, ["<c1>1</c1>"] * 2, {"content/s/x/x.xml": "<table/>"}, key="id", count=3)
    package = export(source, tmp_path)
    assert package.rows("t") == [("1", None)] * 2
    assert "has 2 rows in the SIARD file, but its metadata say 3" in told(package, "count-differs")
    assert "row 1, 2" in told(package, "siard-null")
    assert "another row: 1" in told(package, "siard-repeated-key")
    assert "content/s/x/x.xml" in told(package, "siard-unlisted")


def test_a_file_is_cut_down_in_key_order_and_nothing_else_of_it_is_kept(tmp_path):
    columns = [ID, column("left", "DATE"), column("phone", "VARCHAR(20)")]
    days = {10: "2001-01-01Z", 9: "2009-12-31Z", 3: "2010-01-01Z", 4: ""}
    rows = [f"<c1>{id_}</c1><c2>{day}</c2><c3>555-SECRET</c3>" for id_, day in days.items()]
    source = made(tmp_path, columns, rows, key="id", head="<connection>jdbc:x;password=SECRET</connection>")
    chosen = Selection("t", exclude_columns=("phone",), filter=(Condition("left", Operator.LESS, ("2010-01-01",)),))
    package = export(source, tmp_path, chosen).assert_valid()
    assert package.rows("t") == [("9", "2009-12-31"), ("10", "2001-01-01")]
    assert b"SECRET" not in package.everything()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "iso-8859-1"])
def test_a_file_that_was_edited_and_packed_on_windows_reads_the_same(tmp_path, encoding):
    entries = parts([column("Straße", "VARCHAR(9)")], ["\r\n  <c1>Köln</c1>\r\n"])
    declared = f'<?xml version="1.0" encoding="{encoding.removesuffix("-sig")}"?>\r\n'
    saved = {name.replace("/", "\\"): (declared + entries[name]).encode(encoding) for name in (ROWS, METADATA)}
    package = export(str(packed(tmp_path, saved)), tmp_path)
    assert (package.header("t"), package.rows("t")) == (["Straße"], [("Köln",)])
