"""The results that a protocol holds, and what they are called."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Protocol

from ingestgui.model.check import Check, Status
from ingestgui.model.text import say
from ingestgui.package import wording
from ingestgui.package.history import Event

FILE = "file"
"""The kind of result that takes the place of all others where a table's file is damaged."""
STATUS_WORDS = {
    Status.FAIL: say("Failed"),
    Status.INFO: say("Information"),
    Status.SKIPPED: say("Not checked"),
    Status.PASS: say("Passed"),
}


@dataclass(frozen=True)
class Result:
    check: Check
    event: Event


def latest_results(events: Sequence[Event]) -> list[Result]:
    """For each table those of the last event that checked it; failures first. checks.html chooses in the same way."""
    last = {check.table: event for event in events for check in event.checks}
    results = [Result(check, event) for event in events for check in event.checks if last[check.table] is event]
    order = list(STATUS_WORDS)
    return sorted(results, key=lambda own: (order.index(own.check.status), own.check.table.casefold()))


def title(check: Check) -> str:
    return wording.check_title(check.kind)


def status_word(check: Check) -> str:
    return STATUS_WORDS[check.status]


class Judged(Protocol):
    @property
    def status(self) -> Status: ...


def summary(checks: Iterable[Judged]) -> str:
    counts = Counter(check.status for check in checks)
    return say(
        "Failed: {failed} · Passed: {passed} · Information: {info} · Not checked: {skipped}",
        failed=counts[Status.FAIL],
        passed=counts[Status.PASS],
        info=counts[Status.INFO],
        skipped=counts[Status.SKIPPED],
    )
