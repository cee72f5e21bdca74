"""Making signatures, and what breaks them."""

import json
import random
import re
import shutil
import subprocess
import sys
from dataclasses import replace

import bagit
import pytest
from cryptography.hazmat.primitives.asymmetric import rsa
from lxml import etree

from ingestgui.api import DamageError, add_note, export_job, verify_package
from ingestgui.export.following_jobs import part_job
from ingestgui.log import log_path
from ingestgui.model.signature import Role
from ingestgui.package import update
from ingestgui.package.fixity import checksum
from ingestgui.package.folder import Folder
from ingestgui.package.reader import open_package
from ingestgui.package.signing import cms
from ingestgui.package.signing.keys import load_key
from tests.support.packages import DESCRIPTION, Read, edit, rehash, run, snapshot
from tests.support.signers import PASSPHRASE, signer, usage

FILES = "documentation/signatures"
needs_openssl = pytest.mark.skipif(not shutil.which("openssl"), reason="openssl is not installed")


@pytest.fixture(autouse=True)
def passphrase(monkeypatch):
    monkeypatch.setenv("INGESTGUI_KEY_PASSPHRASE", PASSPHRASE)


@pytest.fixture
def agency(tmp_path):
    return signer(tmp_path, "Jugendamt <Süd>")


def shell(script, folder):
    return subprocess.run(["sh", "-ec", script], cwd=folder, capture_output=True, text=True)


def as_the_readme_says(package, role, trusted):
    section = (package / "data/README.txt").read_text().partition("\nSignatures\n")[2]
    script = "\n".join(re.findall(r"^    (.*)", section, re.MULTILINE))
    return shell(script.replace("agency", role).replace("TRUSTED.pem", str(trusted)), package)


@needs_openssl
@pytest.mark.parametrize(
    "kind", ["rsa:2048", "ec -pkeyopt ec_paramgen_curve:P-384", "ec -pkeyopt ec_paramgen_curve:brainpoolP256r1"]
)
def test_a_key_from_openssl_signs_and_openssl_accepts_the_signature(package, tmp_path, agency, kind):
    made = shell(
        f"openssl req -x509 -newkey {kind} -nodes -keyout k.pem -out c.pem -subj '/O=Town/CN=Archive';"
        "openssl pkcs12 -export -inkey k.pem -in c.pem -out k.p12 -passout env:INGESTGUI_KEY_PASSPHRASE",
        tmp_path,
    )
    assert made.returncode == 0, made.stderr
    assert "archive by Archive, Town" in run("sign", package, "--key", tmp_path / "k.p12", "--role", "archive").stdout
    checked = as_the_readme_says(package, "archive", tmp_path / "c.pem")
    result = verify_package(package, trust=[tmp_path / "c.pem"])
    assert checked.returncode == 0, checked.stderr
    assert f"Seal: {result.seal}\nRole: archive\n" in checked.stdout and "data/tables/t.csv: OK" in checked.stdout
    assert result.intact and result.signatures[0].trusted
    plain = f"openssl cms -verify -inform DER -in archive.p7s -content archive.txt -CAfile {tmp_path}/c.pem"
    assert shell(plain, package / FILES).returncode == 0
    assert as_the_readme_says(package, "archive", agency.pem).returncode
    edit(package / "data/tables/t.csv", "Ada", "Eve")
    rehash(package, "manifest-sha256.txt")
    assert as_the_readme_says(package, "archive", tmp_path / "c.pem").returncode


