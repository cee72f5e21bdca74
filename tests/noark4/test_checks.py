import json
import shutil

import pytest
from lxml import html

from ingestgui.model.errors import Cancelled
from ingestgui.model.progress import CancelToken
from ingestgui.noark4.registry import RULES
from ingestgui.noark4.run import check_extraction
from tests.support.noark4 import add_table, change, public, write
from tests.support.packages import run, snapshot

IDS = [*map(str, range(1, 23)), "18.1", "21.1", "3.1", "3.2", "3.3"]
COUNTING = ("6", "13", "14", "15", "16")


class Checked:
    def __init__(self, folder, **options):
        self.results = {own.id: own for own in check_extraction(folder, **options).results}

    def having(self, status):
        return {id_ for id_, own in self.results.items() if own.status == status}

    def listing(self, id_, code):
        return next(own for own in self.results[id_].listings if own.code == code)

    def rows(self, id_, code):
        return list(self.listing(id_, code).rows)


def edit(file, old, new, times=1):
    return lambda folder: change(folder / file, old, new, times)


def remove(file):
    return lambda folder: (folder / file).unlink()


def copy(file, to):
    return lambda folder: shutil.copy(folder / file, folder / to)


def rename(file, to):
    return lambda folder: (folder / file).rename(folder / to)


def value(file, field, old, new):
    return edit(file, f"<{field}>{old}<", f"<{field}>{new}<")


def drop(file, element):
    return edit(file, f"<{element}>.*?</{element}>\n", "")


def test_a_consistent_extraction_passes_and_is_left_as_it_was(consistent):
    before = snapshot(consistent)
    found = json.loads(run("noark4", consistent, "--json").stdout)
    assert {own["id"]: own["status"] for own in found["checks"]} == {
        id_: "info" if id_ in COUNTING else "pass" for id_ in IDS
    }
    assert found["passed"] and found["period"] == "2001-01-01/2002-12-31"
    assert "Failed: 0 · Passed: 22" in run("noark4", consistent / "NOARKIH.XML").stdout
    assert snapshot(consistent) == before


