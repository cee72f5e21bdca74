"""The commands that make a package."""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import click

from ingestgui.cli.job_options import JobOptions, job_options
from ingestgui.cli.package import print_verification
from ingestgui.cli.siard import check_before_export, siard_option, write_after_export
from ingestgui.cli.terminal import (
    cancellable,
    keyring_option,
    notice_line,
    omission_line,
    out,
    out_table,
    showing_progress,
    tell,
    with_password,
)
from ingestgui.demo import example_job, new_package_folder
from ingestgui.export.drive_concerns import drive_warnings
from ingestgui.export.outcome import Exported, ExportIncomplete, Resumption
from ingestgui.export.plan import Plan, make_plan
from ingestgui.export.resume import is_resumable, stored_job
from ingestgui.export.run import check_description, export_job
from ingestgui.export.subset import counted, rows_text
from ingestgui.gui import launch
from ingestgui.jobfile import load_job
from ingestgui.language import byte_size
from ingestgui.model.catalog import Consistency
from ingestgui.model.errors import Cancelled, DiskError, IngestError, SourceError
from ingestgui.model.finding import Notice
from ingestgui.model.job import Job
from ingestgui.model.progress import CancelToken
from ingestgui.package import wording
from ingestgui.package.target import check_target, free_space
from ingestgui.package.verification import verify_package
from ingestgui.sources.registry import open_source


@click.command()
@click.argument("job_file", metavar="[JOB]", required=False, type=click.Path(path_type=Path))
@click.option(
    "--to", "target", metavar="DIR", required=True, type=click.Path(path_type=Path), help="A new or empty folder."
)
@click.option("--resume", is_flag=True, help="Carry on with an unfinished export in that folder.")
@siard_option
@job_options
@keyring_option
def export(
    job_file: Path | None, target: Path, resume: bool, siard_file: Path | None, use_keyring: bool, **given: Any
) -> None:
    """Export a job, or a source, into a package."""
    options = JobOptions(**given)
    job = options.job(job_file)
    check_description(job)
    check_target(target, job.source, resume=resume)
    if siard_file and job.since:
        raise click.UsageError("An increment cannot be written as SIARD. Merge it with the earlier packages first.")
    if siard_file:
        check_before_export(siard_file, target)
    if resume and options.sample and options.seed is None:
        options = replace(options, seed=_earlier_seed(target))

    def run(password: str | None) -> Exported:
        def selected(cancel: CancelToken) -> Job:
            with open_source(job.source, password, cancel, job.layouts) as source:
                return options.selecting(job, source.catalog())

        return run_export(cancellable(selected) if options.needs_catalog else job, target, password, resume)

    try:
        print_result(with_password(job.source, use_keyring, run))
    except (ExportIncomplete, SourceError, DiskError, Cancelled) as error:
        if is_resumable(target):
            error.message += "\nWhat is finished is kept. To carry on, repeat the command with --resume."
        raise
    if siard_file:
        write_after_export(siard_file, target)


def _earlier_seed(target: Path) -> int | None:
    """A new one would draw other records."""
    with suppress(IngestError):
        return next((own.sample.seed for own in stored_job(target).tables or () if own.sample), None)
    return None


def _tell_resumption(resumption: Resumption) -> None:
    for title, rows in resumption.kept.items():
        tell(f"{title}: {rows:,} rows checked again and kept")
    for title, reason in resumption.redone.items():
        tell(f"{title}: is read again. {reason}")
    if resumption.kept_files:
        tell(f"Delivered files checked again and kept: {resumption.kept_files:,}")
    if resumption.removed:
        tell(f"Finished tables removed, because the job no longer takes them: {resumption.removed:,}")


