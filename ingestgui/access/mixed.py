"""A mixed column in SQL. DuckDB forgets which fields were quoted, which is all that tells the text "12" from 12.

So a text keeps its quotes as part of its value where it could be taken for anything else, and only there.
"""

import re
from collections.abc import Sequence

from ingestgui.access.result import ResultColumn, Row
from ingestgui.model.catalog import Kind
from ingestgui.model.csv_writer import quoted
from ingestgui.model.values import Bare

_BARE = r"[-+]?(?:[0-9]+\.?[0-9]*(?:e[-+]?[0-9]+)?|inf|infinity|nan)|x'[0-9a-f]*'|cast\(x'[0-9a-f]*' as text\)|lobs/.*"
_IS_BARE = re.compile(_BARE, re.IGNORECASE | re.ASCII).fullmatch


def to_sql(cell: str | None) -> str | None:
    if cell is None or isinstance(cell, Bare):
        return cell and str(cell)
    return f'"{cell}"' if cell.startswith('"') or _IS_BARE(cell) else cell


def from_sql(value: str | None) -> str | None:
    if value is None:
        return None
    if len(value) > 1 and value[0] == value[-1] == '"':
        return value[1:-1]
    return Bare(value) if _IS_BARE(value) else value


def is_binary(value: str) -> bool:
    return value.startswith(("x'", "lobs/")) and bool(_IS_BARE(value))


def restored(batch: Sequence[Row], columns: Sequence[ResultColumn]) -> Sequence[Row]:
    marked = [column.kind is Kind.MIXED for column in columns]
    if not any(marked):
        return batch
    return [[from_sql(cell) if own else cell for cell, own in zip(row, marked, strict=True)] for row in batch]


def unmarked(sql: str) -> str:
    """SQL for the value without such quotes, to search in."""
    return f"CASE WHEN starts_with({sql}, '\"') THEN {sql}[2:-2] ELSE {sql} END"


def marked_fields(fields: Sequence[bytes]) -> list[bytes]:
    """Turns the fields of a package's file into those from which DuckDB reads the values described above."""
    return [
        quoted(to_sql(field.decode()[1:-1].replace('""', '"')) or "").encode() if field[:1] == b'"' else field
        for field in fields
    ]
