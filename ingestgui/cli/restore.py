"""The command that restores a package into a database."""

from dataclasses import asdict
from pathlib import Path

import click

from ingestgui.access.restore.plan import Plan, Remark, shown
from ingestgui.access.restore.prepare import prepare
from ingestgui.access.restore.run import Restored
from ingestgui.access.restore.run import restore as carry_out
from ingestgui.cli.package import author_option, folder_argument
from ingestgui.cli.terminal import (
    cancellable,
    keyring_option,
    notice_line,
    out,
    out_json,
    out_table,
    showing_progress,
    tell,
    with_password,
)
from ingestgui.model.finding import Level, Notice


@click.command()
@folder_argument
@click.option("--to", "url", metavar="URL", required=True, help="postgresql://…, mysql://…, or a SQLite file.")
@click.option("--table", "tables", metavar="NAME", multiple=True, help="Only this table. May be repeated.")
@click.option("--schema", metavar="NAME", default="", help="PostgreSQL: put all tables into this schema.")
@click.option("--check", is_flag=True, help="Only report what would be created, and what the target cannot hold.")
@click.option("--no-compare", is_flag=True, help="Count the rows afterwards, but do not read the values back.")
@click.option("--json", "as_json", is_flag=True, help="Print the result as JSON, with every column's type.")
@keyring_option
@author_option
def restore(
    folder: Path,
    url: str,
    tables: tuple[str, ...],
    schema: str,
    check: bool,
    no_compare: bool,
    as_json: bool,
    use_keyring: bool,
    author: str,
) -> None:
    """Restore a package into SQLite, PostgreSQL, MySQL or MariaDB. No table is ever overwritten."""

    def planned(password: str | None) -> tuple[Plan, str | None]:
        with showing_progress() as progress:
            return cancellable(
                lambda cancel: prepare(
                    folder,
                    url,
                    password=password,
                    tables=tables,
                    schema=schema,
                    author=author,
                    progress=progress,
                    cancel=cancel,
                )
            ), password

    plan, password = with_password(url, use_keyring, planned)
    result = None
    if not check:
        for remark in plan.remarks:
            if remark.level is not Level.FAILURE:
                tell(_line(remark))
        with showing_progress() as progress:
            result = cancellable(
                lambda cancel: carry_out(
                    plan, password=password, compare=not no_compare, progress=progress, cancel=cancel
                )
            )
    if as_json:
        out_json(_described(plan, result))
    elif result:
        _print_result(plan, result)
    else:
        _print_plan(plan)
    if plan.obstacles:
        raise click.exceptions.Exit(1)


def _line(remark: Remark) -> str:
    return notice_line(Notice(remark.level, remark.code, remark.text, remark.table))


def _print_plan(plan: Plan) -> None:
    rows = [
        (
            own.title,
            shown(own.id),
            f"{own.source.rows:,}",
            ", ".join(c.name for c in own.primary_key),
            len(own.references),
        )
        for own in plan.tables
    ]
    out_table(("table", "becomes", "rows", "primary key", "foreign keys"), rows)
    for remark in plan.remarks:
        out(_line(remark))
    out(f"The package {'CANNOT' if plan.obstacles else 'can'} be restored into {plan.address}. Nothing was created.")


def _print_result(plan: Plan, result: Restored) -> None:
    for remark in result.remarks:
        out(_line(remark))
    out(f"Restored into {plan.address}. Tables: {len(plan.tables):,}. Rows: {plan.rows:,}.")
    out(
        "Every value was read back and matches." if result.compared else "The rows were counted; no value was compared."
    )


def _described(plan: Plan, result: Restored | None) -> dict[str, object]:
    tables = [
        {
            "name": table.title,
            "target_schema": table.id.schema or None,
            "target_name": table.id.name,
            "rows": table.source.rows,
            "columns": [
                {
                    "name": c.source.name,
                    "source_type": c.source.source_type,
                    "target_name": c.name,
                    "type": c.storage.type,
                }
                for c in table.columns
            ],
            "primary_key": [column.source.name for column in table.primary_key],
            "foreign_keys": [
                {
                    "columns": [column.source.name for column in own.columns],
                    "parent": own.parent.title,
                    "parent_columns": [column.source.name for column in own.parent_columns],
                }
                for own in table.references
            ],
        }
        for table in plan.tables
    ]
    return {
        "target": str(plan.address),
        "product": plan.product,
        "possible": not plan.obstacles,
        "restored": result is not None,
        "compared": bool(result and result.compared),
        "tables": tables,
        "remarks": [asdict(remark) for remark in (*plan.remarks, *(result.remarks if result else ()))],
    }
