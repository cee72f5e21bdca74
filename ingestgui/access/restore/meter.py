"""Reports the progress of one pass over the tables."""

import time
from collections.abc import Generator, Iterable

from ingestgui.access.restore.cells import Batch, batches
from ingestgui.model.progress import OnProgress, Pace, Progress, Stage
from ingestgui.package.payload import Payload
from ingestgui.package.records import TableRecord


class Meter:
    def __init__(self, progress: OnProgress, tables: Iterable[TableRecord], passes: int = 1) -> None:
        self._progress, self._pace = progress, Pace()
        self._cells = passes * sum(table.rows * len(table.columns) for table in tables) or 1
        self._done = self._rows = 0
        self.begin("")

    def begin(self, doing: str) -> None:
        self._doing, self._rows, self._began = doing, 0, time.monotonic()
        if doing:
            self.advance(0, 0)

    def advance(self, rows: int, width: int) -> None:
        self._rows += rows
        self._done += rows * width
        fraction = min(1, self._done / self._cells)
        rate = self._rows / max(0.001, time.monotonic() - self._began)
        self._progress(
            Progress(Stage.READING, self._doing, self._rows, rate, fraction, self._pace.seconds_left(fraction))
        )

    def batches(self, payload: Payload, table: TableRecord, doing: str) -> Generator[Batch]:
        self.begin(doing)
        for batch in batches(payload, table):
            yield batch
            self.advance(batch.rows, len(table.columns))

    def again(self, payload: Payload, table: TableRecord, doing: str) -> Generator[Batch]:
        """A further pass over one table, which was not foreseen."""
        self._cells += table.rows * len(table.columns)
        return self.batches(payload, table, doing)
