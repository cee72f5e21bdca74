"""Turns the finished tables into a package: describes them, and seals the whole."""

import platform
import uuid
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache
from importlib.metadata import version

from ingestgui.documentation.job_outline import JobOutline
from ingestgui.export.meanings import Documented, archived_job
from ingestgui.export.plan import Plan
from ingestgui.export.states import with_states
from ingestgui.export.table import Finished
from ingestgui.jobfile import dump_job
from ingestgui.model.check import Check
from ingestgui.model.documentation import Meaning
from ingestgui.model.job import Job
from ingestgui.model.lineage import Ancestor
from ingestgui.model.progress import CancelToken, OnProgress, Progress, Stage
from ingestgui.model.version import __version__
from ingestgui.package import datapackage, descriptions, formats, layout, originals, pages
from ingestgui.package.history import Protocol
from ingestgui.package.journal_entries import Begun
from ingestgui.package.observations import Observations
from ingestgui.package.outline import Subject
from ingestgui.package.records import Contents, Software, TableRecord
from ingestgui.package.writer import PackageWriter


def job_so_far(plan: Plan) -> Job:
    """For data/job.toml while the export runs: enough to resume it, without the meanings of what is left out."""
    if not plan.job.meanings:
        return archived_job(plan.job)
    subjects = tuple(Subject(own.title, own.table.id, own.table.comment, own.reading.columns) for own in plan.tables)
    placed, meanings = JobOutline(plan.job, plan.catalog, subjects), []
    for place, own in placed.outline.meanings.items():
        stated = replace(own, lookup=None) if own.lookup and not placed.is_exported(own.lookup) else own
        if stated != Meaning(*place) or place in placed.inherited:
            meanings.append(placed.for_job(stated))
    return replace(archived_job(plan.job), meanings=tuple(meanings))


def describe_tables(tables: Iterable[TableRecord], writer: PackageWriter) -> None:
    """Write each table's companion files."""
    for record in tables:
        for part, data in (
            ("columns", descriptions.columns_file(record)),
            ("export", descriptions.export_file(record)),
        ):
            writer.add(layout.description_path(record.stem, part), data, formats.CSV, record.title)


def add_on_request(tables: Sequence[TableRecord], job: Job, writer: PackageWriter, cancel: CancelToken) -> None:
    """Their modules take long to load, and are rarely needed."""
    if job.profile:
        from ingestgui.export.profiles import write_profiles

        write_profiles(tables, writer, cancel)
    if job.row_checksums:
        from ingestgui.package.rows.row_checksums import write_row_checksums

        write_row_checksums(tables, writer, cancel)


def describe_package(
    contents: Contents, tables: Sequence[tuple[TableRecord, Observations]], writer: PackageWriter
) -> None:
    writer.add(layout.README, pages.readme(contents), formats.TEXT)
    descriptor = datapackage.descriptor(contents.identifier, contents.description, tables, writer.files)
    writer.add(layout.DATAPACKAGE, descriptor, formats.JSON)


def prepare_sealing(plan: Plan) -> None:
    """Load what sealing needs, while the export waits for the source and the disk."""
    pages.prepare_all(plan.job.language)
    formats.signature_version()
    software()


@cache
def software() -> tuple[Software, ...]:
    return (
        Software("ingestgui", __version__),
        Software("Python", platform.python_version()),
        Software(platform.system(), platform.release()),
        *(Software(name, version(name)) for name in ("SQLAlchemy", "opf-fido")),
    )


def seal_package(
    plan: Plan,
    finished: Sequence[Finished],
    runs: Sequence[Begun],
    writer: PackageWriter,
    documented: Documented,
    checks: tuple[Check, ...],
    earlier: Ancestor | None,
    progress: OnProgress,
) -> Protocol:
    job = plan.job
    if job.attachments:
        # They are counted on from the delivered files.
        writer.attach(job.attachments, lambda own: progress(replace(own, rows=own.rows + len(plan.files))))
        progress(Progress(Stage.SEALING, fraction=1))
    if job.meanings:
        writer.rewrite_job(dump_job(documented.job))
    _write_definitions(plan, writer)
    if kept := [file for file in writer.files.values() if file.original]:
        writer.add(layout.FILE_LIST, originals.listing(kept), formats.CSV)
    # The guess that a filter breaks a relation has given way to a count.
    notices = [notice for notice in plan.notices if notice.code != "parent-filtered"]
    notices += [notice for done in finished for notice in done.notices]
    notices += documented.notices
    contents = Contents(
        identifier=str(uuid.uuid4()),
        language=job.language,
        description=job.description,
        software=software(),
        signatures=formats.signature_version(),
        source=plan.catalog.info,
        isolation=runs[-1].isolation,
        started=runs[-1].started,
        tables=tuple(done.record for done in finished),
        omissions=plan.omissions,
        notices=tuple(notices),
        files=(),
        ancestors=tuple(filter(None, (plan.catalog.ancestor, earlier))),
    )
    contents = with_states(contents, runs, [done.run for done in finished])
    describe_package(contents, [(done.record, done.observations) for done in finished], writer)
    return writer.seal(contents, documented.meanings, checks, job.description.operator)


def _write_definitions(plan: Plan, writer: PackageWriter) -> None:
    texts: dict[tuple[str, str], list[str]] = defaultdict(list)
    for definition in plan.definitions:
        texts[definition.type, plan.catalog.label(definition.id)].append(definition.text.strip("\n"))
    for ((kind, label), own), stem in zip(
        texts.items(), layout.file_stems([f"{k}.{n}" for k, n in texts]), strict=True
    ):
        heading = f"-- {kind} {' '.join(label.splitlines())}\n"
        writer.add(f"{layout.DEFINITIONS}{stem}.sql", (heading + "\n\n".join(own) + "\n").encode(), formats.SQL)
