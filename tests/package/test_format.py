import hashlib
import io
import json
import random
import re
import shutil
import zipfile
from pathlib import Path

import bagit
import pytest
from hypothesis import given
from hypothesis import strategies as st
from lxml import etree, html

from ingestgui.api import InputError, add_note, load_job, verify_package
from ingestgui.demo.documents import letter, scan
from ingestgui.model import csv_writer
from ingestgui.model.job import Description, Job, Selection
from ingestgui.package import csv_reader, layout
from ingestgui.package.protocol.markup import escape, unescape
from ingestgui.package.reader import open_package
from tests.support.packages import Read, edit, export, export_job, parse_csv, rehash, run


def test_a_package_has_the_documented_files_and_stays_a_valid_bag(package):
    Read(package).assert_valid()
    assert sorted(path.name for path in package.iterdir()) == [
        *("bag-info.txt", "bagit.txt", "data", "documentation", "manifest-sha256.txt", "protocol.xml", "protocol.xsd"),
        *("receipt.html", "report.html", "tagmanifest-sha256.txt"),
    ]
    assert sorted(path.name for path in (package / "data").iterdir()) == [
        *("README.txt", "datapackage.json", "descriptions", "job.toml", "lobs", "schema", "tables")
    ]
    assert (package / "bagit.txt").read_text().startswith("BagIt-Version: 1.0\n")
    verify_package(package)
    add_note(package, "A note")
    Read(package).assert_valid()


def test_the_seal_can_be_computed_as_the_schema_describes(package):
    root = etree.parse(package / "protocol.xml").getroot()
    first = root.find("events/event")
    seal = first.attrib.pop("hash")

    def digest(element):
        return hashlib.sha256(
            etree.canonicalize(etree.tostring(element, encoding="unicode", with_tail=False)).encode()
        ).hexdigest()

    assert (first.get("previous"), seal) == (digest(root.find("description")), digest(first))
    manifest = hashlib.sha256((package / "manifest-sha256.txt").read_bytes()).hexdigest()
    assert first.xpath("tagFile[@path='manifest-sha256.txt']/@sha256") == [manifest]
    assert seal in re.sub(r"\s", "", html.parse(package / "receipt.html").getroot().text_content())


def test_further_checksums_are_written_and_kept_up(sqlite, tmp_path):
    sqlite.run("CREATE TABLE t AS SELECT zeroblob(5000) AS v")
    folder = export(sqlite, tmp_path, checksums=("sha256", "md5", "sha512")).folder
    add_note(folder, "A note")
    assert verify_package(folder).intact
    bag = bagit.Bag(str(folder))
    bag.validate()
    assert {frozenset(checksums) for checksums in bag.entries.values()} == {frozenset({"md5", "sha256", "sha512"})}
    (folder / "manifest-md5.txt").unlink()
    assert [(f.kind, f.path) for f in verify_package(folder).findings] == [("missing", "manifest-md5.txt")]


def test_formats_are_identified_and_say_on_what_grounds(sqlite, tmp_path):
    word = io.BytesIO()
    with zipfile.ZipFile(word, "w") as archive:
        kind = "application/vnd.openxmlformats-officedocument.wordprocessingml.document.main+xml"
        archive.writestr("[Content_Types].xml", f'<Types><Override ContentType="{kind}"/></Types>')
        archive.writestr("word/document.xml", "x" * 5000)
    values = [
        letter(["text " * 20] * 40),
        scan(random.Random(1)),
        word.getvalue(),
        json.dumps({"a": "b" * 5000}).encode(),
    ]
    sqlite.run("CREATE TABLE t (v BLOB)")
    sqlite.insert("t", [(value,) for value in values])
    read = export(sqlite, tmp_path)
    files = {file.get("path"): (file.get("puid"), file.get("basis")) for file in read.protocol.iter("file")}
    assert [(Path(cell).suffix, *files[f"data/{cell}"]) for cell in read.values("t")] == [
        (".pdf", "fmt/18", "signature"),
        (".png", "fmt/11", "signature"),
        (".docx", "fmt/412", "signature"),
        (".bin", None, "none"),
    ]
    assert files["data/tables/t.csv"] == ("x-fmt/18", "writer")
    assert files["data/datapackage.json"] == ("fmt/817", "writer")
    assert "v109" in read.protocol.find(".//files").get("signatureVersion")


