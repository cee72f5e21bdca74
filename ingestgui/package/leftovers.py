"""Tells what an unfinished export has written from what others have put into its folder, and removes only the first."""

import os
import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from ingestgui.model.job import CHECKSUMS
from ingestgui.model.progress import CancelToken
from ingestgui.package import layout
from ingestgui.package.folder import JOURNAL
from ingestgui.package.journal_entries import Claim, Entry, Sealing, Written
from ingestgui.places import long_path, sync_folder

SCRATCH = "INCOMPLETE.parts"
STORED_VALUE = re.compile(r"data/lobs/(?P<stem>[^/]+)/[0-9]{4}/r[0-9]+-c[0-9]+\.[^/]+")
_OF_TABLE = (
    STORED_VALUE,
    re.compile(r"data/tables/(?P<stem>[^/]+)\.csv(\.checksums)?"),
    re.compile(r"data/increment/(?P<stem>[^/]+)\.(state|gone)\.csv"),
    re.compile(r"data/descriptions/(?P<stem>[^/]+)\.(columns|export|profile)\.csv"),
)
_WORKING = re.compile(r"INCOMPLETE\.parts/[^/]+|data/schema/[A-Za-z0-9_.-]+\.sql")
_MARKS = (JOURNAL, layout.INCOMPLETE)
_FIXED = (layout.JOB, layout.README, layout.DATAPACKAGE, layout.FILE_LIST)
_OF_SEALING = (
    *(layout.DECLARATION, layout.BAG_INFO, layout.PROTOCOL, layout.SCHEMA, layout.REPORT, layout.RECEIPT),
    *(layout.DIAGRAM, layout.ACCOUNT, *map(layout.manifest, CHECKSUMS), *map(layout.tag_manifest, CHECKSUMS)),
)
_IN_ONE_LINE = 1000


def claims(stems: Sequence[str], paths: Sequence[str]) -> Iterator[Claim]:
    for start in range(0, max(len(stems), len(paths)), _IN_ONE_LINE):
        yield Claim(tuple(stems[start : start + _IN_ONE_LINE]), tuple(paths[start : start + _IN_ONE_LINE]))


def strangers(found: dict[str, bool], entries: Iterable[Entry]) -> list[str]:
    """Of a folder's entries, those that the journal does not account for. A link is never ours.

    Nor is a sealed package that was copied over the folder: this journal has not announced its tag files.
    """
    stems: set[str] = set()
    paths = {*_MARKS, *_FIXED}
    for entry in entries:
        if isinstance(entry, Claim):
            stems.update(entry.stems)
            paths.update(entry.paths)
        elif isinstance(entry, Written):
            paths.add(entry.path)
        elif isinstance(entry, Sealing):
            paths.update(_OF_SEALING)

    def ours(path: str) -> bool:
        if path in paths or _WORKING.fullmatch(path):
            return True
        return any((own := pattern.fullmatch(path)) and own["stem"] in stems for pattern in _OF_TABLE)

    return sorted(path for path, plain in found.items() if not (plain and ours(path)))


def remove_leftovers(folder: Path, ours: Iterable[str], kept: Collection[str], cancel: CancelToken) -> None:
    """The marks and the job stay, so that the folder can be resumed whenever this is interrupted."""
    gone = [path for path in ours if path not in kept and path not in (*_MARKS, layout.JOB)]
    for path in sorted(gone, key=lambda path: path != layout.DECLARATION):
        cancel.check()
        long_path(folder / path).unlink(missing_ok=True)
    remove_empty_folders(folder)
    for parent in {parent for path in gone for parent in Path(path).parents}:
        sync_folder(folder / parent)


def remove_empty_folders(folder: Path) -> None:
    """Their names would tell of tables and files that are now left out."""
    for top in (folder / layout.PAYLOAD, folder / layout.DOCUMENTATION):
        for path, _, files in os.walk(top, topdown=False):
            if not files:
                with suppress(OSError):
                    Path(path).rmdir()