def test_both_sign_and_later_events_break_nothing(package, tmp_path, agency):
    archive, before = signer(tmp_path, "State Archive"), snapshot(package / "data")
    said = run("sign", package, "--key", agency.p12, "--role", "agency", "--author", "Mo").output
    add_note(package, "Arrived")
    run("sign", package, "--key", archive.p12, "--role", "archive")
    run("attach", package, archive.pem, "--category", "manuals")
    result = json.loads(run("verify", package, "--json", "--trust", archive.pem).stdout)
    assert [(own["role"], own["signer"], own["valid"], own["trusted"]) for own in result["signatures"]] == [
        ("agency", "Jugendamt <Süd>", True, False),
        ("archive", "State Archive", True, True),
    ]
    text = run("verify", package).stdout
    assert text.startswith("Intact") and "Valid, but not trusted." in text and "revoked" in text
    assert snapshot(package / "data") == before
    bagit.Bag(str(package)).validate()
    read = Read(package)
    etree.XMLSchema(etree.parse(package / "protocol.xsd")).assertValid(read.protocol)
    assert "Signed for the agency by Jugendamt &lt;Süd&gt;" in (package / "report.html").read_text()
    run("metadata", package, "--to", tmp_path / "metadata")
    premis = (tmp_path / "metadata/premis.xml").read_text()
    assert premis.count(">digital signature generation<") == 2 and f"{FILES}/agency.p7s" in premis
    logged = log_path().read_bytes() if log_path().exists() else b""
    assert PASSPHRASE.encode() not in read.everything() + logged + said.encode()


def test_a_changed_payload_breaks_the_signature_and_is_not_signed(package, agency):
    agency.sign(package)
    edit(package / "data/tables/t.csv", "Ada", "Eve")
    (own,) = verify_package(package, trust=[agency.pem]).signatures
    assert (own.valid, own.trusted, own.reason) == (False, False, "What was signed is damaged: data/tables/t.csv.")
    assert "damaged" in run("sign", package, "--key", agency.p12, "--role", "archive", status=1).output
    assert len(open_package(package).protocol.signatures) == 1


def graft(event, origin, target, tmp_path, data=None, **changes):
    """Appends a signature's event with all hashes in order, as somebody could who knows the format."""
    files, parts = {}, []
    for name in ("statement", "cms", "certificate"):
        file = getattr(event.signature, name)
        content = (data or {}).get(name) or (origin / file.path).read_bytes()
        checksums = {own: checksum(content, own) for own in file.checksums}
        files[name] = replace(file, size=len(content), checksums=checksums)
        parts.append(tmp_path / name)
        parts[-1].write_bytes(content)
    grafted = replace(event, signature=replace(event.signature, **files, **changes))
    update.append_event(Folder(target), lambda _protocol: grafted, parts)


def test_a_signature_copied_into_a_rebuilt_package_is_damage(package, rebuilt, agency, tmp_path):
    agency.sign(package)
    graft(open_package(package).protocol.events[-1], package, rebuilt, tmp_path)
    bagit.Bag(str(rebuilt)).validate()
    result = json.loads(run("verify", rebuilt, "--json", "--trust", agency.pem, status=1).stdout)
    (finding,), (own,) = result["findings"], result["signatures"]
    assert finding["kind"] == "signature" and "another seal" in finding["text"]
    assert result["recorded"] and not own["valid"] and not own["trusted"]
    assert not open_package(rebuilt).findings


@pytest.mark.parametrize("what", ["role", "time", "name", "statement", "certificate", "second certificate", "garbage"])
def test_nothing_that_is_shown_of_a_signature_can_be_changed(package, agency, tmp_path, what):
    unsigned, other = shutil.copytree(package, tmp_path / "unsigned"), signer(tmp_path, "Jugendamt <Süd>")
    agency.sign(package)
    event, text = open_package(package).protocol.events[-1], (package / FILES / "agency.txt").read_bytes()
    changes = {
        "role": {"role": Role.ARCHIVE},
        "name": {"signer": "The Minister"},
        "statement": {"role": Role.ARCHIVE, "data": {"statement": text.replace(b"agency", b"archive")}},
        "certificate": {"fingerprint": other.fingerprint, "data": {"certificate": other.pem.read_bytes()}},
        "second certificate": {"data": {"certificate": agency.pem.read_bytes() + other.pem.read_bytes()}},
        "garbage": {"data": {"cms": b"\x30\x80" * 5000}},
    }
    event = replace(event, time="2001-02-03T04:05:06+00:00") if what == "time" else event
    graft(event, package, unsigned, tmp_path, **changes.get(what, {}))
    result = verify_package(unsigned, trust=[agency.pem, other.pem])
    assert [own.kind for own in result.findings] == ["signature"] and not result.signatures[0].valid


