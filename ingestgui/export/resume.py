"""What is in a folder in which an export is to be resumed: an unfinished export, or the complete package."""

import os
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from ingestgui.export.kept import Kept, Sifting
from ingestgui.export.meanings import archived_job
from ingestgui.export.outcome import Exported
from ingestgui.export.rereading import Rereading
from ingestgui.export.subset import Subset
from ingestgui.jobfile import dump_job, load_job, parse_job
from ingestgui.model.address import FILE_OPTIONS, parse_address
from ingestgui.model.catalog import TableName
from ingestgui.model.errors import DamageError, InputError, disk_errors
from ingestgui.model.job import Job
from ingestgui.model.progress import CancelToken, OnProgress
from ingestgui.model.text import listed, say
from ingestgui.package import layout
from ingestgui.package.folder import JOURNAL, Folder
from ingestgui.package.history import Protocol
from ingestgui.package.journal import Journal, read_lines
from ingestgui.package.journal_entries import Begun, Claim, Origin, Sealing, TableDone
from ingestgui.package.leftovers import SCRATCH, remove_leftovers, strangers
from ingestgui.package.reader import open_package
from ingestgui.sources.base import Source
from ingestgui.sources.generic.kind import GENERIC
from ingestgui.sources.registry import kind_of

_OF_THE_CONNECTION = ("connect_timeout", "sslmode", "schemas", *FILE_OPTIONS)


def _place(url: str) -> object:
    """The login and the way of connecting may change between two runs; the database may not."""
    address = parse_address(url)[0]
    if address.path:
        return os.path.normcase(os.path.realpath(address.path))
    kind = kind_of(address)
    options = {key: value for key, value in address.options.items() if key not in _OF_THE_CONNECTION}
    engine = address.scheme if kind is GENERIC else kind.module
    return engine, address.host.lower(), address.port or kind.port, address.database, options


def _check_source(target: Path, earlier: str, now: str) -> None:
    if _place(earlier) != _place(now):
        raise InputError(
            say(
                "{path} holds an export of {earlier}, and this job reads {now}. Choose a new folder for it.",
                path=target,
                earlier=str(parse_address(earlier)[0]),
                now=str(parse_address(now)[0]),
            )
        )


def is_resumable(target: Path) -> bool:
    return os.path.lexists(target / JOURNAL)


def _with_original_attachments(job: Job, target: Path, runs: Sequence[Begun]) -> Job:
    """The folder's own job names the copies, which are made only in sealing and are made anew by a resume."""
    inside = Path(os.path.realpath(target))
    originals = {inside / own.copy: own.original for run in runs for own in run.attachments}
    attachments = (
        own if "\0" in own.path else replace(own, path=originals.get(Path(os.path.realpath(own.path)), own.path))
        for own in job.attachments
    )
    return replace(job, attachments=tuple(attachments))


def origins(job: Job) -> tuple[Origin, ...]:
    pairs = zip(layout.attachment_paths(job.attachments), job.attachments, strict=True)
    return tuple(Origin(copy, str(Path(own.path).absolute())) for copy, own in pairs)


class Earlier:
    """An unfinished export that this process has taken over. Until `clear`, nothing in it is changed."""

    def __init__(self, journal: Journal, job: Job, cancel: CancelToken) -> None:
        self.journal, self._cancel = journal, cancel
        target = journal.folder
        self._folder, self._lines = Folder(target), journal.lines(cancel)
        entries = [line.entry for line in self._lines]
        runs = [entry for entry in entries if isinstance(entry, Begun)]
        self._check_files(bool(runs))
        for run in runs:
            _check_source(target, run.source, job.source)
        self.job = _with_original_attachments(job, target, runs)
        self.next_run = 1 + max((own.run for own in entries if not isinstance(own, Claim | Sealing)), default=0)

    def _check_files(self, begun: bool) -> list[str]:
        found, target = self._folder.entries(), self._folder.path
        # Without a first line, the run can only have been stopped before it wrote anything else.
        if not begun and any(path.partition("/")[0] not in (JOURNAL, layout.INCOMPLETE, SCRATCH) for path in found):
            raise DamageError(
                say("The journal in {path} is damaged, so nothing can be resumed. Choose a new folder.", path=target)
            )
        if foreign := strangers(found, (line.entry for line in self._lines)):
            raise InputError(
                say(
                    "{path} holds files that the export did not write: {files}. Move them elsewhere, then resume.",
                    path=target,
                    files=listed(foreign, 5),
                )
            )
        return list(found)

    def clear(self, subset: Subset, source: Source, progress: OnProgress) -> Kept:
        """Check the finished work again, and remove all else."""
        kept = Sifting(self._folder, self._lines, subset, progress, self._cancel).sift(source)
        remove_leftovers(self._folder.path, self._check_files(True), kept.paths, self._cancel)
        self._lines = []
        return kept


