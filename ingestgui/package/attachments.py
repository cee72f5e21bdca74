"""Attaches files to a sealed package, and hands out copies of them."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from ingestgui.model.documentation import Attachment
from ingestgui.model.errors import DamageError, DiskError, InputError, disk_errors
from ingestgui.model.job import CHECKSUMS
from ingestgui.model.progress import CancelToken, OnProgress, Progress, Stage, unreported
from ingestgui.model.text import say, sentences, suggestion
from ingestgui.package import layout
from ingestgui.package.copying import Copier
from ingestgui.package.examination import failure_to_read
from ingestgui.package.fixity import CHUNK, HashedFile
from ingestgui.package.folder import Folder
from ingestgui.package.history import AttachmentRecord, Event, Protocol
from ingestgui.package.staging import staging
from ingestgui.package.target import free_space
from ingestgui.package.update import append_event, check_author, new_event, updatable_protocol
from ingestgui.places import patiently


def attach_files(
    package: Path | str,
    attachments: Sequence[Attachment],
    *,
    author: str = "",
    progress: OnProgress = unreported,
    cancel: CancelToken | None = None,
) -> tuple[AttachmentRecord, ...]:
    """All of them in one event, or none. Other programs can use the package while the files are copied."""
    folder, cancel = Folder(package), cancel or CancelToken()
    check_author(author)
    if not attachments:
        raise InputError(say("Choose a file to attach."))
    checksums = [name for name in CHECKSUMS if name == "sha256" or folder.has(layout.tag_manifest(name))]
    copier = Copier(attachments, checksums, progress, cancel)
    updatable_protocol(folder)  # refused now rather than after a long copy
    if copier.size > free_space(folder.path):
        raise DiskError(say("The package's disk has too little room for these files. Free some space."))
    with disk_errors(folder.path), staging(folder) as new_part:
        parts = [new_part() for _ in attachments]
        copied = [copier.copy(own, part, "") for own, part in zip(attachments, parts, strict=True)]

        def event(protocol: Protocol) -> Event:
            cancel.check()
            # A file that somebody put there is evidence, so its name is taken too.
            taken = [own.file.path for own in protocol.attachments]
            for category in {own.category for own in attachments}:
                taken += folder.names_in(f"{layout.DOCUMENTATION}{category}")
            paths = layout.attachment_paths(attachments, taken)
            named = (replace(own, file=replace(own.file, path=path)) for own, path in zip(copied, paths, strict=True))
            return replace(new_event("attachment", author), attachments=tuple(named))

        return append_event(folder, event, parts).events[-1].attachments


def find_attachment(protocol: Protocol, path: str) -> AttachmentRecord:
    known = {own.file.path: own for own in protocol.attachments}
    if path not in known:
        raise InputError(sentences(say("The package has no attachment “{path}”.", path=path), suggestion(path, known)))
    return known[path]


def check_outside(target: Path, package: Path) -> None:
    with disk_errors(target):
        if target.resolve().is_relative_to(package.resolve()):
            raise InputError(say("{path} lies inside the package. Choose a place outside it.", path=target))


def save_copy(
    folder: Folder,
    attached: AttachmentRecord,
    target: Path,
    *,
    progress: OnProgress = unreported,
    cancel: CancelToken | None = None,
) -> None:
    """The copy gets its name only if it has the recorded checksum."""
    file, cancel = attached.file, cancel or CancelToken()
    check_outside(target, folder.path)
    try:
        stored = folder.open(file.path)
    except OSError as error:
        raise _damaged(file.path, failure_to_read(file.path, error).text) from None
    unfinished = target.with_name(f".ingestgui-{os.urandom(4).hex()}.tmp")
    with stored, disk_errors(target):
        try:
            with HashedFile(unfinished, ["sha256"]) as copy:
                while copy.size <= file.size and (chunk := stored.read(CHUNK)):
                    cancel.check()
                    copy.write(chunk)
                    progress(Progress(Stage.COPYING, target.name, fraction=min(1, copy.size / (file.size or 1))))
            if copy.checksums["sha256"] != file.checksums["sha256"]:
                raise _damaged(file.path, say("The file was changed."))
            patiently(unfinished.replace, target)
        finally:
            unfinished.unlink(missing_ok=True)


def _damaged(path: str, problem: str) -> DamageError:
    return DamageError(say("{place}: {problem}", place=path, problem=problem))
