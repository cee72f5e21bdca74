"""Runs all checks on an extraction, which is only read."""

import os
import sqlite3
from contextlib import closing
from datetime import UTC, datetime
from pathlib import Path

from ingestgui.appraisal.checks.dates import read_date
from ingestgui.model.check import Status
from ingestgui.model.errors import DiskError, InputError, disk_errors
from ingestgui.model.period import Period, parse_period
from ingestgui.model.progress import CancelToken, OnProgress, Progress, Stage, unreported
from ingestgui.model.text import say
from ingestgui.noark4.evidence import Evidence
from ingestgui.noark4.grammars import Grammars
from ingestgui.noark4.loading import READING_SHARE, Loader
from ingestgui.noark4.registry import RULES, Rule
from ingestgui.noark4.results import EXAMPLES, Findings, NotChecked, Outcome, Result
from ingestgui.noark4.store import Store
from ingestgui.package.spill import Scratch
from ingestgui.sources.noark4.extraction import Extraction


def check_extraction(
    folder: Path,
    *,
    period: str = "",
    dtd_folder: Path | None = None,
    document_folder: Path | None = None,
    examples: int = EXAMPLES,
    progress: OnProgress = unreported,
    cancel: CancelToken | None = None,
) -> Outcome:
    """`period` is in EDTF. `document_folder` is where the paths in VE.FILREF begin, inside the extraction."""
    cancel, stated = cancel or CancelToken(), _stated_period(period)
    extraction = Extraction(extraction_folder(folder), cancel)
    documents = _inside(extraction.root, document_folder) if document_folder else None
    grammars, store, about = Grammars(extraction, dtd_folder), Store(cancel), extraction.index.about
    span = stated or _period_between(about.get("EI.FRADATO", ""), about.get("EI.TILDATO", ""))
    try:
        with closing(store.connection), cancel.interrupting(store.connection.interrupt), disk_errors(extraction.root):
            loader = Loader(extraction, grammars, store, examples, progress)
            index = loader.index()
            tables = {own.name: loader.table(own, place) for place, own in enumerate(extraction.tables.values())}
            reports = {name: loader.report(own) for name, own in extraction.reports.items()}
            evidence = Evidence(
                extraction, store, Scratch(cancel), index, tables, reports, span, grammars.lacking, documents
            )
            results = []
            for place, rule in enumerate(RULES):
                # The last few take the longest.
                share = READING_SHARE + (1 - READING_SHARE) * (place / len(RULES)) ** 5
                progress(
                    Progress(Stage.WORKING, say("Check {id}: {title}", id=rule.id, title=rule.title), fraction=share)
                )
                results.append(_result(rule, evidence, examples))
    except sqlite3.Error as error:
        cancel.check()
        if error.sqlite_errorcode & 0xFF in (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR, sqlite3.SQLITE_CANTOPEN):
            raise DiskError(say("There is no room in the temporary folder to sort and filter the rows.")) from error
        raise
    return Outcome(
        str(extraction.root),
        about.get("EI.ARKSKAPER", ""),
        about.get("EI.SYSTEMNAVN", ""),
        span.edtf if span else "",
        str(dtd_folder or ""),
        datetime.now(UTC).isoformat(timespec="seconds"),
        tuple(results),
    )


def extraction_folder(path: Path) -> Path:
    """The index may be named in place of its folder."""
    return (path.parent if path.name.upper() == "NOARKIH.XML" else path).absolute()


def _result(rule: Rule, evidence: Evidence, examples: int) -> Result:
    found = Findings(examples)
    try:
        rule.check(evidence, found)
    except NotChecked as reason:
        return Result(rule.id, rule.title, Status.SKIPPED, (), reason.args)
    order = (Status.FAIL, Status.INFO, Status.PASS)
    listings = tuple(sorted(found.listings, key=lambda own: order.index(own.status)))
    return Result(
        rule.id,
        rule.title,
        found.status(counts_only=rule.counts_only),
        listings,
        tuple(found.remarks),
        rule.counts_only,
    )


def _stated_period(text: str) -> Period | None:
    period = parse_period(text.strip()) if text.strip() else None
    if period and not (period.earliest or period.latest):
        raise InputError(say("The period {period} gives no first or last day to compare with.", period=text))
    return period


def _period_between(first: str, last: str) -> Period | None:
    start, end = (span[side] if (span := read_date(text)) else None for side, text in enumerate((first, last)))
    return Period(f"{start or ''}/{end or ''}", start, end) if start or end else None


def _inside(root: Path, folder: Path) -> str:
    """A relative path is tried in the extraction first."""
    real_root = Path(os.path.realpath(root))
    for own in (root / folder, folder):
        if (real := Path(os.path.realpath(own))).is_relative_to(real_root) and real.is_dir():
            return real.relative_to(real_root).as_posix()
    raise InputError(say("{path} is no folder inside the extraction.", path=folder))