def run_export(job: Job, target: Path, password: str | None, resume: bool = False) -> Exported:
    said: set[Notice] = set()

    def on_plan(plan: Plan) -> None:
        said.update(plan.notices)
        for notice in (*plan.notices, *drive_warnings(plan, target)):
            tell(notice_line(notice))
        if plan.isolation.consistency is Consistency.PARTIAL:
            tell(f"Warning: {plan.isolation.explanation}")
        if plan.estimated_bytes > (free := free_space(target)) and not is_resumable(target):
            tell(f"Warning: the tables take about {byte_size(plan.estimated_bytes)}, and {byte_size(free)} are free.")

    with showing_progress() as progress:
        exported = cancellable(
            lambda cancel: export_job(
                job,
                target,
                password=password,
                progress=progress,
                cancel=cancel,
                resume=resume,
                on_plan=on_plan,
                on_resume=_tell_resumption,
            )
        )
    for notice in () if exported.already_complete else exported.protocol.contents.notices:
        if notice not in said:
            tell(notice_line(notice))
    return exported


def print_result(exported: Exported) -> None:
    contents = exported.protocol.contents
    out(f"Complete: {exported.folder}")
    if exported.already_complete:
        out("This job's package was already complete. Nothing was changed.")
    if contents.states:
        out(f"Consistency: {contents.isolation.explanation}")
    out(f"Tables: {len(contents.tables):,}, rows: {contents.rows:,}, size: {byte_size(contents.size)}")
    if earlier := contents.increment_to:
        out(f"Only changes since: {earlier.name}, with the seal {earlier.seal}")
        for table in contents.changed_tables:
            out(f"  {table.title}: {wording.changes(table)}")
    if contents.originals:
        out(f"Delivered files kept: {len(contents.originals):,}")
    out(f"Seal: {exported.seal}")


@click.command()
@click.argument("job_file", metavar="JOB", type=click.Path(path_type=Path))
@click.option(
    "--to", "target", metavar="DIR", type=click.Path(path_type=Path), help="Also check this folder and its free space."
)
@click.option("--no-count", is_flag=True, help="Do not count the rows that whole records and samples take.")
@keyring_option
def review(job_file: Path, target: Path | None, no_count: bool, use_keyring: bool) -> None:
    """Show what a job would export, with its warnings. Nothing is written."""
    job = load_job(job_file)
    if target:
        check_target(target, job.source)

    def planned(password: str | None, cancel: CancelToken) -> Plan:
        with open_source(job.source, password, cancel, job.layouts) as source, showing_progress() as progress:
            plan = make_plan(job, source, source.catalog())
            return plan if no_count or plan.will_fail else counted(plan, source, cancel, progress)

    plan = with_password(job.source, use_keyring, lambda password: cancellable(partial(planned, password)))
    rows = [
        (
            own.title,
            own.table.type,
            f"{len(own.reading.columns)} of {len(own.table.columns)}",
            "?" if own.table.estimated_rows is None else f"~{own.table.estimated_rows:,}",
            *([f"{own.share.rows:,}" if own.share else ""] if plan.picks_rows else []),
            rows_text(own),
        )
        for own in plan.tables
    ]
    out_table(("TABLE", "TYPE", "COLUMNS", "ROWS BEFORE FILTER", *["TAKEN"] * plan.picks_rows, "FILTER"), rows)
    if plan.files:
        out(f"\nDelivered files to keep: {len(plan.files):,}")
    out(f"\nEstimated size at most: {byte_size(plan.estimated_bytes)}")
    if target:
        out(f"Free space: {byte_size(free_space(target))}")
    out(f"Consistency: {plan.isolation.explanation}")
    for omission in plan.omissions:
        out(omission_line(omission))
    for notice in (*plan.notices, *(drive_warnings(plan, target) if target else ())):
        out(notice_line(notice))
    check_description(job)
    if plan.will_fail:
        raise click.exceptions.Exit(1)


@click.command()
@click.option(
    "--to", "target", metavar="DIR", type=click.Path(path_type=Path), help="A new or empty folder for the package."
)
@click.option("--no-window", is_flag=True, help="Do not show the package afterwards.")
def demo(target: Path | None, no_window: bool) -> None:
    """Export and verify the built-in example, and show it if there is a screen."""
    exported = run_export(example_job(), target or new_package_folder(), None)
    print_result(exported)
    verification = verify_package(exported.folder, seal=exported.seal)
    print_verification(verification)
    if not verification.intact:
        raise click.exceptions.Exit(1)
    if no_window:
        return
    if obstacle := launch.obstacle(real_screen=True):
        tell(obstacle)
    else:
        launch.run(exported.folder, verification)
