"""Finds the packages under a folder, also those of which little is left."""

import os
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from ingestgui.custody.packed import ENCRYPTED, PLAIN
from ingestgui.model.errors import DiskError, InputError, disk_errors
from ingestgui.model.links import is_link
from ingestgui.model.progress import CancelToken
from ingestgui.model.text import say
from ingestgui.package import layout
from ingestgui.package.folder import JOURNAL
from ingestgui.places import long_path

_OURS = {layout.PROTOCOL, layout.SCHEMA, layout.INCOMPLETE, JOURNAL}
_PAGES = {layout.REPORT, layout.RECEIPT}
_OF_ANY_BAG = {layout.DECLARATION, layout.BAG_INFO, layout.manifest("sha256"), layout.tag_manifest("sha256")}
_IN_PAYLOAD = (layout.DATAPACKAGE, layout.JOB, "data/tables", "data/descriptions")
_HOLD_USERS_FILES = {"data", "documentation"}
_OF_THE_SYSTEM = {"lost+found", "System Volume Information", "$RECYCLE.BIN"}
"""Every drive has one that users may not read."""


@dataclass(frozen=True)
class Skipped:
    """Something that may hold a package, and was not looked into."""

    path: str
    reason: str


@dataclass
class Survey:
    packages: list[str] = field(default_factory=list)
    unreadable: dict[str, str] = field(default_factory=dict)
    """Folders that could not be listed, each with the reason."""
    skipped: list[Skipped] = field(default_factory=list)


def survey(top: Path, cancel: CancelToken) -> Survey:
    """It also looks beneath a package: a stray protocol.xml must not hide what lies below it."""
    with disk_errors(top):
        if not top.is_dir():
            raise InputError(say("There is no folder at {path}.", path=top))
    found, waiting = Survey(), [top]
    while waiting:
        cancel.check()
        folder = waiting.pop()
        try:
            with disk_errors(folder):
                waiting += reversed(_look(top, folder, found))
        except DiskError as error:
            found.unreadable[folder.relative_to(top).as_posix()] = error.message
    return found


def _look(top: Path, folder: Path, found: Survey) -> list[Path]:
    """Notes what is in this folder, and gives the folders to look into next."""
    with os.scandir(long_path(folder)) as listing:
        entries = {entry.name: entry for entry in listing}
    names, path = set(entries), folder.relative_to(top)
    is_bag = bool(names & _OF_ANY_BAG)
    ours = bool(names & _OURS) or names >= _PAGES or any(os.path.lexists(folder / own) for own in _IN_PAYLOAD)
    if is_bag and not ours and _is_foreign(folder):
        found.skipped.append(Skipped(path.as_posix(), say("It is a bag that another program made.")))
    elif is_bag or ours:
        found.packages.append(path.as_posix())
        if is_bag or JOURNAL in names:
            names -= _HOLD_USERS_FILES
    further = []
    for name in sorted(names):
        entry, shown = entries[name], (path / name).as_posix()
        if entry.is_file(follow_symlinks=False) or os.path.isfile(entry):  # noqa: PTH113 (Path's can raise)
            if name.lower().endswith((PLAIN, ENCRYPTED)):
                found.skipped.append(Skipped(shown, say("It is a packed file. Unpack it to verify it.")))
        elif entry.is_symlink() or (os.name == "nt" and is_link(entry.stat(follow_symlinks=False))):
            found.skipped.append(Skipped(shown, say("It is a link, and links are not followed.")))
        elif entry.is_dir(follow_symlinks=False) and name not in _OF_THE_SYSTEM:
            further.append(folder / name)
    return further


def _is_foreign(bag: Path) -> bool:
    """Only if its own description can be read, and does not name this program."""
    with suppress(OSError):
        if (bag / layout.BAG_INFO).is_file():
            with (bag / layout.BAG_INFO).open("rb") as file:
                text = file.read(1 << 20)
            return b": " in text and b"ingestgui" not in text
    return False
