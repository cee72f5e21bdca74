"""The command that checks a Noark 4 extraction."""

from pathlib import Path

import click

from ingestgui.appraisal.checks.results import STATUS_WORDS, summary
from ingestgui.cli.terminal import cancellable, out, out_json, showing_progress, tell
from ingestgui.model.check import Status
from ingestgui.model.job import LANGUAGES
from ingestgui.noark4 import report
from ingestgui.noark4.results import EXAMPLES, Listing, Result
from ingestgui.noark4.run import check_extraction, extraction_folder

_PRINTED = 10
_PATH = click.Path(path_type=Path)


@click.command()
@click.argument("folder", metavar="DIR", type=_PATH)
@click.option("--period", metavar="EDTF", default="", help="Like 2002-02-06/2002-09-30. Default: that in NOARKIH.XML.")
@click.option("--dtd-dir", metavar="DIR", type=_PATH, help="Validate against these DTDs, not the built-in structure.")
@click.option("--document-dir", metavar="DIR", type=_PATH, help="The folder in the extraction where VE.FILREF begins.")
@click.option("--report", "target", metavar="FILE.html", type=_PATH, help="Also write the results as a page.")
@click.option("--language", type=click.Choice(LANGUAGES), default="en", help="Of the page. Default: en.")
@click.option(
    "--examples",
    metavar="N",
    type=click.IntRange(1, 10**9),
    default=EXAMPLES,
    help=f"Records listed for each finding. Default: {EXAMPLES}.",
)
@click.option("--json", "as_json", is_flag=True, help="Print all results as JSON.")
def noark4(
    folder: Path,
    period: str,
    dtd_dir: Path | None,
    document_dir: Path | None,
    target: Path | None,
    language: str,
    examples: int,
    as_json: bool,
) -> None:
    """Check a Noark 4 extraction: its files, keys, numbers and dates, and its reports against its tables."""
    if target:
        report.check_target(target, extraction_folder(folder))
    with showing_progress() as progress:
        outcome = cancellable(
            lambda cancel: check_extraction(
                folder,
                period=period,
                dtd_folder=dtd_dir,
                document_folder=document_dir,
                examples=examples,
                progress=progress,
                cancel=cancel,
            )
        )
    if as_json:
        out_json(report.as_json(outcome))
    else:
        for result in outcome.results:
            _print(result)
        out(summary(outcome.results))
    if target:
        report.save_report(outcome, target, language)
        tell(f"The report is in {target}")
    if not outcome.passed:
        raise click.exceptions.Exit(1)


def _print(result: Result) -> None:
    out(f"{result.id:<5}{STATUS_WORDS[result.status]:<13}{result.title}")
    for remark in result.remarks:
        out(f"{'':18}{remark}")
    for listing in result.listings:
        if listing.status is not Status.PASS or result.counts_only:
            _print_listing(listing)


def _print_listing(listing: Listing) -> None:
    out(f"{'':18}{listing.heading}")
    rows = [listing.columns, *listing.rows[:_PRINTED]] if listing.rows else []
    lines = [[" ".join(str("" if cell is None else cell).splitlines()) for cell in row] for row in rows]
    widths = [min(40, max(map(len, column))) for column in zip(*lines, strict=True)]
    for line in lines:
        out(f"{'':20}{'  '.join(map(str.ljust, line, widths))}".rstrip())
    if listing.cut or len(listing.rows) > _PRINTED:
        out(f"{'':20}… (more with --report or --json)")
