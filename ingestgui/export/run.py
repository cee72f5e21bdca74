"""Runs a job."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from dataclasses import replace
from functools import partial
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING

from ingestgui.export.checking import check_tables
from ingestgui.export.closing import add_on_request, describe_tables, job_so_far, prepare_sealing, seal_package
from ingestgui.export.kept import Kept, file_fingerprint, table_done
from ingestgui.export.lanes import in_lanes
from ingestgui.export.locate import locate
from ingestgui.export.meanings import package_meanings
from ingestgui.export.meter import Meter
from ingestgui.export.outcome import Exported, ExportIncomplete, Failure, Resumption
from ingestgui.export.plan import Plan, PlannedTable, make_plan
from ingestgui.export.resume import already_complete, earlier_export, is_resumable, origins
from ingestgui.export.subset import Subset, subset_of
from ingestgui.export.table import Finished, export_table
from ingestgui.jobfile import dump_job, parse_job
from ingestgui.log import logger
from ingestgui.model.delivery import DeliveredFile
from ingestgui.model.errors import Cause, DamageError, DiskError, IngestError, InputError, SourceError, disk_errors
from ingestgui.model.job import Job
from ingestgui.model.lineage import Descent
from ingestgui.model.period import parse_period
from ingestgui.model.progress import CancelToken, OnProgress, Stage, unreported
from ingestgui.model.text import say
from ingestgui.package.history import Protocol
from ingestgui.package.journal_entries import Begun, Written
from ingestgui.package.leftovers import claims
from ingestgui.package.originals import stored_paths
from ingestgui.package.records import FileRecord, now
from ingestgui.package.target import check_target, is_sealed, new_journal
from ingestgui.package.update import current_user
from ingestgui.package.writer import PackageWriter
from ingestgui.sources.base import Source
from ingestgui.sources.registry import open_source

if TYPE_CHECKING:
    from ingestgui.package.payload import Payload


def check_description(job: Job) -> None:
    if not job.description.provenance.strip():
        raise InputError(say("The provenance is required: say which office and which application the data comes from."))
    if not job.description.content.strip():
        raise InputError(say("The content is required: say what the data is about."))
    if job.description.coverage:
        parse_period(job.description.coverage)


def export_job(
    job: Job,
    target: Path | str,
    *,
    password: str | None = None,
    progress: OnProgress = unreported,
    cancel: CancelToken | None = None,
    resume: bool = False,
    on_plan: Callable[[Plan], None] | None = None,
    on_resume: Callable[[Resumption], None] | None = None,
) -> Exported:
    """Export into a new or empty folder, or with `resume` carry on in one that is incomplete.

    Returns only if the package is complete; else raises an IngestError.
    """
    target, cancel = Path(target).absolute(), cancel or CancelToken()
    check_description(job)
    parse_job(dump_job(job).decode())  # a job built in code is held to the rules and limits of a job file
    check_target(target, job.source, resume=resume)
    description = replace(job.description, operator=job.description.operator.strip() or current_user())
    if description.coverage:
        description = replace(description, coverage=parse_period(description.coverage).edtf)
    job = replace(job, description=description)
    if resume and is_sealed(target):
        return already_complete(job, target, progress, cancel)
    since = None
    if job.since:
        from ingestgui.export.since import checked_earlier  # a plain export does not wait for it to load

        job = replace(job, since=str(Path(job.since).absolute()))
        since = checked_earlier(job.since, progress, cancel)
    with ExitStack() as held:
        earlier = held.enter_context(earlier_export(target, job, cancel)) if resume and is_resumable(target) else None
        source = held.enter_context(open_source(job.source, password, cancel, job.layouts))
        catalog, source.gentle = source.catalog(), job.gentle
        plan = make_plan(replace(earlier.job if earlier else job, source=catalog.info.url), source, catalog)
        if on_plan and not plan.picks_rows:
            on_plan(plan)
        started = now()
        isolation = source.begin_snapshot(plan.read_tables)
        begun = Begun(earlier.next_run if earlier else 1, catalog.info.url, started, isolation, origins(plan.job))
        subset = held.enter_context(subset_of(plan, source, cancel, progress))
        if on_plan and plan.picks_rows:
            on_plan(subset.plan)
        with disk_errors(target):
            kept = earlier.clear(subset, source, progress) if earlier else Kept()
            journal = earlier.journal if earlier else held.enter_context(closing(new_journal(target)))
        if earlier and on_resume:
            on_resume(kept.resumption)
        writer = PackageWriter(journal, job.checksums, cancel)
        run = _Run(subset, source, writer, begun, kept, progress, cancel)
        try:
            with disk_errors(target):
                return Exported(target, run.finish(since, progress))
        except BaseException as error:
            writer.abandon(run.account())
            if isinstance(error, DiskError | DamageError | ExportIncomplete):
                writer.check_in_place()  # which is then the cause
            raise


class _Run:
    def __init__(
        self,
        subset: Subset,
        source: Source,
        writer: PackageWriter,
        begun: Begun,
        kept: Kept,
        progress: OnProgress,
        cancel: CancelToken,
    ) -> None:
        self.plan = plan = subset.plan
        self._subset, self._begun, self._kept = subset, begun, kept
        self.source = source
        self.writer = writer
        self.cancel = cancel
        self.finished = list(kept.tables)
        self.failures: list[Failure] = []
        titles, originals = {done.record.title for done in kept.tables}, {file.original for file in kept.files}
        self._left = replace(
            plan,
            tables=tuple(own for own in plan.tables if own.title not in titles),
            files=tuple(own for own in plan.files if own.path not in originals),
        )
        self._paths = stored_paths([file.path for file in plan.files])
        self.meter = Meter(self._left, progress)
        self._lost = ""
        """Set once the connection, and with it the snapshot, is gone."""
        writer.include(kept.files)

    def finish(self, since: "Payload | None", progress: OnProgress) -> Protocol:
        plan, source, writer, cancel, begun = self.plan, self.source, self.writer, self.cancel, self._begun
        claimed = claims([own.stem for own in plan.tables], [*self._paths, *(own.copy for own in begun.attachments)])
        writer.begin([begun, *claimed], self._kept.lines, dump_job(job_so_far(plan)))
        with ThreadPoolExecutor(1) as beside:
            beside.submit(prepare_sealing, plan)  # what fails here fails again in sealing, and is reported then
            self.export_tables()
            self.keep_files()
        self.meter.sealing()
        if self.failures:
            describe_tables((done.record for done in self.finished), writer)
            raise ExportIncomplete(writer.folder, [done.record.title for done in self.finished], self.failures)
        meanings = package_meanings(plan, self.finished, source, writer, cancel)
        finished, checks = check_tables(plan, self.finished, source, writer, begun.run, cancel)
        ancestor = None
        if since:
            from ingestgui.export.increment import cut_down

            finished = cut_down(finished, checks, since, writer, progress, cancel)
            ancestor = since.protocol.as_ancestor(Descent.INCREMENT)
            self.meter.sealing()
        records = [done.record for done in finished]
        describe_tables(records, writer)
        add_on_request(records, plan.job, writer, cancel)
        runs = [*(own for _, own in sorted(self._kept.runs.items())), begun]
        return seal_package(plan, finished, runs, writer, meanings, checks, ancestor, progress)

    def export_tables(self) -> None:
        try:
            in_lanes(self._left.tables, self.source, self.cancel, self._take)
        finally:
            places = {planned.title: place for place, planned in enumerate(self.plan.tables)}
            self.finished.sort(key=lambda done: places[done.record.title])
            self.failures.sort(key=lambda failure: places[failure.table])

    def _take(self, planned: PlannedTable, source: Source, cancel: CancelToken) -> bool:
        self.meter.begin(planned)
        outcome = self._export(planned, source, cancel)
        if isinstance(outcome, Finished):
            self.finished.append(outcome)
            self.meter.end(planned, Stage.DONE, outcome.record.rows)
        elif outcome:
            self.failures.append(outcome)
            self.meter.end(planned, Stage.FAILED, 0)
        else:
            self.meter.put_back(planned)
        return outcome is not None

    def keep_files(self) -> None:
        for number, (file, path) in enumerate(zip(self.plan.files, self._paths, strict=True)):
            if path in self.writer.files:
                continue
            if file.problem:
                self.failures.append(Failure(file.path, file.problem, file.problem))
                continue
            try:
                entry = partial(self._written, "", fingerprint=file_fingerprint(file))
                self.writer.keep(path, file, self._metered(file, number), entry)
            except (SourceError, DiskError) as error:
                self.writer.check_in_place()
                self.failures.append(Failure(file.path, error.message, error.message))

    def _written(self, stem: str, file: FileRecord, fingerprint: str = "") -> Written:
        return Written(self._begun.run, stem, file.path, file.size, file.checksums["sha256"], file.format, fingerprint)

    def _metered(self, file: DeliveredFile, number: int) -> Iterator[bytes]:
        self.meter.copying(file.path, number, None)
        for chunk in self.source.read_file(file):
            self.meter.copying(file.path, number, len(chunk))
            yield chunk

    def _export(self, planned: PlannedTable, source: Source, cancel: CancelToken) -> Finished | Failure | None:
        """None if the second connection failed at it. The first then tries, and says why if it fails too."""
        if problem := planned.problem or self._lost:
            return Failure(planned.title, problem, self._lost or "It could not be read.")
        table = self.writer.table(planned.title, planned.stem)
        try:
            picker = self._subset.pickers.get(planned.table.id)
            finished = replace(export_table(planned, source, picker, table, self.meter, cancel), run=self._begun.run)
        except (SourceError, InputError, DiskError) as error:
            table.discard()
            return self._failure(planned, error) if source is self.source else None
        except BaseException:
            table.discard()
            raise
        done = table_done(finished, len(table.files), self._subset)
        self.writer.commit(table.files, chain((self._written(planned.stem, file) for file in table.files), [done]))
        return finished

    def _failure(self, planned: PlannedTable, error: IngestError) -> Failure:
        logger.warning("Table %s failed", planned.title, exc_info=error)
        if not isinstance(error, SourceError):
            return Failure(planned.title, error.message, error.message)
        if error.cause is Cause.CONNECTION_LOST:
            self._lost = say("It was not read, because the connection had been lost.")
            return Failure(planned.title, error.message, error.summary)
        in_server = not (
            planned.table.layout or planned.table.archived_as or planned.is_picked or self.source.checks_values
        )
        row, column = locate(self.source, planned.reading) if in_server else (None, "")
        return Failure(planned.title, error.message, error.summary, column, row)

    def account(self) -> str:
        lines = [f"FAILED: {failure.place}: {failure.summary}" for failure in self.failures]
        reached = {failure.table for failure in self.failures} | {done.record.title for done in self.finished}
        lines += [f"NOT EXPORTED: {planned.title}" for planned in self.plan.tables if planned.title not in reached]
        for done in self.finished:
            record = done.record
            checksum = self.writer.files[record.path].checksums["sha256"]
            lines.append(
                f"finished and read back: {record.title}: {record.rows} rows, {record.path}, SHA-256 {checksum}"
            )
        if self.plan.files:
            kept = sum(bool(file.original) for file in self.writer.files.values())
            lines.append(f"delivered files copied and read back: {kept} of {len(self.plan.files)}")
        return "\n".join([*lines, "", ""])
