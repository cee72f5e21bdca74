"""The job's documentation as it goes into the package: nothing of it for what was left out."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache

from ingestgui.documentation.job_outline import JobOutline
from ingestgui.export.plan import Plan
from ingestgui.export.table import Finished
from ingestgui.model.documentation import Code, Lookup, Meaning
from ingestgui.model.errors import InputError
from ingestgui.model.finding import Level, Notice
from ingestgui.model.job import Job
from ingestgui.model.progress import CancelToken
from ingestgui.model.text import say
from ingestgui.package import layout
from ingestgui.package.lookups import read_codes
from ingestgui.package.outline import Subject
from ingestgui.package.writer import PackageWriter
from ingestgui.sources.base import Source


@dataclass(frozen=True)
class Documented:
    meanings: tuple[Meaning, ...]
    notices: tuple[Notice, ...]
    job: Job
    """For data/job.toml: with the meanings of what was exported."""


def archived_job(job: Job) -> Job:
    """As data/job.toml has it until the tables are known, and so without meanings.

    Its attachments are the package's own copies, so that it can be run again from there.
    """
    paths = layout.attachment_paths(job.attachments)
    attachments = (replace(own, path=f"../{path}") for own, path in zip(job.attachments, paths, strict=True))
    return replace(job, meanings=(), attachments=tuple(attachments))


def package_meanings(
    plan: Plan, finished: Sequence[Finished], source: Source, writer: PackageWriter, cancel: CancelToken
) -> Documented:
    """Codes come from the exported files alone, never from the source."""
    records = {done.record.title: done.record for done in finished}
    tables = tuple(Subject(own.title, own.id, own.comment, own.columns) for own in records.values())
    placed = JobOutline(plan.job, plan.catalog, tables)

    @cache
    def codes(lookup: Lookup) -> tuple[Code, ...]:
        record = records[lookup.table]
        with (writer.folder / record.path).open("rb") as file:
            return read_codes(file, record, writer.files[record.path].checksums["sha256"], lookup, cancel)

    meanings, stated, notices = [], [], []
    for place, own in placed.outline.meanings.items():
        if own.lookup and not placed.is_exported(own.lookup):
            own = replace(own, lookup=None)  # the plan has said so
        if own == Meaning(*place):
            stated += [placed.for_job(own)] if place in placed.inherited else []
            continue
        stated.append(placed.for_job(own))
        try:
            meanings.append(replace(own, codes=codes(own.lookup)) if own.lookup else own)
        except InputError as error:
            meanings.append(own)
            text = say("No codes were taken for column “{column}”. {reason}", column=own.column, reason=error.message)
            notices.append(Notice(Level.WARNING, "lookup-unfit", text, *place))
    queries = {query.name for query in plan.job.queries}
    for own in placed.elsewhere:
        if own.table in queries:
            text = say("The query has no column “{column}”, so its meaning is not in the package.", column=own.column)
            notices.append(Notice(Level.WARNING, "meaning-unplaced", text, own.table, own.column))
    return Documented(tuple(meanings), tuple(notices), replace(archived_job(plan.job), meanings=tuple(stated)))
