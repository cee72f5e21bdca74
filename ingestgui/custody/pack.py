"""Packs a verified package into one file."""

import io
import os
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import BinaryIO

from ingestgui.custody import age, keys, tar
from ingestgui.custody.transfer import (
    Flushing,
    check_fat,
    check_space,
    damage,
    hashed_pieces,
    not_read_back,
    record,
    watched,
)
from ingestgui.model.errors import DamageError, InputError, disk_errors
from ingestgui.model.progress import CancelToken, OnProgress, unreported
from ingestgui.model.text import say
from ingestgui.package import layout, outside
from ingestgui.package.examination import examine
from ingestgui.package.fixity import CHUNK, Hasher, checksum, parse_manifest
from ingestgui.package.folder import Folder, is_updated
from ingestgui.package.history import Protection, Protocol, Transfer
from ingestgui.package.lock import locked
from ingestgui.package.protocol.document import SIZE_LIMIT
from ingestgui.package.reader import open_package
from ingestgui.package.update import check_author
from ingestgui.package.verification import verify_package


@dataclass(frozen=True)
class Packed:
    path: Path
    transfer: Transfer
    seal: str
    not_recorded: str
    """Why the packing could not be appended to the package's protocol; empty if it was."""

    @property
    def assurance(self) -> str:
        if self.transfer.protection is Protection.PASSPHRASE:
            return say("Encrypted, read back and decrypted. Send the passphrase by another way than the file.")
        if self.transfer.protection is Protection.KEY:
            return say(
                "Encrypted and read back. Only the private key can decrypt it, so keep the package until it has "
                "been unpacked."
            )
        return say("Read back. It is not encrypted: whoever gets the file can read it.")


def least_size(protocol: Protocol) -> int:
    """Of the packed file, without reading any data."""
    sizes = [file.size for file in (*protocol.contents.files, *(own.file for own in protocol.attachments))]
    return sum(sizes) + tar.BLOCK * len(sizes)


def check_room(target: Path, size: int) -> None:
    """Raises DiskError if the drive cannot take a file of this size."""
    check_fat(target, size)
    check_space(target, size)


def pack_package(
    package: Path,
    target: Path,
    *,
    passphrase: str | None = None,
    recipients: Sequence[str] = (),
    author: str = "",
    progress: OnProgress = unreported,
    cancel: CancelToken | None = None,
) -> Packed:
    """`recipients` are public keys, or files of them. The file is there only if all went well."""
    cancel, target = cancel or CancelToken(), target.absolute()
    check_author(author)
    if passphrase is not None:
        if recipients:
            raise InputError(say("The age format takes either a passphrase or public keys, not both."))
        keys.check_passphrase(passphrase)
    public = keys.read_recipients(recipients)
    protection = Protection.PASSPHRASE if passphrase else Protection.KEY if public else Protection.NONE
    if protection is Protection.NONE and target.suffix.lower() == ".age":
        raise InputError(say("The name ends in .age, but neither a passphrase nor a public key was given."))
    outside.check_new(target)
    if protocol := open_package(package).protocol:
        check_room(target, least_size(protocol))
    verification = verify_package(package, author=author, progress=progress, cancel=cancel)
    if not verification.intact:
        raise damage(_refusal(), verification.findings)
    archive = _Archive(Folder(package), cancel)
    check_room(target, archive.size if protection is Protection.NONE else age.encrypted_size(archive.size, len(public)))
    with outside.new_file(target) as part:
        pieces = watched(archive.pieces(), say("Packing…"), archive.size, progress, cancel)
        written = _write(part, pieces, passphrase or public)
        if not _reads_back(part, written, archive.size, passphrase, progress, cancel):
            raise not_read_back(target)
        cancel.check()
    transfer = Transfer(target.name, written.size, written.checksums["sha256"], protection)
    return Packed(target, transfer, verification.seal, record(package, "packing", "packed", transfer, author))


def _refusal() -> str:
    return say("The package is damaged or incomplete, so it was not packed.")


class _Archive:
    """The package as it is at one moment: the files that an event changes are held, and all others checked as read."""

    def __init__(self, folder: Folder, cancel: CancelToken) -> None:
        self._folder, self._top = folder, layout.plain_name(folder.path.resolve().name, "package")
        with disk_errors(folder.path), locked(folder):
            state = examine(folder)
            if state.findings:
                raise damage(_refusal(), tuple(state.findings))
            self._held = {name: folder.read(name, SIZE_LIMIT) for name in state.tag_files if is_updated(name)}
        tags = parse_manifest(state.tag_manifests["sha256"]) | {n: checksum(data) for n, data in self._held.items()}
        self._checksums = dict(sorted(tags.items())) | state.manifests["sha256"]
        self.size = len(tar.END)
        for name in self._checksums:
            cancel.check()
            with disk_errors(folder.path / name), self._open(name) as file:
                size = file.seek(0, os.SEEK_END)
            self.size += len(tar.header(f"{self._top}/{name}", size, 0)) + size + len(tar.padding(size))

    def _open(self, name: str) -> BinaryIO:
        return io.BytesIO(self._held[name]) if name in self._held else self._folder.open(name)

    def pieces(self) -> Iterator[bytes]:
        total = len(tar.END)
        for name, expected in self._checksums.items():
            hasher = Hasher(["sha256"])
            with disk_errors(self._folder.path / name), self._open(name) as file:
                modified = time.time() if name in self._held else os.fstat(file.fileno()).st_mtime
                size = file.seek(0, os.SEEK_END)
                file.seek(0)
                yield (header := tar.header(f"{self._top}/{name}", size, modified))
                for piece in iter(partial(file.read, CHUNK), b""):
                    hasher.update(piece)
                    yield piece
            if (hasher.size, hasher.checksums["sha256"]) != (size, expected):
                raise DamageError(say("{path} changed while it was being packed.", path=name))
            yield tar.padding(size)
            total += len(header) + size + len(tar.padding(size))
        self.size = total
        yield tar.END


def _write(path: Path, pieces: Iterator[bytes], to: str | Sequence[age.Recipient]) -> Hasher:
    hasher = Hasher(["sha256"])
    with path.open("xb") as file:
        flushing = Flushing(file)

        def write(piece: bytes) -> None:
            flushing.write(piece)
            hasher.update(piece)

        if to:
            age.encrypt(pieces, write, to)
        else:
            for piece in pieces:
                write(piece)
        flushing.flush()
    return hasher


def _reads_back(
    path: Path, written: Hasher, plain_size: int, passphrase: str | None, progress: OnProgress, cancel: CancelToken
) -> bool:
    found, decrypted = Hasher(["sha256"]), Hasher([])
    with path.open("rb") as file:
        pieces = watched(hashed_pieces(file, found), say("Reading back…"), written.size, progress, cancel)
        try:
            if passphrase:
                age.Encrypted(pieces).decrypt(decrypted.update, passphrase)
        except (DamageError, InputError):
            return False
        for _ in pieces:
            pass
    return found.checksums == written.checksums and (not passphrase or decrypted.size == plain_size)
