"""Lets pyrage stream a file that is locked with a passphrase, which by itself it takes only whole, in memory.

An age file is a header, which wraps a random file key, and a payload that depends on that key alone. So pyrage streams
the payload to a throwaway key, and the header is exchanged on the way. The throwaway header never leaves memory. It is
of the kind ssh-rsa because there a single call wraps the file key. The steps are those of age-encryption.org/v1.
"""

import base64
import hashlib
import hmac
import os
import re

import pyrage
from cryptography.exceptions import InvalidTag
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import padding, rsa
from cryptography.hazmat.primitives.ciphers.aead import ChaCha20Poly1305
from cryptography.hazmat.primitives.kdf.hkdf import HKDF

from ingestgui.custody.packed import AGE_VERSION
from ingestgui.custody.tar import altered
from ingestgui.model.errors import InputError
from ingestgui.model.text import say

WORK = 18
"""scrypt's work factor, as `age` chooses it: 256 MiB for about a second."""
MOST_WORK = 20
_ONLY_STANZA = re.compile(
    rb"[^\n]+\n-> scrypt ([A-Za-z0-9+/]{22}) ([1-9][0-9]?)\n([A-Za-z0-9+/]{43})\n--- [A-Za-z0-9+/]{43}\n"
)
_OAEP = padding.OAEP(padding.MGF1(hashes.SHA256()), hashes.SHA256(), AGE_VERSION + b"/ssh-rsa")
_NONCE = bytes(12)


class Throwaway:
    def __init__(self) -> None:
        self._key = rsa.generate_private_key(65537, 2048)
        public = self._key.public_key().public_bytes(serialization.Encoding.OpenSSH, serialization.PublicFormat.OpenSSH)
        private = self._key.private_bytes(
            serialization.Encoding.PEM, serialization.PrivateFormat.OpenSSH, serialization.NoEncryption()
        )
        self._stanza = b"-> ssh-rsa %s\n" % _text(hashlib.sha256(_bytes(public.split()[1])).digest()[:4])
        self.recipient = pyrage.ssh.Recipient.from_str(public.decode())
        self.identity = pyrage.ssh.Identity.from_buffer(private)

    def to_passphrase(self, header: bytes, passphrase: str) -> bytes:
        """For the header that pyrage wrote to `recipient`, one that the passphrase opens."""
        file_key = self._key.decrypt(_bytes(header.partition(self._stanza)[2].partition(b"\n-")[0]), _OAEP)
        salt = os.urandom(16)
        wrapped = _cipher(passphrase, salt, WORK).encrypt(_NONCE, file_key, None)
        return _header(b"-> scrypt %s %d\n" % (_text(salt), WORK), wrapped, file_key)

    def from_passphrase(self, header: bytes, passphrase: str) -> bytes:
        """For a header that the passphrase opens, one that `identity` opens."""
        found = _ONLY_STANZA.fullmatch(header)
        if not found:
            raise altered()
        salt, work, wrapped = _bytes(found[1]), int(found[2]), _bytes(found[3])
        if work > MOST_WORK:
            text = say("Its passphrase has the work factor {work}; the limit is {limit}.", work=work, limit=MOST_WORK)
            raise InputError(text)
        try:
            file_key = _cipher(passphrase, salt, work).decrypt(_NONCE, wrapped, None)
        except InvalidTag:
            raise InputError(say("The passphrase is wrong, or the start of the file was altered.")) from None
        if not hmac.compare_digest(header, _header(b"-> scrypt %s %d\n" % (_text(salt), work), wrapped, file_key)):
            raise altered()
        return _header(self._stanza, self._key.public_key().encrypt(file_key, _OAEP), file_key)


def _cipher(passphrase: str, salt: bytes, work: int) -> ChaCha20Poly1305:
    secret, salt = passphrase.encode(errors="surrogateescape"), AGE_VERSION + b"/scrypt" + salt
    return ChaCha20Poly1305(hashlib.scrypt(secret, salt=salt, n=1 << work, r=8, p=1, maxmem=2**31 - 1, dklen=32))


def _header(stanza: bytes, body: bytes, file_key: bytes) -> bytes:
    text = _text(body)
    lines = b"".join(text[at : at + 64] + b"\n" for at in range(0, len(text) + 1, 64))
    covered = AGE_VERSION + b"\n" + stanza + lines + b"---"
    key = HKDF(hashes.SHA256(), 32, None, b"header").derive(file_key)
    return b"%s %s\n" % (covered, _text(hmac.digest(key, covered, "sha256")))


def _text(data: bytes) -> bytes:
    return base64.b64encode(data).rstrip(b"=")


def _bytes(text: bytes) -> bytes:
    return base64.b64decode(text + b"==")
