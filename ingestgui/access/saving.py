"""Saves a result as a new file, in the format that its name ends with."""

import time
from collections.abc import Callable, Generator, Sequence
from contextlib import closing
from dataclasses import replace
from pathlib import Path

from ingestgui.access.result import Result, Row
from ingestgui.model import csv_writer
from ingestgui.model.catalog import Kind
from ingestgui.model.errors import InputError
from ingestgui.model.progress import CancelToken, OnProgress, Progress, Stage
from ingestgui.model.text import say
from ingestgui.model.values import Bare
from ingestgui.package.outside import check_new, new_file

EXTENSIONS = (".csv", ".xlsx", ".parquet")


def check_target(target: Path) -> None:
    if target.suffix.lower() not in EXTENSIONS:
        raise InputError(say("The name {path} must end with .csv, .xlsx or .parquet.", path=target.name))
    check_new(target)


def save_result(result: Result, target: Path, progress: OnProgress, cancel: CancelToken) -> int:
    """Returns the number of rows. The file is whole or absent, and never inside a package."""
    check_target(target)
    rows, started = 0, time.monotonic()

    def counted() -> Generator[Sequence[Row]]:
        nonlocal rows
        rows = 0
        with closing(result.batches()) as batches:
            for batch in batches:
                cancel.check()
                yield batch
                rows += len(batch)
                progress(
                    Progress(
                        Stage.READING,
                        target.name,
                        rows,
                        rows / (time.monotonic() - started + 1e-9),
                        rows / result.rows if result.rows else None,
                    )
                )

    with new_file(target) as part, part.open("wb") as file:
        write_csv(replace(result, batches=counted), file.write)
    return rows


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
