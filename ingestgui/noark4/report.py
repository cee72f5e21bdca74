"""The results as JSON and as a page for people."""

import os
from pathlib import Path

from ingestgui.appraisal.checks.results import STATUS_WORDS, summary
from ingestgui.model.errors import InputError
from ingestgui.model.text import say
from ingestgui.model.version import __version__
from ingestgui.noark4.results import Listing, Outcome
from ingestgui.package import pages
from ingestgui.package.outside import check_new, new_file


def as_json(outcome: Outcome) -> dict[str, object]:
    checks = [
        {
            "id": own.id,
            "status": own.status,
            "title": own.title,
            "text": own.text,
            "remarks": own.remarks,
            "findings": list(map(_listing, own.listings)),
        }
        for own in outcome.results
    ]
    about = {"folder": outcome.folder, "creator": outcome.creator, "system": outcome.system}
    return {"passed": outcome.passed, **about, "period": outcome.period or None, "time": outcome.time, "checks": checks}


def _listing(own: Listing) -> dict[str, object]:
    return {
        "code": own.code,
        "status": own.status,
        "title": own.title,
        "count": own.count,
        "columns": own.columns,
        "rows": own.rows,
    }


def check_target(target: Path, extraction: Path) -> None:
    if Path(os.path.realpath(target)).is_relative_to(os.path.realpath(extraction)):
        raise InputError(
            say("{path} lies inside the extraction, which is never changed. Choose another place.", path=target)
        )
    check_new(target)


def save_report(outcome: Outcome, target: Path, language: str) -> None:
    check_target(target, Path(outcome.folder))
    values = {"outcome": outcome, "summary": summary(outcome.results), "words": STATUS_WORDS, "version": __version__}
    with new_file(target) as part:
        part.write_bytes(pages.render("noark4.html", language, **values))