# The check, its finding, the fault, the first row that it lists, and the other checks that the fault must fail.
FAULTS = [
    ("1", "invalid", edit("JOURNPST.XML", r"(<JP.ID>9<.*?)  <JP.UDATERT>0</JP.UDATERT>\n", r"\1"), ("JOURNPST.XML", 125, "JP.STATUS cannot stand here. Expected: JP.UDATERT."), ""),
    ("1", "invalid", edit("NOARKIH.XML", 'VERSJON="1.0"', 'VERSJON="2"'), ("NOARKIH.XML", 3, 'NOARK.IH cannot have VERSJON="2".'), ""),
    ("1", "invalid", drop("SAKDOK.XML", "AVSMOT.SD"), ("SAKDOK.XML", 35, "JOURNPOST.SD ends too early. Expected: JP.OFFINNHOLD, JP.U1, JP.TGKODE, JP.UOFF, JP.AGDATO, JP.AGKODE, JP.SAKSDEL, JP.U2, … (+2)."), ""),
    ("2", "missing", remove("NOARKIH.XML"), ("NOARKIH.XML",), ""),
    ("3", "missing", remove("JOURNAL.XML"), ("JOURNAL.XML",), ""),
    ("3", "missing", edit("SAKDOK.XML", "</FIL>", "</FIL><FIL><PI.FILNAVN>SAKDOK2.XML</PI.FILNAVN></FIL>"), ("SAKDOK2.XML",), ""),
    ("4", "unlisted", copy("AVSMOT.XML", "EKSTRA.XML"), ("EKSTRA.XML",), ""),
    ("4", "unlisted", drop("NOARKIH.XML", "TABELLINFO"), ("ADMINDEL.XML",), ""),
    ("5", "missing", remove("NOARKSA2.XML"), ("NOARKSAK", "NOARKSA2.XML"), "7"),
    ("5", "missing", edit("NOARKIH.XML", "NOARKSA2.XML", r"CD2\\NOARKSAK.XML"), ("NOARKSAK", "CD2\\NOARKSAK.XML"), "4 7"),
    ("6", "types", rename("DOKUMENT/0/10.PDF", "DOKUMENT/0/10.TXT"), ("PDF", 9), "11 12"),
    ("7", "differs", rename("AVSMOT.XML", "avsmot.xml"), ("AVSMOT.XML", "avsmot.xml"), ""),
    ("7", "lower-case", rename("SAKDOK.XML", "Sakdok.xml"), ("Sakdok.xml",), ""),
    ("8", "unused", edit("JOURNPST.XML", "  <JP.DOKDATO>.*?\n", "", 0), ("JOURNPOST", "JP.DOKDATO"), "22"),
    ("9", "undeclared", edit("NOARKSA2.XML", "</SA.ANTJP>", "</SA.ANTJP><SA.BEVTID>5</SA.BEVTID>"), ("NOARKSAK", "SA.BEVTID", 1), ""),
    ("9", "undeclared", edit("AVSMOT.XML", "</AM.SBHID>", "</AM.SBHID><am.id>5</am.id>"), ("AVSMOT", "am.id", 1), "1"),
    ("10", "records", drop("AVSMOT.XML", "AVSMOT"), ("AVSMOT", "AVSMOT.XML", 150, 149), ""),
    ("10", "files", value("NOARKIH.XML", "TI.ANTFILER", 2, 3), ("NOARKSAK", 3, 2), ""),
    ("11", "missing", rename("DOKUMENT/0/10.PDF", "DOKUMENT/10.PDF"), ("10", "1", "A", "DOKUMENT\\0\\10.PDF", "DOKUMENT/10.PDF"), "12"),
    ("12", "unreferenced", copy("DOKUMENT/0/10.PDF", "DOKUMENT/0/11.XML"), ("DOKUMENT/0/11.XML",), ""),
    ("13", "cases", value("NOARKSAK.XML", "SA.SAAR", 2001, 2000), ("2000", 1), "22"),
    ("14", "entries", value("JOURNPST.XML", "JP.JAAR", 2001, "x"), ("2001", 74), "22"),
    ("15", "documents", value("SAKDOK.XML", "VE.FILREF", r"DOKUMENT\\0\\10.PDF", r"DOKUMENT\\0\\20.PDF"), ("2001", 6), ""),
    ("16", "entries", drop("JOURNAL.XML", "NOARKSAK.JO"), ("2001", 74), "22 3.2"),
    ("17", "wide-gaps", value("NOARKSA2.XML", "SA.SEKNR", 15, 26), ("2002", 15, 25, 11), "22"),
    ("17", "gaps", value("NOARKSA2.XML", "SA.SEKNR", 15, 25), ("2002", 15, 24, 10), "22"),
    ("17", "gaps", value("NOARKSA2.XML", "SA.SEKNR", 1, 16), ("2002", 1, 1, 1), "22"),
    ("17", "repeated", value("NOARKSAK.XML", "SA.SEKNR", 15, "014"), ("2001/14", 2), "22"),
    ("18", "after", value("NOARKSAK.XML", "SA.DATO", r"\d+", 20030101), ("1", "2001/1", "20030101"), "22"),
    ("18", "unclear", value("NOARKSAK.XML", "SA.DATO", r"\d+", 20010230), ("1", "2001/1", "20010230"), "22"),
    ("18.1", "before", value("JOURNPST.XML", "JP.JDATO", r"\d+", 20001231), ("1", "2001/1", "20001231"), "22"),
    ("18.1", "after", value("JOURNPST.XML", "JP.JDATO", r"\d+", 20030101), ("1", "2001/1", "20030101"), "22"),
    ("19", "not-imported", edit("AVSMOT.XML", "</AM.NAVN>", "</AM.NAVN><AM.NAVN>Ola</AM.NAVN>"), ("AVSMOT.XML", 8, "AM.NAVN occurs twice in one record."), "1"),
    ("20", "repeated", value("AVSMOT.XML", "AM.ID", 2, 1), ("AVSMOT", "AM.ID", "1", 2), ""),
    ("20", "repeated", value("KLASS.XML", "KL.SAID", 2, 1), ("KLASSERING", "KL.SAID, KL.ORDNPRI, KL.ORDNVER", "1 + K + 610", 2), ""),
    ("20", "blank", value("AVSMOT.XML", "AM.ID", 2, " "), ("AVSMOT", "AM.ID", 2), ""),
    ("21", "orphans", value("AVSMOT.XML", "AM.JPID", 2, 999), ("AVSMOT", "AM.JPID", "JOURNPOST", "JP.ID", "999", "2"), ""),
    ("21", "orphans", value("KLASS.XML", "KL.ORDNVER", 610, 611), ("KLASSERING", "KL.ORDNPRI, KL.ORDNVER", "ORDNVERDI", "OV.ORDNPRI, OV.ORDNVER", "K + 611", "1 + K + 611"), ""),
    ("21.1", "empty", edit("JOURNPST.XML", "<JP.SAID>1<", "<JP.SAID>2<", 0), ("1", "2001/1", "A", "Søknad 1 om tilbygg & garasje"), "22 3.1"),
    ("22", "sakdok-missing-cases", drop("SAKDOK.XML", "NOARKSAK.SD"), ("1", "2001/1", "A"), "3.1 3.3"),
    ("22", "sakdok-extra-cases", value("SAKDOK.XML", "SA.SEKNR", 2, 99), ("2001/99",), ""),
    ("22", "journal-missing-entries", value("JOURNAL.XML", "JP.SEKNR", 7, 99), ("7", "2001/7", "J"), ""),
    ("22", "journal-extra-entries", value("JOURNAL.XML", "JP.SEKNR", 7, 99), ("2001/99",), ""),
    ("22", "journal-repeated-entries", value("JOURNAL.XML", "JP.SEKNR", 7, 8), ("2001/8", 2), ""),
    ("22", "repeated-entries", value("JOURNPST.XML", "JP.SEKNR", 7, 8), ("2001/8", 2), ""),
    ("22", "journal-differing-cases", edit("JOURNAL.XML", "(<JP.SEKNR>2<.*?<SA.DATO>)20010302", r"\g<1>20010303"), ("2001/1", "SA.DATO", "20010302", "20010303"), ""),
    ("22", "sakdok-differing-entries", value("SAKDOK.XML", "JP.POSTNR", 3, 4), ("2001/3", "JP.POSTNR", "3", "4"), ""),
    ("22", "sakdok-differing-entries", value("JOURNPST.XML", "JP.SAID", 1, 2), ("2001/1", "Case number", "2001/2", "2001/1"), "3.1"),
    ("22", "sakdok-extra-files", value("SAKDOK.XML", "VE.FILREF", "[^<]+", "X.PDF"), ("2001/10", "X.PDF"), ""),
    ("3.1", "stated-entries", value("NOARKSAK.XML", "SA.ANTJP", 5, 6), ("1", "2001/1", "6", 5), ""),
    ("3.1", "withdrawn", value("NOARKSAK.XML", "SA.STATUS", "A", "U"), ("1", "2001/1", "U", "Søknad 1 om tilbygg & garasje"), ""),
    ("3.2", "counts", drop("JOURNAL.XML", "NOARKSAK.JO"), (150, 149), "22"),
    ("3.2", "withdrawn-in-journal", value("JOURNPST.XML", "JP.STATUS", "J", "U"), ("1", "2001/1", "2001/1"), ""),
    ("3.2", "outside", value("JOURNAL.XML", "JP.JDATO", r"\d+", 19990101), ("2001/1", "19990101"), "22"),
    ("3.3", "counts", drop("SAKDOK.XML", "JOURNPOST.SD"), (150, 149), "22"),
    ("3.3", "withdrawn-in-sakdok", edit("JOURNPST.XML", "(<JP.ID>12<.*?<JP.STATUS>)J", r"\1U"), ("12", "2001/12", "2001/3"), ""),
]  # fmt: skip


