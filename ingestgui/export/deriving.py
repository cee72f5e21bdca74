"""Finishes a package whose tables were made from other packages, and not read from a source."""

import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from ingestgui.appraisal.checks import orphans
from ingestgui.appraisal.checks.registry import RULES, run_checks
from ingestgui.appraisal.checks.subject import Data, Key, Reference, Subject
from ingestgui.export.checking import check_notices, declarable, written_runs
from ingestgui.export.closing import add_on_request, describe_package, describe_tables
from ingestgui.export.outcome import Exported
from ingestgui.jobfile import dump_job
from ingestgui.model.check import Check
from ingestgui.model.documentation import Meaning
from ingestgui.model.errors import disk_errors
from ingestgui.model.job import Job
from ingestgui.model.progress import CancelToken
from ingestgui.package.observations import Observations
from ingestgui.package.records import Contents, KeyRecord, TableRecord
from ingestgui.package.spill import Scratch
from ingestgui.package.tag_files import Later
from ingestgui.package.target import new_journal
from ingestgui.package.update import current_user
from ingestgui.package.writer import PackageWriter


@dataclass(frozen=True)
class Made:
    record: TableRecord
    observations: Observations


@dataclass(frozen=True)
class Derived:
    contents: Contents
    """Its tables and files are filled in at sealing."""
    job: Job
    """Decides on row checksums and profiles, and is the package's data/job.toml."""
    tables: tuple[Made, ...]
    meanings: tuple[Meaning, ...] = ()
    checks: tuple[Check, ...] = ()


@contextmanager
def new_package(target: Path, job: Job, cancel: CancelToken) -> Iterator[PackageWriter]:
    """If the block fails, nothing is left: it can be made again from what it was made of."""
    existed = target.exists()
    with disk_errors(target):
        journal = new_journal(target)
    writer = PackageWriter(journal, job.checksums, cancel)
    try:
        with disk_errors(target):
            writer.begin([], [], dump_job(job), resumable=False)
            yield writer
    except BaseException:
        writer.stop()
        ours = journal.in_place
        journal.close()
        with suppress(OSError):
            for path in target.iterdir() if ours else ():
                shutil.rmtree(path) if path.is_dir() else path.unlink()
            if ours and not existed:
                target.rmdir()
        raise


def recheck(derived: Derived, writer: PackageWriter, cancel: CancelToken) -> Derived:
    """With the orphans counted, and the checks and their notices made anew, from the files as they were written."""
    scratch = Scratch(cancel, writer.scratch)
    records = [own.record for own in derived.tables]
    data = {own.id: Data(own.title, own.columns, partial(written_runs, writer, own, cancel), False) for own in records}
    tables, results = [], []
    notices = [own for own in derived.contents.notices if own.code not in RULES]
    for made in derived.tables:
        table, references = made.record, []
        for record in table.keys:
            child, parent = data[table.id], data.get(record.key.parent)
            found = None
            if parent and orphans.can_count(child, record.key, parent):
                found = orphans.count_orphans(child, record.key, parent, scratch)
            counts = (found.count, found.partly_null) if found else (None, 0)
            record = KeyRecord(record.key, parent.title if parent else record.parent, *counts)
            references.append(Reference(record, parent, found))
        keys = (Key(table.primary_key, table.key_declared),) if table.primary_key else ()
        choices = (table.date_column, table.running_number, derived.contents.description.coverage)
        checks = run_checks(Subject(data[table.id], keys, tuple(references), *choices), scratch)
        table = replace(table, keys=tuple(own.record for own in references))
        tables.append(replace(made, record=table))
        notices += check_notices(table, checks)
        results += checks
    contents = replace(derived.contents, notices=tuple(notices))
    return replace(derived, contents=contents, tables=tuple(tables), checks=tuple(results))


def seal_derived(
    derived: Derived,
    writer: PackageWriter,
    author: str,
    cancel: CancelToken,
    later: Later = lambda _protocol: (),
) -> Exported:
    records: Sequence[TableRecord] = [own.record for own in derived.tables]
    describe_tables(records, writer)
    add_on_request(records, derived.job, writer, cancel)
    tables = [(own.record, declarable(own.observations, own.record.title, derived.checks)) for own in derived.tables]
    contents = replace(derived.contents, tables=tuple(records))
    describe_package(contents, tables, writer)
    author = author.strip() or current_user()
    return Exported(writer.folder, writer.seal(contents, derived.meanings, derived.checks, author, later))
