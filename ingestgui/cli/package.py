"""The commands for a package that exists."""

from dataclasses import asdict
from pathlib import Path

import click

from ingestgui.cli.terminal import (
    cancellable,
    notice_line,
    omission_line,
    out,
    out_json,
    out_table,
    showing_progress,
    tell,
)
from ingestgui.language import byte_size
from ingestgui.model import csv_writer
from ingestgui.model.errors import InputError, disk_errors
from ingestgui.model.finding import Damage, Finding
from ingestgui.model.job import LANGUAGES
from ingestgui.package import pages, signature_wording, wording
from ingestgui.package.head_start import HeadStart
from ingestgui.package.history import Protocol
from ingestgui.package.notes import add_note, correct_note
from ingestgui.package.reader import Package, find_table, open_package
from ingestgui.package.share_wording import share_text
from ingestgui.package.verification import Verification, verify_begun

folder_argument = click.argument("folder", metavar="DIR", type=click.Path(path_type=Path))
author_option = click.option(
    "--author", metavar="NAME", default="", help="Your name for the protocol. Default: your login name."
)
trust_option = click.option(
    "--trust",
    metavar="FILE",
    multiple=True,
    type=click.Path(path_type=Path),
    help="Trust the certificates in this file too, for this run. Can be repeated.",
)


@click.command()
@folder_argument
@click.option("--seal", metavar="HASH", help="The seal from the receipt. With it, a rebuilt package is found too.")
@trust_option
@click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")
@author_option
@click.pass_obj
def verify(
    head_start: HeadStart | None, folder: Path, seal: str | None, trust: tuple[Path, ...], as_json: bool, author: str
) -> None:
    """Check every file and signature of a package, and record the result in its protocol."""
    with showing_progress() as progress:
        result = cancellable(lambda cancel: verify_begun(folder, head_start, seal, author, progress, cancel, trust))
    if as_json:
        out_json(
            {
                "intact": result.intact,
                "seal": result.seal or None,
                "files": result.files,
                "recorded": not result.not_recorded,
                "not_recorded": result.not_recorded or None,
                "findings": [asdict(finding) for finding in result.findings],
                "signatures": [asdict(own) for own in result.signatures],
            }
        )
    else:
        print_verification(result)
        if trust and not result.signatures:
            out("No signature was found in the package.")
    if not result.intact:
        raise click.exceptions.Exit(1)


def _finding_line(finding: Finding) -> str:
    return f"{finding.kind}: {finding.path}{f' (table {finding.table})' if finding.table else ''}: {finding.text}"


def print_verification(result: Verification) -> None:
    if result.intact:
        out(f"Intact: all {result.files:,} files match the seal {result.seal}")
    else:
        out(
            "INCOMPLETE"
            if result.findings[0].kind is Damage.INCOMPLETE
            else f"DAMAGED. Findings: {len(result.findings):,}"
        )
    for finding in result.findings:
        out(_finding_line(finding))
    for own in result.signatures:
        out(signature_wording.signed(own, own.time))
        out(f"  {signature_wording.verdict(own)}")
        out(f"  {signature_wording.certificate(own)}")
    if result.signatures:
        out(signature_wording.LIMITS)
    if result.not_recorded:
        out(f"This verification could not be recorded. {result.not_recorded}")


@click.command()
@folder_argument
@click.option("--table", metavar="NAME", default="", help="The table that the note is about.")
@click.option("--column", metavar="NAME", default="", help="The column that it is about.")
@click.option("--text", required=True, help="The note.")
@click.option(
    "--correct", "number", metavar="NUMBER", type=int, help="Give this note a new wording; the old one is kept."
)
@author_option
def note(folder: Path, table: str, column: str, text: str, number: int | None, author: str) -> None:
    """Add a note on a package, a table or a column, or correct one."""
    if number is None:
        added = add_note(folder, text, table=table, column=column, author=author)
        out(f"Note {added.number} added.")
    elif table or column:
        raise click.UsageError("--correct keeps what the note is about; leave --table and --column away.")
    else:
        out(f"Note {correct_note(folder, number, text, author=author).number} corrected.")