def test_each_check_has_a_fault():
    assert {own[0] for own in FAULTS} == {rule.id for rule in RULES} == set(IDS)


@pytest.mark.parametrize(
    ("id_", "code", "fault", "row", "others"), FAULTS, ids=[f"{own[0]}-{own[1]}" for own in FAULTS]
)
def test_a_fault_is_reported_by_its_check_and_by_no_unrelated_one(folder, id_, code, fault, row, others):
    fault(folder)
    found = Checked(folder)
    assert found.rows(id_, code)[0] == row
    only_tells = id_ in COUNTING or code.startswith(("withdrawn", "outside"))
    assert found.results[id_].status == ("info" if only_tells else "fail")
    assert found.having("fail") - {id_} == set(others.split())


def test_the_incomplete_sample_gives_findings():
    found = {
        own["id"]: own
        for own in json.loads(run("noark4", public("incomplete-sample"), "--json", status=1).stdout)["checks"]
    }
    assert {id_ for id_, own in found.items() if own["status"] == "fail"} == {"3", "4", "5", "7", "8", "10"}
    assert found["5"]["findings"][0]["count"] == 64
    assert found["10"]["findings"][0]["rows"] == [["DOKVERSJON", "DATA/DOKVERS.XML", 10, 2]]
    assert [found[id_]["status"] for id_ in ("11", "12", "22")] == ["pass", "pass", "skipped"]


