import pytest

from ingestgui.model.errors import SourceError
from ingestgui.model.filter import Condition, Operator
from ingestgui.model.job import Selection
from ingestgui.sources.base import Reading
from ingestgui.sources.registry import open_source
from tests.support.noark4 import add_table, change, public, write
from tests.support.packages import DESCRIBED, Read, export, run, snapshot


def column(source, table, name):
    with open_source(str(source)) as opened:
        own = opened.catalog().find(table)[0]
        return [row[0] for row in opened.records(own, [own.column(name)])]


def kept(package):
    root = package.folder / "data/files"
    return {path.relative_to(root).as_posix(): data for path, data in snapshot(root).items()}


def test_an_extraction_is_exported_with_its_keys_and_every_file(folder, tmp_path):
    change(folder / "NOARKSAK.XML", "<SA.DATO>", "<SA.PAPIR/><SA.DATO>")
    change(folder / "NOARKSA2.XML", "</SA.ANTJP>", "</SA.ANTJP><SA.EGEN> 007&#13;\n</SA.EGEN>")
    change(folder / "NOARKIH.XML", "<TI.ANTPOSTER>150", "<TI.ANTPOSTER>151")
    before = {path.relative_to(folder).as_posix(): data for path, data in snapshot(folder).items()}
    package = export(str(folder), tmp_path).assert_valid()
    cases = [dict(zip(package.header("NOARKSAK"), row, strict=True)) for row in package.rows("NOARKSAK")]
    assert [own["SA.ID"] for own in cases] == [str(number) for number in range(1, 31)]
    assert (cases[0]["SA.TITTEL"], cases[0]["SA.DATO"]) == ("Søknad 1 om tilbygg & garasje", "20010302")
    assert (cases[0]["SA.PAPIR"], cases[1]["SA.PAPIR"], cases[15]["SA.EGEN"]) == ("", None, " 007\r\n")
    schema = package.resources["JOURNPOST"]["schema"]
    assert schema["primaryKey"] == ["JP.ID"] and ["JP.SAID"] in [own["fields"] for own in schema["foreignKeys"]]
    assert len(package.notices("count-differs")) == 1
    assert (
        kept(package)
        == before
        == {path.relative_to(folder).as_posix(): data for path, data in snapshot(folder).items()}
    )


def test_what_is_left_out_of_a_table_does_not_come_along_in_a_file_or_a_report(consistent, tmp_path):
    run(
        "export",
        "--source",
        consistent,
        *DESCRIBED,
        "--leave-out-column",
        "NOARKSAK.SA.TITTEL",
        "--leave-out-file",
        "*.TIF",
        "--to",
        tmp_path / "p",
    )
    package = Read(tmp_path / "p")
    assert b"tilbygg" not in package.everything()
    assert len(package.resources) == 11 and {"JOURNPST.XML", "DOKUMENT/0/10.PDF"} <= kept(package).keys()


def test_filters_take_dates_in_either_spelling_and_numbers_by_value(consistent, tmp_path):
    conditions = Condition("SA.DATO", Operator.LESS, ("2001-03-13",)), Condition("SA.SEKNR", Operator.GREATER, ("8",))
    assert export(str(consistent), tmp_path, Selection("NOARKSAK", filter=conditions)).values("NOARKSAK", 0) == [
        "9",
        "10",
        "11",
    ]


@pytest.mark.parametrize(
    ("old", "new", "told"),
    [
        ("</AM.NAVN>", "</AM.NAVN><AM.NAVN>Ola</AM.NAVN>", "AM.NAVN occurs twice"),
        ("Bjørnstad", "<b>Bjørnstad</b>", "b stands inside a field"),
        ("<AM.NAVN>", '<AM.NAVN type="x">', "the attribute type"),
        ("<AM.NAVN>", "stray<AM.NAVN>", "“stray” stands outside"),
        ("</AVSMOT>", "</AVSMOT><ANNET/>", "ANNET stands in place of a record"),
        ("Bjørnstad", "Bj&oslash;rnstad", "entity “oslash”"),
        ("</AVSMOT>.*", "</AVSMOT>", "not well-formed"),
    ],
)
def test_what_no_row_can_hold_fails_the_table_with_its_line(folder, old, new, told):
    change(folder / "AVSMOT.XML", f"(<AM.ID>100<.*?){old}", rf"\1{new}")
    with pytest.raises(SourceError, match=r"AVSMOT.XML.*line 80[03]") as error:
        column(folder, "AVSMOT", "AM.ID")
    assert told in error.value.message


def test_an_undeclared_element_deep_in_a_file_is_never_dropped(folder):
    add_table(folder, "EGEN", "EGEN.XML", ["A"], 3001)
    write(folder / "EGEN.XML", "EGEN.TAB", [f"<EGEN><A>{'x' * 500}</A></EGEN>" * 3000, "<EGEN><B>late</B></EGEN>"])
    with pytest.raises(SourceError, match="survey=all"):
        column(folder, "EGEN", "A")
    assert column(f"noark4:///{folder}?survey=all", "EGEN", "B") == [None] * 3000 + ["late"]


@pytest.mark.parametrize(
    ("declared", "encoding"),
    [("UTF-8", "utf-8"), ("ISO-8859-1", "utf-8-sig"), ("UTF-16", "utf-16"), ("windows-1252", "cp1252")],
)
def test_other_encodings_give_the_same_letters(folder, declared, encoding):
    path = folder / "AVSMOT.XML"
    path.write_bytes(path.read_text("latin-1").replace("ISO-8859-1", declared).replace("\n", "\r\n").encode(encoding))
    assert column(folder, "AVSMOT", "AM.NAVN") == ["Åse Bjørnstad"] * 150


def test_a_wrongly_declared_encoding_is_named(folder, tmp_path):
    path = folder / "AVSMOT.XML"
    path.write_bytes(path.read_text("latin-1").encode())
    assert len(export(str(folder), tmp_path, "AVSMOT").notices("noark4-encoding")) == 1
    change(folder / "JOURNPST.XML", "ISO-8859-1", "UTF-8")
    with pytest.raises(SourceError, match="cannot be read as UTF-8"):
        column(folder, "JOURNPOST", "JP.ID")


def test_a_table_with_a_missing_file_is_not_offered_in_part(folder):
    (folder / "NOARKSA2.XML").unlink()
    with open_source(str(folder)) as source:
        cases = source.catalog().find("NOARKSAK")[0]
        assert "NOARKSA2.XML" in cases.problem
        with pytest.raises(SourceError):
            source.count(Reading(cases, cases.columns))


def test_the_incomplete_sample_gives_the_table_that_it_has():
    assert column(public("incomplete-sample"), "DOKVERSJON", "VE.DOKID") == ["2000155", "2000124"]
