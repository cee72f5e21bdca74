"""Streams files into a package's documentation: copied, read back and identified, in bounded memory."""

import os
import stat
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from pathlib import Path

from ingestgui.model.documentation import Attachment
from ingestgui.model.errors import DiskError, InputError
from ingestgui.model.job import TEXT_LIMIT
from ingestgui.model.progress import CancelToken, OnProgress, Pace, Progress, Stage
from ingestgui.model.text import say
from ingestgui.package import formats
from ingestgui.package.fixity import CHUNK, HashedFile, Hasher
from ingestgui.package.history import AttachmentRecord
from ingestgui.package.records import FileRecord
from ingestgui.places import long_path

_SYNC_EVERY = 32
"""Chunks. Left to the end, the wait for the disk could not be cancelled."""


def attachment_size(attachment: Attachment) -> int:
    """Raises InputError unless it is a file that can be read."""
    path = attachment.path
    if len(attachment.title) > TEXT_LIMIT:
        raise InputError(say("A text can have at most {limit} characters.", limit=TEXT_LIMIT))
    try:
        status = Path(path).stat()
        if not stat.S_ISREG(status.st_mode):
            raise InputError(say("{path} is not a file. Attach a folder's files, or a ZIP file of it.", path=path))
        Path(path).open("rb").close()
    except (FileNotFoundError, NotADirectoryError, ValueError):
        raise InputError(say("There is no file at {path}.", path=path)) from None
    except OSError as error:
        raise InputError(
            say("{path} could not be read or written: {reason}", path=path, reason=error.strerror)
        ) from None
    return status.st_size


def copy_checked(folder: Path, file: FileRecord, chunks: Iterable[bytes], checksums: Sequence[str]) -> FileRecord:
    """A file of another package, under the same path. It is read back."""
    target, again = long_path(folder / file.path), Hasher(["sha256"])
    target.parent.mkdir(parents=True, exist_ok=True)
    with HashedFile(target, checksums) as written:
        for chunk in chunks:
            written.write(chunk)
    with target.open("rb") as copied:
        while chunk := copied.read(CHUNK):
            again.update(chunk)
    if again.checksums["sha256"] != file.checksums["sha256"]:
        raise DiskError(say("The copy of {path} differs from the original. Check the disk.", path=file.path))
    return replace(file, checksums=written.checksums)


class Copier:
    def __init__(
        self, attachments: Sequence[Attachment], checksums: Sequence[str], progress: OnProgress, cancel: CancelToken
    ) -> None:
        self.size = sum(map(attachment_size, attachments))
        self._checksums = checksums
        self._progress = progress
        self._cancel = cancel
        self._pace = Pace()
        self._done = self._finished = 0

    def copy(self, attachment: Attachment, target: Path, path: str) -> AttachmentRecord:
        """`path` is the name that `target` is going to have in the package."""
        source, written, again = Path(attachment.path), Hasher(self._checksums), Hasher(["sha256"])
        self._advance(source, 0)
        with source.open("rb") as original, target.open("xb") as copy:
            before = os.fstat(original.fileno())
            # A file that keeps growing is not followed to its end.
            while written.size <= before.st_size and (chunk := original.read(CHUNK)):
                copy.write(chunk)
                written.update(chunk)
                if written.size % (_SYNC_EVERY * CHUNK) == 0:
                    os.fsync(copy.fileno())
                self._advance(source, len(chunk))
            after = os.fstat(original.fileno())
            copy.flush()
            os.fsync(copy.fileno())
        if (written.size, after.st_mtime_ns) != (before.st_size, before.st_mtime_ns):
            raise DiskError(say("{path} changed while it was copied. Close it and try again.", path=source))
        with target.open("rb") as copied:
            while chunk := copied.read(CHUNK):
                again.update(chunk)
                self._advance(source, len(chunk))
        if again.checksums["sha256"] != written.checksums["sha256"]:
            raise DiskError(say("The copy of {path} differs from the original. Check the disk.", path=source))
        self._finished += 1
        modified = datetime(1970, 1, 1, tzinfo=UTC) + timedelta(seconds=int(before.st_mtime))
        found = formats.identify_named(target, source.name)
        file = FileRecord(path, written.size, written.checksums, found, "", source.name, modified.isoformat())
        return AttachmentRecord(file, attachment.category, attachment.title.strip())

    def _advance(self, source: Path, size: int) -> None:
        self._cancel.check()
        self._done += size
        fraction = min(1, self._done / (2 * self.size or 1))  # each byte is written, then read back
        self._progress(
            Progress(Stage.COPYING, source.name, self._finished, 0, fraction, self._pace.seconds_left(fraction))
        )