def test_a_malformed_file_stops_only_the_checks_that_need_it(folder):
    change(folder / "JOURNPST.XML", "Brev 101 ", "Brev & ")
    change(folder / "AVSMOT.XML", "<AM.ID>2<", "<AM.ID>1<")
    found = Checked(folder)
    assert "line 1415" in found.rows("1", "malformed")[0][1]
    assert found.listing("19", "not-imported").count == 50
    assert found.having("fail") == {"1", "19", "20"}
    assert found.having("skipped") == {"14", "18.1", "21.1", "22", "3.1", "3.2", "3.3"}
    assert ("AVSMOT", "AM.JPID", "JOURNPOST", "JP.ID") in found.rows("21", "unchecked")


@pytest.mark.parametrize("content", [b"", b"\0\xff" * 99, b"<a>" * 99, b'<?xml version="1.0" encoding="hex"?><a/>'])
def test_files_of_nonsense_give_findings(folder, content):
    for name in ("NOARKIH.XML", "SAKDOK.XML", "DOKVERS.XML"):
        (folder / name).write_bytes(content)
    assert [row[0] for row in Checked(folder).rows("1", "malformed")] == ["NOARKIH.XML", "DOKVERS.XML", "SAKDOK.XML"]


def test_an_empty_folder_fails_and_a_missing_one_is_wrong_input(tmp_path):
    assert Checked(tmp_path).having("fail") == {"2", "3"}
    assert "There is no folder" in run("noark4", tmp_path / "absent", status=2).stderr


def test_the_period_can_be_stated_and_a_soft_change_of_period_is_no_fault(consistent):
    found = Checked(consistent, period="2002")
    assert not found.having("fail")
    assert (found.listing("18", "before").count, found.listing("18.1", "carried-over").count) == (15, 75)
    found = Checked(consistent, period="2001", examples=4)
    after = found.listing("18", "after")
    assert (after.count, len(after.rows), after.cut) == (15, 4, True)
    assert "Did you mean “2001/2002”?" in run("noark4", consistent, "--period", "2001-2002", status=2).stderr


def test_records_that_need_the_parser_are_compared_like_the_others(folder):
    for name in ("SAKDOK.XML", "JOURNAL.XML", "JOURNPST.XML"):
        change(folder / name, r"(Brev \d*[05] [^<]*)", r"<![CDATA[\1]]><!-- a comment -->", 0)
    change(folder / "JOURNAL.XML", "<JP.SEKNR>7<", "<JP.SEKNR> 007<")
    assert Checked(folder).having("pass") == set(IDS) - set(COUNTING)


def test_a_report_in_two_files_and_tables_in_a_subfolder(folder):
    change(folder / "SAKDOK.XML", "</FIL>", "</FIL><FIL><PI.FILNAVN>SAKDOK2.XML</PI.FILNAVN></FIL>")
    shutil.copy(folder / "SAKDOK.XML", folder / "SAKDOK2.XML")
    change(folder / "SAKDOK.XML", r"<NOARKSAK.SD>\s*<SA.SAAR>2002.*</NOARKSAK.SD>", "")
    change(folder / "SAKDOK2.XML", r"<NOARKSAK.SD>.*?(<NOARKSAK.SD>\s*<SA.SAAR>2002)", r"\1")
    (folder / "DATA").mkdir()
    for path in folder.glob("*.XML"):
        path.rename(folder / "DATA" / path.name)
    assert Checked(folder).having("pass") == set(IDS) - set(COUNTING)


def test_the_documents_may_begin_in_another_folder_of_the_extraction(folder, tmp_path):
    (folder / "CD1").mkdir()
    (folder / "DOKUMENT").rename(folder / "CD1/DOKUMENT")
    run("noark4", folder, status=1)
    run("noark4", folder, "--document-dir", "CD1")
    assert "no folder inside" in run("noark4", folder, "--document-dir", tmp_path, status=2).stderr


def additional(folder, dtd, records="<EGEN><EG.A>1</EG.A></EGEN><EGEN><EG.B>2</EG.B></EGEN>"):
    add_table(folder, "EGEN", "EGEN.XML", ["EG.A", "EG.B"], 2)
    write(folder / "EGEN.XML", "EGEN.TAB", [records], "LOKAL")
    (folder / "LOKAL.DTD").write_text(dtd)


