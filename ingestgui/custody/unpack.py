"""Unpacks a file on arrival. The folder appears only when the package in it has been verified."""

import os
import shutil
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from ingestgui.custody import age, keys, tar
from ingestgui.custody.packed import is_age, is_packed, is_tar
from ingestgui.custody.transfer import Flushing, check_fat, check_space, damage, hashed_pieces, record, watched
from ingestgui.model.errors import Cancelled, DamageError, IngestError, InputError, disk_errors
from ingestgui.model.progress import CancelToken, OnProgress, unreported
from ingestgui.model.text import say, sentences
from ingestgui.package import layout, outside, wording
from ingestgui.package.fixity import CHUNK, Hasher
from ingestgui.package.history import Protection, Transfer
from ingestgui.package.update import check_author
from ingestgui.package.verification import Verification, normal_seal, trusted_certificates, verify_package
from ingestgui.places import long_path, patiently, sync_folder


@dataclass(frozen=True)
class Unpacked:
    folder: Path
    transfer: Transfer
    verification: Verification
    not_recorded: str
    """Why the transfer could not be appended to the protocol; empty if it was."""


def protection_of(path: Path) -> Protection:
    """What it takes to unpack this file."""
    with disk_errors(path):
        if not path.is_file():
            raise InputError(say("There is no file at {path}.", path=path))
        with path.open("rb") as file:
            start = file.read(CHUNK)
    if is_age(start):
        return age.Encrypted([start]).protection
    if is_tar(start):
        return Protection.NONE
    problem = say("{path} is not a packed package: it begins neither as a tar archive nor as an age file.", path=path)
    raise DamageError(problem) if is_packed(path) else InputError(problem)


def check_target(source: Path, target: Path) -> None:
    with disk_errors(target):
        outside.check_folder(target)
        if target.is_symlink() or (target.exists() and any(target.iterdir())):
            raise InputError(say("{path} exists, and is never overwritten. Choose another name.", path=target))
        check_space(target, source.stat().st_size)


def unpack_package(
    source: Path,
    target: Path,
    *,
    passphrase: str = "",
    key_file: Path | None = None,
    seal: str | None = None,
    trust: Sequence[Path] = (),
    author: str = "",
    progress: OnProgress = unreported,
    cancel: CancelToken | None = None,
) -> Unpacked:
    """`passphrase` is that of the file, or that of the private key in `key_file`."""
    cancel, target = cancel or CancelToken(), Path(os.path.normpath(target.absolute()))
    check_author(author)
    trusted_certificates(trust)
    seal = None if seal is None else normal_seal(seal)
    protection = protection_of(source)
    secret = _secret(protection, passphrase, key_file)
    check_target(source, target)
    with _nothing_left(target) as scratch:
        hasher = _extract(source, scratch, secret, progress, cancel)
        package = _package_in(scratch)
        verification = verify_package(package, seal=seal, trust=trust, author=author, progress=progress, cancel=cancel)
        if seal and verification.seal not in ("", seal):
            found = wording.grouped(verification.seal)
            raise DamageError(
                say("The package has another seal: {seal}. It is another one, or was rebuilt.", seal=found)
            )
        if not verification.intact:
            raise damage(say("The package in the file failed its verification."), verification.findings)
        transfer = Transfer(source.name, hasher.size, hasher.checksums["sha256"], protection)
        not_recorded = record(package, "transfer", "intact, seal confirmed" if seal else "intact", transfer, author)
        for folder, _, _ in os.walk(package):
            sync_folder(Path(folder))
        cancel.check()
        _put_in_place(package, target)
    return Unpacked(target, transfer, verification, not_recorded)


def _put_in_place(package: Path, target: Path) -> None:
    """An empty folder that the user has prepared keeps its rights, so it is filled rather than replaced."""
    if not package.is_relative_to(target):
        target.parent.mkdir(parents=True, exist_ok=True)
        patiently(package.rename, target)
        sync_folder(target.parent)
        return
    with ExitStack() as undo:
        for path in sorted(package.iterdir(), key=lambda path: path.name == layout.DECLARATION):
            if os.path.lexists(moved := target / path.name):
                raise InputError(say("{path} exists, and is never overwritten. Choose another name.", path=moved))
            patiently(path.rename, moved)
            undo.callback(moved.rename, path)
        undo.pop_all()
    sync_folder(target)


def _secret(protection: Protection, passphrase: str, key_file: Path | None) -> str | Sequence[age.Identity]:
    if protection is Protection.KEY:
        if not key_file:
            raise InputError(say("The file is encrypted for a public key. Give the file with the private key."))
        return keys.read_identities(key_file, passphrase)
    if protection is Protection.PASSPHRASE and not passphrase:
        raise InputError(say("The file is encrypted with a passphrase. Enter it."))
    return passphrase if protection is Protection.PASSPHRASE else ""


@contextmanager
def _nothing_left(target: Path) -> Iterator[Path]:
    """A folder on the target's drive that others cannot look into. Not even the target's parents are made yet."""
    with disk_errors(target):
        place = next((own for own in (target, *target.parents) if own.exists()), target)
        scratch = place / f"unpacking-{os.urandom(4).hex()}.part"
        scratch.mkdir(0o777 if os.name == "nt" else 0o700)  # Windows would hand the rights on to the package
    try:
        with disk_errors(target):
            yield scratch / "in"
    except IngestError as error:
        if not isinstance(error, Cancelled):
            error.message = sentences(error.message, say("Nothing was unpacked."), separator="\n")
        raise
    finally:
        shutil.rmtree(long_path(scratch), ignore_errors=True)


def _extract(
    source: Path, folder: Path, secret: str | Sequence[age.Identity], progress: OnProgress, cancel: CancelToken
) -> Hasher:
    hasher, size = Hasher(["sha256"]), source.stat().st_size
    folder.mkdir()

    def read() -> Iterator[bytes]:
        with disk_errors(source), source.open("rb") as file:
            yield from hashed_pieces(file, hasher)

    with closing(tar.Reader(partial(_new_file, folder, cancel), size)) as reader:
        pieces = watched(read(), say("Unpacking…"), size, progress, cancel)
        if secret:
            age.Encrypted(pieces).decrypt(reader.write, secret)
        else:
            for piece in pieces:
                reader.write(piece)
        reader.finish()
    return hasher


@contextmanager
def _new_file(folder: Path, cancel: CancelToken, name: str, size: int, modified: float) -> Iterator[tar.Write]:
    cancel.check()
    check_fat(folder, size)
    path = long_path(folder / name)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        file = path.open("xb")
    except (FileExistsError, NotADirectoryError, IsADirectoryError):
        raise DamageError(say("The entry “{name}” is in the file twice.", name=name)) from None
    with file:
        flushing = Flushing(file)
        yield flushing.write
        flushing.flush()
    with suppress(OSError, OverflowError):
        os.utime(path, (modified, modified))


def _package_in(folder: Path) -> Path:
    """The archive has the package's files, or one folder with them."""
    found = list(folder.iterdir())
    package = found[0] if len(found) == 1 and found[0].is_dir() else folder
    if not (package / layout.PROTOCOL).exists():
        raise DamageError(say("The file does not hold exactly one package and nothing else."))
    return package