def opened(folder: Path) -> tuple[Package, Protocol]:
    package = open_package(folder)
    protocol = package.readable_protocol()
    for finding in package.findings:
        tell(f"DAMAGED: {_finding_line(finding)}")
    if protocol.contents.increment_to:
        tell("Note: this package is an increment. Its tables hold only the rows that were new or changed.")
    return package, protocol


@click.command()
@folder_argument
@click.option("--table", "name", metavar="NAME", help="Show this table's columns instead.")
@click.option("--rows", type=click.IntRange(0, 10_000), help="With --table: show its first rows, as CSV.")
def show(folder: Path, name: str | None, rows: int | None) -> None:
    """Show a package's description, tables, notes and events, without verifying it."""
    if rows is not None and name is None:
        raise click.UsageError("--rows needs --table.")
    package, protocol = opened(folder)
    if name is None:
        _overview(protocol)
    else:
        table = find_table(protocol, name)
        if rows is None:
            columns = [
                (c.name, c.source_type, wording.keys(table, c), wording.form(c), c.comment) for c in table.columns
            ]
            out_table(("COLUMN", "TYPE", "KEY", "WRITTEN AS", "COMMENT"), columns)
        else:
            out(csv_writer.document([c.name for c in table.columns], package.rows(table, 0, rows)).decode()[:-1])
    if package.findings:
        raise click.exceptions.Exit(1)


def _overview(protocol: Protocol) -> None:
    contents = protocol.contents
    facts = asdict(contents.description) | {
        "coverage": wording.coverage(protocol).replace("\n", ". "),
        "source": f"{contents.source.product} {contents.source.version}, {contents.source.url}",
        "consistency": contents.isolation.explanation,
        "size": byte_size(contents.size),
        "seal": protocol.seal,
    }
    for name, value in (
        *facts.items(),
        *((name, " · ".join(own.splitlines())) for name, own in wording.ancestors(contents)),
    ):
        if value:
            out(f"{name.capitalize()}: {value}")
    out()
    tables = [(t.title, len(t.columns), f"{t.rows:,}", t.path, t.filter) for t in contents.tables]
    out_table(("TABLE", "COLUMNS", "ROWS", "FILE", "FILTER"), tables)
    out()
    for table in contents.tables:
        if table.share:
            out(f"Rows of {table.title}: {share_text(table)}")
        if table.layout:
            out(f"Layout of {table.title}: {table.layout.summary}")
    for file in contents.originals:
        about = (byte_size(file.size), wording.moment(file.modified), wording.format_name(file.format))
        out(f"File: {file.original} ({', '.join(about)})")
    for omission in contents.omissions:
        out(omission_line(omission))
    for notice in contents.notices:
        out(notice_line(notice))
    for own in protocol.notes:
        for age, entry in enumerate(reversed(own.wordings)):
            start = "  earlier" if age else f"Note {own.number} on {wording.subject(own)}"
            out(f"{start} ({entry.author}, {wording.moment(entry.time)}): {entry.text}")
    out()
    events = [(e.number, wording.moment(e.time), e.type, e.author, wording.outcome(e)) for e in protocol.events]
    out_table(("EVENT", "TIME", "TYPE", "AUTHOR", "RESULT"), events)


@click.command()
@folder_argument
@click.option(
    "--to", "target", metavar="FILE", required=True, type=click.Path(path_type=Path), help="The new HTML file."
)
@click.option("--language", type=click.Choice(LANGUAGES), help="Default: the package's own.")
def receipt(folder: Path, target: Path, language: str | None) -> None:
    """Write the hand-over receipt, for printing from a browser."""
    package, protocol = opened(folder)
    if package.findings:
        raise click.exceptions.Exit(1)
    if target.exists() or target.resolve().is_relative_to(folder.resolve()):
        raise InputError(f"{target} exists or lies inside the package. Choose a new name outside it.")
    with disk_errors(target):
        target.write_bytes(pages.receipt(protocol, language or ""))
    out(f"Written: {target}")
