"""How long work reports progress and learns that it was cancelled."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from enum import StrEnum

from ingestgui.model.errors import Cancelled


class Stage(StrEnum):
    GATHERING = "gathering"
    READING = "reading"
    CHECKING = "checking"
    COMPARING = "comparing"
    MERGING = "merging"
    ARRANGING = "arranging"
    COPYING = "copying"
    DONE = "done"
    FAILED = "failed"
    SEALING = "sealing"
    VERIFYING = "verifying"
    WORKING = "working"
    """`Progress.table` is a sentence that says at what."""


@dataclass(frozen=True)
class Progress:
    stage: Stage
    table: str = ""
    rows: int = 0
    rate: float = 0.0
    """Rows a second in the current table."""
    fraction: float | None = None
    """Of the whole work; an estimate."""
    seconds_left: float | None = None


OnProgress = Callable[[Progress], None]


def unreported(_progress: Progress) -> None:
    """The progress callback of a caller who is not interested."""


class Pace:
    """Estimates the time left from the share of work done."""

    def __init__(self) -> None:
        self._started = time.monotonic()

    def seconds_left(self, fraction: float) -> float | None:
        elapsed = time.monotonic() - self._started
        return elapsed * (1 - fraction) / fraction if fraction > 0 and elapsed > 1 else None


class Tally:
    """Reports work of which the number of rows is known beforehand."""

    def __init__(self, stage: Stage, total: int, report: OnProgress) -> None:
        self._stage, self._total, self._report = stage, max(1, total), report
        self._pace, self._done, self._due = Pace(), 0, 0.0

    def advance(self, table: str, rows: int) -> None:
        self._done += rows
        if time.monotonic() >= self._due:
            self._due, fraction = time.monotonic() + 0.1, min(1, self._done / self._total)
            self._report(Progress(self._stage, table, 0, 0, fraction, self._pace.seconds_left(fraction)))


class CancelToken:
    """Set from any thread. Once cancelled, it stays cancelled."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._interrupts: list[Callable[[], None]] = []
        self.cancelled = False

    def cancel(self) -> None:
        with self._lock:
            interrupts = [] if self.cancelled else list(self._interrupts)
            self.cancelled = True
        for interrupt in interrupts:
            # An interrupt may talk to a server; whoever cancels must not wait for that.
            threading.Thread(target=self._insist, args=(interrupt,), daemon=True).start()

    def _insist(self, interrupt: Callable[[], None]) -> None:
        """An interrupt that comes just before a statement starts stops nothing, so it is repeated."""
        while interrupt in self._interrupts:
            interrupt()
            time.sleep(0.2)

    def check(self) -> None:
        if self.cancelled:
            raise Cancelled

    @contextmanager
    def interrupting(self, interrupt: Callable[[], None]) -> Iterator[None]:
        """Call `interrupt` when cancelled within the block, to wake work that waits for a server."""
        with self._lock:
            self.check()
            self._interrupts.append(interrupt)
        try:
            yield
        finally:
            with self._lock:
                self._interrupts.remove(interrupt)
