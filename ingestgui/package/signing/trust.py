"""The certificates that the user trusts: one PEM file each, beside the settings."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

from cryptography import x509
from cryptography.x509 import verification

from ingestgui.log import logger
from ingestgui.model.errors import IngestError, InputError, disk_errors
from ingestgui.model.text import say
from ingestgui.package.signing.certificates import can_issue, extension, fingerprint, name_of, pem, read_certificates
from ingestgui.places import home, write_whole


@dataclass(frozen=True)
class Trusted:
    name: str
    issuer: str
    fingerprint: str
    valid_until: str
    expired: bool
    issuing: bool
    """The certificates that it has issued are trusted with it."""


@dataclass(frozen=True)
class TrustList:
    files: dict[Path, list[x509.Certificate]]
    problems: tuple[str, ...]
    """Of files that could not be read. They make nothing trusted, and stop no verification."""

    @property
    def certificates(self) -> list[x509.Certificate]:
        return list(dict.fromkeys(own for found in self.files.values() for own in found))

    @property
    def entries(self) -> list[Trusted]:
        return sorted(map(described, self.certificates), key=lambda own: (own.name.casefold(), own.valid_until))


def trust_folder() -> Path:
    return home() / "trusted-certificates"


def described(own: x509.Certificate) -> Trusted:
    last = own.not_valid_after_utc
    names = name_of(own.subject), name_of(own.issuer)
    return Trusted(*names, fingerprint(own), last.isoformat(), last < datetime.now(UTC), can_issue(own))


def trust_list() -> TrustList:
    files, problems = {}, []
    for path in sorted(trust_folder().glob("*.pem")):
        try:
            files[path] = read_certificates(path)
        except IngestError as error:
            logger.warning("Not trusted: %s", error.message)
            problems.append(error.message)
    return TrustList(files, tuple(problems))


def add_trusted(certificates: Iterable[x509.Certificate]) -> None:
    with disk_errors(trust_folder()):
        trust_folder().mkdir(parents=True, exist_ok=True)
        for own in certificates:
            write_whole(trust_folder() / f"{fingerprint(own)}.pem", pem(own))


def remove_trusted(typed: str) -> Trusted:
    """`typed` is a fingerprint or its beginning, in any grouping."""
    start, listed = re.sub(r"[\s:-]", "", typed.lower()), trust_list()
    if not re.fullmatch(r"[0-9a-f]{8,64}", start):
        raise InputError(say("Name the certificate by its fingerprint, or by at least its first 8 characters."))
    found = [own for own in listed.certificates if fingerprint(own).startswith(start)]
    if not found:
        raise InputError(say("No trusted certificate has a fingerprint that begins with {start}.", start=start))
    if len(found) > 1:
        raise InputError(say("Several fingerprints begin with {start}. Give more of it.", start=start))
    with disk_errors(trust_folder()):
        for path, held in listed.files.items():
            # Somebody may have copied a file of several into the folder.
            if found[0] in held and (kept := [own for own in held if own != found[0]]):
                write_whole(path, b"".join(map(pem, kept)))
            elif found[0] in held:
                path.unlink()
    return described(found[0])


def _may_issue(_policy: verification.Policy, issuer: x509.Certificate, _own: x509.BasicConstraints) -> None:
    usage = extension(issuer, x509.KeyUsage)
    if not can_issue(issuer) or (usage and not usage.key_cert_sign):
        raise ValueError("it may not issue certificates")


def chain_of_trust(
    signer: x509.Certificate, carried: Sequence[x509.Certificate], trusted: Sequence[x509.Certificate], time: datetime
) -> list[x509.Certificate]:
    """From the signer up to a trusted certificate, as things stood at this time. Empty if there is none."""
    if signer in trusted:
        return [signer]
    if not trusted:
        return []
    # The library's defaults are the web's: they ask for host names and purposes that no signing certificate has.
    anything = verification.ExtensionPolicy.permit_all()
    issuers = anything.require_present(x509.BasicConstraints, verification.Criticality.AGNOSTIC, _may_issue)
    policy = verification.PolicyBuilder().store(verification.Store(list(trusted))).time(time)
    verifier = policy.extension_policies(ca_policy=issuers, ee_policy=anything).build_client_verifier()
    try:
        return verifier.verify(signer, [own for own in carried if own != signer]).chain
    except (verification.VerificationError, x509.UnsupportedGeneralNameType, ValueError) as error:
        logger.info("No chain of trust for %s: %s", fingerprint(signer), error)
        return []
