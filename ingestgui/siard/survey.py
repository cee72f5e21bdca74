"""A first pass over a table, for what its values demand of their SIARD types."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from operator import lt

from ingestgui.model.catalog import TEMPORAL, Column, Kind
from ingestgui.model.temporal import all_standard
from ingestgui.model.text import say
from ingestgui.package.csv_reader import Block
from ingestgui.package.payload import Payload, damaged
from ingestgui.package.records import FileRecord, TableRecord
from ingestgui.siard import mixed

MOST_DIGITS = 24
"""Of a number. Widespread versions of libxml2 refuse more."""
LARGEST_DECLARED = 32767
"""A larger size stands for "any length", as that of MySQL's TEXT does."""
_FINEST = 9
"""Digits of a second."""
_ZEROS = bytes.maketrans(b"123456789", b"000000000")
_SHAPES = {
    Kind.INTEGER: re.compile(rb"[-+]?(0+)()"),
    Kind.DECIMAL: re.compile(rb"[-+]?(0*)(?:\.(0+))?(?<=0)"),
    Kind.FLOAT: re.compile(rb"[-+]?0+(?:\.0*)?(?:[eE][-+]?0+)?"),
}
_FRACTION = re.compile(rb"\.(0+)")


@dataclass
class Seen:
    """What one column holds."""

    nulls: int = 0
    longest: int = 0
    """Characters of its text, or bytes of a binary value. Exact only where it exceeds a declared size."""
    padded: bool = True
    """Every value has exactly the declared size."""
    low: int = 0
    high: int = 0
    whole_digits: int = 0
    fraction_digits: int = 0
    stored: bool = False
    """Some values are files."""
    ascending: bool = True
    """Of whole numbers: each is above the one before, so none repeats."""
    last: int | None = None
    unfit: str = ""
    """Why the type that its kind suggests cannot hold it."""


def survey(payload: Payload, table: TableRecord, advance: Callable[[Block], None]) -> list[Seen]:
    seen = [Seen(padded=is_fixed(column)) for column in table.columns]
    for block in payload.blocks(table):
        try:
            block.data.isascii() or block.data.decode()
        except UnicodeDecodeError:
            raise damaged(table.path, say("The file is not valid UTF-8.")) from None
        for place, (column, own) in enumerate(zip(table.columns, seen, strict=True)):
            fields = list(filter(None, block.column(place)))
            own.nulls += block.rows - len(fields)
            if fields and column.kind in (Kind.BINARY, Kind.MIXED):
                _watch_values(payload, table, column, fields, own)
            elif fields:
                _watch_fields(column, fields, own)
        advance(block)
    return seen


def is_fixed(column: Column) -> bool:
    return bool(column.size and re.match(r"(n?char|character|bpchar|binary) ?\(", column.source_type, re.IGNORECASE))


def _watch_values(payload: Payload, table: TableRecord, column: Column, fields: list[bytes], seen: Seen) -> None:
    binary = column.kind is Kind.BINARY
    for value in payload.values(table, column, fields):
        assert value is not None
        if isinstance(value, FileRecord):
            seen.stored, length = True, value.size if binary else mixed.stored_length(value)
        else:
            length = len(value) if binary and isinstance(value, bytes) else len(mixed.as_text(value))
        seen.longest = max(seen.longest, length)
        seen.padded &= length == column.size


def _watch_fields(column: Column, fields: list[bytes], seen: Seen) -> None:
    # Counting characters is slow, and needless for a field whose bytes are within what is known or declared.
    declared = column.size if column.kind is Kind.TEXT and column.size and column.size <= LARGEST_DECLARED else 0
    if max(map(len, fields)) > (enough := max(seen.longest, declared)):
        seen.longest = max(seen.longest, *(_characters(field) for field in fields if len(field) > enough))
    if seen.padded:
        seen.padded = set(map(_characters, fields)) == {column.size}
    if seen.unfit:
        return
    if column.kind in _SHAPES:
        seen.unfit = _watch_numbers(column.kind, fields, seen)
    elif column.kind in TEMPORAL:
        seen.unfit = _watch_moments(column.kind, fields, seen)
    elif column.kind is Kind.BOOLEAN and (odd := set(fields) - {b"true", b"false"}):
        seen.unfit = _such_as(min(odd))


def _characters(field: bytes) -> int:
    length = len(field) if field.isascii() else len(field.decode())
    return length - 1 - field.count(b'"') // 2 if field.startswith(b'"') else length


def _such_as(field: bytes) -> str:
    return say("SIARD's type cannot hold a value such as {value}.", value=field[:60].decode(errors="ignore"))


def _watch_numbers(kind: Kind, fields: list[bytes], seen: Seen) -> str:
    # Numbers have few shapes once all digits are zeros. The 0 of 0.5 is no digit that a precision counts.
    together = b"\n" + b"\n".join(fields)
    if kind is Kind.DECIMAL:
        together = together.replace(b"\n0.", b"\n.").replace(b"\n-0.", b"\n-.")
    for shape in sorted(set(together[1:].translate(_ZEROS).split(b"\n"))):
        if not (found := _SHAPES[kind].fullmatch(shape)):
            return _such_as(next(own for own in fields if not _SHAPES[kind].fullmatch(own.translate(_ZEROS))))
        if kind is not Kind.FLOAT:
            whole, fraction = len(found[1]), len(found[2] or b"")
            if whole + fraction > MOST_DIGITS:
                return say("XML validators refuse numbers of more than {limit} digits.", limit=MOST_DIGITS)
            seen.whole_digits = max(seen.whole_digits, whole)
            seen.fraction_digits = max(seen.fraction_digits, fraction)
    if kind is Kind.INTEGER:
        numbers = list(map(int, fields))
        seen.low, seen.high = min(seen.low, min(numbers)), max(seen.high, max(numbers))
        follows = seen.last is None or seen.last < numbers[0]
        seen.ascending, seen.last = seen.ascending and follows and all(map(lt, numbers, numbers[1:])), numbers[-1]
    return ""


def _watch_moments(kind: Kind, fields: list[bytes], seen: Seen) -> str:
    if not all_standard(fields, kind):
        return _such_as(next(field for field in fields if not all_standard([field], kind)))
    together = b"\n".join(fields)
    if kind is Kind.ZONED and together.count(b"+00:00") != len(fields):
        example = next(field for field in fields if not field.endswith(b"+00:00")).decode()
        return say("SIARD keeps times in UTC, which would lose the offset of {value}.", value=example)
    if b"." in together:
        digits = max(map(len, _FRACTION.findall(b" ".join(set(together.translate(_ZEROS).split(b"\n"))))))
        if digits > _FINEST:
            return _such_as(max(fields, key=len))
        seen.fraction_digits = max(seen.fraction_digits, digits)
    return ""
