"""Detached CMS signatures (RFC 5652). `cryptography` makes them, but checks only the bare signature within."""

import hashlib
from collections.abc import Iterator
from contextlib import suppress

from asn1crypto import cms
from cryptography import x509
from cryptography.exceptions import InvalidSignature
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec, padding, rsa
from cryptography.hazmat.primitives.serialization import pkcs7

from ingestgui.model.errors import DamageError
from ingestgui.model.text import say
from ingestgui.package.signing.certificates import MALFORMED, parsed_whole
from ingestgui.package.signing.keys import SigningKey

_OPTIONS = (pkcs7.PKCS7Options.DetachedSignature, pkcs7.PKCS7Options.Binary, pkcs7.PKCS7Options.NoCapabilities)
_HASHES: dict[str, hashes.HashAlgorithm] = {
    own.name: own for own in (hashes.SHA256(), hashes.SHA384(), hashes.SHA512())
}


def sign(content: bytes, key: SigningKey) -> bytes:
    builder = pkcs7.PKCS7SignatureBuilder().set_data(content).add_signer(key.certificate, key.private, hashes.SHA256())
    for issuer in key.issuers:
        builder = builder.add_certificate(issuer)
    return builder.sign(serialization.Encoding.DER, _OPTIONS)


def check(signature: bytes, content: bytes, certificate: x509.Certificate) -> list[x509.Certificate]:
    """Raises DamageError unless this certificate's key signed the content. Gives the certificates that came along."""
    try:
        signed = cms.ContentInfo.load(signature, strict=True)["content"]
        (signer,) = signed["signer_infos"]
        carried = list(_readable(signed["certificates"]))
        if certificate not in carried:
            raise InvalidSignature
        _check_signer(signer, content, certificate)
    except InvalidSignature:
        raise DamageError(say("The signature does not fit its statement and its certificate.")) from None
    except (*MALFORMED, AttributeError, RecursionError):
        raise DamageError(say("The file is no CMS signature that this program can read.")) from None
    return carried


def _readable(certificates: cms.CertificateSet) -> Iterator[x509.Certificate]:
    """An issuer's that a later, stricter library refuses must not turn the signature into damage."""
    for own in certificates:
        with suppress(*MALFORMED):
            yield parsed_whole(x509.load_der_x509_certificate(own.chosen.dump()))


def _check_signer(signer: cms.SignerInfo, content: bytes, certificate: x509.Certificate) -> None:
    algorithm = _HASHES[signer["digest_algorithm"]["algorithm"].native]
    # What is signed is the attributes as a SET, and among them is the content's digest (section 5.4).
    attributes = signer["signed_attrs"]
    message, value = attributes.untag().dump(), signer["signature"].native
    key, scheme = certificate.public_key(), signer["signature_algorithm"].signature_algo
    if isinstance(key, rsa.RSAPublicKey) and scheme == "rsassa_pkcs1v15":
        key.verify(value, message, padding.PKCS1v15(), algorithm)
    elif isinstance(key, ec.EllipticCurvePublicKey) and scheme == "ecdsa":
        key.verify(value, message, ec.ECDSA(algorithm))
    else:
        raise ValueError(scheme)
    for name, expected in (("content_type", "data"), ("message_digest", hashlib.new(algorithm.name, content).digest())):
        if [own["values"].native for own in attributes if own["type"].native == name] != [[expected]]:
            raise InvalidSignature