def test_a_missing_signature_file_is_damage(package, agency):
    agency.sign(package)
    (package / FILES / "agency.p7s").unlink()
    assert [own.kind for own in verify_package(package).findings] == ["missing", "signature"]


@pytest.mark.filterwarnings("ignore:Parsed a serial number")
def test_a_garbled_signature_raises_only_damage_and_never_vouches_for_other_content(agency):
    good, chance = cms.sign(b"one", load_key(agency.p12, PASSPHRASE)), random.Random(1)
    assert cms.check(good, b"one", agency.certificate) == [agency.certificate]
    for at in range(len(good)):
        with pytest.raises(DamageError):
            cms.check(good[:at] + chance.randbytes(1) + good[at + 1 :], b"two", agency.certificate)


def test_signing_that_is_interrupted_after_its_commit_is_finished_by_the_next_event(package, agency, monkeypatch):
    finish = update._finish

    def die(folder, protocol):
        if protocol.signatures:
            raise KeyboardInterrupt
        finish(folder, protocol)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(update, "_finish", die)
        agency.sign(package)
    result = verify_package(package)
    assert result.intact and result.signatures[0].valid
    bagit.Bag(str(package)).validate()


def test_what_cannot_sign_is_refused_with_its_cause(package, agency, tmp_path, monkeypatch):
    before = snapshot(package)
    (tmp_path / "large").write_bytes(bytes(2**20 + 1))
    (tmp_path / "cut").write_bytes(agency.p12.read_bytes()[:300])
    for key, cause in {
        tmp_path / "absent": "There is no file",
        tmp_path / "large": "more than 1 MiB",
        tmp_path / "cut": "not a key file",
        agency.pem: "not a key file",
        signer(tmp_path, "old", days=(-9, -2)).p12: "valid only from",
        signer(tmp_path, "early", days=(2, 9)).p12: "valid only from",
        signer(tmp_path, "weak", key=rsa.generate_private_key(65537, 1024)).p12: "at least 2048 bits",
        signer(tmp_path, "cipher", extensions=[usage("key_agreement")]).p12: "does not allow signing",
    }.items():
        assert cause in run("sign", package, "--key", key, "--role", "agency", status=2).output
    monkeypatch.setenv("INGESTGUI_KEY_PASSPHRASE", "a wrong one")
    said = run("sign", package, "--key", agency.p12, "--role", "agency", status=2).output
    assert "passphrase does not open" in said and "a wrong one" not in said
    assert snapshot(package) == before


def test_another_seal_and_a_repetition_are_refused_but_a_new_key_may_sign_again(package, rebuilt, agency, tmp_path):
    run("sign", rebuilt, "--key", agency.p12, "--role", "agency", "--seal", "0" * 64, status=1)
    assert not (rebuilt / FILES).exists()
    agency.sign(package)
    assert "already signed" in run("sign", package, "--key", agency.p12, "--role", "agency", status=2).output
    assert signer(tmp_path, "Successor").sign(package).path == f"{FILES}/agency-2.p7s"
    assert [own.valid for own in verify_package(package).signatures] == [True, True]


def test_a_merged_package_and_a_part_take_no_signature_over(package, exported, agency, tmp_path):
    agency.sign(package)
    increment, merged, part = (tmp_path / name for name in ("increment", "merged", "part"))
    source = exported[0].parent / "source.db"
    run("export", "--source", source, "--provenance", "p", "--content", "c", "--since", package, "--to", increment)
    agency.sign(increment)
    run("merge", package, increment, "--to", merged)
    export_job(replace(part_job(open_package(package), "Mo"), description=DESCRIPTION, tables=None), part)
    for folder in (merged, part):
        result = verify_package(folder)
        assert result.intact and not result.signatures and not list(folder.rglob("*.p7s"))


def test_verifying_an_unsigned_package_loads_no_cryptography(package):
    script = (
        "import sys; from ingestgui.cli.main import commands; commands(['verify', sys.argv[1]], standalone_mode=False);"
        "print([name for name in sys.modules if 'crypto' in name or '.signing' in name])"
    )
    result = subprocess.run([sys.executable, "-c", script, package], capture_output=True, text=True)
    assert result.stdout.startswith("Intact") and result.stdout.endswith("\n[]\n"), result
