"""The checks that every table gets."""

from collections.abc import Callable, Iterator

from ingestgui.appraisal.checks import gaps, orphans, period, unique, years
from ingestgui.appraisal.checks.subject import Subject
from ingestgui.model.check import Check
from ingestgui.package.spill import Scratch

RULES: dict[str, Callable[[Subject, Scratch], Iterator[Check]]] = {
    own.KIND: own.check for own in (unique, orphans, years, period, gaps)
}
"""By their kinds. One gives no result where nothing was chosen for it."""


def run_checks(subject: Subject, scratch: Scratch) -> list[Check]:
    return [result for check in RULES.values() for result in check(subject, scratch)]
