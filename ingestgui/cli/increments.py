"""The commands for several packages of one source."""

from dataclasses import asdict
from pathlib import Path

import click

from ingestgui.cli.export import print_result
from ingestgui.cli.package import author_option
from ingestgui.cli.terminal import cancellable, notice_line, out, out_json, out_table, showing_progress, tell
from ingestgui.increments.diff import EXAMPLES, Diff, diff_packages, remarks
from ingestgui.increments.diff_wording import row_text, values_text
from ingestgui.increments.merge import merge_packages


@click.command()
@click.argument("packages", metavar="PACKAGE...", nargs=-1, required=True, type=click.Path(path_type=Path))
@click.option(
    "--to", "target", metavar="DIR", required=True, type=click.Path(path_type=Path), help="A new or empty folder."
)
@click.option("--keep-deleted", is_flag=True, help="Also keep the rows, columns and tables since deleted, marked so.")
@author_option
def merge(packages: tuple[Path, ...], target: Path, keep_deleted: bool, author: str) -> None:
    """Make one full package of a package and its increments, given in any order."""
    with showing_progress() as progress:
        merged = cancellable(
            lambda cancel: merge_packages(
                packages, target, keep_deleted=keep_deleted, author=author, progress=progress, cancel=cancel
            )
        )
    for notice in merged.protocol.contents.notices:
        tell(notice_line(notice))
    print_result(merged)


@click.command()
@click.argument("first", metavar="A", type=click.Path(path_type=Path))
@click.argument("second", metavar="B", type=click.Path(path_type=Path))
@click.option(
    "--rows",
    "examples",
    metavar="N",
    type=click.IntRange(0, 1_000_000),
    default=EXAMPLES,
    help=f"List up to N new, N changed and N gone rows of each table. Default: {EXAMPLES}.",
)
@click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")
def diff(first: Path, second: Path, examples: int, as_json: bool) -> None:
    """Show what has changed from package A to package B: tables, columns and rows."""
    with showing_progress() as progress:
        found = cancellable(
            lambda cancel: diff_packages(first, second, examples=examples, progress=progress, cancel=cancel)
        )
    for notice in remarks(found):
        tell(notice_line(notice))
    if as_json:
        out_json(
            {
                "differs": found.differs,
                "seals": [found.earlier.seal, found.later.seal],
                "schema": [asdict(notice) for notice in found.schema],
                "tables": [asdict(table) for table in found.tables],
                "files": [{"name": name, "change": change} for name, change in found.files],
            }
        )
    elif found.differs:
        _print(found)
    else:
        out("No differences: the two packages have the same tables, columns and rows.")


def _print(found: Diff) -> None:
    for notice in found.schema:
        out(f"{notice.table}: {notice.text}")
    for name, change in found.files:
        out(f"File {name}: {change}")
    if found.schema or found.files:
        out()
    differing = [table for table in found.tables if table.differs]
    if differing:
        counts = [(own.title, own.earlier_rows, own.later_rows, own.new, own.changed, own.gone) for own in differing]
        rows = [(title, *("–" if n is None else f"{n:,}" for n in numbers)) for title, *numbers in counts]
        out_table(("TABLE", "ROWS IN A", "ROWS IN B", "NEW", "CHANGED", "GONE"), rows)
    out(f"Tables with the same rows: {len(found.tables) - len(differing):,}")
    for table in differing:
        if table.rows:
            out(f"\n{table.title}")
            for row in table.rows:
                out(f"  {row.change:8}{': '.join(filter(None, (row_text(row), values_text(row))))}")
            if more := table.new + table.changed + table.gone - len(table.rows):
                out(f"  and {more:,} more; --rows lists them")