def test_users_text_stays_text_in_the_pages_and_the_bag_info(sqlite, tmp_path):
    text = "<script>alert(1)</script> {{ 7*7 }}\nPayload-Oxum: 1.1\x0b\u2028."
    sqlite.run('CREATE TABLE "<img src=x>" ("<b>" TEXT)')
    job = Job(sqlite.url, Description(*[text] * 7), (Selection("<img src=x>", note=text),))
    folder = export_job(job, tmp_path / "p").folder
    add_note(folder, text, author=text)
    Read(folder).assert_valid()
    for name in ("report.html", "receipt.html"):
        page = html.parse(folder / name).getroot()
        assert not page.xpath("//script | //img | //b | //link | //*[@src]")
        assert "<script>alert(1)</script> {{ 7*7 }}" in page.text_content()
    assert open_package(folder).protocol.contents.description == job.description


@given(
    st.lists(
        st.text(max_size=220)
        | st.sampled_from(["CON", "con.x", "Kunde", "kunde", "a/b", "a_b", "..", "nul", "é", "e\u0301"]),
        unique=True,
    )
)
def test_file_names_are_safe_everywhere_and_never_collide(names):
    stems = layout.file_stems(names)
    assert len({stem.lower() for stem in stems}) == len(names)
    for stem in stems:
        assert re.fullmatch(r"\w[\w.-]{0,69}", stem, re.ASCII)
        assert not re.match(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", stem, re.IGNORECASE)
        assert ".." not in stem + ".csv"


@given(st.lists(st.text(st.characters()) | st.sampled_from(["\\", "u0041", "\\u005c", "\0", "\ud800"])).map("".join))
def test_any_text_survives_xml(text):
    element = etree.Element("a", b=escape(text))
    element.text = escape(text)
    again = etree.fromstring(etree.tostring(element, encoding="UTF-8"))
    assert unescape(again.text or "") == unescape(again.get("b")) == text


@given(data=st.data(), width=st.integers(1, 4), chunk=st.integers(1, 40))
def test_csv_reads_back_however_it_is_cut_into_chunks(data, width, chunk):
    text = st.text('a",\n\ré\0', max_size=6)
    header = data.draw(st.lists(text, min_size=width, max_size=width))
    rows = data.draw(st.lists(st.tuples(*[st.none() | text] * width)))
    written = csv_writer.document(header, rows)
    assert parse_csv(written)[1:] == rows
    names, blocks = csv_reader.read((written[at : at + chunk] for at in range(0, len(written), chunk)), width)
    assert (names, [row for block in blocks for row in block.cells()]) == (header, rows)


def test_a_package_of_format_1_opens_whole(tmp_path):
    folder = tmp_path / "p"
    shutil.copytree(Path(__file__).parent / "format-1", folder)
    assert verify_package(folder, seal="284e6df7d66bc3de491b6c2a82e5e646288e63bd8bdaccd644e99f42b67ee326").intact
    package = open_package(folder)
    client = package.protocol.contents.tables[0]
    assert package.rows(client, 0, 9) == [("1", "Zoë", "2001-02-03"), ("2", "", "0000-00-00"), ("3", None, None)]
    assert [wording.text for note in package.protocol.notes for wording in note.wordings] == [
        "From the job",
        "First",
        "Second",
    ]
    assert load_job(folder / "data/job.toml").tables[0].exclude_columns == ("phone",)
    protocol = package.protocol
    assert (protocol.coverage, client.share.source_rows, client.share.sample.every) == ("2001/2009", 4, 1)
    assert protocol.meanings["client", "name"].codes[0].meaning == "A code"
    assert [own.category for own in protocol.attachments][:3] == ["data-model", "account", "manuals"]
    assert [(own.role, own.valid) for own in verify_package(folder).signatures] == [("agency", True)]
    assert "By name" in run("views", folder).stdout
    assert {"disposal", "packing", "transfer"} < {event.type for event in protocol.events}
    assert [bool(own.checks) for own in protocol.events if own.type in ("export", "check")] == [True, True]
    assert add_note(folder, "Years later").number == 3
    Read(folder).assert_valid()


def test_an_increment_of_format_1_merges_and_its_row_checksums_name_a_row(tmp_path):
    first, second = (Path(__file__).parent / name for name in ("format-1", "format-1-increment"))
    run("merge", first, second, "--to", tmp_path / "merged")
    assert Read(tmp_path / "merged").rows("client") == [("1", "Zoë", "2001-02-03"), ("3", "Ada", None)]
    edit(shutil.copytree(first, tmp_path / "p") / "data/tables/client.csv", "Zoë", "Zoé")
    assert "Row 1, with id = 1, is damaged" in run("verify", tmp_path / "p", status=1).stdout


def test_a_package_of_a_later_format_is_refused_by_name(package):
    edit(package / "protocol.xml", 'formatVersion="1"', 'formatVersion="2"')
    assert [finding.path for finding in verify_package(package).findings] == ["protocol.xml"]
    rehash(package, "tagmanifest-sha256.txt")
    with pytest.raises(InputError, match="format version 2"):
        verify_package(package)
