"""The commands that ask a package: SQL, a search, and one record. DuckDB is imported only when one of them runs."""

import sys
from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

import click

from ingestgui.cli.package import opened
from ingestgui.cli.terminal import cancellable, out, out_bytes, out_json, out_table, showing_progress, tell
from ingestgui.model.errors import InputError
from ingestgui.model.job import LANGUAGES
from ingestgui.model.progress import CancelToken, OnProgress, unreported
from ingestgui.package.reader import find_table

if TYPE_CHECKING:
    from ingestgui.access.engine import Engine

T = TypeVar("T")
_package = click.argument("package", metavar="DIR", type=click.Path(path_type=Path))


def _on_engine(package: Path, work: Callable[["Engine", OnProgress, CancelToken], T], *, quiet: bool = False) -> T:
    from ingestgui.access.engine import Engine

    with Engine(opened(package)[0]) as engine:
        if quiet:
            return cancellable(lambda cancel: work(engine, unreported, cancel))
        with showing_progress() as progress:
            return cancellable(lambda cancel: work(engine, progress, cancel))


@click.command()
@_package
@click.argument("sql")
@click.option(
    "--to", "target", metavar="FILE", type=click.Path(path_type=Path), help="A new .csv, .xlsx or .parquet file."
)
def query(package: Path, sql: str, target: Path | None) -> None:
    """Run one SQL query on a package's tables, and print the result as CSV.

    Tables have their names from the source; SHOW TABLES lists them. With - for SQL, it is read from standard input.
    """
    from ingestgui.access.query import Console
    from ingestgui.access.saving import check_target, save_result
    from ingestgui.access.statement import LONGEST
    from ingestgui.access.to_csv import write_csv

    if target:
        check_target(target)
    if sql == "-":
        sql = sys.stdin.buffer.read(4 * LONGEST + 4).decode("utf-8-sig", "surrogateescape")

    def work(engine: "Engine", progress: OnProgress, cancel: CancelToken) -> int:
        answer = Console(engine).ask(sql, progress, cancel)
        for note in answer.notes:
            tell(f"Note: {note}")
        if target:
            return save_result(answer.result, target, progress, cancel)
        write_csv(answer.result, out_bytes)
        return 0

    rows = _on_engine(package, work, quiet=not target)
    if target:
        out(f"Written: {target} ({rows:,} {'row' if rows == 1 else 'rows'})")


@click.command()
@_package
@click.argument("text")
@click.option("--table", metavar="NAME", help="Only in this table.")
@click.option("--column", metavar="NAME", help="Only in this column of the table.")
@click.option("--json", "as_json", is_flag=True, help="Print the hits as JSON.")
def search(package: Path, text: str, table: str | None, column: str | None, as_json: bool) -> None:
    """Count the rows that contain a text, by table and column, ignoring case."""
    from ingestgui.access.search import search_package

    if column is not None and table is None:
        raise InputError("--column needs --table.")
    found = _on_engine(package, lambda engine, *rest: search_package(engine, text, table, column, *rest))
    if as_json:
        out_json(asdict(found))
    elif found.hits:
        out_table(("Table", "Column", "Rows", "Example"), [(h.table, h.column, h.rows, h.example) for h in found.hits])
    else:
        out("No hits.")
    for problem in found.problems:
        tell(f"Not searched: {problem}")
    if found.problems:
        raise click.exceptions.Exit(1)


@click.command()
@_package
@click.option("--table", "name", metavar="NAME", required=True, help="The record's table.")
@click.option(
    "--key", metavar="VALUE", multiple=True, help="Its primary key; once for each column, in the key's order."
)
@click.option("--row", "number", metavar="N", type=int, help="Or its row, counted from 1.")
@click.option("--to", "target", metavar="FILE.html", required=True, type=click.Path(path_type=Path), help="A new file.")
@click.option("--language", type=click.Choice(LANGUAGES), help="Default: that of the package.")
def record(
    package: Path, name: str, key: tuple[str, ...], number: int | None, target: Path, language: str | None
) -> None:
    """Write one row with all that belongs to it as a printable page."""
    from ingestgui.access.record import gather_record, row_with_key
    from ingestgui.access.record_page import check_page_target, record_page, save_page

    if bool(key) == (number is not None):
        raise InputError("Give either --key or --row.")
    check_page_target(target)

    def work(engine: "Engine", progress: OnProgress, cancel: CancelToken) -> bool:
        table = find_table(engine.protocol, name)
        row = row_with_key(engine, table, key, cancel) if number is None else number
        found = gather_record(engine, table, row, progress, cancel)
        save_page(record_page(engine.package, found, language or "", cancel), target)
        return found.complete

    if not _on_engine(package, work):
        tell("Note: the record is larger than a page may be. The page says what it lacks.")
    out(f"Written: {target}")
