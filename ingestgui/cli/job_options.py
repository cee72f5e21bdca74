"""The options that describe a job without a job file."""

import secrets
from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields, replace
from functools import partial
from pathlib import Path
from typing import Any

import click

from ingestgui.export.compose import compose, compose_files, reached_names, with_master
from ingestgui.export.originals import withheld
from ingestgui.export.resolve import resolve
from ingestgui.jobfile import dump_job, load_job, parse_job
from ingestgui.model.catalog import Catalog
from ingestgui.model.delivery import Layout
from ingestgui.model.errors import InputError, JobError
from ingestgui.model.job import CHECKSUMS, LANGUAGES, Description, Job, Sample, Selection

LAYOUT_OPTIONS = (
    click.option("--encoding", metavar="NAME", help="Of all delivered CSV files, like cp1252. Default: detected."),
    click.option("--separator", metavar="SIGN", help="Their separator: a character, 'tab' or 'none'."),
    click.option("--quote", metavar="SIGN", help="Their quote character, or 'none'."),
    click.option("--header-row", metavar="N", type=click.IntRange(0), help="Their header's row; 0 for none."),
)
_OPTIONS = (
    click.option("--source", metavar="SOURCE", help="A database URL, or the path of a file or folder."),
    click.option("--provenance", metavar="TEXT", help="The office and application that the data comes from."),
    click.option("--content", metavar="TEXT", help="What the data is about."),
    click.option("--title", metavar="TEXT", help="A short name for the package."),
    click.option("--agency", metavar="TEXT", help="Who hands the data over."),
    click.option("--archive", metavar="TEXT", help="Who receives it."),
    click.option("--reference", metavar="TEXT", help="The accession or file number."),
    click.option("--operator", metavar="NAME", help="Who exports. Default: your login name."),
    click.option("--coverage", metavar="EDTF", help="The period that the data covers, like 1998/2014-06."),
    click.option("--table", "names", metavar="NAME", multiple=True, help="A table or view. Default: every table."),
    click.option("--match", metavar="PATTERN", multiple=True, help="Take the tables that match, like 'case_*'."),
    click.option("--views", is_flag=True, help="Let the default and --match take views too."),
    click.option(
        "--master", metavar="NAME", help="Take this table's rows as whole records, with all that belongs to them."
    ),
    click.option("--every", metavar="N", type=click.IntRange(1, 2**62), help="With --master: take one record in N."),
    click.option(
        "--sample", metavar="N", type=click.IntRange(1, 2**62), help="With --master: take N records at random."
    ),
    click.option(
        "--seed",
        metavar="N",
        type=click.IntRange(0, 2**62),
        help="For --sample. Default: a new one, which is recorded.",
    ),
    click.option("--leave-out", metavar="PATTERN", multiple=True, help="Leave out the tables that match."),
    click.option(
        "--leave-out-column", metavar="PATTERN", multiple=True, help="Leave out columns: 'client.phone', '*password*'."
    ),
    click.option(
        "--file", "files", metavar="PATTERN", multiple=True, help="Of a delivery: keep these files. Default: all."
    ),
    click.option("--leave-out-file", metavar="PATTERN", multiple=True, help="Leave out these files, and their tables."),
    *LAYOUT_OPTIONS,
    click.option("--reason", metavar="TEXT", help="Why the rest is left out."),
    click.option("--checksum", type=click.Choice(CHECKSUMS), multiple=True, help="A checksum besides SHA-256."),
    click.option("--row-checksums", is_flag=True, help="Add a checksum for each row, so that verify can name rows."),
    click.option(
        "--since",
        metavar="EARLIER",
        type=click.Path(path_type=Path),
        help="Keep only the rows that are new or changed since this package.",
    ),
    click.option("--gentle", is_flag=True, help="Spare a busy server: one connection, which rests half of the time."),
    click.option("--profile", is_flag=True, help="Store a profile of the exported data in the package."),
    click.option("--language", type=click.Choice(LANGUAGES), help="The language of report and receipt."),
)


def _applied(options: Sequence[Callable[..., Any]], command: Callable[..., Any]) -> Callable[..., Any]:
    for option in reversed(options):
        command = option(command)
    return command


job_options = partial(_applied, _OPTIONS)
layout_options = partial(_applied, LAYOUT_OPTIONS)


