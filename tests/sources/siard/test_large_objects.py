import hashlib
import os
import socket
import zipfile

import pytest

from ingestgui.model.filter import Condition, Operator
from ingestgui.model.job import Selection
from tests.sources.siard.files import METADATA, column, failure, lob, made, packed, parts, told
from tests.support.packages import DESCRIBED, Read, export, run

DATA = bytes(range(256)) * 20


def with_lob(folder, file, lob_folder="", head="", **more):
    columns = [column("id", "INTEGER"), column("scan", "BLOB", lob_folder and f"<lobFolder>{lob_folder}</lobFolder>")]
    head = head and f"<lobFolder>{head}</lobFolder>"
    return made(folder, columns, [f"<c1>7</c1>{lob('c2', file, DATA)}"], key="id", head=head, **more)


def put(path, data=DATA):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(data)


def scan(package):
    return package.binary(package.values("t")[0])


@pytest.mark.parametrize(
    ("head", "lob_folder", "file", "place"),
    [
        ("", "../lobs/", "record0.bin", "lobs/record0.bin"),
        ("./db_lobs/", "s0_t0_c2/", "seg_0/t0_c2_r1.bin", "db_lobs/s0_t0_c2/seg_0/t0_c2_r1.bin"),
        ("", "my%20lobs", r"a\record0.bin", "my lobs/a/record0.bin"),
        ("", "", "lobs/record0.bin", "lobs/record0.bin"),
    ],
)
def test_an_outside_lob_is_found_beside_the_file(tmp_path, head, lob_folder, file, place):
    put(tmp_path / place)
    package = export(with_lob(tmp_path, file, lob_folder, head), tmp_path)
    assert (scan(package), told(package, "siard-lob-digest")) == (DATA, "")


def test_a_lob_in_parts_is_joined_across_segments(tmp_path):
    put(tmp_path / "lobs/seg_0/record0.bin_part001", DATA[:100])
    put(tmp_path / "lobs/seg_1/record0.bin_part002", DATA[100:])
    assert scan(export(with_lob(tmp_path, "seg_0/record0.bin", "lobs/"), tmp_path)) == DATA


def test_lobs_that_have_moved_are_found_in_the_folder_that_the_user_names(tmp_path):
    put(tmp_path / "the stick/c2/record0.bin")
    source = with_lob(tmp_path / "in", "record0.bin", "c2/", "file:///D:/old/place/")
    assert "is missing" in failure(source, tmp_path)
    assert scan(export(f"siard:///{source}?lob_dir={tmp_path / 'the stick'}", tmp_path)) == DATA
    assert "no folder of large objects" in failure(f"siard:///{source}?lob_dir={tmp_path / 'nowhere'}", tmp_path)


@pytest.mark.parametrize(
    "path",
    [
        "../../private/record0.bin",
        "%2E%2E/%2e%2e/private/record0.bin",
        r"..\..\private\record0.bin",
        "{private}/record0.bin",
        "file://{private}/record0.bin",
        "linked/record0.bin",
        "record1.bin",
        "record2.bin",
        "a%00b",
    ],
)
@pytest.mark.parametrize("as_folder", [False, True])
def test_no_path_leads_out_of_the_files_folder(tmp_path, path, as_folder):
    private, folder = tmp_path / "private", tmp_path / "a/in"
    put(private / "record0.bin")
    folder.mkdir(parents=True)
    (folder / "linked").symlink_to(private)
    (folder / "record1.bin").symlink_to(private / "record0.bin")
    os.mkfifo(folder / "record2.bin")
    path = path.format(private=private)
    lob_folder, _, file = path.rpartition("/") if as_folder else ("", "", path)
    assert "is missing" in failure(with_lob(folder, file, lob_folder), tmp_path)


def test_another_file_beside_it_is_read_only_if_the_user_names_its_folder(tmp_path):
    put(tmp_path / "letters/private.pdf")
    source = with_lob(tmp_path, "private.pdf", "letters/")
    assert "“letters/private.pdf” is missing" in failure(source, tmp_path)
    assert scan(export(f"siard:///{source}?lob_dir={tmp_path / 'letters'}", tmp_path)) == DATA
    (tmp_path / "other").mkdir()
    assert "is missing" in failure(
        f"siard:///{with_lob(tmp_path, '../letters/private.pdf')}?lob_dir={tmp_path / 'other'}", tmp_path
    )


