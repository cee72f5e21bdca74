"""Which certificates count as trusted."""

import json
from datetime import UTC, datetime, timedelta

import pytest
from cryptography import x509
from cryptography.hazmat.primitives.serialization import Encoding

from ingestgui.api import verify_package
from ingestgui.package import update
from ingestgui.package.signing.trust import trust_folder
from tests.support.packages import run
from tests.support.signers import signer, usage


def checked(package, *trusted):
    result = verify_package(package, trust=[own.pem for own in trusted])
    assert result.intact and result.signatures[-1].valid
    return result.signatures[-1]


def listed():
    return [own["name"] for own in json.loads(run("trust", "list", "--json").stdout)["certificates"]]


def test_the_list_decides_until_a_certificate_is_removed(package, tmp_path):
    own, other = signer(tmp_path, "Office"), signer(tmp_path, "Other")
    own.sign(package)
    assert "No certificate" in run("trust").stdout and not checked(package).trusted
    (der := tmp_path / "office.cer").write_bytes(own.certificate.public_bytes(Encoding.DER))
    run("trust", "add", der, other.pem, package / "documentation/signatures/agency.pem")
    assert listed() == ["Office", "Other"]
    assert "Valid, and the certificate is trusted." in run("verify", package).stdout
    run("trust", "remove", own.fingerprint[:8].upper(), own.fingerprint[8:16])
    assert listed() == ["Other"] and not checked(package).trusted


def test_bad_input_changes_nothing_and_a_bad_file_in_the_list_stops_nothing(package, tmp_path):
    own = signer(tmp_path, "Office")
    assert "holds no certificate" in run("trust", "add", own.pem, own.p12, status=2).output
    assert "holds no certificate" in run("verify", package, "--trust", own.p12, status=2).output
    assert "No signature" in run("verify", package, "--trust", own.pem).stdout
    assert "first 8" in run("trust", "remove", "../x", status=2).output
    assert "No trusted certificate" in run("trust", "remove", "0" * 8, status=2).output
    assert listed() == []
    own.sign(package)
    run("trust", "add", own.pem)
    (trust_folder() / "broken.pem").write_text("-----BEGIN CERTIFICATE-----")
    assert "broken.pem" in run("trust", "list").stderr and checked(package).trusted


def test_any_certificate_of_the_chain_makes_trusted_but_no_namesake(package, tmp_path):
    root = signer(tmp_path, "Root", ca=True)
    middle = signer(tmp_path, "Middle", root, ca=True, extensions=[usage("key_cert_sign")])
    mail = x509.ExtendedKeyUsage([x509.ExtendedKeyUsageOID.EMAIL_PROTECTION])
    own = signer(tmp_path, "Office", middle, extensions=[usage("content_commitment"), mail])
    own.sign(package)
    assert [checked(package, link).trusted for link in (root, middle, own)] == [True] * 3
    namesakes = (signer(tmp_path, name, ca=True) for name in ("Root", "Middle", "Office"))
    assert not checked(package, *namesakes).trusted


@pytest.mark.parametrize(
    "issuer", [{}, {"ca": True, "extensions": [usage("crl_sign")]}, {"ca": True, "days": (-9, -2)}]
)
def test_a_certificate_that_may_not_issue_passes_no_trust_on(package, tmp_path, issuer):
    root = signer(tmp_path, "Root", ca=True)
    middle = signer(tmp_path, "Clerk", root, **issuer)
    signer(tmp_path, "The Minister", middle).sign(package)
    assert not checked(package, root, middle).trusted


def test_trust_is_judged_at_the_time_of_signing_and_expiry_is_said(package, tmp_path, monkeypatch):
    root = signer(tmp_path, "Root", ca=True, days=(-900, -100))
    own = signer(tmp_path, "Office", root, days=(-800, -200))
    with monkeypatch.context() as patch:
        patch.setattr(update, "now", lambda: (datetime.now(UTC) - timedelta(300)).isoformat(timespec="seconds"))
        own.sign(package)
    then = checked(package, root)
    assert then.trusted and then.expired
    assert f"expired since, on {own.certificate.not_valid_after_utc:%F}" in run("verify", package).stdout
    own.sign(package, "archive")
    late = checked(package, root, own)
    assert not late.trusted and "could not sign at that time" in late.reason
