import hashlib
import io
import tracemalloc
from dataclasses import replace
from functools import cache
from pathlib import Path
from urllib.parse import unquote

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from lxml import etree

from ingestgui.model.check import Check, Figure, Status
from ingestgui.model.documentation import Category, Code, Lookup, Meaning
from ingestgui.model.errors import Cancelled
from ingestgui.model.finding import Damage, Finding, Level, Notice
from ingestgui.model.job import Description, Sample
from ingestgui.model.progress import CancelToken
from ingestgui.package.history import AttachmentRecord, Event, NoteEntry, Protocol
from ingestgui.package.metadata import FORMATS, write_metadata
from ingestgui.package.metadata.output import Output
from ingestgui.package.protocol.markup import unescape
from ingestgui.package.reader import open_package
from ingestgui.package.records import Basis, FileFormat, FileRecord, Omission, Share
from tests.support.databases import SHARED
from tests.support.packages import edit, parse_csv, run, snapshot

OLD = Path(__file__).parent / "format-1"
NAMES = {"e": "http://ead3.archivists.org/schema/", "p": "http://www.loc.gov/premis/v3"}
WRITERS = {name: write for own in FORMATS.values() for name, write in own.items()}
TIME = "2031-02-03T04:05:06+01:00"


@cache
def schema(name):
    path = SHARED / "schemas" / {"ead.xml": "ead3.xsd", "premis.xml": "premis-v3-0.xsd"}[name]
    if not path.exists():
        pytest.skip(f"{path} is missing")
    return etree.XMLSchema(etree.parse(path, etree.XMLParser(no_network=True)))


def valid(name, data):
    root = etree.fromstring(data)
    schema(name).assertValid(root)
    return lambda path: root.xpath(path, namespaces=NAMES)


def written(protocol, name, language="en"):
    file = io.BytesIO()
    output = Output(file, language, CancelToken())
    WRITERS[name](protocol, output)
    output.flush()
    return file.getvalue()


def records(data):
    header, *rows = parse_csv(data)
    return [dict(zip(header, row, strict=True)) for row in rows]


def full(text):
    """A protocol with something of every kind, and `text` wherever a user's text can stand."""
    old = open_package(OLD).protocol
    table, other = old.contents.tables
    column = replace(table.columns[0], name=f"c{text}", comment=text, default=text, source_type=text)
    share = Share(10, 1, 1, 1, master=True, sample=Sample(every=3))
    table = replace(table, title=f"t{text}", columns=(column,), comment=text, note=text, filter=text, share=share)
    unsure = FileFormat(Basis.AMBIGUOUS, candidates="fmt/1 fmt/2")
    delivered = FileRecord(f"data/files/{text}", 2**64 - 1, {"sha256": "0" * 64}, unsure, "", f"o{text}", TIME)
    manual = FileRecord(f"documentation/{text}", 5, {"sha256": "1" * 64}, FileFormat(Basis.NONE), original=text)
    contents = replace(
        old.contents,
        description=Description(*[text] * 8),
        tables=(table, other),
        files=(*old.contents.files, delivered),
        omissions=(Omission("rows", text, text, text, text),),
        notices=(Notice(Level.WARNING, "code", text, text),),
    )
    meanings = (
        Meaning(table.title, "", f"m{text}", text),
        Meaning(table.title, column.name, text, text, (Code(text, f"k{text}"),), Lookup(text, text, text)),
    )
    kinds = {
        "verification": {"findings": (Finding(Damage.CHANGED, delivered.path, text),), "finding_count": 2},
        "note": {"note": NoteEntry(9, f"n{text}")},
        "check": {"checks": (Check(text, Status.FAIL, table.title, (text,), f"r{text}", (Figure(text, 3, text),)),)},
        "attachment": {"attachments": (AttachmentRecord(manual, Category.MANUALS, f"a{text}"),)},
        "documentation": {"meanings": meanings},
        "coverage": {"coverage": "199X/2014-06?"},
        f"later{text}": {"outcome": text},
    }
    events = [
        Event(kind, TIME, text, text, number=n, hash="2" * 64, **own) for n, (kind, own) in enumerate(kinds.items(), 2)
    ]
    return Protocol(contents, (old.events[0], *events))


@settings(max_examples=15)
@given(st.text(st.characters(exclude_categories=()), max_size=12), st.sampled_from(["en", "de"]))
@example("", "en")
@example("\0\x0b\r\n\t ]]><a&\"'{x}\\u0041 \ud800\uffff😀%", "de")
def test_any_text_gives_valid_xml_from_which_it_can_be_read_back(text, language):
    protocol = full(text)
    ead, premis = (valid(name, written(protocol, name, language)) for name in ("ead.xml", "premis.xml"))
    assert unescape(ead("string(//e:c[@id='table-1']/e:scopecontent/e:p)")) == f"m{text}"
    assert unescape(ead("string(//e:chronitem[last()]/@localtype)")) == f"later{text}"
    assert f"o{text}" in map(unescape, premis("//p:originalName/text()"))
    assert len(records(written(protocol, "events.csv", language))) == len(protocol.events)


