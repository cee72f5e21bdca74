"""Reads archival CSV in blocks, with bulk operations on bytes, and keeps NULL apart from the empty string.

For checking and viewing, only the start of each long field is kept of a record longer than `_LONG_RECORD`.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain

from ingestgui.model.errors import DamageError, InputError
from ingestgui.model.text import say

_LONG_RECORD = 8 << 20
_KEPT = 4096
RECORD_LIMIT = 2 << 30
"""Bytes of a record that is read whole."""
# 0xFF cannot occur in UTF-8, so it can stand for the separators while quoted commas stay what they are.
_MARK = b"\xff"
_SEPARATORS = bytes.maketrans(b",\n", _MARK * 2)
_ENDS = bytes.maketrans(b"\n", _MARK)
_NOT_STRUCTURE = bytes(set(range(256)) - set(b'",\n\r'))


class Malformed(DamageError):
    def __init__(self) -> None:
        super().__init__(say("The CSV file does not have the rows and columns that it should have."))


class Block:
    """Whole records of `width` fields each."""

    def __init__(self, data: bytes, width: int, rows: int) -> None:
        self.data = data
        self._width = width
        self._fields: list[bytes] | None = None
        self.rows = rows

    @classmethod
    def checked(cls, data: bytes, width: int) -> "Block":
        structure = b"".join(data.translate(None, _NOT_STRUCTURE).split(b'"')[::2])
        rows = len(structure) // width
        if structure != (b"," * (width - 1) + b"\n") * rows:
            raise Malformed
        return cls(data, width, rows)

    @classmethod
    def of(cls, lines: Sequence[bytes], width: int) -> "Block":
        """From at least one record, each without its line feed."""
        return cls(b"\n".join(lines) + b"\n", width, len(lines))

    def lines(self) -> list[bytes]:
        """The records, without their line feeds."""
        if self.data.count(b"\n") == self.rows:
            return self.data.split(b"\n")[:-1]
        return _split(self.data, _ENDS)[:-1]

    def column(self, index: int) -> list[bytes]:
        """The fields as they stand in the file, with their quotes."""
        if self._fields is None:
            self._fields = _split(self.data)
            self._fields.pop()
            if len(self._fields) != self.rows * self._width:
                raise Malformed
        return self._fields[index :: self._width]

    def cells(self) -> Iterator[tuple[str | None, ...]]:
        return zip(*(map(cell, self.column(index)) for index in range(self._width)), strict=True)


class Structure:
    """Counts the records of a file that comes in chunks of any size, and checks that each has `width` fields."""

    def __init__(self, width: int) -> None:
        self._record = b"," * (width - 1) + b"\n"
        self._in_quotes = self._unfinished = False
        self._rest = b""
        self.records = 0

    def feed(self, chunk: bytes) -> None:
        """An empty chunk is the end. Raises DamageError."""
        if not chunk and (self._unfinished or self._in_quotes):
            raise Malformed
        parts = chunk.translate(None, _NOT_STRUCTURE).split(b'"')
        outside = self._rest + b"".join(parts[self._in_quotes :: 2])
        whole, over = divmod(len(outside), len(self._record))
        self._rest = self._record[:over]
        if outside != self._record * whole + self._rest:
            raise Malformed
        self._in_quotes ^= len(parts) % 2 == 0
        self._unfinished = not chunk.endswith(b"\n")
        self.records += whole


def cell(field: bytes) -> str | None:
    text = field.decode(errors="replace")
    return text[1:-1].replace('""', '"') if text.startswith('"') else text or None


def _split(data: bytes, separators: bytes = _SEPARATORS) -> list[bytes]:
    parts = data.split(b'"')
    parts[::2] = b'"'.join(parts[::2]).translate(separators).split(b'"')
    return b'"'.join(parts).split(_MARK)


def read(chunks: Iterable[bytes], width: int, *, whole: bool = False) -> tuple[list[str], Iterator[Block]]:
    """The header, and the rest in blocks. Raises DamageError where the file is malformed."""
    runs = _whole_records(chunks, shorten=not whole)
    first = next(runs, b"")
    end = first.find(b"\n")
    while end >= 0 and first.count(b'"', 0, end) % 2:
        end = first.find(b"\n", first.find(b'"', end))
    if end < 0 or not width:
        raise Malformed
    header = [name or "" for name in next(Block.checked(first[: end + 1], width).cells())]
    return header, (Block.checked(data, width) for data in chain([first[end + 1 :]], runs) if data)


def _whole_records(chunks: Iterable[bytes], *, shorten: bool) -> Iterator[bytes]:
    rest, in_quotes = bytearray(), False
    for chunk in chunks:
        in_quotes ^= bool(chunk.count(b'"') % 2)
        if end := _end_of_last_record(chunk, in_quotes):
            yield b"".join((rest, memoryview(chunk)[:end]))
            rest.clear()
        rest += chunk[end:]
        if len(rest) > RECORD_LIMIT:
            raise InputError(say("A row of more than {limit} bytes cannot be read from a package.", limit=RECORD_LIMIT))
        if shorten and len(rest) > _LONG_RECORD:
            rest[:] = b",".join(map(_shortened, _split(bytes(rest))))
            if len(rest) > 4 * _LONG_RECORD:
                raise Malformed
    if rest:
        raise Malformed


def _end_of_last_record(chunk: bytes, ends_in_quotes: bool) -> int:
    """Walks back from the end, from quote to quote. 0 if no record ends in the chunk."""
    end, in_quotes = len(chunk), ends_in_quotes
    while end > 0:
        quote = chunk.rfind(b'"', 0, end)
        if not in_quotes and (at := chunk.rfind(b"\n", quote + 1, end)) >= 0:
            return at + 1
        end, in_quotes = quote, not in_quotes
    return 0


def _shortened(field: bytes) -> bytes:
    if len(field) <= _KEPT:
        return field
    start = field[:_KEPT].replace(b'"', b"")
    return b'"' + start + b'"' * (1 - field.count(b'"') % 2) if field.startswith(b'"') else start
