"""Appends an event to a package so that a crash at any point loses nothing.

The new files are written into a folder of their own, which one rename commits. They are then moved into place in
an order that keeps the bag valid at each step: new attachments, tag manifests without the changing files, those files,
and then the full tag manifests. Whoever comes next finishes the moves.
"""

import getpass
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from ingestgui.model.errors import DamageError, DiskError, InputError, disk_errors
from ingestgui.model.job import CHECKSUMS, TEXT_LIMIT
from ingestgui.model.links import is_link
from ingestgui.model.text import say
from ingestgui.model.version import __version__
from ingestgui.package import layout, pages
from ingestgui.package.examination import Examination, examine
from ingestgui.package.fixity import checksum, extend_manifest, revise_manifest
from ingestgui.package.folder import PENDING, PREPARING, UPDATE, Folder, pending_name
from ingestgui.package.history import Event, Protocol
from ingestgui.package.lock import locked
from ingestgui.package.protocol.document import Document
from ingestgui.package.records import FileRecord, now
from ingestgui.package.staging import sweep
from ingestgui.places import patiently, sync_folder, write_durably

_TAG_MANIFESTS = [layout.tag_manifest(name) for name in CHECKSUMS]
_MOVES = [
    *((f"interim-{name}", name) for name in _TAG_MANIFESTS),
    *((name, name) for name in (layout.PROTOCOL, layout.REPORT, *_TAG_MANIFESTS)),
]


def current_user() -> str:
    try:
        return getpass.getuser()
    except (OSError, KeyError):
        return "unknown"


def new_event(kind: str, author: str = "") -> Event:
    return Event(kind, now(), author.strip() or current_user(), f"ingestgui {__version__}")


def check_author(author: str) -> None:
    if len(author) > TEXT_LIMIT:
        raise InputError(say("A text can have at most {limit} characters.", limit=TEXT_LIMIT))


def updatable_protocol(folder: Folder) -> Protocol:
    """For work that precedes an update: raises what `append_event` would raise."""
    with disk_errors(folder.path), locked(folder) as held:
        return _examined(folder, held)[1].protocol


def _examined(folder: Folder, held: bool, known: Examination | None = None) -> tuple[Examination, Document]:
    if not folder.writable:
        raise DiskError(say("The package is read-only."))
    state = examine(folder, earlier=known)
    if not state.document or not state.protocol_intact:
        raise DamageError(
            say("The package is incomplete or its protocol is damaged. It is left as it is, as evidence.")
        )
    if not held:
        raise DiskError(say("This drive cannot lock files, so the package cannot be updated safely."))
    return state, state.document


def append_event(
    folder: Folder, make: Callable[[Protocol], Event], staged: Sequence[Path] = (), known: Examination | None = None
) -> Protocol:
    """`make` sees the protocol as it is under the lock. Nothing that is damaged is rewritten.

    `staged` has a finished file, on the package's drive, for each of the event's files. `known` is an
    examination that the caller has done with.
    """
    with disk_errors(folder.path), locked(folder) as held:
        state, document = _examined(folder, held, known)
        earlier, event = document.protocol, make(document.protocol)
        document.append(event)
        files = {}
        if state.report_intact:
            files[layout.REPORT] = pages.report(document.protocol)
        files[layout.PROTOCOL] = document.dump(document.pages | {name: checksum(data) for name, data in files.items()})
        attached = event.files
        _finish(folder, earlier)
        sweep(folder)
        moved = {pending_name(file.path): path for file, path in zip(attached, staged, strict=True)}
        _commit(folder, files | _tag_manifests(state.tag_manifests, files, attached), moved)
        _finish(folder, document.protocol)
        return document.protocol


def _tag_manifests(
    old: Mapping[str, bytes], files: Mapping[str, bytes], attached: Sequence[FileRecord]
) -> dict[str, bytes]:
    manifests = {}
    for algorithm, data in old.items():
        name = layout.tag_manifest(algorithm)
        manifests[f"interim-{name}"] = revise_manifest(data, dict.fromkeys(files))
        revised = revise_manifest(data, {path: checksum(new, algorithm) for path, new in files.items()})
        manifests[name] = extend_manifest(revised, {file.path: file.checksums[algorithm] for file in attached})
    return manifests


def _commit(folder: Folder, files: Mapping[str, bytes], moved: Mapping[str, Path]) -> None:
    preparing = folder.path / PREPARING
    _clear(preparing)
    preparing.mkdir()
    try:
        for name, data in files.items():
            write_durably(preparing / name, data)
        for name, path in moved.items():
            patiently(path.rename, preparing / name)
        sync_folder(preparing)
        patiently(preparing.rename, folder.path / UPDATE)
    except OSError:
        _clear(preparing)
        raise
    sync_folder(folder.path)


def _finish(folder: Folder, protocol: Protocol) -> None:
    if not folder.has(UPDATE):
        return
    for file in protocol.events[-1].files:
        if waiting := folder.waiting(file.path):
            parent = folder.own_folder(file.path.rpartition("/")[0], create=True)
            patiently(folder.locate(waiting).rename, folder.path / file.path)
            for path in (parent, parent.parent, folder.path):
                sync_folder(path)
    for source, target in _MOVES:
        if folder.has(f"{UPDATE}/{source}"):
            patiently(folder.locate(f"{UPDATE}/{source}").replace, folder.path / target)
            sync_folder(folder.path)
    _clear(folder.path / UPDATE)


def _clear(path: Path) -> None:
    """Remove one of our two working folders. Anything foreign in it stays, and makes this fail."""
    if path.exists() and not is_link(path.lstat()):
        uncommitted = [own.name for own in path.iterdir() if path.name == PREPARING and PENDING.fullmatch(own.name)]
        for name in (*(name for name, _ in _MOVES), *uncommitted):
            (path / name).unlink(missing_ok=True)
        path.rmdir()
