"""Packing and unpacking, judged by tar and age."""

import errno
import hashlib
import io
import os
import select
import shutil
import subprocess
import tarfile
import tracemalloc

import pytest

from ingestgui import drives
from ingestgui.custody import age, age_passphrase, keys, pack, tar, transfer
from ingestgui.custody.pack import pack_package
from ingestgui.custody.unpack import unpack_package
from ingestgui.log import log_path
from ingestgui.model.errors import Cancelled, DamageError, DiskError, InputError
from ingestgui.model.progress import CancelToken
from tests.support.packages import Read, edit, run

PHRASE = "sieben Brücken über den Fluss"
needs_age = pytest.mark.skipif(not shutil.which("age"), reason="age is not installed")


@pytest.fixture(autouse=True)
def little_work(monkeypatch, request):
    if "full_work" not in request.node.name:
        monkeypatch.setattr(age_passphrase, "WORK", 8)


@pytest.fixture(scope="module")
def pair(tmp_path_factory):
    return keys.make_key_pair(tmp_path_factory.mktemp("keys") / "archive.key")


@pytest.fixture(scope="module")
def packed(original, pair, tmp_path_factory):
    """The bytes of a file for each kind of protection."""
    folder = tmp_path_factory.mktemp("packed")
    plain = pack_package(shutil.copytree(original, folder / "p"), folder / "p.tar").path.read_bytes()
    files = {"none": plain}
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(age_passphrase, "WORK", 8)
        for kind, to in (("passphrase", PHRASE), ("key", keys.read_recipients([pair.public_key]))):
            age.encrypt([plain], (file := io.BytesIO()).write, to)
            files[kind] = file.getvalue()
    return files


def payload(folder):
    return {path.relative_to(folder): path.read_bytes() for path in (folder / "data").rglob("*") if path.is_file()}


def at_terminal(*command, answers):
    """age takes a passphrase only from a terminal."""
    ours, theirs = os.openpty()
    with subprocess.Popen(list(map(str, command)), stdin=theirs, stderr=theirs, start_new_session=True) as process:
        for answer in answers:
            shown = b""
            while b"passphrase" not in shown.lower():
                assert select.select([ours], [], [], 60)[0]
                shown += os.read(ours, 1000)
            os.write(ours, answer.encode() + b"\n")
        assert process.wait(60) == 0
    os.close(ours)
    os.close(theirs)


def refused(data, tmp_path, error, match, **options):
    (source := tmp_path / "in.tar").write_bytes(data)
    before = set(tmp_path.rglob("*"))
    with pytest.raises(error, match=match):
        unpack_package(source, tmp_path / "new/folder/p", **options)
    assert set(tmp_path.rglob("*")) == before


def test_tar_opens_a_plain_file_and_both_sides_record_it(package, tmp_path):
    output = run("pack", package, "--to", file := tmp_path / "p.tar", "--author", "Sender").stdout
    digest, seal = hashlib.sha256(file.read_bytes()).hexdigest(), output.split()[-1]
    assert digest in output
    (tmp_path / "x").mkdir()
    subprocess.run(["tar", "-xf", file, "-C", tmp_path / "x"], check=True)
    assert payload(tmp_path / "x/p") == payload(package)
    run("verify", tmp_path / "x/p")
    run("unpack", file, "--to", arrived := tmp_path / "a/b", "--seal", seal, "--author", "Receiver")
    assert payload(arrived) == payload(package)
    for folder, kind, author in ((package, "packing", "Sender"), (arrived, "transfer", "Receiver")):
        (event,) = Read(folder).assert_valid().protocol.xpath("//event[transfer]")
        assert (event.get("type"), event.get("author")) == (kind, author)
        facts = {"file": "p.tar", "size": str(file.stat().st_size), "sha256": digest, "protection": "none"}
        assert dict(event.find("transfer").attrib) == facts
    assert event.get("outcome") == "intact, seal confirmed"
    assert "not encrypted" in (arrived / "report.html").read_text("utf-8")
    run("metadata", arrived, "--to", tmp_path / "m")
    premis = (tmp_path / "m/premis.xml").read_text("utf-8")
    assert ">transfer</eventType>" in premis
    assert digest in premis.replace(" ", "")