@contextmanager
def earlier_export(target: Path, job: Job, cancel: CancelToken) -> Iterator[Earlier]:
    with disk_errors(target):
        journal = Journal(target, new=False)
    with closing(journal):
        with disk_errors(target):
            earlier = Earlier(journal, job, cancel)
        yield earlier


@dataclass(frozen=True)
class Unfinished:
    folder: Path
    job: Job
    finished: int
    """Tables and queries, according to the journal."""
    tables: frozenset[TableName]
    """Those of them that are the source's."""


def stored_job(target: Path) -> Job:
    with disk_errors(target / layout.JOB):
        return load_job(Folder(target).locate(layout.JOB))


def read_unfinished(target: Path, cancel: CancelToken) -> Unfinished:
    """What is needed to resume an export without its job file. Changes nothing."""
    folder = Folder(target)
    if not (folder.has(JOURNAL) and folder.has(layout.JOB)):
        raise InputError(say("{path} lacks its job or its journal, so nothing can be resumed.", path=target))
    with disk_errors(target), folder.open(JOURNAL) as file:
        lines = list(read_lines(file, cancel))
    runs = [line.entry for line in lines if isinstance(line.entry, Begun)]
    done = {line.entry.stem: line.entry for line in lines if isinstance(line.entry, TableDone)}
    job = _with_original_attachments(stored_job(target), target, runs)
    return Unfinished(folder.path, job, len(done), frozenset(own.table for own in done.values() if not own.query))


def _essence(job: Job) -> Job:
    """Without what the export adds to a job or takes from it, and what has no bearing on the package."""
    job = archived_job(replace(job, source=".", gentle=False, known_tables=()))
    tables = job.tables and tuple(replace(own, known_columns={}) for own in job.tables)
    return parse_job(dump_job(replace(job, tables=tables, description=replace(job.description, operator=""))).decode())


def _is_same(job: Job, stored: Job, protocol: Protocol) -> bool:
    """The stored job has only the meanings of what was exported."""
    exported = {
        (table.id.name, name) for table in protocol.contents.tables for name in ("", *(c.name for c in table.columns))
    }
    stated = {own.text.strip() for own in job.meanings if (own.table, own.column) in exported and not own.schema}
    return _essence(job) == _essence(stored) and stated <= {"", *(own.text.strip() for own in stored.meanings)}


def already_complete(job: Job, target: Path, progress: OnProgress, cancel: CancelToken) -> Exported:
    """Reads every file, and unlike a verification does not record that."""
    package = open_package(target)
    damaged = DamageError(say("{path} is a package, but it is damaged. Verify it to see where.", path=target))
    if package.protocol is None or package.findings:
        raise damaged
    protocol = package.protocol
    _check_source(target, protocol.contents.source.url, job.source)
    files = [*protocol.contents.files, *(own.file for own in protocol.events[0].attachments)]
    rereading = Rereading(package.folder, sum(file.size for file in files), progress, cancel)
    for file in sorted(files, key=lambda file: file.path != layout.JOB):
        if rereading.checksums(file.path, file.size, list(file.checksums), file.table) != file.checksums:
            raise damaged
        if file.path == layout.JOB and not _is_same(job, stored_job(target), protocol):
            raise InputError(say("{path} is the complete package of another job. Choose a new folder.", path=target))
    return Exported(target, protocol, already_complete=True)
