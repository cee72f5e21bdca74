"""Copies of large tables by column, in which a filter or a sort need not parse the whole CSV file again."""

import shutil
from contextlib import suppress
from itertools import count

from ingestgui.access.engine import Engine
from ingestgui.access.table_file import literal, spellings
from ingestgui.model.errors import DiskError
from ingestgui.model.progress import CancelToken
from ingestgui.package.records import TableRecord

_GROUP_BYTES = 16 << 20


class Copies:
    """They hold the same text, lie in the engine's scratch folder, and only say which rows to read from the package."""

    def __init__(self, engine: Engine) -> None:
        self.engine = engine
        self._made: dict[str, str] = {}
        self._numbers = count()

    def source(self, table: TableRecord, cancel: CancelToken) -> str:
        original = self.engine.source(table, cancel)  # which notices a file that has gone
        return self._made.get(table.title, original)

    def make(self, table: TableRecord, size: int, cancel: CancelToken) -> None:
        """Of a file that was found intact. Where there is no room for a copy, the file goes on being used."""
        path = self.engine.scratch / f"copy-{next(self._numbers)}.parquet"
        if table.title in self._made:
            return
        group = max(2048, min(100_000, _GROUP_BYTES * table.rows // size))
        try:
            with suppress(DiskError, OSError):
                if shutil.disk_usage(path.parent).free > 4 * size:
                    rows, options = self.engine.source(table, cancel), f"FORMAT parquet, ROW_GROUP_SIZE {group}"
                    self.engine.all(f"COPY (FROM {rows}) TO {literal(str(path))} ({options})", (), cancel)
                    self._made[table.title] = f"read_parquet({literal(spellings(path)[1])}, hive_partitioning = false)"
        finally:
            if table.title not in self._made:
                with suppress(OSError):
                    path.unlink()
