"""Keys and certificates for signing."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from pathlib import Path

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.serialization import pkcs12

from ingestgui.model.signature import Role
from ingestgui.package.signing.keys import SigningKey
from ingestgui.package.signing.sign import sign_package

PASSPHRASE = "grüne Wiese 7"


def usage(*allowed):
    names = "digital_signature content_commitment key_encipherment data_encipherment key_agreement key_cert_sign crl_sign encipher_only decipher_only"
    return x509.KeyUsage(**{name: name in allowed for name in names.split()})


@dataclass
class Signer:
    key: object
    certificate: x509.Certificate
    issuers: tuple
    p12: Path
    pem: Path

    @property
    def fingerprint(self):
        return self.certificate.fingerprint(hashes.SHA256()).hex()

    def sign(self, package, role="agency"):
        return sign_package(package, SigningKey(self.key, self.certificate, self.issuers), Role(role))


def signer(folder, name, issuer=None, *, ca=False, days=(-1, 30), key=None, extensions=()):
    key, now = key or ec.generate_private_key(ec.SECP256R1()), datetime.now(UTC)
    subject = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, name)])
    builder = x509.CertificateBuilder(
        issuer.certificate.subject if issuer else subject,
        subject,
        key.public_key(),
        x509.random_serial_number(),
        *(now + timedelta(own) for own in days),
    )
    for extension in (x509.BasicConstraints(ca=ca, path_length=None), *extensions):
        builder = builder.add_extension(extension, critical=not isinstance(extension, x509.ExtendedKeyUsage))
    certificate = builder.sign(issuer.key if issuer else key, hashes.SHA256())
    issuers = (issuer.certificate, *issuer.issuers) if issuer else ()
    p12, pem = (folder / f"{certificate.serial_number:x}.{ending}" for ending in ("p12", "pem"))
    encryption = serialization.PrivateFormat.PKCS12.encryption_builder().kdf_rounds(10).build(PASSPHRASE.encode())
    p12.write_bytes(pkcs12.serialize_key_and_certificates(None, key, certificate, issuers, encryption))
    pem.write_bytes(certificate.public_bytes(serialization.Encoding.PEM))
    return Signer(key, certificate, issuers, p12, pem)
