"""Passphrases and age keys: checking, reading and making them. No message here quotes what was given as a key."""

import os
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import pyrage

from ingestgui.custody import age
from ingestgui.custody.packed import is_age
from ingestgui.custody.transfer import not_read_back
from ingestgui.model.errors import InputError
from ingestgui.model.text import say
from ingestgui.package import outside
from ingestgui.package.history import Protection
from ingestgui.package.records import now
from ingestgui.places import read_small

SHORTEST_PASSPHRASE = 12
MOST_RECIPIENTS = 50
LARGEST_KEY_FILE = 1 << 16
_SECRET = "AGE-SECRET-KEY-"


@dataclass(frozen=True)
class KeyPair:
    private_file: Path
    public_file: Path
    public_key: str


def check_passphrase(passphrase: str) -> None:
    """For a new one. A file that was stolen can be guessed at without end."""
    if len(passphrase) < SHORTEST_PASSPHRASE:
        text = say("A passphrase needs at least {count} characters. Take several words.", count=SHORTEST_PASSPHRASE)
        raise InputError(text)
    if not passphrase.isprintable():
        raise InputError(say("The passphrase holds a character that cannot be typed, such as a line break."))


def read_recipients(given: Sequence[str]) -> list[age.Recipient]:
    """Each is a public key, or the path of a file with one on each line."""
    lines: dict[str, int] = {}
    for number, own in enumerate((own.strip() for own in given), 1):
        is_file = os.path.isfile(path := os.path.expanduser(own))  # noqa: PTH111, PTH113 (Path's can raise)
        lines |= dict.fromkeys((_lines(_read(Path(path))) if is_file else [own]) or [""], number)
    if len(lines) > MOST_RECIPIENTS:
        raise InputError(say("A file can be encrypted for at most {count} keys.", count=MOST_RECIPIENTS))
    return [_recipient(line, number) for line, number in sorted(lines.items(), key=lambda own: own[1])]


def _recipient(line: str, number: int) -> age.Recipient:
    if _SECRET in line.upper() or "PRIVATE KEY" in line or is_age(f"{line}\n".encode()):
        raise InputError(say("That is a private key, which must stay secret. Give the public key: age1…"))
    with suppress(pyrage.RecipientError):
        return (pyrage.ssh.Recipient if line.startswith("ssh-") else pyrage.x25519.Recipient).from_str(line)
    raise InputError(
        say("Key {number} is neither a public key (age1…) nor a file of them. Is it mistyped?", number=number)
    )


def is_locked(key_file: Path) -> bool:
    """Whether a passphrase protects this private key."""
    return is_age(_read(key_file))


def read_identities(key_file: Path, passphrase: str = "") -> list[age.Identity]:
    data = _read(key_file)
    if is_age(data) and (locked := age.Encrypted([data])).protection is Protection.PASSPHRASE:
        if not passphrase:
            raise InputError(say("The private key is protected by a passphrase. Enter it too."))
        pieces: list[bytes] = []
        locked.decrypt(pieces.append, passphrase)
        data = b"".join(pieces)
    lines = _lines(data)
    if lines and all(line.startswith(("age1", "ssh-")) for line in lines):
        raise InputError(say("{path} holds a public key. Unpacking needs the private one.", path=key_file))
    with suppress(pyrage.IdentityError):
        if b"PRIVATE KEY-----" in data:
            return [pyrage.ssh.Identity.from_buffer(data)]
        if lines:
            return [pyrage.x25519.Identity.from_str(line) for line in lines]
    raise InputError(say("{path} holds no private key that can be used here.", path=key_file))


def make_key_pair(target: Path, passphrase: str | None = None) -> KeyPair:
    """The private key goes into `target`, which only its owner may read; the public key goes beside it."""
    private_file = target.absolute()
    public_file = Path(f"{private_file}.pub")
    for path in (private_file, public_file):
        outside.check_new(path)
    identity = pyrage.x25519.Identity.generate()
    public = str(identity.to_public())
    pieces = [f"# created: {now()}\n# public key: {public}\n{identity}\n".encode()]
    if passphrase is not None:
        check_passphrase(passphrase)
        plain, pieces = pieces, []
        age.encrypt(plain, pieces.append, passphrase)
    with outside.new_file(public_file) as public_part, outside.new_file(private_file) as part:
        public_part.write_bytes(f"{public}\n".encode())
        with open(part, "xb", opener=lambda path, flags: os.open(path, flags, 0o600)) as file:
            file.writelines(pieces)
        if [str(own) for own in read_identities(part, passphrase or "")] != [str(identity)]:
            raise not_read_back(private_file)
    return KeyPair(private_file, public_file, public)


def _read(path: Path) -> bytes:
    if not os.path.isfile(path):  # noqa: PTH113 (Path's raises, with the name, for a key given in place of one)
        raise InputError(say("There is no such key file. Give the path of the file, not the key itself."))
    return read_small(path, LARGEST_KEY_FILE, say("{path} is too large to be a key file.", path=path))


def _lines(data: bytes) -> list[str]:
    """Windows PowerShell writes what is redirected into a file as UTF-16."""
    text = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig", "replace")
    return [line for line in map(str.strip, text.splitlines()) if line and not line.startswith("#")]
