"""The command that writes the script for deleting a package's rows in the source."""

from pathlib import Path

import click

from ingestgui.cli.package import author_option, folder_argument
from ingestgui.cli.terminal import cancellable, notice_line, out, out_table, showing_progress, tell
from ingestgui.disposal.dialect import Options
from ingestgui.disposal.plan import Fate, Plan
from ingestgui.disposal.writer import plan_disposal, write_disposal
from ingestgui.model.errors import InputError
from ingestgui.package.reader import find_table


@click.command()
@folder_argument
@click.option(
    "--to",
    "target",
    metavar="FILE.sql",
    type=click.Path(path_type=Path),
    help="A new file outside the package. Without it, only shows what would be deleted.",
)
@click.option("--keep", metavar="TABLE", multiple=True, help="Delete nothing from this table.")
@click.option("--delete", metavar="TABLE", multiple=True, help="Delete all archived rows of this table.")
@click.option("--allow-triggers", is_flag=True, help="The script goes on although deleting fires triggers.")
@click.option("--allow-no-rollback", is_flag=True, help="The script also deletes from MyISAM tables and their like.")
@author_option
def disposal(
    folder: Path,
    target: Path | None,
    keep: tuple[str, ...],
    delete: tuple[str, ...],
    allow_triggers: bool,
    allow_no_rollback: bool,
    author: str,
) -> None:
    """Write the SQL script with which the agency can delete the archived rows. It is never run from here."""
    proposed = plan_disposal(folder, {})
    kept, deleted = ({find_table(proposed.protocol, name).title for name in names} for names in (keep, delete))
    if both := kept & deleted:
        raise InputError(f"“{min(both)}” is named both with --keep and with --delete.")
    fates = dict.fromkeys(kept, Fate.KEEP) | dict.fromkeys(deleted, Fate.DELETE)
    plan = proposed.corrected(fates)
    _show(plan)
    if target is None:
        for notice in plan.notices:
            tell(notice_line(notice))
        tell("Nothing was written. Correct with --keep and --delete, and write the script with --to FILE.sql.")
        return
    options = Options(allow_triggers, allow_no_rollback)
    with showing_progress() as progress:
        written = cancellable(
            lambda cancel: write_disposal(
                folder, target, fates, options, author=author, progress=progress, cancel=cancel
            )
        )
    for notice in written.notices:
        tell(notice_line(notice))
    out(f"Script written: {written.path}")
    out(f"Rows that it deletes: {written.plan.rows:,}. SHA-256: {written.sha256}")


def _show(plan: Plan) -> None:
    rows = [(own.table.title, f"{own.rows:,}", f"{own.table.rows - own.rows:,}", own.reason) for own in plan.entries]
    out_table(("TABLE", "DELETED", "KEPT", "WHY"), rows)