@needs_age
def test_age_opens_our_file_with_each_key_and_we_open_its_files(package, pair, tmp_path):
    subprocess.run(["age-keygen", "-o", theirs := tmp_path / "theirs"], check=True, capture_output=True)
    public = subprocess.check_output(["age-keygen", "-y", theirs], text=True).strip()
    run("pack", package, "--to", file := tmp_path / "p.age", "--recipient", public, "--recipient", pair.public_file)
    assert b"Confidential" not in file.read_bytes()
    assert b"protocol.xml" not in file.read_bytes()
    (plain,) = {subprocess.check_output(["age", "-d", "-i", key, file]) for key in (theirs, pair.private_file)}
    for name, options in (("binary", []), ("armored", ["-a"])):
        subprocess.run(["age", *options, "-r", public, "-o", tmp_path / name], input=plain, check=True)
        run("unpack", tmp_path / name, "--to", tmp_path / f"from-{name}", "--key", theirs)
        assert payload(tmp_path / f"from-{name}") == payload(package)


@needs_age
def test_age_and_we_open_each_others_passphrase_files_at_full_work(package, tmp_path, monkeypatch):
    monkeypatch.setenv("INGESTGUI_PASSPHRASE", PHRASE)
    said = run("pack", package, "--to", ours := tmp_path / "p.tar.age", "--passphrase").output
    assert ours.read_bytes().split(b"\n")[1].endswith(b" 18")
    at_terminal("age", "-d", "-o", plain := tmp_path / "plain", ours, answers=[PHRASE])
    at_terminal("age", "-p", "-o", theirs := tmp_path / "theirs", plain, answers=[PHRASE, PHRASE])
    said += run("unpack", theirs, "--to", tmp_path / "q").output
    assert payload(tmp_path / "q") == payload(package)
    assert b"sieben" not in said.encode() + log_path().read_bytes() + Read(package).everything()


