"""The statements that load a table's archived rows into its stage."""

import hashlib
from collections.abc import Iterable, Iterator
from contextlib import closing

from ingestgui.appraisal.records.gather import scratch_database
from ingestgui.disposal.dialect import Dialect
from ingestgui.disposal.target import Target, digests, tokens
from ingestgui.model.errors import InputError
from ingestgui.model.progress import CancelToken, Tally
from ingestgui.model.text import say
from ingestgui.package.payload import Payload, Value
from ingestgui.package.records import FileRecord

_ROWS, _CHARACTERS = 500, 200_000
"""In one statement."""
ROW_LIMIT = 200_000_000
"""Bytes in the large values of a row, where the script must hold them."""


class Loader:
    def __init__(self, payload: Payload, own_rows: dict[str, bytearray], tally: Tally, cancel: CancelToken) -> None:
        self._payload, self._own_rows, self._tally, self._cancel = payload, own_rows, tally, cancel

    def statements(self, sql: Dialect, target: Target) -> Iterator[str]:
        rows = self._rows(sql, target)
        batch: list[str] = []
        size = 0
        for number, times, values in ((n, 1, own) for n, own in rows) if target.unique else self._counted(rows):
            batch.append(f"{number}, {times}, {values}")
            size += len(values)
            if len(batch) == _ROWS or size > _CHARACTERS:
                self._cancel.check()
                yield sql.insert(target, batch)
                batch, size = [], 0
        if batch:
            yield sql.insert(target, batch)

    def _rows(self, sql: Dialect, target: Target) -> Iterator[tuple[int, str]]:
        """Each with its number in the archived table."""
        table, number = target.table, 0
        wanted = self._own_rows.get(table.title)
        with closing(self._payload.batches(table)) as batches:
            for batch in batches:
                count = len(batch[0])
                has_files = any(FileRecord in set(map(type, own)) for own in batch) and sql.holds_values
                for columns in ([own[at : at + 1] for own in batch] for at in range(count)) if has_files else [batch]:
                    for values in self._literals(sql, target, self._read(target, columns) if has_files else columns):
                        number += 1
                        if wanted is None or wanted[number - 1 : number] == b"\1":
                            yield number, values
                self._tally.advance(table.title, count)

    def _literals(self, sql: Dialect, target: Target, batch: list[list[Value]]) -> Iterator[str]:
        values = {column.name: own for column, own in zip(target.table.columns, batch, strict=True)}
        parts = [sql.literals(column, values[column.name]) for column in target.direct]
        for group in target.digested:
            found = digests([tokens(column, values[column.name], sql.encoding) for column in group])
            parts.append(list(map(sql.digest_literal, found)))
        return map(", ".join, zip(*parts, strict=True))

    def _read(self, target: Target, row: list[list[Value]]) -> list[list[Value]]:
        if sum(own.size for (own,) in row if isinstance(own, FileRecord)) > ROW_LIMIT:
            problem = say(
                "“{table}” has a row of more than {limit} bytes, which is too large for the script. Keep this table.",
                table=target.table.title,
                limit=ROW_LIMIT,
            )
            raise InputError(problem)
        return [[b"".join(self._payload.chunks(own)) if isinstance(own, FileRecord) else own] for (own,) in row]

    def _counted(self, rows: Iterable[tuple[int, str]]) -> Iterator[tuple[int, int, str]]:
        """Equal rows once, with how often they occur."""
        with scratch_database(self._cancel) as database:
            database.execute("CREATE TABLE rows (n INTEGER PRIMARY KEY, times, checksum UNIQUE, literals)")
            database.executemany(
                "INSERT INTO rows VALUES (?, 1, ?, ?) ON CONFLICT (checksum) DO UPDATE SET times = times + 1",
                ((number, hashlib.sha256(own.encode()).digest(), own) for number, own in rows),
            )
            yield from database.execute("SELECT n, times, literals FROM rows ORDER BY n")