def layouts_of(
    encoding: str | None, separator: str | None, quote: str | None, header_row: int | None
) -> tuple[Layout, ...]:
    words: dict[str | None, str] = {"tab": "\t", "\\t": "\t", "none": ""}
    layout = Layout("*", None, encoding, words.get(separator, separator), words.get(quote, quote), header_row)
    try:  # held to the rules of a job file, but told without a place in one
        return () if layout == Layout("*") else parse_job(dump_job(Job(".", layouts=(layout,))).decode()).layouts
    except JobError as error:
        raise InputError(" ".join(problem.partition(": ")[2] for problem in error.problems)) from None


@dataclass(frozen=True)
class JobOptions:
    source: str | None
    provenance: str | None
    content: str | None
    title: str | None
    agency: str | None
    archive: str | None
    reference: str | None
    operator: str | None
    coverage: str | None
    names: tuple[str, ...]
    match: tuple[str, ...]
    views: bool
    master: str | None
    every: int | None
    sample: int | None
    seed: int | None
    leave_out: tuple[str, ...]
    leave_out_column: tuple[str, ...]
    files: tuple[str, ...]
    leave_out_file: tuple[str, ...]
    encoding: str | None
    separator: str | None
    quote: str | None
    header_row: int | None
    reason: str | None
    checksum: tuple[str, ...]
    row_checksums: bool
    since: Path | None
    gentle: bool
    profile: bool
    language: str | None

    @property
    def needs_catalog(self) -> bool:
        return bool(
            self.master
            or self.match
            or self.views
            or self.leave_out
            or self.leave_out_column
            or self.files
            or self.leave_out_file
        )

    def job(self, file: Path | None) -> Job:
        """With a job file, the options can add to its description and checksums but not change its selection."""
        if file and (self.source or self.names or self.needs_catalog):
            raise click.UsageError(
                "A job file has its own source and selection. Give either the file or those options."
            )
        if ((self.every or self.sample) and not self.master) or (self.every and self.sample):
            raise click.UsageError("Give either --every or --sample, together with --master.")
        if self.seed is not None and not self.sample:
            raise click.UsageError("--seed needs --sample.")
        if not file and not self.source:
            raise click.UsageError("Give a job file, or --source with --provenance and --content.")
        job = load_job(file) if file else Job(self.source or "", tables=tuple(map(Selection, self.names)) or None)
        texts = {field.name: text for field in fields(Description) if (text := getattr(self, field.name)) is not None}
        return replace(
            job,
            description=replace(job.description, **texts),
            default_reason=self.reason or job.default_reason,
            checksums=tuple(name for name in CHECKSUMS if name in (*job.checksums, *self.checksum)),
            layouts=job.layouts + layouts_of(self.encoding, self.separator, self.quote, self.header_row),
            row_checksums=self.row_checksums or job.row_checksums,
            since=str(self.since.absolute()) if self.since else job.since,
            gentle=self.gentle or job.gentle,
            profile=self.profile or job.profile,
            language=self.language or job.language,
        )

    def _sample(self) -> Sample | None:
        if self.sample:
            return Sample(rows=self.sample, seed=secrets.randbelow(1_000_000) if self.seed is None else self.seed)
        return Sample(every=self.every) if self.every else None

    def selecting(self, job: Job, catalog: Catalog) -> Job:
        names = (*self.names, *reached_names(catalog, self.master, self.leave_out)) if self.master else self.names
        tables = compose(catalog, names, self.match, self.leave_out, self.leave_out_column, views=self.views)
        if self.master:
            job = with_master(replace(job, tables=tables), catalog, self.master, self._sample())
            tables = job.tables or ()
        if not (self.files or self.leave_out_file):
            return replace(job, tables=tables)
        files = compose_files(catalog, self.files, self.leave_out_file)
        origins = {table.name: table.layout.file for table in catalog.tables if table.layout}
        # A table goes with its file, unless it was asked for by name or is not bound to one file.
        staying = {*self.names, *(table.name for table in catalog.tables if table.held_in)}
        tables = tuple(own for own in tables if origins.get(own.name) in files or own.name in staying)
        job = replace(job, tables=tables)
        # Without --file no file is named, so none is kept without its tables.
        lost = {} if self.files else withheld(catalog, resolve(job, catalog).chosen, ())
        reasons = {path: lost[path] for path in files if path in lost}
        return replace(job, files=tuple(path for path in files if path not in lost), file_reasons=reasons)
