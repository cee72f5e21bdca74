"""Builds a package. Until it is sealed, the folder says that it is incomplete and is no valid bag."""

import os
import shutil
import time
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from ingestgui.model.check import Check
from ingestgui.model.delivery import DeliveredFile
from ingestgui.model.documentation import Attachment, Category, Meaning
from ingestgui.model.errors import DiskError
from ingestgui.model.progress import CancelToken, OnProgress
from ingestgui.model.text import say, sentences
from ingestgui.package import formats, layout, pages
from ingestgui.package.copying import Copier, copy_checked
from ingestgui.package.diagram import diagram_svg
from ingestgui.package.examination import examine
from ingestgui.package.fixity import HashedFile, Hasher
from ingestgui.package.folder import Folder
from ingestgui.package.history import AttachmentRecord, Event, Protocol
from ingestgui.package.journal import Journal, Line
from ingestgui.package.journal_entries import Entry, Sealing
from ingestgui.package.leftovers import SCRATCH, remove_empty_folders
from ingestgui.package.originals import keep_original
from ingestgui.package.records import Contents, FileFormat, FileRecord
from ingestgui.package.table_writer import FILE_LIMIT, TableWriter
from ingestgui.package.tag_files import Later, tag_files
from ingestgui.package.update import new_event
from ingestgui.places import long_path, patiently, sync_folder, write_durably

_WARNING = """THIS EXPORT IS INCOMPLETE. THIS FOLDER IS NOT A PACKAGE.
DIESER EXPORT IST UNVOLLSTÄNDIG. DIESER ORDNER IST KEIN PAKET.

"""
_HOW_TO_RESUME = """To carry on, open this folder in ingestgui, or repeat the command with --resume.
Zum Fortsetzen diesen Ordner in ingestgui öffnen oder den Befehl mit --resume wiederholen.
"""
_SYNCING = 8


def _folders(paths: Iterable[str]) -> set[Path]:
    """All that lead to these files."""
    folders = {Path(path.rpartition("/")[0]) for path in paths}
    return folders.union(*(own.parents for own in folders))