def test_an_export_that_failed_for_a_missing_lob_is_resumed_with_null(tmp_path):
    source, rest = with_lob(tmp_path, "record0.bin", "lobs/"), (*DESCRIBED, "--to", tmp_path / "out")
    assert "missing_lobs=null" in run("export", "--source", source, *rest, status=3).stderr
    run("export", "--source", f"siard:///{source}?missing_lobs=null", *rest, "--resume")
    assert Read(tmp_path / "out").rows("t") == [("7", None)]


def test_a_column_of_missing_lobs_is_not_surely_empty(tmp_path):
    source = f"siard:///{with_lob(tmp_path, 'record0.bin', 'lobs/')}?missing_lobs=null"
    assert "A large object that is missing counts as NULL." in run("appraise", source).stdout


def test_a_lob_at_a_url_is_not_fetched(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.setblocking(False)
        url = f"http://127.0.0.1:{server.getsockname()[1]}/lobs/"
        assert f"“{url}record0.bin” is missing" in failure(with_lob(tmp_path, "record0.bin", url), tmp_path)
        with pytest.raises(BlockingIOError):
            server.accept()


def test_a_missing_lob_becomes_null_only_by_choice_and_its_row_is_named(tmp_path):
    package = export(
        f"siard:///{with_lob(tmp_path, 'record0.bin', 'lobs/')}?missing_lobs=null", tmp_path
    ).assert_valid()
    assert package.rows("t") == [("7", None)]
    assert "“scan”, row 1 (id = 7)" in told(package, "siard-lob-missing")


@pytest.mark.parametrize(
    "chosen",
    [Selection("t", exclude_columns=("scan",)), Selection("t", filter=(Condition("id", Operator.EQUAL, ("8",)),))],
)
def test_a_missing_lob_that_is_left_out_does_no_harm(tmp_path, chosen):
    package = export(with_lob(tmp_path, "record0.bin", "lobs/"), tmp_path, chosen)
    assert package.rows("t") == ([] if chosen.filter else [("7",)])


def test_a_lob_with_a_wrong_digest_or_length_is_kept_and_named(tmp_path):
    package = export(with_lob(tmp_path, "content/record0.bin", inside={"content/record0.bin": DATA[1:]}), tmp_path)
    assert scan(package) == DATA[1:]
    assert "“scan”, row 1 (id = 7)" in told(package, "siard-lob-digest")
    assert "“scan”, row 1 (id = 7)" in told(package, "siard-lob-length")


def test_a_text_lob_that_is_not_utf8_is_kept_as_bytes(tmp_path):
    data = "Köln".encode("cp1252")
    source = made(tmp_path, [column("note", "CLOB")], [lob("c1", "content/r.txt", data)], {"content/r.txt": data})
    assert export(source, tmp_path).values("t") == [data.hex()]


@pytest.mark.parametrize("at_once", [0, 1 << 20])
@pytest.mark.parametrize(("value", "code"), [(1, "siard-digest-matches"), (2, "siard-digest")])
def test_the_content_is_compared_with_the_files_own_digest(tmp_path, monkeypatch, at_once, value, code):
    monkeypatch.setattr("ingestgui.sources.siard.source.DIGEST_AT_ONCE", at_once)
    path = packed(tmp_path, parts([column("id", "INTEGER")], ["<c1>1</c1>"]), zipfile.ZIP_STORED)
    with zipfile.ZipFile(path) as archive:
        digest = hashlib.sha256(path.read_bytes()[: archive.getinfo(METADATA).header_offset]).hexdigest()
    head = f"<messageDigest><digestType>SHA-256</digestType><digest>{digest}</digest></messageDigest>"
    packed(tmp_path, parts([column("id", "INTEGER")], [f"<c1>{value}</c1>"], head=head), zipfile.ZIP_STORED)
    assert len(export(str(path), tmp_path).notices(code)) == 1
