"""Streams pieces through pyrage, into and out of the age format."""

import base64
import binascii
import io
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain
from typing import Any

import pyrage

from ingestgui.custody.age_passphrase import Throwaway
from ingestgui.custody.packed import AGE_ARMOR
from ingestgui.custody.tar import LARGEST_HEADER, Write, altered
from ingestgui.model.errors import InputError
from ingestgui.model.text import say
from ingestgui.package.history import Protection

Recipient = pyrage.x25519.Recipient | pyrage.ssh.Recipient
Identity = pyrage.x25519.Identity | pyrage.ssh.Identity

_END = b"-----END AGE ENCRYPTED FILE-----"
_HEADER_END = re.compile(rb"\n--- [^\n]*\n")


def encrypted_size(size: int, recipients: int) -> int:
    """At most: a header, and 16 bytes for each 64 KiB."""
    return size + 16 * (size // 65536 + 2) + 1000 * (recipients + 1)


def encrypt(pieces: Iterable[bytes], write: Write, to: str | Sequence[Recipient]) -> None:
    """`to` is a passphrase, or public keys."""
    if not isinstance(to, str):
        _Pump(pieces, write).run(pyrage.encrypt_io, list(to))
        return
    throwaway, start = Throwaway(), bytearray()
    exchanged = False

    def exchanging(piece: bytes) -> None:
        nonlocal exchanged
        if exchanged:
            write(piece)
            return
        start.extend(piece)
        if end := _HEADER_END.search(start):
            write(throwaway.to_passphrase(bytes(start[: end.end()]), to) + start[end.end() :])
            exchanged = True

    _Pump(pieces, exchanging).run(pyrage.encrypt_io, [throwaway.recipient])


class Encrypted:
    """An age file, of which only the header has been read."""

    def __init__(self, pieces: Iterable[bytes]) -> None:
        """The first piece must be long enough for `is_age`."""
        rest = iter(pieces)
        first = next(rest, b"")
        rest = (
            _unarmored(chain([first[len(AGE_ARMOR) :]], rest)) if first.startswith(AGE_ARMOR) else chain([first], rest)
        )
        start = b""
        while not (end := _HEADER_END.search(start, 0, LARGEST_HEADER)):
            if len(start) > LARGEST_HEADER or (piece := next(rest, None)) is None:
                raise altered()
            start += piece
        self._header, self._payload = start[: end.end()], chain([start[end.end() :]], rest)
        self.protection = Protection.PASSPHRASE if b"\n-> scrypt " in self._header else Protection.KEY

    def decrypt(self, write: Write, by: str | Sequence[Identity]) -> None:
        """`by` is a passphrase, or private keys. What is written is authentic, but complete only if this returns."""
        header = self._header
        if isinstance(by, str):
            throwaway = Throwaway()
            header, by = throwaway.from_passphrase(header, by), [throwaway.identity]
        try:
            _Pump(chain([header], self._payload), write).run(pyrage.decrypt_io, list(by))
        except _Refused as refusal:
            if "no matching keys" in str(refusal).lower():
                text = say("The file was not encrypted for this key, or the start of the file was altered.")
                raise InputError(text) from None
            raise altered() from None


class _Refused(Exception):
    """By pyrage itself."""


class _Pump:
    """Both ends of a call to pyrage, which rewords their errors and drops one in the last write. We keep them."""

    def __init__(self, pieces: Iterable[bytes], write: Write) -> None:
        self._pieces, self._write = iter(pieces), write
        self._piece = io.BytesIO()
        self._failure: BaseException | None = None

    def run(self, call: Callable[[Any, Any, Any], object], keys: object) -> None:
        try:
            call(self, self, keys)
        except (OSError, pyrage.DecryptError, pyrage.EncryptError) as error:
            raise self._failure or _Refused(str(error)) from None
        if self._failure:
            raise self._failure

    def read(self, size: int) -> bytes:
        try:
            while not (data := self._piece.read(size)) and (piece := next(self._pieces, None)) is not None:
                self._piece = io.BytesIO(piece)
        except BaseException as error:
            self._failure = self._failure or error
            raise OSError from None
        return data

    def write(self, data: bytes) -> int:
        if not self._failure:
            try:
                self._write(data)
                return len(data)
            except BaseException as error:
                self._failure = error
        raise OSError

    def flush(self) -> None:
        """pyrage calls it; whoever owns the file does it."""


def _unarmored(pieces: Iterator[bytes]) -> Iterator[bytes]:
    """What `age --armor` writes is Base64 between two marks."""
    end, held = b"".join(_END.split()), b""
    try:
        for piece in pieces:
            held += b"".join(piece.split())
            ready = max(0, len(held) - len(end)) // 4 * 4
            yield base64.b64decode(held[:ready], validate=True)
            held = held[ready:]
    except binascii.Error:
        raise altered() from None
    if held != end:
        raise altered()