def test_the_finding_aid_holds_what_the_protocol_holds():
    protocol = full("X")
    ead = valid("ead.xml", written(protocol, "ead.xml"))
    assert ead("//e:archdesc/e:did/e:unitdate/@normal") == ["199X/2014-06?"]
    assert ead("//e:daterange/*/@standarddate") == ["1990-01-01", "2014-06-30"]
    assert ead("//e:unitid[@localtype='seal']/text()") == [protocol.seal]
    generated = ["documentation/data-model/diagram.svg", "documentation/account/account.html"]
    assert ead("//e:c/e:c/e:did/e:unittitle/text()") == ["tX", "document", "oX", *generated, "aX"]
    assert ead("//e:odd[@localtype='codes']//e:item/text()") == ["kX"]
    assert "nX" in ead("/*/e:archdesc/e:odd[@localtype='archive-note']/e:p/text()")
    assert ead("//e:appraisal//e:tbody//e:entry/text()") == ["X.X", "rows that fail: X", "X"]
    assert ead("//e:chronitem/@localtype") == [event.type for event in protocol.events]


def test_premis_has_every_event_and_each_of_its_links_leads_somewhere():
    protocol = full("X")
    premis = valid("premis.xml", written(protocol, "premis.xml"))
    assert premis("//p:eventType/text()") == [
        *("information package creation", "fixity check", "metadata modification", "validation", "modification"),
        *("metadata modification", "metadata modification", "laterX"),
    ]
    for kind, links in (
        ("object", "linkingObject relatedObject"),
        ("agent", "linkingAgent"),
        ("event", "linkingEvent"),
    ):
        known = premis(f"//p:{kind}IdentifierValue/text()")
        linked = {value for link in links.split() for value in premis(f"//p:{link}IdentifierValue/text()")}
        assert len(known) == len(set(known)) and linked and linked <= set(known)
    assert premis("//p:object[p:originalName='oX']//p:formatRegistryKey/text()") == ["fmt/1", "fmt/2"]
    notes = "\n".join(premis("//p:eventOutcomeDetailNote/text()"))
    assert [word for word in ("nX", "rX", "aX", "mX", "kX", "199X/2014-06?", "Left out") if word not in notes] == []
    objects = {row["identifier"] for row in records(written(protocol, "objects.csv"))}
    assert objects <= set(premis("//p:objectIdentifierValue/text()"))


def test_the_command_writes_four_files_that_match_the_package_and_leaves_it_alone(package, tmp_path):
    before, target = snapshot(package), tmp_path / "new" / "metadata"
    run("metadata", package, "--to", target, "--language", "de")
    assert snapshot(package) == before
    ead, premis = (valid(name, (target / name).read_bytes()) for name in ("ead.xml", "premis.xml"))
    payload = {
        path.relative_to(package).as_posix(): hashlib.sha256(data).hexdigest()
        for path, data in before.items()
        if path.parent != package
    }
    assert (
        dict(zip(premis("//p:contentLocationValue/text()"), premis("//p:messageDigest/text()"), strict=True)) == payload
    )
    rows = records((target / "objects.csv").read_bytes())
    assert {row["path"]: row["sha256"] for row in rows if row["sha256"]} == payload
    assert [unquote(link) in payload for link in ead("//e:dao/@href")] == [True] * 9
    assert "Weggelassen" in ead("//e:head/text()")
    assert records((target / "events.csv").read_bytes())[0]["hash"] == open_package(package).protocol.seal


def test_nothing_is_overwritten_and_nothing_is_written_into_a_package(package, tmp_path):
    (tmp_path / "events.csv").write_text("mine")
    (tmp_path / "link").symlink_to(package / "data")
    before = snapshot(tmp_path)
    for target, said in (
        (tmp_path, "never overwritten"),
        (tmp_path / "events.csv", "is a file"),
        (package, "inside a package"),
        (tmp_path / "link" / "new", "inside a package"),
    ):
        assert said in run("metadata", package, "--to", target, status=2).stderr
    assert snapshot(tmp_path) == before
    assert run("metadata", package, "--to", tmp_path, "--format", "ead").stdout == f"Written: {tmp_path / 'ead.xml'}\n"


def test_a_changed_protocol_is_not_passed_on(package, tmp_path):
    edit(package / "protocol.xml", "Exampleton", "Elsewhere")
    run("metadata", package, "--to", tmp_path / "out", status=1)
    assert not (tmp_path / "out").exists()


def test_cancelling_leaves_no_file(tmp_path):
    cancel = CancelToken()
    with pytest.raises(Cancelled):
        write_metadata(OLD, tmp_path / "out", progress=lambda state: state.rows == 2 and cancel.cancel(), cancel=cancel)
    assert list(tmp_path.iterdir()) == []


def test_premis_is_streamed(tmp_path):
    old = open_package(OLD).protocol
    files = tuple(replace(old.contents.files[0], path=f"data/lobs/{n}") for n in range(4000))
    with (tmp_path / "premis.xml").open("wb") as file:
        tracemalloc.start()
        WRITERS["premis.xml"](
            Protocol(replace(old.contents, files=files), old.events), Output(file, "en", CancelToken())
        )
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
    assert peak < (tmp_path / "premis.xml").stat().st_size / 3
