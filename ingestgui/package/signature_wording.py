"""Signatures in words. Unlike `signing`, this needs no cryptographic library."""

from ingestgui.model.signature import Role, Signature
from ingestgui.model.text import say, sentences
from ingestgui.package import wording
from ingestgui.package.history import SignatureRecord

LIMITS = say(
    "Not checked: whether a certificate was revoked, and the time of signing, which comes from the signer's own clock."
)


def signed(own: Signature | SignatureRecord, time: str) -> str:
    values = {"signer": own.signer[:300], "time": wording.moment(time)}
    if own.role is Role.AGENCY:
        return say("Signed for the agency by {signer} on {time}.", **values)
    return say("Signed for the archive by {signer} on {time}.", **values)


def certificate(own: Signature | SignatureRecord) -> str:
    return say(
        "Certificate issued by {issuer}, fingerprint (SHA-256) {fingerprint}",
        issuer=own.issuer[:300],
        fingerprint=wording.grouped(own.fingerprint),
    )


def verdict(own: Signature) -> str:
    if not own.valid:
        return sentences(say("NOT valid."), own.reason)
    expiry = say("The certificate or its issuer's has expired since, on {day}.", day=own.valid_until[:10])
    trust = say("Valid, and the certificate is trusted.") if own.trusted else say("Valid, but not trusted.")
    return sentences(trust, own.reason, expiry if own.expired else "")


def in_short(own: Signature) -> str:
    return sentences(signed(own, own.time), verdict(own))
