"""Recognises a packed file, without loading the ciphers."""

from contextlib import suppress
from pathlib import Path

PLAIN, ENCRYPTED = ".tar", ".tar.age"
AGE_VERSION = b"age-encryption.org/v1"
AGE_ARMOR = b"-----BEGIN AGE ENCRYPTED FILE-----"


def is_tar(start: bytes) -> bool:
    return start[257:262] == b"ustar"


def is_age(start: bytes) -> bool:
    return start.startswith((AGE_VERSION + b"\n", AGE_ARMOR))


def is_packed(path: Path) -> bool:
    """By its start or, as that may be what is damaged, by its name."""
    with suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                start = file.read(512)
            return is_age(start) or (is_tar(start) and b"\0" in start) or path.suffix.lower() in (".tar", ".age")
    return False
