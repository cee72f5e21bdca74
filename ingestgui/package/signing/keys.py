"""A signer's key, from a PKCS#12 file. Its passphrase goes no further than this module."""

from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path

from asn1crypto.pkcs12 import Pfx
from cryptography import x509
from cryptography.hazmat.primitives.asymmetric import ec, rsa
from cryptography.hazmat.primitives.serialization import pkcs12

from ingestgui.model.errors import InputError
from ingestgui.model.text import say, sentences
from ingestgui.package.signing.certificates import MALFORMED, parsed_whole, read_small, unfit_to_sign

_LEAST_RSA, _LEAST_EC = 2048, 256


class WrongPassphrase(InputError):
    pass


@dataclass(frozen=True)
class SigningKey:
    private: rsa.RSAPrivateKey | ec.EllipticCurvePrivateKey = field(repr=False)
    certificate: x509.Certificate
    issuers: tuple[x509.Certificate, ...]


def load_key(path: Path, passphrase: str) -> SigningKey:
    """One that can sign today."""
    data = read_small(path)
    try:
        _ = Pfx.load(data).native["auth_safe"]
    except MALFORMED:
        raise InputError(say("{path} is not a key file in PKCS#12 form (.p12, .pfx).", path=path)) from None
    try:
        secret = passphrase.encode(errors="surrogateescape")
        if b"\0" in secret:
            raise ValueError
        private, certificate, issuers = pkcs12.load_key_and_certificates(data, secret or None)
        for own in (certificate, *issuers) if certificate else ():
            parsed_whole(own)
    except MALFORMED:
        raise WrongPassphrase(say("The passphrase does not open {path}, or the file is damaged.", path=path)) from None
    if private is None or certificate is None:
        raise InputError(say("{path} must hold both a private key and its certificate.", path=path))
    if not isinstance(private, rsa.RSAPrivateKey | ec.EllipticCurvePrivateKey) or private.key_size < (
        _LEAST_RSA if isinstance(private, rsa.RSAPrivateKey) else _LEAST_EC
    ):
        raise InputError(say("The key must be an RSA key of at least 2048 bits or an EC key of at least 256."))
    if reason := unfit_to_sign(certificate, datetime.now(UTC)):
        raise InputError(sentences(say("{path} cannot sign.", path=path), reason))
    return SigningKey(private, certificate, tuple(issuers))
