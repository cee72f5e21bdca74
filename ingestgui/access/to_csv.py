"""Writes a result as archival CSV."""

from collections.abc import Callable
from contextlib import closing

from ingestgui.access.result import Result
from ingestgui.model import csv_writer
from ingestgui.model.catalog import Kind
from ingestgui.model.values import Bare


def write_csv(result: Result, write: Callable[[bytes], object]) -> None:
    """In the archival form. The header waits for the first rows, so that a query that fails at once writes nothing."""
    header = csv_writer.document([column.name for column in result.columns])
    with closing(result.batches()) as batches:
        for batch in batches:
            columns = [
                list(map(_mixed_field, cells)) if column.kind is Kind.MIXED else csv_writer.fields(cells)
                for column, cells in zip(result.columns, zip(*batch, strict=True), strict=True)
            ]
            write(header + csv_writer.lines(zip(*columns, strict=True)))
            header = b""
    write(header)


def _mixed_field(cell: str | None) -> str:
    if cell is None:
        return ""
    return cell if isinstance(cell, Bare) and not csv_writer.needs_quotes(cell) else csv_writer.quoted(cell)
