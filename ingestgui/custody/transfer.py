"""What packing and unpacking share: room on the drive, progress, and the entry in the protocol."""

import os
import sys
import time
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import BinaryIO

from ingestgui import drives
from ingestgui.language import byte_size
from ingestgui.model.errors import DamageError, DiskError, IngestError, fat_remedy
from ingestgui.model.finding import Finding
from ingestgui.model.progress import CancelToken, OnProgress, Pace, Progress, Stage
from ingestgui.model.text import say, sentences
from ingestgui.package import event_wording
from ingestgui.package.fixity import CHUNK, Hasher
from ingestgui.package.folder import Folder
from ingestgui.package.history import Transfer
from ingestgui.package.target import free_space
from ingestgui.package.update import append_event, new_event

_FINDINGS_NAMED = 5
_FLUSHED = 16 << 20


class Flushing:
    """Writes through to the drive as it goes. Left to the end, that would hold up Cancel for minutes on a stick."""

    def __init__(self, file: BinaryIO) -> None:
        self._file, self._waiting = file, 0

    def write(self, piece: bytes) -> None:
        self._waiting += self._file.write(piece)
        if self._waiting > _FLUSHED:
            self.flush()

    def flush(self) -> None:
        self._file.flush()
        os.fsync(self._file.fileno())
        if sys.platform == "linux":  # so that what is read next comes from the drive
            os.posix_fadvise(self._file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)
        self._waiting = 0


def check_fat(target: Path, size: int) -> None:
    if size > drives.FAT_LARGEST_FILE and drives.is_fat(target):
        raise DiskError(sentences(say("This drive is formatted as FAT."), fat_remedy()))


def check_space(target: Path, size: int) -> None:
    if size > (free := free_space(target)):
        sizes = {"size": byte_size(size), "free": byte_size(free)}
        raise DiskError(say("About {size} are needed, but only {free} are free on this drive.", **sizes))


def not_read_back(path: Path) -> DiskError:
    return DiskError(say("{path} did not read back as it was written. The drive may be faulty.", path=path))


def damage(heading: str, findings: tuple[Finding, ...]) -> DamageError:
    more = len(findings) - _FINDINGS_NAMED
    named = map(event_wording.finding, findings[:_FINDINGS_NAMED])
    rest = say("Further findings: {count}", count=more) if more > 0 else ""
    return DamageError(sentences(heading, *named, rest, separator="\n"))


def watched(
    pieces: Iterable[bytes], doing: str, total: int, progress: OnProgress, cancel: CancelToken
) -> Iterator[bytes]:
    pace, done, due = Pace(), 0, 0.0
    for piece in pieces:
        cancel.check()
        done += len(piece)
        if time.monotonic() >= due:
            due, fraction = time.monotonic() + 0.1, min(1, done / max(1, total))
            progress(Progress(Stage.WORKING, doing, fraction=fraction, seconds_left=pace.seconds_left(fraction)))
        yield piece


def record(folder: Path, kind: str, outcome: str, transfer: Transfer, author: str) -> str:
    """Why the event could not be appended; empty if it was."""
    try:
        append_event(Folder(folder), lambda _: replace(new_event(kind, author), outcome=outcome, transfer=transfer))
    except IngestError as error:
        return error.message
    return ""


def hashed_pieces(file: BinaryIO, hasher: Hasher) -> Iterator[bytes]:
    while piece := file.read(CHUNK):
        hasher.update(piece)
        yield piece