class PackageWriter:
    def __init__(self, journal: Journal, checksums: Sequence[str], cancel: CancelToken) -> None:
        self.folder, self.scratch = journal.folder, journal.folder / SCRATCH
        self.files: dict[str, FileRecord] = {}
        self._journal = journal
        self._attached: list[AttachmentRecord] = []
        self.checksums = checksums
        self._cancel = cancel
        self._syncing = ThreadPoolExecutor(_SYNCING)
        self._synced: list[Future[None]] = []
        self._added: list[str] = []
        """Flushed together: while the disk takes one file, the system makes the creation of the next one wait."""
        self._durable_folders: set[Path] = set()
        self._journal_due = 0.0

    def begin(self, entries: Iterable[Entry], kept: Iterable[Line], job: bytes, *, resumable: bool = True) -> None:
        """`kept` are the lines of earlier runs that stay in the journal."""
        self.check_in_place()
        self.scratch.mkdir(exist_ok=True)
        self._mark("The export is running, or was interrupted.\n\n" + _HOW_TO_RESUME * resumable)
        self._journal.renew(entries, kept)
        self.rewrite_job(job)

    def _mark(self, account: str) -> None:
        self._replace(layout.INCOMPLETE, (_WARNING + account).encode(errors="backslashreplace"))

    def _replace(self, path: str, data: bytes) -> None:
        """So that a crash leaves the old file or the new one, and anything else in the scratch folder."""
        new, target = self.scratch / f"{os.urandom(8).hex()}.new", self.folder / path
        write_durably(new, data)
        target.parent.mkdir(exist_ok=True)
        patiently(new.replace, target)
        self._sync_folders([path])

    def rewrite_job(self, data: bytes) -> None:
        self._replace(layout.JOB, data)
        checksums = Hasher(self.checksums, data).checksums
        self.files[layout.JOB] = FileRecord(layout.JOB, len(data), checksums, formats.TEXT)

    def check_in_place(self) -> None:
        """Or the export would go on in a folder made anew, such as under a drive that was pulled out."""
        if not self._journal.in_place:
            raise DiskError(
                say(
                    "The folder {path} was removed or moved, or its drive is gone. If it comes back, resume the "
                    "export there.",
                    path=self.folder,
                )
            )

    def table(self, title: str, stem: str) -> TableWriter:
        self.check_in_place()
        writer = TableWriter(self.folder, self.scratch, title, stem, self.checksums, self._cancel)
        writer.room = FILE_LIMIT - len(self.files)
        return writer

    def commit(self, records: Sequence[FileRecord], entries: Iterable[Entry]) -> None:
        """Take the files of a finished table. Once this returns, not even a power cut can cost them."""
        self.check_in_place()
        # The journal may run ahead of the disk, since a resume believes nothing that it has not hashed.
        self._journal.append(entries)
        paths = [record.path for record in records]
        folders = _folders(paths)
        # A folder above has nothing new unless one in it is new.
        changed = {Path(path).parent for path in paths} | {own.parent for own in folders - self._durable_folders}
        # Asked for at the same time, they cost the disk one flush instead of one each.
        flushes = self._flush(paths) + [self._syncing.submit(sync_folder, self.folder / own) for own in changed]
        self._journal.sync()
        for flush in flushes:
            flush.result()
        self._durable_folders |= folders
        self.files.update((record.path, record) for record in records)

    def include(self, records: Sequence[FileRecord]) -> None:
        """Take files that are finished. The disk gets them in the background, while the export goes on."""
        self.files.update((record.path, record) for record in records)
        self._synced += self._flush([record.path for record in records])

    def remove(self, paths: Iterable[str]) -> None:
        for synced in self._synced:
            synced.result()
        for path in paths:
            patiently(Path.unlink, long_path(self.folder / path))
            del self.files[path]
        remove_empty_folders(self.folder)

    def _flush(self, paths: Sequence[str]) -> list[Future[None]]:
        return [self._syncing.submit(self._sync, paths[start::_SYNCING]) for start in range(min(len(paths), _SYNCING))]

    def _sync(self, paths: Sequence[str]) -> None:
        for path in paths:
            self._cancel.check()
            with long_path(self.folder / path).open("rb+") as file:
                os.fsync(file.fileno())

    def _sync_folders(self, paths: Iterable[str]) -> None:
        for path in _folders(paths):
            sync_folder(self.folder / path)

    def add(self, path: str, data: bytes, file_format: FileFormat, table: str = "") -> None:
        self._make_room(path)
        with HashedFile(self.folder / path, self.checksums) as file:
            file.write(data)
        self.files[path] = FileRecord(path, file.size, file.checksums, file_format, table)
        self._added.append(path)

    def _make_room(self, path: str) -> None:
        self.check_in_place()
        (self.folder / path).parent.mkdir(parents=True, exist_ok=True)

    def attach(self, attachments: Sequence[Attachment], progress: OnProgress) -> None:
        copier = Copier(attachments, self.checksums, progress, self._cancel)
        for attachment, path in zip(attachments, layout.attachment_paths(attachments), strict=True):
            self._make_room(path)
            self._attached.append(copier.copy(attachment, self.folder / path, path))

    def copy(self, file: FileRecord, chunks: Iterable[bytes]) -> None:
        """A file of another package."""
        self.include([self._copied(file, chunks)])

    def copy_attachment(self, attached: AttachmentRecord, chunks: Iterable[bytes]) -> None:
        self._attached.append(replace(attached, file=self._copied(attached.file, chunks)))
        self._added.append(attached.file.path)

    def _copied(self, file: FileRecord, chunks: Iterable[bytes]) -> FileRecord:
        self.check_in_place()
        return copy_checked(self.folder, file, chunks, self.checksums)

    def _generate(self, path: str, data: bytes, file_format: FileFormat, category: Category) -> AttachmentRecord:
        self._make_room(path)
        write_durably(self.folder / path, data)
        if (self.folder / path).read_bytes() != data:
            raise DiskError(say("{path} was changed during the export.", path=self.folder / path))
        file = FileRecord(path, len(data), Hasher(self.checksums, data).checksums, file_format)
        return AttachmentRecord(file, category, generated=True)

    def _with_attachments(self, contents: Contents, event: Event) -> Event:
        account = pages.account(Protocol(contents, (replace(event, attachments=tuple(self._attached)),)))
        made = [self._generate(layout.ACCOUNT, account, formats.HTML, Category.ACCOUNT)]
        if contents.tables:
            made.insert(0, self._generate(layout.DIAGRAM, diagram_svg(contents), formats.SVG, Category.DATA_MODEL))
        return replace(event, attachments=(*made, *self._attached))

    def keep(
        self, path: str, file: DeliveredFile, chunks: Iterable[bytes], entry: Callable[[FileRecord], Entry]
    ) -> None:
        """There can be very many small ones, so the export does not wait for the disk after each."""
        self.check_in_place()
        record = keep_original(self.folder, path, file, chunks, self.checksums, self._cancel.check)
        self._journal.append([entry(record)])
        self.files[path] = record
        self._synced.append(self._syncing.submit(self._sync_delivered, path))

    def _sync_delivered(self, path: str) -> None:
        self._sync([path])
        if time.monotonic() >= self._journal_due:
            self._journal_due = time.monotonic() + 1
            self._journal.sync()

    def stop(self) -> None:
        self._syncing.shutdown()

    def abandon(self, account: str) -> None:
        """Leave the folder incomplete, with an account of what is in it."""
        self.stop()
        with suppress(OSError):
            if not self._journal.in_place:
                # Whatever is there now is not ours, except for empty folders that the last write made anew.
                remove_empty_folders(self.folder)
                self.folder.rmdir()
                return
            (self.folder / layout.DECLARATION).unlink(missing_ok=True)
            shutil.rmtree(self.scratch, ignore_errors=True)
            self._journal.sync()
            self.scratch.mkdir(exist_ok=True)
            try:
                self._mark(account + _HOW_TO_RESUME)
            finally:
                shutil.rmtree(self.scratch, ignore_errors=True)

    def seal(
        self,
        contents: Contents,
        meanings: tuple[Meaning, ...],
        checks: tuple[Check, ...],
        author: str,
        later: Later = lambda _protocol: (),
    ) -> Protocol:
        self._journal.append([Sealing()])
        self._journal.sync()
        self._synced += self._flush(self._added)
        contents = replace(contents, files=tuple(self.files[path] for path in sorted(self.files)))
        event = replace(new_event("export", author), outcome="complete", meanings=meanings, checks=checks)
        event = self._with_attachments(contents, event)
        attached = [own.file for own in event.attachments]
        protocol, tags = tag_files(contents, event, self.checksums, later)
        declaration = tags.pop(layout.DECLARATION)
        self.check_in_place()
        for name, data in tags.items():
            write_durably(self.folder / name, data)
        self._settle([*contents.files, *attached])
        write_durably(self.folder / layout.DECLARATION, declaration)
        state = examine(Folder(self.folder), finishing=True)
        if state.findings:
            problem = say("{place}: {problem}", place=state.findings[0].path, problem=state.findings[0].text)
            raise DiskError(sentences(say("The package could not be read back."), problem))
        self._cancel.check()
        self.check_in_place()
        # Until the journal is gone, the folder is incomplete and can be resumed.
        sync_folder(self.folder)
        (self.folder / layout.INCOMPLETE).unlink()
        sync_folder(self.folder)
        self._journal.remove()
        sync_folder(self.folder)
        return protocol

    def _settle(self, files: Sequence[FileRecord]) -> None:
        for synced in self._synced:
            synced.result()
        self._syncing.shutdown()
        self.scratch.rmdir()
        for file in files:
            if long_path(self.folder / file.path).stat().st_size != file.size:
                raise DiskError(say("{path} was changed during the export.", path=self.folder / file.path))
        self._sync_folders(file.path for file in files)
