"""Reads the rows of one result straight from PyMySQL's socket.

PyMySQL takes several times as long to parse a row as the server takes to send it, and holds a large value in memory
three times over. It still connects, logs in, sends the query and reads the column descriptions.
"""

from collections.abc import Iterator, Sequence
from typing import Any

import pymysql
from pymysql.constants import CR

from ingestgui.model.catalog import Column, Kind
from ingestgui.model.values import NewSpool
from ingestgui.sources.cells import LARGE, PIECE, RawCell, Spooling
from ingestgui.sources.server import NeedsCare

_FULL_PACKET = 0xFFFFFF
"""A packet of this length is continued by the next."""
_BLOCK = 1 << 18
_NULL, _TWO_BYTES, _THREE_BYTES, _EIGHT_BYTES, _ERROR = 251, 252, 253, 254, 255
_LENGTH_BYTES = {_TWO_BYTES: 2, _THREE_BYTES: 3, _EIGHT_BYTES: 8}


class Result:
    def __init__(self, connection: Any, sql: str) -> None:
        connection.query(sql, unbuffered=True)
        connection._result.unbuffered_active = False
        self._file = connection._rfile
        self._buffer = b""
        self._at = 0
        self._left = 0
        """Bytes not yet taken from the current packet."""
        self._continued = False
        self.finished = False
        self.warnings = 0

    def _receive(self, needed: int) -> None:
        """Have at least `needed` bytes from the current position on."""
        missing = needed - (len(self._buffer) - self._at)
        if missing <= 0:
            return
        try:
            more = self._file.read1(_BLOCK)
            rest = self._file.read(missing - len(more)) if len(more) < missing else b""
        except (OSError, ValueError):
            more = rest = b""
        if len(more) + len(rest) < missing:
            raise pymysql.OperationalError(CR.CR_SERVER_LOST, "Lost connection to the server during the query")
        self._buffer, self._at = b"".join((self._buffer[self._at :], more, rest)), 0

    def _raw(self, size: int) -> bytes:
        self._receive(size)
        self._at += size
        return self._buffer[self._at - size : self._at]

    def _next_packet(self) -> None:
        self._left = int.from_bytes(self._raw(4)[:3], "little")
        self._continued = self._left == _FULL_PACKET

    def _take(self, size: int) -> bytes:
        """The next bytes of the current row, across packets."""
        parts = []
        while size:
            if not self._left:
                self._next_packet()
            parts.append(self._raw(min(size, self._left)))
            size -= len(parts[-1])
            self._left -= len(parts[-1])
        return b"".join(parts)

    def _next_row(self) -> bool:
        """Skip what is left of the current row and open the next. False at the end of the result."""
        while self._left or self._continued:
            self._take(min(self._left, PIECE))
            if not self._left and self._continued:
                self._next_packet()
        self._next_packet()
        self._receive(1)
        first = self._buffer[self._at]
        if first == _ERROR:
            self.finished = True
            pymysql.err.raise_mysql_exception(self._take(self._left))
        if first == _EIGHT_BYTES and self._left < 9:
            self.finished = True
            self.warnings = int.from_bytes(self._take(self._left)[1:3], "little")
        return not self.finished

    def _length(self) -> int | None:
        first = self._take(1)[0]
        if first < _NULL:
            return first
        return None if first == _NULL else int.from_bytes(self._take(_LENGTH_BYTES[first]), "little")

    def skip(self, rows: int) -> None:
        while rows and not self.finished and self._next_row():
            rows -= 1

    def lines(self) -> Iterator[list[bytes]]:
        """The values of a result of one column, many at a time. Raises NeedsCare at a NULL."""
        lines: list[bytes] = []
        size = 0
        while self._next_row():
            length = self._length()
            if length is None or self._continued:
                raise NeedsCare
            lines.append(self._take(length))
            size += length + self._buffered_lines(lines)
            if size >= _BLOCK:
                yield lines
                lines, size = [], 0
        if lines:
            yield lines

    def _buffered_lines(self, lines: list[bytes]) -> int:
        """Take the plain rows that have already arrived whole. Nearly all rows pass through this loop."""
        buffer, at, add = self._buffer, self._at, lines.append
        end = len(buffer)
        while at + 5 <= end:
            first = buffer[at + 4]
            if first < _NULL:
                start = at + 5
                stop = start + first
            elif first == _TWO_BYTES:
                start = at + 7
                stop = at + 4 + (buffer[at] | buffer[at + 1] << 8 | buffer[at + 2] << 16)
            else:
                break
            if stop > end:
                break
            add(buffer[start:stop])
            at = stop
        taken, self._at = at - self._at, at
        return taken

    def packets(self) -> list[bytes]:
        """All rows as they came, for `fields_of`."""
        packets: list[bytes] = []
        while self._next_row():
            packets.append(self._take(self._left))
            while self._continued:
                self._next_packet()
                packets[-1] += self._take(self._left)
            buffer, at = self._buffer, self._at
            while at + 5 <= len(buffer) and buffer[at + 4] < _EIGHT_BYTES:  # neither the end nor an error
                length = buffer[at] | buffer[at + 1] << 8 | buffer[at + 2] << 16
                if length == _FULL_PACKET or at + 4 + length > len(buffer):
                    break
                packets.append(buffer[at + 4 : at + 4 + length])
                at += 4 + length
            self._at = at
        return packets

    def rows(self, columns: Sequence[Column], flags: int, spools: NewSpool) -> Iterator[list[RawCell]]:
        """Each row's values for `columns`, and then `flags` more."""
        while self._next_row():
            if self._left <= LARGE:
                yield fields_of(self._take(self._left))
                continue
            row: list[RawCell] = [self._value(column, spools) for column in columns]
            yield row + [self._take(self._length() or 0) for _ in range(flags)]

    def _value(self, column: Column, spools: NewSpool) -> RawCell:
        length = self._length()
        if length is None or length <= PIECE:
            return None if length is None else self._take(length)
        pieces = (self._take(min(PIECE, length - done)) for done in range(0, length, PIECE))
        return Spooling(column, spools, binary=column.kind is Kind.BINARY).finish(pieces)


def first_and_rest(packet: bytes) -> tuple[bytes, bytes]:
    """A row's first value, which must not be NULL, and its other fields as they came."""
    length, at = packet[0], 1
    if length >= _NULL:
        at += _LENGTH_BYTES[length]
        length = int.from_bytes(packet[1:at], "little")
    return packet[at : at + length], packet[at + length :]


def fields_of(packet: bytes) -> list[RawCell]:
    fields: list[RawCell] = []
    at, end = 0, len(packet)
    while at < end:
        length = packet[at]
        at += 1
        if length == _NULL:
            fields.append(None)
            continue
        if length > _NULL:
            width = _LENGTH_BYTES[length]
            length = int.from_bytes(packet[at : at + width], "little")
            at += width
        fields.append(packet[at : at + length])
        at += length
    return fields
