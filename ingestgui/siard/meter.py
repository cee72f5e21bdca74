"""Progress over the three passes: surveying, writing and reading back."""

import time
from collections.abc import Callable

from ingestgui.model.progress import OnProgress, Pace, Progress, Stage
from ingestgui.package import layout
from ingestgui.package.csv_reader import Block
from ingestgui.package.records import Contents, TableRecord

_SURVEY, _WRITING, _READING = 0.3, 0.63, 0.07
"""Their shares of the time."""


class Meter:
    def __init__(self, contents: Contents, progress: OnProgress) -> None:
        sizes = {file.path: file.size for file in contents.files}
        self._sizes = {table.path: sizes.get(table.path, 0) for table in contents.tables}
        stored = sum(size for path, size in sizes.items() if path.startswith(layout.LOBS))
        self._total = max(1.0, sum(self._sizes.values()) + stored * _WRITING)
        self._progress, self._pace, self._done = progress, Pace(), 0.0

    def surveying(self, table: TableRecord) -> Callable[[Block], None]:
        advance = self._pass(table, Stage.READING, _SURVEY)
        return lambda block: advance(block.rows)

    def writing(self, table: TableRecord) -> Callable[[int], None]:
        return self._pass(table, Stage.READING, _WRITING)

    def reading_back(self, table: TableRecord) -> Callable[[int], None]:
        return self._pass(table, Stage.CHECKING, _READING)

    def copied(self, table: TableRecord, size: int) -> None:
        """Of a large object."""
        self._report(Stage.READING, table, 0, 0.0, size * _WRITING)

    def _pass(self, table: TableRecord, stage: Stage, share: float) -> Callable[[int], None]:
        started, done = time.monotonic(), 0

        def advance(rows: int) -> None:
            nonlocal done
            done += rows
            work = share * self._sizes[table.path] * rows / max(1, table.rows)
            self._report(stage, table, done, done / max(time.monotonic() - started, 0.001), work)

        return advance

    def _report(self, stage: Stage, table: TableRecord, rows: int, rate: float, work: float) -> None:
        self._done += work
        fraction = min(1.0, self._done / self._total)
        self._progress(Progress(stage, table.title, rows, rate, fraction, self._pace.seconds_left(fraction)))
