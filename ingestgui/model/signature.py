"""Who has signed a package's seal, and what a verification found out about that."""

from dataclasses import dataclass
from enum import StrEnum


class Role(StrEnum):
    AGENCY = "agency"
    ARCHIVE = "archive"


@dataclass(frozen=True)
class Signature:
    """Of one that is not valid, role, time and names are only what the protocol claims."""

    role: Role
    time: str
    """By the signer's own clock."""
    signer: str
    issuer: str
    fingerprint: str
    """The SHA-256 of the signer's certificate."""
    path: str
    valid: bool
    """It was made with the certificate's key, for this seal, and the files still match that seal."""
    trusted: bool = False
    """It is valid, and at its time the certificate was one that the user trusts, or was issued by one."""
    expired: bool = False
    """The certificate, or one through which it is trusted, is no longer valid today."""
    valid_until: str = ""
    reason: str = ""
    """Why it is not valid, or not trusted."""
