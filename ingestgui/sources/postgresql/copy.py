"""Takes the output of COPY off the connection."""

import selectors
import time
from collections.abc import Iterator, Sequence, Set
from itertools import repeat
from typing import Any
from weakref import WeakSet

import psycopg
from psycopg import pq

from ingestgui.model.catalog import TEMPORAL, Column, Kind
from ingestgui.model.errors import Cause, SourceError
from ingestgui.model.progress import CancelToken
from ingestgui.model.text import say
from ingestgui.model.values import Lines, NewSpool
from ingestgui.sources.cells import PIECE, RawCell, Spooling

_BLOCK = 1 << 18
_BLOCK_ROWS = 8192
_enlarged: WeakSet[psycopg.Connection[Any]] = WeakSet()


def copied_lines(
    connection: psycopg.Connection[Any], sql: str, columns: Sequence[Column], cancel: CancelToken
) -> Iterator[Lines]:
    """Blocks of CSV lines. psycopg's own COPY iterator spends several times as long on each row as libpq does."""
    link, odd = connection.pgconn, _odd_values({column.kind for column in columns})
    with selectors.DefaultSelector() as selector:
        selector.register(link.socket, selectors.EVENT_READ)

        def receive() -> None:
            while not selector.select(0.1):
                cancel.check()
            link.consume_input()

        def result() -> pq.abc.PGresult | None:
            while link.is_busy():
                receive()
            return link.get_result()

        def outcome(last: pq.abc.PGresult | None) -> int:
            while result():
                pass
            if last is None:
                raise psycopg.OperationalError("COPY ended without a result")
            if last.status != pq.ExecStatus.COMMAND_OK:
                raise psycopg.errors.error_from_result(last)
            return last.command_tuples or 0

        link.send_query_params(sql.encode(), None)
        while link.flush():
            cancel.check()
        first = result()
        if first is None or first.status != pq.ExecStatus.COPY_OUT:
            outcome(first)
        block, count, total = bytearray(), 0, 0
        while True:
            taken, size = _take(link, block, _BLOCK_ROWS - count)
            count += taken
            if size or len(block) >= _BLOCK:
                if count:
                    yield Lines(bytes(block), count, standard=not any(value in block for value in odd))
                block, count, total = bytearray(), 0, total + count
            if size < 0:
                break
            if size:
                continue
            if total and not selector.select(0):
                time.sleep(0.001)  # waking for each packet would cost both sides more than the packet does
            receive()
            if total and connection not in _enlarged:
                _enlarge_buffer(connection)
        if outcome(result()) != total:
            raise _out_of_step()


def _odd_values(kinds: Set[Kind]) -> list[bytes]:
    """The dates and times without a standard form that the fast path lets through."""
    return [b"infinity"] * bool(kinds & TEMPORAL) + [b"24:00:00"] * (Kind.TIME in kinds)


def _take(link: pq.abc.PGconn, block: bytearray, most: int) -> tuple[int, int]:
    """Adds lines that have arrived. Gives their number, and libpq's last answer: 0 for "wait", -1 for the end."""
    for taken, (size, line) in enumerate(map(link.get_copy_data, repeat(1, most))):
        if size <= 0:
            return taken, size
        block += line
    return most, size


def _enlarge_buffer(connection: psycopg.Connection[Any]) -> None:
    """Reading on before its 16 KiB are used up makes libpq double them for good. So this must happen only once."""
    _enlarged.add(connection)
    for _ in range(5):
        time.sleep(0.001)
        connection.pgconn.consume_input()


def copied_rows(
    connection: psycopg.Connection[Any], sql: str, columns: Sequence[Column], spools: NewSpool, cancel: CancelToken
) -> Iterator[Sequence[RawCell]]:
    """The rows of `PostgresqlDialect.copy_pieces`, put together again."""
    with connection.cursor() as cursor, cursor.copy(sql.encode()) as copy:
        copy.set_types(["int4", "int4", *["bytea"] * len(columns)])
        pieces = copy.rows()
        for last, number, *first in pieces:
            if number:
                raise _out_of_step()
            if not last:
                yield first
                continue
            values = [
                Spooling(column, spools, binary=column.kind is Kind.BINARY) if len(cell or b"") == PIECE else None
                for column, cell in zip(columns, first, strict=True)
            ]
            cells = first
            for expected in range(last + 1):
                cancel.check()
                if expected:
                    _, number, *cells = next(pieces, (None, None))
                if number != expected:
                    raise _out_of_step()
                for value, cell in zip(values, cells, strict=True):
                    if value:
                        value.write(cell)
            yield [value.finish() if value else cell for value, cell in zip(values, first, strict=True)]


def _out_of_step() -> SourceError:
    return SourceError(Cause.CONNECTION_LOST, say("The server's answer was not what it announced. Try again."))
