"""Whether a package's signatures hold, and whether their certificates are trusted."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, datetime

from cryptography import x509

from ingestgui.model.errors import DamageError
from ingestgui.model.finding import Damage, Finding
from ingestgui.model.job import CHECKSUMS
from ingestgui.model.signature import Signature
from ingestgui.model.text import say, sentences
from ingestgui.package import layout
from ingestgui.package.folder import Folder
from ingestgui.package.history import Protocol, SignatureRecord
from ingestgui.package.signing import cms
from ingestgui.package.signing.certificates import (
    MALFORMED,
    SIZE_LIMIT,
    fingerprint,
    name_of,
    parsed_whole,
    unfit_to_sign,
)
from ingestgui.package.signing.statement import statement
from ingestgui.package.signing.trust import chain_of_trust, trust_list

_SEALED = (layout.PROTOCOL, layout.DECLARATION, layout.BAG_INFO, layout.SCHEMA, *map(layout.manifest, CHECKSUMS))


def check_signatures(
    folder: Folder, protocol: Protocol, findings: Sequence[Finding], also_trusted: Sequence[x509.Certificate] = ()
) -> tuple[tuple[Signature, ...], list[Finding]]:
    """`findings` are those of a verification of all files. Gives the signatures, and what is wrong with them."""
    trusted, changed = [*trust_list().certificates, *also_trusted], _sealed_damage(protocol, findings)
    signatures, found = [], []
    for record, event in protocol.signatures:
        own = Signature(
            record.role, event.time, record.signer, record.issuer, record.fingerprint, record.cms.path, False
        )
        try:
            certificate, carried = _proven(folder, protocol, record, event.time)
        except DamageError as error:
            found.append(Finding(Damage.SIGNATURE, record.cms.path, error.message))
            signatures.append(replace(own, reason=error.message))
            continue
        if changed:
            signatures.append(replace(own, reason=say("What was signed is damaged: {path}.", path=changed)))
        else:
            signatures.append(_judged(own, certificate, carried, trusted))
    return tuple(signatures), found


def signer_certificate(folder: Folder, record: SignatureRecord) -> x509.Certificate:
    """Raises DamageError unless it is the one that the protocol describes."""
    try:
        own = parsed_whole(x509.load_pem_x509_certificate(data := _read(folder, record.certificate.path)))
        described = fingerprint(own), name_of(own.subject), name_of(own.issuer)
        # A second one in the file would be trusted along with the first by whoever adds the file.
        if described == (record.fingerprint, record.signer, record.issuer) and data.count(b"-----BEGIN") == 1:
            return own
    except MALFORMED:
        pass
    raise DamageError(say("The signer's certificate is not the one that the protocol names."))


def _sealed_damage(protocol: Protocol, findings: Sequence[Finding]) -> str:
    """The first damaged path among those that the seal covers. That the user expected another seal is no such thing."""
    sealed = {*_SEALED, *(file.path for file in protocol.events[0].files)}
    paths = (own.path for own in findings if own.kind is not Damage.SEAL)
    return next((path for path in paths if path in sealed or path.startswith(layout.PAYLOAD)), "")


def _read(folder: Folder, path: str) -> bytes:
    try:
        return folder.read(path, 2 * SIZE_LIMIT)
    except OSError:
        raise DamageError(say("The signature's file {path} is missing or cannot be read.", path=path)) from None


def _proven(
    folder: Folder, protocol: Protocol, record: SignatureRecord, time: str
) -> tuple[x509.Certificate, list[x509.Certificate]]:
    certificate, signed = signer_certificate(folder, record), _read(folder, record.statement.path)
    carried = cms.check(_read(folder, record.cms.path), signed, certificate)
    if f"\nSeal: {protocol.seal}\r\n".encode() not in signed:
        raise DamageError(say("The signature was made for another seal: the package is another one, or was rebuilt."))
    if signed != statement(protocol, record.role, time):
        raise DamageError(say("The role, the time or the list of files in the protocol is not what was signed."))
    return certificate, carried


def _judged(
    own: Signature,
    certificate: x509.Certificate,
    carried: Sequence[x509.Certificate],
    trusted: Sequence[x509.Certificate],
) -> Signature:
    """As of the time of signing, since a package outlives every certificate."""
    try:
        time = datetime.fromisoformat(own.time).astimezone(UTC)
    except (ValueError, OverflowError, OSError):  # the schema allows years that Python does not
        time = datetime.min.replace(tzinfo=UTC)
    if unfit := unfit_to_sign(certificate, time):
        chain, reason = [], sentences(say("The certificate could not sign at that time."), unfit)
    else:
        chain = chain_of_trust(certificate, carried, trusted, time)
        reason = say("Its certificate is not among the trusted ones, and no valid chain leads to one of them.")
    last = min(link.not_valid_after_utc for link in chain or [certificate])
    return replace(
        own,
        valid=True,
        trusted=bool(chain),
        expired=last < datetime.now(UTC),
        valid_until=last.isoformat(),
        reason="" if chain else reason,
    )
