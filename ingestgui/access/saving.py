"""Saves a result as a new file, in the format that its name ends with."""

import time
from collections.abc import Generator, Sequence
from contextlib import closing
from dataclasses import replace
from pathlib import Path

from ingestgui.access.result import Result, Row
from ingestgui.access.to_csv import write_csv
from ingestgui.access.to_xlsx import write_xlsx
from ingestgui.model.errors import InputError
from ingestgui.model.progress import CancelToken, OnProgress, Progress, Stage
from ingestgui.model.text import say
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
        match target.suffix.lower():
            case ".xlsx":
                write_xlsx(replace(result, batches=counted), file)
            case ".parquet":
                from ingestgui.access.to_parquet import write_parquet  # which loads DuckDB

                write_parquet(replace(result, batches=counted), file, cancel)
            case _:
                write_csv(replace(result, batches=counted), file.write)
    return rows
