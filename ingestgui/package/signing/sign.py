"""Signs a package's seal."""

from dataclasses import replace
from itertools import count
from pathlib import Path

from ingestgui.model.errors import DamageError, InputError, disk_errors
from ingestgui.model.job import CHECKSUMS
from ingestgui.model.progress import CancelToken, OnProgress, unreported
from ingestgui.model.signature import Role, Signature
from ingestgui.model.text import say
from ingestgui.package import layout
from ingestgui.package.fixity import checksum
from ingestgui.package.folder import Folder
from ingestgui.package.formats import TEXT
from ingestgui.package.history import Event, Protocol, SignatureRecord
from ingestgui.package.payload import damaged
from ingestgui.package.records import Basis, FileFormat, FileRecord
from ingestgui.package.signing import cms
from ingestgui.package.signing.certificates import fingerprint, name_of, pem
from ingestgui.package.signing.checking import check_signatures
from ingestgui.package.signing.keys import SigningKey
from ingestgui.package.signing.statement import statement
from ingestgui.package.staging import staging
from ingestgui.package.update import append_event, check_author, new_event, updatable_protocol
from ingestgui.package.verification import verify_package
from ingestgui.places import write_durably

_FORMATS = {"txt": TEXT, "p7s": FileFormat(Basis.WRITER, name="CMS signature"), "pem": TEXT}
"""Statement, signature and certificate, by their extensions."""


def sign_package(
    package: Path | str,
    key: SigningKey,
    role: Role,
    *,
    seal: str | None = None,
    author: str = "",
    progress: OnProgress = unreported,
    cancel: CancelToken | None = None,
) -> Signature:
    """Every file is verified first: nobody is to vouch for a damaged package."""
    folder, cancel, certificate = Folder(package), cancel or CancelToken(), key.certificate
    check_author(author)
    _refuse_repetition(updatable_protocol(folder), key, role)
    verification = verify_package(package, seal=seal, author=author, progress=progress, cancel=cancel)
    if verification.findings:
        raise damaged(verification.findings[0].path, verification.findings[0].text)
    algorithms = [name for name in CHECKSUMS if name == "sha256" or folder.has(layout.tag_manifest(name))]
    with disk_errors(folder.path), staging(folder) as new_part:
        parts = [new_part() for _ in _FORMATS]

        def event(protocol: Protocol) -> Event:
            cancel.check()
            if protocol.seal != verification.seal:
                raise DamageError(say("The package was replaced while it was verified. Nothing was signed."))
            _refuse_repetition(protocol, key, role)
            new = new_event("signature", author)
            text = statement(protocol, role, new.time)
            signature = cms.sign(text, key)
            cms.check(signature, text, certificate)  # one that does not hold would be damage for good
            stem, files = _free_stem(folder, protocol, role), []
            for (ending, known), data, part in zip(
                _FORMATS.items(), (text, signature, pem(certificate)), parts, strict=True
            ):
                write_durably(part, data)
                checksums = {name: checksum(data, name) for name in algorithms}
                files.append(FileRecord(f"{stem}.{ending}", len(data), checksums, known))
            names = name_of(certificate.subject), name_of(certificate.issuer)
            return replace(new, signature=SignatureRecord(role, *names, fingerprint(certificate), *files))

        return check_signatures(folder, append_event(folder, event, parts), ())[0][-1]


def _refuse_repetition(protocol: Protocol, key: SigningKey, role: Role) -> None:
    if any((own.role, own.fingerprint) == (role, fingerprint(key.certificate)) for own, _ in protocol.signatures):
        raise InputError(say("This key has already signed the package in this role."))


def _free_stem(folder: Folder, protocol: Protocol, role: Role) -> str:
    recorded = (file.path for event in protocol.events for file in event.files)
    taken = {path.lower().rpartition(".")[0] for path in (*recorded, *folder.names_in(layout.SIGNATURES))}
    stems = (f"{layout.SIGNATURES}/{role}{f'-{number}' if number > 1 else ''}" for number in count(1))
    return next(stem for stem in stems if stem not in taken)