@pytest.mark.parametrize("kind", ["none", "passphrase", "key"])
def test_a_cut_off_altered_or_lengthened_file_leaves_nothing(packed, pair, kind, tmp_path):
    data, secrets = packed[kind], {"passphrase": PHRASE, "key_file": pair.private_file}
    payload_start = data.find(b"\n--- ") + 49 + 16
    for length in (600, len(data) // 2, len(data) - 512, len(data) - 1, payload_start + 65552):
        refused(data[:length], tmp_path, DamageError, "cut off", **secrets)
    for place in (130, payload_start - 30, len(data) // 2, len(data) - 1):
        changed = data[:place] + bytes([data[place] ^ 1]) + data[place + 1 :]
        refused(changed, tmp_path, (DamageError, InputError), "altered|changed", **secrets)
    refused(data + b"more", tmp_path, DamageError, "altered", **secrets)


def test_a_wrong_key_passphrase_or_seal_leaves_nothing(packed, pair, tmp_path):
    other = keys.make_key_pair(tmp_path / "other")
    refused(packed["key"], tmp_path, InputError, "not encrypted for this key", key_file=other.private_file)
    refused(packed["key"], tmp_path, InputError, "holds a public key", key_file=pair.public_file)
    refused(packed["key"], tmp_path, InputError, "Give the file with the private key")
    refused(packed["passphrase"], tmp_path, InputError, "passphrase is wrong", passphrase="something else")
    refused(packed["passphrase"].replace(b" 8\n", b" 30\n", 1), tmp_path, InputError, "limit is 20", passphrase=PHRASE)
    refused(packed["none"], tmp_path, DamageError, "has another seal", seal="0" * 64)
    refused(b"", tmp_path, DamageError, "not a packed package")


@pytest.mark.parametrize(
    ("name", "kind", "problem"),
    [
        ("../outside", tarfile.REGTYPE, "points outside"),
        ("p/../../../outside", tarfile.REGTYPE, "points outside"),
        ("{here}/outside", tarfile.REGTYPE, "points outside"),
        ("p\\..\\outside", tarfile.REGTYPE, "points outside"),
        ("C:outside", tarfile.REGTYPE, "points outside"),
        ("../outside", tarfile.DIRTYPE, "points outside"),
        ("p/link", tarfile.SYMTYPE, "is a link"),
        ("p/link", tarfile.LNKTYPE, "is a link"),
        ("p/pipe", tarfile.FIFOTYPE, "special file"),
        ("p/bagit.txt", tarfile.REGTYPE, "twice"),
        ("p/bagit.txt/below", tarfile.REGTYPE, "twice"),
        ("p/data", tarfile.REGTYPE, "twice"),
        ("p/NUL.txt", tarfile.REGTYPE, "no file of a package"),
        ("p/" + "a/" * 40 + "deep", tarfile.REGTYPE, "32 parts"),
        pytest.param("p/" + "a" * 70000, tarfile.REGTYPE, "header of more than", id="huge"),
        ("p/data/added", tarfile.REGTYPE, "was added"),
        ("second/bagit.txt", tarfile.REGTYPE, "exactly one package"),
    ],
)
def test_an_entry_that_no_package_has_leaves_nothing(packed, name, kind, problem, tmp_path):
    entry = tarfile.TarInfo(name.format(here=tmp_path))
    entry.type, entry.linkname = kind, "bagit.txt"
    refused(packed["none"][: -len(tar.END)] + entry.tobuf() + tar.END, tmp_path, DamageError, problem)


@pytest.mark.parametrize("form", [tarfile.GNU_FORMAT, tarfile.PAX_FORMAT])
@pytest.mark.parametrize("top", [".", "Übergabe " + "x" * 120])
def test_archives_of_other_tools_are_unpacked(package, form, top, tmp_path):
    with tarfile.open(tmp_path / "theirs", "w", format=form) as archive:
        archive.add(package, top)
    (tmp_path / "empty").mkdir(0o710)
    assert payload(unpack_package(tmp_path / "theirs", tmp_path / "empty").folder) == payload(package)
    assert (tmp_path / "empty").stat().st_mode & 0o777 == 0o710
    assert {own.name for own in (tmp_path / "empty").iterdir()} == {own.name for own in package.iterdir()}


def test_the_size_of_a_file_above_8_gib_survives_the_header():
    def receive(*entry):
        raise LookupError(entry)

    with pytest.raises(LookupError) as caught:
        tar.Reader(receive, 2**40).write(tar.header("p/big", 2**34 + 1, 5))
    assert caught.value.args[0] == ("p/big", 2**34 + 1, 5)


def test_nothing_is_overwritten_and_nothing_damaged_is_packed(package, packed, tmp_path):
    (taken := tmp_path / "taken.tar").write_bytes(packed["none"])
    assert "never overwritten" in run("pack", package, "--to", taken, status=2).output
    assert "inside a package" in run("pack", package, "--to", package / "p.tar", status=2).output
    assert "ends in .age" in run("pack", package, "--to", tmp_path / "p.age", status=2).output
    assert "never overwritten" in run("unpack", taken, "--to", tmp_path, status=2).output
    edit(package / "data/tables/t.csv", "Confidential", "confidential")
    assert "data/tables/t.csv" in run("pack", package, "--to", tmp_path / "p.tar", status=1).output
    assert {path.name for path in tmp_path.glob("*.tar*")} == {"taken.tar"}


@pytest.mark.parametrize("passphrase", [None, PHRASE])
def test_a_change_after_the_verification_or_on_the_drive_is_noticed(package, passphrase, tmp_path, monkeypatch):
    write = pack._write

    def faulty(path, *rest):
        written = write(path, *rest)
        path.write_bytes(path.read_bytes()[:-1] + b"\1\2")
        return written

    def change(progress):
        if progress.table == "Packing…":
            (package / "data/tables/t.csv").write_text("other")

    with monkeypatch.context() as patch, pytest.raises(DiskError, match="did not read back"):
        patch.setattr(pack, "_write", faulty)
        pack_package(package, tmp_path / "out/f", passphrase=passphrase)
    with pytest.raises(DamageError, match="changed while"):
        pack_package(package, tmp_path / "out/f", passphrase=passphrase, progress=change)
    assert not list((tmp_path / "out").iterdir())


@pytest.mark.parametrize("step", ["Packing…", "Reading back…", "Unpacking…"])
def test_cancelling_leaves_nothing(package, step, tmp_path):
    cancel, out = CancelToken(), tmp_path / "out"
    options = {"passphrase": PHRASE, "cancel": cancel, "progress": lambda own: own.table == step and cancel.cancel()}
    with pytest.raises(Cancelled):
        unpack_package(pack_package(package, out / "f", **options).path, out / "p", **options)
    assert [path.name for path in out.iterdir()] == ["f"] * (step == "Unpacking…")


def test_a_full_disk_in_the_last_write_is_not_lost(pair):
    def full(_piece):
        raise OSError(errno.ENOSPC, "full")

    with pytest.raises(OSError, match="full"):
        age.encrypt([b"short"], full, keys.read_recipients([pair.public_key]))


def test_a_passphrase_streams_in_both_directions(tmp_path):
    sizes = []
    tracemalloc.start()
    with (tmp_path / "f").open("w+b") as file:
        age.encrypt((bytes(1 << 20) for _ in range(24)), file.write, PHRASE)
        file.seek(0)
        age.Encrypted(iter(lambda: file.read(1 << 20), b"")).decrypt(lambda own: sizes.append(len(own)), PHRASE)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert sum(sizes) == 24 << 20
    assert peak < 8 << 20


def test_a_drive_that_cannot_take_it_is_named_before_any_work(package, packed, tmp_path, monkeypatch):
    protocol = (package / "protocol.xml").read_bytes()
    monkeypatch.setattr(drives, "file_system", lambda _path: "vfat")
    monkeypatch.setattr(drives, "FAT_LARGEST_FILE", 100_000)
    assert "exFAT" in run("pack", package, "--to", tmp_path / "f", status=3).output
    refused(packed["none"], tmp_path, DiskError, "exFAT")
    monkeypatch.setattr(drives, "file_system", lambda _path: "exfat")
    monkeypatch.setattr(transfer, "free_space", lambda _path: 1000)
    assert "are free" in run("pack", package, "--to", tmp_path / "f", status=3).output
    refused(packed["none"], tmp_path, DiskError, "are free")
    assert (package / "protocol.xml").read_bytes() == protocol


def test_a_read_only_package_is_packed_with_its_attachments(package, tmp_path):
    (manual := tmp_path / "manual.txt").write_text("How it was used")
    run("attach", package, manual, "--category", "manuals")
    (package / "protocol.xml").chmod(0o444)
    assert "could not be recorded" in run("pack", package, "--to", tmp_path / "f").stderr
    run("unpack", tmp_path / "f", "--to", tmp_path / "q")
    assert next((tmp_path / "q/documentation").rglob("manual.txt")).read_text() == "How it was used"


def test_a_private_key_is_for_its_owner_and_can_have_a_passphrase(package, tmp_path, monkeypatch):
    key = tmp_path / "k"
    assert "INGESTGUI_PASSPHRASE" in run("key-pair", "--to", key, "--passphrase", status=2).output
    monkeypatch.setenv("INGESTGUI_PASSPHRASE", "short")
    assert "at least 12" in run("key-pair", "--to", key, "--passphrase", status=2).output
    monkeypatch.setenv("INGESTGUI_PASSPHRASE", PHRASE)
    public = run("key-pair", "--to", key, "--passphrase").stdout
    assert (public, key.stat().st_mode & 0o777) == ((tmp_path / "k.pub").read_text(), 0o600)
    assert b"SECRET" not in key.read_bytes()
    run("key-pair", "--to", key, status=2)
    run("pack", package, "--to", tmp_path / "f", "--recipient", public)
    run("unpack", tmp_path / "f", "--to", tmp_path / "q", "--key", key)


def test_a_secret_in_the_wrong_place_is_not_repeated(package, packed, pair, tmp_path):
    secret = pair.private_file.read_text().split()[-1]
    (file := tmp_path / "f").write_bytes(packed["key"])
    for arguments, hint in (
        (("pack", package, "--recipient", secret), "must stay secret"),
        (("pack", package, "--recipient", pair.private_file), "must stay secret"),
        (("pack", package, "--recipient", secret[16:]), "mistyped"),
        (("pack", package, "--recipient", ""), "mistyped"),
        (("pack", package, "--passphrase", secret), "one argument too many"),
        (("unpack", file, "--key", secret), "not the key itself"),
    ):
        output = run(*arguments, "--to", tmp_path / "new", status=2).output
        assert hint in output
        assert secret[16:] not in output + log_path().read_text("utf-8")
