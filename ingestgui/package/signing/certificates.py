"""X.509 certificates: reading them from a file, and naming them."""

from datetime import datetime
from pathlib import Path
from typing import TypeVar

from cryptography import x509
from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives import hashes, serialization

from ingestgui import places
from ingestgui.model.errors import InputError
from ingestgui.model.text import say

SIZE_LIMIT = 1 << 20
MALFORMED = (
    ValueError,
    TypeError,
    KeyError,
    UnsupportedAlgorithm,
    x509.InvalidVersion,
    x509.DuplicateExtension,
    x509.UnsupportedGeneralNameType,
)
"""What the libraries raise on bytes that are not what they should be."""
E = TypeVar("E", bound=x509.ExtensionType)


def read_small(path: Path) -> bytes:
    too_large = say("{path} has more than 1 MiB, so it is no file of keys or certificates.", path=path)
    return places.read_small(path, SIZE_LIMIT, too_large)


def read_certificates(path: Path) -> list[x509.Certificate]:
    data = read_small(path)
    try:
        pem = b"-----BEGIN" in data
        found = x509.load_pem_x509_certificates(data) if pem else [x509.load_der_x509_certificate(data)]
        return list(map(parsed_whole, found))
    except MALFORMED:
        raise InputError(
            say("{path} holds no certificate in PEM or DER form (.pem, .crt, .cer) that can be read.", path=path)
        ) from None


def parsed_whole(certificate: x509.Certificate) -> x509.Certificate:
    """The library parses a part when it is first asked for. This raises now what it would raise then."""
    _ = certificate.subject, certificate.issuer, certificate.extensions
    _ = certificate.not_valid_before_utc, certificate.not_valid_after_utc
    return certificate


def pem(certificate: x509.Certificate) -> bytes:
    return certificate.public_bytes(serialization.Encoding.PEM)


def fingerprint(certificate: x509.Certificate) -> str:
    return certificate.fingerprint(hashes.SHA256()).hex()


def name_of(name: x509.Name) -> str:
    """Protocols record this and verification compares it, so its form must never change."""
    wanted = (x509.NameOID.COMMON_NAME, x509.NameOID.ORGANIZATION_NAME)
    parts = [own for oid in wanted for own in name.get_attributes_for_oid(oid)] or list(name)
    texts = ("".join(c if c >= " " else " " for c in own.value) for own in parts if isinstance(own.value, str))
    return ", ".join(dict.fromkeys(texts))[:300] or "?"


def extension(certificate: x509.Certificate, kind: type[E]) -> E | None:
    return next((own.value for own in certificate.extensions if isinstance(own.value, kind)), None)


def can_issue(certificate: x509.Certificate) -> bool:
    constraints = extension(certificate, x509.BasicConstraints)
    return bool(constraints and constraints.ca)


def unfit_to_sign(certificate: x509.Certificate, time: datetime) -> str:
    """Why it may not sign at this time; empty if it may."""
    first, last = certificate.not_valid_before_utc, certificate.not_valid_after_utc
    if not first <= time <= last:
        values = {"first": f"{first:%Y-%m-%d %H:%M}", "last": f"{last:%Y-%m-%d %H:%M}"}
        return say("The certificate is valid only from {first} to {last} (UTC).", **values)
    usage = extension(certificate, x509.KeyUsage)
    if usage and not (usage.digital_signature or usage.content_commitment):
        return say("The certificate's key usage does not allow signing.")
    return ""