OWN_DTD = "<!ELEMENT EGEN.TAB (EGEN+)><!ATTLIST EGEN.TAB VERSJON CDATA #REQUIRED><!ELEMENT EGEN (EG.A | EG.B)><!ELEMENT EG.A (#PCDATA)><!ELEMENT EG.B (#PCDATA)>"


def test_the_extractions_own_dtds_count_only_for_its_additional_tables(folder):
    additional(folder, OWN_DTD)
    (folder / "AVSMOT.DTD").write_text("<!ELEMENT AVSMOT.TAB EMPTY>")
    assert not Checked(folder).having("fail")
    change(folder / "EGEN.XML", "</EG.A>", "</EG.A><EG.B/>")
    assert Checked(folder).rows("1", "invalid") == [("EGEN.XML", 4, "EG.B cannot stand here. Expected: </EGEN>.")]
    (folder / "LOKAL.DTD").unlink()
    assert "no DTD for it" in Checked(folder).rows("1", "invalid")[0][2]


def test_a_folder_of_dtds_replaces_the_built_in_structure(folder, tmp_path):
    dtds = shutil.copytree(public("dtd"), tmp_path / "dtd", copy_function=shutil.copyfile)
    dtds.chmod(0o755)
    assert Checked(folder, dtd_folder=dtds).results["1"].status == "pass"
    change(dtds / "AVSMOT.DTD", r"AM.KOPIMOT\?", "AM.KOPIMOT")
    (dtds / "KLASS.DTD").unlink()
    found = Checked(folder, dtd_folder=dtds)
    assert (found.listing("1", "invalid").count, found.rows("1", "dtd-missing")) == (150, [("KLASS.DTD",)])
    assert "There is no DTD" in run("noark4", folder, "--dtd-dir", tmp_path, status=2).stderr


def test_nothing_leads_outside_the_extraction(folder, tmp_path):
    (tmp_path / "outside.txt").write_text("NOT OURS")
    (tmp_path / "outside.dtd").write_text(OWN_DTD)
    shutil.copy(folder / "AVSMOT.XML", tmp_path / "AVSMOT.XML")
    additional(folder, f'<!ENTITY % more SYSTEM "{tmp_path}/outside.dtd"> %more;')
    change(folder / "PERNAVN.XML", r'DTD">(.*?)KN', rf'DTD" [<!ENTITY e SYSTEM "{tmp_path}/outside.txt">]>\1&e;')
    change(folder / "ADMINDEL.XML", "TEK", "&undeclared;")
    change(folder / "NOARKIH.XML", ">AVSMOT.XML<", ">../AVSMOT.XML<")
    change(folder / "DOKVERS.XML", r"DOKUMENT\\0\\10.PDF", r"..\\outside.txt")
    for name, target in (("AVSMOT.XML", "AVSMOT.XML"), ("DOKUMENT/0/20.PDF", "outside.txt")):
        (folder / name).unlink()
        (folder / name).symlink_to(tmp_path / target)
    found = Checked(folder)
    assert ["is never expanded" in row[-1] for row in found.rows("1", "malformed") + found.rows("1", "invalid")] == [
        True
    ] * 3
    assert found.rows("5", "missing") == [("AVSMOT", "../AVSMOT.XML")]
    assert [row[0] for row in found.rows("11", "missing")] == ["10", "20"]
    assert "NOT OURS" not in repr(found.results)


def test_the_report_is_a_page_without_script_outside_the_extraction(folder, tmp_path):
    change(folder / "JOURNAL.XML", "Brev 1 ", "&lt;script&gt;{x} ")
    run("noark4", folder, "--report", tmp_path / "r.html", "--language", "de", status=1)
    page = html.parse(tmp_path / "r.html").getroot()
    assert not page.xpath("//script") and "<script>{x} på vegne" in page.text_content()
    assert "Abweichende Werte zwischen JOURNPOST und JOURNAL: 1" in page.text_content()
    assert "never overwritten" in run("noark4", folder, "--report", tmp_path / "r.html", status=2).stderr
    assert "inside the extraction" in run("noark4", folder, "--report", folder / "r.html", status=2).stderr


def test_the_checks_can_be_cancelled(consistent):
    cancel = CancelToken()
    with pytest.raises(Cancelled):
        check_extraction(consistent, progress=lambda now: "Check 20" in now.table and cancel.cancel(), cancel=cancel)
